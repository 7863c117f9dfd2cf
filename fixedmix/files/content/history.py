"""Dated series into returns of whole calendar years."""

import calendar
import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...errors import AmbiguousError, InputError
from ...scenarios import History
from ..layouts import Found, Series, words
from ..layouts.dates import Date
from ..layouts.header import listed
from ..options import ReadOptions
from ..reading import Reading
from . import cells, frequency, non_assets, plausibility, units
from .choosing import choose, with_distinct_names

_DAYS = {252: (0, 4), 52: (5, 9), 12: (25, 35), 4: (80, 100), 2: (170, 195), 1: (350, 380)}
# What data libraries write for "no figure".
_NO_FIGURE = (-99.99, -999, -9999, -999.99)


@dataclass
class _Record:
    """One asset's returns by calendar year, and what there is to say of them."""

    returns: pd.Series = field(default_factory=pd.Series)
    gaps: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def build_history(founds: Sequence[Found], options: ReadOptions) -> Reading:
    founds = _named_apart([with_distinct_names(found) for found in founds])
    for found in founds:
        if doubt := found.series[0].periods.doubt:
            raise AmbiguousError(f"{found.table.title}: {doubt}", doubt.option, doubt.choices)
        for series in found.series:
            series.values[np.isin(series.values, _NO_FIGURE)] = np.nan
    choice = choose(founds, options, _per_year)
    step = min(12, max(map(_per_year, choice.used)))
    if options.frequency not in (None, frequency.NAMES.get(step)):
        raise InputError(
            f"{founds[0].table.title}: its dates make it {frequency.NAMES.get(step, 'half-yearly')}, not "
            f"{options.frequency}. Leave the frequency to the dates."
        )
    records = {series.name: _record(series, unit) for series, unit in choice.used.items()}
    warnings = choice.warnings + _accepted(
        [gap for record in records.values() for gap in record.gaps], options
    )
    frame = (
        pd.DataFrame({name: record.returns for name, record in records.items()})
        .dropna(how="all")
        .sort_index()
    )
    if empty := [name for name in records if frame[name].isna().all()]:
        raise InputError(
            f"{founds[0].table.title}: {listed(empty)} covers no whole calendar year. "
            "Load a longer history, or leave that column out."
        )
    history = History(frame.index.tolist(), list(records), frame.to_numpy())
    notes = [note for record in records.values() for note in record.notes]
    warnings += [warning for record in records.values() for warning in record.warnings]
    return Reading(
        "history",
        history,
        founds[0].layout,
        choice.units,
        choice.columns,
        frequency.NAMES.get(step),
        notes=(*notes, _spans(history)),
        warnings=(*warnings, *plausibility.of_history(history)),
    )


def asset_count(found: Found) -> int:
    """How many of one table's columns would be used."""
    try:
        return len(choose([with_distinct_names(found)], ReadOptions(), _per_year).used)
    except InputError:
        return non_assets.reasons(found.series).count("")


def _named_apart(founds: list[Found]) -> list[Found]:
    owners: dict[str, Found] = {}
    for found in founds:
        for name in found.names:
            if owners.setdefault(name, found) is not found:
                places = f"{owners[name].table.title} and in {found.table.title}"
                raise InputError(f"'{name}' comes twice: in {places}. Rename one, or load one file.")
    return founds


def _per_year(series: Series) -> int:
    """By the usual distance between the dates at which it has rows."""
    times = series.periods.times[np.broadcast_to(series.rows >= 0, series.values.shape)[0]]
    if not series.periods.dates[0].month or len(times) < 2:
        return 1
    days = np.quantile(np.diff(times), 0.5, method="lower" if len(times) > 3 else "higher")
    for count, (least, most) in _DAYS.items():
        if least <= days <= most:
            return count
    raise InputError(
        f"{series.table.title}: its dates are about {days:.0f} days apart. Load a history by days, weeks, "
        "months, quarters or years."
    )


def _record(series: Series, unit: str) -> _Record:
    _check_text(series)
    record = _Record()
    is_levels = unit in ("levels", "cumulative")
    values = units.as_returns(series, series.values, unit)
    if is_levels:
        # A price of 0 before the first real one stands for "not yet".
        values = np.where(np.nancumsum(np.abs(values), axis=1) > 0, values, np.nan)
        cells.growth(series, values)
    else:
        cells.check_losses(series, values)
    steps = np.flatnonzero(np.isfinite(values[0]))
    per_year = _per_year(series)
    if len(steps):
        slots, steps = _slots(series, steps, per_year, is_levels, record)
    if len(steps):
        periods = _by_period(series, slots, steps, values[0, steps], is_levels, per_year, record)
        record.returns = _by_year(periods, min(per_year, 12), record)
    return record


def _check_text(series: Series) -> None:
    for _, step in np.argwhere(series.is_text):
        row, column = series.cell(0, step)
        if not words.is_missing(series.table.text(row, column)):
            raise InputError(
                f"{series.place(0, step)} ({series.periods.labels[step]}): {series.table.fault(row, column)}. "
                "Put the figure there, or leave the cell empty."
            )


def _slots(series: Series, steps: Ints, per_year: int, is_levels: bool, record: _Record) -> tuple[Ints, Ints]:
    """For each figure its month, quarter or year, counted from year 0; without any period that is cut short."""
    dates = [series.periods.dates[step] for step in steps]
    if is_levels and _are_openings(series, dates, per_year):
        record.notes.append("Levels dated the 1st are taken to close the period before.")
        dates = [Date(*datetime.date.fromordinal(date.ordinal - 1).timetuple()[:3]) for date in dates]
    count = min(per_year, 12)
    slots = np.array([date.year * count + ((date.month or 12) - 1) * count // 12 for date in dates])
    is_whole = np.ones(len(dates), dtype=bool)
    if _ends_early(dates, per_year):
        record.notes.append(f"The figure of {dates[-1]} closes only part of a period, and is left out.")
        is_whole = slots < slots[-1] if per_year > 12 else np.arange(len(dates)) < len(dates) - 1
    if per_year > 12:
        record.notes.append(f"{'Daily' if per_year > 52 else 'Weekly'} figures are combined into months.")
        is_whole &= is_levels | (slots > slots[0]) | (dates[0].day <= 7)
    elif per_year == 1 and (month := Counter(date.month for date in dates).most_common(1)[0][0]) not in (
        0,
        1,
        12,
    ):
        record.warnings.append(
            f"The dates fall in {calendar.month_name[month]}, so the years are not calendar years. Each takes its date's year."
        )
    return slots[is_whole], steps[is_whole]


def _are_openings(series: Series, dates: list[Date], per_year: int) -> bool:
    """Price services date a month's close on its 1st; a series from January 1st to January 1st means it."""
    is_close = "close" in series.heading.lower()
    return (
        per_year <= 12
        and not is_close
        and all(date.day == 1 for date in dates)
        and dates[0].month == dates[-1].month == 1
    )


def _ends_early(dates: list[Date], per_year: int) -> bool:
    """Whether the last date falls before its period's end, where the others do not."""
    last = dates[-1]
    if len(dates) < 3 or not last.month:
        return False
    if per_year > 12:
        return calendar.monthrange(last.year, last.month)[1] - last.day >= (4 if per_year > 52 else 7)
    return last.ordinal - dates[-2].ordinal < _DAYS[per_year][0] or (
        per_year == 12 and 0 < last.day < 25 <= min(date.day for date in dates[1:-1])
    )


def _by_period(
    series: Series, slots: Ints, steps: Ints, values: Floats, is_levels: bool, per_year: int, record: _Record
) -> pd.Series:
    """Growth factors for every slot from the first to the last, with NaN in the gaps."""
    if per_year <= 12 and not is_levels and len(twice := np.flatnonzero(np.diff(slots) == 0)):
        labels = [series.periods.labels[step] for step in steps[twice[0] : twice[0] + 2]]
        raise InputError(
            f"{series.place(0, steps[twice[0] + 1])}: {labels[0]} and {labels[1]} are returns of one period. Keep one."
        )
    grouped = pd.Series(values if is_levels else 1 + values).groupby(slots)
    figures = (grouped.last() if is_levels else grouped.prod()).reindex(range(slots[0], slots[-1] + 1))
    longest = 10 if per_year > 12 else _DAYS[per_year][1]
    for at in np.flatnonzero(
        (np.diff(slots) > 1) | ((np.diff(series.periods.times[steps]) > longest) & (per_year > 12))
    ):
        record.gaps.append(_gap(series, steps[at], steps[at + 1]))
        if per_year > 12:
            figures[slots[at]] = figures[slots[at + 1]] = np.nan
    return (figures / figures.shift()).iloc[1:] if is_levels else figures


def _gap(series: Series, before: int, after: int) -> str:
    labels = series.periods.labels
    row, column = series.cell(0, before + 1)
    if before + 1 < after and row >= 0:
        fault = "it has no figure" if series.table.is_number[row, column] else series.table.fault(row, column)
        return f"{series.place(0, before + 1)} ({labels[before + 1]}): {fault}"
    return f"{series.table.title} has no row between {labels[before]} and {labels[after]} for '{series.name}'"


def _by_year(periods: pd.Series, per_year: int, record: _Record) -> pd.Series:
    years = periods.groupby(periods.index // per_year)
    if parts := [str(year) for year, size in years.size().items() if size < per_year]:
        record.notes.append(f"Part years are left out: {', '.join(parts)}.")
    return years.prod(min_count=per_year) - 1


def _accepted(gaps: list[str], options: ReadOptions) -> list[str]:
    if not gaps:
        return []
    more = f" There are {len(gaps):,} gaps in all." * (len(gaps) > 1)
    if options.common_part:
        return [f"{gaps[0]}.{more} Years with a gap are left out."]
    message = f"{gaps[0]}.{more} Gaps are never filled: add the figures, or use the common part, without those years."
    raise AmbiguousError(message, "common_part", ["yes"])


def _spans(history: History) -> str:
    common = history.common_years()
    whole = f"The history covers {history.years[0]}–{history.years[-1]}"
    if len(common) == len(history.years):
        return f"{whole}."
    shared = f"{len(common)} years, {common[0]}–{common[-1]}" if common else "no year"
    return f"{whole}. The columns cover different years, and those in use share {shared}."
