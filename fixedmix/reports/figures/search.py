"""How the search went, and how the methods compare (the paper's section 5.3)."""

from itertools import cycle

import plotly.graph_objects as go

from ...frontier.compare_methods import MethodComparison
from ...results import Frontiers, TaxMode
from ...wording import counted, percent
from ..words import SIDE_NAMES, assumptions_of, objective_in_words, point_in_words
from .style import ACCENT, AMBER, INK, PLUM, RULE, SLATE, Spec, axis, figure, note, plain

_SWEPT = {"beta": "Weight on the mean (β)", "risk_aversion": "Risk aversion", "chance": "Chance of lasting"}
_MARKS = (("circle", ACCENT), ("diamond", AMBER), ("square", PLUM), ("triangle-up", SLATE), ("cross", INK))
# Open and nested, as the methods often tie. The last is the default's.
_METHOD_MARKS = (
    ("square-open", SLATE, 13),
    ("diamond-open", AMBER, 11),
    ("circle-open", PLUM, 9),
    ("circle", ACCENT, 5),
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
                "name": plain(phase),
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
            f"{_SWEPT[comparison.swept]}, cautious to bold",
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
