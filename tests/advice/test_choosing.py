import numpy as np

from fixedmix.advice import preselect, worse_off
from fixedmix.objectives import describe
from fixedmix.problem import Problem
from fixedmix.results import Point
from fixedmix.wealth import wealth_model
from tests.support import load_case


def point(mean, risk, run_out=0.0):
    return Point(mix={}, mean=mean, variance=risk**2, median=0, bad_case=0, tail_mean=0, run_out=run_out)


def test_the_retirees_least_variance_mix_is_marked_and_not_chosen():
    scenarios, plan, expected = load_case("retiree")
    mixes = np.array([list(each["mix"].values()) for each in expected["frontiers"]["tax"]])
    points = describe(wealth_model(Problem(scenarios, plan), "tax"), mixes)
    assert points[0].run_out == 0.25
    assert worse_off(points) == [True] * 3 + [False] * 19
    assert points[preselect(points)].run_out == 0.03


def test_the_middle_is_by_risk_and_counts_a_repeated_mix_once():
    points = [point(risk, risk) for risk in (9, 9, 9, 9, 1, 2, 4, 3)]
    assert points[preselect(points)].risk == 3


def test_a_worse_off_point_is_never_preselected():
    random = np.random.default_rng(0)
    for count in random.integers(1, 8, 300):
        points = [point(*figures) for figures in random.integers(4, size=(count, 3)) * [1, 1, 0.01]]
        assert not worse_off(points)[preselect(points)]
