import json

import numpy as np
import pytest

from fixedmix.advice import Luck, check_luck
from fixedmix.errors import InputError
from fixedmix.frontier import solve
from fixedmix.plan import Plan
from fixedmix.scenarios import Assumptions, Scenarios, from_assumptions
from tests.support import small_market

PLAN = Plan(step=0.05, tax={"rule": "paper", "rate": 0.2}, objective={"betas": [0, 0.5, 1]})


def last(snapshots):
    return list(snapshots)[-1]


def test_a_choice_among_equal_assets_is_shown_to_be_luck():
    twins = Assumptions(list("abcdef"), np.full(6, 0.05), np.full(6, 0.2), np.eye(6))
    scenarios = from_assumptions(twins, count=20, years=3)
    luck = last(check_luck(scenarios, PLAN))
    assert luck.method == "Fitted to your 20 scenarios, then scored on 2,000 fresh draws."
    assert luck.fitted == solve(scenarios, PLAN)
    assert [point.mix for point in luck.scored.no_tax] == [point.mix for point in luck.fitted.no_tax]
    assert luck.scored.no_tax[-1].mean == pytest.approx(1.05**3, rel=0.03)
    assert luck.fitted.no_tax[-1].mean > 1.05**3 * 1.03
    assert luck.movement("no_tax", 1) > 0.5


def test_a_clear_winner_does_not_move():
    returns = np.random.default_rng(0).normal([0.02, 0.2], 0.01, (21, 3, 2))
    luck = last(check_luck(Scenarios(returns, ["poor", "rich"]), PLAN))
    assert luck.method == "Fitted to 11 of your scenarios, chosen at random, then scored on the other 10."
    assert luck.weights("tax", 1).loc["rich"].tolist() == [1, 1, 1]
    assert luck.movement("tax", 1) == 0


def test_the_halves_share_no_scenario_and_leave_out_only_impossible_ones():
    wealth = 2.0 ** np.arange(12)
    scenarios = Scenarios(wealth[:, None, None] - 1, ["a"], probabilities=[0.1] * 10 + [0, 0])
    luck = next(check_luck(scenarios, PLAN))
    first, second = (round(5 * half.no_tax[0].mean) for half in (luck.fitted, luck.scored))
    assert (first & second, first | second) == (0, 2**10 - 1)


@pytest.mark.parametrize("kind", ["mean_variance", "utility"])
def test_snapshots_accumulate_repeat_with_the_seed_and_survive_json(kind):
    plan = Plan(step=0.1, objective={"kind": kind, "points": 4})
    snapshots = list(check_luck(small_market(), plan, seed=3))
    assert [len(each.resampled) for each in snapshots] == list(range(11))
    assert [each.progress == 1 for each in snapshots] == [False] * 10 + [True]
    assert (snapshots[0].weights("tax", 0.5).empty, snapshots[1].movement("tax", 0.5)) == (True, None)
    assert snapshots[-1].weights("tax", 0.5)["mean"].sum() == pytest.approx(1)
    assert Luck.from_dict(json.loads(json.dumps(snapshots[-1].to_dict()))) == snapshots[-1]
    assert next(check_luck(small_market(), plan, seed=3)) == snapshots[0]
    assert next(check_luck(small_market(), plan, seed=4)) != snapshots[0]


def test_too_few_scenarios_to_split():
    with pytest.raises(InputError, match="at least 10; there are 9"):
        next(check_luck(small_market(count=9), PLAN))
