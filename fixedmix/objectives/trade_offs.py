"""The objectives β × mean + (1 − β) × safety, each with its own measure of safety."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from ..arrays import Floats
from ..plan import Plan
from ..results import Point
from ..search.effort import PLATEAU_TARGETS, Effort, kinked, stepped
from ..search.surrogate import Margins
from ..search.targets import MEAN, SAFETY, Target, Targets
from ..wealth.statistics import expected, moments, tail_means
from ..wording import percent
from .figures import describe
from .goals import goal_chances, goal_score, judged_years
from .margins import goal_margins
from .scorer import Guide, Scorer, final_wealth
from .spending import Spending
from .sweeps import BETAS


class TradeOff(Scorer):
    sweep, maximises = BETAS, "mean"
    by_variance = False
    """Whether safety is minus a variance."""

    def pairs(self, mixes: Floats) -> Floats:
        """Each mix's mean and safety, which do not depend on β: (mixes, assets) in, (mixes, 2) out."""
        return self._in_batches(self._pairs, mixes, self._dates)

    def targets(self, settings: Sequence[float]) -> tuple[Callable[[Floats], Floats], list[Target]]:
        return self.pairs, [Target.trade_off(beta) for beta in settings]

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

    title = "Mean and variance"
    by_variance = True

    @classmethod
    def explanation(cls, plan: Plan) -> str:
        return "Expected final wealth, weighed against its variance"

    def wanting_wealth(self, targets: Targets, best: Floats) -> Targets:
        """At a low β, less of the same wealth scores higher, as its variance falls faster than its mean.

        Such a β would choose to pay the most tax. If no β is high enough, the mean decides.
        """
        terms = np.abs(targets.weights * best)
        sound = np.flatnonzero(terms[:, MEAN] > 2 * terms[:, SAFETY])
        return targets.take(sound) if len(sound) else Targets.of([Target.trade_off(1)])

    def is_poorer(self, figures: Floats, than: Floats) -> bool:
        return bool((figures[:, MEAN] / np.maximum(than[:, MEAN], 1e-12)).mean() < 1)

    def _pairs(self, mixes: Floats) -> Floats:
        pairs = np.empty((len(mixes), 2))
        pairs[:, 0], pairs[:, 1] = moments(self._final(mixes), self.problem.probabilities)
        pairs /= (self.unit, -(self.unit**2))
        return pairs


class MeanCvar(TradeOff):
    """Safety is the mean final wealth in the worst scenarios."""

    title, risk_axis, relative_cost = "Mean and worst cases", "tail", 4

    @classmethod
    def explanation(cls, plan: Plan) -> str:
        tail = percent(plan.objective.tail)
        return f"Expected final wealth, weighed against the mean of the worst {tail} of scenarios"

    def effort(self) -> Effort:
        """A tail has a kink wherever two scenarios swap places."""
        count = self.problem.scenarios.count
        tail = count * self.problem.plan.objective.tail
        return stepped(count) if self.jumps else self._for_rules(kinked(15 / tail))

    def guide(self, figures: Floats) -> Guide | None:
        """A tail that has run out is worth nothing. Safe spending says how nearly it lasted."""
        if figures[:, SAFETY].any() or not self.problem.stated_spending:
            return None
        return Guide(Spending, min(1 - self.problem.plan.objective.tail + 1e-6, 1))

    def _pairs(self, mixes: Floats) -> Floats:
        final, probabilities = self._final(mixes), self.problem.probabilities
        tail = tail_means(final, probabilities, self.problem.plan.objective.tail)
        return np.column_stack([expected(final, probabilities), tail]) / self.unit


class Goals(TradeOff):
    """Safety is the goals' score: their chances, averaged by weight."""

    title, risk_axis, relative_cost = "Goals", "goals", 1.5

    @classmethod
    def explanation(cls, plan: Plan) -> str:
        return "Expected final wealth, weighed against the chance of meeting the goals"

    def approximated(self) -> Self:
        """The best mix meets its last few scenarios' goals by less than the faster model's error."""
        return self

    def effort(self) -> Effort:
        return stepped(self.problem.scenarios.count)._replace(extra_targets=PLATEAU_TARGETS)

    def smoothed(self) -> type[Scorer] | None:
        return _LenientGoals if goal_margins(self.model) else None

    def margins(self, settings: Sequence[float]) -> Margins | None:
        return None if self.jumps else goal_margins(self.model)

    @property
    def _dates(self) -> int:
        return len(judged_years(self.problem)) + 8

    def _pairs(self, mixes: Floats) -> Floats:
        problem = self.problem
        paths = self.model.paths(mixes, judged_years(problem))
        mean = expected(final_wealth(problem, paths, problem.objective_money), problem.probabilities)
        return np.column_stack([mean / self.unit, goal_score(problem, goal_chances(problem, paths))])


class _LenientGoals(Goals):
    """A scenario that nearly meets a goal counts in part."""

    def _pairs(self, mixes: Floats) -> Floats:
        margins = goal_margins(self.model)
        assert margins and margins.lenient
        return margins.lenient(margins.of(mixes).astype(np.float32))
