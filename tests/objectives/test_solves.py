"""Each objective, through the search."""

import numpy as np
import pytest

from fixedmix.frontier import solve
from fixedmix.objectives import OBJECTIVES, objective_for
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES
from tests.proving.test_frontiers import whole_grid
from tests.support import small_market

SETTINGS = [0, 0.1, 0.5, 1]


def retiree(kind, scale=1.0):
    others = {
        "utility": {"risk_aversions": [8 * each for each in SETTINGS]},
        "steady_spending": {"risk_aversions": [8 * each for each in SETTINGS]},
        "spending": {"chances": [0.9, 0.5]},
    }
    swept = others.get(kind, {"betas": SETTINGS})
    return Plan(
        holdings={"Asset 3": {"value": scale, "basis": 0.4 * scale}},
        cash_flows=[{"amount": -0.17 * scale}],
        goals=[{"amount": 0.2 * scale}, {"kind": "never_run_out"}],
        tax={"rate": 0.25},
        objective={"kind": kind, "floor": 0.02 * scale, **swept},
    )


@pytest.mark.parametrize("kind", OBJECTIVES)
def test_a_solve_finds_what_enumeration_finds(kind):
    plan = retiree(kind)
    frontiers, problem = solve(small_market(), plan), Problem(small_market(), plan)
    settings = plan.objective.betas or plan.objective.risk_aversions or plan.objective.chances
    for side in TAX_MODES:
        best = objective_for(problem, side).scores(whole_grid(3, 100), settings).max(axis=0)
        np.testing.assert_allclose([point.objective for point in frontiers.side(side)], best, rtol=1e-4)


@pytest.mark.parametrize("kind", OBJECTIVES)
def test_scaling_all_amounts_leaves_the_mixes_alone(kind):
    small, large = (solve(small_market(), retiree(kind, scale)) for scale in (1.0, 1_234_567.0))
    for side in TAX_MODES:
        assert [point.mix for point in small.side(side)] == [point.mix for point in large.side(side)]
        assert large.side(side)[-1].mean == pytest.approx(small.side(side)[-1].mean * 1_234_567)
