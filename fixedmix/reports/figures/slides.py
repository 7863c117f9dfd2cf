"""A figure made ready for a slide: title, larger type, and its assumptions underneath."""

import json
import textwrap
from math import ceil

import plotly.graph_objects as go

from .style import INK, MUTED, Spec, note, plain, unchecked

WIDTH, HEIGHT = 1200, 675
_EDGE, _LEFT = 44, 116
_BOLDER = 1.4


def titled(figure: go.Figure | Spec) -> go.Figure:
    """`figure` is one of ours, or the dict that a page holds of it. Save the result at scale 2."""
    spec = json.loads(json.dumps(figure if isinstance(figure, dict) else figure.to_dict()))
    traces, layout = spec["data"], spec["layout"]
    meta = layout["meta"]
    for trace in traces:
        _embolden(trace)
    footer = textwrap.wrap(meta["assumptions"], 165, max_lines=4, placeholder=" …")
    legend_size, legend_height = _legend_fit(traces, layout)
    left = max(_LEFT, meta.get("label_length", 0) * 9 + _EDGE)
    layout.update(
        width=WIDTH,
        height=HEIGHT,
        autosize=False,
        font=layout["font"] | {"size": 17},
        legend=layout["legend"] | {"font": {"size": legend_size}, "maxheight": 0.6},
        margin={"l": left, "r": _EDGE, "t": 88 + legend_height, "b": 104 + 18 * len(footer)},
        title=_title(meta["title"]),
        annotations=[*layout.get("annotations", ()), _footer(footer, left)],
    )
    return unchecked({"data": traces, "layout": layout})


def _title(text: str) -> Spec:
    return {
        "text": plain(textwrap.shorten(text, 100, placeholder=" …")),
        "font": {"size": 26 if len(text) <= 75 else 20, "color": INK, "weight": 600},
        "x": _EDGE / WIDTH,
        "y": 1 - 32 / HEIGHT,
        "xanchor": "left",
        "yanchor": "top",
    }


def _footer(lines: list[str], left: int) -> Spec:
    return note(
        "<br>".join(map(plain, lines)),
        x=0,
        y=0,
        xanchor="left",
        yanchor="top",
        xshift=_EDGE - left,
        yshift=-80,
        align="left",
        font={"size": 13, "color": MUTED},
    )


def _embolden(trace: Spec) -> None:
    for part, key in (("line", "width"), ("marker", "size")):
        if isinstance(trace.get(part, {}).get(key), int | float):
            trace[part][key] *= _BOLDER


def _legend_fit(traces: list[Spec], layout: Spec) -> tuple[int, int]:
    """The legend's type size, and about how tall it stands: a picture cannot scroll."""
    names = [trace["name"] for trace in traces if trace.get("showlegend", True) and "name" in trace]
    if not names or not layout["showlegend"]:
        return 16, 0
    size = 16 if len(names) <= 16 else 11
    widths = [45 + 0.52 * size * len(name) for name in names]
    room = WIDTH - _LEFT - _EDGE
    rows = 1 if sum(widths) <= room else ceil(len(names) / max(room // max(widths), 1))
    return size, rows * (size + 8) + 8
