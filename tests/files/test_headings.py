"""Headings that run over several rows, and assumptions with the assets across the top."""

import numpy as np
import pytest

from fixedmix.errors import InputError
from fixedmix.files import ReadOptions, Upload, inspect_files, read
from fixedmix.files.layout import with_column
from tests.support import CASES

TOTALS = np.random.default_rng(3).normal(8, 15, (12, 3)).round(2)
ASSETS = ("Offices", "Housing", "Retail")


def read_text(*texts, **options):
    return read([Upload(f"{at}.csv", text.encode()) for at, text in enumerate(texts)], ReadOptions(**options))


def test_total_returns_are_found_under_three_rows_of_headings():
    uploads = [Upload.from_path(CASES / "files" / "three-heading-rows.csv")]
    reading = read(uploads)
    for history in reading.content, read(uploads, ReadOptions().describing(reading.descriptions)).content:
        assert history.to_frame().loc[2016].round(6).to_dict() == {
            "Listed offices": 0.19156,
            "Listed housing": 0.07472,
        }
    assert not reading.warnings


def levels(returns):
    return (100 * np.cumprod(1 + returns / 100)).round(3)


MEASURES = {
    "T": lambda each: each,
    "P": lambda each: (each - 3).round(2),
    "I": levels,
    "Y": lambda each: 3 + each / 100,
}


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        (",Offices,,Housing,,Retail,\nYear" + ",Price return,Total return" * 3, "P0 T0 P1 T1 P2 T2"),
        (
            ",Offices,,,,Housing,,,,Retail,,,\n"
            + ",Price,Total,,Dividend" * 3
            + "\nYear"
            + ",Return,Return,Index,Yield" * 3,
            "P0 T0 I0 Y0 P1 T1 I1 Y1 P2 T2 I2 Y2",
        ),
        (
            "Year,Offices,Offices,Housing,Housing,Retail,Retail\n"
            + ",Capital,Total" * 3
            + "\n"
            + ",Return" * 6,
            "P0 T0 P1 T1 P2 T2",
        ),
        (
            ",Price,,,Total,,\n,Offices,Housing,Retail,Offices,Housing,Retail\nYear" + ",Return" * 6,
            "P0 P1 P2 T0 T1 T2",
        ),
        (
            "Year" + "".join(f",{name} price return,{name} total return" for name in ASSETS),
            "P0 T0 P1 T1 P2 T2",
        ),
        *(
            (
                ",Offices,,Housing,,Retail,\n" + f",{measures}" * 3 + "\nYear" + f",{unit}" * 6,
                "P0 T0 P1 T1 P2 T2",
            )
            for measures, unit in [
                ("Capital,Total", "% change"),
                ("PR,TR", "USD"),
                ("Appreciation,Total", "Return"),
            ]
        ),
        (
            ",Offices,,,Housing,,,Retail,,\n" + ",Income,Price,Total" * 3 + "\nYear" + ",%" * 9,
            "Y0 P0 T0 Y1 P1 T1 Y2 P2 T2",
        ),
    ],
    ids=range(9),
)
def test_each_assets_total_return_is_taken_and_its_other_measures_are_not(headings, columns):
    figures = np.column_stack([MEASURES[measure](TOTALS[:, int(at)]) for measure, at in columns.split()])
    rows = [",".join(map(str, [2000 + year, *row])) for year, row in enumerate(figures.tolist())]
    history = read_text("\n".join([headings, *rows])).content
    np.testing.assert_allclose(history.returns, TOTALS / 100)
    assert [name.split()[0] for name in history.assets] == list(ASSETS)


def test_an_income_fund_is_no_part_of_a_total_return_fund():
    rows = [",".join(map(str, [2000 + year, *row])) for year, row in enumerate(TOTALS.tolist())]
    assert len(read_text("\n".join(["Year,Alder Income,Alder Total Return,Cash", *rows])).used) == 3


def test_assets_within_groups_are_all_kept():
    rows = [
        ",".join(map(str, [2000 + year, *row, row[0] / 2 + year])) for year, row in enumerate(TOTALS.tolist())
    ]
    reading = read_text(
        "\n".join([",US,,Abroad,", ",Large,Small,Large,Small", "Year" + ",Return" * 4, *rows])
    )
    assert [name.removesuffix(" Return") for name in reading.used] == [
        "US Large",
        "US Small",
        "Abroad Large",
        "Abroad Small",
    ]


ACROSS = (
    "Statistic,Stocks,Bonds,Cash\nExpected return,7%,4%,2%\nYield,2%,4%,2%\nStandard deviation,16%,5%,1%\n"
)
MATRIX = "{0}Stocks{1},1,0.2,0\n{0}Bonds{1},0.2,1,0.1\n{0}Cash{1},0,0.1,1\n"


@pytest.mark.parametrize(
    "texts",
    [
        [ACROSS + MATRIX.format("", "")],
        [ACROSS + MATRIX.format("Correlation with ", "")],
        [ACROSS + MATRIX.format("corr_", "")],
        [ACROSS + MATRIX.format("", " correlation")],
        [ACROSS + MATRIX.format("Moves like ", "")],
        [ACROSS + "Corr. to Cash,0,0.1,1\nCorr. to Stocks,1,0.2,0\nCorr. to Bonds,0.2,1,0.1\n"],
        [ACROSS + "\nStocks,,,\nBonds,0.2,,\nCash,0,0.1,\n"],
        [ACROSS + "\nCorrelations,Stocks,Bonds,Cash\n" + MATRIX.format("", "")],
        [ACROSS, ",Stocks,Bonds,Cash\n" + MATRIX.format("", "")],
    ],
    ids=range(9),
)
def test_assumptions_may_have_a_row_for_each_statistic(texts):
    frame = read_text(*texts).content.to_frame()
    assert frame.index.tolist() == ["Stocks", "Bonds", "Cash"]
    np.testing.assert_allclose(
        frame, [[0.07, 0.16, 1, 0.2, 0], [0.04, 0.05, 0.2, 1, 0.1], [0.02, 0.01, 0, 0.1, 1]]
    )


@pytest.mark.parametrize("heads", ["Stocks,Bonds,Cash", "1,2,3"])
@pytest.mark.parametrize("at", range(3))
def test_renaming_a_column_of_correlations_renames_its_asset(heads, at):
    text = f"Asset,Mean,Volatility,{heads}\nStocks,7%,16%,1\nBonds,4%,5%,0.2,1\nCash,2%,1%,0,0.1,1\n"
    uploads = [Upload("outlook.csv", text.encode())]
    before = inspect_files(uploads, ReadOptions())
    [part] = before.descriptions
    after = read(uploads, ReadOptions().describing([with_column(part, 3 + at, "name", "Mine")]))
    assert after.used == tuple(
        "Mine" if place == at else name for place, name in enumerate(before.reading.used)
    )
    np.testing.assert_array_equal(after.content.to_frame(), before.reading.content.to_frame())
    with pytest.raises(InputError, match="two columns"):
        read(
            uploads,
            ReadOptions().describing([with_column(part, 3 + at, "name", before.reading.used[at - 1])]),
        )
