"""A solved case with everything that the exports say about its selected strategy, each worked out once."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import isclose

from .. import advice
from ..advice import (
    Advice,
    Candidate,
    ConversionEffect,
    FixedComparison,
    FundingGlide,
    Gap,
    Guardrails,
    HistoricalStarts,
    Lifespan,
    LimitCost,
    Outcomes,
    Ranges,
    Review,
    ScenarioYears,
    StressTests,
    TaxEffect,
    Trades,
    ValueAdded,
    Verdict,
)
from ..case import Case
from ..cautions import Caution, cautions
from ..errors import InputError
from ..objectives import completed, measure
from ..plan import Choice, Firm, Mix, Strategy
from ..problem import Problem
from ..results import Frontiers, Point
from ..scenarios import Scenarios
from .descriptions import has_client
from .figures.style import asset_colours

PROPOSED, BEST = "Proposed", "Best mix found"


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
    review: Review | None = None
    """What an annual review found, if this advice follows one."""
    advice: Advice | None = None
    """The case's selected strategy as it was worded for the planner, in the case's money."""


class Proposal:
    """Everything follows the plan that was solved, whatever has been edited since, and is after tax."""

    def __init__(self, case: Case, review: Review | None = None, worded: Advice | None = None) -> None:
        if case.frontiers is None or not case.frontiers.tax:
            raise InputError("There is no result to export yet. Solve first.")
        self.case, self.plan, self.review = case, case.frontiers.plan, review
        self._worded = worded
        self.problem = _solved_problem(case.scenarios, case.frontiers)
        self.frontiers = completed(case.frontiers, case.scenarios)
        self.colours = asset_colours(case.scenarios.assets)
        if review and not _holds_in_either_money(self.problem, review.advice.point):
            raise InputError("The review was made from other inputs than this result. Review again.")
        choice = case.selected or (review and review.advice.strategy)
        self._chosen = self._strategy(choice) if choice else None
        self.strategy = self._chosen or self.advice.strategy
        self.index = self._place_of(self.strategy)
        """Where the strategy lies on the taxed frontier, if it does."""
        self.outcomes = advice.outcomes(self.problem, self.strategy)
        self.point = self.outcomes.point

    @cached_property
    def advice(self) -> Advice:
        """The review's or the recommendation, or else the same about the mix that the planner chose."""
        for given in (self._worded, self.review and self.review.advice):
            # Its sentences are in the money in which it was made, which may since have been switched.
            if (
                given
                and self._strategy(given.strategy) == self._chosen
                and _holds_for(self.problem, given.point)
            ):
                return given
        return advice.advice_for(self.problem, self.frontiers, self._chosen)

    @property
    def review_findings(self) -> str:
        """Without the review's own conclusion, if the planner has advised otherwise."""
        if self.review is None:
            return ""
        conclusion = self.review.headline if self.strategy == self.review.advice.strategy else ""
        return " ".join(filter(None, [conclusion, self.review.standing, self.review.guardrail_text]))

    @property
    def on_frontier(self) -> Point:
        """As the frontier has it. Under the spending objective, that is at its own chance."""
        return self.point if self.index is None else self.frontiers.tax[self.index]

    @property
    def target(self) -> Mix:
        """Today's, which under a glide by funding is not the strategy's first mix."""
        return self.funding_glide.target if self.funding_glide else self.point.mix

    @cached_property
    def verdict(self) -> Verdict:
        return advice.verdict(self.problem, self.strategy)

    @cached_property
    def cautions(self) -> list[Caution]:
        return cautions(self.problem, self.frontiers, self.point)

    @cached_property
    def value_added(self) -> ValueAdded | None:
        return advice.value_added(self.problem, self.strategy)

    @cached_property
    def effect(self) -> TaxEffect:
        return advice.tax_effect(self.problem, self.frontiers, self.on_frontier)

    @cached_property
    def trades(self) -> Trades | None:
        return advice.trades(self.problem, self.strategy)

    @cached_property
    def ranges(self) -> Ranges | None:
        """For a client only: the paper's example has no decision to make."""
        wanted = has_client(self.plan) and self.advice.best is not None
        return advice.near_best_ranges(self.problem, self.advice) if wanted else None

    @cached_property
    def stress(self) -> StressTests:
        return advice.stress_tests(self.problem, self.strategy)

    @cached_property
    def limit_costs(self) -> tuple[LimitCost, ...]:
        return advice.limit_costs(self.problem, self.frontiers, self.advice)

    @cached_property
    def gap(self) -> Gap | None:
        return advice.close_gap(self.problem, self.strategy)

    @cached_property
    def years(self) -> tuple[ScenarioYears, ...]:
        return advice.year_by_year(self.problem, self.strategy)

    @cached_property
    def conversions(self) -> ConversionEffect | None:
        return advice.conversion_effect(self.problem, self.strategy)

    @cached_property
    def guardrails(self) -> Guardrails | None:
        return advice.guardrails(self.problem, self.strategy)

    @cached_property
    def history(self) -> HistoricalStarts | None:
        return advice.historical_starts(self.problem, self.strategy)

    @cached_property
    def comparison(self) -> FixedComparison | None:
        if not self.strategy.uses_funding:
            return None
        return advice.against_fixed(self.problem, self.strategy, self.advice.point.setting)

    @cached_property
    def funding_glide(self) -> FundingGlide | None:
        return advice.funding_glide(self.problem, self.strategy, self.comparison)

    @cached_property
    def lifespan(self) -> Lifespan | None:
        return advice.lifespan(self.problem, self.strategy)

    @cached_property
    def baselines(self) -> dict[str, Outcomes]:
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
    def alternatives(self) -> dict[str, Strategy]:
        """What else was considered: the search's best, if it is not the proposal, and those pinned."""
        best = self.advice.best
        differs = best is not None and best.strategy != self.strategy
        return ({BEST: best.strategy} if best and differs else {}) | self.pinned

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The selected strategy, then doing nothing, then those pinned. Two may share a label."""
        groups = {PROPOSED: self.strategy}, advice.baselines(self.problem), self.pinned
        return [candidate for group in groups for candidate in advice.compare(self.problem, group)]

    def _strategy(self, choice: Choice) -> Strategy:
        """A bare mix is held by the rules that the search chose: for that mix, or else for the nearest."""
        if isinstance(choice, Strategy):
            return self.problem.strategy(choice)
        weights = self.problem.weights(choice)
        nearest = min(
            self.frontiers.tax, key=lambda point: abs(self.problem.weights(point.mix) - weights).sum()
        )
        return self.problem.strategy(nearest.rules.with_mix(choice))

    def _place_of(self, strategy: Strategy) -> int | None:
        """One mix may be best at several chances, and then it stands at the one nearest the plan's."""
        points, usual = self.frontiers.tax, self.plan.objective.chance
        same = [
            at
            for at, point in enumerate(points)
            if _alike(point.mix, strategy.mix) and point.rules == strategy.rules
        ]
        return min(same, key=lambda at: abs((points[at].chance or usual) - usual), default=None)


def _alike(one: Mix, other: Mix) -> bool:
    return all(abs(one.get(asset, 0) - other.get(asset, 0)) < 1e-9 for asset in one | other)


def _holds_for(problem: Problem, point: Point) -> bool:
    return isclose(measure(problem, "tax", point.strategy).mean, point.mean, rel_tol=1e-6)


def _holds_in_either_money(problem: Problem, point: Point) -> bool:
    plans = (problem.plan.model_copy(update={"money": money}) for money in ("future", "today"))
    return any(_holds_for(Problem(problem.given, plan), point) for plan in plans)


def _solved_problem(given: Scenarios, frontiers: Frontiers) -> Problem:
    """Scores a point afresh: other scenarios of the same shape would make an export contradict itself."""
    if set(frontiers.assets) <= set(given.assets) and frontiers.years <= given.years:
        problem = Problem(given, frontiers.plan)
        if problem.assets == frontiers.assets and _holds_for(problem, frontiers.tax[-1]):
            return problem
    raise InputError(
        "The result was solved from other scenarios than these, or by an earlier version. Solve again."
    )
