"""The objectives β × mean + (1 − β) × safety, each with its own measure of safety."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..results import Point
from ..wealth.statistics import expected, moments, tail_means
from .figures import measure
from .goals import weighted_goal_chance
from .scorer import Scorer


class TradeOff(Scorer):
    def pairs(self, mixes: Floats) -> Floats:
        """Each mix's mean and safety, which do not depend on β: (mixes, assets) in, (mixes, 2) out."""
        return self._in_batches(self._pairs, mixes, self._dates)

    def scores(self, mixes: Floats, settings: Sequence[float]) -> Floats:
        pairs, betas = self.pairs(mixes), np.asarray(settings, dtype=np.float64)
        return betas * pairs[:, :1] + (1 - betas) * pairs[:, 1:]

    def points(self, mixes: Floats, settings: Sequence[float]) -> list[Point]:
        rows = zip(measure(self.problem, self.side, mixes), settings, self.pairs(mixes), strict=True)
        return [
            replace(point, beta=float(beta), objective=float(beta * mean + (1 - beta) * safety))
            for point, beta, (mean, safety) in rows
        ]

    @property
    def _dates(self) -> int:
        return 1

    @abstractmethod
    def _pairs(self, mixes: Floats) -> Floats: ...


class MeanVariance(TradeOff):
    """Safety is minus the variance of final wealth."""

    def _pairs(self, mixes: Floats) -> Floats:
        pairs = np.empty((len(mixes), 2))
        pairs[:, 0], pairs[:, 1] = moments(self.model.final(mixes), self.problem.probabilities)
        pairs /= (self.unit, -(self.unit**2))
        return pairs


class MeanCvar(TradeOff):
    """Safety is the mean final wealth in the worst scenarios."""

    def _pairs(self, mixes: Floats) -> Floats:
        final, probabilities = self.model.final(mixes), self.problem.probabilities
        tail = tail_means(final, probabilities, self.problem.plan.objective.tail)
        return np.column_stack([expected(final, probabilities), tail]) / self.unit


class Goals(TradeOff):
    """Safety is the weighted chance of the plan's goals."""

    @property
    def _dates(self) -> int:
        return self.problem.years + 1

    def _pairs(self, mixes: Floats) -> Floats:
        yearly = self.model.yearly(mixes)
        mean = expected(yearly[:, -1], self.problem.probabilities) / self.unit
        return np.column_stack([mean, weighted_goal_chance(self.problem, yearly)])
