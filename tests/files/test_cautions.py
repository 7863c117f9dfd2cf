"""Figures that can be read and may still be wrong: each caution names a cell and offers its remedy."""

import numpy as np
import pandas as pd
import pytest

from fixedmix.errors import InputError
from fixedmix.files import ReadOptions, Upload, read

RANDOM = np.random.default_rng(7)
MONTHS = pd.date_range("2014-12-31", periods=97, freq="ME").strftime("%Y-%m-%d")
YEARS = pd.Index(range(1990, 2020), name="Year")


def prices(volatility=0.045):
    return 100 * np.exp(np.append(0, RANDOM.normal(0.007, volatility, len(MONTHS) - 1)).cumsum())


PRICES = pd.DataFrame({"Alder": prices(), "Birch": prices(0.015)}, pd.Index(MONTHS, name="Date")).round(3)
RETURNS = pd.DataFrame({"Stocks": RANDOM.normal(9, 17, 30), "Bonds": RANDOM.normal(5, 7, 30)}, YEARS).round(2)
DRIFTING = 4 + np.sin(np.arange(30) / 4) * 2 + RANDOM.normal(0, 0.3, 30)


def reading(frame, options=None):
    return read([Upload("past.csv", frame.to_csv().encode())], options)


def after_offer(frame, number=0):
    offer = reading(frame).offers[number]
    return reading(frame, ReadOptions().answered(offer.option, offer.choice))


@pytest.mark.parametrize("ratios", [{40: 2}, {40: 4}, {40: 0.1}, {40: 3, 70: 2}])
def test_a_split_is_named_and_can_be_adjusted_for(ratios):
    split = PRICES.copy()
    for row, ratio in ratios.items():
        split.iloc[row:, 0] /= ratio
    assert any("row 42, column B" in warning for warning in reading(split).warnings)
    adjusted = after_offer(split)
    pd.testing.assert_frame_equal(adjusted.content.to_frame(), reading(PRICES).content.to_frame())
    assert not adjusted.warnings


def test_a_split_is_found_in_a_price_services_days():
    days = pd.Index(pd.bdate_range("2018-12-28", "2021-12-31").strftime("%Y-%m-%d"), name="Date")
    close = 300 * np.exp(RANDOM.normal(0, 0.015, len(days)).cumsum())
    whole = pd.DataFrame({"Open": close, "High": close * 1.01, "Low": close * 0.99, "Close": close}, days)
    split = whole.copy()
    split.iloc[400:] /= 1.5
    assert "3-for-2" in reading(split).warnings[0]
    np.testing.assert_allclose(after_offer(split).content.returns, reading(whole).content.returns)


def test_a_crash_is_no_split():
    crashed = PRICES.copy()
    crashed.iloc[40:, 0] *= 0.7
    assert not reading(crashed).offers
    with pytest.raises(InputError, match="'Alder' is no price that jumps"):
        reading(crashed, ReadOptions(split="Alder"))


@pytest.mark.parametrize(
    "names",
    [
        ("World (USD)", "World (EUR)"),
        ("World in $", "World in £"),
        ("World", "World EUR hedged"),
        ("World in dollars", "World (yen)"),
    ],
)
def test_one_asset_in_two_columns_of_different_currencies(names):
    both = PRICES.rename(columns={"Alder": names[0]}).assign(
        **{names[1]: PRICES["Alder"] * prices(0.02) / 200}
    )
    assert "row 2, column D" in reading(both).warnings[0]
    kept = after_offer(both)
    assert (kept.used, kept.warnings) == ((names[0], "Birch"), ())


def test_different_assets_may_name_their_currencies():
    assert not reading(PRICES.set_axis(["World (USD)", "Bonds (USD)"], axis=1)).warnings
    assert not reading(PRICES.set_axis(["Dollar bonds", "Euro bonds"], axis=1)).warnings


def test_a_price_whose_currency_changes_down_its_column():
    changing = PRICES[["Alder"]].assign(Currency=["USD"] * 61 + ["EUR"] * 36)
    assert "row 63, column C" in reading(changing).warnings[0]
    assert after_offer(changing).content.years[-1] == 2019
    signs = ["$"] * 61 + ["€"] * 36
    signed = PRICES.assign(
        Alder=[f"{sign}{price}" for sign, price in zip(signs, PRICES["Alder"], strict=True)]
    )
    assert "row 63, column B" in reading(signed).warnings[0]
    assert after_offer(signed).used == ("Birch",)


@pytest.mark.parametrize("figures", [DRIFTING, RANDOM.normal(2.5, 1.3, 30)], ids=["a yield", "inflation"])
def test_a_rate_under_an_unknown_name_is_no_riskless_asset(figures):
    past = RETURNS.assign(PCEPI=figures.round(2))
    assert "row 2, column D" in reading(past).warnings[0]
    assert (after_offer(past).used, after_offer(past).warnings) == (("Stocks", "Bonds"), ())
    np.testing.assert_allclose(after_offer(past, 1).content.inflation, figures.round(2) / 100)


def test_an_index_of_prices_under_an_unknown_name():
    past = PRICES.assign(PCEPI=(230 * np.exp(RANDOM.normal(0.002, 0.002, len(MONTHS)).cumsum())).round(2))
    assert "row 2, column D" in reading(past).warnings[0]
    assert after_offer(past, -1).inflation_column == "PCEPI"


@pytest.mark.parametrize("cash", ["T-bills", "Short-term reserves", "GIC"])
def test_cash_and_short_bonds_are_steady_by_right(cash):
    past = RETURNS.assign(**{cash: DRIFTING.round(2), "STB": (2.5 + RETURNS["Bonds"] * 0.3).round(2)})
    assert not reading(past).warnings


@pytest.mark.parametrize(
    "name",
    [
        "Scaled Earnings",
        "Operating EPS",
        "Earnings per share",
        "Real Sales",
        "Trailing dividends",
        "Payout",
        "Cyclically adjusted multiple",
    ],
)
def test_earnings_are_no_asset(name):
    assert reading(PRICES.assign(**{name: prices(0.03).round(2)})).used == ("Alder", "Birch")


@pytest.mark.parametrize("name", ["Earnings 500", "Quality Earnings Fund", "High Dividends"])
def test_a_fund_may_be_named_for_earnings(name):
    assert name in reading(PRICES.assign(**{name: prices(0.03).round(2)})).used
