"""The filled cells of the workbooks that are runs of records: xls and xlsb.

The records' numbers and fields are those of Microsoft's specifications MS-XLS and MS-XLSB.
"""

import io
from collections.abc import Iterator
from struct import unpack_from
from typing import IO

from olefile import OleFileIO

from .extent import Extent

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

_START, _END, _SHEET = 0x809, 0x0A, 0x85
_FORMULA, _NUMBERS, _BOOLEAN_OR_ERROR = 0x06, 0xBD, 0x205
_XLS_CELLS = {_FORMULA, _NUMBERS, _BOOLEAN_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}

_XLSB_ROW, _XLSB_SHEET = 0, 156
_XLSB_CELLS, _XLSB_ERRORS = range(2, 12), (3, 11)


def measure_xls(content: bytes, extents: list[Extent]) -> None:
    with OleFileIO(io.BytesIO(content)) as file:
        book = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    is_unicode = unpack_from("<H", book, 4)[0] >= 0x600  # Excel 97 and later
    for kind, record in _xls_records(book, 0):
        if kind == _SHEET:
            extents.append(Extent(_xls_name(record[6:], is_unicode)))
            _measure_xls_sheet(book, unpack_from("<I", record)[0], extents[-1])


def _xls_name(text: bytes, is_unicode: bool) -> str:
    if is_unicode and text[1] & 1:
        return text[2 : 2 + 2 * text[0]].decode("utf-16-le", "replace")
    return text[1 + is_unicode :][: text[0]].decode("latin-1")


def _xls_records(book: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that starts here, without those of the charts within it."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", book, at)
        depth += (kind == _START) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, book[at + 4 : at + 4 + size]
        at += 4 + size


def _measure_xls_sheet(book: bytes, start: int, extent: Extent) -> None:
    for kind, record in _xls_records(book, start):
        if kind not in _XLS_CELLS:
            continue
        row, column = unpack_from("<HH", record)
        for step in range((len(record) - 6) // 6 if kind == _NUMBERS else 1):
            extent.add(row, column + step)
        if kind == _BOOLEAN_OR_ERROR and record[7]:
            extent.errors[row, column] = _ERRORS.get(record[6], "#N/A")
        elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
            extent.errors[row, column] = _ERRORS.get(record[8], "#N/A")


def sheets(workbook: bytes) -> Iterator[tuple[str, str]]:
    for kind, record in _xlsb_records(workbook):
        if kind == _XLSB_SHEET:
            relation, end = _xlsb_text(record, 8)
            yield _xlsb_text(record, end)[0], relation


def measure_sheet(name: str, stream: IO[bytes]) -> Extent:
    extent, row = Extent(name), 0
    for kind, record in _xlsb_records(stream.read()):
        if kind == _XLSB_ROW:
            row = unpack_from("<I", record)[0]
        elif kind in _XLSB_CELLS:
            extent.add(row, column := unpack_from("<I", record)[0])
            if kind in _XLSB_ERRORS:
                extent.errors[row, column] = _ERRORS.get(record[8], "#N/A")
    return extent


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _xlsb_number(part, at)
        size, at = _xlsb_number(part, at)
        yield kind, part[at : at + size]
        at += size


def _xlsb_number(part: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, lowest first, and where the number ends."""
    number = 0
    for place in range(4):
        number |= (part[at + place] & 0x7F) << 7 * place
        if part[at + place] < 0x80:
            break
    return number, at + place + 1


def _xlsb_text(record: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * unpack_from("<I", record, at)[0]
    return record[at + 4 : end].decode("utf-16-le", "replace"), end
