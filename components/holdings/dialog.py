"""The import dialog: from dropped exports, through the planner's answers, to the client's accounts.

Exports are read at once and never stored, for their account numbers' sake.
"""

import base64
from typing import Annotated, Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import Upload
from fixedmix.files.account_numbers import masked
from fixedmix.holdings import (
    Holdings,
    checked_shares,
    exports_among,
    joined,
    pooled,
    read_isolated,
    remembering,
)

from ..ids import Id
from ..notices import errors_in, tell
from ..plan_form.fields import PERCENT, Field
from ..server import current_workspace
from ..state import Model, ScenarioRef, Versioned, coded, scenarios_in_use, validated
from ..uploads import dropped, uploads_of
from ..widgets import Group, button, hint, options
from . import tables
from .tables import (
    ARRIVED,
    BASES,
    BASIS,
    DIALOG,
    FAULT,
    FILE_FAULT,
    FILL,
    IMPORTED,
    OPEN,
    POSITIONS,
    READ,
    SPLITTING,
    UPLOAD,
    WAITING,
    Row,
    assigned,
    basis_rows,
    choice,
    confirmed,
    position_rows,
    with_bases,
)

_STEPS, _EFFECT = "holdings-steps", "holdings-effect"
_REMEMBERED = "assignments"
_KINDS = {"holdings-kind": ALL}

_WORDS = {"point": "Point (1.5)", "comma": "Comma (1,5)"}

_SPLIT_DIALOG, _FIELDS, _SPLIT_FAULT, _DONE = "split-dialog", "split-fields", "split-fault", "split-done"
_SHARE = Field("share", "Share", PERCENT)


class ReadHoldings(Versioned):
    holdings: Annotated[Holdings, coded(Holdings.from_dict, Holdings.to_dict)]


class OpenQuestion(Versioned):
    files: list[tuple[str, str]]
    """Each one's name, and its content in base 64."""
    options: list[dict[str, Any]]
    """The options to read them with, for each answer."""


class _Assignment(Model):
    shares: dict[str, float] | None = None
    split: str = ""


class SplitRequest(Versioned):
    """A row of the positions' table."""

    key: str
    symbol: str | None = None
    description: str | None = None
    choice: _Assignment


def opener() -> dmc.Button:
    return button("Import from the custodian…", OPEN, "subtle")


def layout() -> html.Div:
    footer = html.Div(
        [hint(None, id=_EFFECT), dmc.Button("Fill the accounts", id=FILL)], className="row apart"
    )
    body = [
        *_drop_zone(),
        hint(
            "Nothing is looked up outside. The files are not kept, and account numbers are cut to their "
            "last four characters."
        ),
        html.Div([*tables.layout(), html.Footer([html.Div(id=FAULT), footer])], id=_STEPS, hidden=True),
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
    return html.Div([dialog, _split_dialog(), *stores])


def register(app: Dash) -> None:
    _register_drop_zone(app)
    _register_split_dialog(app)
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
            for id in (ARRIVED, READ, WAITING):
                set_props(id, {"data": None})
            for id in (BASES, POSITIONS):
                set_props(id, {"rowData": []})
            for id in (FAULT, FILE_FAULT, tables.ACCOUNTS_STEP):
                tell(None, slot=id)
            set_props(_STEPS, {"hidden": True})


def _register_arrival(app: Dash) -> None:
    @app.callback(
        Output(READ, "data"),
        Output(_STEPS, "hidden"),
        Output(tables.ACCOUNTS_STEP, "children"),
        Output(POSITIONS, "columnDefs"),
        Output(POSITIONS, "rowData"),
        Output(tables.REST, "data"),
        Input(ARRIVED, "data"),
        Input({tables.CORRECTION: ALL}, "n_clicks"),
        State(READ, "data"),
        State(_KINDS, "value"),
        State(POSITIONS, "rowData"),
        State(Id.HOLDING_TABLE, "rowData"),
        State(Id.SCENARIOS, "data"),
        prevent_initial_call=True,
    )
    @errors_in(FILE_FAULT)
    @validated
    def add(
        arrived: ReadHoldings | None,
        clicks: list[int | None],
        read: ReadHoldings | None,
        kinds: list[Any],
        rows: list[Row],
        entered: list[Row] | None,
        scenario_ref: ScenarioRef | None,
    ) -> Any:
        before = read.holdings if read else Holdings()
        if arrived and ctx.triggered_id == ARRIVED:
            holdings = joined(before, arrived.holdings)
        elif any(clicks):
            holdings = before.corrected(before.corrections[ctx.triggered_id[tables.CORRECTION]])
        else:
            return no_update
        assets = scenarios_in_use(scenario_ref).assets
        return (
            ReadHoldings(holdings=holdings),
            False,
            tables.accounts(
                holdings, tables.kinds_after(before, holdings, kinds, tables.kinds_held(entered))
            ),
            tables.position_columns(assets),
            position_rows(holdings, assets, current_workspace().preferences.get(_REMEMBERED) or {}, rows),
            options({asset: asset for asset in assets}),
        )

    @app.callback(
        Output(BASES, "rowData"),
        Output(tables.BASES_STEP, "hidden"),
        Output(_EFFECT, "children"),
        Input(_KINDS, "value"),
        State(READ, "data"),
        State(BASES, "rowData"),
        State(Id.HOLDING_TABLE, "rowData"),
        prevent_initial_call=True,
    )
    @validated
    def follow_kinds(
        kinds: list[Any], read: ReadHoldings | None, earlier: list[Row], entered: list[Row] | None
    ) -> Any:
        accounts = confirmed(read.holdings, kinds) if read else {}
        rows = basis_rows(accounts, earlier)
        return rows, not rows, tables.effect(kinds, tables.kinds_held(entered))


def _register_answers(app: Dash) -> None:
    # Any answer outdates the list of what was still wanted.
    app.clientside_callback(
        "rows => [rows.some(row => !row.choice.shares) ? 'block' : 'none', null]",
        Output(tables.REST, "display"),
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
        Output(tables.REST, "value"),
        Input(tables.REST, "value"),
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
    @validated
    def fill(_: int, read: ReadHoldings | None, kinds: list[Any], bases: list[Row], rows: list[Row]) -> Any:
        if not read:
            return no_update
        shares = assigned(rows)
        accounts = pooled(with_bases(confirmed(read.holdings, kinds), bases), shares)
        current_workspace().preferences.update(
            _REMEMBERED, lambda remembered: remembering(remembered or {}, shares)
        )
        set_props(DIALOG, {"opened": False})
        return accounts


def _drop_zone() -> list[dcc.Upload | html.Div]:
    prompt = html.Button(
        [
            html.Strong("Drop the client's exports here, or choose them"),
            html.Small("From any custodian, or any sheet with a name and a value for each position"),
        ]
    )
    return [
        dcc.Upload(prompt, id=UPLOAD, multiple=True, className="drop", className_active="drop over"),
        html.Div(id=FILE_FAULT),
    ]


def take(uploads: list[Upload]) -> list[Upload]:
    """Opens the dialog on the exports among files that were dropped elsewhere, and gives back the others."""
    exports = exports_among(uploads)
    if exports:
        set_props(DIALOG, {"opened": True})
        _read(exports, {})
    return [upload for upload in uploads if upload not in exports]


def _read(uploads: list[Upload], options: dict[str, Any]) -> None:
    tell(None, slot=FILE_FAULT)
    set_props(WAITING, {"data": None})
    try:
        set_props(ARRIVED, {"data": ReadHoldings(holdings=read_isolated(uploads, options))})
    except InputError as error:
        if isinstance(error, AmbiguousError) and error.choices:
            _ask(error, uploads, options)
        else:
            tell(str(error), "error", FILE_FAULT)


def _ask(question: AmbiguousError, uploads: list[Upload], options: dict[str, Any]) -> None:
    files = [(masked(upload.name), base64.b64encode(upload.content).decode()) for upload in uploads]
    answered = [options | {question.option: choice} for choice in question.choices]
    set_props(WAITING, {"data": OpenQuestion(files=files, options=answered)})
    answers = [
        button(_WORDS.get(choice, choice), {"holdings-answer": number}, "filled")
        for number, choice in enumerate(question.choices)
    ]
    tell([str(question), html.Div(answers, className="row")], "warning", FILE_FAULT)


def _register_drop_zone(app: Dash) -> None:
    @app.callback(inputs={"files": dropped(UPLOAD)}, prevent_initial_call=True)
    def take_files(files: Group) -> None:
        _read(uploads_of(UPLOAD, files), {})

    @app.callback(
        Input({"holdings-answer": ALL}, "n_clicks"), State(WAITING, "data"), prevent_initial_call=True
    )
    @validated
    def take_answer(clicks: list[int | None], waiting: OpenQuestion | None) -> None:
        if any(clicks) and waiting:
            uploads = [Upload(name, base64.b64decode(content)) for name, content in waiting.files]
            _read(uploads, waiting.options[ctx.triggered_id["holdings-answer"]])


def _split_dialog() -> dmc.Modal:
    footer = html.Div([html.Span(), dmc.Button("Split it", id=_DONE)], className="row apart")
    return dmc.Modal(
        [html.Div(id=_FIELDS, className="fields spread"), html.Div(id=_SPLIT_FAULT), footer],
        id=_SPLIT_DIALOG,
        size=620,
        zIndex=300,
        centered=True,
        closeButtonProps={"aria-label": "Close"},
    )


def _register_split_dialog(app: Dash) -> None:
    @app.callback(
        Output(_SPLIT_DIALOG, "opened"),
        Output(_SPLIT_DIALOG, "title"),
        Output(_FIELDS, "children"),
        Output(_SPLIT_FAULT, "children"),
        Input(SPLITTING, "data"),
        State(Id.SCENARIOS, "data"),
        prevent_initial_call=True,
    )
    @validated
    def ask(row: SplitRequest, scenario_ref: ScenarioRef) -> tuple[Any, ...]:
        shares = (row.choice.split and row.choice.shares) or {}
        fields = [
            dmc.TextInput(
                id={"split": number},
                label=asset,
                value=_SHARE.show(round(shares[asset], 4)) if asset in shares else "",
                placeholder="0",
                rightSection="%",
                size="xs",
            )
            for number, asset in enumerate(scenarios_in_use(scenario_ref).assets)
        ]
        return True, f"Split {row.description or row.symbol}", fields, None

    @app.callback(
        Output(POSITIONS, "rowData", allow_duplicate=True),
        Input(_DONE, "n_clicks"),
        State({"split": ALL}, "label"),
        State({"split": ALL}, "value"),
        State(SPLITTING, "data"),
        State(POSITIONS, "rowData"),
        prevent_initial_call=True,
    )
    @errors_in(_SPLIT_FAULT)
    @validated
    def split(
        _: int, assets: list[str], typed: list[str | None], asked: SplitRequest, rows: list[Row]
    ) -> list[Row]:
        shares = {
            asset: _SHARE.read_named(text, asset) or 0 for asset, text in zip(assets, typed, strict=True)
        }
        answer = {"choice": choice(checked_shares(shares))}
        set_props(_SPLIT_DIALOG, {"opened": False})
        return [row | answer if row["key"] == asked.key else row for row in rows]
