"""A sheet, given as {(row, column): value}, in each of the four formats. The text "#DIV/0!" is an error."""

import io
import re
import struct
import zipfile

import xlsxwriter
import xlwt
from xlsxwriter.utility import xl_rowcol_to_cell

ERROR = "#DIV/0!"
SHEET = "Märkte"


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(cells):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet(SHEET)
        for cell, value in cells.items():
            if value == ERROR:
                sheet.write_formula(xl_rowcol_to_cell(*cell), "=1/0", None, ERROR)
            else:
                sheet.write(*cell, value)
    return stream.getvalue()


def unusual_xlsx(cells):
    """With prefixed tags, and no reference on a cell that follows another, as some libraries write it."""
    parts = parts_of(xlsx(cells))
    sheet = re.sub(rb'<c r="[BC]\d+"', b"<c", parts["xl/worksheets/sheet1.xml"])
    sheet = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", sheet).replace(b"xmlns=", b"xmlns:x=")
    return zipped(parts | {"xl/worksheets/sheet1.xml": sheet})


def xls(cells):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet(SHEET)
    for (row, column), value in cells.items():
        if value == ERROR:
            sheet.row(row).set_cell_error(column, ERROR)
        else:
            sheet.write(row, column, value)
    book.save(stream)
    return stream.getvalue()


def ods(cells):
    def gap(kind, what, count):
        return f'<table:table-{kind} table:number-{what}-repeated="{count}"/>' if count else ""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        error = ' office:string-value="" calcext:value-type="error"' * (value == ERROR)
        return (
            f'<table:table-cell office:value-type="string"{error}><text:p>{value}</text:p></table:table-cell>'
        )

    xml, (last_row, last_column) = "<table:table-row>", (0, -1)
    for (row, column), value in sorted(cells.items()):
        if row > last_row:
            rows = gap("row", "rows", row - last_row - 1).replace(
                "/>", "><table:table-cell/></table:table-row>"
            )
            xml += f"</table:table-row>{rows}<table:table-row>"
            last_column = -1
        xml += gap("cell", "columns", column - last_column - 1) + cell(value)
        last_row, last_column = row, column
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    content = (
        f"<office:document-content {names}><office:body><office:spreadsheet>"
        f'<table:table table:name="{SHEET}">'
        f"{xml}</table:table-row></table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xlsb(cells):
    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128]))
            + bytes([len(body)])
            + body
        )

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(148, bytes(16)) + record(145)
    for (row, column), value in sorted(cells.items()):
        kind, body = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        kind, body = (3, b"\x07") if value == ERROR else (kind, body)
        sheet += record(0, struct.pack("<I", row) + bytes(13)) + record(
            kind, struct.pack("<II", column, 0) + body
        )
    book = record(156, bytes(8) + text("rId1") + text(SHEET)) + record(144) + record(157)
    relations = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    root = parts_of(xlsx({}))["_rels/.rels"].replace(b"workbook.xml", b"workbook.bin")
    return zipped(
        {
            "_rels/.rels": root,
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": relations,
            "xl/worksheets/sheet1.bin": sheet + record(146),
        }
    )


WRITERS = (xlsx, unusual_xlsx, xls, ods, xlsb)
