from itertools import product

import numpy as np
import pytest

from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.search.grid import every_mix, grid_for
from tests.support import small_market

A, B, C = "Asset 1", "Asset 2", "Asset 3"


def grid(**keys):
    return grid_for(Problem(small_market(), Plan(**keys)))


def test_bounds_between_steps_round_inwards():
    between = grid(step=0.05, assets={A: {"min": 0.12, "max": 0.33}})
    assert (between.lower[0], between.upper[0]) == (3, 6)


@pytest.mark.parametrize("percent", [7, 14, 29, 57, 58])
def test_a_bound_on_a_step_is_not_lost_to_rounding(percent):
    exact = grid(assets={A: {"min": percent / 100, "max": percent / 100}})
    assert exact.lower[0] == exact.upper[0] == percent


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_a_limit_means_the_same_at_any_scale(scale):
    limited = grid(limits=[{"weights": {A: 0.1 * scale, B: 0.2 * scale}, "max": 0.07 * scale}])
    assert limited.allows(np.array([[10, 30, 60], [11, 30, 59]])).tolist() == [True, False]


def test_a_limit_ignores_an_asset_that_is_not_in_use():
    limited = grid(use=[A, B], limits=[{"weights": {A: 1, C: 1}, "max": 0.3}])
    assert limited.allows(np.array([[30, 70], [31, 69]])).tolist() == [True, False]


def test_every_mix_lists_just_the_allowed_ones():
    limit = {"weights": {B: 1, C: -0.5}, "min": 0}
    listed = every_mix(grid(step=0.05, assets={A: {"min": 0.1}, C: {"max": 0.5}}, limits=[limit]), 1000)
    expected = [
        [a, b, c] for a, b, c in product(range(2, 21), range(21), range(11)) if a + b + c == 20 and 2 * b >= c
    ]
    assert listed.tolist() == expected


def test_every_mix_gives_up_on_a_large_grid():
    assert len(every_mix(grid(), 5151)) == 5151
    assert every_mix(grid(), 5150) is None
