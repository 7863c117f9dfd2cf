"""Each sheet of a workbook, measured by its real cells and in little memory, before the parser opens it.

The parser lays out every cell from A1 to the farthest, and what a file states of its size may be stale.
"""

import io
import struct
import zipfile
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from . import binary, markup
from .extent import Extent

__all__ = ["Extent", "measure"]


def measure(content: bytes) -> list[Extent]:
    """The sheets that are not empty. What cannot be measured is left for the parser to judge."""
    extents: list[Extent] = []
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _measure_parts(archive, extents)
        else:
            binary.measure_xls(content, extents)
    except (LookupError, ValueError, OSError, OverflowError, struct.error, ExpatError, ParseError):
        pass
    return [extent for extent in extents if extent.filled]


def _measure_parts(archive: zipfile.ZipFile, extents: list[Extent]) -> None:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "content.xml" in parts:
        with archive.open(parts["content.xml"]) as stream:
            markup.measure_ods(stream, extents)
        return
    ending, reader = ("bin", binary) if "xl/workbook.bin" in parts else ("xml", markup)
    paths = markup.sheet_paths(archive.read(parts[f"xl/_rels/workbook.{ending}.rels"]))
    for sheet, relation in reader.sheets(archive.read(parts[f"xl/workbook.{ending}"])):
        if part := parts.get(paths.get(relation, "")):
            with archive.open(part) as stream:
                extents.append(reader.measure_sheet(sheet, stream))
