"""Encodings, containers and size limits; typed numbers; and the CSV that the product writes."""

import gzip
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import (
    ReadOptions,
    Upload,
    csv_text,
    formats,
    has_percent_sign,
    parse_number,
    read,
    template,
)
from fixedmix.sizes import MAX_FILE_BYTES
from tests.files.writers import text, workbook, zipped


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_western_name_is_read_in_any_encoding(encoding):
    upload = text(template().replace("Stocks", "Équités € – Zürich"), encoding=encoding)
    assert read([upload]).used[-1] == "Équités € – Zürich"


@pytest.mark.parametrize(
    ("name", "encoding"), [("Акции", "cp1251"), ("国内株式", "cp932"), ("Marché émergent", "mac_roman")]
)
def test_another_code_page_is_asked_for_with_examples(name, encoding):
    upload = text(template().replace("Stocks", name), encoding=encoding)
    with pytest.raises(AmbiguousError, match=f"{encoding} gives '{name}'"):
        read([upload])
    assert read([upload], ReadOptions(encoding=encoding)).used[-1] == name


@pytest.mark.parametrize(
    "upload",
    [text(template(), "export.xls"), Upload("a.csv.gz", gzip.compress(template().encode()))],
    ids=lambda each: getattr(each, "name", each),
)
def test_a_file_is_known_by_its_bytes(upload):
    assert read([upload]).used == ("Cash", "Bonds", "Stocks")


@pytest.mark.parametrize(
    ("upload", "message"),
    [
        (Upload("a.pdf", b"%PDF-1.7 ..."), "is not a table"),
        (text('{"years": 20}', "plan.json"), "is not a table"),
        (Upload("a.xlsx", workbook({"A": [[1]]}).content[:900]), "damaged or cut short"),
        (Upload("a.xls", b"\xd0\xcf\x11\xe0" + bytes(600)), "cannot be opened as a workbook"),
        (workbook({"A": []}), "is empty"),
        (zipped([Upload("a.png", b"\x89PNG")]), "holds no table"),
    ],
    ids=lambda each: getattr(each, "name", each),
)
def test_what_is_no_table_is_refused(upload, message):
    with pytest.raises(InputError, match=message):
        read([upload])


def test_cells_shown_as_percent_hold_decimals_whatever_the_heading_says():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row("C3", ["Year", "Stocks (%)"])
        sheet.write_column("C4", [2001, 2002, 2003])
        sheet.write_column("D4", [0.12, -0.05, 0.2], book.add_format({"num_format": "0.0%"}))
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    assert read([Upload("a.xlsx", stream.getvalue())]).content.returns[:, 0].tolist() == [0.12, -0.05, 0.2]


def test_a_file_over_the_limit_is_refused_packed_or_not():
    content = bytes(MAX_FILE_BYTES + 1)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.csv", content)
    for upload in Upload("a.csv", content), Upload("a.zip", stream.getvalue()):
        with pytest.raises(InputError, match="limit is 100 MB"):
            read([upload])


def test_values_are_counted_over_all_files_before_any_is_parsed(monkeypatch):
    monkeypatch.setattr(formats, "MAX_VALUES", 100)
    monkeypatch.setattr(formats.delimited.TextFile, "tables", lambda self: pytest.fail("parsed"))
    with pytest.raises(InputError, match=r"data\.zip.*50,000,000"):
        read([zipped([text(template(), "a.csv"), text(template(), "b.csv")])])


def test_a_stray_cell_in_a_sheets_far_corner_is_refused_before_the_sheet_is_loaded():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="stray cell"):
        read([Upload("a.xlsx", stream.getvalue())])


TYPED = {
    "28": 28, " 28 % ": 28, "0,25": 0.25, ".5": 0.5, "1,000,000": 1e6, "1.000.000": 1e6, "$45 000": 45_000,
    "$45,000": 45_000, "45.000 €": 45_000, "1.234,5": 1234.5, "1'234.5": 1234.5, "12,34,567": 1_234_567,
    "(1.2)": -1.2, "(1,2%)": -1.2, "−3": -3, "3-": -3, "-$5": -5, "1e6": 1e6, "1,250": 1.25, "0,250": 0.25,
}  # fmt: skip


@pytest.mark.parametrize(("typed", "value"), TYPED.items())
def test_a_typed_number(typed, value):
    assert parse_number(typed) == value
    assert has_percent_sign(typed) == ("%" in typed)


def test_in_money_a_lone_mark_before_three_digits_groups_thousands():
    assert [parse_number(typed, money=True) for typed in ("45,000", "45.000", "45,5")] == [
        45_000,
        45_000,
        45.5,
    ]


@pytest.mark.parametrize(
    "typed", ["", "abc", "nan", "inf", "1e999", "1,2,3", "1.2.3", "1 2", "--1", "1_000", "2%5", "5%%"]
)
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(InputError, match="is not a number"):
        parse_number(typed)


def test_no_formula_runs_from_a_name_and_numbers_stay_numbers():
    frame = pd.DataFrame({"=1+1": [-0.5, np.nan], "b": ["@x", "plain"]}, pd.Index(["+a", "-b"], name="asset"))
    assert csv_text(frame) == "asset,'=1+1,b\n'+a,-0.5,'@x\n'-b,,plain\n"


def test_options_survive_json():
    options = ReadOptions(units="percent", columns=["B", "A"]).answered("common_part", "yes")
    assert ReadOptions.from_dict(json.loads(json.dumps(options.to_dict()))) == options
    assert options.common_part is True
