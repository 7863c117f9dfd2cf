"""The list of clients: in brief in the header's menu, and in full in a dialog."""

import time
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, set_props

from fixedmix.wording import counted

from .. import server
from ..ids import Id
from ..notices import errors_in
from ..plan_form.controls import sends
from ..state import ClientRef, ClientRequest, validated
from ..widgets import hint, labelled
from .keeping import clients
from .records import Entry

MENU, RECENT, OPEN_LIST = "clients", "recent-clients", "all-clients"
_DIALOG, _ROWS, _EDIT, _FAULT = "client-dialog", "client-rows", "client-edit", "client-fault"
_MOST_RECENT = 6
_MOST_LETTERS = 200


def dialog() -> dmc.Modal:
    forgetting = [
        html.Summary("Forget everything", id="privacy"),
        html.P(
            "This deletes every client and file at once, and stops any solve. Save any case that you want."
        ),
        dmc.Button("Forget my data", id="forget", color="red.9", size="xs"),
    ]
    keeping = f"{server.retention()} Only this browser can open them. To keep one or share it, save its case."
    return dmc.Modal(
        [html.Div(id=_ROWS), html.Div(id=_FAULT), hint(keeping), html.Details(forgetting)],
        id=_DIALOG,
        title="Your clients",
        size=720,
        closeButtonProps={"aria-label": "Close"},
    )


def stores() -> list[dcc.Store]:
    return [dcc.Store(id=_EDIT), dcc.Store(id="forgotten")]


def _listed(here: str | None) -> dict[str, Entry]:
    return {id: entry for id, entry in clients().entries().items() if id == here or not entry.draft}


def _recent(here: str | None) -> list[Any]:
    others = [(id, entry) for id, entry in _listed(here).items() if id != here][:_MOST_RECENT]
    items = [
        dmc.MenuItem(
            entry.title, rightSection=hint(_ago(entry.changed)), **sends(Id.CLIENT_REQUEST, client=id)
        )
        for id, entry in others
    ]
    return [dmc.MenuLabel("Recent"), *items] if items else []


def _rows(here: str | None, deleting: str | None = None) -> list[html.Div]:
    return [_row(id, entry, id == here, id == deleting) for id, entry in _listed(here).items()]


def _row(id: str, entry: Entry, here: bool, deleting: bool) -> html.Div:
    def button(label: str, do: str, className: str = "act") -> html.Button:
        return html.Button(
            label,
            className=className,
            **sends(_EDIT, do=do, client=id),
            **labelled(f"{label}: {entry.title}"),
        )

    name = dmc.TextInput(
        id={"client": id}, value=entry.title, debounce=True, size="xs", **labelled(f"Name of {entry.title}")
    )
    opener = html.A(
        "Open",
        href=f"?client={id}",
        className="act",
        **sends(Id.CLIENT_REQUEST, client=id),
        **labelled(f"Open: {entry.title}"),
    )
    tools = [html.Span("On this page") if here else opener, button("Copy", "copy"), button("Delete", "ask")]
    if deleting:
        tools = [button("Delete for good", "delete", "act danger"), button("Keep", "keep")]
    about = hint(f"{entry.scenarios} · changed {_ago(entry.changed)}")
    return html.Div([name, html.Div(tools, className="tools"), about], className="client")


def _ago(then: float) -> str:
    seconds = time.time() - then
    for noun, length in (("day", 86_400), ("hour", 3_600), ("minute", 60)):
        if seconds >= length:
            return f"{counted(int(seconds // length), noun)} ago"
    return "just now"


def _rename_here(name: str, entry: Entry) -> None:
    """A client who had no name takes this one, for the report too."""
    set_props(Id.TITLE, {"children": name or replace(entry, label="").title})
    if not entry.name:
        set_props({"field": "client/name"}, {"value": name})


def register(app: Dash) -> None:
    here = State(Id.CLIENT, "data")

    @app.callback(
        Output(RECENT, "children"),
        Input(MENU, "n_clicks"),
        Input(Id.CLIENT, "data"),
        prevent_initial_call=True,
    )
    @validated
    def show_recent(_: int | None, client: ClientRef | None) -> list[Any]:
        return _recent(client.id if client else None)

    @app.callback(
        Output(_ROWS, "children"),
        Output(_DIALOG, "opened"),
        Input(OPEN_LIST, "n_clicks"),
        Input(_EDIT, "data"),
        here,
        prevent_initial_call=True,
    )
    @errors_in(_FAULT)
    @validated
    def show_list(_: int | None, edit: dict[str, Any] | None, client: ClientRef | None) -> Any:
        do, id = (edit["do"], edit["client"]) if edit and ctx.triggered_id == _EDIT else (None, "")
        kept, own = clients(), client.id if client else None
        if do == "copy" and (page := kept.page(id)):
            kept.add(page, label=kept.copy_label(kept.entries()[id].title))
        if do == "delete":
            kept.delete(id)
            if id == own:
                set_props(Id.CLIENT_REQUEST, {"data": ClientRequest(at=time.time())})
        return _rows(own, id if do == "ask" else None), True

    @app.callback(Input({"client": ALL}, "value"), here, prevent_initial_call=True)
    @validated
    def rename(_: list[str | None], client: ClientRef | None) -> None:
        # Dash also calls this when the list is drawn.
        if len(ctx.triggered) != 1 or not ctx.triggered_id:
            return
        id, name = ctx.triggered_id["client"], (ctx.triggered[0]["value"] or "").strip()[:_MOST_LETTERS]
        if (entry := clients().entries().get(id)) and name != entry.title:
            clients().change(id, label=name, draft=False)
            if client and id == client.id:
                _rename_here(name, entry)

    app.clientside_callback(
        "() => false", Output(_DIALOG, "opened", True), Input(Id.CLIENT, "data"), prevent_initial_call=True
    )

    @app.callback(Output("forgotten", "data"), Input("forget", "n_clicks"), prevent_initial_call=True)
    def forget(clicks: int) -> int:
        server.current_workspace().forget()
        return clicks

    app.clientside_callback(
        "() => location.replace(location.pathname)", Input("forgotten", "data"), prevent_initial_call=True
    )
