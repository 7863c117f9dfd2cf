"""Other people's files give their known figures."""

import pytest

from fixedmix.errors import AmbiguousError
from fixedmix.files import ReadOptions, Upload
from tests.files.writers import read_twice
from tests.support import REAL, needs_real_files

pytestmark = needs_real_files


def read_real(pattern, **options):
    return read_twice([Upload.from_path(path) for path in sorted(REAL.glob(pattern))], ReadOptions(**options))


def percent(*figures, places=3):
    return pytest.approx([figure / 100 for figure in figures], abs=10**-places / 100)


def test_the_academys_generator():
    reading = read_real("airg/*.csv")
    assert (reading.content.returns.shape, reading.warnings) == ((200, 360, 9), ())
    scenarios = reading.content.select(["US", "MONEY"]).compounded()
    assert scenarios.returns[0, :2, 0] == percent(12.535, -21.03, places=2)
    statistics = scenarios.first_years(20).statistics()[["mean", "volatility"]]
    assert statistics.to_numpy().ravel() == percent(8.77, 16.20, 1.77, 1.52, places=2)


def test_simbel():
    with pytest.raises(AmbiguousError, match="'ActionsAutres' has 49 scenarios"):
        read_real("simbel/*.csv")
    scenarios = read_real("simbel/*.csv", common_part=True).content
    assert (scenarios.count, scenarios.years) == (49, 50)
    assert scenarios.returns[[0, 1, 1], 0, [1, 1, 2]] == percent(-2.118, 11.365, 6.150)


def test_dated_price_paths():
    scenarios = read_real("economic_scenarios.csv").content
    assert (scenarios.count, scenarios.years, scenarios.assets) == (6, 30, ("SPX", "SJIM", "BIG_MAC"))
    assert scenarios.returns[0, 0, 0] == pytest.approx(3811.496 / 3960.28 - 1)


def test_damodaran():
    reading = read_real("histretSP.xls")
    frame = reading.content.to_frame()
    assert (reading.sheet, frame.shape, frame.index[0], reading.warnings) == (
        "Returns by year",
        (98, 7),
        1928,
        (),
    )
    assert frame.loc[2008].iloc[[0, 3, 1]].tolist() == percent(-36.55, 20.10, -44.68, places=2)
    assert (reading.inflation_column, reading.content.inflation[0]) == ("Inflation Rate", -0.0115607)
    assert reading.offers == ()


def test_simba():
    assert read_real("simba-2018.csv").inflation_column == "Inflation"
    eight = ["TBILL", "LTT", "LCB (500)", "Int'l Bd", "Total Int'l", "REIT", "TBM", "SCB"]
    history = read_real("simba-2018.csv", columns=eight).content
    assert (history.assets, history.common_years()) == (tuple(eight), tuple(range(1985, 2019)))
    assert [history.to_frame().loc[2008, "LCB (500)"]] == percent(-37.0207, places=4)


def test_capital_market_assumptions():
    name = "CapitalMarketAssumptions.xlsx"
    with pytest.raises(AmbiguousError, match="stalebrink, rvk, horizon10year2017"):
        read_real(name)
    horizon = read_real(name, sheet="horizon10year2017").content
    assert (horizon.means[0], horizon.volatilities[0], horizon.correlations[0, 1]) == (0.0776, 0.1658, 0.88)
    for sheet in "rvk", "rvk.ersd":
        assert "-0.084" in read_real(name, sheet=sheet).warnings[0]
