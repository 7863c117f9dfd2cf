"""The bar at the top: examples, opening, saving, exporting, and forgetting."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc, html

from . import hosting
from .opening import EXAMPLES, OPEN
from .saving import EXPORTS, SAVES
from .widgets import button, hint


def layout() -> html.Header:
    examples = [
        dmc.MenuItem([html.Div(example.title), hint(example.description)], id={"example": key})
        for key, example in EXAMPLES.items()
    ]
    return html.Header(
        [
            html.H1("fixedmix"),
            _menu("Examples", examples, position="bottom-start", width=340),
            html.Span(className="spacer"),
            _privacy(),
            dcc.Upload(
                _button("Open", "open-button", title="Open a saved case or plan"), id=OPEN, multiple=True
            ),
            _menu("Save", [dmc.MenuItem(label, id=id) for id, label in SAVES.items()]),
            _menu("Export", [dmc.MenuItem(label, id=id) for id, label in EXPORTS.items()]),
        ],
        className="top",
    )


def _button(label: str, id: str, title: str | None = None) -> dmc.Button:
    return button(label, id, "subtle", size="xs", color="dark", fz="sm", buttonProps={"title": title})


def _menu(label: str, items: list[Any], position: Any = "bottom-end", **props: Any) -> dmc.Menu:
    target = dmc.MenuTarget(_button(f"{label} ▾", label.lower()))
    return dmc.Menu([target, dmc.MenuDropdown(items)], position=position, shadow="md", **props)


def _privacy() -> dmc.Popover:
    body = [
        html.P(hosting.retention()),
        html.P(
            "Forgetting deletes them at once, and stops any solve. Save the case first if you want it again."
        ),
        dmc.Button("Forget my data", id="forget", color="red", size="xs"),
        dcc.Store(id="forgotten"),
    ]
    target = dmc.PopoverTarget(_button("Your data", "privacy"))
    return dmc.Popover([target, dmc.PopoverDropdown(body)], width=340, shadow="md", trapFocus=True)


def register(app: Dash) -> None:
    @app.callback(Output("forgotten", "data"), Input("forget", "n_clicks"), prevent_initial_call=True)
    def forget(clicks: int) -> int:
        hosting.visitor().forget()
        return clicks

    app.clientside_callback("() => location.reload()", Input("forgotten", "data"), prevent_initial_call=True)
