"""Spending under guardrails: its range year by year, and its course from history's worst starts."""

import pandas as pd
import plotly.graph_objects as go

from ...advice import Guardrails, HistoricalStarts
from ...errors import InputError
from ...plan import Plan
from ...problem import Problem
from .axes import TimeKey, Timeline, amount, money_axis, timeline
from .by_year import fan_traces
from .outcomes import problem_figure
from .style import ACCENT, AMBER, INK, PLUM, WARNING, Spec

_STARTS = ((ACCENT, "solid"), (AMBER, "solid"), (PLUM, "dash"))


def spending_fan_figure(problem: Problem, rails: Guardrails, time: TimeKey | None = None) -> go.Figure:
    """What is really spent, so the range falls through the floor where the money runs out."""
    plan, clock, planned = problem.plan, timeline(problem.plan, time), rails.fan["planned"]
    traces = fan_traces(rails.fan, ACCENT, ACCENT, 0.18, clock.during, plan.client.currency)
    traces.append(_level("Planned", planned, INK))
    if 0 < rails.floor < rails.monthly:
        traces.append(_level("Floor", planned * rails.floor / rails.monthly, WARNING))
    title = "The range of monthly spending under the guardrails"
    return problem_figure(
        traces, _layout(plan, clock, planned), problem, title, "spending-by-year", rails.headline
    )


def historical_spending_figure(
    problem: Problem, past: HistoricalStarts, time: TimeKey | None = None
) -> go.Figure:
    plan, clock = problem.plan, timeline(problem.plan, time)
    if not past.starts:
        raise InputError(past.note)
    traces = [
        {
            "name": f"From {start.year}",
            "x": start.spending.index.tolist(),
            "y": start.spending.tolist(),
            "mode": "lines",
            "line": {"color": colour, "width": 2.25, "dash": dash},
            "hovertext": [
                f"{start.year + year - 1}: <b>{amount(spent, plan)}</b> a month"
                for year, spent in zip(start.spending.index, start.spending, strict=True)
            ],
            "hoverinfo": "text",
        }
        for start, (colour, dash) in zip(past.starts, _STARTS, strict=False)
    ]
    traces.append(_level("Planned", past.planned, INK))
    title = "What the guardrails would have done from history's worst starts"
    layout = _layout(plan, clock, past.planned)
    return problem_figure(traces, layout, problem, title, "spending-in-history", past.note)


def _level(name: str, amounts: pd.Series, colour: str) -> Spec:
    line = {"color": colour, "width": 1.25, "dash": "dot"}
    place = {"x": amounts.index.tolist(), "y": amounts.tolist()}
    return place | {"name": name, "mode": "lines", "line": line, "hoverinfo": "skip"}


def _layout(plan: Plan, clock: Timeline, planned: pd.Series) -> Spec:
    first, last = int(planned.index[0]), int(planned.index[-1])
    return {
        "xaxis": clock.years_axis(last) | {"range": [first - 0.2, last + 0.2]},
        "yaxis": money_axis("Spending a month<br>(today's money)", plan, rangemode="tozero"),
        "hovermode": "x",
    }
