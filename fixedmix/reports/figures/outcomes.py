"""One strategy over the whole horizon: final wealth, goals, drawdown, safe spending and value added."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...advice import WITH_CUTS, Outcomes, ValueAdded, can_cut, spending_in_words
from ...arrays import Floats
from ...errors import InputError
from ...plan import Plan
from ...problem import Problem
from ...wealth.statistics import quantiles
from ...wording import chance, counted, percent
from ..descriptions import SIDE_NAMES, assumptions_in_words, money_unit, point_in_words, spending_unit
from .axes import amount, chance_axis, money_axis
from .frontier import planned_line
from .style import (
    ACCENT,
    GRID,
    INK,
    MUTED,
    SIDE_LINES,
    SLATE,
    WARNING,
    Spec,
    axis,
    escaped,
    figure,
    percent_axis,
    shortened,
    translucent,
    wrapped_names,
)

_COLOURS = {"gains": ACCENT, "nothing": SLATE, "loses": WARNING}


def final_wealth_figure(problem: Problem, outcomes: Outcomes) -> go.Figure:
    """The distribution of final wealth, with and without tax. The last bar holds all that lies beyond it."""
    plan = problem.plan
    both = np.array([outcomes.final["tax"], outcomes.final["no_tax"]])
    low, high = quantiles(both, outcomes.probabilities, [1e-9, 0.97])
    edges = _edges(low.min(), high.max(), len(outcomes.probabilities))
    taxed, untaxed = (_shares(wealth, outcomes.probabilities, edges) for wealth in both)
    spans = [f"{amount(start, plan)} to {amount(end, plan)}" for start, end in pairwise(edges[:-1])]
    hover = [
        f"<b>{span}</b><br>With tax {percent(with_tax, 1)} · no tax {percent(without, 1)}"
        for span, with_tax, without in zip(
            [*spans, f"{amount(edges[-2], plan)} or more"], taxed, untaxed, strict=True
        )
    ]
    outline = {
        "name": SIDE_NAMES["no_tax"],
        "x": np.repeat(edges, 2).tolist(),
        "y": [0, *np.repeat(untaxed, 2).tolist(), 0],
        "mode": "lines",
        "line": SIDE_LINES["no_tax"] | {"dash": "4px,3px"},
        "hoverinfo": "skip",
    }
    remarks = ["Below 0: withdrawals that go unpaid"] if edges[0] < 0 else []
    remarks += [f"The last bar holds all above {amount(edges[-2], plan)}"] if both.max() > edges[-1] else []
    name = "<br>".join([f"Final wealth ({money_unit(plan)})", *remarks])
    layout: Spec = {
        "xaxis": money_axis(name, plan, [edges[0], edges[-1]], showgrid=False),
        "yaxis": percent_axis("Share of scenarios", rangemode="tozero"),
        "hovermode": "x",
    }
    traces = [_histogram(edges, taxed, hover) | {"name": SIDE_NAMES["tax"]}, outline]
    title = f"Wealth after {counted(problem.years, 'year')}, with and without tax"
    return outcome_figure(traces, layout, problem, outcomes, title, "final-wealth")


def goals_figure(problem: Problem, outcomes: Outcomes) -> go.Figure:
    rows = list(range(len(outcomes.goals)))
    chances = [goal.chance for goal in outcomes.goals]
    bar = {"type": "bar", "orientation": "h", "y": rows, "width": 0.28, "hoverinfo": "skip"}
    traces = [bar | {"x": chances, "marker": {"color": ACCENT}}]
    traces.append(bar | {"x": [1 - met for met in chances], "marker": {"color": GRID}})
    labels = wrapped_names([goal.label for goal in outcomes.goals], 44)
    above = {"x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False, "font": {"color": INK}}
    layout: Spec = {
        "barmode": "stack",
        "showlegend": False,
        "xaxis": percent_axis(
            "Chance of meeting the goal", range=[0, 1], showticklabels=False, showgrid=False, showline=False
        ),
        "yaxis": {"visible": False, "range": [len(rows) - 0.5, -0.8]},
        "annotations": [
            above | {"text": f"<b>{chance(met)}</b> {label}", "y": row - 0.14, "align": "left"}
            for row, met, label in zip(rows, chances, labels, strict=True)
        ],
        "meta": {"height": 50 + len(rows) * (62 if any("<br>" in label for label in labels) else 46)},
    }
    return outcome_figure(traces, layout, problem, outcomes, "The chance of meeting each goal", "goals")


def drawdown_figure(problem: Problem, outcomes: Outcomes) -> go.Figure:
    """The distribution of each scenario's maximum drawdown."""
    edges = _edges(0, max(outcomes.drawdowns.max(), 0.01), len(outcomes.drawdowns))
    shares = _shares(outcomes.drawdowns, outcomes.probabilities, edges)
    hover = [
        f"A maximum drawdown of {percent(start)} to {percent(end)}: <b>{percent(share, 1)}</b> of scenarios"
        for start, end, share in zip(edges[:-1], edges[1:], shares, strict=True)
    ]
    top = 1.05 * max(shares)
    marks: list[Spec] = [
        {
            "name": f"{name} {percent(depth, 0)}",
            "x": [depth, depth],
            "y": [0, top],
            "mode": "lines",
            "line": {"color": INK, "width": 1.25, "dash": dash},
            "hoverinfo": "skip",
        }
        for name, depth, dash in (
            ("Median", outcomes.median_drawdown, "solid"),
            ("Bad case (1 in 20)", outcomes.bad_drawdown, "dot"),
        )
    ]
    layout: Spec = {
        "xaxis": percent_axis("Maximum drawdown, from markets alone", showgrid=False),
        "yaxis": percent_axis("Share of scenarios", range=[0, top]),
    }
    traces = [_histogram(edges, shares, hover) | {"showlegend": False}, *marks]
    return outcome_figure(
        traces, layout, problem, outcomes, "Maximum drawdown: the largest fall from a peak", "drawdown"
    )


def outcome_figure(
    traces: list[Spec], layout: Spec, problem: Problem, outcomes: Outcomes, title: str, filename: str
) -> go.Figure:
    return problem_figure(
        traces, layout, problem, title, filename, point_in_words(outcomes.point, problem.plan)
    )


def problem_figure(
    traces: list[Spec], layout: Spec, problem: Problem, title: str, filename: str, remark: str
) -> go.Figure:
    """On a slide, `remark` leads the assumptions."""
    scenarios = problem.scenarios
    terms = assumptions_in_words(problem.plan, scenarios.count, problem.years, scenarios.source)
    return figure(traces, layout, title=title, assumptions=f"{remark} {terms}".strip(), filename=filename)


def spending_figure(
    problem: Problem, outcomes: Outcomes, baselines: Mapping[str, Outcomes] | None = None
) -> go.Figure:
    """Beside the planned spending, and the curves of any `baselines`, such as doing nothing, by label."""
    plan, curve = problem.plan, outcomes.spending
    if curve is None:
        raise InputError("This chart needs a withdrawal within the horizon. Add one.")
    low, chance = float(curve.index.min()), plan.objective.chance
    safe = outcomes.point.safe_spending or 0.0
    cuts = f", {WITH_CUTS}" if can_cut(outcomes.point) else ""
    chosen = {
        "name": f"{escaped(spending_in_words(plan, safe))} at {percent(chance)}{cuts}",
        "x": [chance],
        "y": [safe],
        "mode": "markers",
        "marker": {
            "size": 10,
            "color": SIDE_LINES[outcomes.side]["color"],
            "line": {"color": "white", "width": 1},
        },
        "hoverinfo": "skip",
    }
    others = [
        _curve(shortened(label, 36), baseline.spending, plan, {"color": INK, "width": 1.25, "dash": "dash"})
        for label, baseline in (baselines or {}).items()
        if baseline.spending is not None
    ]
    count, short = int((problem.probabilities > 0).sum()), curve["short"].to_dict()
    layout: Spec = {
        "xaxis": chance_axis([low, 1], count, short) | {"range": [1.01, low - 0.01]},
        "yaxis": money_axis(f"Spending<br>({spending_unit(plan)})", plan),
        "hovermode": "x",
    }
    traces = [
        _curve("This mix", curve, plan, SIDE_LINES[outcomes.side]),
        *others,
        planned_line(plan, problem.years, [low, 1]),
        chosen,
    ]
    title = "What can be spent, at each probability of success"
    return outcome_figure(traces, layout, problem, outcomes, title, "safe-spending")


def value_added_figure(problem: Problem, added: ValueAdded) -> go.Figure:
    """Each lever's bar starts where the last ended. The axis is of changes, as they are small."""
    steps = added.steps
    rows = [
        (step.label, step.value - step.gain - added.start, step.gain, _COLOURS[step.effect]) for step in steps
    ]
    if len(steps) > 1:
        rows.append(("In all", 0.0, added.gain, INK))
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
    changes = [*(step.gain_text for step in steps), added.gain_text]
    labels = [f"{name}<br><b>{escaped(change)}</b>" for name, change in zip(names, changes, strict=False)]
    ends = [0.0, *(step.value - added.start for step in steps)]
    reach = max(max(ends) - min(ends), 0.01 * added.start) or 1.0
    span = [min(ends) - 0.04 * reach, min(ends) + 1.04 * reach]
    name = f"{added.metric.label},<br>against {added.start_label.lower()}"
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
    title = "The value added by the advice, step by step"
    return problem_figure([bars], layout, problem, title, "value-added", added.metric.meaning)


def _edges(low: float, high: float, count: int) -> Floats:
    """Round edges of bins that cover low to high, with more bins for more scenarios."""
    rough = max(high - low, 0.01 * abs(high), 1e-6) / min(max(count**0.5, 14), 32)
    scale = 10 ** np.floor(np.log10(rough))
    width = next(step * scale for step in (1, 2, 2.5, 5, 10) if step * scale >= 0.85 * rough)
    return np.arange(np.floor(low / width), np.floor(high / width) + 2) * width


def _shares(values: Floats, probabilities: Floats, edges: Floats) -> list[float]:
    return list(np.histogram(np.clip(values, edges[0], edges[-1]), edges, weights=probabilities)[0].tolist())


def _histogram(edges: Floats, shares: list[float], hover: list[str]) -> Spec:
    return {
        "type": "bar",
        "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
        "y": shares,
        "width": 0.92 * float(edges[1] - edges[0]),
        "marker": {"color": translucent(ACCENT, 0.7)},
        "hovertext": hover,
        "hoverinfo": "text",
    }


def _curve(name: str, curve: pd.DataFrame, plan: Plan, line: Spec) -> Spec:
    return {
        "name": name,
        "x": curve.index.tolist(),
        "y": curve["spending"].tolist(),
        "mode": "lines",
        "line": line,
        "hovertext": [
            f"{name}: <b>{escaped(spending_in_words(plan, spending))}</b> at {percent(chance)}"
            for chance, spending in zip(curve.index, curve["spending"], strict=True)
        ],
        "hoverinfo": "text",
    }
