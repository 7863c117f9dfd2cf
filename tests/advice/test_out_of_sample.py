import json

import numpy as np
import pytest

from fixedmix.advice import OutOfSample, check_out_of_sample, evaluate
from fixedmix.advice.out_of_sample import split
from fixedmix.errors import InputError
from fixedmix.frontier import solve
from fixedmix.plan import Plan
from fixedmix.scenarios import Assumptions, Scenarios, from_assumptions
from tests.support import small_market

PLAN = Plan(step=0.05, tax={"rule": "paper", "rate": 0.2}, objective={"betas": [0, 0.5, 1]})


def last(snapshots):
    return list(snapshots)[-1]


def test_a_choice_among_equal_assets_is_shown_to_be_check():
    twins = Assumptions(list("abcdef"), np.full(6, 0.05), np.full(6, 0.2), np.eye(6))
    scenarios = from_assumptions(twins, count=20, years=3)
    check = last(check_out_of_sample(scenarios, PLAN))
    assert check.method == "Fitted to your 20 scenarios, then scored on 2,000 fresh draws."
    assert check.fitted == solve(scenarios, PLAN)
    assert [point.mix for point in check.scored.no_tax] == [point.mix for point in check.fitted.no_tax]
    assert check.scored.no_tax[-1].mean == pytest.approx(1.05**3, rel=0.03)
    assert check.fitted.no_tax[-1].mean > 1.05**3 * 1.03
    assert check.movement("no_tax", 1) > 0.5


def test_a_clear_winner_does_not_move():
    returns = np.random.default_rng(0).normal([0.02, 0.2], 0.01, (21, 3, 2))
    check = last(check_out_of_sample(Scenarios(returns, ["poor", "rich"]), PLAN))
    assert check.method == "Fitted to 11 of your scenarios, chosen at random, then scored on the other 10."
    assert check.weights("tax", 1).loc["rich"].tolist() == [1, 1, 1]
    assert check.movement("tax", 1) == 0


def test_the_halves_share_no_scenario_and_leave_out_only_impossible_ones():
    wealth = 2.0 ** np.arange(12)
    scenarios = Scenarios(wealth[:, None, None] - 1, ["a"], probabilities=[0.1] * 10 + [0, 0])
    check = next(check_out_of_sample(scenarios, PLAN))
    first, second = (round(5 * half.no_tax[0].mean) for half in (check.fitted, check.scored))
    assert (first & second, first | second) == (0, 2**10 - 1)


@pytest.mark.parametrize("kind", ["mean_variance", "utility"])
def test_snapshots_accumulate_repeat_with_the_seed_and_survive_json(kind):
    plan = Plan(step=0.1, objective={"kind": kind, "points": 4})
    snapshots = list(check_out_of_sample(small_market(), plan, seed=3))
    assert [len(each.resampled) for each in snapshots] == list(range(11))
    assert [each.progress == 1 for each in snapshots] == [False] * 10 + [True]
    assert (snapshots[0].weights("tax", 0.5).empty, snapshots[1].movement("tax", 0.5)) == (True, None)
    assert snapshots[-1].weights("tax", 0.5)["mean"].sum() == pytest.approx(1)
    assert OutOfSample.from_dict(json.loads(json.dumps(snapshots[-1].to_dict()))) == snapshots[-1]
    assert next(check_out_of_sample(small_market(), plan, seed=3)) == snapshots[0]
    assert next(check_out_of_sample(small_market(), plan, seed=4)) != snapshots[0]


def test_too_few_scenarios_to_split():
    with pytest.raises(InputError, match="at least 10; there are 9"):
        next(check_out_of_sample(small_market(count=9), PLAN))


def test_overlapping_windows_are_split_by_time_and_said_to_prove_little():
    years = np.random.default_rng(0).normal([0.02, 0.06], [0.02, 0.15], (24, 2))
    windows = Scenarios([years[start : start + 5] for start in range(20)], ["a", "b"])
    check = next(check_out_of_sample(windows, PLAN))
    assert check.method == "Fitted to the first 10 windows, then scored on the last 10."
    assert check.fitted == solve(windows.subset(np.arange(10)), PLAN)
    assert "up to 4 years in common" in check.summary("tax", 0.5)


def test_spending_is_scored_on_other_scenarios_by_the_whole_strategy():
    market = small_market(count=40)
    scenarios = market.with_inflation(np.random.default_rng(1).uniform(0, 0.08, market.returns.shape[:2]))
    plan = Plan(
        step=0.25,
        inflation="scenarios",
        glide={"to": "best"},
        cash_flows=[{"amount": -0.1, "todays_money": True}],
        objective={"kind": "spending", "chances": [0.9, 0.5]},
    )
    check = next(check_out_of_sample(scenarios, plan))
    unseen = split(scenarios, 5, np.random.default_rng(0)).unseen
    for fitted, scored, lasting in zip(check.fitted.tax, check.scored.tax, check.lasting["tax"], strict=True):
        assert (scored.strategy, scored.chance) == (fitted.strategy, fitted.chance)
        flows = [{"amount": -fitted.safe_spending, "todays_money": True}]
        spent = evaluate(unseen, Plan(**plan.to_dict() | {"cash_flows": flows}), fitted.strategy)
        assert lasting == pytest.approx(1 - spent.tax.run_out)
    assert f"{check.lasting['tax'][0]:.0%}" in check.summary("tax", 0)


def test_a_snapshot_of_the_first_release_still_opens():
    content = next(check_out_of_sample(small_market(), PLAN)).to_dict()
    old = {key: content[key] for key in ("fresh", "fitted", "scored", "resampled", "progress")}
    assert "Expected wealth goes from" in OutOfSample.from_dict(old).summary("tax", 1)
