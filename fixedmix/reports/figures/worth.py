"""What the advice is worth, as a staircase from doing nothing to the proposal."""

import plotly.graph_objects as go

from ...advice import Worth
from ...problem import Problem
from ..words import assumptions_in_words
from .style import ACCENT, INK, MUTED, SLATE, WARNING, Spec, axis, figure, plain

_COLOURS = {"gains": ACCENT, "nothing": SLATE, "loses": WARNING}


def worth_figure(problem: Problem, worth: Worth) -> go.Figure:
    """Each lever's bar starts where the last ended. The axis is of changes, as they are small."""
    plan, steps = problem.plan, worth.steps
    rows = [
        (step.label, step.value - step.gain - worth.start, step.gain, _COLOURS[step.effect]) for step in steps
    ]
    if len(steps) > 1:
        rows.append(("In all", 0.0, worth.gain, INK))
    names, bases, gains, colours = map(list, zip(*rows, strict=True))
    places = list(range(len(rows)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": places,
        "base": bases,
        "x": gains,
        "width": 0.56,
        "marker": {"color": colours, "line": {"color": colours, "width": 1}},
        "hoverinfo": "skip",
    }
    # The amounts go beside the names, as a bar may be too short to hold one, or end at the chart's edge.
    changes = [*(step.gain_text for step in steps), worth.gain_text]
    labels = [f"{name}<br><b>{plain(change)}</b>" for name, change in zip(names, changes, strict=False)]
    ends = [0.0, *(step.value - worth.start for step in steps)]
    reach = max(max(ends) - min(ends), 0.01 * worth.start) or 1.0
    span = [min(ends) - 0.04 * reach, min(ends) + 1.04 * reach]
    name = f"{worth.yardstick.label},<br>against {worth.start_label.lower()}"
    layout: Spec = {
        "xaxis": axis(
            name, range=span, showticklabels=False, showgrid=False, zeroline=True, zerolinecolor=MUTED
        ),
        "yaxis": axis(
            tickvals=places,
            ticktext=labels,
            range=[len(rows) - 0.5, -0.5],
            showgrid=False,
            showline=False,
            ticklabelstandoff=8,
            fixedrange=True,
        ),
        "showlegend": False,
        "meta": {"height": 60 + 38 * len(rows)},
    }
    scenarios = problem.scenarios
    terms = assumptions_in_words(plan, scenarios.count, problem.years, scenarios.source)
    return figure(
        [bars],
        layout,
        title="What the advice is worth, step by step",
        assumptions=f"{worth.yardstick.meaning} {terms}",
        filename="what-it-is-worth",
    )
