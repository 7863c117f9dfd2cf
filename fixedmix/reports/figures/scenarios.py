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
from .style import (
    ACCENT,
    INK,
    SLATE,
    Spec,
    asset_colours,
    axis,
    figure,
    note,
    plain,
    short_names,
    shortened,
    year_axis,
)

_LEAST_GROWTH = 0.01
"""A logarithmic axis cannot show a total loss, so it stops here."""


class _Grid:
    """Panels in rows, about twice as many across as down."""

    def __init__(self, panels: int) -> None:
        self.panels = panels
        self.columns = panels if panels <= 3 else ceil(sqrt(2 * panels))
        self.rows = ceil(panels / self.columns)
        self.crowded = self.columns > 6

    def axes(self, number: int) -> tuple[Spec, Spec]:
        """Where a panel's x and y axes lie. Only the outer ones are labelled."""
        row, column = divmod(number, self.columns)
        left, top = column / self.columns, 1 - row / self.rows
        headroom = min(0.1, 0.35 / self.rows)
        across: Spec = {"domain": [left, left + 0.84 / self.columns]}
        across["showticklabels"] = number + self.columns >= self.panels
        if row < self.rows - 1:
            across["title"] = {"text": ""}
        return across, {"domain": [max(top - 1 / self.rows, 0), top - headroom], "showticklabels": not column}

    def heading(self, name: str, x: float, y: float) -> Spec:
        font = {"color": INK, "size": 10} if self.crowded else {"color": INK}
        text = shortened(name, (150 if self.crowded else 100) // self.columns)
        return note(text, x, y, xanchor="left", yanchor="bottom", font=font)


def growth_figure(scenarios: Scenarios, colours: Mapping[str, str] | None = None) -> go.Figure:
    """A small fan for each asset, all on one logarithmic scale."""
    colours = asset_colours(scenarios.assets) | dict(colours or {})
    fans = _growth_fans(scenarios)
    grid = _Grid(len(fans))
    lowest, highest = min(fan[5].min() for fan in fans), max(fan[95].max() for fan in fans)
    x_axis = year_axis(scenarios.years, ticks=2 if grid.crowded else 4)
    y_axis = _growth_axis(lowest, highest, 14 // grid.rows)
    y_title = note("Growth of 1 (future money, log scale)", 0, xanchor="right", xshift=-44, textangle=-90)
    layout: Spec = {"annotations": [y_title], "hovermode": "x", "margin": {"l": 66, "r": 4, "t": 8, "b": 8}}
    traces = fan_traces(fans[0].iloc[:1], SLATE, INK, 0.35)  # One year draws nothing but a neutral legend.
    for number, (asset, fan) in enumerate(zip(scenarios.assets, fans, strict=True)):
        suffix = str(number + 1) if number else ""
        across, up = grid.axes(number)
        layout[f"xaxis{suffix}"] = x_axis | across | {"anchor": f"y{suffix}"}
        layout[f"yaxis{suffix}"] = y_axis | up | {"anchor": f"x{suffix}"}
        layout["annotations"].append(grid.heading(asset, across["domain"][0], up["domain"][1]))
        placed = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "showlegend": False}
        traces += [trace | placed for trace in fan_traces(fan, colours[asset], INK, 0.35)]
    return _figure(traces, layout, scenarios, "How each asset grows, before fees and tax", "growth")


def correlation_figure(scenarios: Scenarios) -> go.Figure:
    matrix, assets = scenarios.correlations().to_numpy(), scenarios.assets
    places, labels = list(range(len(assets))), short_names(assets)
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
