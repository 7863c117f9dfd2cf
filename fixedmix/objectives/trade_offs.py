"""The objectives β × mean + (1 − β) × safety, each with its own measure of safety."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..results import Point
from ..wealth.statistics import expected, moments, tail_means
from .figures import describe
from .goals import goal_chances, goal_score, judged_years
from .scorer import Scorer, final_wealth


class TradeOff(Scorer):
    by_variance = False
    """Whether safety is minus a variance."""

    def pairs(self, mixes: Floats) -> Floats:
        """Each mix's mean and safety, which do not depend on β: (mixes, assets) in, (mixes, 2) out."""
        return self._in_batches(self._pairs, mixes, self._dates)

    def scores(self, mixes: Floats, settings: Sequence[float]) -> Floats:
        pairs, betas = self.pairs(mixes), np.asarray(settings, dtype=np.float64)
        return betas * pairs[:, :1] + (1 - betas) * pairs[:, 1:]

    def points(self, mixes: Floats, settings: Sequence[float]) -> list[Point]:
        rows = zip(describe(self.model, mixes), settings, self.pairs(mixes), strict=True)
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

    by_variance = True

    def _pairs(self, mixes: Floats) -> Floats:
        pairs = np.empty((len(mixes), 2))
        pairs[:, 0], pairs[:, 1] = moments(self._final(mixes), self.problem.probabilities)
        pairs /= (self.unit, -(self.unit**2))
        return pairs


class MeanCvar(TradeOff):
    """Safety is the mean final wealth in the worst scenarios."""

    def _pairs(self, mixes: Floats) -> Floats:
        final, probabilities = self._final(mixes), self.problem.probabilities
        tail = tail_means(final, probabilities, self.problem.plan.objective.tail)
        return np.column_stack([expected(final, probabilities), tail]) / self.unit


class Goals(TradeOff):
    """Safety is the goals' score: their chances, averaged by weight."""

    @property
    def _dates(self) -> int:
        return len(judged_years(self.problem)) + 8

    def _pairs(self, mixes: Floats) -> Floats:
        problem = self.problem
        paths = self.model.paths(mixes, judged_years(problem))
        mean = expected(final_wealth(problem, paths, problem.objective_money), problem.probabilities)
        return np.column_stack([mean / self.unit, goal_score(problem, goal_chances(problem, paths))])
