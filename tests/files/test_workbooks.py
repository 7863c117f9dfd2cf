"""Sheets are measured by their real cells, in every format."""

import io

import pytest
import xlsxwriter
import xlwt
from python_calamine import CalamineWorkbook

from fixedmix.errors import InputError
from fixedmix.files import ReadOptions, Upload, read
from fixedmix.files.formats import workbook
from fixedmix.files.formats.sheet_size import emptied
from fixedmix.files.formats.workbook import Workbook
from tests.files.workbooks import ERROR, SHEET, WRITERS, ods, parts_of, xlsx, zipped
from tests.support import CASES

ROWS = [["Year", "Stocks", "Bonds"], [2001, 0.25, 0.04], [2002, -0.5, 0.03], [2003, 0.1, 0.05]]
CELLS = {(row, column): value for row, line in enumerate(ROWS) for column, value in enumerate(line)}


def opened(content):
    return Workbook(Upload("a.book", content), ReadOptions())


@pytest.mark.parametrize("write", WRITERS)
def test_a_sheet_is_measured_and_its_errors_keep_their_text(write):
    book = opened(write(CELLS | {(1, 1): ERROR, (40, 6): "Source: us"}))
    (table,) = book.tables()
    assert book.size == table.height * table.width == 41 * 7
    assert (table.sheet, table.line(1)[:3]) == (SHEET, ["2001", ERROR, "0.04"])


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize(
    ("far", "words"),
    [([(65_535, 255)], "a stray cell, IV65536,"), ([(0, 255), (65_535, 0)], "cells, A65536 and IV1,")],
)
def test_far_cells_are_named_before_the_parser_lays_out_the_sheet(write, far, words, monkeypatch):
    monkeypatch.setattr(workbook, "CalamineWorkbook", None)
    with pytest.raises(InputError, match=f"^a.book, sheet '{SHEET}': .*{words}"):
        opened(write(CELLS | dict.fromkeys(far, "x")))


@pytest.mark.parametrize(
    ("name", "cell"),
    [("far-cell.ods", "ALM90008"), ("far-cell.xlsx", "AW1000001"), ("stale-dimension.xlsx", "CL1000001")],
)
def test_the_stated_size_of_a_sheet_counts_for_nothing(name, cell):
    with pytest.raises(InputError, match=f"stray cell, {cell},"):
        opened((CASES / "size" / name).read_bytes())


def beside_a_stretched_sheet(form):
    far, stream = {(0, 0): "Scratch", (65_535, 255): "x"}, io.BytesIO()
    if form == "ods":
        parts, other = parts_of(ods(CELLS)), parts_of(ods(far))["content.xml"].decode()
        scratch = other[other.index("<table:table ") : other.index("</office:spreadsheet>")]
        scratch = scratch.replace(scratch.split('"')[1], "Scratch", 1).encode()
        return zipped(
            parts
            | {"content.xml": parts["content.xml"].replace(b"<table:table ", scratch + b"<table:table ")}
        )
    book = xlwt.Workbook() if form == "xls" else xlsxwriter.Workbook(stream)
    for name, cells in ("Scratch", far), (SHEET, CELLS):
        sheet = book.add_sheet(name) if form == "xls" else book.add_worksheet(name)
        for (row, column), value in cells.items():
            sheet.write(row, column, value)
    book.save(stream) if form == "xls" else book.close()
    return stream.getvalue()


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_a_far_cell_refuses_only_its_own_sheet(form):
    content = beside_a_stretched_sheet(form)
    uploads = [Upload(f"a.{form}", content)]
    reading = read(uploads)
    assert reading.content.to_frame()["Stocks"].tolist() == [0.25, -0.5, 0.1]
    assert any("'Scratch'" in each and "IV65536" in each for each in reading.warnings)
    assert not any("Scratch" in each for each in read(uploads, ReadOptions(sheet=SHEET)).warnings)
    with pytest.raises(InputError, match="IV65536"):
        read(uploads, ReadOptions(sheet="Scratch"))
    if form != "xlsx":
        parsed = CalamineWorkbook.from_filelike(io.BytesIO(emptied(content, ["Scratch"])))
        assert parsed.get_sheet_by_name("Scratch").end is None


def test_a_workbook_whose_zip_time_stamps_disagree_is_read(tmp_path):
    first, *others = xlsx(CELLS).split(b"PK\x03\x04")
    content = b"PK\x03\x04".join([first, *(part[:6] + b"\x21\x43" + part[8:] for part in others)])
    (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(Exception, match="mismatch"):
        CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    assert opened(content).tables()[0].line(2) == ["2002", "-0.5", "0.03"]
