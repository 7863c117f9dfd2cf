"""Safe spending: the greatest multiple of the stated spending that each scenario can bear."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from .compiled import kernel
from .lanes import WIDTH
from .model import WealthModel

_EXACT = 1e-6
"""The last step is taken after the slack is this small, which leaves about a hundredth of it."""
_APPROXIMATE = 1e-4
_SECANT_STEPS = 6
_MOST_STEPS = 100
# Rows of a scenario's search: its scale, the last one and its slack, the bracket, and whether it has ended.
_SCALE, _BEFORE, _SLACK_BEFORE, _LOW, _HIGH, _DONE = range(6)


def max_spending_multiple(model: WealthModel, mixes: Floats, tolerance: float = _EXACT) -> Floats:
    """(mixes, scenarios): the greatest scale at which every withdrawal is paid and the bequest left, or 0."""
    tolerance = max(tolerance, _APPROXIMATE * model.approximate)
    shape = (len(mixes), len(model.returns), WIDTH)
    if model.linear:
        found = np.maximum(model.slack(mixes, np.zeros(shape)), 0)
    else:
        searches = np.zeros((6, np.prod(shape)))
        # A scenario fails only after cuts to the floor, so start with the floor at the stated spending.
        rule = model.rules.spending_rule
        scales = np.full(shape, 1 / max(rule.floor, 0.25) if rule else 1.0)
        searches[_SCALE], searches[_LOW], searches[_HIGH] = scales.ravel(), -1, np.inf
        for step in range(_MOST_STEPS):
            if not _advance(searches, model.slack(mixes, scales).ravel(), step, tolerance, scales.ravel()):
                break
        found = searches[_SCALE]
    return found.reshape(len(mixes), shape[1] * WIDTH)[:, : len(model.problem.probabilities)]


def at_chances(values: Floats, probabilities: Floats, chances: Sequence[float]) -> Floats:
    """The greatest value reached with each chance: (rows, scenarios) in, (rows, chances) out."""
    if probabilities.min() == probabilities.max():
        richer = np.searchsorted(np.cumsum(probabilities), np.asarray(chances) - 1e-10)
        return np.sort(values, axis=1)[:, len(probabilities) - 1 - richer]
    order = np.argsort(-values, axis=1)
    reached = np.cumsum(probabilities[order], axis=1)
    places = [(reached < chance - 1e-10).sum(axis=1) for chance in chances]
    return np.take_along_axis(values, np.take_along_axis(order, np.column_stack(places), axis=1), axis=1)


@kernel
def _advance(searches: Floats, slacks: Floats, step: int, tolerance: float, scales: Floats) -> bool:
    """One secant step in each scenario, within its bracket. Sets the next batch's `scales`, if one is needed.

    The slack falls by about 1 for each unit of scale. Halving finds the jumps of trading to the target.
    """
    going = False
    for at in range(len(slacks)):
        if searches[_DONE, at]:
            continue
        scale, slack = searches[_SCALE, at], slacks[at]
        searches[_LOW if slack >= 0 else _HIGH, at] = scale
        low, high = searches[_LOW, at], searches[_HIGH, at]
        slope = (searches[_SLACK_BEFORE, at] - slack) / (scale - searches[_BEFORE, at]) if step else 1.0
        guess = max(scale + slack / (slope if 0.05 < slope < np.inf else 1.0), 0.0)
        settled = abs(slack) <= tolerance * scale
        if high == 0 or high - low <= tolerance * low:
            guess, settled = max(low, 0.0), True
        elif (
            not settled and high < np.inf and (not low < guess < high or (step > _SECANT_STEPS and step % 2))
        ):
            guess = 0.0 if low < 0 else (low + high) / 2
        searches[_BEFORE, at], searches[_SLACK_BEFORE, at] = scale, slack
        searches[_SCALE, at], searches[_DONE, at] = guess, settled
        scales[at] = -1.0 if settled else guess
        going |= not settled
    return going
