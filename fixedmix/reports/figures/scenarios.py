"""What a set of scenarios looks like, before any mix is chosen."""

from collections.abc import Mapping, Sequence
from math import ceil, log10, sqrt

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...arrays import Floats
from ...scenarios import Scenarios
from ...wealth.statistics import quantiles
from ...wording import counted, percent
from .by_year import PERCENTILES, fan_traces
from .style import (
    AMBER,
    INK,
    SLATE,
    Spec,
    asset_colours,
    axis,
    escaped,
    figure,
    note,
    percent_axis,
    wrapped_names,
    year_axis,
)

_LEAST_GROWTH = 0.01
"""A logarithmic axis cannot show a total loss, so it stops here."""
_UNMEASURED: Spec = {"automargin": False, "ticklabeloverflow": "allow"}
"""Measuring the tick labels of fifty panels holds up the browser for seconds."""


class _Grid:
    """Panels in rows, with room for two lines of a name over each at a width of 720 pixels or more."""

    def __init__(self, panels: int) -> None:
        self.panels = panels
        self.columns = min(panels, max(4, ceil(sqrt(panels))))
        self.rows = ceil(panels / self.columns)
        self.crowded = self.columns > 5

    def axes(self, number: int) -> tuple[Spec, Spec]:
        """Where a panel's x and y axes lie. Only the outer ones are labelled."""
        row, column = divmod(number, self.columns)
        left, top = column / self.columns, 1 - row / self.rows
        headroom = 0.28 / max(self.rows, 2)
        across: Spec = {"domain": [left, left + 0.84 / self.columns]}
        across["showticklabels"] = number + self.columns >= self.panels
        if row < self.rows - 1:
            across["title"] = {"text": ""}
        return across, {"domain": [max(top - 1 / self.rows, 0), top - headroom], "showticklabels": not column}

    def headings(self, names: Sequence[str]) -> list[Spec]:
        style = {"font": {"color": INK, "size": 10 if self.crowded else 11}, "align": "left"}
        notes = []
        for number, text in enumerate(wrapped_names(names, (112 if self.crowded else 100) // self.columns)):
            across, up = self.axes(number)
            notes.append(
                note(text, across["domain"][0], up["domain"][1], xanchor="left", yanchor="bottom", **style)
            )
        return notes


def growth_height(assets: int) -> int:
    """In pixels, for the page."""
    return 90 + 160 * _Grid(assets).rows


def growth_figure(scenarios: Scenarios, colours: Mapping[str, str] | None = None) -> go.Figure:
    """A small fan for each asset, all on one logarithmic scale."""
    colours = asset_colours(scenarios.assets) | dict(colours or {})
    fans = _growth_fans(scenarios)
    grid = _Grid(len(fans))
    lowest, highest = min(fan[5].min() for fan in fans), max(fan[95].max() for fan in fans)
    x_axis = year_axis(scenarios.years, ticks=2 if grid.crowded else 4)
    y_axis = _growth_axis(lowest, highest, max(14 // grid.rows, 3))
    y_title = note("Growth of 1 (future money, log scale)", 0, xanchor="right", xshift=-44, textangle=-90)
    layout: Spec = {"annotations": [y_title], "hovermode": "x", "margin": {"l": 66, "r": 4, "t": 8, "b": 48}}
    traces = fan_traces(fans[0].iloc[:1], SLATE, INK, 0.35)  # One year draws nothing but a neutral legend.
    layout["annotations"] += grid.headings(scenarios.assets)
    for number, (asset, fan) in enumerate(zip(scenarios.assets, fans, strict=True)):
        suffix = str(number + 1) if number else ""
        across, up = grid.axes(number)
        layout[f"xaxis{suffix}"] = x_axis | _UNMEASURED | across | {"anchor": f"y{suffix}"}
        layout[f"yaxis{suffix}"] = y_axis | _UNMEASURED | up | {"anchor": f"x{suffix}"}
        placed = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "showlegend": False}
        traces += [trace | placed for trace in fan_traces(fan, colours[asset], INK, 0.35)]
    return _figure(traces, layout, scenarios, "How each asset grows, before fees and tax", "growth")


def inflation_figure(scenarios: Scenarios) -> go.Figure:
    """Two fans, for scenarios that have inflation: each year's rate, and what 100 kept as cash still buys."""
    rates = scenarios.compounded().inflation
    assert rates is not None
    yearly = _fan(rates.T, scenarios).set_axis(range(1, scenarios.years + 1))
    rate_traces = fan_traces(yearly, AMBER, INK, 0.22)
    rate_traces[-1]["hovertext"] = [
        f"<b>Year {year}: median {percent(row[50], 1)}</b><br>"
        f"9 scenarios in 10: {percent(row[5], 1)} to {percent(row[95], 1)}"
        for year, row in yearly.to_dict("index").items()
    ]
    placed = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}
    buys = fan_traces(_fan(100 / _growth(rates), scenarios), AMBER, INK, 0.22)
    layout = {
        "xaxis": year_axis(scenarios.years, first=min(1, scenarios.years - 1), ticks=6)
        | {"domain": [0, 0.44]},
        "yaxis": percent_axis("Inflation in the year"),
        "xaxis2": year_axis(scenarios.years, ticks=6) | {"domain": [0.56, 1], "anchor": "y2"},
        "yaxis2": axis("What 100 still buys", anchor="x2", rangemode="tozero"),
        "hovermode": "x",
    }
    traces = [*rate_traces, *(trace | placed for trace in buys)]
    return _figure(traces, layout, scenarios, "Inflation, and what it does to money", "inflation")


def inflation_in_words(scenarios: Scenarios) -> str:
    rates = scenarios.compounded().inflation
    assert rates is not None
    yearly = _growth(rates)[-1:] ** (1 / scenarios.years) - 1
    low, middle, high = (percent(_fan(yearly, scenarios).at[0, each], 1) for each in (5, 50, 95))
    words = (
        f"Over the {counted(scenarios.years, 'year')}, prices rise {middle} a year in the median scenario, "
        f"and between {low} and {high} in 9 scenarios of 10."
    )
    if scenarios.labels:
        label = scenarios.labels[yearly.argmax()]
        words += f" The highest is {percent(yearly.max(), 1)}, in the scenario “{label}”."
    return words


def correlation_figure(scenarios: Scenarios) -> go.Figure:
    """The rows are named and numbered, and the columns go by those numbers, so no label is slanted or cut."""
    matrix = scenarios.correlations(inflation=True).to_numpy()
    assets = [*scenarios.assets, "Inflation"][: len(matrix)]
    places = list(range(len(assets)))
    names = wrapped_names(assets, 24) if len(assets) <= 12 else wrapped_names(assets, 40, lines=1)
    is_written = len(assets) <= 18
    heatmap = {
        "type": "heatmap",
        "z": matrix.round(4).tolist(),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, "#e8a05c"], [0.5, "#f8fafc"], [1, "#5fb0c0"]],
        "colorbar": {"thickness": 10, "outlinewidth": 0, "tickvals": [-1, 0, 1]},
        "xgap": 1,
        "ygap": 1,
        "texttemplate": "%{z:.2f}" if is_written else "",
        "textfont": {"color": INK},
        "showscale": not is_written,
        "hovertext": [[f"{escaped(one)} and {escaped(other)}" for other in assets] for one in assets],
        "hovertemplate": "%{hovertext}: <b>%{z:.2f}</b><extra></extra>",
    }
    ticks = axis(tickvals=places, showgrid=False, showline=False, fixedrange=True, tickangle=0, ticks="")
    ticks["ticklabeloverflow"] = "allow"
    ticks["tickfont"] = {"size": 11 if len(assets) <= 24 else 8}
    layout = {
        "xaxis": ticks | {"ticktext": [str(place + 1) for place in places]},
        "yaxis": ticks
        | {"ticktext": [f"{name}  <b>{at}</b>" for at, name in enumerate(names, 1)], "autorange": "reversed"},
        "showlegend": False,
    }
    return _figure([heatmap], layout, scenarios, "Correlations of yearly returns", "correlations")


def _growth_fans(scenarios: Scenarios) -> list[pd.DataFrame]:
    by_asset = np.moveaxis(scenarios.compounded().returns, 2, 0)
    return [_fan(_growth(returns), scenarios).clip(lower=_LEAST_GROWTH) for returns in by_asset]


def _growth(rates: Floats) -> Floats:
    """From rates shaped (scenarios, years), what 1 grows to, shaped (years + 1, scenarios)."""
    return np.vstack([np.ones(len(rates)), np.cumprod(1 + rates.T, axis=0)])


def _fan(values: Floats, scenarios: Scenarios) -> pd.DataFrame:
    shares = [each / 100 for each in PERCENTILES]
    return pd.DataFrame(quantiles(values, scenarios.probabilities, shares).T, columns=list(PERCENTILES))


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
