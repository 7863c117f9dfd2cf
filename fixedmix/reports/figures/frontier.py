"""Both frontiers on one chart (the paper's Figure 1), and the chance of running out along them."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle

import plotly.graph_objects as go

from ...advice import worse_off
from ...plan import Plan
from ...results import SIDES, Frontiers, Point, Side
from ..words import (
    SIDE_NAMES,
    assumptions_of,
    chance,
    counted,
    largest_first,
    money,
    money_unit,
    percent,
    withdraws,
)
from .risks import Risk, RiskKey, cautious_to_bold, risk_measure
from .style import (
    ACCENT,
    AMBER,
    INK,
    SIDE_LINES,
    WARNING,
    Spec,
    axis,
    figure,
    note,
    percent_axis,
    plain,
    shortened,
)

Place = Callable[[Sequence[Point]], Spec]
"""Gives a trace's x and y for some points."""

WORSE_OFF = "Poorer, and likelier to run out"
# A frontier rises to the right, which leaves this corner free.
CORNER_LEGEND: Spec = {
    "orientation": "v",
    "x": 1,
    "y": 0.02,
    "xanchor": "right",
    "yanchor": "bottom",
    "bgcolor": "rgba(255,255,255,0.75)",
}


def frontier_figure(
    frontiers: Frontiers,
    *,
    risk: RiskKey | None = None,
    zoom: bool = False,
    selected: Point | None = None,
    markers: Mapping[str, Point] | None = None,
    taxed_no_tax: Sequence[Point] | None = None,
) -> go.Figure:
    """Expected wealth against risk. The first two traces are the frontiers, with customdata [side, index].

    `zoom` shows the cautious end. `taxed_no_tax` holds the no-tax mixes as they turn out once taxed.
    """
    plan = frontiers.plan
    measure = risk_measure(plan, risk)

    def place(points: Sequence[Point]) -> Spec:
        return {"x": [measure.of(point) for point in points], "y": [point.mean for point in points]}

    traces = _curves(frontiers, place)
    if taxed_no_tax:
        traces.append(_once_taxed(taxed_no_tax, place))
    # On an axis of safety the bold mixes lie against the right edge, so their labels go left.
    label_at = "bottom left" if measure.higher_is_safer else "bottom right"
    traces += _markers(markers or {}, plan, place, label_at) + _ring(selected, place)
    x_axis = risk_axis(measure)
    y_axis = axis(f"Expected final wealth<br>({money_unit(plan)})")
    if zoom and (near := _cautious_end(frontiers)):
        x_axis |= {"autorange": False, "range": _padded(place(near)["x"], measure.higher_is_safer)}
        y_axis |= {"range": _padded(place(near)["y"])}
    return figure(
        traces,
        {"xaxis": x_axis, "yaxis": y_axis, "annotations": progress_notes(frontiers)}
        | ({} if measure.is_chance else {"legend": CORNER_LEGEND}),
        title=f"Expected wealth after {counted(frontiers.years, 'year')} "
        + ("at the cautious end" if zoom else "at each level of risk"),
        assumptions=assumptions_of(frontiers),
        filename="frontier-cautious-end" if zoom else "frontier",
    )


def run_out_figure(frontiers: Frontiers, *, selected: Point | None = None) -> go.Figure:
    """The chance of running out at every point, with the same customdata as the frontier."""

    def place(points: Sequence[Point]) -> Spec:
        return {"x": [point.risk for point in points], "y": [point.run_out for point in points]}

    highest = max((point.run_out for point in frontiers.tax + frontiers.no_tax), default=0)
    top = 1.1 * max(highest, 0.05, selected.run_out if selected else 0)
    return figure(
        _curves(frontiers, place) + _ring(selected, place),
        {
            "xaxis": risk_axis(risk_measure(frontiers.plan, "sd")),
            "yaxis": percent_axis("Chance of running out", range=[-0.04 * top, top]),
            "annotations": progress_notes(frontiers),
        },
        title=f"The chance that the money runs out within {counted(frontiers.years, 'year')}",
        assumptions=assumptions_of(frontiers),
        filename="running-out",
    )


def progress_notes(frontiers: Frontiers) -> list[Spec]:
    if not frontiers.partial:
        return []
    text = f"Partial: {percent(min(frontiers.progress, 0.99), 0)} searched"
    return [note(text, 0.01, 0.99, xanchor="left", yanchor="top", bgcolor="white", font={"color": WARNING})]


def point_summary(point: Point, plan: Plan) -> list[str]:
    """The lines of a hover that describe a point's outcome."""
    lines = [f"Expected <b>{money(point.mean)}</b> · risk {money(point.risk)}"]
    if withdraws(plan):
        lines.append(f"Chance of running out <b>{chance(point.run_out)}</b>")
    if point.goal_chance is not None:
        lines.append(f"Chance of the goals {chance(point.goal_chance)}")
    if point.risk_aversion is not None:
        lines.append(f"Risk aversion {point.risk_aversion:.3g}")
    elif point.beta is not None:
        lines.append(f"Weight on the mean β = {point.beta:.4g}")
    return lines


def point_hover(heading: str, point: Point, plan: Plan, *last_lines: str) -> str:
    held = largest_first(point.mix)
    mix = [f"<b>{percent(share)}</b> {plain(asset)}" for asset, share in held[:8]]
    if len(held) > 8:
        mix.append(f"and {len(held) - 8} more")
    first, *rest = point_summary(point, plan)
    outcome = [first, f"Median {money(point.median)} · bad case {money(point.bad_case)}", *rest]
    return "<br>".join([f"<b>{heading}</b>", *outcome, *mix, *last_lines])


def _curves(frontiers: Frontiers, place: Place) -> list[Spec]:
    flags = {side: worse_off(frontiers.side(side)) for side in SIDES}
    traces = [_curve(frontiers, side, flags[side], place) for side in SIDES]
    marked = [
        point for side in SIDES for point, flag in zip(frontiers.side(side), flags[side], strict=True) if flag
    ]
    if marked:
        cross = {"symbol": "x", "size": 10, "color": WARNING, "line": {"color": "white", "width": 0.75}}
        traces.append(
            {"name": WORSE_OFF, "mode": "markers", "marker": cross, "hoverinfo": "skip", **place(marked)}
        )
    return traces


def _curve(frontiers: Frontiers, side: Side, flags: list[bool], place: Place) -> Spec:
    points, line = frontiers.side(side), SIDE_LINES[side]
    order = cautious_to_bold(points)

    def standing(index: int) -> str:
        text = "best so far" if frontiers.partial else points[index].standing
        return f"<i>{text}</i>" + (f"<br><b>{WORSE_OFF} than another mix</b>" if flags[index] else "")

    fill = line["color"] if side == "tax" else "white"
    return {
        "name": SIDE_NAMES[side],
        "mode": "lines+markers",
        "line": line,
        "marker": {
            "size": 6 if len(points) <= 60 else 3,
            "color": fill,
            "line": {"color": line["color"], "width": 1.25},
        },
        "customdata": [[side, index] for index in order],
        "hovertext": [
            point_hover(SIDE_NAMES[side], points[at], frontiers.plan, standing(at)) for at in order
        ],
        "hoverinfo": "text",
        **place([points[index] for index in order]),
    }


def _once_taxed(points: Sequence[Point], place: Place) -> Spec:
    ordered = [points[index] for index in cautious_to_bold(points)]
    return {
        "name": "No-tax mixes, once taxed",
        "mode": "lines",
        "line": {"color": AMBER, "width": 1.5, "dash": "dot"},
        # The curve runs close under the taxed frontier, and must not catch the clicks meant for it.
        "hoverinfo": "skip",
        **place(ordered),
    }


def _markers(markers: Mapping[str, Point], plan: Plan, place: Place, label_at: str) -> list[Spec]:
    symbols = cycle(("diamond", "square", "triangle-up", "star", "triangle-down", "cross"))
    return [
        {
            "name": shortened(label),
            "mode": "markers+text",
            "marker": {"symbol": symbol, "size": 10, "color": INK, "line": {"color": "white", "width": 1}},
            "text": [shortened(label)],
            "textposition": label_at,
            "textfont": {"color": INK},
            "cliponaxis": False,
            "showlegend": False,
            "hovertext": [point_hover(plain(label), point, plan)],
            "hoverinfo": "text",
            **place([point]),
        }
        for (label, point), symbol in zip(markers.items(), symbols, strict=False)
    ]


def _ring(selected: Point | None, place: Place) -> list[Spec]:
    if selected is None:
        return []
    ring = {"size": 17, "color": "rgba(11,114,133,0.15)", "line": {"color": ACCENT, "width": 2}}
    return [{"name": "Selected", "mode": "markers", "marker": ring, "hoverinfo": "skip", **place([selected])}]


def risk_axis(measure: Risk) -> Spec:
    kind = percent_axis if measure.is_chance else axis
    title = f"{measure.name} ({measure.unit})"
    # Reversed where higher is safer, so that cautious is always on the left.
    return kind(title, autorange="reversed" if measure.higher_is_safer else True)


def _cautious_end(frontiers: Frontiers) -> list[Point]:
    """The most cautious quarter of each frontier's points, and at least three."""
    near = []
    for side in SIDES:
        points = frontiers.side(side)
        near += [points[index] for index in cautious_to_bold(points)[: max(3, len(points) // 4)]]
    return near


def _padded(values: list[float], reverse: bool = False) -> list[float]:
    low, high = min(values), max(values)
    padding = 0.08 * (high - low or abs(high) or 1)
    return sorted([low - padding, high + padding], reverse=reverse)
