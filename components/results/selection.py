"""Which mix a result opens on: the one chosen before, at the same risk, or the one that the rule suggests."""

import hashlib
from dataclasses import replace

from fixedmix.advice import (
    WITH_CUTS,
    Measure,
    Suggestion,
    baselines,
    can_cut,
    point_at_same_risk,
    spending_in_words,
    suggest_point,
    what_changed,
)
from fixedmix.advice.comparison import main_figures, side_by_side
from fixedmix.advice.risk_level import reference
from fixedmix.errors import InputError
from fixedmix.objectives import measure
from fixedmix.plan import ACCOUNTS, Mix, Plan, Strategy
from fixedmix.problem import Problem
from fixedmix.reports import risk_order
from fixedmix.reports.descriptions import has_client
from fixedmix.results import TAX_MODES, Frontiers, Point, TaxMode
from fixedmix.wording import classes_in_words, percent

from ..state import ResultView, Selection
from .display import left

_SAME_RISK = 0.003
_MOST_CHANGES = 4
"""As many as fit in the two lines under the slider."""
_BEST_FOR_SPENDING = "The client lives on the portfolio, and this mix supports the most spending."
_BRIEFLY = {
    "safe_spending": "Safe spending",
    "lasts": "Probability of success",
    "bad_case": "Bad case",
    "median": "Median",
    "deepest_fall": "Maximum drawdown",
}


def resolve_selection(view: ResultView) -> Selection:
    """`view.selection` may be an earlier result's, another client's, or only say what is selected."""
    earlier, fresh = view.selection, _suggestion(view)
    if earlier.result == view.result.id:
        if _is_saved_recommendation(view):
            return _placed(view, fresh)
        own = {
            key: getattr(earlier, key) for key in ("side", "index", "mix", "recommends", "label", "answer")
        }
        return _placed(view, fresh.but(**own, by_rule=False))
    before, chosen, points = earlier.alone(), earlier.chosen(), view.frontiers.side(earlier.side)
    if not (before and chosen and points and _carries_over(earlier, fresh)):
        return _placed(view, fresh)
    # Pressing Solve after an edit has been solved already must not wipe out what the edit did.
    again = earlier.fingerprint == fresh.fingerprint and not before.partial
    point = point_at_same_risk(view.problem, earlier.side, points, chosen)
    if earlier.label:
        try:
            held = chosen.strategy if again else held_like(view, point, chosen.mix)
            point = measure(view.problem, "tax", baselines(view.problem).get(earlier.label, held))
        except InputError:  # One of its assets has gone.
            return _placed(view, fresh)
    index = next((index for index, each in enumerate(points) if each is point), None)
    kept = "Same mix as before." if earlier.label else _on_the_risk(chosen, point)
    selection = fresh.but(
        side=earlier.side,
        index=index,
        mix=point.strategy if index is None else None,
        recommends=earlier.recommends or (earlier.by_rule and fresh.recommends),
        label=earlier.label,
        by_rule=earlier.by_rule,
        anchor=chosen.to_dict(),
        kept=earlier.kept if again else kept,
        changes=earlier.changes if again else _changes(view, before.restated(view.money), point),
    )
    return _placed(view, selection)


def _is_saved_recommendation(view: ResultView) -> bool:
    """A case file holds the strategy alone, and not how it came to be the proposal."""
    own = view.selection
    is_bare = own.mix is not None and not (own.stops or own.recommends or own.label or own.answer)
    return is_bare and not view.result.advising and view.advice.origin == "recommended"


def held_like(view: ResultView, point: Point, mix: Mix) -> Strategy:
    """By the point's rules, as the location may have been searched. A searched glide is the point's own."""
    rules = point.rules.but(glide=None) if view.plan.rules.searches_end else point.rules
    return rules.with_mix(mix)


def _on_the_risk(chosen: Point, point: Point) -> str:
    if point.chance and point.chance == chosen.chance:
        return "Same probability as before."
    if abs((point.volatility or 0) - (chosen.volatility or 0)) < _SAME_RISK:
        return "Same risk as before."
    return f"The nearest to the earlier {percent(chosen.volatility or 0, 1)} volatility."


def _carries_over(earlier: Selection, fresh: Selection) -> bool:
    """A suggestion holds through a what-if, but not once the holdings or scenarios behind it have gone."""
    same_client = (earlier.client, earlier.personal) == (fresh.client, fresh.personal)
    return same_client and (not earlier.by_rule or earlier.grounds == fresh.grounds)


def _changes(view: ResultView, before: Frontiers, after: Point) -> list[tuple[str, str, str, str]]:
    change = what_changed(view.problem, before.tax[0], after, before.plan)
    moved = [each for each in change.measures if each.change != "level"]
    if len(moved) > _MOST_CHANGES:
        moved = [each for each in moved if each.key in _BRIEFLY and each.key != "median"]
    return [_in_brief(view.plan, each) for each in moved]


def _in_brief(plan: Plan, moved: Measure) -> tuple[str, str, str, str]:
    before, after = moved.before_text or "", moved.after_text
    if moved.kind == "wealth" and left(plan, moved.before or 0) != left(plan, moved.after):
        before, after = left(plan, moved.before or 0), left(plan, moved.after)
    return _BRIEFLY.get(moved.key, moved.label), before, after, moved.tone


def _suggestion(view: ResultView) -> Selection:
    frontiers = view.frontiers
    side: TaxMode = "tax" if frontiers.tax else "no_tax"
    recommends = has_client(view.plan) and side == "tax"
    suggested = _opening_point(view.problem, frontiers.side(side), recommends)
    return Selection(
        result=view.result.id,
        side=side,
        index=suggested.index,
        recommends=recommends,
        client=view.result.client,
        fingerprint=view.result.fingerprint,
        personal=has_client(view.plan),
        stops={each: _stops(view.problem, frontiers.side(each)) for each in TAX_MODES},
        suggested=suggested.index if side == "tax" else None,
        rule=f"The search was stopped early. {suggested.rule}" if frontiers.partial else suggested.rule,
        grounds=_grounds(view),
        by_rule=True,
        origin=view.result.frontiers and {**view.result.frontiers, "frontiers": {}},
    )


def _opening_point(problem: Problem, points: tuple[Point, ...], recommends: bool) -> Suggestion:
    """For a client, the slider stands at the point that the recommendation is measured against."""
    suggested = suggest_point(problem, points)
    if not recommends or (optimum := reference(problem, points).optimum) is points[suggested.index]:
        return suggested
    return Suggestion(points.index(optimum), _BEST_FOR_SPENDING)


def _grounds(view: ResultView) -> str:
    """What makes a plan another question, rather than a what-if."""
    plan, problem = view.plan, view.problem
    holdings = {account: problem.held(account).tolist() for account in ACCOUNTS}
    kind = plan.objective.kind, plan.objective.chance, plan.withdraws, bool(plan.goals)
    facts = view.result.scenarios, problem.assets, holdings, kind, view.frontiers.partial
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _stops(problem: Problem, points: tuple[Point, ...]) -> list[tuple[int, str]]:
    return [(index, _readout(problem, points[index])) for index in risk_order(points)]


def _readout(problem: Problem, point: Point) -> str:
    """A chance never stands without its amount: alone, it would read as that of the planned spending."""
    plan = problem.plan
    risk = f"{percent(point.volatility or 0, 1)} yearly volatility"
    if point.chance:
        cuts = f", {WITH_CUTS}" if can_cut(point) else ""
        amount = spending_in_words(plan, point.safe_spending or 0)
        risk = f"{amount} at a {percent(point.chance)} probability of success{cuts}"
    lines = [classes_in_words(plan.class_of, point.mix), risk]
    if point.end_mix:
        lines[0] += f" → {classes_in_words(plan.class_of, point.end_mix)}"
    if has_client(plan):
        # Final wealth is left out, as the money that it is shown in can change without a new selection.
        figures = [each for each in main_figures(problem, point, goals=False) if each.kind != "wealth"]
        lines.append(
            "; ".join(f"{each.label}: {each.after_text}" for each in side_by_side(problem, [], figures))
        )
    return "\n".join(lines)


def _placed(view: ResultView, selection: Selection) -> Selection:
    """The point is kept in the money that it was solved in, as the browser finds it in the result."""
    solved = replace(view, selection=selection, money=view.result.money)
    rank = [index for index, _ in selection.stops[selection.side]].index(solved.nearest)
    return selection.but(
        rank=rank, readout=_readout(view.problem, solved.point), point=solved.point.to_dict()
    )
