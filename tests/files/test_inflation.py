"""Inflation comes along with the returns: as a rate or an index, beside them or on its own."""

import numpy as np
import pandas as pd
import pytest

from fixedmix.errors import InputError
from fixedmix.files import ReadOptions, read, write_scenarios
from fixedmix.scenarios import Scenarios
from tests.files.writers import as_csv, read_text, read_twice, text, workbook

RANDOM = np.random.default_rng(8)
RETURNS = RANDOM.normal([0.08, 0.04], [0.17, 0.06], (6, 12, 2)).round(4)
RATES = RANDOM.normal(0.03, 0.012, (6, 12)).round(4)
SET = Scenarios(RETURNS, ["Stocks", "Bonds"], inflation=RATES)
ASSETS = SET.to_frame()
INDEX = np.insert((1 + RATES).cumprod(axis=1), 0, 1, axis=1)
PAST = pd.DataFrame(RETURNS[0], pd.Index(range(2001, 2013), name="Year"), ["Stocks", "Bonds"])


def beside(name, figures, scale=1):
    return [text((scale * ASSETS).assign(**{name: figures.ravel()}).to_csv())]


SCENARIO_FILES = {
    "the clean form": [text(write_scenarios(SET))],
    "percent": beside("CPI", 100 * RATES, 100),
    "percent beside decimals": beside("Inflation (%)", 100 * RATES),
    "factors": beside("Inflation", 1 + RATES),
    "an index from 100": beside("CPI", 100 * INDEX[:, 1:]),
    "an index from 1": beside("Price level", INDEX[:, 1:]),
    "a file of rates": [text(ASSETS.to_csv()), text(as_csv(RATES), "inflation.csv")],
    "a file of levels": [text(ASSETS.to_csv()), text(as_csv(250 * INDEX), "CPI.csv")],
    "a sheet": [workbook({"Stocks": RETURNS[..., 0], "Inflation": RATES, "Bonds": RETURNS[..., 1]})],
}


@pytest.mark.parametrize("uploads", SCENARIO_FILES.values(), ids=SCENARIO_FILES)
def test_scenarios_carry_their_inflation(uploads):
    reading = read_twice(uploads)
    assert (reading.used, reading.warnings) == (("Stocks", "Bonds"), ())
    np.testing.assert_allclose(reading.content.returns, RETURNS)
    np.testing.assert_allclose(reading.content.inflation, RATES)


def test_one_path_of_inflation_holds_for_every_scenario():
    path = text(as_csv([["period", "inflation"], *enumerate(RATES[0].tolist(), 1)]), "prices.csv")
    np.testing.assert_allclose(read([text(ASSETS.to_csv()), path]).content.inflation, RATES[[0] * 6])


def test_a_yearly_rate_stated_each_month_is_not_compounded_twelve_times():
    months = (ASSETS / 5).assign(inflation=0.03).rename_axis(["scenario", "month"])
    reading = read_text(months.to_csv())
    np.testing.assert_allclose(reading.content.compounded().inflation, 0.03)
    assert "read as a yearly rate" in reading.warnings[0]


def rows(frame):
    return [
        [frame.index.name, *frame],
        *([year, *row] for year, row in zip(frame.index, frame.values.tolist(), strict=True)),
    ]


def monthly(name, figures):
    dates = pd.date_range("2000-01-01", periods=len(figures), freq="MS", name="observation_date")
    return text(pd.Series(figures, dates, name=name).to_csv(), "download.csv")


MONTHLY_INDEX = 170 * np.repeat((1 + np.insert(RATES[0], 0, 0.02)) ** (1 / 12), 12).cumprod()
ON_ITS_OWN = pd.DataFrame({"Rate": 100 * RATES[0]}, PAST.index)
HISTORY_FILES = {
    "a column": [text(PAST.assign(Inflation=RATES[0]).to_csv())],
    "a file": [text(PAST.to_csv()), text(ON_ITS_OWN.to_csv(), "inflation.csv")],
    "a sheet": [workbook({"Returns": rows(PAST), "Inflation": rows(ON_ITS_OWN)})],
    "a monthly index": [text(PAST.to_csv()), monthly("CPIAUCNS", MONTHLY_INDEX)],
    "to a January": [text(PAST.to_csv()), monthly("CPIAUCNS", [*MONTHLY_INDEX, 260])],
    "on a year before": [text(PAST.to_csv()), monthly("CPI YoY", 100 * np.repeat([0.02, *RATES[0]], 12))],
}


@pytest.mark.parametrize("uploads", HISTORY_FILES.values(), ids=HISTORY_FILES)
def test_a_history_carries_its_inflation(uploads):
    history = read_twice(uploads).content
    assert (history.assets, history.years) == (("Stocks", "Bonds"), tuple(PAST.index))
    np.testing.assert_allclose(history.inflation, RATES[0])


def test_the_sheet_of_inflation_goes_with_the_sheet_that_is_chosen():
    book = workbook({"US": rows(PAST), "Stressed": rows(PAST - 0.02), "Inflation": rows(ON_ITS_OWN)})
    np.testing.assert_allclose(read([book], ReadOptions(sheet="US")).content.inflation, RATES[0])


def test_inflation_alone_is_no_asset():
    with pytest.raises(InputError, match="no column is an asset, 'CPI' being inflation"):
        read_text(pd.DataFrame({"CPI": 100 * RATES[0], "": RATES[0]}, PAST.index).to_csv())


def test_of_several_columns_none_is_guessed():
    content = PAST.assign(**{"US CPI": RATES[0], "UK RPI": RATES[1], "Prices": RATES[2]}).to_csv()
    reading = read_text(content)
    assert reading.content.inflation is None and "US CPI, UK RPI" in reading.warnings[-1]
    reading = read_text(content, inflation_column="prices")
    assert reading.used == ("Stocks", "Bonds")
    np.testing.assert_array_equal(reading.content.inflation, RATES[2])
    assert read_text(content, inflation_column="none", leave_out="Prices").warnings == ()
    with pytest.raises(InputError, match="Did you mean 'US CPI'"):
        read_text(content, inflation_column="US PCI")


def test_faulty_inflation_is_left_out_with_a_warning_unless_it_was_asked_for():
    content = write_scenarios(SET).replace(f",{RATES[0, 1]}\n", ",\n", 1)
    reading = read_text(content)
    assert reading.content.inflation is None and "row 3, column E" in reading.warnings[0]
    with pytest.raises(InputError, match="row 3, column E"):
        read_text(content, inflation_column="inflation")


@pytest.mark.parametrize(
    ("row", "inflation"),
    [
        ("Inflation,2.5,1.5,-.1,-.3,1", {"mean": 0.025, "volatility": 0.015, "correlations": [-0.1, -0.3]}),
        ("Inflation,2.5,1.5", {"mean": 0.025, "volatility": 0.015, "correlations": [0, 0]}),
        ("Inflation,2.5", {"mean": 0.025, "volatility": 0, "correlations": [0, 0]}),
    ],
)
def test_assumptions_carry_their_row_of_inflation(row, inflation):
    top = ",Inflation" * row.endswith(",1")
    reading = read_text(f"asset,mean,volatility,A,B{top}\nA,7,16,1\nB,4,5,.2,1\n{row}")
    assert (reading.used, reading.content.inflation) == (("A", "B"), inflation)
    assert bool(reading.warnings) != bool(top)


@pytest.mark.parametrize(
    "name", ["RPI gilts", "Obligations indexées inflation", "Bonos ligados a la inflación", "Tesouro IPCA"]
)
def test_bonds_that_follow_inflation_are_an_asset_in_other_languages_too(name):
    reading = read_text(PAST.rename(columns={"Bonds": name}).to_csv())
    assert (reading.used, reading.inflation_column) == (("Stocks", name), None)


def test_inflation_that_swings_like_an_investment_is_doubted():
    reading = read_text(PAST.assign(Inflation=[0.12, -0.04, 0.07] * 4).to_csv())
    assert "swings like an investment" in reading.warnings[0]


@pytest.mark.parametrize(
    ("name", "rate", "yearly"), [("CPI YoY", 0.6, 0.006), ("CPI MoM", 1.5, 1.015**12 - 1)]
)
def test_a_heading_says_whether_a_monthly_figure_is_a_yearly_rate(name, rate, yearly):
    months = pd.date_range("2001-01-31", periods=72, freq="ME", name="Date")
    table = pd.DataFrame({"Stocks": 25 * RETURNS[..., 0].ravel(), name: f"{rate}%"}, months)
    np.testing.assert_allclose(read_text(table.to_csv()).content.inflation, yearly)


@pytest.mark.parametrize("names", [["Real stocks", "Real bonds"], ["US real return", "UK real return"]])
def test_headings_that_say_real_are_warned_of(names):
    assert "after inflation" in read_text(PAST.set_axis(names, axis=1).to_csv()).warnings[0]
    assert not read_text(PAST.set_axis(["Real estate", "Real return bonds"], axis=1).to_csv()).warnings


def test_assumed_inflation_that_swings_like_an_investment_is_doubted():
    table = "Asset,Mean,Volatility,Stocks,Global inflation\nStocks,7%,16%,1\nGlobal inflation,4%,7%,0,1\n"
    assert "swings like an investment" in read_text(table).warnings[0]
