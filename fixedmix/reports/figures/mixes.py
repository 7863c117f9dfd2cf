"""What each point of a frontier holds, stacked to 100% (the paper's Figure 2)."""

from collections.abc import Mapping, Sequence
from math import ceil

from ...objectives import objective_of
from ...plan import Mix
from ...results import TAX_MODES, Frontiers, TaxMode
from ..descriptions import SIDE_NAMES, assumptions_of
from .axes import RiskKey, risk_measure, risk_order, timeline
from .frontier import dominated_points, point_summary, with_progress
from .style import (
    INK,
    WARNING,
    Spec,
    as_figure,
    asset_colours,
    axis,
    chart,
    escaped,
    note,
    percent_axis,
    wrapped_names,
)

_TICKS = 5
_WITH = {"tax": "with tax and costs", "no_tax": "with no tax or costs"}


def mix_spec(
    frontiers: Frontiers,
    side: TaxMode,
    selected: int | None = None,
    *,
    risk: RiskKey | None = None,
    colours: Mapping[str, str] | None = None,
    technical: bool = False,
) -> Spec:
    """A bar for each point, lowest risk first, and a trace for each asset, with customdata [side, index].

    Under a glide, a second row holds the mixes at its end.
    """
    layout = _layout(frontiers, top=1)
    layout["xaxis"] = with_progress(_point_axis(frontiers, side, risk), frontiers)
    layout["annotations"] = _crosses(frontiers, side, "x")
    order = risk_order(frontiers.side(side))
    if selected in order:
        layout["shapes"] = [_frame(order.index(selected))]
    return chart(
        _bars(frontiers, side, colours, technical),
        layout,
        title=f"The best mix at each {_level(frontiers)}, {_WITH[side]}",
        assumptions=_assumptions(frontiers),
        filename=f"mix-{side.replace('_', '-')}",
    )


def mixes_spec(
    frontiers: Frontiers, *, risk: RiskKey | None = None, colours: Mapping[str, str] | None = None
) -> Spec:
    """Both frontiers' mixes side by side."""
    taxed = [bar | {"xaxis": "x2", "showlegend": False} for bar in _bars(frontiers, "tax", colours)]
    heading = {"xanchor": "left", "yanchor": "top", "font": {"color": INK}}
    layout = _layout(frontiers, top=0.9) | {
        "xaxis": _point_axis(frontiers, "no_tax", risk) | {"domain": [0, 0.46]},
        "xaxis2": _point_axis(frontiers, "tax", risk) | {"domain": [0.54, 1]},
        "annotations": [
            note(f"<b>{SIDE_NAMES['no_tax']}</b>", 0, 1, **heading),
            note(f"<b>{SIDE_NAMES['tax']}</b>", 0.54, 1, **heading),
            *_crosses(frontiers, "no_tax", "x"),
            *_crosses(frontiers, "tax", "x2"),
        ],
    }
    return chart(
        _bars(frontiers, "no_tax", colours) + taxed,
        layout,
        title=f"The best mix at each {_level(frontiers)}, without and with tax",
        assumptions=_assumptions(frontiers),
        filename="mixes",
    )


mix_figure, mixes_figure = as_figure(mix_spec), as_figure(mixes_spec)


def legend_names(assets: Sequence[str]) -> list[str]:
    """On two lines where there is room, and cut no further than keeps them all different."""
    width, lines = (20, 2) if len(assets) <= 12 else (28, 1)
    longest = max(map(len, assets), default=0)
    while len(set(labels := wrapped_names(assets, width, lines))) < len(assets) and width < longest:
        width += 4
    return labels


def asset_legend(labels: Sequence[str], least: int = 0) -> Spec:
    """Layout for a legend beside a stack, and in meta["height"] the pixels that it needs not to scroll."""
    legend = {
        "orientation": "v",
        "x": 1.01,
        "y": 1,
        "traceorder": "reversed",
        "font": {"size": 11},
        # Hiding an asset would leave a stack that misleads.
        "itemclick": False,
        "itemdoubleclick": False,
    }
    height = 90 + sum(20 + 26 * label.count("<br>") for label in labels)
    return {"legend": legend, "meta": {"height": max(height, least)}}


def _labels(frontiers: Frontiers) -> dict[str, str]:
    """Of the assets held on either side, so that the two charts have the same legend and line up."""
    mixes = [mix for point in frontiers.tax + frontiers.no_tax for mix in (point.mix, point.end_mix or {})]
    held = [asset for asset in frontiers.assets if any(mix.get(asset) for mix in mixes)]
    return dict(zip(held, legend_names(held), strict=True))


def _bars(
    frontiers: Frontiers, side: TaxMode, colours: Mapping[str, str] | None, technical: bool = False
) -> list[Spec]:
    colours, labels = asset_colours(frontiers.assets) | dict(colours or {}), _labels(frontiers)
    order = risk_order(frontiers.side(side))
    points = [frontiers.side(side)[index] for index in order]
    shared = {
        "type": "bar",
        "x": list(range(len(points))),
        "customdata": [[side, index] for index in order],
        "hovertext": ["<br>".join(point_summary(point, frontiers, technical)) for point in points],
    }
    edge = {"color": "white", "width": 0.5 if len(points) <= 60 else 0}

    def row(mixes: Sequence[Mix], when: str = "") -> list[Spec]:
        return [
            {
                "name": labels.get(asset, escaped(asset)),
                "showlegend": asset in labels,
                "y": [mix.get(asset, 0.0) for mix in mixes],
                "marker": {"color": colours[asset], "line": edge},
                "hovertemplate": f"<b>{escaped(asset)} %{{y:.2~%}}</b>{when}"
                "<br>%{hovertext}<extra></extra>",
                **shared,
            }
            for asset in frontiers.assets
        ]

    bars = row([point.mix for point in points])
    if frontiers.plan.glide:
        ends = row([point.end_mix or point.mix for point in points], " at the end of the glide path")
        bars += [bar | {"yaxis": "y2", "showlegend": False} for bar in ends]
    return bars


def _layout(frontiers: Frontiers, top: float) -> Spec:
    """`top` is the share of the height that the bars may take."""
    plan = frontiers.plan
    layout: Spec = {"barmode": "stack", "margin": {"l": 8, "r": 8, "t": 16, "b": 8}, "bargap": 0}
    layout |= asset_legend(list(_labels(frontiers).values()), 330 if plan.glide else 0)

    def shares(title: str, low: float, high: float, step: float) -> Spec:
        return percent_axis(title, range=[0, 1], dtick=step, fixedrange=True, domain=[low * top, high * top])

    if not plan.glide:
        return layout | {"yaxis": shares("Allocation", 0, 1, 0.25)}
    start, end = "At first", timeline(plan).date(plan.glide.to_year or frontiers.years)
    if plan.rules.glides_by_funding:
        start, end = "When behind", "When ahead"
    return layout | {"yaxis": shares(start, 0.54, 1, 0.5), "yaxis2": shares(end, 0, 0.46, 0.5)}


def _point_axis(frontiers: Frontiers, side: TaxMode, risk: RiskKey | None) -> Spec:
    plan = frontiers.plan
    measure, points = risk_measure(plan, risk), frontiers.side(side)
    order = risk_order(points)
    step = ceil(len(order) / _TICKS) or 1
    ticks = list(range((len(order) - 1) % step // 2, len(order), step))
    return axis(
        f"{measure.short_name} ({measure.unit})<br>Lower → higher risk",
        tickvals=ticks,
        ticktext=[measure.shown(points[order[tick]], plan) for tick in ticks],
        autotickangles=[0, -90],
        ticks="outside",
        ticklen=3,
        showgrid=False,
        fixedrange=True,
        range=[-0.6, max(len(order), 1) - 0.4],
        anchor="y2" if plan.glide else "y",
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


def _crosses(frontiers: Frontiers, side: TaxMode, x_axis: str) -> list[Spec]:
    flags = dominated_points(frontiers, side)
    style = {"text": "×", "yshift": 7, "showarrow": False, "font": {"color": WARNING, "weight": 700}}
    return [
        {"xref": x_axis, "x": position, "y": 1, "yref": "y domain", "yanchor": "middle", **style}
        for position, index in enumerate(risk_order(frontiers.side(side)))
        if flags[index]
    ]


def _level(frontiers: Frontiers) -> str:
    return objective_of(frontiers.plan).sweep.label


def _assumptions(frontiers: Frontiers) -> str:
    marked = any(any(dominated_points(frontiers, side)) for side in TAX_MODES)
    key = "× marks a dominated mix: another has more wealth and is less likely to run out. " if marked else ""
    return key + assumptions_of(frontiers)
