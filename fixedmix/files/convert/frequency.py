"""How long a period is, and a dated series of any frequency into the returns of whole calendar years."""

import calendar
import datetime
import re
from dataclasses import dataclass, field
from statistics import mode

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...errors import AmbiguousError, InputError
from ...plan import PERIODS_PER_YEAR
from ...sizes import MAX_YEARS
from ..extract import Series
from ..parse import words
from ..parse.dates import Date
from .paths import check_levels, check_losses
from .units import OF_LEVELS, as_decimals

FREQUENCY_NAMES = {count: name for name, count in PERIODS_PER_YEAR.items()}
_FREQUENCY_HINTS = {1: r"annual(?!i)|yearly|jährlich", 4: r"quarterly", 12: r"monthly|monatlich|mensuel"}

# The days between two dates, by the number of periods in a year.
_DAYS = {252: (0, 4), 52: (5, 9), 12: (25, 35), 4: (80, 100), 2: (170, 195), 1: (350, 380)}
_LONGEST_HOLIDAY = 10


def infer_frequency(returns: Floats, title: str, words: str, *, is_clean: bool) -> int:
    """Periods a year for `returns` (scenarios, periods, assets). `words` are the file's name and titles."""
    periods = returns.shape[1]
    possible = [count for count in FREQUENCY_NAMES if count <= periods <= MAX_YEARS * count] or [12]
    likely = plausible_frequencies(returns)
    hints = [count for count in possible if re.search(_FREQUENCY_HINTS[count], words, re.I)]
    if len(hints) == 1 and (hints[0] in likely or not (likely or is_clean)):
        return hints[0]
    if len(possible) == 1 or (is_clean and 1 in possible):
        return possible[0]
    if len(likely) == 1:
        return likely[0]
    spans = [f"{FREQUENCY_NAMES[count]} ({periods / count:.3g} years)" for count in possible]
    limit = f", and as years they would pass the limit of {MAX_YEARS}" if 1 not in possible else ""
    raise AmbiguousError(
        f"{title} has {periods:,} periods and does not say how long each is{limit}. They could be "
        f"{' or '.join(spans)}. Choose the frequency.",
        "frequency",
        [FREQUENCY_NAMES[count] for count in possible],
    )


def plausible_frequencies(returns: Floats) -> list[int]:
    """The steps at which the returns fill whole years and look like a market's."""
    periods = returns.shape[1]
    pooled = returns[:2000].reshape(-1, returns.shape[2])
    means, spreads = pooled.mean(axis=0), pooled.std(axis=0)
    error = pooled.mean(axis=1).std() / len(pooled) ** 0.5

    def reward(count: int) -> float:
        """The mean as a share of what markets pay for such risk: about 2.8% plus 0.3 of the volatility."""
        return float(means.mean() * count / (0.028 + 0.3 * spreads.mean() * count**0.5))

    finer = [count for count in (4, 12) if periods % count == 0 and periods <= MAX_YEARS * count]
    finer = [count for count in finer if spreads.max() * count**0.5 < 0.45]
    if 12 in finer and periods > 240 and reward(12) < 1.8:
        # As quarters they would run past sixty years.
        return [12]
    is_yearly = periods <= MAX_YEARS and (means.mean() + 2 * error > 0.0125 or spreads.max() > 0.1)
    # Returns too poor for any step say nothing in favour of years.
    least = -np.inf if is_yearly and spreads.max() < 0.14 else 0.55
    return [1] * bool(is_yearly) + [count for count in finer if least < reward(count) < 1.8]


@dataclass
class YearlyReturns:
    """One asset's `returns` by year, and what there is to say of them."""

    returns: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    part_years: list[int] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    weeks: str | None = None


def periods_per_year(series: Series) -> int:
    """By the usual distance between the dates at which it has rows."""
    times = series.periods.times[series.rows[0] >= 0]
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


def yearly_returns(
    series: Series, unit: str, weeks: str | None = None, *, skip_first: bool = False
) -> YearlyReturns:
    record, per_year, is_levels = YearlyReturns(), periods_per_year(series), unit in OF_LEVELS
    values = _checked_values(series, unit)
    steps = np.flatnonzero(np.isfinite(values))
    dates = [series.periods.dates[step] for step in steps.tolist()]
    if not dates:
        return record
    _mark_errors(series, [*range(int(skip_first), steps[0]), *range(steps[-1] + 1, len(values))], record)
    if per_year == 52:
        dates = _week_ends(series, dates, weeks, record)
    elif is_levels:
        dates = _closing_dates(series, dates, per_year, record)
    slots = _slots(dates, min(per_year, 12))
    is_whole = _in_whole_periods(dates, slots, per_year, is_levels, record)
    slots, steps = slots[is_whole], steps[is_whole]
    if len(steps):
        returns = _by_slot(series, slots, steps, values[steps], per_year, is_levels)
        _mark_gaps(series, slots, steps, per_year, returns, record)
        record.returns = _by_year(returns, min(per_year, 12), record)
    return record


def _checked_values(series: Series, unit: str) -> Floats:
    for _, step in np.argwhere(series.is_text).tolist():
        cell = series.cell(0, step)
        if not words.is_missing(series.table.text(*cell)):
            raise InputError(
                f"{series.place(0, step)} ({series.periods.labels[step]}): {series.table.fault(*cell)}. "
                "Put the figure there, or leave the cell empty."
            )
    values = as_decimals(series, series.values, unit)
    if unit in OF_LEVELS:
        # A price of 0 before the first real one stands for "not yet".
        values = np.where(np.nancumsum(np.abs(values), axis=1) > 0, values, np.nan)
        check_levels(series, values)
    else:
        check_losses(series, values)
    return values[0]


def _mark_errors(series: Series, steps: list[int], record: YearlyReturns) -> None:
    """A formula that failed before the first figure is a gap, and no sign that the record starts later."""
    is_text = series.is_text[0]
    for step in (step for step in steps if is_text[step]):
        if words.is_error(text := series.table.text(*series.cell(0, step))):
            record.gaps.append(
                f"{series.place(0, step)} has the error {text} for {series.periods.labels[step]}"
            )
            return


def _week_ends(series: Series, dates: list[Date], given: str | None, record: YearlyReturns) -> list[Date]:
    """Price services date a week by its Sunday or Monday, and give it the close of the Friday after."""
    weekday = mode(datetime.date(*date).weekday() for date in dates)
    if weekday not in (calendar.SUNDAY, calendar.MONDAY) and not given:
        return dates
    said = words.plain(series.table.words(slice(0, int(series.rows[series.rows >= 0].min()))))
    is_start = series.is_quoted or re.search(r"\bweek (of|begin\w*|start\w*|commenc\w*)\b", said)
    stated = given or ("end" if re.search(r"\bweek end|\bending\b", said) else "start" if is_start else None)
    is_newest_first = series.rows[0, 0] > series.rows[0, -1]
    record.weeks = stated or ("start" if weekday == calendar.MONDAY or is_newest_first else "end")
    meaning = "start of a week, which closes on its Friday" if record.weeks == "start" else "end of a week"
    text = f"Each date, a {calendar.day_name[weekday]}, is taken as the {meaning}."
    if stated:
        record.notes.append(text)
    else:
        record.warnings.append(
            f"{text} The file does not say: if that is wrong, correct how weeks are dated."
        )
    if record.weeks == "end":
        return dates
    days = [datetime.date(*date) for date in dates]
    return [
        Date(*(day + datetime.timedelta((calendar.FRIDAY - day.weekday()) % 7)).timetuple()[:3])
        for day in days
    ]


def _closing_dates(series: Series, dates: list[Date], per_year: int, record: YearlyReturns) -> list[Date]:
    """Price services date a month's close on its 1st; a series from January 1st to January 1st means it."""
    if per_year > 12 or any(date.day != 1 for date in dates):
        return dates
    if series.is_quoted or "close" in series.heading.lower() or not dates[0].month == dates[-1].month == 1:
        record.notes.append("A level dated the 1st is taken as the close of the period that starts then.")
        return dates
    record.notes.append("A level dated the 1st is taken as the close of the period before.")
    return [Date(*datetime.date.fromordinal(date.ordinal - 1).timetuple()[:3]) for date in dates]


def _slots(dates: list[Date], per_year: int) -> Ints:
    """Each date's month, quarter or year, counted from year 0."""
    return np.array([date.year * per_year + ((date.month or 12) - 1) * per_year // 12 for date in dates])


def _in_whole_periods(
    dates: list[Date], slots: Ints, per_year: int, is_levels: bool, record: YearlyReturns
) -> Bools:
    is_whole = np.ones(len(dates), dtype=bool)
    if _ends_early(dates, per_year):
        record.notes.append(f"The figure of {dates[-1]} closes only part of a period, and is left out.")
        is_whole = slots < slots[-1] if per_year > 12 else np.arange(len(dates)) < len(dates) - 1
    if per_year > 12:
        record.notes.append(f"{'Daily' if per_year > 52 else 'Weekly'} figures are combined into months.")
        is_whole &= is_levels | (slots > slots[0]) | (dates[0].day <= 7)
    month = mode(date.month for date in dates)
    if per_year == 1 and 1 < month < 12:
        record.warnings.append(
            f"The dates fall in {calendar.month_name[month]}, so these are not calendar years. "
            "Each return takes the year of its date."
        )
    return is_whole


def _ends_early(dates: list[Date], per_year: int) -> bool:
    """Whether the last date falls before its period's end, where the others do not."""
    last = dates[-1]
    if len(dates) < 3 or not last.month:
        return False
    days_left = calendar.monthrange(last.year, last.month)[1] - last.day
    if per_year > 12:
        return days_left >= (4 if per_year > 52 else 7)
    others_end_months = min(date.day for date in dates[1:-1]) >= 25
    return last.ordinal - dates[-2].ordinal < _DAYS[per_year][0] or (others_end_months and days_left > 4)


def _by_slot(
    series: Series, slots: Ints, steps: Ints, values: Floats, per_year: int, is_levels: bool
) -> pd.Series:
    """The return of every slot from the first to the last, with NaN in the gaps."""
    every = range(slots[0], slots[-1] + 1)
    if is_levels:
        closes = pd.Series(values).groupby(slots).last().reindex(every)
        return (closes / closes.shift() - 1).iloc[1:]
    if per_year > 12:
        return pd.Series(1 + values).groupby(slots).prod().reindex(every) - 1
    if len(twice := np.flatnonzero(np.diff(slots) == 0)):
        one, other = steps[twice[0] : twice[0] + 2]
        raise InputError(
            f"{series.place(0, other)}: {series.periods.labels[one]} and {series.periods.labels[other]} "
            "are returns of one period. Keep one, or correct its date."
        )
    return pd.Series(values, index=slots).reindex(every)


def _mark_gaps(
    series: Series, slots: Ints, steps: Ints, per_year: int, returns: pd.Series, record: YearlyReturns
) -> None:
    is_gap = np.diff(series.periods.times[steps]) > _LONGEST_HOLIDAY if per_year > 12 else np.diff(slots) > 1
    labels = series.periods.labels
    for at in np.flatnonzero(is_gap):
        step, after = steps[at] + 1, steps[at + 1]
        if step < after and series.cell(0, step)[0] >= 0:
            record.gaps.append(f"{series.place(0, step)} has no figure for {labels[step]}")
        else:
            record.gaps.append(
                f"{series.table.title} has no row between {labels[step - 1]} and {labels[after]}"
            )
        if per_year > 12:
            returns[returns.index.isin(slots[at : at + 2])] = np.nan


def _by_year(returns: pd.Series, per_year: int, record: YearlyReturns) -> pd.Series:
    if per_year == 1:
        return returns
    years = (1 + returns).groupby(returns.index // per_year)
    record.part_years = [year for year, size in years.size().items() if size < per_year]
    return years.prod(min_count=per_year) - 1
