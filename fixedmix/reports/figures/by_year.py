"""One strategy year by year: wealth, accounts, allocation, tax and turnover.

`time` labels the years as such, as ages or by the calendar.
"""

from collections.abc import Callable, Hashable, Mapping

import pandas as pd
import plotly.graph_objects as go

from ...advice import Outcomes, WorstStart, account_names
from ...errors import InputError
from ...plan import Plan
from ...problem import Problem
from ...wording import chance, money, percent
from ..descriptions import SIDE_NAMES, money_unit
from .axes import YEARS, TimeKey, amount, money_axis, timeline
from .mixes import asset_legend, legend_names
from .outcomes import outcome_figure
from .style import (
    ACCENT,
    AMBER,
    INK,
    PALE,
    SIDE_LINES,
    WARNING,
    Spec,
    asset_colours,
    escaped,
    note,
    percent_axis,
    shortened,
    translucent,
)

PERCENTILES = (5, 25, 50, 75, 95)
_COLOURS = {"taxable": ACCENT, "deferred": PALE, "partner_deferred": "#529595", "tax_free": "#c9d1dc"}
_STACKED: Spec = {"mode": "lines", "stackgroup": "all", "line": {"width": 0.5, "color": "white"}}


def fan_traces(
    fan: pd.DataFrame,
    colour: str,
    line: str,
    opacity: float,
    when: Callable[[int], str] = YEARS.date,
    currency: str = "",
) -> list[Spec]:
    """`fan` has a row for each year and a column for each of PERCENTILES."""
    years = fan.index.tolist()
    bands = [
        {
            "name": name,
            "x": years + years[::-1],
            "y": fan[high].tolist() + fan[low].tolist()[::-1],
            "mode": "none",
            "fill": "toself",
            "fillcolor": translucent(colour, depth * opacity),
            "hoverinfo": "skip",
        }
        for name, low, high, depth in (
            ("9 in 10 scenarios", 5, 95, 1),
            ("Middle half", 25, 75, 2),
        )
    ]

    def spans(row: Mapping[Hashable, float]) -> str:
        at = {key: escaped(money(value, currency=currency)) for key, value in row.items()}
        return f"median {at[50]}</b><br>Middle half: {at[25]} to {at[75]}<br>9 in 10: {at[5]} to {at[95]}"

    hover = [
        f"<b>{when(year)}: {spans(row)}" for year, row in zip(years, fan.to_dict("records"), strict=True)
    ]
    median = {"name": "Median", "x": years, "y": fan[50].tolist(), "hovertext": hover, "hoverinfo": "text"}
    return [*bands, median | {"mode": "lines", "line": {"color": line, "width": 2.25}}]


def fan_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    """Wealth at the end of each year, with the worst scenario's path, and any goals for wealth marked."""
    plan, colour = problem.plan, SIDE_LINES[outcomes.side]["color"]
    clock = timeline(plan, time)
    traces = fan_traces(outcomes.fan, colour, colour, 0.18, clock.date, plan.client.currency)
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
        "Tax and IRMAA" if problem.law else "Tax": (table["tax"] - table["final_tax"], ACCENT),
        "Tax on IRA or 401(k) withdrawals": (table["withdrawal_tax"], PALE),
        "Trading costs": (table["costs"] - table["final_costs"], AMBER),
    }
    negligible = 1e-9 * problem.paid_in
    paid = {name: kind for name, kind in kinds.items() if kind[0].max() > negligible}
    first = 0 if any(amounts[0] > negligible for amounts, _ in paid.values()) else 1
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
    if (final := (table["final_tax"] + table["final_costs"]).sum()) > negligible:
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


def accounts_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    """The balances at face value in the middle scenarios, stacked, with any RMDs in a row beneath."""
    plan, clock, table = problem.plan, timeline(problem.plan, time), outcomes.accounts
    if table is None:
        raise InputError("This chart needs a retirement account, and the result with tax.")

    def series(key: str, name: str, during: bool = False) -> Spec:
        when = clock.during if during else clock.date
        hover = [f"{when(year)}, {name}: <b>{amount(table.at[year, key], plan)}</b>" for year in table.index]
        return {"name": name, "x": table.index.tolist(), "y": table[key].tolist(), "hovertext": hover}

    traces = [
        series(key, name) | _STACKED | {"fillcolor": _COLOURS[key], "hoverinfo": "text"}
        for key, name in account_names(plan).items()
        if key in table
    ]
    layout: Spec = {
        "xaxis": clock.dates_axis(problem.years),
        "yaxis": money_axis(f"Balance<br>({money_unit(plan)})", plan, rangemode="tozero"),
        "hovermode": "x",
    }
    if "rmd" in table and table["rmd"].any():
        # Each bar spans the year that it is taken in, which ends at its date.
        bars = {"type": "bar", "yaxis": "y2", "width": 0.8, "offset": -0.9, "marker": {"color": AMBER}}
        traces.append(series("rmd", "RMD", during=True) | bars | {"hoverinfo": "text"})
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis"]["domain"] = [0.33, 1]
        layout["yaxis2"] = money_axis("A year", plan, domain=[0, 0.23], nticks=3, rangemode="tozero")
        layout["meta"] = {"height": 300}
    title = "Each account's balance in the median case, before the tax still owed"
    return outcome_figure(traces, layout, problem, outcomes, title, "accounts")


def held_figure(
    problem: Problem,
    outcomes: Outcomes,
    time: TimeKey | None = None,
    *,
    colours: Mapping[str, str] | None = None,
) -> go.Figure:
    """Each asset's share as really held, on average over the scenarios with money left."""
    clock, held = timeline(problem.plan, time), outcomes.held
    colours = asset_colours(problem.assets) | dict(colours or {})
    assets = [asset for asset in problem.assets if (held.shares[asset] > 1e-6).any()]
    labels = legend_names(assets)
    traces = [
        {
            "name": label,
            "x": held.shares.index.tolist(),
            "y": held.shares[asset].tolist(),
            "fillcolor": colours[asset],
            "hovertext": [
                f"{escaped(asset)}, {clock.date(year).lower()}: <b>{percent(share, 0)}</b>"
                f" (target {percent(held.targets.at[year, asset], 0)})"
                for year, share in zip(held.shares.index, held.shares[asset], strict=True)
            ],
            "hoverinfo": "text",
            **_STACKED,
        }
        for asset, label in zip(assets, labels, strict=True)
    ]
    layout: Spec = asset_legend(labels) | {
        "xaxis": clock.dates_axis(_last_year(outcomes)),
        "yaxis": percent_axis("Average allocation", range=[0, 1], dtick=0.25, fixedrange=True),
        "hovermode": "x",
    }
    return outcome_figure(
        traces, layout, problem, outcomes, "The allocation actually held, year by year", "allocation-held"
    )


def glide_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    """The target allocation to stocks and, where it varies by scenario, the range that is held."""
    clock, stocks, rules = timeline(problem.plan, time), outcomes.held.stocks, outcomes.point.rules
    years, strays = stocks.index.tolist(), bool(rules.band or rules.glides_by_funding)
    hover = [
        f"<b>{clock.date(year)}: target {percent(row['target'], 0)}</b>"
        + (f"<br>Held: {percent(row['low'], 0)} to {percent(row['high'], 0)} in 9 of 10" if strays else "")
        for year, row in zip(years, stocks.to_dict("records"), strict=True)
    ]
    spread = {
        "name": "Held in 9 of 10 scenarios",
        "x": years + years[::-1],
        "y": stocks["high"].tolist() + stocks["low"].tolist()[::-1],
        "mode": "none",
        "fill": "toself",
        "fillcolor": translucent(ACCENT, 0.2),
        "hoverinfo": "skip",
    }
    line = {"x": years, "mode": "lines", "hoverinfo": "skip", "cliponaxis": False}
    median = line | {
        "name": "Held, median",
        "y": stocks["median"].tolist(),
        "line": {"color": ACCENT, "width": 2.25},
    }
    target = line | {
        "name": "Average target" if rules.glides_by_funding else "Target",
        "y": stocks["target"].tolist(),
        "hovertext": hover,
        "hoverinfo": "text",
    }
    target["line"] = {"color": INK, "width": 1.5, "dash": "dash" if strays else "solid"}
    layout: Spec = {
        "xaxis": clock.dates_axis(_last_year(outcomes)),
        "yaxis": percent_axis("Allocation to stocks", range=[-0.02, 1.02], dtick=0.25),
        "hovermode": "x",
    }
    traces = [spread, median, target] if strays else [target]
    title = "The allocation to stocks: the target" + (
        ", and what is actually held" if strays else ", year by year"
    )
    return outcome_figure(traces, layout, problem, outcomes, title, "share-in-stocks")


def _worst_path(worst: WorstStart, plan: Plan) -> Spec:
    name = f"Worst start: {shortened(worst.label)}" if worst.named else "Worst scenario"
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
        "hovertext": [f"{escaped(goal.label)}: chance {chance(goal.chance)}" for goal in goals],
        "hoverinfo": "text",
    }
    return [marks] if goals else []


def _ceiling(outcomes: Outcomes) -> float | None:
    """Where to cut off the best scenarios, if they would flatten the ones that a client plans on."""
    goals = [goal.amount or 0.0 for goal in outcomes.goals]
    top = 1.2 * max(outcomes.fan[75].max(), outcomes.worst.path.max(), *goals)
    return float(top) if outcomes.fan[95].max() > 1.5 * top > 0 else None


def _last_year(outcomes: Outcomes) -> int:
    """Nothing is held once all is sold, or has run out."""
    return max([1, *outcomes.held.shares.index])
