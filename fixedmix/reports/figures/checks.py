"""Checks on a result: out of sample, under resampling, and across the search methods."""

from collections.abc import Mapping
from itertools import cycle

import plotly.graph_objects as go

from ...advice import OutOfSample
from ...frontier.compare_methods import MethodComparison
from ...results import Frontiers, Point, TaxMode
from ...wording import counted, percent
from ..descriptions import SIDE_NAMES, assumptions_of, objective_in_words, point_in_words
from .axes import RiskKey, both_axes, own_risk, reward_measure, risk_measure, risk_order
from .frontier import point_hover
from .style import (
    ACCENT,
    AMBER,
    INK,
    PLUM,
    RULE,
    SIDE_LINES,
    SLATE,
    Spec,
    asset_colours,
    axis,
    escaped,
    figure,
    note,
    percent_axis,
    wrapped_names,
)

_SWEPT = {
    "beta": "Weight on the mean (β)",
    "risk_aversion": "Risk aversion",
    "chance": "Probability of success",
}
_MARKS = (("circle", ACCENT), ("diamond", AMBER), ("square", PLUM), ("triangle-up", SLATE), ("cross", INK))
# Open and nested, as the methods often tie. The last is the default's.
_METHOD_MARKS = (
    ("square-open", SLATE, 13),
    ("diamond-open", AMBER, 11),
    ("circle-open", PLUM, 9),
    ("circle", ACCENT, 5),
)


def out_of_sample_figure(
    check: OutOfSample, side: TaxMode = "tax", *, risk: RiskKey | None = None
) -> go.Figure:
    """The same mixes on the scenarios that they were fitted to, and on others."""
    plan = check.fitted.plan
    risk, order = risk or own_risk(plan), risk_order(check.fitted.side(side))
    measure, reward = risk_measure(plan, risk), reward_measure(check.fitted, risk, None)
    fitted, scored = ([each.side(side)[index] for index in order] for each in (check.fitted, check.scored))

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
        curve("In sample", fitted, check.fitted, SIDE_LINES[side]),
        curve("Out of sample", scored, check.scored, {"color": AMBER, "width": 2, "dash": "dot"}),
        links,
    ]
    return figure(
        traces,
        both_axes(plan, measure, reward, fitted, scored),
        title=f"The frontier in and out of sample: {SIDE_NAMES[side].lower()}",
        assumptions=f"{check.method} {assumptions_of(check.fitted)}",
        filename="out-of-sample",
    )


def weight_range_figure(
    check: OutOfSample,
    side: TaxMode = "tax",
    position: float = 0.5,
    *,
    colours: Mapping[str, str] | None = None,
) -> go.Figure:
    """Each asset's range of shares over the resamples, at a `position` from 0 to 1 along the frontier."""
    colours = asset_colours(check.fitted.assets) | dict(colours or {})
    weights = check.weights(side, position).query("high > 0")
    rows = list(range(len(weights)))
    hover = [
        f"<b>{escaped(asset)}</b><br>{percent(low)} to {percent(high)}, {percent(mean, 0)} on average"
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
        "xaxis": percent_axis("Allocation: lowest to highest over the resamples", rangemode="tozero"),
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
        assumptions=f"{counted(len(check.resampled), 'resample')}; the mix {place}. "
        f"{assumptions_of(check.fitted)}",
        filename="weights-under-resampling",
    )


def history_figure(frontiers: Frontiers, side: TaxMode, index: int) -> go.Figure:
    """How one point's objective rose, with each rise marked by the phase of the search that found it."""
    point = frontiers.side(side)[index]
    history = point.history
    steps = {
        "x": [rise.iteration for rise in history],
        "y": [rise.objective for rise in history],
        "mode": "lines",
        "line": {"color": RULE, "width": 2, "shape": "hv"},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    found = [rise for at, rise in enumerate(history) if not at or rise.objective > history[at - 1].objective]
    traces: list[Spec] = [steps]
    for phase, (symbol, colour) in zip(dict.fromkeys(rise.phase for rise in found), cycle(_MARKS)):
        rises = [rise for rise in found if rise.phase == phase]
        traces.append(
            {
                "name": escaped(phase),
                "x": [rise.iteration for rise in rises],
                "y": [rise.objective for rise in rises],
                "mode": "markers",
                "marker": {"symbol": symbol, "color": colour, "size": 8},
                "hovertext": [
                    f"<b>{rise.objective:.6g}</b> at iteration {rise.iteration:,}"
                    f"<br>{rise.scored:,} mixes scored so far"
                    for rise in rises
                ],
                "hoverinfo": "text",
            }
        )
    layout = {
        "xaxis": axis(
            "Iteration",
            showgrid=False,
            tickformat=",d",
            nticks=min(history[-1].iteration + 2, 9) if history else 2,
        ),
        "yaxis": axis("Best objective so far<br>(units of money paid in)", exponentformat="none"),
        "annotations": [] if history else [note("Shown once the search has finished")],
    }
    return figure(
        traces,
        layout,
        title=f"How the search found this mix: {SIDE_NAMES[side].lower()}",
        assumptions=f"{point_in_words(point, frontiers.plan)} {assumptions_of(frontiers)}",
        filename="search-history",
    )


def methods_figure(comparison: MethodComparison, frontiers: Frontiers, side: TaxMode = "tax") -> go.Figure:
    """How far each method falls short of the best, at each point. `frontiers` give the assumptions."""
    settings, averse = comparison.settings[side], comparison.swept != "beta"
    order = sorted(range(len(settings)), key=settings.__getitem__, reverse=averse)
    runs = [run for run in comparison.runs if run.side == side]
    traces = [
        {
            "name": f"{run.method}: {run.misses or 'none'} missed",
            "x": list(range(len(order))),
            "y": [run.shortfalls[at] for at in order],
            "mode": "markers",
            "marker": {
                "symbol": symbol,
                "color": colour,
                "size": size,
                "line": {"width": 1.25, "color": colour},
            },
            "hovertext": [f"{run.method}: {percent(run.shortfalls[at], 3)} short" for at in order],
            "hoverinfo": "text",
        }
        # Runs finish from the last method backwards, so pairing from the end keeps each one's mark.
        for run, (symbol, colour, size) in zip(runs, _METHOD_MARKS[-len(runs) :], strict=False)
    ]
    top = 1.1 * max([0.001, *(max(run.shortfalls) for run in runs)])
    ticks = list(range(0, len(order), len(order) // 12 + 1))
    layout = {
        "xaxis": axis(
            f"{_SWEPT[comparison.swept]}, from lower to higher risk",
            tickvals=ticks,
            ticktext=[f"{settings[order[at]]:.3g}" for at in ticks],
            showgrid=False,
        ),
        "yaxis": axis("Objective short of the best", tickformat=".2~%", range=[-0.06 * top, top]),
        "hovermode": "x unified",
        "annotations": [] if runs else [note("Running the first method…")],
    }
    return figure(
        traces,
        layout,
        title=f"Search methods compared at {counted(len(order), 'point')}: {SIDE_NAMES[side].lower()}",
        assumptions=f"Objective: {objective_in_words(frontiers.plan).lower()}. {assumptions_of(frontiers)}",
        filename="search-methods",
    )
