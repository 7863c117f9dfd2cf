"""Two strategies on the same scenarios: the gain of one over the other, and whether it is more than noise."""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.special import stdtrit

from ..objectives import measure
from ..plan import Plan, Strategy
from ..problem import Problem
from ..results import Point
from ..scenarios import Scenarios
from ..scenarios.overlap import overlapping
from .value_metric import NEGLIGIBLE

Evaluator = Callable[[Scenarios], Point]
"""One strategy's figures on any scenarios."""
_BATCHES, _LEAST_IN_A_BATCH = 10, 5


@dataclass(frozen=True)
class Gain:
    before: float
    after: float
    noise: float
    """Half the width of the gain's 95% confidence interval."""

    @property
    def amount(self) -> float:
        return self.after - self.before

    @property
    def sign(self) -> int:
        """1 for a clear gain, −1 for a clear loss, and 0 within the noise."""
        least = max(self.noise, NEGLIGIBLE * max(abs(self.before), abs(self.after)))
        return int(np.sign(self.amount)) if abs(self.amount) > least else 0


def measured(plan: Plan, strategy: Strategy) -> Evaluator:
    return lambda scenarios: measure(Problem(scenarios, plan), "tax", strategy)


class Paired:
    """The noise is by batch means: the gain is found again in each of a few parts of the scenarios.

    That works for any figure, a quantile as well as a mean, and costs only one more simulation.
    """

    def __init__(self, scenarios: Scenarios, before: Evaluator, after: Evaluator) -> None:
        self.before, self.after = before(scenarios), after(scenarios)
        self._parts = [(before(part), after(part)) for part in _batches(scenarios)]

    def gain(self, figure: Callable[[Point], float | None]) -> Gain:
        def of(point: Point) -> float:
            return figure(point) or 0.0

        gains = [of(after) - of(before) for before, after in self._parts]
        count = len(gains)
        noise = stdtrit(count - 1, 0.975) * np.std(gains, ddof=1) / sqrt(count) if gains else 0.0
        return Gain(of(self.before), of(self.after), float(noise))


def _batches(scenarios: Scenarios) -> list[Scenarios]:
    """None for a single scenario, which is a known future. Overlapping windows stay with their neighbours."""
    rows = np.flatnonzero(scenarios.probabilities)
    if len(rows) < 2:
        return []
    if not overlapping(scenarios):
        rows = np.random.default_rng(0).permutation(rows)
    count = min(max(len(rows) // _LEAST_IN_A_BATCH, 2), _BATCHES)
    return [scenarios.subset(np.sort(part)) for part in np.array_split(rows, count)]
