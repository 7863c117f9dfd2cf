"""The dialog itself: from exports that were read, through the planner's answers, to the three accounts."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from fixedmix.holdings import Holdings, pooled, remembering
from fixedmix.plan.client import ACCOUNTS

from ..ids import Id
from ..notices import errors_in, tell
from ..server import current_workspace
from ..state import Data, scenarios_in_use
from ..widgets import button, hint, options
from . import dropping, splitting, steps
from .ids import (
    ARRIVED,
    BASES,
    DIALOG,
    FAULT,
    FILE_FAULT,
    FILL,
    IMPORTED,
    OPEN,
    POSITIONS,
    READ,
    SPLITTING,
    WAITING,
)
from .rows import BASIS, Row, assigned, basis_rows, choice, confirmed, position_rows, with_bases

_STEPS, _EFFECT = "holdings-steps", "holdings-effect"
_REMEMBERED = "assignments"
_KINDS = {"holdings-kind": ALL}


def opener() -> dmc.Button:
    return button("Import from the custodian…", OPEN, "subtle")


def layout() -> html.Div:
    footer = html.Div(
        [hint(None, id=_EFFECT), dmc.Button("Fill the accounts", id=FILL)], className="row apart"
    )
    body = [
        *dropping.layout(),
        hint(
            "Nothing is looked up outside. The files are not kept, and account numbers are cut to their "
            "last four characters."
        ),
        html.Div([*steps.layout(), html.Footer([html.Div(id=FAULT), footer])], id=_STEPS, hidden=True),
    ]
    dialog = dmc.Modal(
        html.Div(body, className="holdings"),
        id=DIALOG,
        title="Holdings from the custodian",
        size=900,
        closeOnClickOutside=False,
        closeOnEscape=False,
        closeButtonProps={"aria-label": "Close"},
    )
    stores = (dcc.Store(id=id) for id in (ARRIVED, READ, WAITING, SPLITTING, IMPORTED))
    return html.Div([dialog, splitting.layout(), *stores])


def register(app: Dash) -> None:
    dropping.register(app)
    splitting.register(app)
    _register_arrival(app)
    _register_answers(app)
    app.clientside_callback(
        "clicks => Boolean(clicks) || dash_clientside.no_update",
        Output(DIALOG, "opened"),
        Input(OPEN, "n_clicks", allow_optional=True),
        prevent_initial_call=True,
    )

    @app.callback(Input(DIALOG, "opened"), prevent_initial_call=True)
    def clear(opened: bool) -> None:
        """One client's positions must not be waiting here for the next."""
        if not opened:
            for id in (READ, WAITING):
                set_props(id, {"data": None})
            for id in (BASES, POSITIONS):
                set_props(id, {"rowData": []})
            for id in (FAULT, FILE_FAULT, steps.ACCOUNTS_STEP):
                tell(None, slot=id)
            set_props(_STEPS, {"hidden": True})


def _register_arrival(app: Dash) -> None:
    @app.callback(
        Output(READ, "data"),
        Output(_STEPS, "hidden"),
        Output(steps.ACCOUNTS_STEP, "children"),
        Output(POSITIONS, "columnDefs"),
        Output(POSITIONS, "rowData"),
        Output(steps.REST, "data"),
        Input(ARRIVED, "data"),
        State(READ, "data"),
        State(_KINDS, "value"),
        State(POSITIONS, "rowData"),
        State(Id.SCENARIOS, "data"),
        prevent_initial_call=True,
    )
    @errors_in(FILE_FAULT)
    def add(arrived: Data, read: Data | None, kinds: list[Any], rows: list[Row], loaded: Data | None) -> Any:
        holdings = (Holdings.from_dict(read) if read else Holdings()).joined(Holdings.from_dict(arrived))
        assets = scenarios_in_use(loaded).assets
        return (
            holdings.to_dict(),
            False,
            steps.accounts(holdings, kinds),
            steps.position_columns(assets),
            position_rows(holdings, assets, current_workspace().recall(_REMEMBERED) or {}, rows),
            options({asset: asset for asset in assets}),
        )

    @app.callback(
        Output(BASES, "rowData"),
        Output(steps.BASES_STEP, "hidden"),
        Output(_EFFECT, "children"),
        Input(_KINDS, "value"),
        State(READ, "data"),
        State(BASES, "rowData"),
        prevent_initial_call=True,
    )
    def follow_kinds(kinds: list[Any], read: Data | None, earlier: list[Row]) -> Any:
        accounts = confirmed(Holdings.from_dict(read), kinds) if read else {}
        rows = basis_rows(accounts, earlier)
        names = [name.lower() for kind, name in ACCOUNTS.items() if kind in kinds]
        listed = " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
        return rows, not rows, f"This replaces the client's {listed} holdings." if names else None


def _register_answers(app: Dash) -> None:
    # Any answer outdates the list of what was still wanted.
    app.clientside_callback(
        "rows => [rows.some(row => !row.choice.shares) ? 'block' : 'none', null]",
        Output(steps.REST, "display"),
        Output(FAULT, "children"),
        Input(POSITIONS, "rowData"),
        Input(POSITIONS, "cellValueChanged"),
        Input(BASES, "rowData"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(BASES, "rowData", allow_duplicate=True),
        Input({"holdings-bases": ALL}, "n_clicks"),
        State(BASES, "rowData"),
        prevent_initial_call=True,
    )
    def assume_bases(clicks: list[int | None], rows: list[Row]) -> Any:
        if not any(clicks):
            return no_update
        share = float(ctx.triggered_id["holdings-bases"] == "value")
        return [row | {"basis": row["basis"] or BASIS.show(share * row["exact"])} for row in rows]

    @app.callback(
        Output(POSITIONS, "rowData", allow_duplicate=True),
        Output(steps.REST, "value"),
        Input(steps.REST, "value"),
        State(POSITIONS, "rowData"),
        prevent_initial_call=True,
    )
    def assign_rest(asset: str | None, rows: list[Row]) -> Any:
        if not asset:
            return no_update
        rest = {"choice": choice({asset: 1.0})}
        return [row | rest if row["choice"]["shares"] is None else row for row in rows], None

    @app.callback(
        Output(IMPORTED, "data"),
        Input(FILL, "n_clicks"),
        State(READ, "data"),
        State(_KINDS, "value"),
        State(BASES, "rowData"),
        State(POSITIONS, "rowData"),
        prevent_initial_call=True,
    )
    @errors_in(FAULT)
    def fill(_: int, read: Data | None, kinds: list[Any], bases: list[Row], rows: list[Row]) -> Any:
        if not read:
            return no_update
        shares = assigned(rows)
        accounts = pooled(with_bases(confirmed(Holdings.from_dict(read), kinds), bases), shares)
        current_workspace().amend(_REMEMBERED, lambda remembered: remembering(remembered or {}, shares))
        set_props(DIALOG, {"opened": False})
        return accounts
