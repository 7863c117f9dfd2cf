"""A sheet or a text file as a rectangle of cells, before anything is known of what it holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ...arrays import Bools, Floats, Ints
from ...errors import AmbiguousError, InputError
from ..layout import TableLayout, letters
from ..parse.numbers import Cell, decimal_mark, has_foreign_currency, has_percent_sign, numbers, shown
from ..write import unescaped

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\u200b\ufeff]")


@dataclass(frozen=True, eq=False)
class Table:
    """Arrays are shaped (rows, columns).

    `numbers` holds each figure as written, or NaN, and `percent` marks those that had a % sign. `codes` point
    into `texts`, whose first entry is empty. `widths` counts the cells on the first lines of a text file.
    `doubt` is a question about the bytes and `warning` a remark on them; both wait until the table is used.
    So does the `refusal` of a sheet that could not be laid out, and is empty here.
    """

    file: str
    numbers: Floats
    percent: Bools
    codes: NDArray[np.int32]
    texts: Sequence[str]
    name: str
    sheet: str | None = None
    hidden: bool = False
    alone: bool = True
    widths: Sequence[int] = ()
    decimal: str | None = None
    encoding: str | None = None
    doubt: AmbiguousError | None = None
    warning: str | None = None
    refusal: InputError | None = None
    turned: bool = False

    @property
    def height(self) -> int:
        return len(self.numbers)

    @property
    def width(self) -> int:
        return self.numbers.shape[1]

    @property
    def title(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"

    @property
    def choice(self) -> str:
        """What the `sheet` option calls this table."""
        return self.sheet or self.file

    @cached_property
    def is_number(self) -> Bools:
        return ~np.isnan(self.numbers)

    @cached_property
    def is_text(self) -> Bools:
        return (self.codes > 0) & ~self.is_number

    @cached_property
    def is_filled(self) -> Bools:
        return self.is_number | self.is_text

    @cached_property
    def count(self) -> int:
        return int(self.is_number.sum())

    @cached_property
    def transposed(self) -> "Table":
        """Rows for columns. Places are still named as they are in the file."""
        arrays = {name: getattr(self, name).T for name in ("numbers", "percent", "codes")}
        return replace(self, **arrays, widths=(), turned=not self.turned)

    def between(self, left: int, right: int) -> "Table":
        """The same table with only these columns filled."""
        is_kept = (np.arange(self.width) >= left) & (np.arange(self.width) < right)
        return replace(self, numbers=np.where(is_kept, self.numbers, np.nan), codes=self.codes * is_kept)

    def text(self, row: int, column: int) -> str:
        if self.codes[row, column] or not self.is_number[row, column]:
            return self.texts[self.codes[row, column]]
        return shown(self.numbers[row, column]) + "%" * bool(self.percent[row, column])

    def line(self, row: int) -> list[str]:
        return [self.text(row, column) for column in range(self.width)]

    def has_figures(self, rows: ArrayLike, columns: Sequence[int] | slice = slice(None)) -> Bools:
        """Whether each of the rows has a figure in any of the columns."""
        return np.any(self.is_number[:, columns], axis=1)[np.asarray(rows)]

    def heading(self, part: TableLayout, column: int) -> str:
        """The column's cell in the header row, unless that is only a placeholder."""
        text = "" if part.header_row is None else self.text(part.header_row, column)
        return "" if re.fullmatch(r"\W*|Unnamed: \d+", text) else text

    def lines(self, rows: slice) -> list[list[str]]:
        """The cells of text in each of the first of these rows that have any."""
        worded = np.arange(self.height)[rows][self.is_text[rows].any(axis=1)][:60]
        return [[self.texts[code] for code in self.codes[row][self.is_text[row]][:60]] for row in worded]

    def take(self, rows: Ints) -> "Table":
        """Only these rows, to look at. Their places are no longer the file's."""
        return replace(self, **{name: getattr(self, name)[rows] for name in ("numbers", "percent", "codes")})

    def words(self, rows: slice) -> str:
        """All the text in these rows, cell by cell."""
        return " | ".join(self.texts[code] for code in self.codes[rows][self.is_text[rows]][:500])

    def distinct(self, rows: ArrayLike, columns: ArrayLike) -> tuple[Ints, list[Cell]]:
        """The different cells along a row or column, in order of appearance, and which one each cell is."""
        at = np.asarray(rows), np.asarray(columns)
        is_number = self.is_number[at]
        number_index, figures = pd.factorize(self.numbers[at])
        if is_number.all():
            return number_index, figures.tolist()
        index, keys = pd.factorize(np.where(is_number, number_index, -1 - self.codes[at]))
        return index, [float(figures[key]) if key >= 0 else self.texts[-1 - key] for key in keys.tolist()]

    @property
    def passed_over(self) -> str:
        """The warning about a sheet with a `refusal`, when others are read."""
        return f"One sheet is not read. If it is needed, mend it: {self.refusal}"

    def row_name(self, row: int) -> str:
        return f"column {letters(row)}" if self.turned else f"row {row + 1}"

    def column_name(self, column: int) -> str:
        return f"row {column + 1}" if self.turned else f"column {letters(column)}"

    def place(self, row: int, column: int) -> str:
        parts = [self.row_name(row), self.column_name(column)]
        return ", ".join([self.title, *(reversed(parts) if self.turned else parts)])

    def fault(self, row: int, column: int) -> str:
        """Why a cell is no number."""
        if text := self.text(row, column):
            return f"'{text[:40]}' is not a number"
        return "the cell is empty"


class TableBuilder:
    """Fills a table a piece at a time, so that only one piece is ever held as Python objects."""

    def __init__(self, height: int, width: int, decimal: str) -> None:
        self.decimal = decimal
        self.numbers = np.full((height, width), np.nan, order="F")
        self.percent = np.zeros((height, width), dtype=bool, order="F")
        self.codes = np.zeros((height, width), dtype=np.int32, order="F")
        self._code_of = {"": 0}

    def put_texts(self, at: tuple, texts: ArrayLike, *, keep_spelling: bool = False) -> None:
        """Cells that came as text. With `keep_spelling`, a heading such as 007 stays as it was typed.

        So does an amount in euros or the like, whose currency may matter.
        """
        index, distinct = pd.factorize(np.asarray(texts, dtype=object))
        cells = list(map(str, distinct.tolist()))
        # A missing cell has the index −1, so each array ends with an entry for it.
        figures = np.append(numbers(cells, self.decimal), np.nan)
        self.numbers[at] = figures[index]
        if has_percent_sign(joined := " ".join(cells)):
            is_signed = np.array([*["%" in cell or "％" in cell for cell in cells], False])
            self.percent[at] = (is_signed & ~np.isnan(figures))[index]
        codes = np.zeros(len(figures), dtype=np.int32)
        is_spelt = np.isnan(figures[:-1]) | keep_spelling
        if has_foreign_currency(joined):
            is_spelt |= np.array([has_foreign_currency(cell) for cell in cells])
        for position in np.flatnonzero(is_spelt):
            codes[position] = self._code_of.setdefault(_tidy(cells[position]), len(self._code_of))
        if codes.any():
            self.codes[at] = codes[index]

    def table(self, file: str, height: int | None = None) -> Table:
        arrays = self.numbers[:height], self.percent[:height], self.codes[:height]
        return Table(file, *arrays, list(self._code_of), stem(file))


def settle_decimal(
    title: str, texts: Sequence[str], given: str | None
) -> tuple[str | None, AmbiguousError | None]:
    """The decimal mark, or None if no text needs one, and the question to ask if the texts allow both."""
    mark, doubtful = decimal_mark(texts)
    if given or mark or not doubtful:
        return given or mark, None
    message = (
        f"{title}: the mark in '{doubtful}' could be a decimal mark or could group thousands, and no other "
        "figure settles it. Say whether the decimal mark is a point or a comma."
    )
    return None, AmbiguousError(message, "decimal", ("point", "comma"))


def stem(file: str) -> str:
    """The name without its folder and its ending. The 5 of "Bonds 2.5" is no ending."""
    path = PurePosixPath(file)
    return _tidy(path.stem if path.suffix[1:].isalpha() else path.name)


def _tidy(text: str) -> str:
    return unescaped(" ".join(_INVISIBLE.sub("", text).split()))
