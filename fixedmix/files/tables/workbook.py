"""The sheets of an xlsx, xlsb, xls or ods workbook into tables."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import IO

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from ...errors import InputError
from ...sizes import MAX_VALUES
from ..options import ReadOptions, Upload
from .table import Table, TableBuilder, settle_decimal

_CHUNK_CELLS = 200_000
_EXTENT = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'[<:]c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


class Workbook:
    """Measured when opened, so that its `size` in cells can be refused before any is parsed."""

    def __init__(self, upload: Upload, options: ReadOptions) -> None:
        self.upload = upload
        self.given_decimal = options.decimal
        self.size = sum(_sheet_sizes(upload.content)) if upload.content.startswith(b"PK") else 0

    def tables(self) -> list[Table]:
        """The sheets that are not empty."""
        book = self._opened()
        tables = []
        room = MAX_VALUES
        for about in book.sheets_metadata:
            try:
                sheet = book.get_sheet_by_name(about.name)
            except CalamineError:
                raise self._damaged() from None
            if sheet.end is not None:
                room -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
                if room < 0:
                    raise too_many_cells(self.upload.name)
                tables.append(replace(self._table(sheet), hidden=about.visible != SheetVisibleEnum.Visible))
        return tables

    def sheet_names(self) -> list[str]:
        return self._opened().sheet_names

    def _opened(self) -> CalamineWorkbook:
        try:
            return CalamineWorkbook.from_filelike(io.BytesIO(self.upload.content))
        except PasswordError:
            raise InputError(
                f"{self.upload.name} is locked by a password. Save a copy without one."
            ) from None
        except CalamineError:
            raise self._damaged() from None

    def _damaged(self) -> InputError:
        return InputError(
            f"{self.upload.name} cannot be opened as a workbook: it may be damaged, cut short or locked. "
            "Save it again as xlsx or CSV."
        )

    def _table(self, sheet: CalamineSheet) -> Table:
        assert sheet.start is not None and sheet.end is not None
        sample = [
            cell for row in islice(sheet.iter_rows(), 300) for cell in row[:100] if isinstance(cell, str)
        ]
        decimal, doubt = settle_decimal(
            f"{self.upload.name}, sheet '{sheet.name}'", sample, self.given_decimal
        )
        builder = TableBuilder(sheet.end[0] + 1, sheet.end[1] + 1, decimal or "point")
        # The rows come from the top of the sheet, but each starts at the first filled column.
        lines, top = sheet.iter_rows(), 0
        while chunk := list(islice(lines, max(1, _CHUNK_CELLS // sheet.width))):
            _put(builder, chunk, top, sheet.start[1])
            top += len(chunk)
        table = builder.table(self.upload.name)
        return replace(table, sheet=sheet.name, name=sheet.name.strip(), decimal=decimal, doubt=doubt)


def too_many_cells(name: str) -> InputError:
    return InputError(
        f"With {name} the files pass the limit of {MAX_VALUES:,} values in all. Use fewer scenarios, years "
        "or assets, and clear any stray cell far from the table."
    )


def _put(builder: TableBuilder, lines: list[list], top: int, left: int) -> None:
    cells = np.array(lines, dtype=object)
    is_number = np.array([[type(cell) in (float, int) for cell in line] for line in lines], dtype=bool)
    rows, columns = np.nonzero(is_number)
    builder.numbers[rows + top, columns + left] = cells[is_number]
    is_text = ~is_number & (cells != "")
    rows, columns = np.nonzero(is_text)
    texts = [f"{cell:%Y-%m-%d}" if isinstance(cell, datetime.date) else str(cell) for cell in cells[is_text]]
    builder.put_texts((rows + top, columns + left), texts)


def _sheet_sizes(content: bytes) -> Iterator[int]:
    """The cells of each xlsx sheet from A1 to its far corner, all of which the parser would allocate."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                with archive.open(name) as stream:
                    yield _sheet_size(stream)


def _sheet_size(stream: IO[bytes]) -> int:
    piece = stream.read(1 << 22)
    stated = _EXTENT.search(piece[:4000])
    if stated and (size := _column_number(stated[1]) * int(stated[2])) < MAX_VALUES / 10:
        return size
    # The stated extent also covers cells that are only formatted, so a large one is checked.
    height = width = 0
    while piece and height * width <= MAX_VALUES:
        if cells := _FILLED_CELL.findall(piece):
            height = max(height, int(cells[-1][1]))
            width = max(width, *map(_column_number, {letters for letters, _ in cells}))
        more = stream.read(1 << 22)
        piece = more and piece[-200:] + more
    return height * width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
