"""Expected utility with constant relative risk aversion, scored as its certainty equivalent."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..plan import Plan, Rules
from ..problem import Problem
from ..results import Point, TaxMode
from ..search.effort import Effort, stepped
from ..wealth.statistics import expected
from ..wording import percent
from .figures import describe
from .scorer import Scorer, final_wealth
from .sweeps import AVERSIONS


class Utility(Scorer):
    """The certainty equivalent ranks mixes as utility does, and stays in money at any risk aversion.

    With a discount rate it is the one sure wealth, the same in every year, that is worth as much.
    Where unpaid withdrawals count, utility is of all that the client gets: the withdrawals that are paid as
    well as the wealth. That stays above 0 when the money runs out, and is less the sooner it does.
    """

    title, sweep, maximises = "Expected utility", AVERSIONS, "certainty_equivalent"

    def __init__(self, problem: Problem, side: TaxMode, rules: Rules | None = None) -> None:
        super().__init__(problem, side, rules)
        self._discount = problem.plan.objective.discount
        self._floor = problem.plan.objective.floor
        self._spent = self._all_withdrawals() if problem.plan.count_unpaid else 0.0
        by_date: Floats = np.ones(1)
        if self._discount is not None:
            discounts = (1 + self._discount) ** -np.arange(problem.years + 1.0)
            by_date = np.where(self.model.funded_years, discounts, 0)
        weights = np.outer(by_date / by_date.sum(), problem.probabilities).ravel()
        self._dates = len(by_date)
        self._counted = np.flatnonzero(weights)
        self._weights = weights[self._counted]

    @classmethod
    def explanation(cls, plan: Plan) -> str:
        rate = plan.objective.discount
        wealth = "final wealth" if rate is None else f"each year's wealth, discounted at {percent(rate)}"
        return f"Expected utility of {wealth}, at each degree of risk aversion"

    def effort(self) -> Effort:
        effort = super().effort()
        if self.problem.yearly_flows.min() >= 0:
            return effort
        # A high aversion all but counts the scenarios that run out, and so has narrow peaks far apart.
        seeds = max(effort.seeds, stepped(self.problem.scenarios.count).seeds // 2)
        return effort._replace(seeds=seeds, patience=max(effort.patience, 2), screened=False)

    def scores(self, mixes: Floats, settings: Sequence[float]) -> Floats:
        def figures(batch: Floats) -> Floats:
            logs = self._log_wealth(batch)
            return np.column_stack([self._equivalent(logs, aversion) for aversion in settings])

        return self._in_batches(figures, mixes, self._dates) - self._spent / self.unit

    def points(self, mixes: Floats, settings: Sequence[float]) -> list[Point]:
        scores = self.scores(mixes, settings).diagonal().tolist() if len(mixes) else []
        rows = zip(describe(self.model, mixes), settings, scores, strict=True)
        return [self._scored(point, float(aversion), score) for point, aversion, score in rows]

    def _scored(self, point: Point, aversion: float, score: float) -> Point:
        problem = self.problem
        other = point.other_money and point.other_money | {
            "certainty_equivalent": score
            * problem.unit_in("future" if problem.plan.money == "today" else "today")
        }
        sure = score * problem.unit_in(problem.plan.money)
        return replace(
            point, risk_aversion=aversion, objective=score, certainty_equivalent=sure, other_money=other
        )

    def _all_withdrawals(self) -> float:
        """The most that could go unpaid in any scenario, in the objective's money at the horizon."""
        problem = self.problem
        due = -problem.schedule.total([flow for flow in problem.plan.cash_flows if flow.amount < 0])
        return float(((due / problem.prices).sum(axis=0) * problem.prices[-1] * self._deflators[-1]).max())

    def _wealth(self, mixes: Floats) -> Floats:
        """(mixes, dates, scenarios)"""
        if self._discount is None:
            return self._final(mixes)[:, None]
        paths = self.model.paths(mixes, range(self._dates))
        wealth = paths.wealth * self._deflators
        wealth[:, -1] = final_wealth(self.problem, paths, self.problem.objective_money)
        return wealth

    def _log_wealth(self, mixes: Floats) -> Floats:
        """(mixes, outcomes), where an outcome is a scenario or, with a discount, a year of one."""
        wealth = self._wealth(mixes)
        outcomes = wealth.reshape(len(mixes), self._dates * wealth.shape[-1]).take(self._counted, axis=1)
        if self._floor:
            outcomes = np.maximum(outcomes, self._floor)
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(outcomes + self._spent, 0) / self.unit)

    def _equivalent(self, logs: Floats, aversion: float) -> Floats:
        power = 1 - aversion
        if power > 1e-6:
            return expected(np.exp(power * logs), self._weights) ** (1 / power)
        poorest = logs.min(axis=1, keepdims=True)
        if np.isneginf(poorest).any():
            raise InputError(
                "With some mixes the money runs out, and at a risk aversion of 1 or more utility cannot "
                "score having nothing. Set the objective's floor: the least wealth that the client could "
                "fall back on, such as one year's spending. Or count unpaid withdrawals against wealth.",
                ("objective", "floor"),
            )
        if power > -1e-6:
            return np.exp(expected(logs, self._weights))
        # Measured from the poorest outcome, no power overflows.
        return np.exp(poorest[:, 0]) * expected(np.exp(power * (logs - poorest)), self._weights) ** (
            1 / power
        )
