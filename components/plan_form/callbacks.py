"""The settings' callbacks: draw a form, and make the edits that its buttons ask for."""

import time
from copy import deepcopy
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update, set_props
from plotly.io.json import to_json_plotly
from pydantic import ConfigDict

from fixedmix.errors import InputError
from fixedmix.plan import Plan

from ..holdings import IMPORTED
from ..ids import MONEY_BASIS_ID, Id
from ..notices import tell
from ..state import ClientRef, ScenarioRef, Versioned, scenarios_in_use, validated
from ..widgets import Group
from . import layout as form_layout
from .actions import ACTIONS
from .controls import TABLES, EnteredForm, form_controls
from .form import Form

ACTION_FAULT, MARKS, DRAWN, FOUND = "action-fault", "marks", "drawn", "found-location"
DRAWN_FOR = "drawn-for"
"""The editor of the client whose form is on the page. Until that is this tab's, the form must not be kept."""


class NewForm(Versioned):
    form: Form


class FormAction(Versioned):
    """Its other fields are the details that this one of `actions` takes."""

    model_config = ConfigDict(extra="allow")
    do: str
    at: float = 0


class Edits(Versioned):
    form: EnteredForm
    drawn_for: str | None


def layout(source: Any, importer: Any) -> html.Div:
    stores = (Id.FORM, Id.FORM_READY, Id.ACTION, Id.FINGERPRINT, MARKS, DRAWN, DRAWN_FOR, FOUND)
    groups = form_layout.layout(Form.from_plan(Plan(), ()), source, importer)
    return html.Div([groups, *(dcc.Store(id=id) for id in stores)], className="groups")


def show_form(form: Form) -> None:
    set_props(Id.FORM, {"data": NewForm(form=form)})
    set_props(MONEY_BASIS_ID, {"value": form.settings["money"]})


def edits() -> Group:
    """A callback's argument that changes with every edit, and arrives as `Edits`."""
    return {
        "form": form_controls(Input),
        "cells": [Input(table, "cellValueChanged") for table in TABLES],
        "drawn": Input(DRAWN, "data"),
        "drawn_for": State(DRAWN_FOR, "data"),
        "ready": Input(Id.FORM_READY, "data"),
    }


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("settings", "mark"), Input(MARKS, "data"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("settings", "foundLocation"),
        Output(FOUND, "data"),
        Input(Id.RESULT, "data"),
        State(FOUND, "data"),
        prevent_initial_call=True,
    )

    app.clientside_callback(
        "(accounts) => ({ do: 'import_holdings', accounts })",
        Output(Id.ACTION, "data"),
        Input(IMPORTED, "data"),
        prevent_initial_call=True,
    )

    app.clientside_callback(
        ClientsideFunction("logo", "take"),
        Input(form_layout.LOGO_UPLOAD, "contents"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("logo", "show"),
        Output(form_layout.LOGO_PREVIEW, "src"),
        Input({"field": "firm/logo"}, "value"),
    )

    def outputs(again: bool) -> Group:
        parts = {name: Output({"part": name}, "children", again) for name in form_layout.PARTS}
        return {"parts": parts, "drawn": Output(DRAWN, "data", again)}

    @app.callback(
        output=outputs(False) | {"ready": Output(Id.FORM_READY, "data"), "for": Output(DRAWN_FOR, "data")},
        inputs={"new": Input(Id.FORM, "data"), "form": form_controls(), "client": State(Id.CLIENT, "data")},
        prevent_initial_call=True,
    )
    @validated
    def draw(new: NewForm, form: EnteredForm, client: ClientRef | None) -> Group:
        return _redrawn(form, new.form) | {"ready": no_update, "for": client and client.editor}

    @app.callback(
        output=outputs(True),
        inputs={
            "action": Input(Id.ACTION, "data"),
            "form": form_controls(),
            "matches": State({"match": ALL}, "value"),
            "scenario_ref": State(Id.SCENARIOS, "data"),
        },
        prevent_initial_call=True,
    )
    @validated
    def act(
        action: FormAction, form: EnteredForm, matches: list[str | None], scenario_ref: ScenarioRef | None
    ) -> Any:
        before, details = form, dict(action.model_extra or {})
        if action.do == "match":
            details["choices"] = matches
        slot = f"{details['table']}-paste-fault" if action.do == "paste" else ACTION_FAULT
        try:
            if action.do == "typical_yields":
                details["scenarios"] = scenarios_in_use(scenario_ref)
            after = ACTIONS[action.do](deepcopy(before), **details)
        except InputError as error:
            tell(str(error), "error", slot)
            return no_update
        tell(None, slot=slot)
        if action.do == "import_holdings":
            set_props(Id.GROUP, {"value": "client"})
        if after.settings["money"] != before.settings["money"]:
            set_props(MONEY_BASIS_ID, {"value": after.settings["money"]})
        return _redrawn(before, after)


def _redrawn(before: Form, after: Form) -> Group:
    """A part that would look the same is left alone, and so keeps the focus and what is being typed in it."""
    parts = {name: draw(after) for name, draw in form_layout.PARTS.items()}
    same = {
        name
        for name, draw in form_layout.PARTS.items()
        if to_json_plotly(draw(before)) == to_json_plotly(parts[name])
    }
    return {"parts": parts | dict.fromkeys(same, no_update), "drawn": time.time()}
