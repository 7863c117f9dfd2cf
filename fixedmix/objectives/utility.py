"""Expected utility with constant relative risk aversion, scored as its certainty equivalent."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..problem import Problem
from ..results import Point, Side
from ..wealth import funded_years
from ..wealth.statistics import expected
from .figures import measure
from .scorer import Scorer


class Utility(Scorer):
    """The certainty equivalent ranks mixes as utility does, and stays in money at any risk aversion.

    With a discount rate it is the one sure wealth, the same in every year, that is worth as much.
    """

    def __init__(self, problem: Problem, side: Side) -> None:
        super().__init__(problem, side)
        self._discount = problem.plan.objective.discount
        self._floor = problem.plan.objective.floor or 0.0
        by_date: Floats = np.ones(1)
        if self._discount is not None:
            by_date = np.where(
                funded_years(problem), (1 + self._discount) ** -np.arange(problem.years + 1.0), 0
            )
        weights = np.outer(by_date / by_date.sum(), problem.probabilities).ravel()
        self._dates = len(by_date)
        self._counted = np.flatnonzero(weights)
        self._weights = weights[self._counted]

    def scores(self, mixes: Floats, settings: Sequence[float]) -> Floats:
        def figures(batch: Floats) -> Floats:
            logs = self._log_wealth(batch)
            return np.column_stack([self._equivalent(logs, aversion) for aversion in settings])

        return self._in_batches(figures, mixes, self._dates)

    def points(self, mixes: Floats, settings: Sequence[float]) -> list[Point]:
        in_money = self.unit * self.problem.plan.deflator(self.problem.years)
        points = []
        for point, mix, aversion in zip(
            measure(self.problem, self.side, mixes), mixes, settings, strict=True
        ):
            score = self.scores(mix[None], [aversion]).item()
            points.append(
                replace(
                    point,
                    risk_aversion=float(aversion),
                    objective=score,
                    certainty_equivalent=score * in_money,
                )
            )
        return points

    def _log_wealth(self, mixes: Floats) -> Floats:
        """(mixes, outcomes), where an outcome is a scenario or, with a discount, a year of one."""
        wealth = self.model.final(mixes) if self._discount is None else self.model.yearly(mixes)
        outcomes = wealth.reshape(len(mixes), self._dates * wealth.shape[-1]).take(self._counted, axis=1)
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(outcomes, self._floor) / self.unit)

    def _equivalent(self, logs: Floats, aversion: float) -> Floats:
        power = 1 - aversion
        if power > 1e-6:
            return expected(np.exp(power * logs), self._weights) ** (1 / power)
        poorest = logs.min(axis=1, keepdims=True)
        if np.isneginf(poorest).any():
            raise InputError(
                "With some mixes the money runs out, and at a risk aversion of 1 or more utility cannot "
                "score having nothing. Set the objective's floor: the least wealth that the client could "
                "fall back on, such as one year's spending.",
                ("objective", "floor"),
            )
        if power > -1e-6:
            return np.exp(expected(logs, self._weights))
        # Measured from the poorest outcome, no power overflows.
        return np.exp(poorest[:, 0]) * expected(np.exp(power * (logs - poorest)), self._weights) ** (
            1 / power
        )
