"""The small dialog that splits one position among several assets."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, html, set_props

from fixedmix.holdings import checked_shares

from ..ids import Id
from ..notices import errors_in
from ..plan_form.fields import PERCENT, Field
from ..state import Data, scenarios_in_use
from .ids import POSITIONS, SPLITTING
from .rows import Row, choice

_DIALOG, _FIELDS, _FAULT, _DONE = "split-dialog", "split-fields", "split-fault", "split-done"
_SHARE = Field("share", "Share", PERCENT)


def layout() -> dmc.Modal:
    footer = html.Div([html.Span(), dmc.Button("Split it", id=_DONE)], className="row apart")
    return dmc.Modal(
        [html.Div(id=_FIELDS, className="fields spread"), html.Div(id=_FAULT), footer],
        id=_DIALOG,
        size=620,
        zIndex=300,
        centered=True,
        closeButtonProps={"aria-label": "Close"},
    )


def register(app: Dash) -> None:
    @app.callback(
        Output(_DIALOG, "opened"),
        Output(_DIALOG, "title"),
        Output(_FIELDS, "children"),
        Output(_FAULT, "children"),
        Input(SPLITTING, "data"),
        State(Id.SCENARIOS, "data"),
        prevent_initial_call=True,
    )
    def ask(row: Data, loaded: Data) -> tuple[Any, ...]:
        shares = row["choice"]["shares"] if row["choice"]["split"] else {}
        fields = [
            dmc.TextInput(
                id={"split": number},
                label=asset,
                value=_SHARE.show(round(shares[asset], 4)) if asset in shares else "",
                placeholder="0",
                rightSection="%",
                size="xs",
            )
            for number, asset in enumerate(scenarios_in_use(loaded).assets)
        ]
        return True, f"Split {row['description'] or row['symbol']}", fields, None

    @app.callback(
        Output(POSITIONS, "rowData", allow_duplicate=True),
        Input(_DONE, "n_clicks"),
        State({"split": ALL}, "label"),
        State({"split": ALL}, "value"),
        State(SPLITTING, "data"),
        State(POSITIONS, "rowData"),
        prevent_initial_call=True,
    )
    @errors_in(_FAULT)
    def split(_: int, assets: list[str], typed: list[str], asked: Data, rows: list[Row]) -> list[Row]:
        shares = {
            asset: _SHARE.read_named(text, asset) or 0 for asset, text in zip(assets, typed, strict=True)
        }
        answer = {"choice": choice(checked_shares(shares))}
        set_props(_DIALOG, {"opened": False})
        return [row | answer if row["key"] == asked["key"] else row for row in rows]
