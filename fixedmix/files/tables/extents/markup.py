"""The filled cells of the workbooks that are XML: xlsx and ods."""

import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from .extent import Extent

_PIECE_BYTES = 1 << 22
_MAX_ODS_COLUMNS = 1 << 14
# Nearly every program writes a cell with its reference first, and those are found several times faster.
_FILLED = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,10})"[^<>]*(?<!/)>(?!</c>)')
_ERROR = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,10})"[^<>]* t="e"[^<>]*>(?:<f[^<>]*>[^<]*(?:</f>)?)?<v>([^<]*)'
)
_UNUSUAL = re.compile(rb'<c(?! r="[A-Z]{1,3}\d{1,10}")[\s>/]')
_REFERENCE = re.compile(r"([A-Z]{1,7})(\d{1,10})")


def sheet_paths(relations: bytes) -> dict[str, str]:
    """Each part of an xlsx or xlsb, by the id that the workbook knows it by."""
    return {
        each.get("Id", ""): posixpath.normpath(posixpath.join("/xl", each.get("Target", "")))[1:].lower()
        for each in ElementTree.fromstring(relations)
    }


def sheets(workbook: bytes) -> Iterator[tuple[str, str]]:
    for sheet in ElementTree.fromstring(workbook).iterfind("{*}sheets/{*}sheet"):
        relation = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        yield sheet.get("name", ""), relation


def measure_sheet(name: str, stream: IO[bytes]) -> Extent:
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
        for letters, row in _FILLED.findall(piece):
            extent.add(int(row) - 1, _column(letters))
        for letters, row, error in _ERROR.findall(piece) if b' t="e"' in piece else ():
            extent.errors[int(row) - 1, _column(letters)] = error.decode(errors="replace")
    return extent


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while more := stream.read(_PIECE_BYTES):
        rows, _, last = more.rpartition(b"</row>")
        yield rest + (rows or last)
        rest = last if rows else b""
    yield rest


@lru_cache(1 << 14)
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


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


def measure_ods(stream: IO[bytes], extents: list[Extent]) -> None:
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
