"""What each point of a frontier holds, stacked to 100% (the paper's Figure 2)."""

from collections.abc import Mapping

import plotly.graph_objects as go

from ...advice import worse_off
from ...results import SIDES, Frontiers, Side
from ..words import SIDE_NAMES, assumptions_of
from .frontier import point_summary, progress_notes
from .risks import RiskKey, cautious_to_bold, risk_measure
from .style import INK, WARNING, Spec, asset_colours, axis, figure, note, percent_axis, plain, short_names

_TICKS = 5
_WITH = {"tax": "with tax and costs", "no_tax": "with no tax or costs"}


def mix_figure(
    frontiers: Frontiers,
    side: Side,
    selected: int | None = None,
    *,
    risk: RiskKey | None = None,
    colours: Mapping[str, str] | None = None,
) -> go.Figure:
    """A bar for each point, cautious to bold, and a trace for each asset, with customdata [side, index]."""
    layout: Spec = _layout(frontiers) | {"xaxis": _point_axis(frontiers, side, risk)}
    layout["annotations"] = progress_notes(frontiers) + _crosses(frontiers, side, "x")
    order = cautious_to_bold(frontiers.side(side))
    if selected in order:
        layout["shapes"] = [_frame(order.index(selected))]
    return figure(
        _bars(frontiers, side, colours),
        layout,
        title=f"The best mix at each level of risk, {_WITH[side]}",
        assumptions=_assumptions(frontiers),
        filename=f"mix-{side.replace('_', '-')}",
    )


def mixes_figure(
    frontiers: Frontiers, *, risk: RiskKey | None = None, colours: Mapping[str, str] | None = None
) -> go.Figure:
    """Both frontiers' mixes side by side."""
    taxed = [bar | {"xaxis": "x2", "showlegend": False} for bar in _bars(frontiers, "tax", colours)]
    layout: Spec = _layout(frontiers) | {
        "xaxis": _point_axis(frontiers, "no_tax", risk) | {"domain": [0, 0.48]},
        "xaxis2": _point_axis(frontiers, "tax", risk) | {"domain": [0.52, 1], "anchor": "y"},
        "annotations": [
            note(f"<b>{SIDE_NAMES['no_tax']}</b>", 0, 1, xanchor="left", yanchor="top", font={"color": INK}),
            note(f"<b>{SIDE_NAMES['tax']}</b>", 0.52, 1, xanchor="left", yanchor="top", font={"color": INK}),
            *_crosses(frontiers, "no_tax", "x"),
            *_crosses(frontiers, "tax", "x2"),
        ],
    }
    layout["yaxis"] |= {"domain": [0, 0.9]}
    return figure(
        _bars(frontiers, "no_tax", colours) + taxed,
        layout,
        title="The best mix at each level of risk, without and with tax",
        assumptions=_assumptions(frontiers),
        filename="mixes",
    )


def _bars(frontiers: Frontiers, side: Side, colours: Mapping[str, str] | None) -> list[Spec]:
    colours = asset_colours(frontiers.assets) | dict(colours or {})
    order = cautious_to_bold(frontiers.side(side))
    points = [frontiers.side(side)[index] for index in order]
    # Held on either side, so that the two charts have the same legend and line up.
    held = {
        asset
        for each in SIDES
        for point in frontiers.side(each)
        for asset, share in point.mix.items()
        if share
    }
    shared = {
        "type": "bar",
        "x": list(range(len(points))),
        "customdata": [[side, index] for index in order],
        "hovertext": ["<br>".join(point_summary(point, frontiers.plan)) for point in points],
    }
    return [
        {
            "name": label,
            "showlegend": asset in held,
            "y": [point.mix[asset] for point in points],
            "marker": {
                "color": colours[asset],
                "line": {"color": "white", "width": 0.5 if len(points) <= 60 else 0},
            },
            "hovertemplate": f"<b>{plain(asset)} %{{y:.2~%}}</b><br>%{{hovertext}}<extra></extra>",
            **shared,
        }
        for asset, label in zip(frontiers.assets, short_names(frontiers.assets), strict=True)
    ]


def _layout(frontiers: Frontiers) -> Spec:
    return {
        "barmode": "stack",
        "margin": {"l": 8, "r": 8, "t": 16, "b": 8},
        "bargap": 0,
        "yaxis": percent_axis("Share of the mix", range=[0, 1], dtick=0.25, fixedrange=True),
        "legend": {
            "orientation": "v",
            "x": 1.01,
            "y": 1,
            "traceorder": "reversed",
            "font": {"size": 11},
            # Hiding an asset would leave a stack that misleads.
            "itemclick": False,
            "itemdoubleclick": False,
        },
    }


def _point_axis(frontiers: Frontiers, side: Side, risk: RiskKey | None) -> Spec:
    measure, points = risk_measure(frontiers.plan, risk), frontiers.side(side)
    order = cautious_to_bold(points)
    ticks = sorted({round(step * (len(order) - 1) / (_TICKS - 1)) for step in range(_TICKS)}) if order else []
    return axis(
        f"Cautious → bold<br>{measure.short_name} ({measure.unit})",
        tickvals=ticks,
        ticktext=[measure.shown(points[order[tick]]) for tick in ticks],
        tickangle=0,
        ticks="outside",
        ticklen=3,
        showgrid=False,
        fixedrange=True,
        range=[-0.6, max(len(order), 1) - 0.4],
    )


def _frame(position: int) -> Spec:
    return {
        "type": "rect",
        "yref": "paper",
        "x0": position - 0.5,
        "x1": position + 0.5,
        "y0": 0,
        "y1": 1,
        "line": {"color": INK, "width": 2},
    }


def _crosses(frontiers: Frontiers, side: Side, x_axis: str) -> list[Spec]:
    points = frontiers.side(side)
    flags = worse_off(points)
    style = {"text": "×", "yshift": 7, "showarrow": False, "font": {"color": WARNING, "weight": 700}}
    return [
        {"xref": x_axis, "x": position, "y": 1, "yref": "y domain", "yanchor": "middle", **style}
        for position, index in enumerate(cautious_to_bold(points))
        if flags[index]
    ]


def _assumptions(frontiers: Frontiers) -> str:
    marked = any(any(worse_off(frontiers.side(side))) for side in SIDES)
    key = "× marks a mix that is poorer and likelier to run out than another. " if marked else ""
    return key + assumptions_of(frontiers)
