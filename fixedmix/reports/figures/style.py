"""The colours, type and labels that all figures share, and the quick way to build one."""

import re
import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec

import plotly.graph_objects as go

from ...results import TaxMode

Spec = dict[str, Any]
"""A trace, a layout or part of one, as plotly.js takes it."""
ACCENT = "#0b7285"
PALE = "#8cc3cb"
SLATE = "#64748b"
INK = "#1f2933"
MUTED = "#52606d"
RULE = "#cbd2d9"
GRID = "#eef1f4"
WARNING = "#c2410c"
AMBER = "#d97706"
PLUM = "#802d66"
FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, Inter, "Helvetica Neue", Arial, sans-serif'
# Groups of one are packed by their own widths, where plain entries would each take that of the widest.
TOP_LEGEND: Spec = {
    "orientation": "h",
    "x": 0,
    "y": 1.01,
    "yanchor": "bottom",
    "traceorder": "grouped",
    "tracegroupgap": 0,
}
ON_SLIDES = "in the legend of a slide"
"""The `meta` of a trace that needs no entry in the legend on the screen."""
SIDE_LINES: dict[TaxMode, Spec] = {
    "tax": {"color": ACCENT, "width": 2.5},
    "no_tax": {"color": SLATE, "width": 1.75, "dash": "dash"},
}
_Arguments = ParamSpec("_Arguments")
# Every pair stays apart under each of the three kinds of colour blindness; a test measures it.
_PALETTE = (
    *("#c0cce1", "#71bdf3", "#14559a", "#529595", "#ec9639", "#802d66"),
    *("#ece28d", "#c4532c", "#847dde", "#394c29", "#f2b5ae", "#15192c"),
)
# Past twelve assets the palette comes round again, mixed with this much of this grey level.
_SHADES = ((0.0, 0), (0.45, 255), (0.35, 0), (0.7, 255), (0.5, 128))
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


def asset_colours(assets: Sequence[str]) -> dict[str, str]:
    """Pass all of the scenarios' assets, so that one keeps its colour when another is switched off."""
    colours = {}
    for number, asset in enumerate(assets):
        lap, place = divmod(number, len(_PALETTE))
        share, level = _SHADES[lap % len(_SHADES)]
        channels = bytes.fromhex(_PALETTE[place][1:])
        colours[asset] = "#" + bytes(round(c + share * (level - c)) for c in channels).hex()
    return colours


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def escaped(text: str) -> str:
    """A user's text, made safe from Plotly's tags, %{templates} and $maths$."""
    return text.translate(_ENTITIES)


def shortened(name: str, most: int = 28) -> str:
    """A name for a legend or an axis. The middle goes, as long names tend to differ at their ends."""
    half = most // 2
    return escaped(name if len(name) <= most else f"{name[:half]}…{name[1 - half :]}")


def axis(title: str = "", **keys: Any) -> Spec:
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 12}},
        "automargin": True,
        "gridcolor": GRID,
        "linecolor": RULE,
        "ticklabelstandoff": 3,
        "zeroline": False,
        "exponentformat": "B",
        **keys,
    }


def percent_axis(title: str, **keys: Any) -> Spec:
    return axis(title, tickformat=".1~%", **keys)


def year_axis(years: int, first: int = 0, padding: float = 0, ticks: int = 8) -> Spec:
    step = next(step for step in (1, 2, 5, 10, 20, 50, years) if years / step <= ticks)
    return axis("Year", showgrid=False, dtick=step, tickangle=0, range=[first - padding, years + padding])


def note(text: str, x: float = 0.5, y: float = 0.5, **keys: Any) -> Spec:
    """An annotation, placed in shares of the plot."""
    return {"text": text, "xref": "paper", "yref": "paper", "x": x, "y": y, "showarrow": False, **keys}


def chart(traces: list[Spec], layout: Spec, *, title: str, assumptions: str, filename: str) -> Spec:
    """For the screen, where its card gives the heading. `titled` finds the rest in layout.meta."""
    base = {
        "template": {"layout": {}},
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "showlegend": True,
        "legend": TOP_LEGEND,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": RULE, "align": "left", "font": {"color": INK}},
    }
    meta = {"title": title, "assumptions": assumptions, "filename": filename} | layout.get("meta", {})
    traces = [{"legendgroup": trace["name"]} | trace if "name" in trace else trace for trace in traces]
    return {"data": traces, "layout": base | layout | {"meta": meta}}


def figure(traces: list[Spec], layout: Spec, *, title: str, assumptions: str, filename: str) -> go.Figure:
    return unchecked(chart(traces, layout, title=title, assumptions=assumptions, filename=filename))


def as_figure(draw: Callable[_Arguments, Spec]) -> Callable[_Arguments, go.Figure]:
    """The page streams plain dicts, which cost a fraction of a Figure; a program gets the Figure."""

    @wraps(draw)
    def drawn(*arguments: _Arguments.args, **keys: _Arguments.kwargs) -> go.Figure:
        return unchecked(draw(*arguments, **keys))

    drawn.__name__ = drawn.__qualname__ = draw.__name__.replace("_spec", "_figure")
    return drawn


def unchecked(spec: Spec) -> go.Figure:
    """Plotly's validation costs tens of milliseconds, too slow for streaming; the tests run it instead."""
    built = go.Figure(spec, _validate=False)
    # Later changes need it back: it is also what expands short forms such as title="…".
    for part in (built, built.layout, *built.data):
        part._validate = True
    return built


def wrapped_names(names: Sequence[str], width: int, lines: int = 2) -> list[str]:
    """One that is too long loses its brackets, then its last words, or its middle if they tell it apart."""
    labels = [_fitted(name, width, lines) for name in names]
    uses = Counter(labels)
    return [
        label if uses[label] == 1 else _ends(name, width, lines)
        for name, label in zip(names, labels, strict=True)
    ]


def _fitted(name: str, width: int, lines: int) -> str:
    if len(textwrap.wrap(name, width)) > lines:
        name = re.sub(r"\s*\(.*?\)", "", name) or name
    parts = textwrap.wrap(name, width, max_lines=lines, placeholder="…")
    return "<br>".join(map(escaped, parts)) if parts != ["…"] else escaped(f"{name[: width - 1]}…")


def _ends(name: str, width: int, lines: int) -> str:
    if lines == 1 or len(name) <= width:
        return shortened(name, width)
    return f"{escaped(name[: width - 1])}…<br>{escaped(name[-width:])}"
