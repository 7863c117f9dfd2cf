"""Which mix a result opens on: the one chosen before, at the same risk, or the one that the rule suggests."""

import hashlib
from dataclasses import replace

from fixedmix.advice import Measure, point_at_same_risk, spending_in_words, suggest_point, what_changed
from fixedmix.plan import ACCOUNTS, Plan
from fixedmix.problem import Problem
from fixedmix.reports import risk_order
from fixedmix.reports.descriptions import has_client
from fixedmix.results import TAX_MODES, Frontiers, Point, TaxMode
from fixedmix.wording import percent

from ..state import ResultView, Selection
from .display import left

_SAME_RISK = 0.003
_MOST_CHANGES = 4
"""As many as fit in the two lines under the slider."""
_BRIEFLY = {
    "safe_spending": "Safe spending",
    "lasts": "Lasts",
    "bad_case": "Bad case",
    "median": "Middle case",
    "deepest_fall": "Deepest fall",
}


def resolve_selection(view: ResultView) -> Selection:
    """`view.selection` may be an earlier result's, another client's, or only say what is selected."""
    earlier, fresh = view.selection, _suggestion(view)
    if earlier.result == view.result.id:
        own = {key: getattr(earlier, key) for key in ("side", "index", "mix", "answer")}
        return _placed(view, fresh.but(**own, by_rule=False))
    before, chosen, points = earlier.alone(), earlier.chosen(), view.frontiers.side(earlier.side)
    if not (before and chosen and points and _carries_over(earlier, fresh)):
        return _placed(view, fresh)
    point = point_at_same_risk(view.problem, earlier.side, points, chosen)
    index = next((index for index, each in enumerate(points) if each is point), None)
    # Pressing Solve after an edit has been solved already must not wipe out what the edit did.
    again = earlier.fingerprint == fresh.fingerprint and not before.partial
    selection = fresh.but(
        side=earlier.side,
        index=index,
        mix=point.strategy if index is None else None,
        by_rule=earlier.by_rule,
        anchor=chosen.to_dict(),
        kept=earlier.kept if again else _on_the_risk(chosen, point),
        changes=earlier.changes if again else _changes(view, before.restated(view.money), point),
    )
    return _placed(view, selection)


def _on_the_risk(chosen: Point, point: Point) -> str:
    if point.chance and point.chance == chosen.chance:
        return "Same chance as before."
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


def _in_brief(plan: Plan, measure: Measure) -> tuple[str, str, str, str]:
    before, after = measure.before_text or "", measure.after_text
    if measure.kind == "wealth" and left(plan, measure.before or 0) != left(plan, measure.after):
        before, after = left(plan, measure.before or 0), left(plan, measure.after)
    return _BRIEFLY.get(measure.key, measure.label), before, after, measure.change or ""


def _suggestion(view: ResultView) -> Selection:
    frontiers = view.frontiers
    side: TaxMode = "tax" if frontiers.tax else "no_tax"
    suggested = suggest_point(view.problem, frontiers.side(side))
    return Selection(
        result=view.result.id,
        side=side,
        index=suggested.index,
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
    shares = [point.stocks or 0]
    if point.end_mix:
        shares = [problem.stocks_in(mix) for mix in (point.mix, point.end_mix)]
    risk = f"{percent(point.volatility or 0, 1)} yearly volatility"
    if point.chance:
        risk = f"{spending_in_words(problem.plan, point.safe_spending or 0)} lasts in {percent(point.chance)}"
    return f"{' → '.join(percent(share, 0) for share in shares)} stocks\n{risk}"


def _placed(view: ResultView, selection: Selection) -> Selection:
    """The point is kept in the money that it was solved in, as the browser finds it in the result."""
    solved = replace(view, selection=selection, money=view.result.money)
    rank = [index for index, _ in selection.stops[selection.side]].index(solved.nearest)
    return selection.but(
        rank=rank, readout=_readout(view.problem, solved.point), point=solved.point.to_dict()
    )
