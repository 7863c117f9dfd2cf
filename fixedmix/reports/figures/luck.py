"""Is it luck? A frontier on unseen scenarios, and how far its weights move."""

from collections.abc import Mapping

import plotly.graph_objects as go

from ...advice import Luck
from ...results import Frontiers, Point, TaxMode
from ...wording import counted, percent
from ..words import SIDE_NAMES, assumptions_of
from .hovers import point_hover
from .names import wrapped_names
from .risks import RiskKey, both_axes, cautious_to_bold, own_risk, reward_measure, risk_measure
from .style import (
    AMBER,
    INK,
    RULE,
    SIDE_LINES,
    Spec,
    asset_colours,
    axis,
    figure,
    note,
    percent_axis,
    plain,
)


def luck_figure(luck: Luck, side: TaxMode = "tax", *, risk: RiskKey | None = None) -> go.Figure:
    """The same mixes on the scenarios that they were fitted to, and on others."""
    plan = luck.fitted.plan
    risk, order = risk or own_risk(plan), cautious_to_bold(luck.fitted.side(side))
    measure, reward = risk_measure(plan, risk), reward_measure(luck.fitted, risk, None)
    fitted, scored = ([each.side(side)[index] for index in order] for each in (luck.fitted, luck.scored))

    def curve(name: str, points: list[Point], frontiers: Frontiers, line: Spec) -> Spec:
        return {
            "name": name,
            "x": measure.values(points),
            "y": reward.values(points),
            "mode": "lines+markers",
            "line": line,
            "marker": {"size": 5},
            "hovertext": [point_hover(name, point, frontiers) for point in points],
            "hoverinfo": "text",
        }

    pairs = list(zip(fitted, scored, strict=True))
    links = {
        "name": "The same mix",
        "x": [x for seen, unseen in pairs for x in (measure.of(seen), measure.of(unseen), None)],
        "y": [y for seen, unseen in pairs for y in (reward.of(seen), reward.of(unseen), None)],
        "mode": "lines",
        "line": {"color": RULE, "width": 1},
        "hoverinfo": "skip",
        "zorder": -1,
    }
    traces = [
        curve("On the scenarios fitted to", fitted, luck.fitted, SIDE_LINES[side]),
        curve("On unseen scenarios", scored, luck.scored, {"color": AMBER, "width": 2, "dash": "dot"}),
        links,
    ]
    return figure(
        traces,
        both_axes(plan, measure, reward, fitted, scored),
        title=f"The frontier on scenarios that it has not seen: {SIDE_NAMES[side].lower()}",
        assumptions=f"{luck.method} {assumptions_of(luck.fitted)}",
        filename="luck",
    )


def weight_range_figure(
    luck: Luck, side: TaxMode = "tax", position: float = 0.5, *, colours: Mapping[str, str] | None = None
) -> go.Figure:
    """Each asset's range of shares over the resamples, at a `position` from 0 to 1 along the frontier."""
    colours = asset_colours(luck.fitted.assets) | dict(colours or {})
    weights = luck.weights(side, position).query("high > 0")
    rows = list(range(len(weights)))
    hover = [
        f"<b>{plain(asset)}</b><br>{percent(low)} to {percent(high)}, {percent(mean, 0)} on average"
        for asset, low, mean, high in weights.itertuples()
    ]
    shared = {"y": rows, "hovertext": hover, "hoverinfo": "text"}
    spans = {
        "type": "bar",
        "name": "Lowest to highest",
        "orientation": "h",
        "base": weights["low"].tolist(),
        "x": (weights["high"] - weights["low"]).tolist(),
        "width": 0.5,
        "marker": {"color": [colours[asset] for asset in weights.index]},
        "showlegend": False,
    }
    dot = {"size": 9, "color": "white", "line": {"color": INK, "width": 1.5}}
    means = {
        "name": "Average",
        "x": weights["mean"].tolist(),
        "mode": "markers",
        "marker": dot,
        "cliponaxis": False,
    }
    labels = wrapped_names(list(weights.index), 24, 2 if len(rows) <= 8 else 1)
    layout = {
        "xaxis": percent_axis("Share of the mix: lowest to highest over the resamples", rangemode="tozero"),
        "yaxis": axis(
            tickvals=rows, ticktext=labels, autorange="reversed", showgrid=False, ticklabelstandoff=6
        ),
        "annotations": [] if rows else [note("Resampling…")],
    }
    place = f"{percent(position, 0)} of the way along the frontier, {SIDE_NAMES[side].lower()}"
    return figure(
        [spans | shared, means | shared],
        layout,
        title="How far the best mix moves when the scenarios change",
        assumptions=f"{counted(len(luck.resampled), 'resample')}; the mix {place}. "
        f"{assumptions_of(luck.fitted)}",
        filename="weights-under-resampling",
    )
