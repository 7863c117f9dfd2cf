"""The strip above the results: the slider, and the line that says which mix is selected and why.

Find a mix: the best one that meets a figure which the planner names.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update, set_props

from fixedmix.errors import InputError
from fixedmix.frontier import best_mix
from fixedmix.plan import Choice, choice_to_dict
from fixedmix.reports.proposal import BEST
from fixedmix.results import TaxMode

from .. import job_bar
from ..ids import MONEY_BASIS_ID, Id
from ..jobs import Job
from ..notices import errors_in, tell
from ..plan_form.controls import sends
from ..plan_form.fields import MONEY, MONEY_BASIS, PERCENT, Field
from ..state import ChoiceField, JobRequest, Model, ResultView, Selection, ViewState, validated, view_stores
from ..storage import Workspace
from ..widgets import Props, button, hint, labelled, message, options, select
from .selection import resolve_selection

PROPOSE = "propose"
"""The Store that a button writes a `Proposed` to."""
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
        thumbLabel="Level of risk",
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
            html.Div([html.Span("Lower risk"), slider, html.Span("Higher risk")], className="range"),
            html.Div([_find_mix(), side, money], className="tools"),
            html.Div(line, className="choice"),
            *(dcc.Store(id=id) for id in (Id.SELECTED, Id.SELECTION_NEEDED, Id.LABELS, PROPOSE)),
        ],
        id="selector",
        className="selector",
    )


def register(app: Dash) -> None:
    _register_find_mix(app)
    _register_propose(app)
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
        Input(Id.TABS, "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(Id.SELECTED, "data"),
        inputs={"asked": Input(Id.SELECTION_NEEDED, "data"), "view": view_stores()},
        prevent_initial_call=True,
    )
    @validated
    def resolve(asked: float, view: ViewState) -> Any:
        """For a result that came without its selection: one opened, cut short, or overtaken by a click."""
        try:
            return resolve_selection(ResultView.unresolved(view))
        except InputError as error:
            tell(str(error), "error")
            return no_update


class Proposed(Model):
    label: str = ""
    mix: ChoiceField | None = None
    """Without one, it is the selected point itself."""


def propose_button(label: str = "", mix: Choice | None = None, **props: Any) -> html.Button:
    props |= sends(PROPOSE, label=label, mix=mix and choice_to_dict(mix))
    return html.Button("Propose", className="push", **props)


def _register_propose(app: Dash) -> None:
    @app.callback(
        Output(Id.SELECTED, "data", allow_duplicate=True),
        inputs={"proposed": Input(PROPOSE, "data"), "view": view_stores()},
        prevent_initial_call=True,
    )
    @errors_in()
    @validated
    def propose(proposed: Proposed, view: ViewState) -> Selection:
        result = ResultView.needed(view)
        own = result.selection.but(recommends=False)
        if proposed.mix:
            points = result.frontiers.tax
            index = next((at for at, each in enumerate(points) if each.strategy == proposed.mix), None)
            # The search's best is found again after an edit, where any other mix is kept as it is.
            label = "" if proposed.label == BEST else proposed.label
            own = own.but(side="tax", index=index, mix=proposed.mix if index is None else None, label=label)
        selection = resolve_selection(replace(result, selection=own))
        set_props(Id.TABS, {"value": "advice"})
        return selection


_QUESTIONS = {
    "max_volatility": Field("", "a yearly volatility of at most", PERCENT, "10"),
    "max_fall": Field("", "a maximum drawdown of at most", PERCENT, "25"),
    "min_chance": Field("", "a probability of success of at least", PERCENT, "90"),
    "max_risk": Field("", "a standard deviation of at most", MONEY, "500k"),
    "min_mean": Field("", "expected wealth of at least", MONEY, "2m"),
}
_MEANINGS = {
    "max_volatility": "Finds the one with the most expected wealth. A balanced portfolio has about 10%.",
    "max_fall": "Finds the one with the most expected wealth. One scenario in twenty falls further.",
    "min_chance": "Finds the one with the most expected wealth, at the planned spending.",
    "max_risk": "Finds the one with the most expected wealth. The standard deviation is of final wealth.",
    "min_mean": "Finds the mix whose final wealth is least spread.",
}


class MixRequest(JobRequest):
    side: TaxMode
    question: dict[str, float]
    """One of the keywords of `best_mix`."""


@validated
def _answer(workspace: Workspace, request: MixRequest) -> Iterator[tuple[float, Selection]]:
    question: dict[str, Any] = request.question
    point = best_mix(*request.inputs(workspace), side=request.side, **question)
    yield 1.0, Selection(result=request.result, side=request.side, mix=point.strategy)


ASK = Job("ask", _answer, "ask-cancel")


def _find_mix() -> dmc.Popover:
    inside = {"withinPortal": False}
    labels, first = {key: field.label for key, field in _QUESTIONS.items()}, next(iter(_QUESTIONS))
    fields = [
        select("ask-kind", labels, first, label="The best mix with", comboboxProps=inside),
        dmc.TextInput(id="ask-amount", label="Figure", size="xs", **_prompt(first)),
    ]
    body = [
        html.Div(fields, className="fields question"),
        hint(_MEANINGS[first], id="ask-meaning"),
        html.Div(id="ask-fault"),
        job_bar.layout(ASK, "Find"),
    ]
    return dmc.Popover(
        [dmc.PopoverTarget(button("Find a mix…", "ask-open", size="xs")), dmc.PopoverDropdown(body)],
        width="min(380px, 94vw)",
        shadow="md",
        trapFocus=True,
    )


def _prompt(kind: str) -> Props:
    field = _QUESTIONS[kind]
    return {"placeholder": f"such as {field.blank}", "rightSection": "%" if field.codec is PERCENT else ""}


def _register_find_mix(app: Dash) -> None:
    job_bar.register(app, ASK)
    app.clientside_callback(
        ClientsideFunction("results", "takeAnswer"),
        Input(ASK.status_id, "data"),
        State(Id.SELECTED, "data"),
        prevent_initial_call=True,
    )

    @app.callback(Output("ask-meaning", "children"), Input("ask-kind", "value"), prevent_initial_call=True)
    def explain(kind: str) -> str:
        set_props("ask-amount", _prompt(kind) | {"value": ""})
        return _MEANINGS[kind]

    @app.callback(
        Output(ASK.request_id, "data"),
        inputs={
            "asked": (Input(ASK.name, "n_clicks"), Input("ask-amount", "n_submit")),
            "kind": State("ask-kind", "value"),
            "amount": State("ask-amount", "value"),
            "view": view_stores(),
        },
        prevent_initial_call=True,
    )
    @errors_in("ask-fault")
    @validated
    def ask(asked: Any, kind: str, amount: str | None, view: ViewState) -> MixRequest:
        if not (amount or "").strip():
            raise InputError("Give a figure.")
        result = ResultView.needed(view)
        return result.request(
            MixRequest, side=result.side, question={kind: _QUESTIONS[kind].codec.read(amount)}
        )
