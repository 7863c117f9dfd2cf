"""A matrix's cells into the full square of correlations, in the assets' order."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ...arrays import Floats
from ...errors import InputError, suggest
from ..finding import Matrix
from ..labels import words
from ..labels.words import key


def read_square(matrix: Matrix, every: Sequence[str], assets: Sequence[str]) -> Floats:
    """The cells of `assets`, mirrored where only one side is given. The diagonal may stay NaN."""
    table = matrix.table
    places = _places(matrix, every, assets)
    square = np.full((len(assets), len(assets)), np.nan)
    is_below = np.zeros(square.shape, dtype=bool)
    for (i, j), at in places.items():
        if table.is_text[at] and not words.is_missing(table.text(*at)):
            fault = table.fault(*at)
            raise InputError(f"{table.place(*at)}, asset '{assets[i]}': {fault}. Put the correlation there.")
        square[i, j] = table.numbers[at] / (100 if table.percent[at] else 1)
        is_below[i, j] = at > places.get((j, i), at)
    for side in is_below, is_below.T:
        # A triangle of zeros facing one of figures was only filled in to look complete.
        if (square[side] == 0).all() and np.nan_to_num(square[side.T]).any():
            square[side] = np.nan
    square = np.where(np.isnan(square), square.T, square)
    if len(holes := np.argwhere(np.isnan(square) & np.tri(len(assets), k=-1, dtype=bool))):
        i, j = holes[0].tolist()
        place = table.place(*places[i, j]) if (i, j) in places else table.title
        raise InputError(
            f"{place}: the correlation of '{assets[i]}' and '{assets[j]}' is missing. "
            "Fill it in (0 for none)."
        )
    return square


def is_covariance(square: Floats) -> bool:
    diagonal = np.diag(square)
    return bool(np.isfinite(diagonal).all() and np.isin(diagonal.round(6), (0, 1, 100)).mean() < 0.5)


def correlations(square: Floats) -> Floats:
    is_diagonal = np.eye(len(square), dtype=bool)
    if is_covariance(square):
        spreads = np.sqrt(np.abs(np.diag(square)))
        scale = np.outer(spreads, spreads)
        return np.where(is_diagonal, 1, np.divide(square, scale, out=np.zeros_like(square), where=scale > 0))
    given = np.abs(square[np.isfinite(square) & (square != 0)])
    square = square / (100 if len(given) and np.median(given) > 2 else 1)
    return np.where(is_diagonal & np.isnan(square), 1, square)


def _places(matrix: Matrix, every: Sequence[str], assets: Sequence[str]) -> dict[tuple, tuple[int, int]]:
    """The cell of each pair of assets that has one."""
    rows = _positions(matrix, matrix.row_names, matrix.rows, every)
    columns = _positions(matrix, matrix.column_names, matrix.columns, every)
    for name in assets:
        if key(name) not in rows | columns:
            raise InputError(
                f"{matrix.table.title} has no correlations for '{name}'. Spell it alike in both tables. "
                f"{suggest(name, matrix.row_names or ())}"
            )
    pairs = product(enumerate(map(key, assets)), repeat=2)
    return {(i, j): (rows[a], columns[b]) for (i, a), (j, b) in pairs if a in rows and b in columns}


def _positions(
    matrix: Matrix, names: list[str] | None, cells: list[int], every: Sequence[str]
) -> dict[str, int]:
    """Each asset's row or column. Without names, the order is that of the means."""
    if names is not None and set(map(key, names)) & set(map(key, every)):
        return dict(zip(map(key, names), cells, strict=True))
    if len(cells) != len(every) or (names is not None and not words.are_scenario_labels(names)):
        raise InputError(
            f"{matrix.table.title}: the {len(cells)} rows of correlations do not match the {len(every)} "
            f"assets ({every[0]}, …). Give the matrix the same names as the means."
        )
    return dict(zip(map(key, every), cells, strict=True))
