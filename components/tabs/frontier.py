"""The Frontier tab: both frontiers, the selected mix, and the mixes along each frontier."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import Dash, Input, Output, State, html, no_update

from fixedmix.reports import frontier_figure, mix_figure, risk_measures, run_out_figure
from fixedmix.reports.figures.risks import risk_measure
from fixedmix.reports.words import withdraws
from fixedmix.results import SIDES, Frontiers, Point

from ..charts import BLANK, Chart
from ..ids import Id
from ..state import Data, Shown, is_empty, shown_on
from ..widgets import labelled, options, select
from . import selected_mix

FRONTIER = Chart(Id.FRONTIER, "Frontiers", 372)
MIXES = Chart(Id.MIX_TAX, "Mixes, with tax", 262), Chart(Id.MIX_NO_TAX, "Mixes, no tax", 262)
RUN_OUT = Chart(Id.RUN_OUT, "Chance of running out, at every point", 240)
STREAMED = (FRONTIER, *MIXES)
_OWN_RISK = "own"


def layout() -> list[Any]:
    tools = [
        dmc.Switch(id=Id.ZOOM, label="Zoom in on the cautious end", checked=False, size="xs"),
        select(Id.RISK, {_OWN_RISK: "Standard deviation"}, _OWN_RISK, w=176, **labelled("Measure of risk")),
    ]
    return [
        html.Div([FRONTIER.card(tools=tools), selected_mix.layout()], className="with-aside"),
        RUN_OUT.card(id="run-out-card", hidden=True),
        html.Div([chart.card() for chart in reversed(MIXES)], className="halves"),
    ]


def figures(
    frontiers: Frontiers,
    colours: Mapping[str, str],
    risk: Any = None,
    zoom: bool = False,
    view: Shown | None = None,
    markers: Mapping[str, Point] | None = None,
) -> list[go.Figure]:
    """The STREAMED charts. With a `view`, they show its selected mix and the no-tax mixes once taxed."""
    risk = risk if risk in risk_measures(frontiers.plan) else None
    more: Data = {"selected": view.point, "taxed_no_tax": _once_taxed(view)} if view else {}
    return [
        frontier_figure(frontiers, risk=risk, zoom=zoom, markers=markers or {}, **more),
        *(
            mix_figure(
                frontiers,
                side,
                view.index if view and view.side == side else None,
                risk=risk,
                colours=colours,
            )
            for side in SIDES
        ),
    ]


def _once_taxed(view: Shown) -> list[Point] | None:
    return view.taxed([point.mix for point in view.frontiers.no_tax]) or None


def register(app: Dash) -> None:
    selected_mix.register(app)
    for chart in (*STREAMED, RUN_OUT):
        chart.register(app)

    @app.callback(
        [chart.figure for chart in (*STREAMED, RUN_OUT)] + [Output("run-out-card", "hidden")],
        inputs={
            "view": shown_on("frontier"),
            "risk": Input(Id.RISK, "value"),
            "zoom": Input(Id.ZOOM, "checked"),
            "pinned": Input(Id.PINNED, "data"),
        },
        prevent_initial_call=True,
    )
    def draw(view: Data, risk: str, zoom: bool, pinned: Data | None) -> Any:
        if (result := Shown.of(view)) is None:
            return [BLANK] * 4 + [True] if is_empty(view) else no_update
        mixes = result.rivals(pinned)
        markers = dict(zip(mixes, result.taxed(list(mixes.values())), strict=True))
        drawn = figures(result.frontiers, result.colours, risk, zoom, result, markers)
        if not withdraws(result.plan):
            return [*drawn, BLANK, True]
        return [*drawn, run_out_figure(result.frontiers, selected=result.point), False]

    @app.callback(
        [Output(chart.id, "style") for chart in MIXES], Input(Id.RESULT, "data"), prevent_initial_call=True
    )
    def fit_legends(result: Data | None) -> list[Data]:
        solved = (result or {}).get("frontiers")
        points = [point for side in solved["frontiers"].values() for point in side] if solved else []
        held = {asset for point in points for asset, share in point["mix"].items() if share}
        return [{"height": min(max(90 + 20 * len(held), chart.height), 520)} for chart in MIXES]

    @app.callback(
        Output(Id.RISK, "data"),
        Output(Id.RISK, "value"),
        Input(Id.RESULT, "data"),
        State(Id.RISK, "value"),
        prevent_initial_call=True,
    )
    def offer_risks(result: Data | None, risk: str) -> Any:
        if not result or not result["frontiers"]:
            return no_update
        plan = Frontiers.from_dict(result["frontiers"]).plan
        own = risk_measure(plan, None).short_name
        names = {key: risk.short_name for key, risk in risk_measures(plan).items()}
        choices = {_OWN_RISK: own} | {key: name for key, name in names.items() if name != own}
        return options(choices), no_update if risk in choices else _OWN_RISK
