"""Small look-alikes of published files give the right values, and so do others of each kind."""

import json

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import ReadOptions, Upload, read
from tests.files.writers import as_csv, assert_years, read_text, read_twice, text, workbook
from tests.support import ROOT

FOLDER = ROOT / "tests" / "cases" / "files"
RIGHT = {
    name: case["right"] for name, case in json.loads((FOLDER / "expected.json").read_text("utf-8")).items()
}


def read_case(name, **options):
    return read_twice([Upload.from_path(next(FOLDER.glob(f"{name}.*")))], ReadOptions(**options))


def asked(reader, *what, **options):
    with pytest.raises(AmbiguousError) as question:
        reader(*what, **options)
    return question.value.option, list(question.value.choices)


HISTORIES = {
    "foreign_ohlc": ({}, {"foreign_ohlc": "one asset, from Zamkniecie"}),
    "volume_suffix": ({}, {"volume_suffix": "one asset, from Último"}),
    "week_start": ({}, {"week_start": "Price"}),
    "country_panel": ({"pick": "Arland"}, {"eq_tr": "Arland eq_tr", "bond_tr": None}),
    "market_minus_rf": ({}, ["Mkt", "RF"]),
    "month_names": ({}, ["Nordlys Index"]),
    "non_assets": ({}, ["P", "Total Return Price"]),
    "price_dropped": ({}, ["P"]),
    "sheet_per_asset": ({}, ["AAAX", "BBBX", "CCCX"]),
    "two_sheet_flags": ({"sheet": ["Shares TR", "Gilts TR"]}, ["Shares TR", "Gilts TR"]),
}


@pytest.mark.parametrize("name", HISTORIES)
def test_a_history_gives_its_assets_and_no_others(name):
    options, assets = HISTORIES[name]
    reading = read_case(name, **options)
    assert reading.used == tuple(assets)
    for asset in assets:
        if key := assets[asset] if isinstance(assets, dict) else asset:
            assert_years(reading, asset, RIGHT[name][key])


@pytest.mark.parametrize(
    ("name", "options", "key"),
    [
        ("currencies", {"pick": "usd"}, "USD"),
        ("horizons", {"value_column": "30 year"}, "30 year"),
        ("matrix_overlap", {"sheet": "Core"}, "mean"),
        ("staircase", {}, "mean"),
        ("zip_stamps", {}, "mean"),
    ],
)
def test_assumptions_give_their_figures(name, options, key):
    content = read_case(name, **options).content
    count = len(content.assets)
    assert dict(zip(content.assets, content.means, strict=True)) == pytest.approx(RIGHT[name][key])
    assert content.volatilities == pytest.approx([0.007, 0.054, 0.163, 0.122][:count])
    assert content.correlations[2] == pytest.approx([0, 0.2, 1, 0.6][:count])


def test_a_choice_that_the_file_offers_is_a_question():
    assert asked(read_case, "currencies") == ("pick", RIGHT["currencies"]["ask"])
    assert asked(read_case, "horizons") == ("value_column", RIGHT["horizons"]["ask"])
    for kind in None, "history":
        assert asked(read_case, "country_panel", kind=kind) == ("pick", ["Arland", "Borvia", "Celmark"])
    by_country = read_case("country_panel", value_column="eq_tr")
    assert by_country.used == ("Arland", "Borvia", "Celmark")
    assert_years(by_country, "Arland", RIGHT["country_panel"]["Arland eq_tr"])


def test_the_rest_are_warned_of_or_refused():
    assert "Model 0, Model 1" in read_case("matrix_overlap", sheet="Core").warnings[0]
    assert "these are excess returns" in read_case("note_says_excess").warnings[0]
    with pytest.raises(InputError, match="'XPRIM' is a rate, not an investment"):
        read_case("rate_with_zero")
    draws = read_case("one_period").content.returns
    assert (draws.shape, draws[0, 0].tolist()) == ((300, 1, 2), RIGHT["one_period"]["first"])


RANDOM = np.random.default_rng(13)
MONTHS = pd.date_range("2015-12-31", periods=49, freq="ME", name="Date")
PRICE = pd.Series(100 * RANDOM.normal(1.006, 0.04, 49).cumprod(), MONTHS).round(3)
YEARS = PRICE.iloc[::12].pct_change().dropna().to_numpy()
RETURNS = PRICE.pct_change().dropna()
CASH = pd.Series(RANDOM.uniform(0.001, 0.003, 48), RETURNS.index)


def table(**columns):
    return pd.DataFrame(columns).to_csv()


def assert_fund(reading, asset=0):
    np.testing.assert_allclose(reading.content.returns[:, asset], YEARS)


@pytest.mark.parametrize(
    ("content", "question", "answer"),
    [
        (
            "Asset,Return USD,Return GBP,Vol,A,B\nA,1,7,16,1\nB,1,4,5,.2,1",
            ["USD", "GBP"],
            {"value_column": "GBP"},
        ),
        (
            ",Return,,Volatility,\nAsset,10y,20y,10y,20y,A,B\nA,9,7,20,16,1\nB,3,4,9,5,.2,1",
            ["10y", "20y"],
            {"value_column": "20y"},
        ),
        (
            ",Expected return,,Risk\nAsset,5,30,,A,B\nA,9.5,7,16,1\nB,3.5,4,5,.2,1",
            ["5", "30"],
            {"value_column": "30"},
        ),
        (
            "Asset,Horizon,Ccy,Return,Vol,A,B\n"
            + "".join(
                f"{asset},{years},{ccy},{mean + (years != 30) + (ccy != 'EUR')},{rest}\n"
                for asset, mean, rest in [("A", 7, "16,1"), ("B", 4, "5,.2,1")]
                for years in (10, 30)
                for ccy in ("USD", "EUR")
            ),
            ["10", "30"],
            {"pick": ["30", "Ccy=EUR"]},
        ),
        (
            "Asset,Return,Vol,A,B\nUSD\nA,8,16,1\nB,5,5,.2,1\nEUR\nA,7,16,1\nB,4,5,.2,1",
            ["USD", "EUR"],
            {"pick": "EUR"},
        ),
        (
            "10 years\nAsset,Return,Vol,A,B\nA,7,16,1\nB,4,5,.2,1\n\n"
            "30 years\nAsset,Return,Vol,A,B\nA,8,9,1\nB,5,5,0,1",
            ["10 years", "30 years"],
            {"pick": "10 years"},
        ),
    ],
    ids=[
        "currencies across",
        "each horizon's own risk",
        "horizons as numbers",
        "both down",
        "sections",
        "tables",
    ],
)
def test_horizons_and_currencies_are_asked_for_wherever_they_stand(content, question, answer):
    assert asked(read_text, content)[1] == question
    chosen = read_text(content, **answer).content
    np.testing.assert_allclose([chosen.means, chosen.volatilities], [[0.07, 0.04], [0.16, 0.05]])


def test_rows_are_picked_by_any_of_their_labels_however_those_are_spelt():
    content = (FOLDER / "country_panel.csv").read_text("utf-8").replace("Arland", "ARLAND.", 1)
    for wanted in "Arland", "arl":
        assert_years(read_text(content, pick=wanted), "eq_tr", RIGHT["country_panel"]["Arland eq_tr"])


def test_a_value_column_or_a_pick_is_never_ignored():
    content = "Asset,Return,Bear case,Vol,A,B\nA,7,2,16,1\nB,4,1,5,.2,1"
    assert read_text(content, value_column="bear case").content.means.tolist() == [0.02, 0.01]
    assert "No column is named 'Bull'" in read_text(content, value_column="Bull").warnings[0]
    with pytest.raises(InputError, match="no column with 'USD'"):
        read_text(content, pick="USD")


def test_a_long_history_in_two_currencies_asks_for_one():
    rows = [
        [f"{date:%Y-%m-%d}", fund, currency, value + (currency == "USD") / 100 + (fund == "B") / 50]
        for date, value in RETURNS.items()
        for fund in "AB"
        for currency in ("USD", "EUR")
    ]
    content = as_csv([["Date", "Fund", "Currency", "Return"], *rows])
    assert asked(read_text, content) == ("pick", ["USD", "EUR"])
    assert_fund(read_text(content, pick="EUR"))


@pytest.mark.parametrize("direction", [1, -1])
def test_stairs_may_rise_or_fall(direction):
    stairs = [["", label] for label in ["Yield", "Volatility", "Arithmetic return", "Sharpe ratio", "Fee"]]
    rows = [["", "A", 0.1, 0.3, 7, 16, 2], ["", "B", 0.1, 0.2, 4, 5, 3]]
    matrix = [["", "A", "B"], ["A", 1, 0.2], ["B", 0.2, 1]]
    content = read_twice([workbook({"Means": stairs[::direction] + rows, "Matrix": matrix})]).content
    np.testing.assert_allclose([content.means, content.volatilities], [[0.07, 0.04], [0.16, 0.05]])


@pytest.mark.parametrize("language", ["sv", "fi", "pl", "hr", "cs", "tr", "hu", "ru", "el", "fr", "pt", "ro"])
@pytest.mark.parametrize("form", ["d MMM y", "LLLL y"])
def test_months_are_read_in_the_tables_own_language(language, form):
    dates = [format_date(date, form, language) for date in MONTHS]
    assert_fund(read_text(PRICE.set_axis(dates).to_csv(header=["Fund"])))


def quotes(price):
    opening = price.shift(fill_value=price.iloc[0]) * RANDOM.normal(1, 0.002, len(price))
    both = pd.concat([price, opening], axis=1)
    return opening, both.max(axis=1) * 1.01, both.min(axis=1) * 0.99


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 0, 1, 2], [0, 3, 2, 1]])
def test_a_quote_is_one_asset_under_any_headings(order):
    four = [*quotes(PRICE), PRICE]
    volume = [f"{each:.2f}M" for each in RANDOM.uniform(1, 12, 49)]
    reading = read_text(table(**{"始高安終"[at]: four[at] for at in order}, 量=volume))
    assert (reading.used, reading.warnings) == (("data",), ())
    assert_fund(reading)


def test_the_adjusted_close_is_known_by_its_figures():
    close = PRICE / 1.006 ** (np.arange(49) // 3)
    assert_fund(
        read_text(
            table(
                **dict(zip(["Eröffnung", "Hoch", "Tief"], quotes(close), strict=True)),
                Schluss=close,
                Bereinigt=PRICE,
            )
        )
    )


@pytest.mark.parametrize("seed", range(8))
def test_four_like_assets_are_no_quote(seed):
    random = np.random.default_rng(seed)
    market = random.normal(0.005, 0.03, (49, 1)) * [0.4, 0.6, 0.8, 1] + random.normal(0, 0.003, (49, 4))
    assert (
        len(read_text(pd.DataFrame(100 * (1 + market).cumprod(axis=0), MONTHS, list("WXYZ")).to_csv()).used)
        == 4
    )


def test_weeks_are_dated_by_their_start_only_where_something_says_so():
    days = pd.bdate_range("2019-12-02", "2022-01-14", name="Date")
    daily = pd.Series(50 * RANDOM.normal(1.0003, 0.01, len(days)).cumprod(), days, name="Fund")
    fridays = daily.resample("W-FRI").last()
    right = read_text(fridays.to_csv()).content.returns

    def shifted(days, heading="Date", **options):
        reading = read_text(fridays.shift(days, "D").rename_axis(heading).to_csv(), **options)
        return np.array_equal(reading.content.returns, right), bool(reading.warnings)

    assert shifted(-4) == (True, True)
    assert shifted(-5, "Week beginning") == shifted(-5, weeks="start") == (True, False)
    assert read_text(fridays.shift(2, "D").to_csv()).weeks == "end"


def test_the_risk_free_return_is_offered_and_added_back():
    content = "Monthly excess returns\n" + table(Fund=RETURNS - CASH, Bills=CASH)
    reading = read_text(content)
    assert "excess returns, over cash: Fund." in reading.warnings[0]
    [offer] = reading.offers
    reading = read_text(content, **{offer.option: offer.choice})
    assert (reading.used, reading.warnings, reading.offers) == (("Fund", "Bills"), (), ())
    assert_fund(reading)
    apart = [text(table(Fund=RETURNS - CASH), "a.csv"), text(table(RF=100 * CASH.shift(-1, "MS")), "b.csv")]
    assert_fund(read_twice(apart, ReadOptions(risk_free="RF")))


def test_an_excess_return_asked_for_by_its_heading_stays_one():
    content = table(**{"Mkt-RF": RETURNS, "RF": CASH})
    assert_fund(read_text(content, columns=["Mkt-RF"]))


@pytest.mark.parametrize(("every", "scale"), [(1, 12), (3, 1)], ids=["a yearly rate", "as paid"])
def test_dividends_are_offered_and_added(every, scale):
    share = 0.003 * every * (np.arange(49) % every == 0)
    price = PRICE / (1 + share).cumprod()
    content = table(Price=price, Dividends=scale * share * price)
    reading = read_text(content)
    assert "price only" in reading.warnings[0]
    reading = read_text(content, **{reading.offers[0].option: reading.offers[0].choice})
    assert reading.warnings == ()
    assert_fund(reading)


@pytest.mark.parametrize(
    ("title", "warning"),
    [
        ("World price index, month end", "price only"),
        ("Levels exclude dividends", "price only"),
        ("Prices are adjusted for inflation", "after inflation"),
        ("Price index with dividends reinvested", None),
        ("Source: exchange rates from the central bank", None),
    ],
)
def test_what_a_title_says_is_missing_is_warned_of(title, warning):
    reading = read_text(f'"{title}"\n' + table(World=PRICE))
    assert [warning in each for each in reading.warnings] == [True] * bool(warning)


RATE = pd.Series(3 + RANDOM.normal(0, 0.1, 49).cumsum(), MONTHS).round(2)


def test_a_rate_is_known_by_its_title_by_a_sheet_of_notes_or_by_its_steps():
    rows = [["Date", "X10"], *([f"{date:%Y-%m-%d}", rate] for date, rate in RATE.items())]
    for upload in (
        text("Ten-year constant maturity yield\n" + table(X10=RATE)),
        workbook({"README": [["X10", "Market Yield, Percent"]], "Monthly": rows}),
        text(table(X10=RATE.resample("B").ffill())),
    ):
        with pytest.raises(InputError, match="'X10' is a rate"):
            read([upload])


def test_payouts_and_a_decimal_date_are_known_by_their_figures():
    paid = pd.Series(np.repeat([2.0, 2.2, 2.1, 2.6, 2.9], 12)[:49], MONTHS)
    reading = read_text(table(Kurs=PRICE, Ausschüttung=paid, Zeit=MONTHS.year + (MONTHS.month - 0.5) / 12))
    assert reading.used == ("Kurs",)
    assert_fund(reading)


def test_earnings_and_their_ratio_are_known_by_their_arithmetic():
    earnings = 5 * (1 + RETURNS.rolling(6, min_periods=1).mean()[::-1].to_numpy() / 2).cumprod()
    price = PRICE.iloc[1:]
    assert read_text(table(X=price, Y=earnings, Z=(price / earnings).round(2))).used == ("X",)


def test_a_rate_that_nothing_names_is_warned_of():
    assert (
        "look like an interest rate's"
        in read_text(table(X10=RATE.rolling(4, min_periods=1).mean())).warnings[0]
    )


def test_another_price_beside_a_quote_is_kept():
    other = PRICE[::-1].to_numpy() * 7
    reading = read_text(table(**dict(zip("OHL", quotes(PRICE), strict=True)), C=PRICE, Other=other))
    assert reading.used == ("C", "Other")


def test_sheets_read_together_lend_their_names_to_columns_that_are_alike():
    def sheet(shift):
        return [
            ["Year", "Stocks", "Bonds"],
            *([2001 + at, each + shift, each / 3] for at, each in enumerate(YEARS)),
        ]

    reading = read_twice([workbook({"US": sheet(0), "UK": sheet(0.01)})], ReadOptions(sheet=["UK", "US"]))
    assert reading.used == ("UK Stocks", "UK Bonds", "US Stocks", "US Bonds")


def test_factors_beside_a_price_are_an_asset_unless_it_is_their_own_growth():
    assert read_text(table(Fund=1 + RETURNS, Growth=70 * PRICE.iloc[1:])).used == ("Fund",)
    both = read_text(table(Bonds=1 + RETURNS[::-1].to_numpy() / 3, Stocks=70 * PRICE.iloc[1:]))
    assert both.used == ("Bonds", "Stocks")


def test_a_price_is_not_dropped_for_smooth_columns_beside_it():
    content = table(Kurs=PRICE, U=0.3 + RATE / 40, V=0.4 + RATE[::-1].to_numpy() / 50)
    assert asked(read_text, content)[1][0] == "levels"


@pytest.mark.parametrize("as_workbook", [False, True])
def test_an_error_in_a_first_row_is_a_gap_and_no_late_start(as_workbook):
    def read_with(cell, **options):
        rows = [
            ["Year", "A", "B"],
            [2000, cell, 0.04],
            *([2001 + at, each, 0.05 - each / 9] for at, each in enumerate(YEARS)),
        ]
        return read([workbook({"Past": rows}) if as_workbook else text(as_csv(rows))], ReadOptions(**options))

    with pytest.raises(AmbiguousError, match="row 2, column B, asset 'A' has the error #DIV/0!"):
        read_with("#DIV/0!")
    assert read_with("#DIV/0!", common_part=True).content.common_years()[0] == 2001
    assert read_with("#N/A").content.common_years()[0] == 2001


def priced(step="ME", count=120):
    random = np.random.default_rng(4)
    dates = pd.date_range("1901-01-01", periods=count, freq=step, name="Date")
    return random, pd.Series(900 * random.lognormal(0.007, 0.045, count).cumprod(), dates)


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
def test_high_low_and_close_are_one_asset_without_an_open(order):
    random, close = priced()
    high, low = (close * (1 + sign * random.uniform(0, 0.05, len(close))) for sign in (1, -1))
    table = pd.DataFrame({"Ylin": high, "Alin": low, "Päätös": close}).iloc[:, order]
    returns = read_text(table.to_csv()).content.to_frame()
    assert returns.shape[1] == 1
    assert returns.iloc[-1, 0] == pytest.approx(close.iloc[-1] / close.iloc[-13] - 1)


def test_a_portfolio_between_two_others_is_no_close():
    _, close = priced()
    growth = np.linspace(1.01, 1.3, len(close))
    table = pd.DataFrame({"Calm": close, "Middling": close * growth, "Bold": close * growth**2})
    assert len(read_text(table.round(2).to_csv()).used) == 3


@pytest.mark.parametrize("step", ["ME", "YE"])
def test_rising_dividends_and_their_yield_are_doubted_under_any_heading(step):
    random, price = priced(step)
    paid = 25 * random.lognormal(0.005, 0.002, len(price)).cumprod()
    for column in (paid, 100 * paid / price):
        reading = read_text(pd.DataFrame({"Foo": price, "Bar": column}).to_csv())
        assert any("Bar look like the dividends" in warning for warning in reading.warnings)


def test_bonds_whose_risk_the_figures_hide_are_doubted():
    random, years = np.random.default_rng(2), pd.Index(range(1985, 2021), name="Year")
    stocks = pd.DataFrame({"Stocks": random.normal(9, 17, 36).round(2)}, years)
    yields, padded = np.linspace(9, 2, 36).round(2), np.r_[random.normal(5, 7, 30).round(2), np.zeros(6)]
    for figures, doubt in (yields, "interest rate"), (padded, "ends with returns of exactly 0"):
        assert doubt in read_text(stocks.assign(Treasuries=figures).to_csv()).warnings[0]
    assert not read_text(stocks.assign(Bills=yields).to_csv()).warnings
