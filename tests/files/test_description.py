"""A table that nothing recognises is read by pointing, and a description is checked against its file."""

import json
import os

import numpy as np
import pytest

from fixedmix.errors import InputError
from fixedmix.files import ReadOptions, Upload, inspect_files, read, read_scenarios, template
from fixedmix.files import layout as pointing
from fixedmix.files.layout import ACROSS, KINDS, ROLES, UNITS, from_dict, from_json
from tests.files.writers import as_csv, pick, read_text, text, workbook
from tests.support import ROOT

RETURNS = np.random.default_rng(2).normal([0.08, 0.04], [0.17, 0.06], (8, 2)).round(4)
ODD = "Uusi\nLuokka,Paino,Tuotto,Heil.\nA,60,7,0.16\nB,40,4,0.05\nSumma,100,5.8,0.1\n\nSuhteet\nA,1\nB,0.2,1"
PAST = as_csv([["Year", "Stocks", "Bonds"], *([2001 + at, *row] for at, row in enumerate(RETURNS.tolist()))])


def described(content, **keys):
    return read_text(content, description=keys)


def test_assumptions_in_an_unknown_language_are_read_as_described():
    with pytest.raises(InputError):
        read_text(ODD)
    means = {"A": "names", "C": {"role": "mean", "units": "percent"}, "D": "volatility"}
    tables = [
        {"kind": "assumptions", "header_row": 2, "last_row": 4, "columns": means},
        {"kind": "assumptions", "first_row": 8, "columns": {"A": "names", "B:C": "correlation"}},
    ]
    reading = described(ODD, tables=tables)
    assert inspect_files([text(ODD, "later.csv")], ReadOptions(), known=[reading.descriptions]).fitting == 0
    content = reading.content
    assert (content.means.tolist(), content.volatilities.tolist()) == ([0.07, 0.04], [0.16, 0.05])
    assert content.correlations[0, 1] == 0.2


def test_a_refused_table_is_shown_and_reaches_a_reading_by_corrections_alone():
    rows = [
        [f"r{at}", "x", 100 * b, f"K{at % 4 + 1}", a, f"polku {'ab'[at // 4]}"]
        for at, (a, b) in enumerate(RETURNS)
    ]
    uploads = [
        text(as_csv([["id", "q", "korko", "aika", "osake", "reitti"], *rows, ["ka", "", 4, "", 0.08]]))
    ]
    examined = inspect_files(uploads, ReadOptions(kind="scenarios"))
    assert examined.error and [row.role for row in examined.preview.rows[:2]] == ["header", "data"]
    [part] = examined.descriptions
    for change in (
        (5, "role", "scenario"),
        (3, "role", "period"),
        (4, "name", "Stocks"),
        (2, "units", "percent"),
    ):
        part = pointing.with_column(part, *change)
    examined = inspect_files(uploads, ReadOptions(description=(pointing.with_row(part, 8, "last"),)))
    assert (examined.reading.used, examined.preview.rows[-1].role) == (("korko", "Stocks"), "other")
    np.testing.assert_allclose(examined.reading.content.returns.reshape(8, 2), RETURNS[:, ::-1])


def test_roles_names_and_units_overrule_what_was_worked_out():
    columns = {"A": "date", "B": {"role": "asset", "name": "Gold", "units": "percent"}, "C": "inflation"}
    history = described(PAST, kind="history", header_row=1, skip_rows=[2], columns=columns).content
    assert (history.assets, history.years[0]) == (("Gold",), 2002)
    np.testing.assert_allclose(np.c_[history.returns, history.inflation], RETURNS[1:] * [0.01, 1])


def test_quarters_across_and_a_turned_table_can_be_pointed_at():
    content = as_csv([["", 2001, 2002], *([f"Q{at + 1}", *RETURNS[[at, at + 4], 0]] for at in range(4))])
    keys = {"kind": "history", "turned": True, "across": "periods", "name": "Fund", "header_row": 1}
    history = described(content, **keys, columns={"A": "date", "B:E": {"units": "decimal"}}).content
    np.testing.assert_allclose(history.returns[:, 0], (1 + RETURNS[:, 0]).reshape(2, 4).prod(axis=1) - 1)


def test_a_description_without_columns_has_them_sketched():
    np.testing.assert_array_equal(described(PAST, kind="history").content.returns, RETURNS)


def test_next_years_file_is_read_whole_and_one_whose_columns_moved_is_refused():
    descriptions = read_text(PAST).descriptions
    options = ReadOptions(description=descriptions)
    longer, moved = (
        text(PAST + "2009,0.1,0.02\n", "later.csv"),
        text(PAST.replace("Stocks,Bonds", "Bonds,Stocks")),
    )
    assert read([longer], options).content.years[-1] == 2009
    with pytest.raises(InputError, match="column B is headed 'Bonds', where the description has 'Stocks'"):
        read([moved], options)
    fitting = [inspect_files([each], ReadOptions(), known=[descriptions]).fitting for each in (longer, moved)]
    assert fitting == [0, None]


def test_figures_that_a_description_leaves_out_are_warned_of():
    reading = described(PAST, kind="history", header_row=1, last_row=7, columns={"A": "date", "B": "asset"})
    assert "not described, and so left out: column C" in reading.warnings[0]
    assert "read down to row 7, though its figures go on" in reading.warnings[1]


def test_a_description_names_its_sheet_and_leaves_other_files_to_recognition():
    rows = [[2001 + at, value] for at, value in enumerate(RETURNS[:, 0].tolist())]
    uploads = [workbook({"One": [["x"], [1]], "Two": rows}), text(PAST)]
    keys = {"file": "data.xlsx", "sheet": "two", "kind": "history", "columns": {"A": "date", "B": "asset"}}
    assert read(uploads, ReadOptions(description=keys)).used == ("Two", "Stocks", "Bonds")


def test_the_library_takes_a_description_as_a_file(tmp_path):
    (tmp_path / "draws.csv").write_text(as_csv([["Stocks", "Bonds"], *RETURNS]))
    keys = {"kind": "scenarios", "header_row": 1, "columns": {"A:B": "asset"}}
    (tmp_path / "layout.json").write_text(json.dumps(keys), encoding="utf-16")
    scenarios = read_scenarios(tmp_path / "draws.csv", description=tmp_path / "layout.json")
    np.testing.assert_array_equal(scenarios.returns[:, 0], RETURNS)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"header": 1}, "Did you mean 'header_row'"),
        ({"header_row": 0}, "counted from 1"),
        ({"header_row": "1"}, "must be a number"),
        ({"columns": {"B": "assets"}}, "Did you mean 'asset'"),
        ({"columns": {"2": "asset"}}, "'2' is no column"),
        ({"columns": {"A:ZZZZ": "asset", "B:ZZZZ": "asset"}}, "more than 500,000 columns"),
        ({"columns": {"A": "date", "F": "asset"}}, "ends at row 9 and column C"),
        ({"columns": {"B": "asset"}}, "needs its dates"),
        ({"columns": {"B": "date", "C": "asset"}}, "no row with figures and a date"),
        ({"columns": {"A": "date"}}, "no column has the role 'asset'"),
        ({"columns": {"A": "date", "B": "excess"}}, "Say which column is the risk-free one"),
    ],
)
def test_a_faulty_description_says_what_to_mend(keys, message):
    with pytest.raises(InputError, match=message):
        described(PAST, kind="history", **keys)


def test_a_file_that_is_no_description_is_refused():
    with pytest.raises(InputError, match="line 2 is not JSON"):
        from_json(b'{\n"kind": history}')
    with pytest.raises(InputError, match="must stand in braces"):
        from_dict([1])


def corrected_at_random(random, part, preview):
    column, row = random.integers(len(preview.columns)), pick(random, *preview.rows).number - 1
    return pick(
        random,
        *[lambda: pointing.with_column(part, column, "role", pick(random, *ROLES))] * 5,
        lambda: pointing.with_column(part, column, "units", pick(random, *UNITS, "")),
        lambda: pointing.with_column(
            part, column, pick(random, "name", "keep"), pick(random, "A", "USD", "")
        ),
        lambda: pointing.with_row(part, row, pick(random, "header", "first", "data", "last", "skipped")),
        lambda: pointing.with_header(part, pick(random, None, row, 10_000)),
        lambda: pointing.with_shape(
            part,
            **pick(
                random,
                {"turned": not part.turned},
                {"across": pick(random, *ACROSS)},
                {"kind": pick(random, *KINDS)},
            ),
        ),
        lambda: pointing.table_below(part),
    )()


@pytest.mark.parametrize("seed", range(int(os.environ.get("FIXEDMIX_SEEDS", 10))))
def test_any_correction_ends_in_a_reading_or_a_refusal_with_the_table_still_shown(seed):
    random = np.random.default_rng(seed)
    paths = sorted((ROOT / "tests" / "cases" / "files").glob("*.[cx]*"))
    uploads = [pick(random, *map(Upload.from_path, paths), *map(text, [ODD, PAST, template()] * 3))]
    examined = inspect_files(uploads, ReadOptions())
    for _ in range(8):
        parts = list(examined.descriptions)
        changed = corrected_at_random(random, parts[examined.shown], examined.preview)
        parts[examined.shown : examined.shown + pick(random, 1, 1, 1, 1, 1, 0)] = [changed]
        examined = inspect_files(uploads, ReadOptions(description=tuple(parts)), examined.shown)
        assert examined.preview.rows and (examined.reading is None) != (examined.error is None)
