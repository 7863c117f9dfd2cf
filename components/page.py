"""The whole page: settings on the left, results on the right."""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, dcc, html

from . import header, holdings, opening, saving, server, solve
from .clients import account, session
from .ids import Id
from .plan_form import callbacks as plan_form
from .results import advice, checks, compare, frontier, outcomes, scenarios, selector, years
from .scenarios import panel as source
from .state import view_store_id, view_stores
from .widgets import message

_TABS: dict[str, tuple[str, Any]] = {
    "advice": ("Advice", advice),
    "frontier": ("Frontier", frontier),
    "outcomes": ("Outcomes", outcomes),
    "compare": ("Compare", compare),
    "scenarios": ("Scenarios", scenarios),
    "checks": ("Checks", checks),
}
_TEAL = [
    "#e9f5f7",
    "#d0e9ed",
    "#a6d4dc",
    "#78bcc9",
    "#4ba3b4",
    "#24899d",
    "#0b7285",
    "#095f6f",
    "#074d5a",
    "#053b45",
]
_THEME: Any = {
    "primaryColor": "accent",
    "colors": {"accent": _TEAL},
    "defaultRadius": "sm",
    # A menu may hold only its items.
    "components": {"Menu": {"defaultProps": {"withInitialFocusPlaceholder": False}}},
    "fontFamily": "var(--font)",
}


def build(app: Dash) -> None:
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = dmc.MantineProvider(_layout(), theme=_THEME, forceColorScheme="light")
    for part in (header, holdings, opening, saving, source, plan_form, solve, selector):
        part.register(app)
    for _, tab in _TABS.values():
        tab.register(app)
    app.clientside_callback(
        ClientsideFunction("results", "passToOpenTab"),
        *view_stores(Input).values(),
        Input(Id.TABS, "value"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("results", "describeResult"),
        Input(Id.RESULT, "data"),
        Input(Id.FINGERPRINT, "data"),
        Input(Id.TABS, "value"),
    )


def _layout() -> html.Div:
    return html.Div(
        [
            server.banner(),
            header.layout(),
            html.Aside([plan_form.layout(source.layout(), holdings.opener()), solve.layout()]),
            html.Main(_results(), id="results"),
            saving.layout(),
            holdings.layout(),
        ],
        id="page",
    )


def _results() -> dmc.Tabs:
    notices = [
        *(html.Div(id=id) for id in (account.OFFER, session.NOTICE, Id.NOTICE)),
        html.Div(message("There is no result yet. Press Solve."), id="unsolved"),
    ]
    panels = [
        dmc.TabsPanel(tab.layout(), value=key, className=f"panel-{key}") for key, (_, tab) in _TABS.items()
    ]
    return dmc.Tabs(
        [
            dmc.TabsList(
                [dmc.TabsTab(label, value=key, className=f"tab-{key}") for key, (label, _) in _TABS.items()]
            ),
            html.Div([*notices, selector.layout(), *panels], id="panels"),
            *(
                dcc.Store(id=view_store_id(key))
                for key in (*_TABS, frontier.CHART_PART, *advice.PARTS, years.PART)
            ),
        ],
        id=Id.TABS,
        value="frontier",
        keepMountedMode="display-none",
    )
