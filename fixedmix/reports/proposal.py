"""A solved case with everything that the exports say about its selected strategy, each worked out once."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import isclose

from .. import advice
from ..case import Case
from ..cautions import Caution, cautions
from ..errors import InputError
from ..objectives import completed, measure
from ..plan import Choice, Firm, Mix, Strategy
from ..problem import Problem
from ..results import Frontiers, Point
from ..scenarios import Scenarios
from .figures.style import asset_colours

PROPOSED = "Proposed"


@dataclass(frozen=True)
class AdviceDetails:
    """What an export says of the advice itself, which no solve can know."""

    date: date
    author: str = ""
    reasons: str = ""
    """Why the planner gives this advice, in their own words."""
    risk_tolerance: str = ""
    """The client's, in the planner's words. It stands in for the plan's own."""
    firm: Firm | None = None
    """It stands in for the plan's own."""


class Proposal:
    """Everything follows the plan that was solved, whatever has been edited since, and is after tax."""

    def __init__(self, case: Case) -> None:
        if case.frontiers is None or not case.frontiers.tax:
            raise InputError("There is no result to export yet. Solve first.")
        self.case, self.plan = case, case.frontiers.plan
        self.problem = _solved_problem(case.scenarios, case.frontiers)
        self.frontiers = completed(case.frontiers, case.scenarios)
        self.colours = asset_colours(case.scenarios.assets)
        points = self.frontiers.tax
        self.index = (
            self._place_of(case.selected)
            if case.selected
            else advice.suggest_point(self.problem, points).index
        )
        """Where the selected strategy lies on the taxed frontier, if it does."""
        self.strategy = (
            self._strategy(case.selected or {}) if self.index is None else points[self.index].strategy
        )
        self.outcomes = advice.outcomes(self.problem, self.strategy)
        self.point = self.outcomes.point

    @property
    def on_frontier(self) -> Point:
        """As the frontier has it. Under the spending objective, that is at its own chance."""
        return self.point if self.index is None else self.frontiers.tax[self.index]

    @property
    def is_real_money(self) -> bool:
        """Rather than a multiple of 1 or 100, where the decimals matter."""
        return self.problem.paid_in >= 1000

    @cached_property
    def verdict(self) -> advice.Verdict:
        return advice.verdict(self.problem, self.strategy)

    @cached_property
    def cautions(self) -> list[Caution]:
        return cautions(self.problem, self.frontiers, self.point)

    @cached_property
    def value_added(self) -> advice.ValueAdded | None:
        return advice.value_added(self.problem, self.strategy)

    @cached_property
    def effect(self) -> advice.TaxEffect:
        return advice.tax_effect(self.problem, self.frontiers, self.on_frontier)

    @cached_property
    def trades(self) -> advice.Trades | None:
        return advice.trades(self.problem, self.strategy)

    @cached_property
    def baselines(self) -> dict[str, advice.Outcomes]:
        """Doing nothing, by its label, if there are holdings."""
        return {
            label: advice.outcomes(self.problem, each)
            for label, each in advice.baselines(self.problem).items()
        }

    @cached_property
    def pinned(self) -> dict[str, Strategy]:
        """Those that this plan can still hold."""
        fitting = {}
        for label, choice in self.case.pinned.items():
            with suppress(InputError):
                fitting[label] = self._strategy(choice)
        return fitting

    @cached_property
    def candidates(self) -> list[advice.Candidate]:
        """The selected strategy, then doing nothing, then those pinned. Two may share a label."""
        groups = {PROPOSED: self.strategy}, advice.baselines(self.problem), self.pinned
        return [candidate for group in groups for candidate in advice.compare(self.problem, group)]

    def _strategy(self, choice: Choice) -> Strategy:
        """A bare mix is held where the search chose to hold the frontier's."""
        strategy = self.problem.strategy(choice)
        return strategy if isinstance(choice, Strategy) else strategy.but(location=self.frontiers.location)

    def _place_of(self, choice: Choice) -> int | None:
        """One mix may be best at several chances, and then it stands at the one nearest the plan's."""
        mix, rules = (choice.mix, choice.rules) if isinstance(choice, Strategy) else (dict(choice), None)
        points, usual = self.frontiers.tax, self.plan.objective.chance
        same = [
            at for at, point in enumerate(points) if _alike(point.mix, mix) and rules in (None, point.rules)
        ]
        return min(same, key=lambda at: abs((points[at].chance or usual) - usual), default=None)


def _alike(one: Mix, other: Mix) -> bool:
    return all(abs(one.get(asset, 0) - other.get(asset, 0)) < 1e-9 for asset in one | other)


def _solved_problem(given: Scenarios, frontiers: Frontiers) -> Problem:
    """Scores a point afresh: other scenarios of the same shape would make an export contradict itself."""
    if set(frontiers.assets) <= set(given.assets) and frontiers.years <= given.years:
        problem, point = Problem(given, frontiers.plan), frontiers.tax[-1]
        again = measure(problem, "tax", point.strategy)
        if problem.assets == frontiers.assets and isclose(again.mean, point.mean, rel_tol=1e-6):
            return problem
    raise InputError(
        "The result was solved from other scenarios than these, or by an earlier version. Solve again."
    )
