"""Dates in their usual spellings."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..tables import Cell
from .words import plain

_MONTHS = [
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
_MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, None)
}
_NOISE = re.compile(
    r"[T ]\d\d?:\d\d.*$|^(FY|CY|YE) ?|[*†‡]+$|(?<=\d)(st|nd|rd|th)\b|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ",
    re.I,
)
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


def month_named(text: str) -> int | None:
    return _MONTH_OF.get(plain(text))


def read_dates(
    cells: Sequence[Cell], given: str | None, *, named: bool, past: bool
) -> dict[str, list[Date | None]]:
    """The plausible readings, by their order of day and month; one under "" if that makes no difference.

    Bare numbers count as Excel's days only in a column `named` as dates. In the `past`, '28 is 1928.
    """
    latest = datetime.date.today().year if past else 2099
    cells = _with_tax_years(cells)
    readings = {
        order: [_date(cell, order == "day-first", named, latest) for cell in cells]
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


def _merit(dates: list[Date | None]) -> tuple[int, int]:
    """The right order makes more dates valid, or spaces them more evenly: 01/02, 01/03 … are months."""
    valid = sorted(date for date in dates if date)
    strides = [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(valid)]
    return len(valid), -strides.count(0)


def _date(cell: Cell, day_first: bool, named: bool, latest: int) -> Date | None:
    parts = _from_text(cell, day_first) if isinstance(cell, str) else _from_number(cell, named)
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


def _from_text(text: str, day_first: bool) -> tuple[int, int, int] | None:
    if len(text) > 40:
        return None
    parts = re.findall(r"\d+|[^\W\d]+", re.sub("[年月日_]", " ", _NOISE.sub("", text)))
    figures = [part for part in parts if part.isdecimal()]
    words = [plain(part) for part in parts if not part.isdecimal() and part.lower() not in ("de", "of")]
    if not figures or len(words) > 1 or len(figures) + len(words) > 3:
        return None
    if words:
        return _with_word(figures, words[0])
    if len(figures) == 1:
        return _from_number(float(figures[0]), False) if _NOISE.sub("", text) == figures[0] else None
    return _from_figures(figures, day_first)


def _with_word(figures: list[str], word: str) -> tuple[int, int, int] | None:
    *rest, year = (
        sorted(figures, key=lambda figure: len(figure) == 4) if word != "q" else sorted(figures, key=len)
    )
    other = int(rest[0]) if rest else 0
    if len(year) not in (2, 4):
        return None
    if word in _MONTH_OF:
        return int(year), _MONTH_OF[word], other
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
