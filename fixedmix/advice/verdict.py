"""Can the client afford the plan, and is the proposal better than doing nothing?"""

from dataclasses import dataclass
from typing import Literal

from ..cautions import cautions
from ..objectives import measure
from ..plan import Choice
from ..problem import Problem
from ..results import Point
from ..scenarios.overlap import overlapping
from ..wording import chance, counted, percent
from .baseline import baseline_label, doing_nothing
from .comparison import Figure, Measure, Tone, main_figures, side_by_side
from .cuts import WITH_CUTS, can_cut, rests_on_cuts
from .outcomes import goals_of
from .spending import bequest_chance, has_withdrawals, lives_on_portfolio, spending_in_words, spending_period
from .text import ages_after, exactly, just_under, listed, money_name, roughly, uncapitalised
from .trades import trades

Kind = Literal["better", "trade_off", "worse", "level", "alone"]
_FEW = 100


@dataclass(frozen=True)
class Verdict:
    """After tax and costs, in the plan's money. Show `headline` first, and then `sentences`."""

    kind: Kind
    """Against doing nothing. It is "alone" without holdings."""
    affordable: bool | None
    """Whether the planned spending is safe at the plan's chance. None without withdrawals."""
    tone: Tone
    """Never "good" while a caution says that the plan looks safer than it is."""
    headline: str
    sentences: tuple[str, ...]
    measures: tuple[Measure, ...]
    proposed: Point
    baseline: Point | None
    baseline_label: str
    affordability: tuple[str, ...] = ()
    """Those of `sentences` that are about the spending and the evidence, and not about the move."""

    @property
    def text(self) -> str:
        return " ".join([self.headline, *self.sentences])


def verdict(problem: Problem, choice: Choice) -> Verdict:
    proposed, figures = _figures(problem, choice)
    staying = doing_nothing(problem)
    baseline, earlier = _figures(problem, staying) if staying else (None, [])
    measures = side_by_side(problem, earlier, figures)
    kind = _kind(measures) if baseline else "alone"
    affordable = can_afford(problem, proposed)
    on_spending = [] if affordable is None else _on_spending(problem, proposed, baseline)
    on_move = _on_the_move(problem, kind, measures) if baseline else _on_its_own(problem, proposed)
    # Whether the plan holds comes first, however well the proposal does beside today's holdings.
    leading = 1 if baseline or not on_spending else 0
    headline = " ".join(on_spending[:1] + on_move[:leading])
    sentences = on_spending[1:] + on_move[leading:] + _on_the_evidence(problem)
    doubted = any(caution.flatters for caution in cautions(problem, None, proposed))
    if doubted and (affordable or kind == "better"):
        sentences.append("Read the cautions first: they may make this look safer than it is.")
    return Verdict(
        kind=kind,
        affordable=affordable,
        tone=_tone(kind, affordable, doubted),
        headline=headline,
        sentences=tuple(sentences),
        measures=measures,
        proposed=proposed,
        baseline=baseline,
        baseline_label=baseline_label(problem.plan),
        affordability=(*on_spending[1:], *_on_the_evidence(problem)),
    )


def _figures(problem: Problem, choice: Choice) -> tuple[Point, list[Figure]]:
    point, move = measure(problem, "tax", choice), trades(problem, choice)
    return point, main_figures(problem, point, move.tax if move else None, bequest=True)


def _kind(measures: tuple[Measure, ...]) -> Kind:
    changes = {each.change for each in measures}
    if "worse" in changes:
        return "trade_off" if "better" in changes else "worse"
    return "better" if "better" in changes else "level"


def _tone(kind: Kind, affordable: bool | None, doubted: bool) -> Tone:
    if affordable is False or kind == "worse":
        return "bad"
    return "good" if not doubted and (kind == "better" or (kind == "alone" and affordable)) else "neutral"


def _on_the_move(problem: Problem, kind: Kind, measures: tuple[Measure, ...]) -> list[str]:
    baseline = uncapitalised(baseline_label(problem.plan))
    ahead = listed([each.noun for each in measures if each.change == "better"])
    # The price of a move is spelt out, even where a table of the same figures follows.
    prices = (each for each in measures if each.change == "worse")
    behind = listed([f"{each.noun} ({each.after_text} against {each.before_text})" for each in prices])
    if kind == "level":
        return [
            f"This mix does about as well as {baseline}.",
            "None of the main figures gives a reason to trade.",
        ]
    if kind == "better":
        return [
            f"This mix is better than {baseline}.",
            f"The move gains on {ahead}, and loses on none of the main figures.",
        ]
    if kind == "worse":
        return [
            f"This mix is worse than {baseline}.",
            f"The move loses on {behind}, and gains on none of the main figures.",
        ]
    sentences = [
        f"Against {baseline}, this mix is a trade-off.",
        f"The move gains on {ahead}.",
        f"It loses on {behind}.",
    ]
    if any(each.key == "tax_now" and each.change == "worse" for each in measures):
        counts = problem.plan.tax.rule != "paper"
        sentences.append(f"That tax is {'already' if counts else 'not'} taken out of the other figures.")
    return sentences


def _on_its_own(problem: Problem, point: Point) -> list[str]:
    plan, fall = problem.plan, point.deepest_fall or 0.0
    falls = f"In one scenario in twenty, the investments fall by {percent(fall, 0)} or more along the way."
    sentences = [falls] if fall >= 0.005 else []
    if has_withdrawals(problem):
        return sentences
    span, median, bad = (
        counted(problem.years, "year"),
        roughly(plan, point.median),
        roughly(plan, point.bad_case),
    )
    return [
        f"After {span}, median wealth is {median} in {money_name(plan)}.",
        f"One scenario in twenty ends with {bad} or less.",
        *(
            f"The goal '{goal.label}' is met in {share_of_scenarios(goal.chance)}."
            for goal in goals_of(problem, point)
        ),
        *sentences,
    ]


def _on_the_evidence(problem: Problem) -> list[str]:
    count = int((problem.probabilities > 0).sum())
    if not overlapping(problem.scenarios) and not 1 < count < _FEW:
        return []
    what = "overlapping stretches of history" if overlapping(problem.scenarios) else "scenarios"
    return [f"All this rests on only {count:,} {what}, which flatter a mix that was chosen on them."]


_ONLY_JUST = 0.02
"""Safe spending moves by about this share from one set of scenarios to the next."""


def can_afford(problem: Problem, point: Point) -> bool | None:
    """Whether the money lasts, and leaves the bequest, at the plan's chance. None without withdrawals."""
    if not has_withdrawals(problem):
        return None
    lasts = 1 - point.run_out >= problem.plan.objective.chance - 1e-9
    return lasts and (point.safe_spending or 0) >= problem.stated_spending * (1 - 1e-6)


def _on_spending(problem: Problem, point: Point, baseline: Point | None) -> list[str]:
    """A headline and the sentences that bear it out. `baseline` is doing nothing."""
    plan, stated, affordable = problem.plan, problem.stated_spending, can_afford(problem, point)
    subject = f"Spending of {exactly(plan, stated)}{spending_period(problem)}" if stated else "The plan"
    span = counted(problem.years, "year") if plan.age is None else f"to {ages_after(plan, problem.years)}"
    lasts = f"The money lasts {span} in {_lasting(problem, 1 - point.run_out)}"
    bequest = exactly(plan, plan.objective.bequest)
    if affordable:
        is_close = (point.safe_spending or 0) < stated * (1 + _ONLY_JUST)
        reach = (
            f"is {'only just ' if is_close else ''}within reach{f' {WITH_CUTS}' if can_cut(point) else ''}"
        )
    elif plan.objective.bequest and 1 - point.run_out >= plan.objective.chance - 1e-9:
        reach = f"is likely to last, but puts the bequest of {bequest} at risk"
    else:
        reach = "is more than this mix can safely support"
    if plan.objective.bequest:
        lasts += (
            f", and leaves the bequest of {bequest} in {_lasting(problem, bequest_chance(problem, point))}"
        )
    sentences = [f"{subject} {reach}.", f"{lasts}.", *filter(None, [rests_on_cuts(plan, point)])]
    # How far a few years of fees could rise, were nothing kept for later, is no figure to act on.
    if stated and (lives_on_portfolio(problem) or not affordable):
        sentences.append(_room(problem, point))
    if baseline and stated and can_afford(problem, baseline) != affordable:
        most = spending_in_words(plan, baseline.safe_spending or 0.0)
        sentences.append(f"{baseline_label(plan)} allows {'only ' if affordable else ''}{most}.")
    return sentences


def share_of_scenarios(share: float) -> str:
    if share < 1e-9:
        return "none of the scenarios"
    return "all of these scenarios" if share > 1 - 1e-9 else f"{chance(share)} of the scenarios"


def _lasting(problem: Problem, share: float) -> str:
    wanted = problem.plan.objective.chance
    if just_under(share, wanted):
        return f"just under {percent(wanted)} of the scenarios"
    return share_of_scenarios(share)


def _room(problem: Problem, point: Point) -> str:
    plan, stated, safe = problem.plan, problem.stated_spending, point.safe_spending or 0.0
    wanted, bequest = percent(plan.objective.chance), plan.objective.bequest
    terms = f"a {wanted} probability of {f'leaving {exactly(plan, bequest)}' if bequest else 'success'}"
    if not safe:
        return f"Even with no spending there would not be {terms}."
    most = f"{spending_in_words(plan, safe)}{spending_period(problem)}"
    if stated * (1 - 1e-6) <= safe < stated * 1.005:
        return f"With {terms}, there is no room to spend more."
    if safe > stated:
        aside = ", if the goals are set aside" if any(goal.amount for goal in plan.goals) else ""
        if (rule := point.rules.spending_rule) and can_cut(point):
            floor = spending_in_words(plan, safe * rule.floor)
            return (
                f"With {terms}, the plan could be for as much as {most}{aside}, "
                f"but only {floor} of that would be safe from cuts."
            )
        return f"With {terms}, spending could be as much as {most}{aside}."
    return f"For {terms}, spending would have to come down by {chance(1 - safe / stated)}, to {most}."
