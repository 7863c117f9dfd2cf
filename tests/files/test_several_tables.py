"""Several files, sheets or members of a zip: which go together, and which are rivals."""

import numpy as np
import pytest

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import ReadOptions, Upload, read, sheet_names
from tests.files.writers import as_csv, text, workbook, zipped

STOCKS, BONDS = (
    np.random.default_rng(3).normal([0.08, 0.04], [0.17, 0.06], (6, 5, 2)).round(4).transpose(2, 0, 1)
)
BOTH = np.stack([STOCKS, BONDS], axis=2)


def grid(returns, name):
    return text(as_csv(returns), f"{name}.csv")


def long(returns, first=1):
    rows = [[first + s, t + 1, *returns[s, t].tolist()] for s, t in np.ndindex(returns.shape[:2])]
    return [["scenario", "period", "Stocks", "Bonds"], *rows]


def history(*names):
    figures = np.random.default_rng(len(names)).normal(0.06, 0.1, (12, len(names))).tolist()
    return [["Year", *names], *[[2000 + number, *row] for number, row in enumerate(figures)]]


def test_factors_with_no_header_are_monthly_and_named_by_their_files():
    returns = np.random.default_rng(0).normal([0.007, 0.0015], [0.045, 0.0005], (8, 120, 2))
    levels = np.insert((1 + returns).cumprod(axis=1), 0, 1, axis=1)
    yields = grid(np.full((8, 121), 0.02), "UST_10y")
    reading = read([grid(levels[..., 0], "US"), grid(levels[..., 1], "MONEY"), yields])
    assert (reading.used, reading.units, reading.frequency) == (("US", "MONEY"), "levels", "monthly")
    assert reading.left_out == {"UST_10y": "a rate or a yield"}
    np.testing.assert_allclose(reading.content.returns, returns, atol=1e-12)


@pytest.mark.parametrize(("bonds", "shape"), [(BONDS[:5], (5, 5)), (BONDS[:, :3], (6, 3))])
def test_unequal_files_are_reported_with_the_offer_of_their_common_part(bonds, shape):
    uploads = [grid(STOCKS, "Stocks"), grid(bonds, "Bonds")]
    with pytest.raises(AmbiguousError, match=f"'Bonds' has {shape[0]} scenarios of {shape[1]} periods"):
        read(uploads)
    reading = read(uploads, ReadOptions(common_part=True))
    np.testing.assert_array_equal(reading.content.returns, BOTH[: shape[0], : shape[1]])
    assert "Only the common part is used" in reading.warnings[0]


def test_files_are_matched_by_scenario_number_not_by_row():
    stocks = [[number + 1, *row] for number, row in enumerate(STOCKS)]
    bonds = [[number + 1, *row] for number, row in enumerate(BONDS) if number != 2][::-1]
    reading = read([grid(stocks, "Stocks"), grid(bonds, "Bonds")], ReadOptions(common_part=True))
    np.testing.assert_array_equal(reading.content.returns, np.delete(BOTH, 2, axis=0))


def test_each_file_may_have_its_own_units_and_numbering():
    bonds = [[number, *100 * row] for number, row in enumerate(BONDS)]
    reading = read([grid(STOCKS, "Stocks"), grid(bonds, "Bonds")])
    np.testing.assert_allclose(reading.content.returns, BOTH)
    assert "'Bonds' is read as percent, and the others as decimal." in reading.warnings


def test_assets_that_start_in_different_years_are_not_paired():
    stocks, bonds = [range(2040, 2045), *STOCKS], [range(2041, 2046), *BONDS]
    with pytest.raises(InputError, match="'Stocks' in 2040, 'Bonds' in 2041"):
        read([grid(stocks, "Stocks"), grid(bonds, "Bonds")])


def test_batches_of_scenarios_are_joined_but_one_file_twice_is_refused():
    first, second = grid(long(BOTH[:2]), "a"), grid(long(BOTH[2:], first=3), "b")
    np.testing.assert_array_equal(read([first, second]).content.returns, BOTH)
    with pytest.raises(InputError, match="'Stocks' comes twice"):
        read([first, first])


def test_notes_and_summaries_beside_one_sheet_per_asset_are_passed_over():
    sheets = {
        "Notes": [["Seed", 7]],
        "Stocks": STOCKS,
        "T-notes": BONDS,
        "Summary": [[0.08, 0.17], [0.04, 0.06]],
    }
    reading = read([workbook(sheets)])
    assert (reading.used, reading.sheet, reading.sheets) == (("Stocks", "T-notes"), None, tuple(sheets))
    np.testing.assert_array_equal(reading.content.returns, BOTH)


def test_a_fault_on_one_assets_sheet_does_not_drop_that_asset():
    bonds = [[1, *row] if number < 2 else [number + 1, *row] for number, row in enumerate(BONDS.tolist())]
    with pytest.raises(InputError, match="sheet 'Bonds', row 2 repeats"):
        read([workbook({"Stocks": STOCKS, "Bonds": bonds})])


def test_rival_sheets_are_put_to_the_user():
    upload = workbook({"Base": long(BOTH), "Stressed": long(BOTH - 0.02)})
    with pytest.raises(AmbiguousError) as question:
        read([upload])
    assert (question.value.option, question.value.choices) == ("sheet", ("Base", "Stressed"))
    reading = read([upload], ReadOptions(sheet="stressed"))
    assert reading.sheet == "Stressed"
    np.testing.assert_allclose(reading.content.returns, BOTH - 0.02)
    with pytest.raises(InputError, match="Did you mean 'Stressed'"):
        read([upload], ReadOptions(sheet="Stress"))


def test_the_sheet_with_far_most_assets_wins_over_its_sources():
    upload = workbook({"Gold": history("Gold"), "Returns by year": history("A", "B", "C", "D", "Gold")})
    assert read([upload]).sheet == "Returns by year"


def test_a_workbook_of_two_kinds_asks_for_the_kind():
    upload = workbook({"Paths": long(BOTH), "Past": history("A", "B", "C")})
    with pytest.raises(AmbiguousError, match="scenarios and history"):
        read([upload])
    assert read([upload], ReadOptions(kind="history")).sheet == "Past"


def test_a_file_of_another_kind_says_what_it_holds():
    with pytest.raises(InputError, match="holds history, not scenarios") as error:
        read([grid(history("A", "B"), "past")], ReadOptions(kind="scenarios"))
    assert error.value.place == ("kind", "history")
    with pytest.raises(InputError, match="one kind"):
        read([grid(history("A", "B"), "past"), grid(STOCKS, "Stocks")])


def test_a_zip_may_hold_folders_workbooks_and_junk():
    members = [
        grid(STOCKS, "run/Stocks"),
        workbook({"Sheet1": BONDS}, "run/Bonds.xlsx"),
        text("Made with seed 7.", "run/README.txt"),
        Upload("run/chart.png", b"\x89PNG"),
        Upload("__MACOSX/run/._Stocks.csv", b"\0\5\26\7"),
    ]
    scenarios = read([zipped(members)]).content
    assert scenarios.assets == ("Stocks", "Bonds")
    np.testing.assert_array_equal(scenarios.returns, BOTH)


def test_sheets_are_offered_even_where_nothing_can_be_read():
    assert sheet_names([workbook({"One": [["words"]], "Two": [["more"]]})]) == ("One", "Two")
    assert sheet_names([Upload("broken.xlsx", b"PK\3\4 cut short")]) == sheet_names([grid(STOCKS, "A")]) == ()


def test_clean_files_of_one_column_headed_return_are_named_by_their_files():
    rows = long(BOTH)[1:]
    uploads = [
        grid([["scenario", "period", "return"], *[[*row[:2], row[column]] for row in rows]], name)
        for column, name in ((2, "Stocks"), (3, "Bonds"))
    ]
    assert read(uploads).used == ("Stocks", "Bonds")
