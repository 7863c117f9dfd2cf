"""Sheets are measured by their real cells, in every format."""

import pytest
from python_calamine import CalamineWorkbook

from fixedmix.errors import InputError
from fixedmix.files import ReadOptions, Upload
from fixedmix.files.formats import workbook
from fixedmix.files.formats.workbook import Workbook
from tests.files.workbooks import ERROR, SHEET, WRITERS, xlsx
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


def test_a_workbook_whose_zip_time_stamps_disagree_is_read(tmp_path):
    first, *others = xlsx(CELLS).split(b"PK\x03\x04")
    content = b"PK\x03\x04".join([first, *(part[:6] + b"\x21\x43" + part[8:] for part in others)])
    (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(Exception, match="mismatch"):
        CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    assert opened(content).tables()[0].line(2) == ["2002", "-0.5", "0.03"]
