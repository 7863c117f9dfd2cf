"""Percentile fans: a median inside two bands."""

import pandas as pd

from ..words import money
from .style import Spec, translucent

PERCENTILES = (5, 25, 50, 75, 95)


def fan_traces(fan: pd.DataFrame, colour: str, line: str, opacity: float) -> list[Spec]:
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
            ("9 in 10", 5, 95, 1),
            ("Middle half", 25, 75, 2),
        )
    ]
    hover = [
        f"<b>Year {year}: median {money(row[50])}</b><br>Middle half: {money(row[25])} to {money(row[75])}"
        f"<br>9 scenarios in 10: {money(row[5])} to {money(row[95])}"
        for year, row in fan.to_dict("index").items()
    ]
    median = {"name": "Median", "x": years, "y": fan[50].tolist(), "hovertext": hover, "hoverinfo": "text"}
    return [*bands, median | {"mode": "lines", "line": {"color": line, "width": 2.25}}]
