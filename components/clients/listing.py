"""The list of clients: the latest few in the header's menu, and all of them in a dialog."""

from datetime import date
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from fixedmix.records import ClientList, ClientSummary
from fixedmix.records.listing import Order
from fixedmix.wording import counted

from .. import server
from ..ids import Id
from ..notices import errors_in
from ..plan_form.controls import sends
from ..state import ClientRef, Versioned, validated
from ..state.memo import forget_answers
from ..widgets import hint, labelled, select
from .dates import ago, day_in_words
from .session import clients

MENU, RECENT, OPEN_LIST, DIALOG = "clients", "recent-clients", "all-clients", "client-dialog"
_ROWS, _FAULT, _SEARCH, _ORDER = "client-rows", "client-fault", "client-search", "client-order"
TURN, _KEPT, _FORGET, _FORGET_FAULT = "client-page", "clients-kept", "forget", "forget-fault"
_MOST_RECENT, _PAGE = 5, 12
_ORDERS = {"opened": "Last opened", "name": "Name", "review": "Next review", "advice": "Last advice"}


class ListPage(Versioned):
    """Writing it draws the list again."""

    offset: int = 0
    at: float = 0


def dialog() -> dmc.Modal:
    search = dmc.TextInput(
        id=_SEARCH,
        placeholder="Search by name",
        debounce=200,
        size="xs",
        **labelled("Search the clients"),
        **{"data-autofocus": True},
    )
    order = select(
        _ORDER, _ORDERS, "opened", leftSection="Sort by", leftSectionWidth=56, **labelled("Sort by")
    )
    forgetting = [
        html.Summary("Delete all my clients", id="privacy"),
        html.P("This deletes every client that you own, with their notes and files, and stops any solve."),
        dmc.Checkbox(id="forget-advice", label="Also those with advice on record", size="xs", mb=8),
        dmc.Button("Delete them for good", id=_FORGET, color="red.9", size="xs"),
        html.Div(id=_FORGET_FAULT),
    ]
    return dmc.Modal(
        [
            html.Div([search, order], className="client-search"),
            html.Div(id=_FAULT),
            html.Div(id=_ROWS),
            hint(None, id=_KEPT),
            html.Details(forgetting),
        ],
        id=DIALOG,
        title="Your clients",
        size=760,
        closeButtonProps={"aria-label": "Close"},
    )


def stores() -> list[dcc.Store]:
    return [dcc.Store(id=TURN), dcc.Store(id="forgotten")]


def _recent(here: str | None) -> list[Any]:
    others = [each for each in clients().search(limit=_MOST_RECENT + 1).clients if each.id != here]
    items = [
        dmc.MenuItem(
            each.title, rightSection=hint(ago(each.changed)), **sends(Id.CLIENT_REQUEST, client=each.id)
        )
        for each in others[:_MOST_RECENT]
    ]
    return [dmc.MenuLabel("Recent"), *items] if items else []


def _table(found: ClientList, offset: int, here: str | None, searched: bool) -> list[Any]:
    if not found.total:
        nobody = "There are no clients yet. One is saved here as soon as you change anything."
        return [html.P("No client has that name." if searched else nobody, className="empty")]
    head = [html.Th(name, scope="col") for name in ("Client", "Last advice", "Next review")]
    rows = [_row(each, each.id == here) for each in found.clients]
    table = html.Table([html.Thead(html.Tr([*head, html.Td()])), html.Tbody(rows)], className="client-list")
    return [table, _pages(found, offset)]


def _row(client: ClientSummary, here: bool) -> html.Tr:
    opens = sends(Id.CLIENT_REQUEST, client=client.id)
    owner = f"{client.owner}'s" if not client.own else "shared" if client.shared else ""
    about = ["on this page" if here else "", owner, f"changed {ago(client.changed)}", client.scenarios_name]
    name = [html.A(client.title, href=f"?client={client.id}", **opens), hint(" · ".join(filter(None, about)))]
    file = html.Button(
        "Client file",
        className="act",
        **sends(Id.CLIENT_FILE, do="show", client=client.id),
        **labelled(f"Client file: {client.title}"),
    )
    is_due = client.next_review is not None and client.next_review <= date.today()
    return html.Tr(
        [
            html.Th(name, scope="row"),
            _date_cell("Last advice", client.last_advice),
            _date_cell("Next review", client.next_review, html.B("Due", className="due") if is_due else None),
            html.Td(file),
        ]
    )


def _date_cell(label: str, day: date | None, mark: Any = None) -> html.Td:
    named: dict[str, Any] = {"data-label": label}
    return html.Td([day_in_words(day), mark], **named) if day else html.Td("–", className="none")


def _pages(found: ClientList, offset: int) -> html.Div:
    last = offset + len(found.clients)
    if found.total <= _PAGE:
        return html.Div(hint(counted(found.total, "client"), role="status"), className="row apart")
    turns = [
        html.Button(label, className="act", disabled=not 0 <= to < found.total, **sends(TURN, offset=to))
        for label, to in (("‹ Previous", offset - _PAGE), ("Next ›", offset + _PAGE))
    ]
    counter = hint(f"{offset + 1:,}–{last:,} of {found.total:,} clients", role="status")
    return html.Div([counter, html.Div(turns)], className="row apart")


def register(app: Dash) -> None:
    @app.callback(
        Output(RECENT, "children"),
        Input(MENU, "n_clicks"),
        State(Id.CLIENT, "data"),
        prevent_initial_call=True,
    )
    @validated
    def show_recent(_: int, client: ClientRef | None) -> list[Any]:
        return _recent(client.id if client else None)

    @app.callback(
        Output(_ROWS, "children"),
        Output(_KEPT, "children"),
        Output(DIALOG, "opened"),
        Input(OPEN_LIST, "n_clicks"),
        Input(_SEARCH, "value"),
        Input(_ORDER, "value"),
        Input(TURN, "data"),
        State(Id.CLIENT, "data"),
        prevent_initial_call=True,
    )
    @errors_in(_FAULT)
    @validated
    def show_list(
        _: int | None, text: str | None, order: Order, page: ListPage | None, client: ClientRef | None
    ) -> Any:
        offset = max(page.offset, 0) if page and ctx.triggered_id == TURN else 0
        found = clients().search(text or "", order=order, limit=_PAGE, offset=offset)
        rows = _table(found, offset, client.id if client else None, bool(text))
        return rows, server.retention(), True if ctx.triggered_id == OPEN_LIST else no_update

    app.clientside_callback(
        "() => false", Output(DIALOG, "opened", True), Input(Id.CLIENT, "data"), prevent_initial_call=True
    )

    @app.callback(
        Output("forgotten", "data"),
        Input(_FORGET, "n_clicks"),
        State("forget-advice", "checked"),
        prevent_initial_call=True,
    )
    @errors_in(_FORGET_FAULT)
    def forget(clicks: int, with_advice: bool | None) -> int:
        server.current_workspace().forget(with_advice=bool(with_advice))
        forget_answers()
        return clicks

    app.clientside_callback(
        "() => location.replace(location.pathname)", Input("forgotten", "data"), prevent_initial_call=True
    )
