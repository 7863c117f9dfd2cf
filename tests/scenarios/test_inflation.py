import json

import numpy as np
import pandas as pd
import pytest

from fixedmix.errors import InputError
from fixedmix.scenarios import (
    Assumptions,
    Economy,
    History,
    Scenarios,
    from_assumptions,
    from_economy,
    from_history,
    notes,
    redraw,
)


def quarterly():
    rates = np.arange(3 * 9).reshape(3, 9) / 1000
    return Scenarios(
        np.zeros((3, 9, 2)), ["a", "b"], periods_per_year=4, inflation=rates, labels=[1965, 1966, 1967]
    )


def test_inflation_and_labels_follow_their_scenarios():
    whole = quarterly()
    part = whole.select(["b"]).subset(np.array([2, 0, 2])).first_years(2).compounded()
    assert part.labels == ("1967", "1965", "1967")
    assert part.inflation[1] == pytest.approx([1.001 * 1.002 * 1.003 - 1, 1.004 * 1.005 * 1.006 * 1.007 - 1])
    assert part.inflation[0, 0] == pytest.approx(np.prod(1 + whole.inflation[2, :4]) - 1)


def test_a_frame_holds_inflation_only_when_asked():
    assert list(quarterly().to_frame()) == ["a", "b"]
    assert quarterly().to_frame(inflation=True).loc[(2, 1), "inflation"] == 0.009


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"inflation": [0.02, 0.02]}, "shaped like the returns"),
        ({"inflation": [[0.02, np.nan]]}, "Scenario 1, period 2: the inflation is missing"),
        ({"inflation": [[-1, 0]]}, "period 1: inflation of -100.0%"),
        ({"labels": ["a", "b"]}, "one label for each"),
    ],
)
def test_bad_inflation_or_labels_are_refused(keys, complaint):
    with pytest.raises(InputError, match=complaint):
        Scenarios(np.zeros((1, 2, 1)), ["a"], **keys)


def test_a_history_takes_inflation_by_calendar_year():
    history = History([2000, 2001, 2002], ["a", "b"], np.zeros((3, 2)))
    joined = history.with_inflation(pd.Series({1999: 0.09, 2001: 0.02, 2002: 0.03})).select(["b"])
    np.testing.assert_array_equal(joined.inflation, [np.nan, 0.02, 0.03])
    with pytest.raises(InputError, match="none of the years 2000–2002"):
        history.with_inflation(pd.Series({1999: 0.09}))


def test_a_row_of_assumptions_becomes_the_inflation():
    matrix = [[1, 0.1, 0.3], [0.1, 1, -0.2], [0.3, -0.2, 1]]
    table = Assumptions(["a", "CPI", "b"], [0.07, 0.025, 0.04], [0.16, 0.015, 0.05], matrix)
    taken = table.taking_as_inflation("CPI")
    assert taken.assets == ("a", "b")
    kept = Assumptions(**taken.select(["b"]).to_dict())
    assert kept.inflation == {"mean": 0.025, "volatility": 0.015, "correlations": [-0.2]}
    assert taken.to_frame(inflation=True).loc["inflation"].tolist() == [0.025, 0.015, 0.1, -0.2, 1]


def stated(correlations=(-0.2, 0.4, 0), between=0.3, means_are="arithmetic", volatility=0.02):
    matrix = [[1, between, 0], [between, 1, 0], [0, 0, 1]]
    row = {"mean": 0.03, "volatility": volatility, "correlations": correlations}
    return Assumptions("abc", [0.07, 0.04, 0.02], [0.16, 0.05, 0], matrix, means_are, inflation=row)


def dated(first_rate=2000):
    """Each figure gives away its year: 2003 has a return of 0.003 and inflation of 0.0003."""
    ages = np.arange(20)
    rates = np.where(ages + 2000 >= first_rate, ages / 10_000, np.nan)
    return History(ages + 2000, ["a"], ages[:, None] / 1000, inflation=rates)


@pytest.mark.parametrize("method", ["bootstrap", "windows"])
def test_a_past_year_comes_with_its_own_inflation(method):
    scenarios = from_history(dated(), count=40, years=8, method=method)
    assert scenarios.inflation == pytest.approx(scenarios.returns[:, :, 0] / 10)


def test_windows_are_named_by_their_first_year():
    windows = from_history(dated(), years=18, method="windows")
    assert windows.labels == ("2000", "2001", "2002")
    assert windows.to_frame(labels=True).loc[("2002", 1), "a"] == 0.002
    assert from_history(dated(), years=18).labels is None


def test_a_short_record_of_inflation_costs_no_years_unless_asked():
    history = dated(first_rate=2005)
    whole = from_history(history, count=40, years=8)
    assert whole.inflation is None
    assert np.array_equal(whole.returns, from_history(dated(), count=40, years=8).returns)
    assert "no inflation on record for 2000–2004, so these scenarios have none" in notes(whole)[-1]

    shared = from_history(history, count=40, years=8, with_inflation=True)
    assert shared.returns.min() == 0.005
    assert shared.inflation == pytest.approx(shared.returns[:, :, 0] / 10)
    assert "Only 15 years" in notes(shared)[0]
    assert "leave out those years. They miss 2000, the assets' worst year" in notes(shared)[-1]
    with pytest.raises(InputError, match="2000–2018, which leaves too few years"):
        from_history(dated(first_rate=2019), with_inflation=True)


@pytest.mark.parametrize("tails", [None, 4])
def test_inflation_from_assumptions_has_its_stated_figures_and_comes_in_runs(tails):
    scenarios = from_assumptions(stated(), count=300, years=20, tail_degrees=tails)
    figures = scenarios.statistics(inflation=True).loc["inflation"]
    assert [figures["mean"], figures["volatility"]] == pytest.approx([0.03, 0.02])
    assert scenarios.correlations(inflation=True).loc["inflation"].tolist() == pytest.approx(
        [-0.2, 0.4, 0, 1]
    )
    assert (
        0.25
        < np.corrcoef(scenarios.inflation[:, 1:].ravel(), scenarios.inflation[:, :-1].ravel())[0, 1]
        < 0.6
    )
    assert notes(scenarios) == []


def test_a_compound_rate_of_inflation_is_the_one_that_prices_grow_at():
    scenarios = from_assumptions(stated(means_are="compound", volatility=0.05), count=500)
    assert scenarios.statistics(inflation=True).at["inflation", "compound"] == pytest.approx(0.03, abs=2e-5)


def test_impossible_correlations_of_inflation_give_way_and_say_so():
    scenarios = from_assumptions(stated((-0.9, 0.9, 0), between=0.8), count=200)
    matrix = scenarios.correlations(inflation=True)
    assert matrix.at["a", "b"] == pytest.approx(0.8)
    assert matrix.at["inflation", "b"] == pytest.approx(0.1**0.5)
    assert "0.900 to" in notes(scenarios)[0]


@pytest.mark.parametrize(
    ("table", "count", "note"), [(stated(volatility=0), 50, "3.00% in every year"), (stated(), 1, "too few")]
)
def test_inflation_that_cannot_be_as_it_comes_is_remarked(table, count, note):
    assert note in notes(from_assumptions(table, count=count, years=1))[-1]


def test_the_economys_inflation_is_the_one_that_drives_its_returns():
    calm = Economy(property_volatility=0, crash_chance=0, property_premium=0.05)
    scenarios = from_economy(calm, count=20, years=10)
    assert scenarios.select(["Real estate"]).returns[:, :, 0] == pytest.approx(scenarios.inflation + 0.05)


@pytest.mark.parametrize(
    ("build", "released"),
    [
        (lambda: from_history(dated(), 20, 6, 3), [0.001, 0.005]),
        (lambda: from_assumptions(stated(), 20, 6, 3, tail_degrees=5), [-0.156534480091, 0.203982102599]),
        (lambda: from_economy(None, 20, 6, 3), [0.038309802634, 0.047396247591]),
    ],
    ids=["history", "assumptions", "economy"],
)
class TestSeedsAndRecipes:
    def test_a_seed_gives_the_returns_that_it_always_gave(self, build, released):
        assert build().returns[-1, -2:, 0] == pytest.approx(released, abs=1e-10)

    def test_a_redraw_has_inflation_just_if_the_set_has(self, build, released):
        scenarios = build()
        scenarios.recipe = json.loads(json.dumps(scenarios.recipe, allow_nan=False))
        fresh = redraw(scenarios.first_years(4), seed=1, count=500)
        assert fresh.inflation.shape == (500, 4)
        assert fresh.inflation.mean() == pytest.approx(scenarios.inflation.mean(), rel=0.3)
        assert redraw(scenarios.with_inflation(None), seed=1, count=1).inflation is None
        assert redraw(scenarios.with_inflation(np.zeros((20, 6))), seed=1) is None
