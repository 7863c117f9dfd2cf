"""Points of a frontier as rows of one model, so that they can be blended and scored together."""

import numpy as np

from ..arrays import Floats
from ..plan import Rules
from ..problem import Problem
from ..results import Point
from ..wealth import WealthModel


def rules_around(problem: Problem, point: Point) -> Rules:
    """The point's own but, where the search chose the glide's end, with that left open: each has another."""
    searched = problem.plan.rules.searches_end and point.end_mix is not None
    return point.rules.but(glide=problem.plan.glide) if searched else point.rules


def row_of(model: WealthModel, point: Point) -> Floats:
    mixes = [point.mix, point.end_mix or point.mix] if model.rules.searches_end else [point.mix]
    return np.concatenate([model.problem.weights(mix) for mix in mixes])
