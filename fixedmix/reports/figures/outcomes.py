"""How things might go for a client who holds one mix."""

from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from ...advice import Outcomes
from ...arrays import Floats
from ...problem import Problem
from ...wealth.statistics import quantiles
from ..words import (
    SIDE_NAMES,
    assumptions_in_words,
    chance,
    counted,
    mix_in_words,
    money,
    money_unit,
    percent,
)
from .fans import fan_traces
from .style import (
    ACCENT,
    AMBER,
    GRID,
    INK,
    SIDE_LINES,
    Spec,
    axis,
    figure,
    note,
    percent_axis,
    plain,
    shortened,
    translucent,
    year_axis,
)


def fan_figure(problem: Problem, outcomes: Outcomes) -> go.Figure:
    """Wealth at the end of each year, with any goals for wealth marked."""
    colour = SIDE_LINES[outcomes.side]["color"]
    traces = fan_traces(outcomes.fan, colour, colour, 0.18)
    if goals := [goal for goal in outcomes.goals if goal.amount is not None]:
        traces.append(
            {
                "name": "Goal",
                "x": [goal.year for goal in goals],
                "y": [goal.amount for goal in goals],
                "mode": "markers",
                "marker": {
                    "symbol": "diamond",
                    "size": 10,
                    "color": AMBER,
                    "line": {"color": "white", "width": 1},
                },
                "cliponaxis": False,
                "hovertext": [f"{plain(goal.label)}: chance {chance(goal.chance)}" for goal in goals],
                "hoverinfo": "text",
            }
        )
    layout: Spec = {
        "xaxis": year_axis(problem.years),
        "yaxis": axis(f"Wealth<br>({money_unit(problem.plan)})", rangemode="tozero"),
        "hovermode": "x",
    }
    title = f"The range of wealth year by year: {SIDE_NAMES[outcomes.side].lower()}"
    return _figure(traces, layout, problem, outcomes, title, "wealth-by-year")


def final_wealth_figure(problem: Problem, outcomes: Outcomes) -> go.Figure:
    """The distribution of final wealth, with and without tax. The last bar holds all that lies beyond it."""
    both = np.array([outcomes.final["tax"], outcomes.final["no_tax"]])
    low, high = quantiles(both, outcomes.probabilities, [1e-9, 0.97])
    edges = _edges(low.min(), high.max(), len(outcomes.probabilities))
    taxed, untaxed = (_shares(wealth, outcomes.probabilities, edges) for wealth in both)
    spans = [f"{money(start)} to {money(end)}" for start, end in pairwise(edges[:-1])]
    hover = [
        f"<b>{span}</b><br>With tax {percent(with_tax, 1)} · no tax {percent(without, 1)}"
        for span, with_tax, without in zip(
            [*spans, f"{money(edges[-2])} or more"], taxed, untaxed, strict=True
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
    layout: Spec = {
        "xaxis": axis(f"Final wealth ({money_unit(problem.plan)})", showgrid=False),
        "yaxis": percent_axis("Share of scenarios", rangemode="tozero"),
        "hovermode": "x",
    }
    if both.max() > edges[-1]:
        beyond = f"The last bar holds all above {money(edges[-2])}"
        layout["annotations"] = [note(beyond, 1, 1, xanchor="right", yanchor="top")]
    traces = [_histogram(edges, taxed, hover) | {"name": SIDE_NAMES["tax"]}, outline]
    title = f"Wealth after {counted(problem.years, 'year')}, with and without tax"
    return _figure(traces, layout, problem, outcomes, title, "final-wealth")


def goals_figure(problem: Problem, outcomes: Outcomes) -> go.Figure:
    rows = list(range(len(outcomes.goals)))
    chances = [goal.chance for goal in outcomes.goals]
    bar = {"type": "bar", "orientation": "h", "y": rows, "width": 0.36, "hoverinfo": "skip"}
    traces = [bar | {"x": chances, "marker": {"color": ACCENT}}]
    traces.append(bar | {"x": [1 - met for met in chances], "marker": {"color": GRID}})
    above = {"x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False, "font": {"color": INK}}
    layout: Spec = {
        "barmode": "stack",
        "showlegend": False,
        "xaxis": percent_axis("Chance of meeting the goal", range=[0, 1], showgrid=False),
        "yaxis": {"visible": False, "range": [len(rows) - 0.5, -0.8]},
        "annotations": [
            above | {"text": f"<b>{chance(goal.chance)}</b> {shortened(goal.label, 60)}", "y": row - 0.18}
            for row, goal in enumerate(outcomes.goals)
        ],
    }
    return _figure(traces, layout, problem, outcomes, "The chance of meeting each goal", "goals")


def tax_figure(problem: Problem, outcomes: Outcomes) -> go.Figure:
    """Expected tax and trading costs by year. Year 0 is the move from today's holdings."""
    paid = outcomes.by_year[["tax", "costs"]]
    paid = paid if paid.loc[0].any() else paid.loc[1:]
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": paid.index.tolist(),
            "y": paid[key].tolist(),
            "marker": {"color": colour},
            "hovertext": [
                f"{name} {f'in year {year}' if year else 'now'}: <b>{money(amount, exact=True)}</b>"
                for year, amount in paid[key].items()
            ],
            "hoverinfo": "text",
        }
        for key, name, colour in (("tax", "Tax", ACCENT), ("costs", "Trading costs", AMBER))
    ]
    layout: Spec = {
        "barmode": "stack",
        "xaxis": year_axis(problem.years, first=int(paid.index[0]), padding=0.6),
        "yaxis": axis(f"Expected amount<br>({money_unit(problem.plan)})", rangemode="nonnegative"),
    }
    tax = problem.plan.tax
    if not paid.to_numpy().any():
        layout["annotations"] = [note("No tax or costs are paid")]
    elif tax.rule == "cost_basis" and tax.sell_at_end:
        final_sale = "The last year includes selling everything"
        layout["annotations"] = [note(final_sale, 0.94, 1, xanchor="right", yanchor="top")]
    return _figure(traces, layout, problem, outcomes, "Tax and trading costs, year by year", "tax-and-costs")


def drawdown_figure(problem: Problem, outcomes: Outcomes) -> go.Figure:
    """The distribution of each scenario's deepest fall from a peak."""
    edges = _edges(0, max(outcomes.drawdowns.max(), 0.01), len(outcomes.drawdowns))
    shares = _shares(outcomes.drawdowns, outcomes.probabilities, edges)
    hover = [
        f"A deepest fall of {percent(start)} to {percent(end)}: <b>{percent(share, 1)}</b> of scenarios"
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
        "xaxis": percent_axis("Deepest fall from a peak, from markets alone", showgrid=False),
        "yaxis": percent_axis("Share of scenarios", range=[0, top]),
    }
    traces = [_histogram(edges, shares, hover) | {"showlegend": False}, *marks]
    return _figure(traces, layout, problem, outcomes, "The deepest fall along the way", "drawdown")


def turnover_figure(problem: Problem, outcomes: Outcomes) -> go.Figure:
    turnover = outcomes.by_year["turnover"].loc[1:]
    bars = {
        "type": "bar",
        "x": turnover.index.tolist(),
        "y": turnover.tolist(),
        "marker": {"color": translucent(ACCENT, 0.7)},
        "hovertemplate": "Year %{x}: <b>%{y:.1%}</b><extra></extra>",
        "showlegend": False,
    }
    average = {
        "name": f"Average {percent(outcomes.turnover, 1)} a year",
        "x": [0.4, problem.years + 0.6],
        "y": [outcomes.turnover] * 2,
        "mode": "lines",
        "line": {"color": INK, "width": 1.25, "dash": "dot"},
        "hoverinfo": "skip",
    }
    layout: Spec = {
        "xaxis": year_axis(problem.years, first=1, padding=0.6),
        "yaxis": percent_axis("Share of the portfolio traded", range=[0, 1.15 * max(turnover.max(), 0.01)]),
    }
    return _figure([bars, average], layout, problem, outcomes, "Turnover, year by year", "turnover")


def _figure(
    traces: list[Spec], layout: Spec, problem: Problem, outcomes: Outcomes, title: str, filename: str
) -> go.Figure:
    scenarios = problem.scenarios
    plan = assumptions_in_words(problem.plan, scenarios.count, problem.years, scenarios.source)
    assumptions = f"Mix: {mix_in_words(outcomes.point.mix)}. {plan}"
    return figure(traces, layout, title=title, assumptions=assumptions, filename=filename)


def _edges(low: float, high: float, count: int) -> Floats:
    """Round edges of bins that cover low to high, with more bins for more scenarios."""
    rough = max(high - low, 0.01 * high, 1e-6) / min(max(count**0.5, 14), 32)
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
