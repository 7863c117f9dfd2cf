import numpy as np
import pytest

from fixedmix.errors import InputError
from fixedmix.scenarios import History, from_history, notes


def numbered(years, starts=(0, 0)):
    """Each return gives away its year: 2003 is 0.003 for A, and −0.003 for B."""
    returns = np.outer(np.array(years) - 2000, [0.001, -0.001])
    for column, start in enumerate(starts):
        returns[:start, column] = np.nan
    return History(years, ["A", "B"], returns)


def years_drawn(scenarios):
    return (scenarios.returns[:, :, 0] * 1000).round().astype(int) + 2000


def test_statistics_cover_each_assets_own_years():
    history = History([2000, 2001, 2002], ["A", "B"], [[0.1, np.nan], [-0.1, 0.21], [0.3, 0.0]])
    table = history.statistics()
    assert table.loc["A"].tolist() == pytest.approx(
        [0.1, (0.08 / 3) ** 0.5, 1.287 ** (1 / 3) - 1, 2000, 2002]
    )
    assert table.loc["B"].tolist() == pytest.approx([0.105, 0.105, 0.1, 2001, 2002])
    assert history.common_years() == (2001, 2002)
    assert history.select(["A"]).common_years() == (2000, 2001, 2002)


def test_the_bootstrap_draws_whole_years_in_runs():
    scenarios = from_history(numbered(range(2000, 2020)), count=50, years=10, block=4)
    assert scenarios.returns.shape == (50, 10, 2)
    assert (scenarios.returns[:, :, 0] == -scenarios.returns[:, :, 1]).all()
    follows = np.diff(years_drawn(scenarios)) % 20 == 1
    assert follows[:, [0, 1, 2, 4, 5, 6, 8]].all()
    assert follows[:, [3, 7]].mean() < 0.2


def test_the_first_and_last_years_are_as_likely_as_the_rest():
    drawn = years_drawn(from_history(numbered(range(2000, 2020)), count=5000, years=10))
    assert np.bincount(drawn.ravel() - 2000) / drawn.size == pytest.approx(0.05, abs=0.004)


def test_only_common_years_are_drawn_and_the_notes_say_how_few():
    scenarios = from_history(numbered(range(2000, 2020), starts=(0, 8)), count=200, years=6)
    assert set(years_drawn(scenarios).ravel()) == set(range(2008, 2020))
    assert "Only 12 years of history (2008–2019)" in notes(scenarios)[0]
    assert "'B' has the shortest record (12 years)" in notes(scenarios)[1]


def test_windows_are_every_unbroken_stretch():
    scenarios = from_history(numbered([2000, 2001, 2002, 2003, 2005, 2006, 2007]), years=3, method="windows")
    assert years_drawn(scenarios).tolist() == [[2000, 2001, 2002], [2001, 2002, 2003], [2005, 2006, 2007]]
    assert "Left out for a missing return: 2004." in notes(scenarios)


def test_a_short_record_gets_shorter_blocks_unasked():
    assert "1-year blocks" in from_history(numbered(range(2000, 2004))).source


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": 11, "method": "windows"}, "no unbroken stretch of 11"),
        ({"block": 10}, "between 1 and 9"),
        ({"block": 0}, "between 1 and 9"),
        ({"method": "jackknife"}, "'bootstrap' or 'windows'"),
    ],
)
def test_impossible_draws_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        from_history(numbered(range(2000, 2010)), **options)


def test_columns_that_barely_overlap_name_the_shortest():
    with pytest.raises(InputError, match=r"1 year in common.*Leave out 'B'"):
        from_history(numbered(range(2000, 2010), starts=(0, 9)))


@pytest.mark.parametrize(
    ("years", "assets", "returns", "message"),
    [
        ([2000, 2001], "AB", [[0, 0], [0, -1.2]], "Year 2001, asset 'B'"),
        ([2001, 2001], "AB", [[0, 0], [0, 0]], "none repeated"),
        ([2000], "AA", [[0, 0]], "named 'A'"),
        ([2000], "AB", [[0, np.nan]], "'B' has no whole year"),
        ([2000, 2001], "AB", [[0, 0]], "a row of returns for each year"),
    ],
)
def test_a_faulty_history_is_refused(years, assets, returns, message):
    with pytest.raises(InputError, match=message):
        History(years, list(assets), returns)
