"""A figure made ready for a slide: title, larger type, and its assumptions underneath."""

import html
import json
import re
import textwrap

import plotly.graph_objects as go

from .style import INK, MUTED, ON_SLIDES, TOP_LEGEND, Spec, escaped, note, unchecked

WIDTH, HEIGHT = 1200, 675
_EDGE = 44
_TYPE = 16
_LETTER = 0.56
"""About how wide a letter is, as a share of its size. No browser is at hand to measure it."""


def titled(figure: go.Figure | Spec) -> go.Figure:
    """`figure` is one of ours, or the dict that a page holds of it. Save the result at scale 2."""
    spec = json.loads(json.dumps(figure if isinstance(figure, dict) else figure.to_dict()))
    traces, layout = spec["data"], spec["layout"]
    _enlarge(traces, layout)
    footer = textwrap.wrap(layout["meta"]["assumptions"], 170, max_lines=7, placeholder=" …")
    legend, legend_height = _legend(traces, layout)
    left, below = _room_for_labels(layout)
    layout.update(
        width=WIDTH,
        height=HEIGHT,
        autosize=False,
        legend=legend,
        margin={"l": left, "r": _EDGE, "t": 92 + legend_height, "b": below + 17 * len(footer) + 28},
        title=_title(layout["meta"]["title"]),
        annotations=[*layout.get("annotations", ()), _footer(footer, left, below)],
    )
    return unchecked({"data": traces, "layout": layout})


def _enlarge(traces: list[Spec], layout: Spec) -> None:
    layout["font"]["size"] = _TYPE
    for key, axis in layout.items():
        if key.startswith(("xaxis", "yaxis")) and "title" in axis:
            axis["title"]["font"] = {"size": _TYPE}
    for trace in traces:
        if trace.get("meta") == ON_SLIDES:
            trace["showlegend"] = True
        for part, key in (("line", "width"), ("marker", "size")):
            if key in trace.get(part, {}):
                trace[part][key] *= 1.4


def _title(text: str) -> Spec:
    return {
        "text": escaped(text),
        "font": {"size": 26 if len(text) <= 75 else 20, "color": INK, "weight": 600},
        "x": _EDGE / WIDTH,
        "y": 1 - 34 / HEIGHT,
        "xanchor": "left",
        "yanchor": "top",
    }


def _footer(lines: list[str], left: int, below: int) -> Spec:
    place = {"xanchor": "left", "yanchor": "top", "xshift": _EDGE - left, "yshift": -below}
    return note(
        "<br>".join(map(escaped, lines)), 0, 0, align="left", font={"size": 13, "color": MUTED}, **place
    )


def _width(text: str, size: int) -> float:
    lines = (html.unescape(re.sub("<.*?>", "", line)) for line in text.split("<br>"))
    return _LETTER * size * max(map(len, lines))


def _room_for_labels(layout: Spec) -> tuple[int, int]:
    """The pixels that the axes need to the left of the plot and under it. The footer is placed from there."""
    x_axis, y_axis = layout["xaxis"], layout["yaxis"]
    if not y_axis.get("visible", True):
        return _EDGE, 76
    size = y_axis.get("tickfont", {}).get("size", _TYPE)
    longest = max((_width(label, size) for label in y_axis.get("ticktext", ())), default=0)
    left = max(_EDGE + 88, _EDGE + 10 + round(longest))
    if angle := x_axis.get("tickangle"):
        return left, 40 + round(longest * min(abs(angle) / 60, 1))
    tick_breaks = max((label.count("<br>") for label in x_axis.get("ticktext", ())), default=0)
    return left, 76 + 20 * (x_axis["title"]["text"].count("<br>") + tick_breaks)


def _legend(traces: list[Spec], layout: Spec) -> tuple[Spec, int]:
    """The legend, and the height that it needs above the plot. A picture cannot scroll, so all must fit."""
    names = [trace["name"] for trace in traces if trace.get("showlegend", True) and "name" in trace]
    crowded = len(names) > 16
    size = 11 if crowded else _TYPE
    legend = (TOP_LEGEND if crowded else layout["legend"]) | {"font": {"size": size}, "maxheight": 1}
    if not names or not layout["showlegend"] or legend["orientation"] == "v":
        return legend, 0
    widths = [45 + _width(name, size) for name in names]
    room = WIDTH - 4 * _EDGE
    rows, used = 1, 0.0
    for width in widths:
        rows, used = (rows + 1, width) if used + width > room else (rows, used + width)
    return legend, rows * max(size + 8, 19) + 6
