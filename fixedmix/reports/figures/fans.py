"""Percentile fans: a median inside two bands."""

from collections.abc import Hashable, Mapping

import pandas as pd

from ...wording import money
from .axes import YEARS, Timeline
from .style import Spec, plain, translucent

PERCENTILES = (5, 25, 50, 75, 95)


def fan_traces(
    fan: pd.DataFrame, colour: str, line: str, opacity: float, time: Timeline = YEARS, currency: str = ""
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
            ("9 in 10", 5, 95, 1),
            ("Middle half", 25, 75, 2),
        )
    ]

    def spans(row: Mapping[Hashable, float]) -> str:
        at = {key: plain(money(value, currency=currency)) for key, value in row.items()}
        return f"median {at[50]}</b><br>Middle half: {at[25]} to {at[75]}<br>9 in 10: {at[5]} to {at[95]}"

    hover = [
        f"<b>{time.date(year)}: {spans(row)}" for year, row in zip(years, fan.to_dict("records"), strict=True)
    ]
    median = {"name": "Median", "x": years, "y": fan[50].tolist(), "hovertext": hover, "hoverinfo": "text"}
    return [*bands, median | {"mode": "lines", "line": {"color": line, "width": 2.25}}]
