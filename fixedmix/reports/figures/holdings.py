"""What the client holds over the years: each account's balance, each asset's share, and the glide."""

from collections.abc import Mapping

import plotly.graph_objects as go

from ...advice import Outcomes
from ...errors import InputError
from ...plan import ACCOUNTS
from ...problem import Problem
from ...wording import percent
from ..words import money_unit
from .axes import TimeKey, amount, money_axis, timeline
from .mixes import asset_legend, legend_names
from .outcomes import outcome_figure
from .style import ACCENT, AMBER, INK, PALE, Spec, asset_colours, percent_axis, plain, translucent

_COLOURS = {"taxable": ACCENT, "deferred": PALE, "tax_free": "#c9d1dc"}
_STACKED: Spec = {"mode": "lines", "stackgroup": "all", "line": {"width": 0.5, "color": "white"}}


def accounts_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    """The balances at face value in the middle scenarios, stacked, with any minimums in a row beneath."""
    plan, clock, table = problem.plan, timeline(problem.plan, time), outcomes.accounts
    if table is None:
        raise InputError("This chart needs a tax-deferred or a tax-free account, and the result with tax.")

    def series(key: str, name: str, during: bool = False) -> Spec:
        when = clock.during if during else clock.date
        hover = [
            f"{when(year)}, {name.lower()}: <b>{amount(table.at[year, key], plan)}</b>"
            for year in table.index
        ]
        return {"name": name, "x": table.index.tolist(), "y": table[key].tolist(), "hovertext": hover}

    traces = [
        series(key, name) | _STACKED | {"fillcolor": _COLOURS[key], "hoverinfo": "text"}
        for key, name in ACCOUNTS.items()
        if key in table
    ]
    layout: Spec = {
        "xaxis": clock.dates_axis(problem.years),
        "yaxis": money_axis(f"Balance<br>({money_unit(plan)})", plan, rangemode="tozero"),
        "hovermode": "x",
    }
    if "minimums" in table and table["minimums"].any():
        # Each bar spans the year that it is taken in, which ends at its date.
        bars = {"type": "bar", "yaxis": "y2", "width": 0.8, "offset": -0.9, "marker": {"color": AMBER}}
        traces.append(series("minimums", "Required minimum", during=True) | bars | {"hoverinfo": "text"})
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis"]["domain"] = [0.33, 1]
        layout["yaxis2"] = money_axis("A year", plan, domain=[0, 0.23], nticks=3, rangemode="tozero")
        layout["meta"] = {"height": 300}
    title = "Each account's balance in the middle scenarios, before the tax still owed"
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
                f"{plain(asset)}, {clock.date(year).lower()}: <b>{percent(share, 0)}</b>"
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
        "yaxis": percent_axis("Share held, on average", range=[0, 1], dtick=0.25, fixedrange=True),
        "hovermode": "x",
    }
    return outcome_figure(traces, layout, problem, outcomes, "The shares really held", "shares-held")


def glide_figure(problem: Problem, outcomes: Outcomes, time: TimeKey | None = None) -> go.Figure:
    """The target for the share in stocks and, under a band, how far the holdings stray from it."""
    clock, stocks = timeline(problem.plan, time), outcomes.held.stocks
    years, strays = stocks.index.tolist(), bool(outcomes.point.rules.band)
    hover = [
        f"<b>{clock.date(year)}: target {percent(row['target'], 0)}</b>"
        + (f"<br>Held: {percent(row['low'], 0)} to {percent(row['high'], 0)} in 9 of 10" if strays else "")
        for year, row in zip(years, stocks.to_dict("records"), strict=True)
    ]
    spread = {
        "name": "Held, 9 in 10",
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
        "name": "Target",
        "y": stocks["target"].tolist(),
        "hovertext": hover,
        "hoverinfo": "text",
    }
    target["line"] = {"color": INK, "width": 1.5, "dash": "dash" if strays else "solid"}
    layout: Spec = {
        "xaxis": clock.dates_axis(_last_year(outcomes)),
        "yaxis": percent_axis("Share in stocks", range=[-0.02, 1.02], dtick=0.25),
        "hovermode": "x",
    }
    traces = [spread, median, target] if strays else [target]
    title = "The share in stocks: the target" + (", and what is really held" if strays else ", year by year")
    return outcome_figure(traces, layout, problem, outcomes, title, "share-in-stocks")


def _last_year(outcomes: Outcomes) -> int:
    """Nothing is held once all is sold, or has run out."""
    return max([1, *outcomes.held.shares.index])
