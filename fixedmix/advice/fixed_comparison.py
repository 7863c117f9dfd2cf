"""Is a strategy that responds to markets really better than the best fixed mix with fixed spending?"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import isclose
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..frontier import best_fixed_spending, best_without, search_point
from ..objectives import objective_for, objective_of
from ..plan import Choice, Plan, Strategy
from ..problem import Problem
from ..results import Point
from ..scenarios import Scenarios
from ..wording import chance, percent
from .out_of_sample import Split, split
from .paired import Evaluator, Gain, Paired, measured
from .spending import spending_in_words
from .text import exactly, points, roughly, uncapitalised
from .value_metric import RISK_AVERSION

_OTHER_LEVEL = 0.02
"""A fixed spending this much above or below the planned one is another plan, and is shown too."""


class FixedLevel(NamedTuple):
    """The fixed mix at whichever fixed spending serves the client best."""

    spending: float
    point: Point
    gain: Gain
    """Of the responsive strategy over it, in steady spending."""


@dataclass(frozen=True)
class FixedComparison:
    better: bool
    """Whether the responsive strategy is ahead by more than the noise."""
    fixed: Point
    """The best fixed mix at the planned spending, on the problem's own scenarios: the simpler choice."""
    unseen_responsive: Point
    unseen_fixed: Point
    """These two are on the scenarios that the search did not see."""
    level: FixedLevel | None
    """Only under guardrails, and where the best fixed spending is not the planned one."""
    measure: str
    gain: float
    noise: float
    """Both are in the units of `measure`."""
    headline: str
    sentences: tuple[str, ...]
    """The gain, and what becomes of the bad case."""
    method: str

    @property
    def text(self) -> str:
        return " ".join([self.headline, *self.sentences, self.method])


def against_fixed(
    problem: Problem, choice: Choice, setting: float | None = None, seed: int = 0
) -> FixedComparison | None:
    """None unless the strategy has guardrails or a glide by funding.

    `setting` is the β, risk aversion or chance at which a search found it. Without one, it is taken for the
    planner's own, and is not searched again on half of the scenarios.
    """
    strategy = problem.strategy(choice)
    if not strategy.uses_funding:
        return None
    plan, at = problem.plan, _usual_setting(problem.plan) if setting is None else setting
    own = _scored(plan, strategy, at)(problem.given)
    fixed = best_without(problem, own, "responses")
    sets = _sets(problem, seed)
    seen, responsive, rival = problem, own, fixed
    if sets and not sets.fresh:
        seen = Problem(sets.seen, plan)
        if setting is not None:
            responsive = _searched_again(seen, strategy, at)
        rival = best_without(seen, responsive, "responses")
    unseen, after = sets.unseen if sets else problem.given, _scored(plan, responsive.strategy, at)
    paired = Paired(unseen, _scored(plan, rival.strategy, at), after)
    guarded = strategy.spending_rule is not None and bool(problem.stated_spending)
    gain = paired.gain(_steady if guarded else lambda point: point.objective)
    level = _fixed_level(seen, responsive, unseen, after) if guarded else None
    better = sets is not None and gain.sign > 0
    # The figures differ a little from those on the plan's own scenarios, and the reader must know why.
    where = f"In a test on {'other' if sets else 'the same'} scenarios"
    return FixedComparison(
        better=better,
        fixed=fixed,
        unseen_responsive=paired.after,
        unseen_fixed=paired.before,
        level=level,
        measure="steady spending" if guarded else "the plan's objective",
        gain=gain.amount,
        noise=gain.noise,
        headline=_headline(strategy, gain, sets is not None),
        sentences=(
            f"{where}, {_on_the_gain(plan, paired, guarded, better)}",
            f"In that test, {_on_the_bad_case(plan, paired)}",
            *_on_level(plan, level),
        ),
        method=_method(sets),
    )


def _usual_setting(plan: Plan) -> float:
    settings = {"chance": plan.objective.chance, "risk_aversion": RISK_AVERSION, "beta": 0.5}
    return settings[objective_of(plan).sweep.key]


def _sets(problem: Problem, seed: int) -> Split | None:
    """None where the scenarios are too few to split."""
    try:
        return split(problem.given, problem.years, np.random.default_rng(seed))
    except InputError:
        return None


def _scored(plan: Plan, strategy: Strategy, setting: float) -> Evaluator:
    def point(scenarios: Scenarios) -> Point:
        problem = Problem(scenarios, plan)
        mixes = problem.weights(strategy.mix)[None]
        return objective_for(problem, "tax", strategy.rules).points(mixes, [setting])[0]

    return point


def _searched_again(seen: Problem, strategy: Strategy, setting: float) -> Point:
    """With whichever of its two rules the plan leaves to the search chosen afresh."""
    asked, rules = seen.plan.rules, strategy.rules
    if asked.searches_end and rules.glide:
        rules = rules.but(glide=asked.glide)
    if asked.searches_spending_rule and rules.spending_rule:
        rules = rules.but(spending_rule=asked.spending_rule)
    return search_point(seen, setting, rules).point


def _steady(point: Point) -> float | None:
    return point.steady_spending


def _fixed_level(seen: Problem, responsive: Point, unseen: Scenarios, after: Evaluator) -> FixedLevel | None:
    """Guardrails may only be mending a planned spending that is too high or too low."""
    best = best_fixed_spending(seen, responsive)
    if abs(best.multiple - 1) < _OTHER_LEVEL:
        return None

    own_aversion = (
        responsive.risk_aversion if objective_of(seen.plan).maximises == "steady_spending" else None
    )
    strategy = best.point.strategy
    before = (
        measured(best.plan, strategy) if own_aversion is None else _scored(best.plan, strategy, own_aversion)
    )
    paired = Paired(unseen, before, after)
    return FixedLevel(best.multiple * seen.stated_spending, paired.before, paired.gain(_steady))


def steady_spending_name(point: Point) -> str:
    """A frontier of steady spending judges each point at its own risk aversion, which changes the amount."""
    own, usual = point.steady_spending or 0.0, point.usual_steady_spending or 0.0
    if isclose(own, usual):
        return "Steady spending a year"
    return f"Steady spending a year (judged {'more' if own < usual else 'less'} cautiously)"


def _responses(strategy: Strategy) -> str:
    """The subject of a sentence, in the singular."""
    if strategy.spending_rule is None:
        return "Moving the mix with funding"
    also = " and moving the mix with funding" if strategy.glides_by_funding else ""
    return f"Following the guardrails{also}"


def _headline(strategy: Strategy, gain: Gain, unseen: bool) -> str:
    subject = _responses(strategy)
    rival = "the best fixed mix" + (" with fixed spending" if strategy.spending_rule else "")
    if not unseen:
        return f"{subject} cannot be shown to beat {rival}, so the simpler, fixed plan is the one to follow."
    if gain.sign > 0:
        return f"{subject} does better than {rival}."
    outcome = "worse than" if gain.sign else "no better than"
    return f"{subject} does {outcome} {rival}, so the simpler, fixed plan is the one to follow."


def _on_the_gain(plan: Plan, paired: Paired, guarded: bool, better: bool) -> str:
    """In the figure that the client cares most about and, if it won on another, in that one too."""
    name, gain, shown = _main_figure(plan, paired, guarded)
    noise = points(gain.noise) if shown is chance else exactly(plan, float(f"{gain.noise:.2g}"))
    sure = f"give or take {noise}" if gain.sign else "a difference that is within the noise"
    text = f"{name} is {shown(gain.after)}, against {shown(gain.before)} when fixed, {sure}."
    if gain.sign > 0 or not better:
        return text
    mean = paired.gain(attrgetter("mean"))
    if mean.sign > 0:
        old, new = roughly(plan, mean.before), roughly(plan, mean.after)
        return f"{text} It wins on expected final wealth: {new} against {old}."
    return f"{text} It wins by making the outcome less risky, as the plan's objective measures that."


def _main_figure(plan: Plan, paired: Paired, guarded: bool) -> tuple[str, Gain, Callable[[float], str]]:
    """Its name for the middle of a sentence, its gain, and how to print it."""
    maximises, spending = objective_of(plan).maximises, partial(spending_in_words, plan)
    if guarded or maximises == "steady_spending":
        return uncapitalised(steady_spending_name(paired.after)), paired.gain(_steady), spending
    if maximises == "safe_spending":
        return "safe spending a year", paired.gain(attrgetter("safe_spending")), spending
    if plan.goals:
        name = "the chance of meeting the goal" if len(plan.goals) == 1 else "the goals' average chance"
        return name, paired.gain(attrgetter("goal_chance")), chance
    return "median final wealth", paired.gain(attrgetter("median")), partial(roughly, plan)


def _on_the_bad_case(plan: Plan, paired: Paired) -> str:
    fixed, responsive = paired.before, paired.after
    if min(fixed.bad_case, responsive.bad_case) <= 0 and plan.withdraws:
        old, new = (chance(point.run_out) for point in (fixed, responsive))
        return f"the money runs out in {new} of the scenarios, against {old} with the best fixed mix."
    old, new = (roughly(plan, point.bad_case) for point in (fixed, responsive))
    if old == new:
        return f"the bad case (1 in 20) is {new}, as with the best fixed mix."
    way = "worse" if responsive.bad_case < fixed.bad_case else "better"
    return f"the bad case (1 in 20) is {way}: {new} at the end, against {old} with the best fixed mix."


def _on_level(plan: Plan, level: FixedLevel | None) -> list[str]:
    if level is None:
        return []
    spending, gain = roughly(plan, level.spending), level.gain
    if gain.sign > 0:
        share = percent(gain.amount / gain.before, 0 if gain.amount > 0.01 * gain.before else 1)
        return [f"The best fixed spending is {spending} a year, and the guardrails beat that by {share}."]
    well = "better" if gain.sign else "as well"
    return [f"A fixed spending of {spending} a year would do {well}, and is simpler."]


def _method(sets: Split | None) -> str:
    if sets is None:
        return "The scenarios are too few to keep any back, so these figures flatter the responsive plan."
    count = sets.unseen.count
    if sets.fresh:
        return f"Both were judged on {count:,} new scenarios that the search did not see. {sets.caveat}"
    half = "the later" if sets.in_order else "the other"
    return f"Both were chosen on half of the scenarios, and judged on {half} {count:,}. {sets.caveat}"
