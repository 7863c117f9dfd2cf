"""Means, volatilities and a matrix of correlations or covariances into assumptions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import product
from typing import Literal

import numpy as np

from ...arrays import Bools, Floats
from ...errors import AmbiguousError, InputError, suggest
from ...scenarios import Assumptions
from ..extract import Matrix, Moments, RawSeries
from ..options import ReadOptions
from ..parse import words
from ..parse.words import key, listed
from ..result import Column, ImportSummary
from .cautions import assumptions_cautions, statistics_cautions
from .inflation import SWINGS, Inflation, choose_inflation
from .non_assets import INFLATION, reason_by_name
from .selection import picked, without_left_out


def build_assumptions(raws: Sequence[RawSeries], options: ReadOptions) -> ImportSummary:
    moments, matrix = _parts(raws)
    why = {name: reason_by_name(name) for name in moments.rows}
    assets = [name for name in why if not why[name]] or list(why)
    if options.columns is not None:
        assets = picked(options.columns, list(why))
    assets = without_left_out(assets, list(why), options)
    likely = [name for name in why if why[name] == INFLATION and name not in assets]
    prices = choose_inflation(list(why), likely, options.inflation_column)
    assets = [name for name in assets if name != prices.name]
    uncovered = _uncovered(assets, list(why), matrix, options)
    why |= dict.fromkeys(uncovered, "no correlations")
    if not (assets := [name for name in assets if name not in uncovered]):
        raise InputError(
            f"'{prices.name}' is the inflation, which leaves no asset. Add a row for each asset."
        )
    content, units, mean_units, notes = _table(moments, matrix, assets, options)
    if prices.name is not None:
        why[prices.name] = INFLATION
        with prices.optional():
            content = _with_inflation(
                content, moments, matrix, prices, replace(options, means=content.means_are)
            )
    warnings = [*filter(None, [content.repair_note()]), *statistics_cautions(content.statistics())]
    raw = next(raw for raw in raws if raw.moments)
    warnings += assumptions_cautions(raw, moments.heading, assets)
    if uncovered:
        warnings.append(f"Left out, as the matrix has no correlations for them: {listed(uncovered)}.")
    part = raw.parts[moments.part].with_fields([moments.mean_column], units=mean_units)
    raw.parts[moments.part] = part.with_fields(part.having("volatility", "variance"), units=units)
    known = set(map(key, why))
    if extra := [name for name in (matrix and matrix.row_names) or () if key(name) not in known]:
        warnings.append(f"Left out, as they have correlations but no mean and volatility: {listed(extra)}.")
    if re.search("daily|weekly|monthly|quarterly", moments.heading, re.I):
        warnings.append(f"'{moments.heading}' is read as a yearly figure. Convert it if it is not one.")
    if mean_units != units:
        warnings.append(f"The means are read as {mean_units}, and the volatilities as {units}.")
    columns = [
        Column(name) if name in assets else Column(name, False, why[name] or "not chosen") for name in why
    ]
    facts = raws[0].layout, units, tuple(columns)
    return prices.told(
        ImportSummary(
            "assumptions",
            content,
            *facts,
            means=content.means_are,
            notes=tuple(notes),
            warnings=tuple(warnings),
        )
    )


def _table(
    moments: Moments, matrix: Matrix | None, names: Sequence[str], options: ReadOptions
) -> tuple[Assumptions, str, str, list[str]]:
    """These rows as assumptions, the units of their volatilities and of their means, and any note."""
    square = np.eye(len(names)) if matrix is None else read_square(matrix, list(moments.rows), names)
    notes = ["The correlations are worked out from the covariances."] if is_covariance(square) else []
    means, mean_units = _decimals(
        *_figures(moments, names, moments.mean_column, "mean"), moments.mean_units or options.units, 0.5
    )
    risks, units = _decimals(
        *_volatilities(moments, names, square), moments.volatility_units or options.units, 1.0
    )
    content = Assumptions(names, means, risks, correlations(square), _means_are(moments, options, notes))
    return content, units, mean_units, notes


def _with_inflation(
    content: Assumptions, moments: Moments, matrix: Matrix | None, prices: Inflation, options: ReadOptions
) -> Assumptions:
    """Many tables give inflation a mean and no more. It is then steady, or moves on its own."""
    name = str(prices.name)
    if matrix and (matrix.row_names is None or key(name) in map(key, matrix.row_names)):
        whole = _table(moments, matrix, [*content.assets, name], options)[0].taking_as_inflation(name)
    else:
        row, risk = moments.rows[name], moments.volatility_column
        names = [*content.assets, name]
        own = {
            "mean": _decimals(
                *_figures(moments, names, moments.mean_column, "mean"),
                moments.mean_units or options.units,
                0.5,
            )[0][-1]
        }
        if risk is not None and moments.table.is_number[row, risk]:
            own["volatility"] = _decimals(
                *_volatilities(moments, names, np.eye(1)), moments.volatility_units or options.units, 1.0
            )[0][-1]
        lack = (
            "correlations, so it moves on its own" if "volatility" in own else "volatility, so it is steady"
        )
        prices.warnings.append(f"'{name}' has no {lack}.")
        whole = Assumptions(**content.to_dict(), inflation=own)
    assert whole.inflation is not None
    prices.notes.append(f"Inflation: '{name}', with a mean of {whole.inflation['mean']:.1%} a year.")
    if whole.inflation.get("volatility", 0) > 0.05:
        prices.warnings.append(SWINGS.format(name))
    return whole


def _uncovered(assets: list[str], every: list[str], matrix: Matrix | None, options: ReadOptions) -> list[str]:
    """The assets that the matrix lacks. Where one may only be spelt otherwise there, the user is asked."""
    if matrix is None or matrix.row_names is None or options.columns is not None:
        return []
    names = {key(name): name for name in [*matrix.row_names, *(matrix.column_names or ())]}
    lacking = [name for name in assets if key(name) not in names]
    if len(lacking) == len(assets):
        return []
    spare = [name for own, name in names.items() if own not in map(key, every)]
    for name in [] if options.common_part else lacking:
        if near := get_close_matches(name, spare, n=1):
            raise AmbiguousError(
                f"{matrix.table.title} has no correlations for '{name}'. Did you mean '{near[0]}'? Spell it "
                "alike in both tables, or use the common part, which leaves it out.",
                "common_part",
                ["yes"],
            )
    return lacking


def _parts(raws: Sequence[RawSeries]) -> tuple[Moments, Matrix | None]:
    moments = [raw.moments for raw in raws if raw.moments]
    matrices = [raw.matrix for raw in raws if raw.matrix]
    if len(moments) > 1 or len(matrices) > 1:
        titles = " and ".join(part.table.title for part in (moments if len(moments) > 1 else matrices))
        raise InputError(f"{titles} each hold assumptions. Load one table of means and one of correlations.")
    if not moments:
        raise InputError(
            f"{matrices[0].table.title} holds correlations but no means. Load with it a table headed "
            "asset, mean, volatility, or say which of its columns hold them."
        )
    if not matrices and sum(reason_by_name(name) != INFLATION for name in moments[0].rows) > 1:
        raise InputError(
            f"{moments[0].table.title} holds means and volatilities but no correlations. Add the matrix "
            "beside or below them, or load it with them as a second file."
        )
    return _renamed(moments[0], matrices[0]) if matrices else (moments[0], None)


def _renamed(moments: Moments, matrix: Matrix) -> tuple[Moments, Matrix]:
    """A new name for an asset's column of correlations is a new name for the asset."""

    def name(old: str) -> str:
        return matrix.renamed.get(key(old), old)

    if taken := [new for new in matrix.renamed.values() if key(new) in map(key, moments.rows)]:
        raise InputError(f"Two assets are named '{taken[0]}'. Give each its own name.")
    rows, columns = (names and list(map(name, names)) for names in (matrix.row_names, matrix.column_names))
    return (
        replace(moments, rows={name(old): row for old, row in moments.rows.items()}),
        replace(matrix, row_names=rows, column_names=columns),
    )


def _figures(moments: Moments, assets: Sequence[str], column: int, what: str) -> tuple[Floats, Bools]:
    """The column's figures as written, and which of them had a % sign."""
    table, rows = moments.table, [moments.rows[name] for name in assets]
    for name, row in zip(assets, rows, strict=True):
        if not table.is_number[row, column]:
            fault = table.fault(row, column)
            raise InputError(f"{table.place(row, column)}, asset '{name}': {fault}. Put its {what} there.")
    return table.numbers[rows, column], table.percent[rows, column]


def _volatilities(moments: Moments, assets: Sequence[str], square: Floats) -> tuple[Floats, Bools]:
    if moments.volatility_column is not None:
        risks, signed = _figures(moments, assets, moments.volatility_column, "volatility")
        if not moments.is_variance:
            return risks, signed
        variances = risks / np.where(signed, 100, 1)
    elif is_covariance(square):
        variances = np.diag(square)
    else:
        raise InputError(f"{moments.table.title} has no column of volatilities. Add one headed 'volatility'.")
    return np.sign(variances) * np.sqrt(np.abs(variances)), np.zeros(len(assets), dtype=bool)


def _decimals(figures: Floats, signed: Bools, given: str | None, too_large: float) -> tuple[Floats, str]:
    """No table of asset classes has a typical mean of 50% or a typical volatility of 100%."""
    bare = np.abs(figures[~signed & (figures != 0)])
    is_percent = np.median(bare) >= too_large if len(bare) else signed.any()
    if given not in (None, "percent", "decimal"):
        raise InputError(f"Means and volatilities are in percent or decimal, not {given}. Choose one.")
    units = given or ("percent" if is_percent else "decimal")
    return figures / np.where(signed | (units == "percent"), 100, 1), units


def _means_are(moments: Moments, options: ReadOptions, notes: list[str]) -> Literal["arithmetic", "compound"]:
    if stated := options.means or moments.means_are:
        return "compound" if stated == "compound" else "arithmetic"
    name = moments.heading
    if re.search(r"annuali[sz]ed|median", name, re.I):
        raise AmbiguousError(
            f"{moments.table.title}: '{name}' could be the arithmetic mean of yearly returns, or their lower "
            "compound rate of growth. Say which.",
            "means",
            ("arithmetic", "compound"),
        )
    notes.append("The means are taken as arithmetic. If they are compound (geometric) rates, correct that.")
    return "arithmetic"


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
