import numpy as np
import pytest

from fixedmix import InputError, Plan, Scenarios
from fixedmix.problem import Problem
from tests.support import small_market


def test_monthly_returns_compound_to_the_rebalancing_interval():
    monthly = Scenarios(np.full((2, 30, 1), 0.01), ["A"], periods_per_year=12)
    assert Problem(monthly, Plan()).returns == pytest.approx(np.full((2, 2, 1), 1.01**12 - 1))
    quarterly = Problem(monthly, Plan(rebalance="quarterly", assets={"A": {"fee": 0.04}}))
    assert quarterly.returns == pytest.approx(np.full((2, 8, 1), 1.01**3 - 1 - 0.01))


def test_flows_grow_from_year_one_and_only_net_payments_count_as_paid_in():
    flows = [
        {"amount": 10, "last_year": 3},
        {"amount": -20, "first_year": 3, "last_year": 4, "growth": 0.1},
    ]
    problem = Problem(small_market(), Plan(initial_wealth=100, cash_flows=flows))
    assert problem.yearly_flows == pytest.approx([10, 10, 10 - 24.2, -26.62, 0])
    assert problem.paid_in == 120


def test_only_the_assets_in_use_are_kept_in_the_scenarios_order():
    market = small_market()
    problem = Problem(market, Plan(use=["Asset 3", "Asset 1"], years=2))
    assert problem.assets == ("Asset 1", "Asset 3")
    assert np.array_equal(problem.returns, market.returns[:, :2, [0, 2]])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"years": 6}, "horizon is 6 years, but the scenarios cover 5"),
        ({"rebalance": "monthly"}, "needs monthly returns"),
        ({"assets": {"asset 2": {}}}, "Did you mean 'Asset 2'?"),
        ({"limits": [{"weights": {"Gold": 1}, "max": 0}]}, "no asset 'Gold'"),
        ({"use": ["Asset 1"], "holdings": {"Asset 2": {"value": 1}}}, "not in use"),
        ({"use": []}, "at least one"),
        ({"goals": [{"amount": 1, "year": 9}]}, "past the horizon"),
        ({"initial_wealth": 0}, "nothing to invest"),
        ({"tax": {"rate": 1}}, "the whole of a sale"),
    ],
)
def test_a_plan_that_does_not_fit_the_scenarios_is_refused(keys, words):
    with pytest.raises(InputError) as caught:
        Problem(small_market(), Plan(**keys))
    assert words in str(caught.value)
    assert caught.value.place


def test_too_many_assets_are_refused_by_the_limit():
    with pytest.raises(InputError, match="limit in a solve is 50"):
        Problem(small_market(assets=51), Plan())


@pytest.mark.parametrize(
    ("mix", "words"),
    [({"Asset 1": 0.9}, "adds up to 90%"), ({"Aset 1": 1}, "Did you mean"), ({"Asset 1": -1}, "between")],
)
def test_a_bad_mix_is_refused(mix, words):
    with pytest.raises(InputError, match=words):
        Problem(small_market(), Plan()).weights(mix)


@pytest.mark.parametrize(("value", "words"), [(-1.2, "loses more than 100%"), (np.nan, "missing")])
def test_an_impossible_return_is_named_by_its_place(value, words):
    returns = np.zeros((2, 3, 2))
    returns[1, 2, 0] = value
    with pytest.raises(InputError, match=f"Scenario 2, period 3, asset 'A'.*{words}"):
        Scenarios(returns, ["A", "B"])


def test_statistics_are_weighted_by_probability():
    scenarios = Scenarios([[[0.2]], [[-0.2]]], ["A"], probabilities=[0.75, 0.25])
    mean, volatility, compound = scenarios.statistics().loc["A"]
    assert (mean, volatility, compound) == pytest.approx((0.1, 0.03**0.5, 1.2**0.75 * 0.8**0.25 - 1))
