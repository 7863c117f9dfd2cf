"""The continuous solve and its rounding, against SciPy and against enumeration."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

from benchmarks.markets import awkward_problem
from fixedmix.problem import Problem
from fixedmix.search.archive import Archive
from fixedmix.search.grid import Grid, every_mix, grid_for
from fixedmix.search.newton import Care, probe_around, propose
from fixedmix.search.quadratic import convex, nearest_allowed, relax
from fixedmix.search.targets import Target, Targets


@pytest.mark.parametrize("seed", range(10))
def test_the_continuous_move_is_the_optimum(seed):
    random = np.random.default_rng(seed)
    root, slope = random.normal(size=(5, 5)), 10 * random.normal(size=5)
    curvature, rows = root @ root.T + np.eye(5), np.vstack([np.eye(5), random.normal(size=(2, 5))])
    low, high = -random.uniform(0, 3, 7), random.uniform(0, 3, 7)
    move, multipliers, possible = relax(curvature, slope, rows, low, high)
    rules = LinearConstraint(rows, low, high)
    expected = minimize(
        lambda d: d @ curvature @ d / 2 - slope @ d, np.zeros(5), constraints=rules, tol=1e-10
    )
    assert possible
    assert move == pytest.approx(expected.x, abs=0.02)
    assert rows.T @ multipliers == pytest.approx(slope - curvature @ move, abs=1e-3)


def test_rows_that_cannot_be_kept_are_reported():
    rows, low, high = np.array([[1.0, 0], [0, 1], [1, 1]]), np.array([0.0, 0, 5]), np.array([2.0, 2, 9])
    assert not relax(np.eye(2), np.ones(2), rows, low, high)[2]


def test_a_saddle_is_mended_along_the_bound_that_blocks_it():
    mended, peaked = convex(np.diag([1.0, -1.0]), np.eye(2), np.array([0.0, -20.0]), 1.0)
    assert not peaked
    assert mended[1, 1] > 0
    assert mended[0, 0] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_a_wish_that_is_allowed_comes_back_as_it_is(seed):
    grid = grid_for(Problem(*awkward_problem(seed, widths=(3, 3))))
    mixes = every_mix(grid, 30_000)[::97]
    assert nearest_allowed(grid, mixes.astype(float)).tolist() == mixes.tolist()


@pytest.mark.parametrize(("floor", "ceiling"), [(9, 40), (-40, 7), (8, 8)])
@pytest.mark.parametrize("seed", range(5))
def test_one_move_reaches_the_best_grid_mix_of_a_quadratic_along_a_limit(seed, floor, ceiling):
    random = np.random.default_rng(seed)
    root, peak = random.normal(size=(5, 5)), random.dirichlet(np.ones(5))
    sides = np.array([floor - 1e-8]), np.array([ceiling + 1e-8])
    grid = Grid(20, np.zeros(5, int), np.full(5, 20), np.array([[0, 0.15, 0.35, 0.6, 1]]), *sides)

    def figures(shares):
        return np.column_stack([shares[:, 0], -(((shares - peak) @ root) ** 2).sum(axis=1)])

    mixes = every_mix(grid, 20_000)
    archive, targets = Archive(grid, figures, mixes[len(mixes) // 2]), Targets.of([Target.trade_off(0)])
    around = probe_around(archive, np.array([0]), np.ones((1, 5), bool), 0.005)
    proposed, _ = propose(grid, targets, around, np.array([20]), Care(1000, 1, True))
    assert proposed[0, 0].tolist() == mixes[figures(mixes / 20)[:, 1].argmax()].tolist()
