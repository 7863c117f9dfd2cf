"""Can the client afford the plan, and is the proposal better than doing nothing?"""

from dataclasses import dataclass
from typing import Literal

from ..objectives import measure
from ..plan import Choice
from ..problem import Problem
from ..results import Point
from ..wording import chance, counted, percent
from .measures import Figure, Measure, main_figures, side_by_side
from .phrases import exactly, listed, money_name, roughly, uncapitalised
from .rival import doing_nothing, rival_label
from .spending import spending_in_words
from .trades import trades

Kind = Literal["better", "trade_off", "worse", "level", "alone"]


@dataclass(frozen=True)
class Verdict:
    """After tax and costs, in the plan's money. Show `headline` first, and then `sentences`."""

    kind: Kind
    """Against doing nothing. It is "alone" without holdings."""
    affordable: bool | None
    """Whether the planned spending is safe at the plan's chance. None without withdrawals."""
    headline: str
    sentences: tuple[str, ...]
    measures: tuple[Measure, ...]
    proposed: Point
    rival: Point | None
    rival_label: str

    @property
    def tone(self) -> Literal["good", "neutral", "bad"]:
        if self.affordable is False or self.kind == "worse":
            return "bad"
        return "good" if self.kind == "better" or (self.kind == "alone" and self.affordable) else "neutral"

    @property
    def text(self) -> str:
        return " ".join([self.headline, *self.sentences])


def verdict(problem: Problem, choice: Choice) -> Verdict:
    proposed, figures = _figures(problem, choice)
    staying = doing_nothing(problem)
    rival, earlier = _figures(problem, staying) if staying else (None, [])
    measures = side_by_side(problem, earlier, figures)
    kind = _kind(measures) if rival else "alone"
    affordable = _affordable(problem, proposed)
    on_spending = [] if affordable is None else _on_spending(problem, proposed, affordable)
    on_move = _on_the_move(problem, kind, measures) if rival else _on_its_own(problem, proposed)
    # A plan that fails is the news, however well the proposal does beside today's holdings.
    first, second = (on_move, on_spending) if rival and affordable is not False else (on_spending, on_move)
    headline, *sentences = first + second
    return Verdict(
        kind, affordable, headline, tuple(sentences), measures, proposed, rival, rival_label(problem.plan)
    )


def _figures(problem: Problem, choice: Choice) -> tuple[Point, list[Figure]]:
    point, move = measure(problem, "tax", choice), trades(problem, choice)
    return point, main_figures(problem, point, move.tax if move else None)


def _kind(measures: tuple[Measure, ...]) -> Kind:
    changes = {each.change for each in measures}
    if "worse" in changes:
        return "trade_off" if "better" in changes else "worse"
    return "better" if "better" in changes else "level"


def _affordable(problem: Problem, point: Point) -> bool | None:
    if point.safe_spending is None:
        return None
    lasts = 1 - point.run_out >= problem.plan.objective.chance - 1e-9
    return lasts and point.safe_spending >= problem.stated_spending * (1 - 1e-6)


def _on_spending(problem: Problem, point: Point, affordable: bool) -> list[str]:
    plan, safe, stated = problem.plan, point.safe_spending or 0.0, problem.stated_spending
    wanted, bequest = percent(plan.objective.chance), plan.objective.bequest
    leaving = f", leaving {exactly(plan, bequest)}" if bequest else ""
    span = f"to age {plan.age + problem.years}" if plan.age is not None else counted(problem.years, "year")
    lasts = f"The money lasts {span} in {_share_of_scenarios(1 - point.run_out)}"
    spending, most = f"Spending of {exactly(plan, stated)} a year", spending_in_words(plan, safe)
    if affordable:
        return [
            f"{spending} is within reach.",
            f"{lasts}, and up to {most} a year is safe at a {wanted} chance{leaving}.",
        ]
    if not safe:
        return [
            f"{spending} is not safe.",
            f"{lasts}. No spending at all is safe at a {wanted} chance{leaving}.",
        ]
    cut = chance(1 - safe / stated) if safe < stated * (1 - 1e-6) else "under 1%"
    return [
        f"{spending} is more than this mix can safely bear.",
        f"{lasts}. For a {wanted} chance{leaving}, spending would have to come down by {cut}, to {most}.",
    ]


def _share_of_scenarios(share: float) -> str:
    if share < 1e-9:
        return "none of the scenarios"
    return "all of these scenarios" if share > 1 - 1e-9 else f"{chance(share)} of the scenarios"


def _on_the_move(problem: Problem, kind: Kind, measures: tuple[Measure, ...]) -> list[str]:
    rival = uncapitalised(rival_label(problem.plan))
    ahead, behind = (
        listed(
            [
                f"{each.noun} ({each.after_text} against {each.before_text})"
                for each in measures
                if each.change == change
            ]
        )
        for change in ("better", "worse")
    )
    if kind == "level":
        return [
            f"This mix does about as well as {rival}.",
            "None of the main figures gives a reason to trade.",
        ]
    if kind == "better":
        return [
            f"This mix is better than {rival}.",
            f"It is ahead on {ahead}, and behind on none of the main figures.",
        ]
    if kind == "worse":
        return [
            f"This mix is worse than {rival}.",
            f"It is behind on {behind}, and ahead on none of the main figures.",
        ]
    sentences = [
        f"Against {rival}, this mix is a trade-off.",
        f"It is ahead on {ahead}.",
        f"It is behind on {behind}.",
    ]
    if any(each.key == "tax_now" and each.change == "worse" for each in measures):
        counts = problem.plan.tax.rule != "paper"
        sentences.append(f"That tax is {'already' if counts else 'not'} taken out of the other figures.")
    return sentences


def _on_its_own(problem: Problem, point: Point) -> list[str]:
    plan, fall = problem.plan, point.deepest_fall or 0.0
    falls = [f"In one scenario in twenty, the investments fall by {percent(fall, 0)} or more along the way."]
    if point.safe_spending is not None:
        return falls if fall >= 0.005 else []
    span, median = counted(problem.years, "year"), roughly(plan, point.median)
    return [
        f"After {span}, the middle case is {median} in {money_name(plan)}.",
        f"One scenario in twenty ends below {roughly(plan, point.bad_case)}.",
        *(falls if fall >= 0.005 else []),
    ]
