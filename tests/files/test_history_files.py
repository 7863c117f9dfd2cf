"""Histories as spreadsheets and price services give them."""

import numpy as np
import pandas as pd
import pytest

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import read
from tests.files.writers import as_csv, assert_years, read_text, text

RETURNS = np.random.default_rng(4).normal([0.08, 0.04], [0.17, 0.06], (12, 2)).round(4)
YEARLY = pd.DataFrame(RETURNS, pd.Index(range(2001, 2013), name="Year"), ["Stocks", "Bonds"])
CSV = YEARLY.to_csv()
LINES = CSV.splitlines(keepends=True)

DAYS = pd.bdate_range("2015-03-05", "2020-06-12", name="Date")
PRICES = pd.Series(80 * np.random.default_rng(5).normal(1.0003, 0.01, len(DAYS)).cumprod(), DAYS, name="Fund")
MONTH_ENDS = PRICES.resample("ME").last()
MONTHLY = 100 * MONTH_ENDS.pct_change().dropna()
WHOLE_YEARS = PRICES.resample("YE").last().pct_change().iloc[1:-1].to_numpy()
QUOTES = pd.DataFrame(
    {"Open": PRICES + 1, "High": PRICES + 2, "Low": 70, "Close": PRICES + 9, "Adj Close": PRICES}
)


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        YEARLY.to_csv(header=False),
        YEARLY.set_axis([f"{year - 1}/{year % 100:02}" for year in YEARLY.index]).to_csv(),
        CSV + "2013 YTD,0.01,0.02\n2001-2012,0.1,0.2\nAverage,0.1,0.2\n\nWorst year\n2008,-0.3,0.1\n",
        CSV.replace("2001,", "2000,0,0\n2001,").replace("2012,", "2012*,"),
        "Year,Stocks,Bonds\nTicker,VTI,BND\nFee,0.0003,0.0004\n" + "".join(LINES[1:]),
    ],
    ids=["plain", "no header", "tax years", "rows below", "a start and a footnote", "rows above"],
)
def test_only_the_years_are_read_and_they_are_read_exactly(content):
    history = read_text(content).content
    assert history.years == tuple(YEARLY.index)
    np.testing.assert_array_equal(history.returns, RETURNS)


def fact_sheet():
    table = MONTHLY.groupby([MONTHLY.index.year, MONTHLY.index.strftime("%b")], sort=False).sum().unstack()
    table = table[pd.date_range("2000", periods=12, freq="ME").strftime("%b")]
    return table.assign(YTD=table.sum(axis=1)).rename_axis("Year")[::-1].to_csv()


def library_file():
    months = as_csv(
        [f"{date:%Y%m}", -99.99 if date.year < 2016 else value] for date, value in MONTHLY.items()
    )
    below = " Equal weights\n,Fund\n201601,1\n\n Annual\n,Fund\n2016,5\n"
    return f"Missing data are -99.99.\n\n,Fund\n{months}\n{below}"


FINER = {
    "daily quotes": QUOTES.to_csv(),
    "daily returns": PRICES.pct_change().to_csv(date_format="%d/%m/%Y"),
    "closes dated the 1st": QUOTES.resample("MS").last().to_csv(),
    "Excel's day numbers": MONTH_ENDS.set_axis((MONTH_ENDS.index - pd.Timestamp("1899-12-30")).days).to_csv(),
    "1871.01": MONTH_ENDS.to_csv(date_format="%Y.%m"),
    "year and month columns": MONTHLY.set_axis(
        [MONTHLY.index.year.rename("Year"), MONTHLY.index.month.rename("Month")]
    ).to_csv(),
    "months across": fact_sheet(),
    "further tables below": library_file(),
}


@pytest.mark.parametrize("content", FINER.values(), ids=FINER)
def test_finer_steps_give_whole_calendar_years(content):
    reading = read_text(content)
    assert reading.content.years == (2016, 2017, 2018, 2019)
    np.testing.assert_allclose(reading.content.returns[:, 0], WHOLE_YEARS)
    assert any("part of the year" in note and "2020" in note for note in reading.notes)


def test_a_last_month_that_is_not_over_does_not_complete_a_year():
    prices = pd.concat([MONTH_ENDS[:"2019-11"], PRICES["2019-12-10":"2019-12-10"]])
    assert read_text(prices.to_csv()).content.years == (2016, 2017, 2018)


def test_price_files_are_named_by_file_and_may_start_in_different_years():
    history = read([text(QUOTES.to_csv(), "SPY.csv"), text(QUOTES["2016-06":].to_csv(), "AGG.csv")]).content
    assert (history.assets, history.common_years()) == (("SPY", "AGG"), (2017, 2018, 2019))


def test_tables_side_by_side_keep_their_own_dates():
    pairs = [[f"{date:%m/%d/%Y}", price] for date, price in MONTH_ENDS.items()]
    rows = [[*pair, "", *later] for pair, later in zip(pairs, pairs[14:] + [[]] * 14, strict=True)]
    history = read_text(
        as_csv([["SPX", "", "", "AGG"], ["Date", "PX_LAST", "", "Date", "PX_LAST"], *rows])
    ).content
    assert history.assets == ("SPX", "AGG")
    np.testing.assert_allclose(history.returns[:, 1], [np.nan, *WHOLE_YEARS[1:]])


def test_derived_columns_are_known_by_their_arithmetic():
    table = YEARLY.assign(CPI=0.03 + RETURNS[::-1, 1] / 9)
    table = table.assign(
        X=table.Stocks - table.Bonds,
        Y=(1 + table.Stocks) / (1 + table.CPI) - 1,
        Z=100 * (1 + table.Stocks).cumprod(),
    )
    assert read_text(table.round(4).to_csv()).left_out == {
        "X": "a difference between two series",
        "Y": "after inflation",
        "Z": "levels among returns",
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("".join(LINES[:4] + LINES[5:]), "no row between 2003 and 2005"),
        (CSV.replace(str(RETURNS[3, 0]), "n/a"), "row 5, column B, asset 'Stocks' has no figure for 2004"),
    ],
)
def test_a_gap_is_never_filled(content, message):
    with pytest.raises(AmbiguousError, match=message):
        read_text(content)
    assert set(YEARLY.index) - set(read_text(content, common_part=True).content.common_years()) == {2004}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("".join(LINES[:5] + LINES[4:]), "row 6 repeats 2004"),
        (CSV.replace(str(RETURNS[3, 0]), "about 3"), "row 5, column B, asset 'Stocks' .*'about 3'"),
        (CSV.replace(str(RETURNS[3, 0]), "-1.2"), "row 5, column B, asset 'Stocks'.* more than 100%"),
        (CSV.replace("2005", "20O5"), "row 6, column A: '20O5' is no date"),
        (MONTHLY[:12].to_csv(), "no whole calendar year for 'Fund'"),
    ],
)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        read_text(content)


def test_day_or_month_first_is_asked_only_where_the_dates_allow_both():
    content = YEARLY.set_axis([f"01/07/{year}" for year in YEARLY.index]).to_csv()
    with pytest.raises(AmbiguousError, match="01/07/2001"):
        read_text(content)
    assert "fall in July" in read_text(content, dates="day-first").warnings[0]
    firsts = MONTHLY.set_axis(MONTHLY.index.strftime("01/%m/%Y")).to_csv()
    assert read_text(firsts).dates == "day-first"


@pytest.mark.parametrize("year", ["2001", "2012"])
def test_a_mistyped_first_or_last_year_is_not_dropped_silently(year):
    reading = read_text(CSV.replace(f"{year},", "2O,"))
    assert len(reading.content.years) == 11
    assert "('2O') has no date or year" in reading.warnings[0]


@pytest.mark.parametrize("label", ["{}", "31/12/{}"])
def test_a_history_with_its_names_on_the_right_is_not_taken_for_scenarios(label):
    years = range(2024, 1994, -1)
    returns = np.random.default_rng(0).normal(0.06, 0.1, (3, len(years))).round(4)
    table = pd.DataFrame(returns, columns=map(label.format, years)).assign(Fund=["Stocks", "Gold", "Land"])
    reading = read_text(table.to_csv(index=False))
    assert_years(reading, "Gold", dict(zip(years, returns[1], strict=True)))
    assert "left out" not in " ".join(reading.notes)


@pytest.mark.parametrize(("first", "last"), [(1995, 2024), (2010, 2024), (1970, 1999), (2001, 2020)])
def test_fiscal_years_of_two_digits_are_years(first, last):
    years = range(first, last + 1)
    returns = np.random.default_rng(0).normal(0.06, 0.1, (2, len(years))).round(4)
    table = pd.DataFrame(
        returns, pd.Index(["Stocks", "Gold"], name="Fund"), [f"FY{y % 100:02}" for y in years]
    )
    assert_years(read_text(table.to_csv()), "Gold", dict(zip(years, returns[1], strict=True)))
