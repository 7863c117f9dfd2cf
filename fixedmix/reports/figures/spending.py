"""What one mix lets the client spend, at each chance that it lasts."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from ...advice import Outcomes, spending_in_words
from ...errors import InputError
from ...plan import Plan
from ...problem import Problem
from ...wording import percent
from ..words import spending_unit
from .axes import chance_axis, money_axis
from .outcomes import outcome_figure
from .plane import planned_line
from .style import INK, SIDE_LINES, Spec, plain, shortened


def spending_figure(
    problem: Problem, outcomes: Outcomes, rivals: Mapping[str, Outcomes] | None = None
) -> go.Figure:
    """Beside the planned spending, and the curves of any `rivals`, such as doing nothing, by label."""
    plan, curve = problem.plan, outcomes.spending
    if curve is None:
        raise InputError("This chart needs a withdrawal within the horizon. Add one.")
    low, chance = float(curve.index.min()), plan.objective.chance
    safe = outcomes.point.safe_spending or 0.0
    chosen = {
        "name": f"{plain(spending_in_words(plan, safe))} at {percent(chance)}",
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
        _curve(shortened(label, 36), rival.spending, plan, {"color": INK, "width": 1.25, "dash": "dash"})
        for label, rival in (rivals or {}).items()
        if rival.spending is not None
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
    title = "What can be spent, at each chance that the money lasts"
    return outcome_figure(traces, layout, problem, outcomes, title, "safe-spending")


def _curve(name: str, curve: pd.DataFrame, plan: Plan, line: Spec) -> Spec:
    return {
        "name": name,
        "x": curve.index.tolist(),
        "y": curve["spending"].tolist(),
        "mode": "lines",
        "line": line,
        "hovertext": [
            f"{name}: <b>{plain(spending_in_words(plan, spending))}</b> at {percent(chance)}"
            for chance, spending in zip(curve.index, curve["spending"], strict=True)
        ],
        "hoverinfo": "text",
    }
