"""One of our figures as a static SVG picture, so that a report needs no script and stays small.

It draws the part of Plotly's format that the report's charts use: lines, areas, markers and upright bars,
on up to two axes each way. Any other trace raises, rather than leaving a chart that misleads.
"""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np
from markupsafe import Markup, escape

from ...wording import percent
from .style import GRID, MUTED, RULE, Spec

_TYPE, _LINE = 11, 14
_LETTER = 0.58 * _TYPE
"""About how wide a letter is. No browser is at hand to measure it."""
_UNITS = ((1e9, 1e9, "B"), (1e6, 1e6, "M"), (1e4, 1e3, "k"))
"""From which amount each is used."""
_DASHES = {"solid": "", "dot": "2 3", "dash": "7 4"}
_OUTLINES = {
    "diamond": "0,-1.2 1.2,0 0,1.2 -1.2,0",
    "square": "-.9,-.9 .9,-.9 .9,.9 -.9,.9",
    "triangle-up": "0,-1.1 1.1,.8 -1.1,.8",
    "triangle-down": "0,1.1 1.1,-.8 -1.1,-.8",
    "pentagon": "0,-1.1 1.05,-.35 .65,.9 -.65,.9 -1.05,-.35",
    "hourglass": "-1,-1 1,-1 -1,1 1,1",
    "star": "0,-1.3 .3,-.4 1.25,-.4 .5,.15 .75,1.05 0,.5 -.75,1.05 -.5,.15 -1.25,-.4 -.3,-.4",
    "x": "0,-.45 .6,-1.05 1.05,-.6 .45,0 1.05,.6 .6,1.05 0,.45 -.6,1.05 -1.05,.6 -.45,0 -1.05,-.6 -.6,-1.05",
}


class Picture(NamedTuple):
    svg: Markup
    legend: list[tuple[Markup, str]]
    """Each entry's symbol and name. The page lays them out, as only it can measure their text."""


@dataclass(frozen=True)
class _Axis:
    spec: Spec
    first: float
    last: float
    """The values at its two ends, as logarithms on a log scale."""
    start: float = 0.0
    end: float = 1.0
    """The pixels at those ends."""

    def at(self, value: float) -> float:
        position = log10(value) if self.spec.get("type") == "log" else value
        return self.start + (position - self.first) / (self.last - self.first) * (self.end - self.start)

    def placed(self, start: float, end: float) -> "_Axis":
        low, high = (start + share * (end - start) for share in self.spec.get("domain", (0, 1)))
        return _Axis(self.spec, self.first, self.last, low, high)

    @property
    def title(self) -> list[str]:
        return _lines(self.spec.get("title", {}).get("text", ""))

    @property
    def ticks(self) -> list[tuple[float, list[str]]]:
        """Those in range, each with its lines of text."""
        spec, (low, high) = self.spec, sorted((self.first, self.last))
        if "tickvals" in spec:
            ticks = list(zip(spec["tickvals"], spec["ticktext"], strict=True))
        else:
            step = spec.get("dtick") or _round_step((high - low) / spec.get("nticks", 6))
            values = [step * number for number in range(floor(low / step), ceil(high / step) + 1)]
            ticks = list(zip(values, _tick_texts(spec, values), strict=True))
        unit = _Axis(spec, self.first, self.last)
        return [(value, _lines(text)) for value, text in ticks if -1e-9 <= unit.at(value) <= 1 + 1e-9]


def picture(figure: Spec, width: int, height: int) -> Picture:
    layout, traces = figure["layout"], list(_stacked(figure["data"]))
    axes = {name: _fitted(name, layout, traces) for name in ("x", "x2", "y", "y2") if _key(name) in layout}
    upright, level = ([axis for name, axis in axes.items() if name[0] == way] for way in "yx")
    left = 10 + max(_LINE * len(axis.title) + _widest(axis) + 8 for axis in upright)
    bottom = height - 14 - max(_LINE * (len(axis.title) + _deepest(axis)) for axis in level)
    right, top = width - 16, 14
    axes = {
        name: axis.placed(left, right) if name[0] == "x" else axis.placed(bottom, top)
        for name, axis in axes.items()
    }
    parts = [part for name, axis in axes.items() for part in _axis(name, axis, axes, bottom)]
    for trace in sorted(traces, key=lambda trace: trace.get("type") != "bar"):
        parts += _trace(trace, axes[trace.get("xaxis", "x")], axes[trace.get("yaxis", "y")])
    paper = _Axis({}, 0, 1, left, right), _Axis({}, 0, 1, bottom, top)
    parts += [_annotation(each, axes, *paper) for each in layout.get("annotations", ())]
    svg = _tag(
        "svg",
        Markup().join(parts),
        viewBox=f"0 0 {width} {height}",
        role="img",
        aria_label=layout["meta"]["title"],
        font_size=_TYPE,
        fill=MUTED,
    )
    listed = [each for each in traces if "name" in each and each.get("showlegend", layout["showlegend"])]
    return Picture(svg, [(_symbol(trace), " ".join(_lines(trace["name"]))) for trace in listed])


def _stacked(traces: Sequence[Spec]) -> Iterator[Spec]:
    """Gives bars and stacked areas their `low` ends, and makes `y` their high ends."""
    reached: dict[tuple[object, ...], float] = {}
    for trace in traces:
        kind = trace.get("type", "scatter")
        if kind not in ("scatter", "bar") or trace.get("orientation") == "h":
            raise NotImplementedError(f"A static picture cannot hold this {kind} trace.")
        if kind == "bar" or "stackgroup" in trace:
            places = [(kind, trace.get("xaxis"), trace.get("yaxis"), x) for x in trace["x"]]
            low = [reached.get(place, 0.0) for place in places]
            trace = trace | {"low": low, "y": np.add(low, trace["y"]).tolist()}
            reached.update(zip(places, trace["y"], strict=True))
        yield trace


def _key(name: str) -> str:
    return f"{name[0]}axis{name[1:]}"


def _fitted(name: str, layout: Spec, traces: Sequence[Spec]) -> _Axis:
    """The axis with its own range, or one that holds its traces."""
    spec, way = layout[_key(name)], name[0]
    if "range" in spec:
        return _Axis(spec, *spec["range"])
    values = [value for trace in traces if trace.get(f"{way}axis", way) == name for value in trace[way]]
    if spec.get("type") == "log":
        values = [log10(value) for value in values]
    from_zero = spec.get("rangemode") in ("tozero", "nonnegative") and min(values, default=0) >= 0
    low, high = 0 if from_zero else min(values), max(values, default=0)
    padding = 0.06 * (high - low or abs(high) or 1)
    return _Axis(spec, *sorted((low - padding * (not from_zero), high + padding), reverse=_reversed(spec)))


def _reversed(axis: Spec) -> bool:
    return axis.get("autorange") == "reversed"


def _round_step(least: float) -> float:
    scale = 10.0 ** floor(log10(least))
    return next(step * scale for step in (1, 2, 5, 10) if step * scale >= least)


def _tick_texts(axis: Spec, values: Sequence[float]) -> list[str]:
    """Amounts share the largest one's unit, with as many figures as tell them apart."""
    if axis.get("tickformat", "").endswith("%"):
        return [percent(value) for value in values]
    largest = max(map(abs, values))
    unit, suffix = next(((unit, suffix) for least, unit, suffix in _UNITS if largest >= least), (1, ""))
    texts = (f"{value / unit:,.9g}{suffix if value else ''}".replace("-", "−") for value in values)
    return [axis.get("tickprefix", "") + text for text in texts]


def _widest(axis: _Axis) -> float:
    return _LETTER * max((len(line) for _, lines in axis.ticks for line in lines), default=0)


def _deepest(axis: _Axis) -> int:
    return max((len(lines) for _, lines in axis.ticks), default=0)


def _axis(name: str, axis: _Axis, axes: dict[str, _Axis], bottom: float) -> Iterator[Markup]:
    """Level axes are labelled under the whole plot, and upright ones to its left."""
    others = [each for key, each in axes.items() if key[0] != name[0]]
    middle = (axis.start + axis.end) / 2
    for value, lines in axis.ticks:
        at = axis.at(value)
        for other in others if axis.spec.get("showgrid", True) else ():
            ends = [(at, other.start), (at, other.end)]
            yield _line(ends if name[0] == "x" else [end[::-1] for end in ends], {"color": GRID, "width": 1})
        if name[0] == "x":
            yield _text(lines, at, bottom + _LINE + 2, "middle", class_="xtick")
        else:
            yield _text(lines, axes["x"].start - 6, at + 4, "end", class_="ytick")
    if name[0] == "x":
        yield _line([(axis.start, bottom), (axis.end, bottom)], {"color": RULE, "width": 1})
        yield _text(axis.title, middle, bottom + _LINE * (_deepest(axis) + 1) + 8, "middle")
    else:
        yield _text(axis.title, -middle, _LINE - 2, "middle", transform="rotate(-90)")


def _trace(trace: Spec, x: _Axis, y: _Axis) -> Iterator[Markup]:
    """What passes the top of the axis is cut off there, as where the richest scenarios are left out."""

    def placed(heights: Sequence[float]) -> list[tuple[float, float]]:
        return [(x.at(across), y.at(up)) for across, up in zip(trace["x"], heights, strict=True)]

    points, mode, shapes = placed(trace["y"]), trace.get("mode", ""), []
    if trace.get("type") == "bar":
        width = abs(x.at(trace.get("width", 0.8)) - x.at(0))
        shift = x.at(trace["offset"]) - x.at(0) if "offset" in trace else -width / 2
        for (across, high), (_, low) in zip(points, placed(trace["low"]), strict=True):
            if low - high > 0.05:
                size = {"width": width, "height": low - high}
                shapes.append(_tag("rect", x=across + shift, y=high, **size, fill=trace["marker"]["color"]))
    if "fillcolor" in trace:
        floor_ = placed(trace["low"])[::-1] if "low" in trace else []
        shapes.append(_tag("polygon", points=_joined(points + floor_), fill=trace["fillcolor"]))
    if "lines" in mode:
        shapes.append(_line(points, trace["line"]))
    # A nested picture clips what it holds, without the ids that a clip path would need.
    size = {"x": x.start - 2, "y": y.end - 2, "width": x.end - x.start + 4, "height": y.start - y.end + 4}
    view = " ".join(f"{value:.1f}" for value in size.values())
    name = " ".join(_lines(trace.get("name", "")))
    yield _tag("svg", Markup().join(shapes), **size, viewBox=view, data_name=name)
    if "markers" in mode:
        yield from (_marker(trace["marker"], *point) for point in points)


def _annotation(note: Spec, axes: dict[str, _Axis], across: _Axis, up: _Axis) -> Markup:
    x, y = axes.get(note["xref"], across), axes.get(note["yref"], up)
    if note["yref"] == "y domain":
        y = _Axis({}, 0, 1, axes["y"].start, axes["y"].end)
    anchor = {"left": "start", "right": "end"}.get(note.get("xanchor", ""), "middle")
    drop = {"top": _TYPE, "bottom": -3}.get(note.get("yanchor", ""), 4) - note.get("yshift", 0)
    look = {"fill": note.get("font", {}).get("color", MUTED), "font_weight": 600 * ("<b>" in note["text"])}
    return _text(_lines(note["text"]), x.at(note["x"]), y.at(note["y"]) + drop, anchor, **look)


def _symbol(trace: Spec) -> Markup:
    parts, mode = [], trace.get("mode", "")
    if fill := trace["marker"]["color"] if trace.get("type") == "bar" else trace.get("fillcolor"):
        parts.append(_tag("rect", x=2, y=2, width=20, height=10, fill=fill))
    elif "lines" in mode:
        parts.append(_line([(0, 7), (24, 7)], trace["line"]))
    if "markers" in mode:
        parts.append(_marker(trace["marker"] | {"size": min(trace["marker"]["size"], 10)}, 12, 7))
    return _tag("svg", Markup().join(parts), width=24, height=14, aria_hidden="true")


def _line(points: Sequence[tuple[float, float]], line: Spec) -> Markup:
    look = {"stroke": line["color"], "stroke_width": line["width"], "stroke_linejoin": "round"}
    dashes = _DASHES[line.get("dash", "solid")]
    return _tag("polyline", points=_joined(points), fill="none", stroke_dasharray=dashes, **look)


def _marker(marker: Spec, x: float, y: float) -> Markup:
    edge, radius = marker.get("line", {}), marker["size"] / 2
    look = {"fill": marker["color"], "stroke": edge.get("color"), "stroke_width": edge.get("width")}
    if "symbol" not in marker:
        return _tag("circle", cx=x, cy=y, r=radius, **look)
    corners = (map(float, corner.split(",")) for corner in _OUTLINES[marker["symbol"]].split())
    return _tag("polygon", points=_joined([(x + radius * a, y + radius * b) for a, b in corners]), **look)


def _text(lines: Sequence[str], x: float, y: float, anchor: str, **look: object) -> Markup:
    return Markup().join(
        _tag("text", escape(line), x=x, y=y + _LINE * number, text_anchor=anchor, **look)
        for number, line in enumerate(lines)
    )


def _lines(text: str) -> list[str]:
    """Plotly's text as plain lines. A user's own brackets are entities in it, so only our tags go."""
    return [html.unescape(re.sub("<[^>]*>", "", line)) for line in text.split("<br>") if line]


def _joined(points: Sequence[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _tag(name: str, content: Markup | str = "", /, **attributes: object) -> Markup:
    """Attributes that are empty or 0 are left out, which is SVG's own default for a place or a size."""
    shown = Markup().join(
        Markup(' {}="{}"').format(
            key.rstrip("_").replace("_", "-"), round(value, 1) if isinstance(value, float) else value
        )
        for key, value in attributes.items()
        if value
    )
    return Markup("<{0}{1}>{2}</{0}>").format(name, shown, content)
