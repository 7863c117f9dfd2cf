"""What holds for all three builders."""

import json
from functools import partial

import numpy as np
import pytest

from fixedmix.errors import InputError
from fixedmix.scenarios import (
    Assumptions,
    History,
    from_assumptions,
    from_economy,
    from_history,
    notes,
    redraw,
)
from tests.support import small_market

HISTORY = History(range(1980, 2020), ["A", "B", "C"], small_market(years=40).returns[0])
STATED = Assumptions(["A", "B"], [0.03, 0.07], [0.05, 0.15], [[1, 0.3], [0.3, 1]], "compound")
BUILDERS = {
    "history": partial(from_history, HISTORY, block=3),
    "assumptions": partial(from_assumptions, STATED, tail_degrees=6),
    "economy": from_economy,
}
each_builder = pytest.mark.parametrize("build", BUILDERS.values(), ids=list(BUILDERS))


@each_builder
def test_the_seed_decides_the_draws(build):
    first, again, other = (build(count=10, years=7, seed=seed).returns for seed in (1, 1, 2))
    assert first.shape[:2] == (10, 7)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@each_builder
def test_a_redraw_is_new_scenarios_of_the_same_kind(build):
    scenarios = build(count=2000, years=12, seed=0)
    scenarios.recipe = json.loads(json.dumps(scenarios.recipe, allow_nan=False))
    fresh = redraw(scenarios, seed=0)
    assert fresh.returns.shape == scenarios.returns.shape
    assert (fresh.returns == scenarios.returns).mean() < 0.1
    assert fresh.statistics().to_numpy() == pytest.approx(scenarios.statistics().to_numpy(), abs=0.006)
    assert notes(fresh) == notes(scenarios)


@each_builder
def test_a_redraw_follows_a_narrowed_set(build):
    scenarios = build(count=10, years=12)
    narrowed = scenarios.select(scenarios.assets[::-1][:2]).first_years(5)
    fresh = redraw(narrowed, seed=3, count=40)
    assert (fresh.assets, fresh.count, fresh.years) == (narrowed.assets, 40, 5)


def test_files_and_windows_cannot_be_redrawn():
    assert redraw(small_market(), 0) is None
    assert redraw(from_history(HISTORY, years=10, method="windows"), 0) is None


@each_builder
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": 10**12}, "the limit is 50,000,000"),
        ({"count": 0}, "at least 1 scenario"),
        ({"years": 101}, "limit of 100 years"),
        ({"years": 0}, "between 1 and"),
        ({"seed": -1}, "0 or more"),
    ],
)
def test_sizes_are_refused_before_anything_is_drawn(build, options, message):
    with pytest.raises(InputError, match=message) as caught:
        build(**options)
    assert caught.value.place == tuple(options)
