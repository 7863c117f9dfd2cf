"""Series of scenarios into decimal returns with no cell unaccounted for, and joined by scenario."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...errors import AmbiguousError, InputError
from ..extract import Series
from ..parse.words import listed
from .units import OF_LEVELS, as_decimals, implied_base


@dataclass(frozen=True, eq=False)
class Paths:
    """`returns` are shaped (scenarios, periods), with NaN past each scenario's `lengths`."""

    series: Series
    returns: Floats
    lengths: Ints
    note: str = ""

    @property
    def skipped(self) -> int:
        """Steps of the series before the first return."""
        return len(self.series.periods) - self.returns.shape[1]


def scenario_paths(used: dict[Series, str]) -> list[Paths]:
    """Starting points are judged over all the series, as cash alone is often alike in every scenario."""
    of_levels = [each for each, unit in used.items() if unit == "levels"]
    of_returns = [each for each, unit in used.items() if unit not in OF_LEVELS]
    bases = _implied_bases(of_levels)
    all_stand_still = all(_stands_still(each, used[each]) for each in of_returns)
    moving_tables = {each.table for each in of_returns if np.nan_to_num(each.values[:, 0]).any()}

    def convert(series: Series, unit: str) -> Paths:
        if unit == "levels":
            return _from_levels(series, unit, bases.get(series))
        if unit == "cumulative":
            return _from_levels(series, unit, 1.0 if series.values[:, 0].any() else None)
        starts_empty = series.periods.opening and series.table not in moving_tables
        return _from_returns(series, unit, len(series.periods) > 1 and bool(all_stand_still or starts_empty))

    return [convert(series, unit) for series, unit in used.items()]


def missing_cell(series: Series, scenario: int, step: int) -> str:
    """Where a figure is wanting, and why."""
    row, column = series.cell(scenario, step)
    which = f"scenario {series.scenarios[scenario]}, period {series.periods.label(step)}"
    if row < 0:
        return f"{series.table.title} has no row for {which} of asset '{series.name}'"
    return f"{series.place(scenario, step)} ({which}): {series.table.fault(row, column)}"


def check_losses(series: Series, returns: Floats, skipped: int = 0) -> None:
    if (returns < -1).any():
        scenario, step = np.argwhere(returns < -1)[0]
        raise InputError(
            f"{series.place(scenario, step + skipped)}: a return of {returns[scenario, step]:.1%} loses more "
            "than 100%. Correct the figure, or the units."
        )


def check_levels(series: Series, levels: Floats) -> None:
    is_wrong = levels < 0
    is_wrong[:, 1:] |= (levels[:, :-1] == 0) & (levels[:, 1:] > 0)
    if is_wrong.any():
        scenario, step = np.argwhere(is_wrong)[0]
        fault = "be negative, a loss of more than 100%" if levels[scenario, step] < 0 else "rise from 0"
        raise InputError(
            f"{series.place(scenario, step)}: a level cannot {fault}. Correct the figure, or the units."
        )


def _stands_still(series: Series, unit: str) -> bool:
    """Whether the first period is a starting point: no move, or numbered 0 and alike in every scenario."""
    values, opening = series.values, series.periods.opening
    first = np.nan_to_num(values[:, 0])
    if opening is False or values.shape[1] < 2 or np.ptp(first):
        return False
    is_neutral = first[0] in ((0, 1, 100) if opening or unit == "gross" else (0, 100))
    if len(values) == 1:
        return is_neutral and bool(opening or series.periods.dates)
    return is_neutral or bool(opening and np.ptp(values[:, 1]) > 0)


def _implied_bases(series: Sequence[Series]) -> dict[Series, float]:
    """Levels that already differ in their first period, all near a round figure, grew from that figure."""
    firsts: dict[str, list[float]] = defaultdict(list)
    unnumbered = [each for each in series if not each.periods.opening]
    for each in unnumbered:
        firsts[each.name] += each.values[np.isfinite(each.values[:, 0]), 0].tolist()
    bases = {name: implied_base(np.array(first)) for name, first in firsts.items()}
    moved = {name: base for name, base in bases.items() if set(firsts[name]) != {base}}
    is_one_path = all(len(firsts[each.name]) == 1 and each.periods.opening is False for each in unnumbered)
    if None in moved.values() or not (is_one_path or any(len(set(firsts[name])) > 1 for name in moved)):
        return {}
    return {each: base for each in unnumbered if (base := moved.get(each.name))}


def _from_returns(series: Series, unit: str, has_start: bool) -> Paths:
    skipped = int(has_start)
    lengths = _lengths(series, skipped)
    returns = as_decimals(series, series.values[:, skipped:], unit)
    check_losses(series, returns, skipped)
    note = "The first period is the starting point, not a return, and is left out." if has_start else ""
    return Paths(series, returns, lengths, note)


def _from_levels(series: Series, unit: str, base: float | None) -> Paths:
    lengths = _lengths(series, 0)
    levels = as_decimals(series, series.values, unit)
    check_levels(series, levels)
    if base is not None:
        note = f"The levels have no starting point, and are taken to grow from {base:g}."
        return Paths(series, _growth(np.insert(levels, 0, base, axis=1)), lengths, note * (unit == "levels"))
    is_plain = series.periods.opening or np.ptp(levels[:, 0]) == 0
    note = "" if is_plain else "The first level of each scenario is taken as its starting point."
    return Paths(series, _growth(levels), np.maximum(lengths - 1, 0), note)


def _growth(levels: Floats) -> Floats:
    """What has fallen to 0 stays there, with a return of 0."""
    before, after = levels[:, :-1], levels[:, 1:]
    return np.divide(after, before, out=after + 1, where=before != 0) - 1


def _lengths(series: Series, skipped: int) -> Ints:
    """How far each scenario runs. It may end early, but may have no gap and no text."""
    is_given = np.isfinite(series.values[:, skipped:])
    count, periods = is_given.shape
    if is_given.all():
        return np.full(count, periods)
    lengths = np.where(is_given.any(axis=1), periods - np.argmax(is_given[:, ::-1], axis=1), 0)
    is_wrong = (~is_given & (np.arange(periods) < lengths[:, None])) | series.is_text[:, skipped:]
    if is_wrong.any():
        scenario, step = np.argwhere(is_wrong)[0] + (0, skipped)
        remedy = "Add the row" if series.cell(scenario, step)[0] < 0 else "Put the figure there"
        raise InputError(f"{missing_cell(series, scenario, step)}. {remedy}: gaps are never filled.")
    return lengths


def join(paths: Sequence[Paths], common_part: bool) -> tuple[Floats, pd.Index, list[str], list[str]]:
    """Returns shaped (scenarios, periods, assets), the scenarios' labels, the assets, and any warning."""
    assets = list(dict.fromkeys(each.series.name for each in paths))
    labels = _all_labels(paths)
    rows = [labels.get_indexer(each.series.scenarios) for each in paths]
    lengths = _lengths_by_asset(paths, rows, len(labels), assets)
    kept, periods = _common_part(lengths.min(axis=1))
    warnings = []
    if not lengths.any():
        raise InputError(f"{paths[0].series.table.title} has levels for one date only. A return needs two.")
    if lengths.min() < lengths.max():
        difference = _difference(paths, lengths, assets)
        if not periods:
            raise InputError(
                f"{difference}. No scenario is there for every asset: give each the same scenarios."
            )
        part = f"{len(kept):,} scenario{'s' * (len(kept) > 1)} of {periods:,} period{'s' * (periods > 1)}"
        if not common_part:
            raise AmbiguousError(
                f"{difference}. Complete the data, or use the common part: {part}.", "common_part", ["yes"]
            )
        warnings.append(f"{difference}. Only the common part is used: {part}.")
    elif empty := max(each.returns.shape[1] for each in paths) - periods:
        warnings.append(f"{paths[0].series.table.title}: the last {empty} of the periods have no figures.")
    returns = np.empty((len(labels), periods, len(assets)))
    for each, own in zip(paths, rows, strict=True):
        width = min(periods, each.returns.shape[1])
        returns[own, :width, assets.index(each.series.name)] = each.returns[:, :width]
    return returns if len(kept) == len(labels) else returns[kept], labels[kept], assets, warnings


def _all_labels(paths: Sequence[Paths]) -> pd.Index:
    distinct = {id(each.series.scenarios): each.series.scenarios for each in paths}
    first, *others = distinct.values()
    return first.append(others).unique() if others else first


def _lengths_by_asset(paths: Sequence[Paths], rows: Sequence[Ints], count: int, assets: list[str]) -> Ints:
    """Shaped (scenarios, assets). Files may share an asset only if they hold different scenarios of it."""
    lengths = np.zeros((count, len(assets)), dtype=np.int64)
    owners = np.full(lengths.shape, -1)
    for at, (each, own) in enumerate(zip(paths, rows, strict=True)):
        asset = assets.index(each.series.name)
        if (earlier := owners[own, asset].max()) >= 0:
            one, other = paths[earlier].series, each.series
            places = f"{one.table.title} and in {other.table.title}"
            if one.table is other.table:
                columns = [series.table.column_name(series.cell(0, 0)[1]) for series in (one, other)]
                places = f"{one.table.title}, {' and '.join(columns)}"
            raise InputError(f"The asset '{one.name}' comes twice: in {places}. Rename one, or leave it out.")
        owners[own, asset] = at
        lengths[own, asset] = each.lengths
    return lengths


def _common_part(lengths: Ints) -> tuple[Ints, int]:
    """The scenarios and periods that keep most figures, so one cut-off scenario does not shorten the rest."""
    periods = max(set(lengths.tolist()), key=lambda length: (length * (lengths >= length).sum(), -length))
    return np.flatnonzero(lengths >= periods), periods


def _difference(paths: Sequence[Paths], lengths: Ints, assets: list[str]) -> str:
    sizes = [(int((own > 0).sum()), int(own.max())) for own in lengths.T]
    if len(set(sizes)) > 1 and len({each.series.table for each in paths}) > 1:
        parts = []
        for size, count in Counter(sizes).most_common()[::-1]:
            names = listed([f"'{name}'" for name, own in zip(assets, sizes, strict=True) if own == size])
            parts.append(
                f"{names} {'has' if count == 1 else 'have'} {size[0]:,} scenarios of {size[1]:,} periods"
            )
        return f"The assets differ in length: {'; '.join(parts)}"
    for each in paths:
        if len(short := np.flatnonzero(each.lengths < each.returns.shape[1])):
            step = int(np.isnan(each.series.values[short[0], each.skipped :]).argmax()) + each.skipped
            return f"{missing_cell(each.series, short[0], step)}, so that scenario ends early"
    shortest = min(paths, key=lambda each: each.returns.shape[1])
    if (periods := shortest.returns.shape[1]) < lengths.max():
        return f"{shortest.series.table.title} has {periods:,} periods, and others {lengths.max():,}"
    return (
        f"The files label their scenarios differently, so '{assets[lengths.min(axis=0).argmin()]}' lacks some"
    )
