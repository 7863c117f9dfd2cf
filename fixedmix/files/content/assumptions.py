"""Means, volatilities and a matrix into assumptions."""

import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...errors import AmbiguousError, InputError, suggest
from ...scenarios import Assumptions
from ..layouts import Found, Matrix, Moments, words
from ..layouts.matrix import key
from ..options import ReadOptions
from ..reading import Column, Reading
from . import plausibility
from .choosing import picked
from .non_assets import reason_by_name


def build_assumptions(founds: Sequence[Found], options: ReadOptions) -> Reading:
    moments, matrix = _parts(founds)
    why = {name: reason_by_name(name) for name in moments.rows}
    assets = [name for name in why if not why[name]] or list(why)
    if options.columns is not None:
        assets = picked(options.columns, list(why))
    notes, warnings = [], []
    square = _square(matrix, list(why), assets)
    is_covariance = _is_covariance(square)
    means, signed_means = _figures(moments, assets, moments.mean_column, "mean")
    if moments.volatility_column is not None:
        risks, signed_risks = _figures(moments, assets, moments.volatility_column, "volatility")
        risks = np.sqrt(np.abs(risks)) if moments.is_variance else risks
    elif is_covariance:
        risks, signed_risks = np.sqrt(np.abs(np.diag(square))), np.zeros(len(assets), dtype=bool)
    else:
        raise InputError(
            f"{moments.table.title} has no column of volatilities. Add one, headed 'volatility'."
        )
    units = (
        options.units or _units(risks[~signed_risks], 1.0) or _units(means[~signed_means], 0.5) or "percent"
    )
    mean_units = options.units or _units(means[~signed_means], 0.5) or units
    if units not in ("percent", "decimal"):
        raise InputError(f"Means and volatilities are in percent or decimal, not {units}. Correct the units.")
    if mean_units != units:
        warnings.append(f"The means are read as {mean_units}, and the volatilities as {units}.")
    if is_covariance:
        notes.append("The matrix holds covariances, from which the correlations are worked out.")
    means_are = _means_are(moments, options, notes)
    content = Assumptions(
        assets,
        means / np.where(signed_means | (mean_units == "decimal"), 1, 100),
        risks / np.where(signed_risks | (units == "decimal"), 1, 100),
        _correlations(square, is_covariance),
        "compound" if means_are == "compound" else "arithmetic",
    )
    warnings += [*filter(None, [content.repair_note()]), *plausibility.of_statistics(content.statistics())]
    columns = tuple(
        Column(name) if name in assets else Column(name, False, why[name] or "not chosen") for name in why
    )
    return Reading(
        "assumptions",
        content,
        founds[0].layout,
        units,
        columns,
        means=means_are,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _parts(founds: Sequence[Found]) -> tuple[Moments, Matrix]:
    moments = [found.moments for found in founds if found.moments]
    matrices = [found.matrix for found in founds if found.matrix]
    if len(moments) > 1 or len(matrices) > 1:
        titles = " and ".join(part.table.title for part in (moments if len(moments) > 1 else matrices))
        raise InputError(f"{titles} each hold assumptions. Load one table of means and one of correlations.")
    if not moments:
        raise InputError(
            f"{matrices[0].table.title} holds correlations but no means. Load with it a table headed "
            "asset, mean, volatility."
        )
    if not matrices and len(moments[0].rows) > 1:
        raise InputError(
            f"{moments[0].table.title} holds means and volatilities but no correlations. Add the matrix beside "
            "or below them, or load it with them as a second file."
        )
    return moments[0], matrices[0] if matrices else Matrix(moments[0].table, [], [])


def _figures(moments: Moments, assets: Sequence[str], column: int, what: str) -> tuple[Floats, np.ndarray]:
    """The column's figures, those with a % sign as decimals, and which those are."""
    table, rows = moments.table, [moments.rows[name] for name in assets]
    for name, row in zip(assets, rows, strict=True):
        if not table.is_number[row, column]:
            raise InputError(
                f"{table.place(row, column)}, asset '{name}': {table.fault(row, column)}. Put its {what} there."
            )
    signed = table.percent[rows, column]
    return table.numbers[rows, column] / np.where(signed, 100, 1), signed


def _units(figures: Floats, threshold: float) -> str | None:
    """No table of asset classes has a typical mean of 50% or a typical volatility of 100%."""
    figures = np.abs(figures[figures != 0])
    return None if not len(figures) else "percent" if np.median(figures) >= threshold else "decimal"


def _square(matrix: Matrix, every: list[str], assets: list[str]) -> Floats:
    """The cells for `assets`, mirrored where only one side is given. The diagonal may stay NaN."""
    if len(every) == 1 and not matrix.rows:
        return np.ones((1, 1))
    table = matrix.table
    rows, columns = (
        _positions(matrix, names, cells, every)
        for names, cells in ((matrix.row_names, matrix.rows), (matrix.column_names, matrix.columns))
    )
    square = np.full((len(assets), len(assets)), np.nan)
    for name in assets:
        if key(name) not in rows | columns:
            hint = suggest(name, matrix.row_names or ())
            raise InputError(
                f"{table.title} has no correlations for '{name}'. Spell it alike in both tables. {hint}"
            )
    places = {
        (i, j): (rows[key(a)], columns[key(b)])
        for i, a in enumerate(assets)
        for j, b in enumerate(assets)
        if key(a) in rows and key(b) in columns
    }
    for pair, at in places.items():
        if not words.is_missing(table.text(*at)) and not table.is_number[at]:
            raise InputError(
                f"{table.place(*at)}, asset '{assets[pair[0]]}': {table.fault(*at)}. Put the correlation there."
            )
        square[pair] = table.numbers[at] / (100 if table.percent[at] else 1)
    for side in np.tri(len(assets), k=-1, dtype=bool), np.tri(len(assets), k=-1, dtype=bool).T:
        order = np.argsort(np.argsort([rows.get(key(name), -1) for name in assets]))
        side = side[np.ix_(order, order)]
        # A triangle of zeros facing one of figures was only filled in to look complete.
        if (square[side] == 0).all() and np.nan_to_num(square[side.T]).any():
            square[side] = np.nan
    square = np.where(np.isnan(square), square.T, square)
    for i, j in np.argwhere(np.isnan(square) & np.tri(len(assets), k=-1, dtype=bool)):
        at = places.get((i, j)) or places.get((j, i))
        raise InputError(
            f"{table.place(*at) if at else table.title}: the correlation of '{assets[i]}' and '{assets[j]}' is "
            "missing. Fill it in (0 for none)."
        )
    return square


def _positions(matrix: Matrix, names: list[str] | None, cells: list[int], every: list[str]) -> dict[str, int]:
    """Each asset's row or column. Without names, or with none that match, the order is that of the means."""
    if names is not None and set(map(key, names)) & set(map(key, every)):
        return dict(zip(map(key, names), cells, strict=True))
    if len(cells) != len(every) or (names is not None and not words.are_scenario_labels(names)):
        raise InputError(
            f"{matrix.table.title}: the {len(cells)} rows of correlations do not match the {len(every)} assets "
            f"({every[0]}, …). Give the matrix the same names as the means."
        )
    return dict(zip(map(key, every), cells, strict=True))


def _is_covariance(square: Floats) -> bool:
    diagonal = np.diag(square)
    return bool(np.isfinite(diagonal).all() and np.isin(diagonal, (0, 1, 100)).mean() < 0.5)


def _correlations(square: Floats, is_covariance: bool) -> Floats:
    if is_covariance:
        spreads = np.sqrt(np.abs(np.diag(square)))
        scale = np.outer(spreads, spreads)
        return np.where(
            np.eye(len(square)), 1, np.divide(square, scale, out=np.zeros_like(square), where=scale > 0)
        )
    given = np.abs(square[np.isfinite(square) & (square != 0)])
    square = square / (100 if len(given) and np.median(given) > 1.5 else 1)
    return np.where(np.eye(len(square), dtype=bool) & np.isnan(square), 1, square)


def _means_are(moments: Moments, options: ReadOptions, notes: list[str]) -> str:
    if stated := options.means or moments.means_are:
        return stated
    name = moments.heading
    if re.search(r"annuali[sz]ed|median|\bp\.a\b", name, re.I):
        raise AmbiguousError(
            f"{moments.table.title}: '{name}' could be the arithmetic mean of yearly returns, or their lower "
            "compound rate of growth. Say which.",
            "means",
            ("arithmetic", "compound"),
        )
    notes.append("The means are taken as arithmetic. If they are compound (geometric) rates, correct that.")
    return "arithmetic"
