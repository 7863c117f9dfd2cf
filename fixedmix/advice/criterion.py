"""The plan's objective at one level of risk: how far a strategy falls short, and the sampling error of that."""

from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Floats
from ..objectives import Scorer, TradeOff, objective_for, objective_of
from ..plan import Rules, Strategy
from ..problem import Problem
from ..results import Point
from ..wealth import max_spending_multiple

_BANDWIDTH = 0.6
"""In standard normal scores: a quantile at 90% draws mostly on those from 75% to 97%."""
_SPENDING_PRECISION = 1e-3
_BATCHES, _BATCH_SIZE = (4, 16), 32
MOST_NOISE = 0.02
"""With very few scenarios nothing can be told from the best, which is no reason to accept anything."""
_SMALLEST_WEALTH = 0.05
"""Of the money paid in. A shortfall is never a share of less, as a score can lie near 0."""


class Criterion:
    """Values are in the objective's units, after tax. `setting` is a β, a risk aversion or a probability.

    Safe spending is one scenario's figure, and so jumps about with the mix and the seed. Here it is an
    average of the quantiles around it.
    """

    def __init__(self, problem: Problem, setting: float) -> None:
        self.problem, self.setting = problem, setting
        self._objective = objective_of(problem.plan)
        self._scorers: dict[str, Scorer] = {}
        self._batch_values: dict[str, Floats] = {}

    def values(self, rules: Rules, mixes: Floats) -> Floats:
        """(mixes, assets) in, (mixes,) out."""
        scorer = self._scorer(rules)
        if self._objective.maximises != "safe_spending":
            return scorer.scores(mixes, [self.setting])[:, 0]
        multiples = max_spending_multiple(scorer.model, mixes, _SPENDING_PRECISION)
        return smoothed_quantile(multiples, self.problem.probabilities, 1 - self.setting)

    def value(self, strategy: Strategy) -> float:
        return float(self.values(strategy.rules, self.problem.weights(strategy.mix)[None])[0])

    def size(self, strategy: Strategy) -> float:
        """What a shortfall from this strategy is a share of.

        A trade-off's two terms can cancel, so it is their sum. 1% of a risk is 2% of a variance.
        """
        scorer = self._scorer(strategy.rules)
        if not isinstance(scorer, TradeOff):
            least = 1e-9 if self._objective.maximises_spending else _SMALLEST_WEALTH
            return max(abs(self.value(strategy)), least)
        mean, safety = abs(scorer.pairs(self.problem.weights(strategy.mix)[None])[0])
        risk = safety * (2 if scorer.by_variance else 1)
        return max(float(self.setting * mean + (1 - self.setting) * risk), _SMALLEST_WEALTH)

    def shortfall(self, strategy: Strategy, best: Strategy) -> float:
        return (self.value(best) - self.value(strategy)) / self.size(best)

    def noise(self, strategy: Strategy, best: Strategy) -> float:
        """The standard error of the shortfall, from its spread over batches of the same scenarios."""
        if len(self._batches) < 2:
            return 0.0
        differences = self._by_batch(best) - self._by_batch(strategy)
        error = differences.std(ddof=1) / np.sqrt(len(differences)) / self.size(best)
        return min(float(error), MOST_NOISE)

    def point(self, strategy: Strategy) -> Point:
        """With the figures that a point of the frontier has at this setting."""
        mix = self.problem.weights(strategy.mix)
        return self._scorer(strategy.rules).points(mix[None], [self.setting])[0]

    def _scorer(self, rules: Rules) -> Scorer:
        if (key := rules.model_dump_json()) not in self._scorers:
            self._scorers[key] = objective_for(self.problem, "tax", rules)
        return self._scorers[key]

    def _by_batch(self, strategy: Strategy) -> Floats:
        if (key := strategy.model_dump_json()) not in self._batch_values:
            self._batch_values[key] = np.array([batch.value(strategy) for batch in self._batches])
        return self._batch_values[key]

    @cached_property
    def _batches(self) -> list["Criterion"]:
        """Runs of neighbours: a run of Sobol draws is evenly spread, and overlapping windows go together."""
        problem = self.problem
        possible = np.flatnonzero(problem.probabilities)
        count = min(int(np.clip(len(possible) // _BATCH_SIZE, *_BATCHES)), len(possible))
        return [
            Criterion(Problem(problem.given.subset(rows), problem.plan), self.setting)
            for rows in np.array_split(possible, count)
        ]


def smoothed_quantile(values: Floats, probabilities: Floats, level: float) -> Floats:
    """(rows, scenarios) in, (rows,) out: the sorted values, weighted by a bell curve around `level`."""
    order = np.argsort(values, axis=1, kind="stable")
    reached = np.cumsum(probabilities[order], axis=1)
    centre = ndtri(np.clip(level, 1e-9, 1 - 1e-9))
    weights = ndtr((ndtri(np.clip(reached / reached[:, -1:], 0, 1)) - centre) / _BANDWIDTH)
    return (np.take_along_axis(values, order, axis=1) * np.diff(weights, prepend=0)).sum(axis=1)
