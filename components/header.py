"""The bar at the top: the client's menu, then opening, saving and exporting."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, dcc, html

from .clients import account, client_file, history, listing, recording, review, session
from .ids import Id
from .opening import EXAMPLES, NEW, OPEN, STORES
from .plan_form.controls import sends
from .saving import EXPORTS, SAVES
from .widgets import button, hint

_DIALOGS: tuple[Any, ...] = (listing, client_file, recording)


def layout() -> html.Header:
    return html.Header(
        [
            html.A("Skip to Solve", href=f"#{Id.SOLVE}", className="act skip"),
            html.H1("fixedmix"),
            _client_menu(),
            html.Span(className="spacer"),
            dcc.Upload(
                _button("Open", "open-button", title="Open a saved case or plan"), id=OPEN, multiple=True
            ),
            _menu(_button("Save ▾", "save"), [dmc.MenuItem(label, id=id) for id, label in SAVES.items()]),
            _menu(
                _button("Export ▾", "export"), [dmc.MenuItem(label, id=id) for id, label in EXPORTS.items()]
            ),
            account.layout(),
            *(each.dialog() for each in _DIALOGS),
            *(store for each in _DIALOGS for store in each.stores()),
            *(dcc.Store(id=id) for id in (*STORES, session.RESOLUTION, Id.RECORDED_FILE)),
        ],
        className="top",
    )


def _client_menu() -> dmc.Menu:
    examples = [
        dmc.MenuItem([html.Div(example.title), hint(example.description)], id={"example": key})
        for key, example in EXAMPLES.items()
    ]
    items = [
        dmc.MenuItem(
            [html.Div("Client file…"), hint("Advice on record, notes and sharing.")],
            id=client_file.OPEN,
            **sends(Id.CLIENT_FILE, do="show"),
        ),
        dmc.MenuItem([html.Div("New client"), hint("In the same markets.")], id=NEW),
        dmc.MenuItem([html.Div("All clients…"), hint(None, id=account.KEPT)], id=listing.OPEN_LIST),
        html.Div(id=listing.RECENT, role="group"),
        dmc.MenuLabel("Examples"),
        *examples,
    ]
    label = [html.Small("Client"), html.Span("…", id=Id.TITLE), "▾"]
    return _menu(
        button(label, listing.MENU, size="xs", fz="sm"),
        items,
        position="bottom-start",
        width=340,
        classNames={"dropdown": "client-menu"},
    )


def _button(label: str, id: str, title: str | None = None) -> dmc.Button:
    return button(label, id, "subtle", size="xs", color="dark", fz="sm", buttonProps={"title": title})


def _menu(target: dmc.Button, items: list[Any], position: Any = "bottom-end", **props: Any) -> dmc.Menu:
    return dmc.Menu(
        [dmc.MenuTarget(target), dmc.MenuDropdown(items)], position=position, shadow="md", **props
    )


def register(app: Dash) -> None:
    for part in (account, client_file, history, listing, recording, review, session):
        part.register(app)
