"""Dated series into a history."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import AmbiguousError, InputError
from ...scenarios import History
from ..extract import RawSeries, Series
from ..options import ReadOptions
from ..parse.words import is_error, listed
from ..result import ImportSummary
from .cautions import history_cautions, series_cautions
from .frequency import FREQUENCY_NAMES, YearlyReturns, periods_per_year, yearly_returns
from .inflation import history_inflation
from .selection import select_columns, total_returns
from .splits import adjusted_for_splits

# What data libraries write for "no figure".
_NO_FIGURE = (-99.99, -999, -9999, -999.99)


def build_history(raws: Sequence[RawSeries], options: ReadOptions) -> ImportSummary:
    _check_apart(raws)
    selection = select_columns(list(map(_without_marks, raws)), options, periods_per_year)
    step = _step(list(selection.used), options)
    notes, warnings = _without_start(selection.used)
    used = total_returns(selection, periods_per_year(next(iter(selection.used))), notes)
    used, splits = adjusted_for_splits(used, options.split, notes)
    records = {
        each.name: yearly_returns(each, unit, options.weeks, skip_first=bool(warnings))
        for each, unit in used.items()
    }
    warnings += selection.warnings + _accepted_gaps(list(records.values()), options)
    history = _joined(records, raws[0].table.title)
    rates = history_inflation(selection.inflation, history.years, list(selection.used), selection.units)
    notes += [note for record in records.values() for note in record.notes]
    if parts := sorted({year for record in records.values() for year in record.part_years}):
        notes.append(f"Left out where a column covers only part of the year: {', '.join(map(str, parts))}.")
    warnings += [warning for record in records.values() for warning in record.warnings]
    remarked, offers = series_cautions(raws, selection, history.statistics())
    summary = ImportSummary(
        "history",
        history.with_inflation(rates),
        raws[0].layout,
        selection.units,
        selection.columns(),
        step,
        weeks=next((record.weeks for record in records.values() if record.weeks), None),
        notes=(*notes, _span(history)),
        warnings=(*(each.warning for each in splits), *remarked, *warnings, *history_cautions(history)),
        offers=(*(offer for each in splits for offer in each.offers), *offers),
    )
    return selection.inflation.told(summary)


def record_lengths(raw: RawSeries) -> list[float]:
    """The years of figures in each of one table's columns that would be used."""
    try:
        used = select_columns([_without_marks(raw)], ReadOptions(), periods_per_year).used
        return [np.isfinite(series.values).sum() / periods_per_year(series) for series in used]
    except InputError:
        return [len({date.year for date in series.periods.dates}) for series in raw.series]


def _without_marks(raw: RawSeries) -> RawSeries:
    for each in raw.series:
        each.values[np.isin(each.values, _NO_FIGURE)] = np.nan
    return raw


def _check_apart(raws: Sequence[RawSeries]) -> None:
    owners: dict[str, Series] = {}
    for each in (each for raw in raws for each in raw.series if each.role != "ignore" and not each.why):
        if (other := owners.setdefault(each.name, each)) is not each:
            places = f"{other.table.title} and in {each.table.title}"
            raise InputError(f"'{each.name}' comes twice: in {places}. Rename one, or load one file.")


def _step(used: Sequence[Series], options: ReadOptions) -> str | None:
    """The dates' own frequency, which an option may confirm but not overrule."""
    for series in used:
        if doubt := series.periods.doubt:
            raise AmbiguousError(f"{series.table.title}: {doubt}", doubt.option, doubt.choices)
    step = FREQUENCY_NAMES.get(min(12, max(map(periods_per_year, used))))
    if options.frequency not in (None, step):
        raise InputError(
            f"{used[0].table.title}: its dates make it {step or 'half-yearly'}, not {options.frequency}. "
            "Leave the frequency to the dates."
        )
    return step


def _without_start(used: dict[Series, str]) -> tuple[list[str], list[str]]:
    """A first row in which no asset moves at all marks the start; as a return it would add a false year.

    So does one in which every formula failed, for want of a row before it. Gives the notes and the warnings.
    """
    cells = [series.table.text(*series.cell(0, 0)) for series in used]
    if all(map(is_error, cells)):
        place = next(iter(used)).place(0, 0)
        return [], [f"{place}: this first row has errors ({cells[0]}) in place of figures, and is left out."]
    firsts = [(series.values[0, 0], unit) for series, unit in used.items()]
    if len(used) < 2 or not all(
        first == (unit == "gross") and unit != "cumulative" for first, unit in firsts
    ):
        return [], []
    for series in used:
        series.values[0, 0] = np.nan
    return ["The first row, in which no asset moves, is taken as the starting point and left out."], []


def _accepted_gaps(records: Sequence[YearlyReturns], options: ReadOptions) -> list[str]:
    gaps = list(dict.fromkeys(gap for record in records for gap in record.gaps))
    if not gaps:
        return []
    text = f"{gaps[0]}, the first of {len(gaps):,} gaps" if len(gaps) > 1 else gaps[0]
    if options.common_part:
        return [f"{text}. Years with a gap are left out."]
    message = f"{text}. Add the figures, or use the common part, which leaves out the years with a gap."
    raise AmbiguousError(message, "common_part", ["yes"])


def _joined(records: dict[str, YearlyReturns], title: str) -> History:
    if empty := [f"'{name}'" for name, record in records.items() if not record.returns.count()]:
        raise InputError(
            f"{title} has no whole calendar year for {listed(empty)}. "
            "Load a longer history, or choose other columns."
        )
    frame = pd.DataFrame({name: record.returns for name, record in records.items()})
    frame = frame.dropna(how="all").sort_index()
    return History(frame.index.tolist(), list(records), frame.to_numpy())


def _span(history: History) -> str:
    common = history.common_years()
    whole = f"The history covers {history.years[0]}–{history.years[-1]}"
    if len(common) == len(history.years):
        return f"{whole}."
    shared = f"{len(common)} years, {common[0]}–{common[-1]}" if common else "no year"
    return f"{whole}. The columns cover different years, and those in use share {shared}."
