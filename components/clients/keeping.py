"""Keeping a tab's work under its client, and never under another tab's."""

from typing import Any

from dash import Dash, Input, set_props

from ..ids import Id
from ..notices import tell
from ..plan_form.catalog import ROWS
from ..plan_form.form import Form
from ..server import current_workspace
from ..state import ClientRef, ScenarioRef, validated
from .records import STORES, Clients, Entry, Page, offshoot_of

_FIRM = "firm"


def clients() -> Clients:
    return Clients(current_workspace())


def keep_inputs(client: ClientRef, form: Form, scenario_ref: ScenarioRef) -> tuple[ClientRef, Entry]:
    kept = clients()
    if entry := kept.held_by(client):
        return client, kept.keep_inputs(client.id, entry, form, scenario_ref)
    offshoot, taken = offshoot_of(client), kept.entries().get(client.id)
    if not kept.held_by(offshoot):
        kept.add(Page(form, scenario_ref), offshoot, label=kept.copy_label(taken.title) if taken else "")
    set_props(Id.CLIENT, {"data": offshoot})
    why = "was opened in another tab" if taken else "was deleted in another tab, or had expired"
    tell(f"This client {why}, so your work here goes on as a new entry in the list.", "warning")
    return offshoot, kept.entries()[offshoot.id]


def keep_firm(form: Form) -> None:
    current_workspace().remember(_FIRM, {field.key: form.settings[field.key] for field in ROWS["firm"]})


def sign(form: Form) -> None:
    """Give a new client's form the firm that was last typed, unless it has one."""
    if not any(form.settings[field.key] for field in ROWS["firm"]):
        form.settings |= current_workspace().recall(_FIRM) or {}


def register(app: Dash) -> None:
    for store in STORES:
        _keep(app, store)


def _keep(app: Dash, store: str) -> None:
    @app.callback(Input(store, "data"), Input(Id.CLIENT, "data"), prevent_initial_call=True)
    @validated
    def keep(data: Any, client: ClientRef | None) -> None:
        kept = clients()
        if not client or not (entry := kept.held_by(client)):
            return
        kept.keep_store(client.id, store, data)
        if store == Id.PINNED and data and data["strategies"] and entry.draft:
            kept.change(client.id, draft=False)
