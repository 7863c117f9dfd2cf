"""Each sheet of a workbook, measured by its real cells and in little memory, before the parser opens it.

The parser lays out every cell from A1 to the farthest, and what a file states of its size may be stale.
xlsx and ods are XML. xls and xlsb are runs of records, as in Microsoft's specifications MS-XLS and MS-XLSB.
"""

import html
import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from struct import unpack_from
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from olefile import OleFileIO

from ..layout import letters

Position = tuple[int, int]

_PIECE_BYTES = 1 << 22
_MAX_ODS_COLUMNS = 1 << 14
# Nearly every program writes a cell with its reference first, and those are found several times faster.
_FILLED = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,10})"[^<>]*(?<!/)>(?!</c>)')
_ERROR_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,10})"[^<>]* t="e"[^<>]*>(?:<f[^<>]*>[^<]*(?:</f>)?)?<v>([^<]*)'
)
_UNUSUAL = re.compile(rb'<c(?! r="[A-Z]{1,3}\d{1,10}")[\s>/]')
_ODS_TABLE = re.compile(
    rb"""(<table:table\s[^>]*?table:name=(["'])([^<>]*?)\2[^>]*(?<!/)>).*?</table:table>""", re.DOTALL
)
_REFERENCE = re.compile(r"([A-Z]{1,7})(\d{1,10})")

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

_START, _END, _SHEET = 0x809, 0x0A, 0x85
_FORMULA, _NUMBERS, _BOOLEAN_OR_ERROR = 0x06, 0xBD, 0x205
_XLS_CELLS = {_FORMULA, _NUMBERS, _BOOLEAN_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}

_XLSB_ROW, _XLSB_SHEET = 0, 156
_XLSB_CELLS, _XLSB_ERRORS = range(2, 12), (3, 11)


@dataclass
class Extent:
    """Rows and columns count from 0. `rows` and `columns` are the numbers of those that hold anything."""

    sheet: str
    filled: int = 0
    rows: int = 0
    columns: set[int] = field(default_factory=set)
    lowest: Position = (-1, -1)
    rightmost: Position = (-1, -1)
    errors: dict[Position, str] = field(default_factory=dict)
    """Cells such as #DIV/0!, which the parser gives as empty."""

    def add(self, row: int, column: int, count: int = 1) -> None:
        self.filled += count
        if row > self.lowest[0]:
            self.rows += 1
            self.lowest = row, column
        if column not in self.columns:
            self.columns.add(column)
            if column > self.rightmost[1]:
                self.rightmost = row, column

    @property
    def cells(self) -> int:
        """From A1 to the far corner, all of which the parser lays out."""
        return (self.lowest[0] + 1) * (self.rightmost[1] + 1)

    def far_cells(self) -> list[str]:
        """The one or two cells that stretch the sheet most beyond its rows and columns in use."""
        down, across = (self.lowest[0] + 1) / self.rows, (self.rightmost[1] + 1) / len(self.columns)
        enough = min(max(down, across), 3)
        far = [cell for cell, ratio in ((self.lowest, down), (self.rightmost, across)) if ratio >= enough]
        return [f"{letters(column)}{row + 1}" for row, column in dict.fromkeys(far)]


def measure(content: bytes) -> list[Extent]:
    """The sheets that are not empty. What cannot be measured is left for the parser to judge."""
    extents: list[Extent] = []
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _measure_parts(archive, extents)
        else:
            _measure_xls(content, extents)
    except (
        LookupError,
        ValueError,
        OSError,
        OverflowError,
        struct.error,
        expat.ExpatError,
        ElementTree.ParseError,
    ):
        pass
    return [extent for extent in extents if extent.filled]


def emptied(content: bytes, sheets: Collection[str]) -> bytes:
    """The workbook with nothing on these sheets, where the parser would lay them all out as it opens it."""
    if not sheets:
        return content
    if not content.startswith(b"PK"):
        return _emptied_xls(content, sheets)
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        parts = {name.lower(): name for name in old.namelist()}
        if "content.xml" not in parts:
            return content
        with zipfile.ZipFile(copy, "w") as new:
            for name in parts.keys() & {"mimetype", "meta-inf/manifest.xml"}:
                new.writestr(parts[name], old.read(parts[name]))
            new.writestr("content.xml", _emptied_ods(old.read(parts["content.xml"]), sheets))
    return copy.getvalue()


def _emptied_ods(markup: bytes, sheets: Collection[str]) -> bytes:
    def table(match: re.Match[bytes]) -> bytes:
        name = html.unescape(match[3].decode(errors="replace"))
        return match[1] + b"</table:table>" if name in sheets else match[0]

    return _ODS_TABLE.sub(table, markup)


def _emptied_xls(content: bytes, sheets: Collection[str]) -> bytes:
    """Each sheet is ended just after its start, so that all else stays in its place."""
    copy = io.BytesIO(content)
    with OleFileIO(copy, write_mode=True) as file:
        stream = "Workbook" if file.exists("Workbook") else "Book"
        book = bytearray(file.openstream(stream).read())
        for name, start in list(_xls_sheets(bytes(book))):
            if name in sheets:
                struct.pack_into("<H", book, start + 4 + unpack_from("<H", book, start + 2)[0], _END)
        file.write_stream(stream, bytes(book))
        return copy.getvalue()


def _measure_parts(archive: zipfile.ZipFile, extents: list[Extent]) -> None:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "content.xml" in parts:
        with archive.open(parts["content.xml"]) as stream:
            _measure_ods(stream, extents)
        return
    is_binary = "xl/workbook.bin" in parts
    ending, sheets = ("bin", _xlsb_sheets) if is_binary else ("xml", _xlsx_sheets)
    measure_sheet = _measure_xlsb_sheet if is_binary else _measure_xlsx_sheet
    paths = _sheet_paths(archive.read(parts[f"xl/_rels/workbook.{ending}.rels"]))
    for sheet, relation in sheets(archive.read(parts[f"xl/workbook.{ending}"])):
        if part := parts.get(paths.get(relation, "")):
            with archive.open(part) as stream:
                extents.append(measure_sheet(sheet, stream))


def _sheet_paths(relations: bytes) -> dict[str, str]:
    """Each part of an xlsx or xlsb, by the id that the workbook knows it by."""
    return {
        each.get("Id", ""): posixpath.normpath(posixpath.join("/xl", each.get("Target", "")))[1:].lower()
        for each in ElementTree.fromstring(relations)
    }


def _xlsx_sheets(workbook: bytes) -> Iterator[tuple[str, str]]:
    for sheet in ElementTree.fromstring(workbook).iterfind("{*}sheets/{*}sheet"):
        relation = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        yield sheet.get("name", ""), relation


def _measure_xlsx_sheet(name: str, stream: IO[bytes]) -> Extent:
    if extent := _measure_usual(name, stream):
        return extent
    stream.seek(0)
    cells = _XlsxCells(Extent(name))
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = cells.start, cells.text
    parser.ParseFile(stream)
    return cells.extent


def _measure_usual(name: str, stream: IO[bytes]) -> Extent | None:
    extent = Extent(name)
    for piece in _whole_rows(stream):
        if _UNUSUAL.search(piece) or b":sheetData" in piece:
            return None
        for column, row in _FILLED.findall(piece):
            extent.add(int(row) - 1, _column(column))
        for column, row, error in _ERROR_CELL.findall(piece) if b' t="e"' in piece else ():
            extent.errors[int(row) - 1, _column(column)] = error.decode(errors="replace")
    return extent


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while more := stream.read(_PIECE_BYTES):
        rows, _, last = more.rpartition(b"</row>")
        yield rest + (rows or last)
        rest = last if rows else b""
    yield rest


@lru_cache(1 << 14)
def _column(name: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(name))) - 1


class _XlsxCells:
    """A row or a cell without a reference follows the one before it."""

    def __init__(self, extent: Extent) -> None:
        self.extent = extent
        self.row = self.column = -1
        self.is_error = self.in_value = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.in_value = tag == "v"
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif tag == "c":
            self.column += 1
            self.is_error = attributes.get("t") == "e"
            if reference := _REFERENCE.fullmatch(attributes.get("r", "").upper()):
                self.row, self.column = int(reference[2]) - 1, _column(reference[1].encode())
        elif tag in ("v", "is"):
            self.extent.add(self.row, self.column)

    def text(self, text: str) -> None:
        if self.is_error and self.in_value:
            self.extent.errors.setdefault((self.row, self.column), text)


def _measure_ods(stream: IO[bytes], extents: list[Extent]) -> None:
    cells = _OdsCells(extents)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = cells.start, cells.text
    parser.ParseFile(stream)


class _OdsCells:
    """Rows and cells have no references, but each may stand for many alike."""

    def __init__(self, extents: list[Extent]) -> None:
        self.extents = extents
        self.rows = self.columns = range(0)
        self.is_error = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.columns = _next(self.columns, attributes.get("table:number-columns-repeated"))
            self.is_error = attributes.get("calcext:value-type") == "error"
            if "office:value-type" in attributes and self.rows and self.columns:
                self._fill(self.extents[-1])
        elif tag == "table:table-row":
            self.rows = _next(self.rows, attributes.get("table:number-rows-repeated"))
            self.columns = range(0)
        elif tag == "table:table":
            self.extents.append(Extent(attributes.get("table:name", "")))
            self.rows = range(0)

    def _fill(self, extent: Extent) -> None:
        if self.rows[-1] > extent.lowest[0]:
            extent.rows += len(self.rows) - 1
        extent.add(self.rows[-1], self.columns[-1], len(self.rows) * len(self.columns))
        if len(self.columns) > 1:
            extent.columns.update(self.columns[:_MAX_ODS_COLUMNS])

    def text(self, text: str) -> None:
        if self.is_error and text.strip():
            self.is_error = False
            for row in self.rows[:1000]:
                self.extents[-1].errors.update({(row, column): text for column in self.columns[:1000]})


def _next(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + int(repeats or 1))


def _measure_xls(content: bytes, extents: list[Extent]) -> None:
    with OleFileIO(io.BytesIO(content)) as file:
        book = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    for name, start in _xls_sheets(book):
        extents.append(Extent(name))
        _measure_xls_sheet(book, start, extents[-1])


def _xls_sheets(book: bytes) -> Iterator[tuple[str, int]]:
    """Each one's name, and where it starts."""
    is_unicode = unpack_from("<H", book, 4)[0] >= 0x600  # Excel 97 and later
    for kind, record in _xls_records(book, 0):
        if kind == _SHEET:
            yield _xls_name(record[6:], is_unicode), unpack_from("<I", record)[0]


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


def _xlsb_sheets(workbook: bytes) -> Iterator[tuple[str, str]]:
    for kind, record in _xlsb_records(workbook):
        if kind == _XLSB_SHEET:
            relation, end = _xlsb_text(record, 8)
            yield _xlsb_text(record, end)[0], relation


def _measure_xlsb_sheet(name: str, stream: IO[bytes]) -> Extent:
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
