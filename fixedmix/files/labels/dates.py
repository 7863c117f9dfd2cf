"""Dates in their usual spellings."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..tables import Cell
from .months import months_named
from .words import is_volume

_NOISE = re.compile(
    r"[T ]\d\d?:\d\d.*$|^(FY|CY|YE) ?|[*†‡]+$|(?<=\d)(st|nd|rd|th)\b|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ",
    re.I,
)
_SHORT_YEAR = re.compile(r"(?:FY|CY|YE) ?['’]?(\d+)", re.I)
_FILLERS = ("de", "del", "of", "г", "р", "r")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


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
