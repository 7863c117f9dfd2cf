"""Labels of time, be they dates, years or counts, into an ordered list of periods."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import AmbiguousError, InputError
from ..tables import Cell, shown
from . import words
from .dates import Date, read_dates

_PER_YEAR = {"days": 365.25, "months": 12, "quarters": 4, "years": 1}
_LETTER_UNITS = {"y": "years", "m": "months", "q": "quarters"}
_OPENING = {"start", "initial", "today", "now", "opening", "base"}


@dataclass(frozen=True, eq=False)
class Periods:
    """Rising `times` in a `unit`: "days" where there are `dates`, "" where the file states none.

    `order` is that of day and month, where it mattered, and `doubt` asks for it where it stayed open.
    """

    times: Floats
    labels: Sequence[str] = ()
    unit: str = ""
    dates: Sequence[Date] = ()
    order: str | None = None
    doubt: AmbiguousError | None = None

    def __len__(self) -> int:
        return len(self.times)

    @property
    def opening(self) -> bool | None:
        """Whether the first is numbered 0, as a starting point would be. None where they are not numbered."""
        return None if self.dates or not self.labels else bool(self.times[0] == 0)

    @property
    def in_the_past(self) -> bool:
        """Dates that begin about now and run well on belong to a projection."""
        now = datetime.date.today().year
        return bool(self.dates) and not (self.dates[0].year >= now - 10 and self.dates[-1].year > now + 1)

    @property
    def days_apart(self) -> float:
        """The usual distance between the dates, or infinity without any."""
        return float(np.median(np.diff(self.times))) if len(self.dates) > 1 else np.inf

    def label(self, step: int) -> str:
        return self.labels[step] if self.labels else str(step + 1)

    def only(self, kept: Bools) -> "Periods":
        labels, dates = list(compress(self.labels, kept)), list(compress(self.dates, kept))
        return replace(self, times=self.times[kept], labels=labels, dates=dates)

    def per_year(self, title: str) -> int | None:
        """How many make a year, if the labels say. They must be evenly spaced."""
        gaps = np.diff(self.times)
        stride = float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 1.0
        if len(uneven := np.flatnonzero(np.abs(gaps / stride - 1) > 0.3)):
            before, after = self.labels[uneven[0]], self.labels[uneven[0] + 1]
            raise InputError(
                f"{title}: the periods jump from {before} to {after}, unlike the other steps. "
                "Add the missing period, or correct its label."
            )
        if self.dates and not len(gaps):
            return None if self.dates[0].month else 1
        # Unnamed counts that rise in twelves or threes are months, and in fractions are years.
        unit = self.unit or ("years" if stride < 0.9 else "months" if stride in (3, 12) else "")
        if not unit and stride == 1:
            return None
        for count in (1, 4, 12):
            if unit and abs(_PER_YEAR[unit] / stride / count - 1) < 0.22:
                return count
        raise InputError(
            f"{title}: the periods ({self.labels[0]}, {self.labels[1]}, …) are not months, quarters or "
            "years. Export the scenarios in one of those steps."
        )


def unlabelled(count: int) -> Periods:
    return Periods(np.arange(count, dtype=np.float64))


def read_periods(
    cells: Sequence[Cell], unit: str | None, order: str | None, *, past: bool = False
) -> tuple[Periods, Ints]:
    """The periods among `cells`, and each cell's step among them, or −1. `unit` is what the heading says."""
    counts, counted_in = _counts(cells)
    readings = read_dates(cells, order, named=unit == "date", past=past)
    order, dates = next(iter(readings.items()))
    if sum(date is not None for date in dates) < max(1, 0.6 * np.isfinite(counts).sum()):
        times, first, steps = _ranked(counts)
        unit = counted_in or ("" if unit in (None, "date") else str(unit))
        return Periods(times, [shown(cells[at]) for at in first], unit), steps
    dates = _alike(dates)
    times, first, steps = _ranked(np.array([date.ordinal if date else np.nan for date in dates]))
    ordered = [date for at in first if (date := dates[at])]
    doubt = None
    if len(readings) > 1:
        message = f"The date {shown(cells[first[0]])} can be read with the day or the month first. Say which."
        doubt = AmbiguousError(message, "dates", tuple(readings))
    return Periods(times, list(map(str, ordered)), "days", ordered, order or None, doubt), steps


def _alike(dates: list[Date | None]) -> list[Date | None]:
    """A bare year among months labels a summary, and a full date among years a part year or a note."""
    usual = Counter(date.month > 0 for date in dates if date).most_common(1)[0][0]
    return [date if date and (date.month > 0) == usual else None for date in dates]


def _counts(cells: Sequence[Cell]) -> tuple[Floats, str]:
    """The number in each of 3, "Year 3" and "t=3", and the unit that their word gives."""
    parts = [words.numbered(cell) if isinstance(cell, str) else ("", cell) for cell in cells]
    usual = Counter(words.plain(part[0]) for part in parts if part).most_common(1)
    word = usual[0][0] if usual else ""
    counts = [
        part[1] if part and words.plain(part[0]) == word else 0 if shown(cell).lower() in _OPENING else np.nan
        for cell, part in zip(cells, parts, strict=True)
    ]
    unit = _LETTER_UNITS.get(word) or words.time_unit(word) or ""
    return np.array(counts, dtype=np.float64), "" if unit == "date" else unit


def _ranked(times: Floats) -> tuple[Floats, Ints, Ints]:
    """The distinct times in order, where each first stands, and each cell's rank."""
    valid = np.flatnonzero(np.isfinite(times))
    distinct, first, ranks = np.unique(times[valid], return_index=True, return_inverse=True)
    steps = np.full(len(times), -1)
    steps[valid] = ranks
    return distinct, valid[first], steps
