"""The sheets of an xlsx, xlsb, xls or ods workbook into tables."""

import datetime
import io
import lzma
import shutil
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import TypeVar

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from ...errors import InputError
from ...sizes import MAX_VALUES
from ..options import ReadOptions, Upload
from .sheet_size import Extent, emptied, measure
from .table import Table, TableBuilder, settle_decimal

T = TypeVar("T")

# What reading a damaged zip raises. RuntimeError is for a part that claims a password or an unknown method.
ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, UnicodeError)
_CHUNK_CELLS = 200_000
# An empty cell costs as much as a full one, up to 80 bytes.
_MAX_EMPTY_CELLS = 5_000_000


class Workbook:
    """Measured when opened, so that its `size` in cells can be refused before any is parsed."""

    def __init__(self, upload: Upload, options: ReadOptions) -> None:
        self.upload = upload
        self.given_decimal = options.decimal
        extents = measure(upload.content)
        self.stretched = _stretched(upload.name, extents)
        if self.stretched and len(self.stretched) == len(extents):
            raise next(iter(self.stretched.values()))
        self.size = sum(extent.cells for extent in extents if extent.sheet not in self.stretched)
        self.errors = {extent.sheet: extent.errors for extent in extents}

    def tables(self) -> list[Table]:
        """The sheets that are not empty."""
        return self._parsed(self._tables)

    def sheet_names(self) -> list[str]:
        return self._parsed(lambda book: book.sheet_names)

    def _parsed(self, take: Callable[[CalamineWorkbook], T]) -> T:
        try:
            content = emptied(self.upload.content, self.stretched)
            try:
                return take(CalamineWorkbook.from_filelike(io.BytesIO(content)))
            except CalamineError as error:
                if isinstance(error, PasswordError) or not content.startswith(b"PK"):
                    raise
                return take(CalamineWorkbook.from_filelike(_zipped_again(content)))
        except PasswordError:
            raise InputError(
                f"{self.upload.name} is locked by a password. Save a copy without one."
            ) from None
        except BaseException as error:
            if not _is_damage(error):
                raise
            raise InputError(
                f"{self.upload.name} cannot be opened as a workbook: it may be damaged, cut short or locked. "
                "Save it again as xlsx or CSV."
            ) from None

    def _tables(self, book: CalamineWorkbook) -> list[Table]:
        tables = []
        room = MAX_VALUES
        for about in book.sheets_metadata:
            if refusal := self.stretched.get(about.name):
                unread = TableBuilder(0, 0, "point").table(self.upload.name)
                tables.append(replace(unread, sheet=about.name, name=about.name.strip(), refusal=refusal))
                continue
            sheet = book.get_sheet_by_name(about.name)
            if sheet.end is not None:
                room -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
                if room < 0:
                    raise too_many_cells(self.upload.name)
                tables.append(replace(self._table(sheet), hidden=about.visible != SheetVisibleEnum.Visible))
        return tables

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
        _put_errors(builder, self.errors.get(sheet.name, {}))
        table = builder.table(self.upload.name)
        return replace(table, sheet=sheet.name, name=sheet.name.strip(), decimal=decimal, doubt=doubt)


def too_many_cells(name: str) -> InputError:
    return InputError(
        f"With {name} the files pass the limit of {MAX_VALUES:,} values in all. Use fewer scenarios, years "
        "or assets, and clear any stray cell far from the table."
    )


def _stretched(name: str, extents: list[Extent]) -> dict[str, InputError]:
    """The sheets that are too empty to lay out, each with the refusal that it gets if it is wanted."""
    refusals = {}
    rest = sorted(extents, key=lambda extent: extent.cells - extent.filled)
    while sum(each.cells - each.filled for each in rest) > max(
        _MAX_EMPTY_CELLS, 4 * sum(each.filled for each in rest)
    ):
        emptiest = rest.pop()
        far = emptiest.far_cells()
        cells = f"a stray cell, {far[0]}, lies" if len(far) == 1 else f"stray cells, {' and '.join(far)}, lie"
        refusals[emptiest.sheet] = InputError(
            f"{name}, sheet '{emptiest.sheet}': {cells} far from the rest, which stretches the sheet to "
            f"{emptiest.cells:,} cells with {emptiest.filled:,} filled. Clear everything outside the table "
            "and save it again, or copy the table to a new workbook."
        )
    return refusals


def _zipped_again(content: bytes) -> io.BytesIO:
    """A zip states each part's time and flags twice. Unlike Excel, the parser insists that they agree."""
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in dict.fromkeys(old.namelist()):
            with old.open(name) as source, new.open(name, "w") as target:
                shutil.copyfileobj(source, target)
    copy.seek(0)
    return copy


def _is_damage(error: BaseException) -> bool:
    """A panic in the parser arrives as an exception whose class cannot be imported."""
    return isinstance(error, (CalamineError, *ZIP_DAMAGE)) or type(error).__name__ == "PanicException"


def _put_errors(builder: TableBuilder, errors: dict[tuple[int, int], str]) -> None:
    height, width = builder.numbers.shape
    if inside := [(row, column) for row, column in errors if 0 <= row < height and 0 <= column < width]:
        builder.put_texts(tuple(np.transpose(inside)), [errors[cell] for cell in inside])


def _put(builder: TableBuilder, lines: list[list], top: int, left: int) -> None:
    cells = np.array(lines, dtype=object)
    is_number = np.array([[type(cell) in (float, int) for cell in line] for line in lines], dtype=bool)
    rows, columns = np.nonzero(is_number)
    builder.numbers[rows + top, columns + left] = cells[is_number]
    is_text = ~is_number & (cells != "")
    rows, columns = np.nonzero(is_text)
    texts = [f"{cell:%Y-%m-%d}" if isinstance(cell, datetime.date) else str(cell) for cell in cells[is_text]]
    builder.put_texts((rows + top, columns + left), texts)
