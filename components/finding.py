"""Find a mix: the best one that meets a figure which the planner names."""

from collections.abc import Iterator
from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, State, html

from fixedmix.errors import InputError
from fixedmix.frontier import best_mix
from fixedmix.plan import choice_to_dict

from . import job_bar
from .hosting import Job, Visitor
from .ids import Id
from .notices import errors_in
from .settings.codecs import MONEY
from .state import Data, Shown, requested, shown
from .widgets import button, hint, select

_QUESTIONS = {"max_risk": "risk at most", "min_mean": "expected wealth at least"}


def _answer(visitor: Visitor, request: Data) -> Iterator[tuple[float, Data]]:
    point = best_mix(*requested(visitor, request), side=request["side"], **request["question"])
    yield 1.0, {"side": request["side"], "mix": choice_to_dict(point.strategy)}


ASK = Job("ask", _answer, "ask-cancel")


def layout() -> dmc.Popover:
    inside = {"withinPortal": False}
    fields = [
        select("ask-kind", _QUESTIONS, "max_risk", label="The best mix with", comboboxProps=inside),
        dmc.TextInput(id="ask-amount", label="Amount", size="xs"),
    ]
    body = [
        html.Div(fields, className="fields pair"),
        hint("Risk is the standard deviation of final wealth."),
        html.Div(id="ask-fault"),
        job_bar.layout(ASK, "Find"),
    ]
    return dmc.Popover(
        [dmc.PopoverTarget(button("Find a mix…", "ask-open", size="xs")), dmc.PopoverDropdown(body)],
        width=400,
        shadow="md",
        trapFocus=True,
    )


def register(app: Dash) -> None:
    job_bar.register(app, ASK)
    app.clientside_callback(
        ClientsideFunction("results", "takeAnswer"),
        Input(ASK.status_id, "data"),
        State(Id.SELECTED, "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(ASK.request_id, "data"),
        inputs={
            "asked": (Input(ASK.name, "n_clicks"), Input("ask-amount", "n_submit")),
            "kind": State("ask-kind", "value"),
            "amount": State("ask-amount", "value"),
            "view": shown(),
        },
        prevent_initial_call=True,
    )
    @errors_in("ask-fault")
    def ask(asked: Any, kind: str, amount: str | None, view: Data) -> Data:
        if not (amount or "").strip():
            raise InputError("Give an amount.")
        result = Shown.needed(view)
        return result.request(side=result.side, question={kind: MONEY.read(amount)})
