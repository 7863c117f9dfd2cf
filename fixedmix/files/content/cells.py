"""One series of scenarios into decimal returns, with every cell accounted for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ..layouts import Series
from . import units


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


def paths(used: dict[Series, str]) -> list[Paths]:
    of_returns = [each for each, unit in used.items() if unit not in ("levels", "cumulative")]
    shares_start = all(_stands_still(each, used[each]) for each in of_returns)
    return [
        _from_returns(each, unit, shares_start or _starts_empty(each, of_returns))
        if each in of_returns
        else _from_levels(each, unit)
        for each, unit in used.items()
    ]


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


def growth(series: Series, levels: Floats, added: int = 0) -> Floats:
    """Returns from levels, of which the first `added` are not in the file. What fell to 0 stays there."""
    is_wrong = levels < 0
    is_wrong[:, 1:] |= (levels[:, :-1] == 0) & (levels[:, 1:] > 0)
    if is_wrong.any():
        scenario, step = np.argwhere(is_wrong)[0]
        fault = "be negative" if levels[scenario, step] < 0 else "rise from 0"
        raise InputError(
            f"{series.place(scenario, step - added)}: a level cannot {fault}. Correct the figure, or the units."
        )
    before, after = levels[:, :-1], levels[:, 1:]
    return np.divide(after, before, out=after + 1, where=before != 0) - 1


def _stands_still(series: Series, unit: str) -> bool:
    """Whether the first period is a starting point: numbered 0 and alike in every scenario, or no move."""
    values, opening = series.values, series.periods.opening
    if opening is False or values.shape[1] < 2:
        return False
    first = np.nan_to_num(values[:, 0])
    is_neutral = bool(np.isin(first[0], (0, 1, 100) if opening or unit == "gross" else (0, 100)))
    if np.ptp(first) or len(values) == 1:
        return not np.ptp(first) and is_neutral and (bool(opening) or bool(series.periods.dates))
    return is_neutral or (bool(opening) and np.ptp(values[:, 1]) > 0)


def _starts_empty(series: Series, others: Sequence[Series]) -> bool:
    """Whether its own table starts with a period 0 of blanks or zeros, whatever other files do."""
    beside = [each for each in others if each.table is series.table]
    return (
        bool(series.periods.opening)
        and len(series.periods) > 1
        and not any(np.nan_to_num(each.values[:, 0]).any() for each in beside)
    )


def _from_returns(series: Series, unit: str, has_start: bool) -> Paths:
    skipped = int(has_start)
    lengths = _lengths(series, skipped)
    returns = units.as_returns(series, series.values[:, skipped:], unit)
    check_losses(series, returns, skipped)
    note = "The first period is the starting point, not a return, and is left out." * has_start
    return Paths(series, returns, lengths, note)


def _from_levels(series: Series, unit: str) -> Paths:
    lengths = _lengths(series, 0)
    levels = units.as_returns(series, series.values, unit)
    first, opening = levels[:, 0], series.periods.opening
    is_alike = np.ptp(first) == 0 and (len(first) > 1 or opening is None)
    # Numbered from 1, a certain first return (cash) is alike in every scenario too, but is not a round base.
    is_start = opening or (
        is_alike and (opening is None or abs(first[0] / (units.implied_base(first) or np.inf) - 1) > 0.12)
    )
    base = None if is_start and unit == "levels" else units.implied_base(first)
    if base is None:
        note = (
            "" if opening or is_alike else "The first level of each scenario is taken as its starting point."
        )
        return Paths(series, growth(series, levels), np.maximum(lengths - 1, 0), note)
    note = f"The levels have no starting point, and are taken to grow from {base:g}."
    return Paths(series, growth(series, np.insert(levels, 0, base, axis=1), 1), lengths, note)


def _lengths(series: Series, skipped: int) -> Ints:
    """How far each scenario runs. It may end early, but may have no gap and no text."""
    is_given = np.isfinite(series.values[:, skipped:])
    count, periods = is_given.shape
    if is_given.all():
        return np.full(count, periods)
    lengths = np.where(is_given.any(axis=1), periods - np.argmax(is_given[:, ::-1], axis=1), 0)
    is_wrong = (~is_given & (np.arange(periods) < lengths[:, None])) | series.is_text[:, skipped:]
    if is_wrong.any():
        scenario, step = np.argwhere(is_wrong)[0]
        remedy = "Add the row" if series.cell(scenario, step + skipped)[0] < 0 else "Put the figure there"
        raise InputError(
            f"{missing_cell(series, scenario, step + skipped)}. {remedy}: gaps are never filled."
        )
    return lengths
