"""Saving a tab's work as it is done, and telling two people who edit one client."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal

from dash import Dash, Input, State, html, set_props

from fixedmix.errors import InputError
from fixedmix.records import Clients, ClientSummary, Conflict, NoSuchClient, RecordsError
from fixedmix.records.documents import SavedInputs, SavedPart

from ..ids import Id
from ..notices import errors_in, tell
from ..plan_form.controls import sends
from ..plan_form.form import Form
from ..scenarios.source import Source
from ..server import current_user, current_workspace
from ..state import ClientRef, ClientRequest, Pins, ScenarioRef, Selection, Versioned, validated
from ..widgets import message
from .dates import ago
from .storing import restored_form, saved_inputs, saved_pins, saved_selection, saved_source

NOTICE, RESOLUTION = "client-notice", "conflict-resolution"
_FIRM = "firm"


class Resolution(Versioned):
    """What to do with a copy that holds an edit which clashed with another."""

    do: Literal["prefer", "discard"]
    client: str


def clients() -> Clients:
    return current_workspace().clients


def ask_to_open(id: str | None) -> None:
    set_props(Id.CLIENT_REQUEST, {"data": ClientRequest(client=id, at=time.time())})


def log_export(client: ClientRef, what: str) -> None:
    # Whoever finds their client deleted, or the disk full, must still be able to take their work away.
    with suppress(NoSuchClient, RecordsError):
        clients().log_export(client.id, what)


def save_inputs(client: ClientRef, form: Form, scenario_ref: ScenarioRef) -> ClientSummary:
    """Returns the client that now holds them: a copy, if someone else has changed this one."""
    content = saved_inputs(form, scenario_ref).content()
    if content.inputs.digest == client.opened_digest:
        with suppress(NoSuchClient):
            if (summary := clients().summary(client.id)).version == client.opened_version:
                return summary
    saved = clients().save(client.id, client.editor, content)
    if saved.summary.id != client.id:
        set_props(Id.CLIENT, {"data": ClientRef(id=saved.summary.id, editor=client.editor)})
    if saved.conflict or saved.copies:
        show_conflicts(saved.summary, saved.conflict)
    return saved.summary


def show_conflicts(client: ClientSummary, conflict: Conflict | None = None, *also: Any) -> None:
    notices = [_about_copy(each) for each in clients().conflicts(client.id)]
    if conflict and conflict.original is None:
        text = "This client was deleted, or is no longer shared with you. Your work goes on as a new client."
        notices.append(message(text, "warning"))
    elif client.conflict_of:
        notices.append(_on_copy(client, conflict))
    set_props(NOTICE, {"children": [*notices, *also]})


def _who(name: str) -> str:
    user = current_user()
    return name if user and name != user.name else "You, in another tab or browser,"


def _on_copy(copy: ClientSummary, conflict: Conflict | None) -> html.Div:
    text = "This copy holds changes that were made while the client was also being changed elsewhere."
    if conflict and conflict.when:
        text = (
            f"{_who(conflict.who)} changed this client {ago(conflict.when)}, after it was opened here. "
            f"Nothing is lost: your changes are in this copy, “{copy.title}”."
        )
    choices = [
        html.Button("Keep this version", className="act", **sends(RESOLUTION, do="prefer", client=copy.id)),
        html.Button("See the other", className="act", **sends(Id.CLIENT_REQUEST, client=copy.conflict_of)),
        html.Button(
            "Discard this copy", className="act danger", **sends(RESOLUTION, do="discard", client=copy.id)
        ),
    ]
    return message([text, html.Div(choices, className="row")], "warning")


def _about_copy(copy: ClientSummary) -> html.Div:
    text = f"{_who(copy.changed_by)} also changed this client. That version is kept as “{copy.title}”. "
    return message(
        [text, html.Button("See it", className="act", **sends(Id.CLIENT_REQUEST, client=copy.id))], "warning"
    )


def keep_firm(form: Form) -> None:
    """An administrator's is the whole firm's. Anyone else's is their own."""
    user, workspace = current_user(), current_workspace()
    preferences = workspace.preferences if user and not user.administrator else workspace.firm
    preferences.set(_FIRM, _firm_in(form))


def add_firm(form: Form) -> None:
    """Give a new client's form the firm that was last typed, unless it has one."""
    if not any(_firm_in(form).values()):
        workspace = current_workspace()
        known = (each.get(_FIRM) or {} for each in (workspace.firm, workspace.preferences))
        form.settings |= next((firm for firm in known if any(firm.values())), {})


def _firm_in(form: Form) -> dict[str, Any]:
    return {key: text for key, text in form.settings.items() if key.startswith("firm/")}


def _held_only_scenarios(id: str) -> bool:
    """As does the client that loading scenarios makes, just before a plan file is opened on them."""
    client, inputs = clients().summary(id), SavedInputs.read(clients().content(id).inputs.data)
    if client.label or client.shared or client.advice_count or clients().notes.list(id) or not inputs.form:
        return False
    return restored_form(inputs, ()).is_blank


def register(app: Dash) -> None:
    _save_when_changed(app, Id.SOURCE, Source, saved_source)
    _save_when_changed(app, Id.SELECTED, Selection, saved_selection)
    _save_when_changed(app, Id.PINNED, Pins, saved_pins)

    @app.callback(Input(RESOLUTION, "data"), prevent_initial_call=True)
    @errors_in()
    @validated
    def resolve(resolution: Resolution) -> None:
        original = clients().summary(resolution.client).conflict_of
        if original is None:
            raise InputError("This is no longer a conflicting copy, so it was left as it is.")
        if resolution.do == "prefer":
            clients().prefer(resolution.client)
        else:
            current_workspace().delete_client(resolution.client)
        ask_to_open(original)

    @app.callback(Input(Id.LEFT_CLIENT, "data"), State(Id.CLIENT, "data"), prevent_initial_call=True)
    @validated
    def leave(left: ClientRef, client: ClientRef) -> None:
        with suppress(InputError):
            clients().close(left.id, left.editor)
            if client.from_plan and _held_only_scenarios(left.id):
                current_workspace().delete_client(left.id)


def _save_when_changed(
    app: Dash, store: Id, model: type[Versioned], saved: Callable[[Any], SavedPart]
) -> None:
    # The client is an input too, so that a copy gets all that is on the page.
    @app.callback(Input(store, "data"), Input(Id.CLIENT, "data"), prevent_initial_call=True)
    @validated
    def save(data: Any, client: ClientRef | None) -> None:
        if not (client and data):
            return
        part = saved(model.model_validate(data))
        document, is_pin = part.document(), store == Id.PINNED
        try:
            stored = clients().part(client.id, part.part)
            if document.data != stored and not (is_pin and not stored and not data["strategies"]):
                clients().save_part(client.id, part.part, document, editor=client.editor, keep=is_pin)
        except NoSuchClient:
            return
        except InputError as error:
            tell(f"Your last change is on the page, but was not saved. {error}", "error")
