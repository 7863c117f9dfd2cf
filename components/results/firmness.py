"""The advice's cards on how firm it is: the near-best ranges, the stress tests, and each limit's cost."""

from typing import Any

from dash import Dash, html

from fixedmix import advice
from fixedmix.advice import AssetRange
from fixedmix.reports.descriptions import has_client
from fixedmix.wording import percent

from ..state import ResultView
from ..widgets import Slot, hint, labelled, swatch, table
from .display import register_slots

PART = "advice-firmness"
_LIMITS = Slot("limit-costs", "What the limits on trades cost")
_RANGES = Slot("near-best", "Near-best ranges")
_STRESS = Slot("stress-tests", "If the assumptions are wrong")
SLOTS = (_LIMITS, _RANGES, _STRESS)


def register(app: Dash) -> None:
    register_slots(app, PART, SLOTS, _cards)


def _cards(view: ResultView) -> dict[Slot, Any]:
    if not has_client(view.plan):
        return {}
    if view.advice.best is None:
        return {_STRESS: _stress(view)}
    costs = view.cached(advice.limit_costs, view.frontiers, view.advice)
    return {_LIMITS: [html.P(each.text) for each in costs], _RANGES: _ranges(view), _STRESS: _stress(view)}


def _ranges(view: ResultView) -> list[Any]:
    found = view.cached(advice.near_best_ranges, view.advice)
    holds = any(each.today is not None for each in found.assets)
    widest = max(max(each.high, each.proposed) for each in found.assets)
    rows = [
        [
            swatch(each.asset, view.colours[each.asset]),
            *([percent(each.today or 0, 0)] if holds else []),
            html.B(percent(each.proposed, 0)),
            f"{percent(each.low, 0)} to {percent(each.high, 0)}",
            _range_bar(each, widest),
        ]
        for each in found.assets
    ]
    head = ["Asset", *(["Today"] if holds else []), "Proposed", "Range", ""]
    return [table(head, rows), hint(found.text)]


def _range_bar(own: AssetRange, widest: float) -> html.Div:
    def along(share: float) -> str:
        return f"{share / widest:.1%}"

    span = html.I(style={"left": along(own.low), "width": along(own.high - own.low)})
    inside = "within" if own.low - 1e-9 <= own.proposed <= own.high + 1e-9 else "outside"
    mark = html.B(style={"left": along(own.proposed)})
    return html.Div(
        [span, mark], className="range-bar", role="img", **labelled(f"Proposed {inside} the range")
    )


def _stress(view: ResultView) -> list[Any]:
    found = view.cached(advice.stress_tests, view.proposal)
    rows = zip(found.headings, *(each.cells for each in found.rows), strict=True)
    return [table(["", *(each.label for each in found.rows)], rows, className="worded"), hint(found.text)]
