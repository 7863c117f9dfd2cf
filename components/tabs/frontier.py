"""The Frontier tab: both frontiers, the selected mix, and the mixes along each frontier."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import Dash, Output, State, html, no_update, set_props

from fixedmix.objectives import measure
from fixedmix.plan import Plan
from fixedmix.reports import frontier_figure, mix_figure, risk_measures, run_out_figure
from fixedmix.reports.figures.risks import risk_measure
from fixedmix.results import SIDES, Frontiers

from ..charts import BLANK, Chart
from ..ids import Id
from ..state import Data, Shown, is_empty, shown_on
from ..widgets import labelled, options, select
from . import selected_mix

CHART_PART = "frontier-chart"
"""Drawn apart from the rest of the tab, as it also stands under the advice."""
FRONTIER = Chart(Id.FRONTIER, "Frontiers", 362)
MIXES = Chart(Id.MIX_TAX, "Mixes, with tax", 256), Chart(Id.MIX_NO_TAX, "Mixes, no tax", 256)
RUN_OUT = Chart(Id.RUN_OUT, "Chance of running out, at every point", 240)
_USUAL = "usual"


def layout() -> list[Any]:
    tools = [
        dmc.Switch(id=Id.ZOOM, label="Cautious end", checked=False, size="xs"),
        select(Id.RISK, {_USUAL: "Standard deviation"}, _USUAL, w=164, **labelled("Measure of risk")),
    ]
    return [
        html.Div([FRONTIER.card(tools=tools), selected_mix.layout()], className="with-aside"),
        html.Div([chart.card() for chart in reversed(MIXES)], className="halves"),
        RUN_OUT.card(hidden=True),
    ]


def so_far(frontiers: Frontiers, colours: Mapping[str, str], risk: str | None) -> dict[str, Data]:
    """The props of the charts that follow a solve, by their ids."""
    key = _risk(frontiers.plan, risk)
    mixes = [mix_figure(frontiers, side, risk=key, colours=colours) for side in SIDES]
    return _by_id([frontier_figure(frontiers, risk=key), *mixes])


def figures(view: Shown) -> dict[str, Data]:
    """As `so_far`, for a finished result with its selection."""
    return _by_id([_frontier(view), *_mixes(view)])


def _by_id(drawn: list[go.Figure]) -> dict[str, Data]:
    return {chart.id: chart.props(figure) for chart, figure in zip((FRONTIER, *MIXES), drawn, strict=True)}


def _risk(plan: Plan, asked: Any) -> Any:
    return asked if asked in risk_measures(plan) else None


def _frontier(view: Shown) -> go.Figure:
    problem = view.problem
    return frontier_figure(
        view.frontiers,
        risk=_risk(view.plan, view.risk),
        zoom=view.zoom,
        selected=view.point,
        markers={label: measure(problem, "tax", choice) for label, choice in view.pinned().items()},
        taxed_no_tax=[measure(problem, "tax", point.mix) for point in view.frontiers.no_tax],
    )


def _mixes(view: Shown) -> list[go.Figure]:
    risk = _risk(view.plan, view.risk)
    return [
        mix_figure(
            view.frontiers, side, view.index if view.side == side else None, risk=risk, colours=view.colours
        )
        for side in SIDES
    ]


def _risks(plan: Plan) -> list[Data]:
    usual = risk_measure(plan, None).short_name
    return options(
        {_USUAL: usual} | {k: r.short_name for k, r in risk_measures(plan).items() if r.short_name != usual}
    )


def register(app: Dash) -> None:
    for chart in (FRONTIER, *MIXES, RUN_OUT):
        chart.register(app)

    @app.callback(
        [FRONTIER.figure, Output(Id.RISK, "data")],
        inputs={"view": shown_on(CHART_PART), "offered": State(Id.RISK, "data")},
        prevent_initial_call=True,
    )
    def draw_frontier(view: Data, offered: list[Data]) -> Any:
        if (result := Shown.of(view)) is None:
            return [BLANK if is_empty(view) else no_update, no_update]
        risks = _risks(result.plan)
        if result.risk not in [risk["value"] for risk in risks]:
            set_props(Id.RISK, {"value": _USUAL})
        return [no_update if view["drawn"] else _frontier(result), no_update if risks == offered else risks]

    @app.callback(
        output={
            "mixes": [[chart.figure, Output(chart.id, "style")] for chart in MIXES],
            "run_out": RUN_OUT.outputs,
            "card": Output(selected_mix.BODY, "children"),
        },
        inputs={"view": shown_on("frontier")},
        prevent_initial_call=True,
    )
    def draw_rest(view: Data) -> Any:
        if (result := Shown.of(view)) is None:
            blank = {"mixes": [[BLANK, no_update]] * 2, "run_out": RUN_OUT.showing(None), "card": None}
            return blank if is_empty(view) else no_update
        mixes: list[Any] = [[no_update, no_update]] * 2
        if not view["drawn"]:
            mixes = [
                list(chart.props(each).values()) for chart, each in zip(MIXES, _mixes(result), strict=True)
            ]
        run_out = run_out_figure(result.frontiers, selected=result.point) if result.plan.withdraws else None
        return {"mixes": mixes, "run_out": RUN_OUT.showing(run_out), "card": selected_mix.describe(result)}
