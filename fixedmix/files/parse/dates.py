"""Labels of time in their usual spellings and languages, into dates and an ordered list of periods."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
from babel.dates import get_month_names

from ...arrays import Bools, Floats, Ints
from ...errors import AmbiguousError, InputError
from .numbers import Cell, shown
from .words import is_key, is_volume, numbered, plain, time_unit

_NOISE = re.compile(
    r"[T ]\d\d?:\d\d.*$|^(FY|CY|YE) ?|[*†‡]+$|(?<=\d)(st|nd|rd|th)\b|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ",
    re.I,
)
_SHORT_YEAR = re.compile(r"(?:FY|CY|YE) ?['’]?(\d+)", re.I)
_FILLERS = ("de", "del", "of", "г", "р", "r")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)

# Where two read a table alike, the earlier wins: "listopad" is November in Polish, October in Croatian.
_LANGUAGES = (
    "en de fr es it pt nl de_AT sv da nb fi is pl cs sk hu ro sl hr sr_Latn sr bg ru uk el tr et lv lt ca "
    "id ms af hi th ar he"
)

_PER_YEAR = {"days": 365.25, "months": 12, "quarters": 4, "years": 1}
_LETTER_UNITS = {"y": "years", "m": "months", "q": "quarters"}
_OPENING = {"start", "initial", "today", "now", "opening", "base"}


class Date(NamedTuple):
    """A month or day of 0 was not stated."""

    year: int
    month: int = 0
    day: int = 0

    def __str__(self) -> str:
        return "-".join(f"{part:02}" for part in self if part)

    @property
    def ordinal(self) -> int:
        return datetime.date(self.year, self.month or 12, self.day or 28).toordinal()


@dataclass(frozen=True)
class _Parts:
    """The groups of digits in a text that could be a date, and its one word."""

    figures: list[str]
    word: str


def read_dates(
    cells: Sequence[Cell], given: str | None, *, named: bool, past: bool
) -> dict[str, list[Date | None]]:
    """The plausible readings, by their order of day and month; one under "" if that makes no difference.

    Bare numbers count as Excel's days only in a column `named` as dates. In the `past`, '28 is 1928.
    """
    latest = datetime.date.today().year if past else 2099
    cells = _with_short_years(_with_tax_years(cells))
    cells = _with_mid_months(cells) if named else cells
    split = [_split(cell) if isinstance(cell, str) else _from_number(cell, named) for cell in cells]
    months = months_named(each.word for each in split if isinstance(each, _Parts) and each.word)
    readings = {
        order: [_date(each, order == "day-first", months, latest) for each in split]
        for order in ("month-first", "day-first")
    }
    if readings["month-first"] == readings["day-first"]:
        return {"": readings["month-first"]}
    if given:
        return {given: readings[given]}
    merits = {order: _merit(dates) for order, dates in readings.items()}
    return {order: dates for order, dates in readings.items() if merits[order] == max(merits.values())}


def _with_tax_years(cells: Sequence[Cell]) -> Sequence[Cell]:
    """2010/11, 2011/12 … are the years that end in 2011, 2012 …, and not months."""
    spans = {cell: match for cell in cells if (match := re.fullmatch(r"(\d{4})[-–/](\d\d)", str(cell)))}
    if len(spans) < 2 or any((int(match[1]) + 1) % 100 != int(match[2]) for match in spans.values()):
        return cells
    return [float(spans[cell][1]) + 1 if cell in spans else cell for cell in cells]


def _with_short_years(cells: Sequence[Cell]) -> Sequence[Cell]:
    """FY98, FY99, FY00 … are years, which begin after the longest gap and no later than next year.

    FY01 to FY30 only count the years of a projection.
    """
    found = {cell: match[1] for cell in cells if (match := _SHORT_YEAR.fullmatch(str(cell)))}
    if len(found) < 2 or any(len(digits) != 2 for digits in found.values()):
        return cells
    now, short = datetime.date.today().year, sorted({int(digits) for digits in found.values()})
    _, start = max(pairwise([short[-1], *short]), key=lambda pair: (pair[1] - pair[0]) % 100)
    first = start + (2000 if 2000 + start <= now + 1 else 1900)
    years = {cell: float(first + (int(digits) - start) % 100) for cell, digits in found.items()}
    return cells if start <= 1 and max(years.values()) > now else [years.get(cell, cell) for cell in cells]


def _with_mid_months(cells: Sequence[Cell]) -> Sequence[Cell]:
    """1871.042, 1871.125 … are the middles of January, February …"""
    months = {cell: cell % 1 * 12 for cell in cells if not isinstance(cell, str)}
    if len(months) < 12 or any(abs(month % 1 - 0.5) > 0.07 for month in months.values()):
        return cells
    return [100.0 * int(cell) + int(months[cell]) + 1 if cell in months else cell for cell in cells]


def _merit(dates: list[Date | None]) -> tuple[int, int]:
    """The right order makes more dates valid, or spaces them more evenly: 01/02, 01/03 … are months."""
    valid = sorted(date for date in dates if date)
    strides = [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(valid)]
    return len(valid), -strides.count(0)


def _date(
    parts: _Parts | tuple[int, int, int] | None, day_first: bool, months: dict[str, int], latest: int
) -> Date | None:
    if isinstance(parts, _Parts):
        parts = _with_word(parts, months) if parts.word else _from_figures(parts.figures, day_first)
    if parts is None:
        return None
    year, month, day = parts
    if year < 100:
        year += 2000 if 2000 + year <= latest else 1900
    try:
        datetime.date(year, month or 1, day or 1)
    except ValueError:
        return None
    return Date(year, month, day) if 1700 <= year <= 2300 else None


def _from_number(value: float, named: bool) -> tuple[int, int, int] | None:
    if named and 2300 < value < 150_000:
        return (_EXCEL_EPOCH + datetime.timedelta(int(value))).timetuple()[:3]
    if value < 1700:
        return None
    if not value.is_integer():
        # 1871.01 to 1871.12, in which October is 1871.1.
        month = round(value % 1 * 100, 4)
        return (int(value), int(month), 0) if named and month.is_integer() else None
    digits = str(int(value))
    if len(digits) not in (4, 6, 8) or digits[4:6] == "00":
        return None
    return int(digits[:4]), int(digits[4:6] or 0), int(digits[6:] or 0)


def _split(text: str) -> _Parts | tuple[int, int, int] | None:
    if len(text) > 40 or is_volume(text):
        return None
    # Some scripts write their vowels as marks, which are no letters to a regular expression.
    parts = re.findall(r"\d+|[^\s\d!-/:-@\[-`{-~–—’·]+", re.sub("[年月日년월일]", " ", _NOISE.sub("", text)))
    figures = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal() and part.lower() not in _FILLERS]
    if not figures or len(words) > 1 or len(figures) + len(words) > 3:
        return None
    if len(figures) == 1 and not words:
        return _from_number(float(figures[0]), False) if _NOISE.sub("", text) == figures[0] else None
    return _Parts(figures, "".join(words)) if {2, 4} & set(map(len, figures)) else None


def _with_word(parts: _Parts, months: dict[str, int]) -> tuple[int, int, int] | None:
    word = parts.word.lower()
    *rest, year = sorted(parts.figures, key=len if word == "q" else lambda figure: len(figure) == 4)
    other = int(rest[0]) if rest else 0
    if len(year) not in (2, 4):
        return None
    if parts.word in months:
        return int(year), months[parts.word], other
    if word in ("q", "m") and other:
        return int(year), other * (3 if word == "q" else 1), 0
    return None


def _from_figures(figures: list[str], day_first: bool) -> tuple[int, int, int] | None:
    values = [int(figure) for figure in figures]
    if 0 in (values[1:] if len(figures[0]) == 4 else values[:-1]):
        return None
    if len(figures[0]) == 4:
        return values[0], values[1], values[2] if len(values) == 3 else 0
    if len(figures) == 2:
        return (values[1], values[0], 0) if len(figures[1]) == 4 else None
    if len(figures[2]) not in (2, 4):
        return None
    return (values[2], values[1], values[0]) if day_first else (values[2], values[0], values[1])


def months_named(texts: Iterable[str]) -> dict[str, int]:
    """The month of each text that names one, in the one language that reads most of them."""
    words = {text: plain(text) for text in set(texts) if not is_key(text)}
    words = {text: word for text, word in words.items() if len(word) > 2}
    best: dict[str, int] = {}
    for language in _LANGUAGES.split():
        if len(best) == len(words):
            break
        names = _names("en") | _names(language)
        best = max(best, {text: names[word] for text, word in words.items() if word in names}, key=len)
    return best


@cache
def _names(language: str) -> dict[str, int]:
    """Each month's full and short names, and their first three or four letters where those are its own."""
    names = {
        plain(name): month
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")
        for month, name in get_month_names(width, context, language).items()
    }
    starts: dict[str, set[int]] = {}
    for name, month in names.items():
        for length in (3, 4):
            starts.setdefault(name[:length], set()).add(month)
    if language == "de":
        # Excel's own short form, which the locale data lacks.
        names["mrz"] = 3
    return {start: months.pop() for start, months in starts.items() if len(months) == 1} | names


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
    parts = [numbered(cell) if isinstance(cell, str) else ("", cell) for cell in cells]
    usual = Counter(plain(part[0]) for part in parts if part).most_common(1)
    word = usual[0][0] if usual else ""
    counts = [
        part[1] if part and plain(part[0]) == word else 0 if shown(cell).lower() in _OPENING else np.nan
        for cell, part in zip(cells, parts, strict=True)
    ]
    unit = _LETTER_UNITS.get(word) or time_unit(word) or ""
    return np.array(counts, dtype=np.float64), "" if unit == "date" else unit


def _ranked(times: Floats) -> tuple[Floats, Ints, Ints]:
    """The distinct times in order, where each first stands, and each cell's rank."""
    valid = np.flatnonzero(np.isfinite(times))
    distinct, first, ranks = np.unique(times[valid], return_index=True, return_inverse=True)
    steps = np.full(len(times), -1)
    steps[valid] = ranks
    return distinct, valid[first], steps
