"""The strip above the results: the slider, and the line that says which mix is selected and why."""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update

from fixedmix.errors import InputError

from . import finding
from .choosing import settled
from .ids import MONEY_BASIS_ID, Id
from .notices import tell
from .settings.fields import MONEY_BASIS
from .state import Data, ResultView, shown
from .widgets import labelled, message, options, select

_STALE = "These results are for earlier inputs. Press Solve to bring them up to date."
_CLICKABLE = (Id.FRONTIER, Id.MIX_TAX, Id.MIX_NO_TAX, Id.RUN_OUT)


def layout() -> html.Div:
    slider = dmc.Slider(
        id="slider",
        min=0,
        max=1,
        step=1,
        value=0,
        label=None,
        thumbLabel="Cautious to bold",
        updatemode="drag",
    )
    side = dmc.SegmentedControl(
        id="side",
        data=options({"tax": "With tax", "no_tax": "No tax"}),
        value="tax",
        size="xs",
        **labelled("Frontier to choose from"),
    )
    money = select(MONEY_BASIS_ID, MONEY_BASIS.choices or {}, "future", w=128, **labelled(MONEY_BASIS.label))
    back = html.Button("Go to the suggested mix", id="suggested", hidden=True)
    stale = html.Div(message(_STALE, "warning"), id="stale", hidden=True)
    line = [
        html.Div(id="readout", role="status"),
        html.Div([html.P([html.Span(id="why"), back]), stale], className="reason"),
    ]
    return html.Div(
        [
            html.Div([html.Span("Cautious"), slider, html.Span("Bold")], className="range"),
            html.Div([finding.layout(), side, money], className="tools"),
            html.Div(line, className="choice"),
            *(dcc.Store(id=id) for id in (Id.SELECTED, Id.UNSETTLED, Id.PARTICULARS)),
        ],
        id="selector",
        className="selector",
    )


def register(app: Dash) -> None:
    finding.register(app)
    app.clientside_callback(
        ClientsideFunction("results", "pick"),
        Input("slider", "value"),
        Input("side", "value"),
        Input("suggested", "n_clicks"),
        *(Input(chart, "clickData") for chart in _CLICKABLE),
        State(Id.RESULT, "data"),
        State(Id.SELECTED, "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("results", "showSelection"),
        Input(Id.RESULT, "data"),
        Input(Id.SELECTED, "data"),
        State(Id.TABS, "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(Id.SELECTED, "data"),
        inputs={"asked": Input(Id.UNSETTLED, "data"), "view": shown()},
        prevent_initial_call=True,
    )
    def settle(asked: float, view: Data) -> Any:
        """For a result that came without its selection: one opened, cut short, or overtaken by a click."""
        try:
            return settled(ResultView.unsettled(view)).to_dict()
        except InputError as error:
            tell(str(error), "error")
            return no_update
