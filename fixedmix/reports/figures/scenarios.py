"""What a set of scenarios looks like, before any mix is chosen."""

from collections.abc import Mapping
from math import ceil, log10, sqrt

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...scenarios import Scenarios
from ...wealth.statistics import quantiles
from ..words import counted
from .fans import PERCENTILES, fan_traces
from .style import ACCENT, INK, SLATE, Spec, asset_colours, axis, figure, note, plain, shortened, year_axis

_LEAST_GROWTH = 0.01
"""A logarithmic axis cannot show a total loss, so it stops here."""


def growth_figure(scenarios: Scenarios, colours: Mapping[str, str] | None = None) -> go.Figure:
    """A small fan for each asset, all on one logarithmic scale."""
    colours = asset_colours(scenarios.assets) | dict(colours or {})
    fans = _growth_fans(scenarios)
    columns = len(fans) if len(fans) <= 3 else ceil(sqrt(2 * len(fans)))
    rows = ceil(len(fans) / columns)
    y_axis = _growth_axis(min(fan[5].min() for fan in fans), max(fan[95].max() for fan in fans), 14 // rows)
    traces = fan_traces(fans[0].iloc[:1], SLATE, INK, 0.35)  # One year draws nothing but a neutral legend.
    layout: Spec = {"annotations": [], "hovermode": "x"}
    for number, (asset, fan) in enumerate(zip(scenarios.assets, fans, strict=True)):
        row, column = divmod(number, columns)
        x, y = (f"{letter}{number + 1 if number else ''}" for letter in "xy")
        left, top = column / columns, 1 - row / rows
        lowest = number + columns >= len(fans)
        layout[f"xaxis{x[1:]}"] = year_axis(scenarios.years, ticks=4 if columns <= 6 else 2) | {
            "domain": [left, left + 0.88 / columns],
            "anchor": y,
            "showticklabels": lowest,
            "title": {"text": "Year" if row == rows - 1 else "", "standoff": 4, "font": {"size": 12}},
        }
        domain = [max(top - 1 / rows, 0), top - (0.08 if rows == 1 else 0.11 if rows <= 3 else 0.07)]
        layout[f"yaxis{y[1:]}"] = y_axis | {"domain": domain, "anchor": x, "showticklabels": column == 0}
        heading = shortened(asset, 100 // columns)
        layout["annotations"].append(
            note(heading, left, domain[1], xanchor="left", yanchor="bottom", font={"color": INK})
        )
        placed = {"xaxis": x, "yaxis": y, "showlegend": False}
        traces += [trace | placed for trace in fan_traces(fan, colours[asset], INK, 0.35)]
    layout["annotations"].append(
        note("Growth of 1 (future money, log scale)", 0, xanchor="right", xshift=-44, textangle=-90)
    )
    layout["margin"] = {"l": 66, "r": 4, "t": 8, "b": 8}
    return _figure(traces, layout, scenarios, "How each asset grows, before fees and tax", "growth")


def correlation_figure(scenarios: Scenarios) -> go.Figure:
    matrix, assets = scenarios.correlations().to_numpy(), scenarios.assets
    places, labels = list(range(len(assets))), [shortened(asset, 22) for asset in assets]
    heatmap = {
        "type": "heatmap",
        "z": matrix.round(4).tolist(),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, "#b45309"], [0.5, "#f8fafc"], [1, ACCENT]],
        "colorbar": {"thickness": 10, "outlinewidth": 0, "tickvals": [-1, 0, 1]},
        "xgap": 1,
        "ygap": 1,
        "texttemplate": "%{z:.2f}" if len(assets) <= 14 else "",
        "hovertext": [[f"{plain(one)} and {plain(other)}" for other in assets] for one in assets],
        "hovertemplate": "%{hovertext}: <b>%{z:.2f}</b><extra></extra>",
    }
    names = axis(tickvals=places, ticktext=labels, showgrid=False, showline=False, fixedrange=True)
    if len(assets) > 20:
        names["tickfont"] = {"size": 7}
    layout = {
        "xaxis": names | {"tickangle": -30 if len(assets) <= 20 else -90},
        "yaxis": names | {"autorange": "reversed"},
        "showlegend": False,
    }
    return _figure([heatmap], layout, scenarios, "Correlations of yearly returns", "correlations")


def _growth_fans(scenarios: Scenarios) -> list[pd.DataFrame]:
    yearly, shares = scenarios.compounded().returns, [each / 100 for each in PERCENTILES]
    fans = []
    for asset in range(len(scenarios.assets)):
        growth = np.vstack([np.ones(scenarios.count), np.cumprod(1 + yearly[:, :, asset].T, axis=0)])
        fan = np.maximum(quantiles(growth, scenarios.probabilities, shares), _LEAST_GROWTH)
        fans.append(pd.DataFrame(fan.T, columns=list(PERCENTILES)))
    return fans


def _growth_axis(low: float, high: float, most_ticks: int) -> Spec:
    low, high = low / 1.1, high * 1.1
    for steps in ((1, 1.2, 1.5, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        ticks = [
            step * 10.0**power
            for power in range(-2, 16)
            for step in steps
            if low <= step * 10.0**power <= high
        ]
        if len(ticks) <= most_ticks:
            break
    texts = [f"{tick:,g}×" for tick in ticks]
    return axis(type="log", range=[log10(low), log10(high)], tickvals=ticks, ticktext=texts, showline=False)


def _figure(traces: list[Spec], layout: Spec, scenarios: Scenarios, title: str, filename: str) -> go.Figure:
    origin = f" ({scenarios.source})" if scenarios.source else ""
    weighting = "equally likely" if scenarios.equally_likely else "weighted by their probabilities"
    assumptions = (
        f"{counted(scenarios.count, 'scenario')} of {counted(scenarios.years, 'year')}{origin}, {weighting}."
    )
    return figure(traces, layout, title=title, assumptions=assumptions, filename=filename)
