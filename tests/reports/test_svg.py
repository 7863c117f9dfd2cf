from xml.etree import ElementTree

import numpy as np
import pytest

from fixedmix.reports.figures.style import axis, chart, escaped
from fixedmix.reports.figures.svg import picture

LINE = {"mode": "lines", "line": {"color": "black", "width": 1}}


def drawn(traces, **layout):
    spec = chart(traces, {"xaxis": axis(), "yaxis": axis()} | layout, title="", assumptions="", filename="")
    result = picture(spec, 600, 300)
    return ElementTree.fromstring(result.svg), [name for _, name in result.legend]


def tick_places(svg, way):
    """By label. An upright axis's label is set a little below its line."""
    ticks = svg.findall(f"text[@class='{way}tick']")
    return {tick.text: float(tick.get(way)) - 4 * (way == "y") for tick in ticks}


def corners(shape):
    return np.array([pair.split(",") for pair in shape.get("points").split()], dtype=float)


@pytest.mark.parametrize(
    "scale", [{}, {"autorange": "reversed"}, {"type": "log", "tickvals": [20, 40], "ticktext": ["20", "40"]}]
)
def test_a_point_stands_at_the_ticks_of_its_values(scale):
    svg, _ = drawn([LINE | {"name": "a", "x": [20, 40, 90], "y": [2e6, 1e6, 4e6]}], xaxis=axis(**scale))
    across, up = tick_places(svg, "x"), tick_places(svg, "y")
    expected = [[across["20"], up["2M"]], [across["40"], up["1M"]]]
    np.testing.assert_allclose(corners(svg.find("svg[@data-name='a']/polyline"))[:2], expected, atol=0.11)
    assert (across["20"] > across["40"]) == ("autorange" in scale)
    assert up["2M"] < up["1M"]


def test_bars_and_areas_stack():
    bar = {"type": "bar", "x": [1, 2], "marker": {"color": "red"}}
    area = LINE | {"x": [1, 2], "stackgroup": "all", "fillcolor": "red"}
    traces = [
        kind | {"name": f"{name} {top}", "y": [top, 0]}
        for name, kind in (("bar", bar), ("area", area))
        for top in (10, 20)
    ]
    svg, _ = drawn(traces, yaxis=axis(rangemode="tozero"))
    up, upper = tick_places(svg, "y"), svg.find("svg[@data-name='bar 20']/rect")
    assert float(upper.get("y")) == pytest.approx(up["30"], abs=0.11)
    assert float(upper.get("height")) == pytest.approx(up["10"] - up["30"], abs=0.21)
    outline = corners(svg.find("svg[@data-name='area 20']/polygon"))
    assert outline[[0, -1], 1] == pytest.approx([up["30"], up["10"]], abs=0.11)


def test_the_ticks_of_a_narrow_range_differ():
    svg, _ = drawn([LINE | {"x": [0, 1], "y": [100_100, 100_900]}], yaxis=axis(tickprefix="$"))
    assert list(tick_places(svg, "y")) == ["$100.2k", "$100.4k", "$100.6k", "$100.8k"]


def test_a_name_stays_text():
    name = '"><b>x</b>&amp; 5% $'
    svg, legend = drawn([LINE | {"name": escaped(name), "x": [0, 1], "y": [0, 1]}], xaxis=axis(escaped(name)))
    assert legend == [name]
    assert name in [text.text for text in svg.findall("text")]


def test_a_trace_that_it_cannot_draw_is_not_left_out_in_silence():
    with pytest.raises(NotImplementedError):
        drawn([{"type": "heatmap", "x": [0], "y": [0]}])
