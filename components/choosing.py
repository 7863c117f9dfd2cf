"""Which mix a result opens on: the one chosen before, at the same risk, or the one that the rule suggests."""

import hashlib
from dataclasses import replace

from fixedmix.advice import preselect
from fixedmix.plan import Plan
from fixedmix.reports import cautious_to_bold
from fixedmix.results import SIDES, Point, Side
from fixedmix.wording import percent

from .state import Result, Selection, Shown


def has_client(plan: Plan) -> bool:
    return bool(plan.has_holdings or plan.cash_flows or plan.goals or plan.age)


def settled(view: Shown) -> Selection:
    """`view.selection` may be an earlier result's, another client's, or only say what is selected."""
    earlier, fresh = view.selection, _suggestion(view)
    if earlier.result == view.result.id:
        own = {key: getattr(earlier, key) for key in ("side", "index", "mix", "answer")}
        return _placed(view, replace(fresh, **own, grounds=""))
    if not _carries_over(earlier, fresh) or not (points := view.frontiers.side(earlier.side)):
        return _placed(view, fresh)
    anchor = earlier.chosen()
    assert anchor
    gaps = [abs((point.volatility or 0) - (anchor.volatility or 0)) for point in points]
    kept = replace(
        fresh,
        side=earlier.side,
        index=gaps.index(min(gaps)),
        grounds=earlier.grounds,
        anchor=anchor.to_dict(),
        changes=[],
    )
    return _placed(view, kept)


def _carries_over(earlier: Selection, fresh: Selection) -> bool:
    """A suggestion holds through a what-if, but not once the holdings or scenarios behind it have gone."""
    same_client = (earlier.client, earlier.personal) == (fresh.client, fresh.personal)
    return bool(earlier.point) and same_client and earlier.grounds in ("", fresh.grounds)


def _suggestion(view: Shown) -> Selection:
    frontiers = view.frontiers
    side: Side = "tax" if frontiers.tax else "no_tax"
    index = preselect(view.problem, frontiers.side(side)).index
    stops = {each: _stops(frontiers.side(each)) for each in SIDES}
    return Selection(
        view.result.id,
        side,
        index,
        client=view.result.client,
        personal=has_client(view.plan),
        stops=stops,
        suggested=index if side == "tax" else None,
        rule="Suggested: the middle mix by risk, of those least likely to run out.",
        grounds=_grounds(view.result, view.plan),
        origin=(view.result.frontiers or {}) | {"frontiers": None},
    )


def _grounds(result: Result, plan: Plan) -> str:
    holdings = plan.model_dump_json(include={"holdings", "accounts"})
    facts = result.scenarios, holdings, plan.withdraws, bool(plan.goals), plan.objective.kind
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _stops(points: tuple[Point, ...]) -> list[tuple[int, str]]:
    return [(index, _readout(points[index])) for index in cautious_to_bold(points)]


def _readout(point: Point) -> str:
    return f"{percent(point.stocks or 0, 0)} stocks · {percent(point.volatility or 0, 1)} volatility"


def _placed(view: Shown, selection: Selection) -> Selection:
    """The point is kept in the money that it was solved in, as the browser finds it in the result."""
    solved = replace(view, selection=selection, money=view.result.money)
    order = [index for index, _ in selection.stops[selection.side]]
    point = solved.point
    return replace(
        selection, rank=order.index(solved.nearest), readout=_readout(point), point=point.to_dict()
    )
