"""Margins, and the figures that are foretold from them."""

import numpy as np
import pytest

from benchmarks.clients import gliding, retiree
from benchmarks.markets import changed
from fixedmix.frontier.space import SearchSpace
from fixedmix.objectives import objective_for
from fixedmix.objectives.margins import Margins, goal_margins, spending_margins
from fixedmix.problem import Problem
from fixedmix.search.grid import Grid, every_mix
from fixedmix.search.surrogate import Surrogate


@pytest.mark.parametrize("seed", range(4))
def test_the_margins_give_the_objectives_own_figures(seed):
    problem = Problem(*retiree(seed, kind="goals"))
    mixes = np.random.default_rng(seed).dirichlet(np.ones(len(problem.assets)), 20)
    goals = objective_for(problem, "tax")
    margins = goal_margins(goals.model)
    np.testing.assert_allclose(margins.figures(margins.of(mixes)), goals.pairs(mixes), atol=2e-6)
    spending = objective_for(Problem(*retiree(seed, kind="spending")), "tax")
    margins = spending_margins(spending.model, [0.5, 0.9])
    np.testing.assert_allclose(margins.figures(margins.of(mixes)), spending.scores(mixes, [0.5, 0.9]))


def test_lasting_for_only_part_of_the_horizon_has_no_margin():
    scenarios, plan = retiree(0, kind="goals")
    problem = Problem(scenarios, changed(plan, goals=[{"kind": "never_run_out", "year": 2}]))
    assert goal_margins(objective_for(problem, "tax").model) is None


@pytest.mark.parametrize("parts", [1, 2])
def test_a_quadratic_margin_is_foretold_exactly_and_a_far_mix_to_do_badly(parts):
    grid = Grid(10, np.zeros(4, int), np.full(4, 10), np.zeros((0, 4)), np.zeros(0), np.zeros(0))
    grid = grid if parts == 1 else grid.doubled()
    curves = np.random.default_rng(0).normal(size=(3, grid.width, grid.width))

    def margins(shares):
        return np.einsum("mi,nij,mj->mn", shares, curves, shares)

    surrogate = Surrogate(grid, Margins(margins, lambda foretold: foretold, 3))
    surrogate.fit_around(np.tile([[5, 3, 2, 0]], parts), 0.1, np.ones((1, grid.width), int))
    near = grid.shares(np.tile([[4, 3, 2, 1], [6, 2, 2, 0]], parts))
    np.testing.assert_allclose(surrogate.figures(near), margins(near), atol=1e-5)
    assert surrogate.figures(grid.shares(np.tile([[0, 0, 0, 10]], parts))).max() < -1000


def test_a_glides_grid_holds_every_pair_of_allowed_mixes():
    scenarios, plan = gliding(2)
    one, both = (SearchSpace(Problem(scenarios, changed(plan, glide=g))).grid for g in (None, {"to": "best"}))
    mixes = every_mix(one, 1000).tolist()
    assert every_mix(both, 60_000).tolist() == [start + end for start in mixes for end in mixes]
