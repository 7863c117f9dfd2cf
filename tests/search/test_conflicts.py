import subprocess
import sys

import pytest

from benchmarks.markets import awkward_problem
from fixedmix.errors import InputError
from fixedmix.frontier import check
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.search import conflicts
from fixedmix.search.conflicts import first_mix
from fixedmix.search.grid import grid_for
from tests.support import ROOT, small_market

A, B, C, D, E = (f"Asset {number}" for number in range(1, 6))


def complaint(**keys):
    with pytest.raises(InputError) as caught:
        check(Problem(small_market(assets=5), Plan(**keys)))
    return str(caught.value), caught.value.place


def test_minimums_past_the_total_name_the_fewest():
    words, place = complaint(assets={A: {"min": 0.1}, B: {"min": 0.6}, C: {"min": 0.35}, D: {"min": 0.45}})
    assert words == (
        "These cannot all hold: 'Asset 2' at least 60%; 'Asset 4' at least 45%; the mix adds up to 100%. "
        "Loosen one of them."
    )
    assert place == ("assets", D, "min")


def test_maximums_short_of_the_total():
    words, place = complaint(assets={name: {"max": 0.15} for name in (A, B, C, D, E)})
    assert words.count("at most 15%") == 5
    assert "adds up to 100%" in words
    assert place[2] == "max"


def test_a_limit_against_bounds_leaves_the_innocent_out():
    words, place = complaint(
        assets={A: {"min": 0.2}, B: {"min": 0.15}, C: {"max": 0.5}},
        limits=[
            {"weights": {D: 1, E: 1}, "max": 0.9},
            {"name": "Abroad", "weights": {A: 1, B: 1}, "max": 0.3},
        ],
    )
    assert words == (
        "These cannot all hold: 'Asset 1' at least 20%; 'Asset 2' at least 15%; "
        "the limit 'Abroad' at most 30%. Loosen one of them."
    )
    assert place == ("limits", 1)


def test_the_smaller_of_two_conflicts_is_named():
    words, _ = complaint(
        assets={name: {"min": 0.3} for name in (A, B, C, D)},
        limits=[{"weights": {E: 1}, "min": 0.05}, {"weights": {E: 2}, "max": 0.04}],
    )
    assert words == "These cannot all hold: limit 1 at least 5%; limit 2 at most 4%. Loosen one of them."


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"step": 0.05, "assets": {A: {"min": 0.11, "max": 0.14}}}, ("assets", A)),
        ({"step": 0.05, "assets": {A: {"min": 0.51}, B: {"min": 0.46}}}, ("assets", B)),
        ({"limits": [{"weights": {A: 1, B: 1}, "min": 0.335, "max": 0.335}]}, ("limits", 0)),
        ({"use": [A, B], "limits": [{"weights": {A: 1, B: -2}, "min": 0, "max": 0}]}, ("limits", 0)),
    ],
)
def test_the_step_is_named_when_a_finer_one_would_do(keys, place):
    words, found = complaint(**keys)
    assert "in steps of" in words
    assert "finer step" in words
    assert found[:2] == place


def test_a_limit_on_assets_that_are_not_in_use():
    words, _ = complaint(use=[A, B], limits=[{"weights": {C: 1}, "min": 0.1}])
    assert words == "This cannot hold: limit 1 (none of whose assets is in use) at least 10%. Loosen it."


def test_the_first_mix_is_nearest_to_equal_weights():
    problem = Problem(small_market(assets=5), Plan(assets={A: {"max": 0.04}}))
    assert first_mix(problem, grid_for(problem)).tolist() == [4, 24, 24, 24, 24]


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_that_some_mix_keeps_gets_a_first_mix(seed):
    problem = Problem(*awkward_problem(seed))
    grid = grid_for(problem)
    mix = first_mix(problem, grid)
    assert mix.sum() == grid.units
    assert grid.allows(mix[None]).all()


@pytest.mark.slow
def test_an_ordinary_plan_is_checked_without_importing_the_integer_solver():
    script = (
        "import sys; from fixedmix import frontier, problem; from tests.support import load_case;"
        "frontier.check(problem.Problem(*load_case('limits')[:2])); sys.exit('scipy.optimize' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


@pytest.mark.parametrize("step", [0.01, 0.05])
def test_among_a_hundred_limits_the_conflict_is_found_with_a_few_programmes(step, monkeypatch):
    calls, usual = [], conflicts._solve
    monkeypatch.setattr(
        conflicts, "_solve", lambda *given, **named: calls.append(0) or usual(*given, **named)
    )
    innocent = [{"weights": {C: 1, D: 1 + number / 100}, "max": 0.9} for number in range(98)]
    guilty = [{"weights": {A: 1}, "min": 0.11}, {"weights": {A: 1}, "max": 0.09 + step}]
    words, place = complaint(step=step, limits=innocent + guilty)
    assert words.startswith("These cannot all hold: limit 99 at least 11%; limit 100 at most")
    assert ("finer step" in words, place) == (step == 0.05, ("limits", 99))
    assert len(calls) < 12
