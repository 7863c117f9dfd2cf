"""How one mix fares year by year. `time` labels the years as such, as ages or by the calendar."""

import plotly.graph_objects as go

from ...advice import Outcomes
from ...problem import Problem
from ...wording import chance, percent
from ..words import SIDE_NAMES, money_unit
from .axes import TimeKey, amount, money_axis, timeline
from .fans import fan_traces
from .outcomes import outcome_figure
from .style import ACCENT, AMBER, INK, SIDE_LINES, Spec, note, percent_axis, plain, translucent


def fan_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    """Wealth at the end of each year, with any goals for wealth marked."""
    plan, colour = problem.plan, SIDE_LINES[outcomes.side]["color"]
    clock = timeline(plan, time)
    traces = fan_traces(outcomes.fan, colour, colour, 0.18, clock, plan.client.currency)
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
        "xaxis": clock.dates_axis(problem.years),
        "yaxis": money_axis(f"Wealth<br>({money_unit(plan)})", plan, rangemode="tozero"),
        "hovermode": "x",
    }
    title = f"The range of wealth year by year: {SIDE_NAMES[outcomes.side].lower()}"
    return outcome_figure(traces, layout, problem, outcomes, title, "wealth-by-year")


def tax_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    """Expected tax and trading costs by year. Year 0 is the move from today's holdings."""
    plan, clock = problem.plan, timeline(problem.plan, time)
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
                f"{clock.during(year)}: <b>{amount(value, plan, exact=True)}</b> {name.lower()}"
                for year, value in paid[key].items()
            ],
            "hoverinfo": "text",
        }
        for key, name, colour in (("tax", "Tax", ACCENT), ("costs", "Trading costs", AMBER))
    ]
    layout: Spec = {
        "barmode": "stack",
        "xaxis": clock.years_axis(problem.years, first=int(paid.index[0])),
        "yaxis": money_axis(f"Expected amount<br>({money_unit(plan)})", plan, rangemode="nonnegative"),
    }
    tax = problem.plan.tax
    if not paid.to_numpy().any():
        layout["annotations"] = [note("No tax or costs are paid")]
    elif tax.rule == "cost_basis" and tax.sell_at_end:
        layout["xaxis"]["title"]["text"] += " (the last includes selling everything)"
    return outcome_figure(
        traces, layout, problem, outcomes, "Tax and trading costs, year by year", "tax-and-costs"
    )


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
