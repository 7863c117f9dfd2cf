"""US tax year by year: taxable income against the brackets, and what Roth conversions do to the bill."""

from collections.abc import Iterator, Sequence

import plotly.graph_objects as go

from ...advice import ConversionEffect, ScenarioYears
from ...errors import InputError
from ...problem import Problem
from ...tax import filing_statuses
from ...tax.law import Bracket
from ...wording import percent
from .axes import TimeKey, amount, money_axis, timeline
from .outcomes import problem_figure
from .style import ACCENT, AMBER, INK, MUTED, PALE, Spec, note

_THINNEST_LABELLED = 0.06
"""Of the chart's height: a thinner bracket has no room for its rate."""


def taxable_income_figure(problem: Problem, years: ScenarioYears, time: TimeKey | None = None) -> go.Figure:
    """One scenario in today's money, in which the brackets stand still until a survivor files alone."""
    plan, clock, returns = problem.plan, timeline(problem.plan, time), years.returns
    if returns is None or problem.law is None:
        raise InputError("This chart needs the US tax rule.")
    table = years.table.loc[returns.index]
    ordinary = returns["ordinary_taxable_income"]
    converted = table["converted"].clip(upper=ordinary)
    parts = {
        "Ordinary income": (ordinary - converted, ACCENT),
        "Roth conversion": (converted, AMBER),
        "Dividends and gains, at their own rates": (returns["taxable_income"] - ordinary, PALE),
    }
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": returns.index.tolist(),
            "y": (real := amounts.clip(lower=0) / table["prices"]).tolist(),
            "marker": {"color": colour},
            "hovertext": [
                f"{clock.during(year)}, {name.split(',')[0].lower()}: <b>{amount(value, plan)}</b>"
                f"<br>Marginal bracket {percent(rate)}"
                for year, value, rate in zip(returns.index, real, returns["marginal_rate"], strict=True)
            ],
            "hoverinfo": "text",
        }
        for name, (amounts, colour) in parts.items()
        if amounts.max() > 5 or name == "Ordinary income"
    ]
    statuses = filing_statuses(plan, problem.years)
    brackets = [problem.law.brackets(status) for status in statuses]
    top = 1.15 * max(float((returns["taxable_income"] / table["prices"]).max()), brackets[0][1].end)
    # A survivor's brackets are named to the right, and then the couple's need their own names to the left.
    sides = {"right": brackets[-1]} | ({"left": brackets[0]} if statuses[0] != statuses[-1] else {})
    room = 0.09 * problem.years
    span = [0.4 - room * ("left" in sides), problem.years + 0.6 + room]
    layout: Spec = {
        "barmode": "stack",
        "xaxis": clock.years_axis(problem.years) | {"range": span},
        "yaxis": money_axis("Taxable income<br>(today's money)", plan, range=[0, top], showgrid=False),
        "annotations": [label for side, each in sides.items() for label in _rates(each, top, side)],
    }
    edges = [[each.end for each in year] for year in brackets]
    lines = _bracket_lines(edges, top, span, f"Brackets ({problem.law.year} law)")
    title = f"Taxable income against the brackets, in {years.label.lower()}"
    return problem_figure([*bars, *lines], layout, problem, title, "taxable-income", years.text)


def _rates(brackets: Sequence[Bracket], top: float, side: str) -> Iterator[Spec]:
    for each in brackets:
        if (end := min(each.end, top)) - each.start > _THINNEST_LABELLED * top:
            place = {"x": int(side == "right"), "y": (each.start + end) / 2, "yref": "y", "xanchor": side}
            yield note(percent(each.rate), font={"color": INK}) | place


def _bracket_lines(edges: list[list[float]], top: float, span: list[float], name: str) -> Iterator[Spec]:
    """`edges` has each year's bracket tops. A line is level within a year, and steps between two."""
    across = [year + half for year in range(1, len(edges) + 1) for half in (-0.5, 0.5)]
    for number, tops in enumerate(zip(*edges, strict=True)):
        if min(tops) < top:
            yield {
                "name": name,
                "showlegend": not number,
                "x": [span[0], *across[1:-1], span[1]],
                "y": [each for each in tops for _ in range(2)],
                "mode": "lines",
                "line": {"color": MUTED, "width": 1, "dash": "dot"},
                "hoverinfo": "skip",
            }


def conversions_figure(problem: Problem, effect: ConversionEffect, time: TimeKey | None = None) -> go.Figure:
    plan, clock, bills = problem.plan, timeline(problem.plan, time), effect.tax_by_year

    def series(key: str, name: str) -> Spec:
        hover = [
            f"{clock.during(year)}, {name.lower()}: <b>{amount(bill, plan)}</b>"
            for year, bill in zip(bills.index, bills[key], strict=True)
        ]
        place = {"x": bills.index.tolist(), "y": bills[key].tolist()}
        return place | {"name": name, "hovertext": hover, "hoverinfo": "text"}

    traces = [
        series("converting", "Converting") | {"type": "bar", "marker": {"color": PALE}},
        series("not_converting", "Not converting") | {"mode": "lines", "line": {"color": INK, "width": 1.75}},
    ]
    layout: Spec = {
        "xaxis": clock.years_axis(problem.years),
        "yaxis": money_axis("Median tax and IRMAA<br>(today's money)", plan, rangemode="tozero"),
        "hovermode": "x",
    }
    title = "Each year's tax, with and without Roth conversions"
    return problem_figure(traces, layout, problem, title, "roth-conversions", effect.headline)
