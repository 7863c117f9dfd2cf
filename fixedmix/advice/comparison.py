"""Strategies side by side on the figures that a client sees: which is ahead on each, and which is beaten."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import floor, inf
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..cautions.result import CLEAR_SUCCESS
from ..objectives import measure, objective_of
from ..plan import Choice, Plan, Strategy
from ..problem import Problem
from ..problem.bounds import breaches
from ..results import TAX_MODES, Point
from ..wording import chance, percent
from .baseline import baseline_label, doing_nothing
from .cuts import WITH_CUTS, can_cut
from .outcomes import goals_of, yearly_growth
from .spending import bequest_chance, has_withdrawals, spending_in_words, spending_period
from .text import exactly, just_under, roughly
from .trades import trades

Kind = Literal["spending", "wealth", "tax", "chance", "share"]
Standing = Literal["better", "level", "worse"]
Tone = Literal["good", "neutral", "bad"]
LEVEL = 0.002
"""Two figures count as level within this share of an amount, or this much of a chance or a share."""


@dataclass(frozen=True)
class Measure:
    key: str
    """safe_spending, lasts, steady_spending, bequest, goal_1…, bad_case, median, deepest_fall or tax_now."""
    label: str
    kind: Kind
    before: float | None
    """Doing nothing's, or the last solve's. None if there is nothing to compare with."""
    after: float
    before_text: str | None
    after_text: str
    change: Standing | None
    noun: str
    """The label for the middle of a sentence."""
    tone: Tone = "neutral"
    """For its colour. A figure that still falls short is never good, however much it has improved."""


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    noun: str
    kind: Kind
    value: float
    more_is_better: bool = True


def main_figures(
    problem: Problem, point: Point, tax_now: float | None = None, goals: bool = True, bequest: bool = False
) -> list[Figure]:
    """Those that mean something for this plan, in the order in which a client asks for them.

    The chance of the `bequest` takes a simulation, so the point must be this problem's own, after tax.
    """
    plan, figures, cuts = problem.plan, [], f", {WITH_CUTS}" if can_cut(point) else ""
    if point.safe_spending is not None:
        wanted = percent(point.chance or plan.objective.chance)
        label = f"Safe spending{spending_period(problem)} ({wanted} probability){cuts}"
        figures.append(Figure("safe_spending", label, "safe spending", "spending", point.safe_spending))
    if has_withdrawals(problem):
        label, noun = f"Probability of success{cuts}", "the probability of success"
        figures.append(Figure("lasts", label, noun, "chance", 1 - point.run_out))
    if objective_of(plan).maximises == "steady_spending" and point.steady_spending:
        label = "Steady spending a year"
        figures.append(Figure("steady_spending", label, "steady spending", "spending", point.steady_spending))
    if bequest and plan.objective.bequest and has_withdrawals(problem):
        label = f"Chance of leaving {exactly(plan, plan.objective.bequest)}"
        figures.append(
            Figure("bequest", label, "the chance of the bequest", "chance", bequest_chance(problem, point))
        )
    for number, goal in enumerate(goals_of(problem, point) if goals else (), 1):
        # A goal of lasting to the horizon is the figure above.
        if not (has_withdrawals(problem) and goal.amount is None and goal.year == problem.years):
            figures.append(
                Figure(
                    f"goal_{number}", f"Goal: {goal.label}", f"the goal '{goal.label}'", "chance", goal.chance
                )
            )
    figures += [
        Figure("bad_case", "Left in a bad case (1 in 20)", "wealth in a bad case", "wealth", point.bad_case),
        Figure("median", "Left in the median case", "median wealth", "wealth", point.median),
        Figure(
            "deepest_fall",
            "Maximum drawdown (1 in 20)",
            "the maximum drawdown",
            "share",
            point.deepest_fall or 0,
            False,
        ),
    ]
    if tax_now is not None:
        figures.append(Figure("tax_now", "Tax due now", "tax due now", "tax", tax_now, False))
    return figures


def side_by_side(problem: Problem, before: list[Figure], after: list[Figure]) -> tuple[Measure, ...]:
    """Each of `after`, beside the figure of `before` that has its label, if one has."""

    def name(figure: Figure) -> tuple[str, str]:
        return figure.key, figure.label.removesuffix(f", {WITH_CUTS}")

    earlier = {name(figure): figure.value for figure in before}
    return tuple(_measure(problem, earlier.get(name(each)), each) for each in after)


def _measure(problem: Problem, before: float | None, figure: Figure) -> Measure:
    plan, kind, after = problem.plan, figure.kind, figure.value
    values = [after] if before is None else [before, after]
    change = None if before is None else _change(problem, before, figure)
    # Figures that differ must not read the same, nor a chance that falls short as the one that is wanted.
    wanted = plan.objective.chance
    finely = (change in ("better", "worse") and len({_text(plan, kind, each) for each in values}) == 1) or (
        figure.key == "lasts" and any(just_under(each, wanted) for each in values)
    )
    old = None if before is None else _text(plan, kind, before, finely)
    new = _text(plan, kind, after, finely)
    tone = _tone(problem, figure, change)
    return Measure(figure.key, figure.label, kind, before, after, old, new, change, figure.noun, tone)


def _tone(problem: Problem, figure: Figure, change: Standing | None) -> Tone:
    needed = {
        "safe_spending": problem.stated_spending * (1 - 1e-6),
        "lasts": problem.plan.objective.chance - 1e-9,
        "bequest": problem.plan.objective.chance - 1e-9,
    }
    least = needed.get(figure.key, {"wealth": 1e-9, "chance": 0.5}.get(figure.kind, -inf))
    if change == "worse" or (figure.kind == "wealth" and figure.value < 0):
        return "bad"
    return "good" if change == "better" and figure.value >= least else "neutral"


def _change(problem: Problem, before: float, figure: Figure) -> Standing:
    after = figure.value
    scale = (
        1.0 if figure.kind in ("chance", "share") else max(abs(before), abs(after), 1e-4 * problem.paid_in)
    )
    if abs(after - before) <= LEVEL * scale:
        return "level"
    return "better" if (after > before) == figure.more_is_better else "worse"


def _text(plan: Plan, kind: Kind, value: float, finely: bool = False) -> str:
    if kind in ("chance", "share"):
        if finely:
            return percent(floor(value * 1000 + 1e-6) / 1000, 1)
        return chance(value) if kind == "chance" else percent(value, 0)
    if kind == "spending" and not finely:
        return spending_in_words(plan, value)
    amount = (exactly if finely or kind == "tax" else roughly)(plan, abs(value))
    return f"{amount} short" if value < 0 else amount


@dataclass(frozen=True)
class Candidate:
    label: str
    tax: Point
    no_tax: Point
    growth: float | None
    """Yearly and after tax, to the median final wealth; None if the median runs out."""
    tax_now: float | None
    """Due on today's trades; None without holdings."""
    breaches: tuple[str, ...]
    """The bounds and limits that the mix breaks, which is how it can lie above the frontier."""


def compare(problem: Problem, choices: Mapping[str, Choice]) -> list[Candidate]:
    """`choices` by label, such as the selected strategy and its `baselines`."""
    return [_candidate(problem, label, choice) for label, choice in choices.items()]


def baselines(problem: Problem) -> dict[str, Choice]:
    """What any proposal is compared with, by label: doing nothing, if there are holdings."""
    baseline = doing_nothing(problem)
    return {baseline_label(problem.plan): baseline} if baseline else {}


def _candidate(problem: Problem, label: str, choice: Choice) -> Candidate:
    tax, no_tax = (measure(problem, side, choice) for side in TAX_MODES)
    move = trades(problem, choice)
    growth = yearly_growth(problem, tax.median)
    return Candidate(label, tax, no_tax, growth, move.tax if move else None, breaches(problem, tax.strategy))


_CLEAR_SPENDING, _CLEAR_CHANCE = 0.025, 0.04
"""Smaller leads are within what a near-best mix gives up, or what another set of scenarios would change."""
_FEWEST_SCENARIOS = 6
"""A lead in a chance that rests on fewer is within two standard errors."""
_LENIENCE = 1.5


class Dominance:
    """One strategy beats another if it is behind on none of the figures, and clearly ahead on one.

    They are safe spending at the plan's probability, the probability of success and each goal's chance.
    Where the aim is wealth, a rival must also leave no less: in the median, and for a saver in a bad case.
    """

    def __init__(self, problem: Problem, rivals: Sequence[Point]) -> None:
        plan, objective = problem.plan, objective_of(problem.plan)
        self._problem, self.rivals = problem, list(rivals)
        self._measured: dict[str, Point] = {}
        spending = max(_CLEAR_SPENDING, 2 * plan.recommendation.tolerance)
        amounts = {
            "safe_spending": spending,
            "steady_spending": spending if objective.maximises == "steady_spending" else None,
            "median": None if objective.maximises_spending else inf,
            "bad_case": None if has_withdrawals(problem) else inf,
        }
        self._amounts = {key: lead for key, lead in amounts.items() if lead}
        """The figures in money that count, each with the lead that is a clear one."""
        few = _FEWEST_SCENARIOS / np.count_nonzero(problem.probabilities)
        self._clear_chance = max(_CLEAR_CHANCE, 3 * plan.recommendation.tolerance, few)

    def beaten(self, strategy: Strategy, lenient: bool = False) -> bool:
        """`lenient` asks for wider leads, as a reason to trade needs."""
        own = self._measure(strategy)
        return any(self._beats(rival, own, lenient) for rival in self.rivals)

    def unbeaten(self, point: Point) -> Point:
        """The point or, if it is beaten, the rival nearest to it in risk that beats it and is not."""
        own = self._measure(point.strategy)
        better = [each for each in self.rivals if self._beats(each, own)]
        better.sort(key=lambda each: abs((each.volatility or 0) - (point.volatility or 0)))
        return next((each for each in better if not self.beaten(each.strategy)), point)

    def matches(self, rival: Point, strategy: Strategy) -> bool:
        """Whether `rival` is behind on none of the figures, and ahead on one by any margin."""
        leads = self._leads(self._measure(rival.strategy), self._measure(strategy))
        return bool(leads.min() >= -1e-9 and leads.max() > 1e-9)

    def _beats(self, rival: Point, own: Point, lenient: bool = False) -> bool:
        # The chances do not depend on a point's setting, and rule out most rivals without a simulation.
        if (_chances(rival) < _chances(own) - LEVEL).any():
            return False
        leads = self._leads(self._measure(rival.strategy), own)
        return bool((leads >= -LEVEL).all() and (leads >= self._clear_leads(lenient)).any())

    def _leads(self, rival: Point, own: Point) -> Floats:
        """On each amount as a share of it, and then on each chance."""
        ahead, behind = (
            np.array([getattr(each, key) or 0.0 for key in self._amounts]) for each in (rival, own)
        )
        shares = (ahead - behind) / np.maximum(np.maximum(abs(ahead), abs(behind)), 1e-12)
        return np.append(shares, _chances(rival) - _chances(own))

    def _clear_leads(self, lenient: bool) -> Floats:
        """A percent of safe spending is two points or more of the chance that the money lasts, so what a
        near-best mix may give up of the one, it must be allowed of the other. Where spending is the measure,
        that chance is no further reason to trade.
        """
        plan = self._problem.plan
        success = inf if lenient and objective_of(plan).maximises_spending else CLEAR_SUCCESS
        lasting = [True, *(goal.kind == "never_run_out" for goal in plan.goals)]
        chances = [max(self._clear_chance, success if each else 0) for each in lasting]
        return np.array([*self._amounts.values(), *chances]) * (_LENIENCE if lenient else 1) - 1e-9

    def _measure(self, strategy: Strategy) -> Point:
        if (key := strategy.model_dump_json()) not in self._measured:
            self._measured[key] = measure(self._problem, "tax", strategy)
        return self._measured[key]


def _chances(point: Point) -> Floats:
    return np.array([1 - point.run_out, *(point.goal_chances or ())])
