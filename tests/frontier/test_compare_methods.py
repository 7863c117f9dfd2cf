import json

import pytest

from fixedmix.frontier import compare_methods, solve
from fixedmix.frontier.compare_methods import MethodComparison
from fixedmix.plan import Plan
from tests.support import load_case, small_market


def test_the_comparison_shows_what_each_method_really_finds():
    scenarios, plan, _ = load_case("limits")
    snapshots = list(compare_methods(scenarios, plan))
    shares = [snapshot.progress for snapshot in snapshots]
    assert shares == sorted(shares)
    assert shares.index(1) == len(shares) - 1
    result = snapshots[-1]
    runs = {run.method: run for run in result.runs if run.side == "tax"}
    assert list(runs) == ["Neighbourhood search", "Variable scaling", "Paper's algorithm", "Default"]
    paper = solve(scenarios, Plan(**plan.to_dict() | {"search": {"method": "paper"}}))
    assert runs["Paper's algorithm"].objectives == [point.objective for point in paper.tax]
    assert runs["Default"].misses == 0 < runs["Paper's algorithm"].misses
    assert MethodComparison.from_dict(json.loads(json.dumps(result.to_dict()))) == result
    assert len(result.table()) == 8


@pytest.mark.parametrize(("kind", "swept"), [("mean_cvar", "beta"), ("utility", "risk_aversion")])
def test_without_a_sweep_in_the_plan_every_method_gets_the_same_points(kind, swept):
    *_, result = compare_methods(small_market(assets=4), Plan(objective={"kind": kind, "points": 4}))
    assert result.swept == swept
    assert all(len(run.objectives) == len(result.settings[run.side]) > 1 for run in result.runs)
