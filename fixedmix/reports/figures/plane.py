"""Frontiers and single strategies as traces, placed by a measure of risk and one of reward."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

from ...advice import worse_off
from ...cash_flows import stated_spending
from ...plan import Plan
from ...results import TAX_MODES, Frontiers, Point, TaxMode
from ..words import SIDE_NAMES
from .axes import amount
from .hovers import point_hover
from .risks import Measure, cautious_to_bold
from .style import (
    ACCENT,
    AMBER,
    INK,
    ON_SLIDES,
    PLUM,
    SIDE_LINES,
    WARNING,
    Spec,
    plain,
    shortened,
    translucent,
)

WORSE_OFF = "Poorer, and likelier to run out"
_SYMBOLS = ("diamond", "square", "triangle-up", "star", "triangle-down", "pentagon", "hourglass")


def flagged(frontiers: Frontiers, side: TaxMode) -> list[bool]:
    """The spending objective finds its own amounts, so running out at the planned one is beside the point."""
    points = frontiers.side(side)
    return [False] * len(points) if frontiers.plan.objective.kind == "spending" else worse_off(points)


def planned_line(plan: Plan, years: int, across: Sequence[float]) -> Spec:
    """The stated spending, for a chart of what can be spent."""
    planned = stated_spending(plan, years)
    return {
        "name": f"Planned {amount(planned, plan, exact=True)}",
        "x": [min(across), max(across)],
        "y": [planned] * 2,
        "mode": "lines",
        "line": {"color": PLUM, "width": 1.25, "dash": "dot"},
        "hoverinfo": "skip",
    }


@dataclass(frozen=True)
class Plane:
    """A strategy is named in the legend, as a label beside it could cover another or seem to be its."""

    frontiers: Frontiers
    x: Measure
    y: Measure
    technical: bool

    def place(self, points: Sequence[Point]) -> Spec:
        return {"x": self.x.values(points), "y": self.y.values(points)}

    def curves(self) -> list[Spec]:
        flags = {side: flagged(self.frontiers, side) for side in TAX_MODES}
        traces = [self._curve(side, flags[side]) for side in TAX_MODES]
        marked = [
            point
            for side in TAX_MODES
            for point, flag in zip(self.frontiers.side(side), flags[side], strict=True)
            if flag
        ]
        if marked:
            cross = {"symbol": "x", "size": 9, "color": WARNING, "line": {"color": "white", "width": 0.75}}
            traces.append(self._dots(WORSE_OFF, marked, cross))
        return traces

    def once_taxed(self, points: Sequence[Point]) -> list[Spec]:
        curve = {
            "name": "No-tax mixes, once taxed",
            "mode": "lines",
            "line": {"color": AMBER, "width": 1.5, "dash": "dot"},
            # The curve runs close under the taxed frontier, and must not catch the clicks meant for it.
            "hoverinfo": "skip",
            **self.place([points[index] for index in cautious_to_bold(points)]),
        }
        return [curve] if points else []

    def markers(self, markers: Mapping[str, Point]) -> list[Spec]:
        edge = {"size": 12, "line": {"color": "white", "width": 1}}
        looks = zip(cycle(_SYMBOLS), cycle((INK, PLUM, "#14559a")))
        return [
            self._dots(shortened(label, 36), [point], edge | {"symbol": symbol, "color": colour})
            | {"hovertext": [self._hover(plain(label), point)], "hoverinfo": "text"}
            for (label, point), (symbol, colour) in zip(markers.items(), looks, strict=False)
        ]

    def ring(self, selected: Point | None) -> list[Spec]:
        ring = {"size": 17, "color": translucent(ACCENT, 0.15), "line": {"color": ACCENT, "width": 2}}
        # On the screen the ring explains itself, as it follows the clicks. A slide must name it.
        return (
            [self._dots("Selected", [selected], ring) | {"showlegend": False, "meta": ON_SLIDES}]
            if selected
            else []
        )

    def _dots(self, name: str, points: Sequence[Point], marker: Spec) -> Spec:
        return {"name": name, "mode": "markers", "marker": marker, "hoverinfo": "skip", **self.place(points)}

    def _hover(self, heading: str, point: Point) -> str:
        return point_hover(heading, point, self.frontiers, self.technical)

    def _curve(self, side: TaxMode, flags: list[bool]) -> Spec:
        points, line = self.frontiers.side(side), SIDE_LINES[side]
        order = cautious_to_bold(points)
        if self.frontiers.plan.objective.kind == "spending":
            # Its mixes are in no order of risk, so a line from chance to chance would double back.
            order.sort(key=self.x.values(points).__getitem__, reverse=self.x.higher_is_safer)

        def hover(index: int) -> str:
            standing = "best so far" if self.frontiers.partial else points[index].standing
            warning = f"<br><b>{WORSE_OFF} than another mix</b>" if flags[index] else ""
            return f"{self._hover(SIDE_NAMES[side], points[index])}<br><i>{standing}</i>{warning}"

        return {
            "name": SIDE_NAMES[side],
            "mode": "lines+markers",
            "line": line,
            "marker": {
                "size": 6 if len(points) <= 60 else 3,
                "color": line["color"] if side == "tax" else "white",
                "line": {"color": line["color"], "width": 1.25},
            },
            "customdata": [[side, index] for index in order],
            "hovertext": [hover(index) for index in order],
            "hoverinfo": "text",
            **self.place([points[index] for index in order]),
        }
