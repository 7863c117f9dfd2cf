"""Scenario files that could be misread, and faulty ones, whose messages give the place."""

import numpy as np
import pandas as pd
import pytest

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import ReadOptions, read, read_scenarios, template
from tests.files.writers import as_csv, read_text, text, workbook

RETURNS = np.random.default_rng(1).normal([0.03, 0.08], [0.01, 0.17], (5, 4, 2)).round(4)
KEYS = {"scenario": np.repeat([1, 2, 3, 4, 5], 4), "period": np.tile([1, 2, 3, 4], 5)}
STOCKS = RETURNS[..., 1]
CELL = str(RETURNS[1, 1, 1])


def frame(figures=RETURNS, **columns):
    return pd.DataFrame(KEYS | {"Cash": figures[..., 0].ravel(), "Stocks": figures[..., 1].ravel()} | columns)


def saved(table, **how):
    return table.to_csv(**{"index": False} | how)


def with_start(value, table=None):
    table = frame() if table is None else table
    return saved(pd.concat([table[table.period == 1].assign(period=0, Cash=value, Stocks=value), table]))


CLEAN = saved(frame())
LINES = CLEAN.splitlines(keepends=True)
LEVELS = (1 + RETURNS).cumprod(axis=1)
SAME_RETURNS = {
    "row numbers": saved(frame(), index=True),
    "counted from 0": saved(frame(scenario=KEYS["scenario"] - 1, period=KEYS["period"] - 1)),
    "periods counted on": saved(frame(period=np.arange(20) + 1)),
    "merged scenario cells": saved(frame(scenario=np.where(KEYS["period"] == 1, KEYS["scenario"], np.nan))),
    "no header": saved(frame(), header=False),
    "unknown key names": CLEAN.replace("scenario,period", "Wariant,Okres"),
    "no period column": saved(frame().drop(columns="period")),
    "no scenario column": saved(frame().drop(columns="scenario")),
    "aligned text": frame().rename(columns={"Stocks": "US large caps"}).to_string(index=False),
    "markdown": "".join(
        f"| {line.strip().replace(',', ' | ')} |\n" for line in [LINES[0], "-,-,-,-", *LINES[1:]]
    ),
    "written by R": '"scenario" "period" "Cash" "Stocks"\n'
    + saved(frame().set_axis(range(1, 21)), index=True, header=False, sep=" "),
    "header on every page": "".join(LINES[:9] + LINES[:1] + LINES[9:]),
    "settings above": "Scenarios,Years\n5,4\n\n" + CLEAN,
    "summary rows": CLEAN + "\nMean,2.5,0.03,0.08\nStd,1.1,0.01,0.17\n",
    "time 0 of zeros": with_start(0),
    "time 0 of blanks": with_start(np.nan),
    "percent": saved(frame(100 * RETURNS)),
    "one column with % signs": saved(frame(Stocks=[f"{each:.2%}" for each in STOCKS.ravel()])),
    "gross factors": saved(frame(1 + RETURNS)),
    "gross factors after a 1": with_start(1, frame(1 + RETURNS)),
    "gross factors in percent": saved(frame(100 + 100 * RETURNS)),
    "levels": with_start(250, frame(250 * LEVELS)),
    "levels without their start": saved(frame(100 * LEVELS)),
    "asset and year in one heading": as_csv(
        [["sim", *[f"{asset}_Y{year}" for asset in ("Cash", "Stocks") for year in (1, 2, 3, 4)]]]
        + [[number + 1, *RETURNS[number].T.ravel()] for number in range(5)]
    ),
    "blocks under titles": f"Cash\n{as_csv(RETURNS[..., 0])}\nStocks\n{as_csv(STOCKS)}",
}


@pytest.mark.parametrize("content", SAME_RETURNS.values(), ids=SAME_RETURNS)
def test_the_same_returns_in_another_form(content):
    reading = read_text(content)
    np.testing.assert_allclose(reading.content.returns, RETURNS, atol=1e-12)
    assert reading.frequency == "yearly"


GRID = pd.DataFrame(STOCKS)
SAME_GRID = {
    "pandas labels": GRID.to_csv(),
    "R labels": GRID.set_axis(range(1, 6)).set_axis(["V1", "V2", "V3", "V4"], axis=1).to_csv(),
    "spaces": "\n".join(" ".join(f"{each:.18e}" for each in row) for row in STOCKS),
    "a margin and a footnote": as_csv([["", 1, 2, 3, 4], *[["", *row] for row in STOCKS], ["Source: us"]]),
    "summary row": GRID.to_csv() + as_csv([["Mean", *STOCKS.mean(axis=0)]]),
    "summary columns": GRID.assign(Mean=STOCKS.mean(axis=1), SD=STOCKS.std(axis=1)).to_csv(),
    "a first column of zeros": as_csv(np.insert(STOCKS, 0, 0, axis=1)),
    "levels with time running down": as_csv(np.insert(LEVELS[..., 1], 0, 1, axis=1).T),
}


@pytest.mark.parametrize("content", SAME_GRID.values(), ids=SAME_GRID)
def test_labels_and_summaries_of_a_grid_are_not_returns(content):
    np.testing.assert_allclose(read_text(content).content.returns[..., 0], STOCKS, atol=1e-12)


def test_a_constant_first_scenario_does_not_turn_the_grid():
    returns = np.vstack([np.full(4, 0.05), STOCKS])
    np.testing.assert_array_equal(read_text(as_csv(returns)).content.returns[..., 0], returns)


FAULTS = {
    "empty": (" \n", "data.csv is empty"),
    "header only": (LINES[0], "holds no figures"),
    "no keys": (saved(frame()[["Cash", "Stocks"]]), "no table that could be recognised"),
    "word": (CLEAN.replace(CELL, "abc"), "data.csv, row 7, column D, asset 'Stocks' .*'abc' is not a number"),
    "error value": (CLEAN.replace(CELL, "#N/A"), "row 7, column D, asset 'Stocks' .*'#N/A'"),
    "infinity": (CLEAN.replace(CELL, "inf"), "row 7, column D, asset 'Stocks' .*'inf'"),
    "empty cell": (CLEAN.replace(CELL, ""), "row 7, column D, asset 'Stocks' .*empty"),
    "loss": (CLEAN.replace(CELL, "-1.5"), "row 7, column D, asset 'Stocks': .*-150.0% loses more than 100%"),
    "missing row": ("".join(LINES[:6] + LINES[7:]), "no row for scenario 2, period 2"),
    "repeated row": ("".join(LINES[:6] + LINES[5:]), "row 7 repeats scenario 2, period 1, which is in row 6"),
    "missing period": (saved(frame()[KEYS["period"] != 3]), "periods jump from 2 to 4"),
    "bad period": (CLEAN.replace("\n2,2,", "\n2,x,"), "row 7, column B: 'x'"),
    "empty scenario": (CLEAN.replace("\n2,2,", "\n,2,"), "row 7, column A: an empty cell"),
    "unquoted decimal comma": (CLEAN.replace(CELL, "0,05"), "row 7 has more cells than the 4"),
    "open quote": (CLEAN.replace(CELL, '"0.1'), "quotation mark"),
    "repeated column": (CLEAN.replace("Cash", "Stocks"), "'Stocks' comes twice: .*column C and column D"),
    "probabilities": (saved(frame(probability=KEYS["scenario"] / 10)), "add up to 1.5"),
    "two probabilities": (
        saved(frame(probability=KEYS["period"] / 5)),
        "row 3, column E: scenario 1 needs one",
    ),
    "negative level": (
        with_start(1, frame(LEVELS)).replace(str(LEVELS[1, 1, 1]), "-0.9"),
        "level cannot be negative",
    ),
    "101 years": (
        as_csv([["sim", "year", "A"], *[[1, year, 0.05] for year in range(1, 102)]]),
        "limit is 100",
    ),
    "five-year steps": (saved(frame(period=KEYS["period"] * 5)), "not months, quarters or years"),
}


@pytest.mark.parametrize(("content", "message"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        read_text(content)


def test_a_bad_cell_far_down_a_long_file_is_named_by_its_row():
    rows = [[number // 10, number % 10 + 1, "0.05", "-0.1"] for number in range(4000)]
    rows[3456][3] = "n/a"
    with pytest.raises(InputError, match="row 3460, column D, asset 'B'"):
        read_text(as_csv([["Our scenarios"], [], ["scenario", "period", "A", "B"], *rows]))


def test_a_workbooks_error_cell_is_named_by_sheet_row_and_asset():
    rows = [list(frame()), *frame().to_numpy().tolist()]
    rows[6][3] = "#N/A"
    with pytest.raises(InputError, match=r"sheet 'Paths', row 7, column D, asset 'Stocks'.*#N/A"):
        read([workbook({"Paths": rows})])


QUESTIONS = {
    "a clean file on two scales": (saved(frame(RETURNS * [100, 1])), "units", "decimal", STOCKS),
    "cut short": (CLEAN[:-12], "common_part", "yes", STOCKS[:4]),
    "percent or decimal": ("sim,year,A\n1,1,0.5\n1,2,0.7\n", "units", "percent", [[0.005, 0.007]]),
    "percent or levels": (
        "sim,year,A\n1,1,3.4\n1,2,3.9\n2,1,3.1\n2,2,3.2",
        "units",
        "percent",
        [[0.034, 0.039], [0.031, 0.032]],
    ),
    "one figure without %": ("sim,year,A\n1,1,5%\n1,2,0.5\n", "units", "percent", [[0.05, 0.005]]),
    "log returns": (
        "Log returns\nsim,year,A\n1,1,0.1\n1,2,-0.05\n",
        "units",
        "log",
        np.expm1([[0.1, -0.05]]),
    ),
    "% over small figures": ("sim,year,A (%)\n1,1,0.1\n1,2,0.2\n", "units", "percent", [[0.001, 0.002]]),
    "1.234": ("sim;year;A\n1;0;1.000\n1;1;1.234\n2;0;1.000\n2;1;1.100", "decimal", "comma", [[0.234], [0.1]]),
    "two value columns": ("sim,year,asset,a,b\n1,1,X,.1,.2\n1,1,Y,.1,.03", "value_column", "b", [[0.03]]),
}


@pytest.mark.parametrize(("content", "option", "answer", "expected"), QUESTIONS.values(), ids=QUESTIONS)
def test_a_question_is_asked_and_its_answer_settles_it(content, option, answer, expected):
    with pytest.raises(AmbiguousError) as question:
        read_text(content)
    assert question.value.option == option
    assert answer in question.value.choices
    reading = read([text(content)], ReadOptions().answered(option, answer))
    np.testing.assert_allclose(reading.content.returns[..., -1], expected)


def test_cumulative_returns_are_not_taken_for_yearly_ones():
    returns = np.random.default_rng(0).normal(0.07, 0.15, (30, 20))
    content = as_csv((1 + returns).cumprod(axis=1) - 1)
    with pytest.raises(AmbiguousError, match="cumulative"):
        read_text(content)
    np.testing.assert_allclose(read_text(content, units="cumulative").content.returns[..., 0], returns)


def test_an_unlabelled_grid_of_a_thousand_columns_asks_which_way_time_runs():
    returns = np.random.default_rng(0).normal(0.07, 0.15, (30, 1000)).round(3)
    with pytest.raises(AmbiguousError) as question:
        read_text(as_csv(returns))
    assert question.value.option == "rows"
    np.testing.assert_array_equal(
        read_text(as_csv(returns), rows="periods").content.returns[..., 0], returns.T
    )


MONTHS = np.tile(np.arange(36), 20)
MONTHLY = np.random.default_rng(2).normal([0.002, 0.007], [0.001, 0.045], (720, 2))


def monthly(**keys):
    return saved(
        pd.DataFrame({"scenario": np.repeat(range(20), 36), **keys, "A": MONTHLY[:, 0], "B": MONTHLY[:, 1]})
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"t": MONTHS + 1},
        {"time": ((MONTHS + 1) / 12).round(3)},
        {"year": MONTHS // 12 + 1, "month": MONTHS % 12 + 1},
        {
            "Year": MONTHS // 12 + 2040,
            "Month": pd.to_datetime((MONTHS % 12 + 1).astype(str), format="%m").strftime("%b"),
        },
    ],
    ids=lambda keys: "+".join(keys),
)
def test_months_are_recognised(keys):
    scenarios = read_text(monthly(**keys)).content
    assert (scenarios.periods_per_year, scenarios.years) == (12, 3)
    np.testing.assert_array_equal(scenarios.returns.reshape(-1, 2), MONTHLY)


def test_the_clean_form_is_yearly_unless_told_otherwise_but_warns_of_months():
    reading = read_text(monthly(period=MONTHS + 1))
    assert reading.frequency == "yearly"
    assert "look monthly" in reading.warnings[0]
    assert read_text(monthly(period=MONTHS + 1), frequency="monthly").content.years == 3


def test_a_step_that_could_be_years_or_quarters_is_asked_for():
    with pytest.raises(AmbiguousError, match=r"yearly \(40 years\) or quarterly \(10 years\)"):
        read_text(as_csv(np.random.default_rng(0).normal(0.02, 0.08, (50, 40))))


EXTRAS = saved(
    frame(
        CPI=0.02,
        Label="x",
        **{"Client age": KEYS["period"] + 60, "10y yield": 0.04, "Wealth": 1e5 * LEVELS[..., 1].ravel()},
    )
)


def test_columns_that_are_not_assets_start_switched_off_with_a_reason():
    reading = read_text(EXTRAS)
    assert reading.used == ("Cash", "Stocks")
    assert reading.left_out == {
        "Client age": "a counter",
        "10y yield": "a rate or a yield",
        "Wealth": "levels among returns",
        "Label": "text",
    }
    assert [column.name for column in reading.columns if not column.selectable] == ["Label"]
    assert "Left out (a counter): Client age." in reading.summary()


def test_columns_pick_and_order_assets_and_only_those_are_checked():
    reading = read_text(EXTRAS.replace(str(RETURNS[0, 0, 0]), "?", 1), columns=["cpi", "Stocks"])
    assert reading.used == ("CPI", "Stocks")
    assert reading.left_out["Cash"] == "not chosen"
    np.testing.assert_array_equal(reading.content.returns[..., 1], STOCKS)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["Stock"], "Did you mean 'Stocks'"),
        (["Label"], "holds text"),
        ([], "at least one"),
        (["Cash", "cash"], "twice"),
    ],
)
def test_a_wrong_choice_of_columns(columns, message):
    with pytest.raises(InputError, match=message):
        read_text(EXTRAS, columns=columns)


WARNINGS = {
    "a slip of the decimal point": (
        CLEAN.replace(CELL, "5.2"),
        "row 7, column D, asset 'Stocks': a return of 520%",
    ),
    "a lost scenario": ("".join(LINES[:5] + LINES[9:]), "numbers skip 2"),
    "a copied column": (saved(frame(Bonds=STOCKS.ravel())), "'Bonds' has the same returns as 'Stocks'"),
    "an empty column": (saved(frame(Bonds="")), "'Bonds' is left out, as it has no figures"),
    "decimals among percent": (saved(frame(RETURNS * [1, 100])), "'Cash' is read as percent"),
    "percent among decimals": (
        saved(frame(RETURNS * [100, 1])).replace("period", "year"),
        "another scale than the rest: Cash",
    ),
    "a cut last figure": (saved(frame(), float_format="%.6f")[:-5], "may be cut short"),
    "an unlabelled second block": (f"{as_csv(STOCKS)}\n{as_csv(STOCKS / 2)}", "start again at row 7"),
}


@pytest.mark.parametrize(("content", "warning"), WARNINGS.values(), ids=WARNINGS)
def test_what_is_odd_is_warned_of(content, warning):
    assert warning in " ".join(read_text(content).warnings)


def test_an_ordinary_file_and_the_template_bring_no_warning():
    assert read_text(CLEAN).warnings == read_text(template()).warnings == ()


def test_forced_units_that_do_not_fit_are_obeyed_with_a_warning():
    reading = read_text(CLEAN, units="percent")
    np.testing.assert_allclose(reading.content.returns, RETURNS / 100)
    assert "No asset earns even 0.5% a year. Check the units and the frequency." in reading.warnings


def test_named_scenarios_of_one_period_with_probabilities_in_percent():
    content = "Scenario,Probability,Stocks,Bonds\nBoom,25,30,2\nAverage,60,8,4\nBust,15,-20,9\n"
    scenarios = read_text(content).content
    np.testing.assert_allclose(scenarios.probabilities, [0.25, 0.6, 0.15])
    np.testing.assert_allclose(scenarios.returns[:, 0, 0], [0.3, 0.08, -0.2])


def test_levels_that_fall_to_nothing_stay_there():
    reading = read_text("sim,year,A\n1,0,100\n1,1,0\n1,2,0\n2,0,100\n2,1,110\n2,2,99\n", units="levels")
    np.testing.assert_allclose(reading.content.returns[..., 0], [[-1, 0], [0.1, -0.1]])


def test_read_scenarios_takes_paths_and_options(tmp_path):
    (tmp_path / "set.csv").write_text(CLEAN)
    scenarios = read_scenarios(tmp_path / "set.csv", columns=["Stocks"])
    assert (scenarios.assets, scenarios.source) == (("Stocks",), "set.csv")
    with pytest.raises(InputError, match="cannot be opened"):
        read_scenarios(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="Did you mean 'units'"):
        read_scenarios(tmp_path / "set.csv", unit="percent")
    with pytest.raises(InputError, match="Did you mean 'percent'"):
        read_scenarios(tmp_path / "set.csv", units="percents")


def test_a_header_of_thousands_of_trials():
    returns = np.random.default_rng(0).normal(0.07, 0.15, (3, 4000)).round(3)
    rows = [["Year", *[f"Trial {number}" for number in range(4000)]]]
    rows += [[year + 1, *row] for year, row in enumerate(returns)]
    np.testing.assert_array_equal(read_text(as_csv(rows)).content.returns[..., 0], returns.T)


def test_an_asset_named_in_two_letter_cases_is_one_asset():
    content = saved(frame().melt(list(KEYS), var_name="asset")).replace("Cash", "CASH", 1)
    assert read_text(content).used == ("Cash", "Stocks")
