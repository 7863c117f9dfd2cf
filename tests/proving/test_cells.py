"""No mix in a cell beats the cell's bound."""

import numpy as np
import pytest
from numba import njit

from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.proving.cells import examine, market_for
from fixedmix.proving.envelope import _remainder, envelope
from fixedmix.proving.peak import convexifying_shift
from fixedmix.scenarios import Scenarios
from fixedmix.wealth.lanes import WIDTH, load, store


def objective(problem, beta, mixes):
    wealth = np.einsum("sti,mi->mst", 1 + problem.returns, mixes).prod(axis=2)
    mean = wealth @ problem.probabilities
    return beta * mean - (1 - beta) * (wealth - mean[:, None]) ** 2 @ problem.probabilities


def random_scenarios(random):
    """Of any volatility, with unequal probabilities, and total losses of one asset or of all at once."""
    shape = (random.choice([1, 3, 20, 35]), random.choice([1, 2, 6, 15]), random.integers(2, 7))
    volatility = random.uniform(0, random.choice([0.1, 0.3, 0.8]), shape[2])
    returns = np.expm1(random.uniform(-0.05, 0.12, shape[2]) + volatility * random.normal(size=shape))
    returns[random.random(shape) < random.choice([0, 0, 0.01, 0.1])] = -1
    returns[random.random(shape[:2]) < random.choice([0, 0, 0, 0.03])] = -1
    probabilities = random.dirichlet(np.full(shape[0], random.choice([0.2, 50])))
    return Scenarios(returns, list("abcdef")[: shape[2]], probabilities=probabilities)


def random_cell(random, width):
    """A mix, and a cell of any size around it. Many touch the edges, and some fix a share."""
    mix = random.dirichlet(np.full(width, random.choice([0.2, 2])))
    reach = 10 ** random.uniform(-3, 0.3) * random.random((2, width)) * (random.random(width) < 0.9)
    return mix, np.clip(mix + reach * [[-1], [1]], 0, 1)


def mixes_in(random, cell, count=150):
    """Corners of the cell, where a bound is likeliest to fail, and blends of them."""
    order = random.permuted(np.tile(np.arange(cell.shape[1]), (count, 1)), axis=1)
    room = (cell[1] - cell[0])[order]
    corners = np.tile(cell[0], (count, 1))
    corners[np.arange(count)[:, None], order] += np.clip(
        1 - cell[0].sum() - room.cumsum(axis=1) + room, 0, room
    )
    return np.vstack([corners, random.dirichlet(np.full(count, 0.02), count) @ corners])


def random_beta(random):
    return float(random.choice([0, 1, random.random(), 1 - 0.1 * random.random()]))


@pytest.mark.parametrize("seed", range(6))
def test_the_envelope_lies_above_the_objective(seed):
    random = np.random.default_rng([seed, 1])
    for _ in range(100):
        problem, beta = Problem(random_scenarios(random), Plan()), random_beta(random)
        market, cell = market_for(problem), random_cell(random, len(problem.assets))[1]
        mixes, free = mixes_in(random, cell), np.flatnonzero(cell[1] > cell[0])
        centre = mixes.mean(axis=0)
        down, up = (cell - centre).take(free, axis=1)
        value, slope, curvature, _ = envelope(
            market.growth, market.probabilities, beta, centre, free, down, up
        )
        moves = (mixes - centre)[:, free]
        above = value + moves @ slope + 0.5 * np.einsum("mi,ij,mj->m", moves, curvature, moves)
        assert not (objective(problem, beta, mixes) > above + 1e-12).any()
        assert np.isfinite(above).all()


@pytest.mark.parametrize("seed", range(6))
def test_no_mix_beats_its_cells_bound_and_none_above_the_target_is_cut_away(seed):
    random = np.random.default_rng([seed, 2])
    cuts = 0
    for _ in range(100):
        scenarios, beta = random_scenarios(random), random_beta(random)
        mix, cell = random_cell(random, len(scenarios.assets))
        rows = random.normal(size=(random.integers(3), len(mix)))
        limits = [
            {"weights": dict(zip(scenarios.assets, row, strict=True)), "max": row @ mix} for row in rows
        ]
        problem = Problem(scenarios, Plan(limits=limits))
        mixes = mixes_in(random, cell)
        mixes = np.vstack([mix, mixes[((mixes - mix) @ rows.T <= 0).all(axis=1)]])
        scores = objective(problem, beta, mixes)
        target = np.quantile(scores, random.random())
        bounds, _, left, _ = examine(market_for(problem), beta, target, 0, cell[None])
        assert scores.max() <= bounds[0] + 1e-12
        better = mixes[scores > target + 1e-12]
        assert ((better >= left[0, 0] - 1e-12) & (better <= left[0, 1] + 1e-12)).all()
        cuts += not np.allclose(left[0], cell)
    assert cuts > 30


def test_the_bounds_error_is_of_the_third_order():
    random = np.random.default_rng(0)
    problem = Problem(Scenarios(random.normal(0.06, 0.15, (40, 10, 2)), ["a", "b"]), Plan())
    errors = []
    for reach in (0.04, 0.004):
        cell = np.array([[0.8, 0.2]]) + np.array([[-reach], [reach]])
        best = objective(problem, 0.5, mixes_in(random, cell)).max()
        errors.append(examine(market_for(problem), 0.5, best, 0, cell[None])[0].item() - best)
    assert 0 < errors[1] < errors[0] / 500


def test_a_cell_outside_the_limits_is_dropped():
    """Neither limit rules it out alone."""
    limits = [{"weights": {"a": 1, "b": -1}, "min": 0.01}, {"weights": {"a": 1, "b": -1}, "max": -0.01}]
    problem = Problem(Scenarios(np.full((1, 1, 3), 0.1), list("abc")), Plan(limits=limits))
    assert examine(market_for(problem), 1.0, 0.0, 0, np.array([[[0.0] * 3, [1.0] * 3]]))[0] < 0


def test_the_shift_makes_a_matrix_positive_and_little_more():
    random = np.random.default_rng(0)
    for size in range(1, 30):
        matrix = random.normal(size=(size, size))
        matrix += matrix.T
        needed = max(-np.linalg.eigvalsh(matrix)[0], 0)
        assert needed <= convexifying_shift(matrix, size) <= 1.1 * needed + 1e-4 * np.linalg.norm(matrix)


@njit
def remainder_bound(forms, k_centre, down, up):
    factors, constant = np.zeros((2, len(forms), WIDTH)), np.zeros((1, WIDTH))
    store(constant, (0,), _remainder(forms, factors, load(k_centre, (0,)), 1.0, down, up))
    return constant[0], factors[0]


@pytest.mark.slow
def test_each_scenarios_remainder_is_bounded():
    """In the whole envelope, the slack of one term could hide a fault in another."""
    random = np.random.default_rng(0)
    for _ in range(300):
        width, periods = random.integers(2, 4), random.integers(1, 5)
        growth = random.uniform(0, 2, (periods, width, WIDTH)) * (
            random.random((periods, width, WIDTH)) < 0.9
        )
        growth[:, 0] += 0.01
        cell = (
            np.array([np.zeros(width), np.ones(width)])
            if random.random() < 0.5
            else random_cell(random, width)[1]
        )
        mixes = mixes_in(random, cell, 30)
        centre = mixes.mean(axis=0)
        x = growth / np.einsum("til,i->tl", growth, centre)[:, None] - 1
        z = random.normal(0, random.choice([0, 1]), (width, WIDTH))
        forms, k_centre = np.vstack([x, [x.sum(axis=0), z]]), random.normal(size=(1, WIDTH))
        constant, factors = remainder_bound(forms, k_centre, *(cell - centre))
        values = np.einsum("ril,mi->mrl", forms, mixes - centre)
        remainder = (k_centre - values[:, -1]) * ((1 + values[:, :-2]).prod(axis=1) - 1 - values[:, -2])
        assert (remainder <= constant + 0.5 * (factors * values**2).sum(axis=1) + 1e-12).all()
