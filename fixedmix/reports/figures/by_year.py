"""How one mix fares year by year. `time` labels the years as such, as ages or by the calendar."""

import plotly.graph_objects as go

from ...advice import Outcomes, WorstStart
from ...plan import Plan
from ...problem import Problem
from ...wording import chance, percent
from ..words import SIDE_NAMES, money_unit
from .axes import TimeKey, amount, money_axis, timeline
from .fans import fan_traces
from .outcomes import outcome_figure
from .style import (
    ACCENT,
    AMBER,
    INK,
    PALE,
    SIDE_LINES,
    WARNING,
    Spec,
    note,
    percent_axis,
    plain,
    shortened,
    translucent,
)


def fan_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    """Wealth at the end of each year, with the worst scenario's path, and any goals for wealth marked."""
    plan, colour = problem.plan, SIDE_LINES[outcomes.side]["color"]
    clock = timeline(plan, time)
    traces = fan_traces(outcomes.fan, colour, colour, 0.18, clock, plan.client.currency)
    traces += [_worst_path(outcomes.worst, plan), *_goal_marks(outcomes)]
    layout: Spec = {
        "xaxis": clock.dates_axis(problem.years),
        "yaxis": money_axis(f"Wealth<br>({money_unit(plan)})", plan, rangemode="tozero"),
        "hovermode": "x",
    }
    if top := _ceiling(outcomes):
        layout["yaxis"]["range"] = [0, top]
        traces[0]["name"] += f" (up to {amount(outcomes.fan[95].max(), plan)})"
    title = f"The range of wealth year by year: {SIDE_NAMES[outcomes.side].lower()}"
    return outcome_figure(traces, layout, problem, outcomes, title, "wealth-by-year")


def tax_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    """What is paid along the way, from today's trades on. The final sale would dwarf it."""
    plan, clock, table = problem.plan, timeline(problem.plan, time), outcomes.by_year
    kinds = {
        "Tax": (table["tax"] - table["final_tax"], ACCENT),
        "Tax on tax-deferred withdrawals": (table["withdrawal_tax"], PALE),
        "Trading costs": (table["costs"] - table["final_costs"], AMBER),
    }
    speck = 1e-9 * problem.paid_in
    paid = {name: kind for name, kind in kinds.items() if kind[0].max() > speck}
    first = 0 if any(amounts[0] > speck for amounts, _ in paid.values()) else 1
    years = list(range(first, problem.years + 1))
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": years,
            "y": amounts[years].tolist(),
            "marker": {"color": colour},
            "hovertext": [
                f"{clock.during(year)}: <b>{amount(amounts[year], plan)}</b> {name.lower()}" for year in years
            ],
            "hoverinfo": "text",
        }
        for name, (amounts, colour) in paid.items()
    ]
    layout: Spec = {
        "barmode": "stack",
        "xaxis": clock.years_axis(problem.years, first),
        "yaxis": money_axis(f"Expected amount<br>({money_unit(plan)})", plan, rangemode="nonnegative"),
    }
    if (final := (table["final_tax"] + table["final_costs"]).sum()) > speck:
        layout["xaxis"]["title"]["text"] += f"<br>The final sale takes another {amount(final, plan)}"
    if not paid:
        layout["annotations"] = [note("No tax or costs are paid along the way")]
        layout["yaxis"] |= {"showticklabels": False, "showgrid": False}
    title = "Tax and trading costs, year by year"
    return outcome_figure(traces, layout, problem, outcomes, title, "tax-and-costs")


def turnover_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    turnover, clock = outcomes.by_year["turnover"].loc[1:], timeline(problem.plan, time)
    bars = {
        "type": "bar",
        "x": turnover.index.tolist(),
        "y": turnover.tolist(),
        "marker": {"color": translucent(ACCENT, 0.7)},
        "hovertext": [
            f"{clock.during(year)}: <b>{percent(share, 1)}</b>" for year, share in turnover.items()
        ],
        "hoverinfo": "text",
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
        "xaxis": clock.years_axis(problem.years),
        "yaxis": percent_axis("Share of the portfolio traded", range=[0, 1.15 * max(turnover.max(), 0.01)]),
    }
    return outcome_figure([bars, average], layout, problem, outcomes, "Turnover, year by year", "turnover")


def _worst_path(worst: WorstStart, plan: Plan) -> Spec:
    name = f"Worst: {shortened(worst.label)}"
    return {
        "name": name,
        "x": worst.path.index.tolist(),
        "y": worst.path.tolist(),
        "mode": "lines",
        "line": {"color": WARNING, "width": 1.5},
        "hovertext": [f"{name}, <b>{amount(wealth, plan)}</b>" for wealth in worst.path],
        "hoverinfo": "text",
    }


def _goal_marks(outcomes: Outcomes) -> list[Spec]:
    goals = [goal for goal in outcomes.goals if goal.amount is not None]
    marks = {
        "name": "Goal",
        "x": [goal.year for goal in goals],
        "y": [goal.amount for goal in goals],
        "mode": "markers",
        "marker": {"symbol": "diamond", "size": 10, "color": AMBER, "line": {"color": "white", "width": 1}},
        "cliponaxis": False,
        "hovertext": [f"{plain(goal.label)}: chance {chance(goal.chance)}" for goal in goals],
        "hoverinfo": "text",
    }
    return [marks] if goals else []


def _ceiling(outcomes: Outcomes) -> float | None:
    """Where to cut off the luckiest scenarios, if they would flatten the ones that a client plans on."""
    goals = [goal.amount or 0.0 for goal in outcomes.goals]
    top = 1.2 * max(outcomes.fan[75].max(), outcomes.worst.path.max(), *goals)
    return float(top) if outcomes.fan[95].max() > 1.5 * top > 0 else None
