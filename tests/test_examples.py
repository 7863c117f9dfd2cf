import json
import runpy

import pytest

from fixedmix import advice
from fixedmix.cautions import cautions
from fixedmix.examples import examples
from fixedmix.files import read_scenarios
from fixedmix.frontier import solve
from fixedmix.problem import Problem
from fixedmix.scenarios import notes, redraw
from tests.support import ROOT, load_case

EXAMPLES = examples(ROOT / "data")


def content_of(path):
    return json.loads(path.read_bytes()) if path.suffix == ".json" else path.read_text()


def test_the_script_reproduces_the_data(tmp_path):
    runpy.run_path(str(ROOT / "scripts" / "make-examples"))["main"](tmp_path)
    made, kept = (
        {path.name: content_of(path) for path in folder.iterdir()} for folder in (tmp_path, ROOT / "data")
    )
    assert [name for name in made.keys() | kept.keys() if made.get(name) != kept.get(name)] == []


def test_the_first_example_has_the_papers_settings():
    example = next(iter(EXAMPLES.values()))
    scenarios, plan, _ = load_case("paper")
    assert example.scenarios().assets == scenarios.assets
    assert example.scenarios().returns.shape == (100, 20, 8)
    assert example.plan().model_copy(update={"initial_wealth": None}) == plan


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=list(EXAMPLES))
def test_each_example_is_complete_and_reads_like_any_file(example):
    scenarios = example.scenarios()
    assert cautions(Problem(scenarios, example.plan())) == []
    assert "illustrative" in notes(scenarios)[0]
    assert redraw(scenarios, 1, count=3).assets == scenarios.assets
    assert abs(read_scenarios(example.scenario_file).returns - scenarios.returns).max() < 1e-12


def test_the_retiree_shows_that_the_steadiest_mix_is_not_the_safest():
    points = solve(EXAMPLES["retiree"].scenarios(), EXAMPLES["retiree"].plan()).tax
    problem = Problem(EXAMPLES["retiree"].scenarios(), EXAMPLES["retiree"].plan())
    assert points[0].run_out > 0.25 > 0.1 > points[advice.suggest_point(problem, points).index].run_out


@pytest.mark.slow
def test_the_household_gains_from_its_location_and_gets_no_caution():
    problem = Problem(EXAMPLES["household"].scenarios(), EXAMPLES["household"].plan())
    frontiers = solve(EXAMPLES["household"].scenarios(), problem.plan)
    point = frontiers.tax[advice.suggest_point(problem, frontiers.tax).index]
    assert "Treasury bonds" in frontiers.location.sheltered
    assert cautions(problem, frontiers, point) == []
    assert advice.value_added(problem, point.strategy).steps[1].gain > 0.01 * point.safe_spending
