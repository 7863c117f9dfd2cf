"""The file's rows as a grid in which the planner corrects its layout. `assets/grid.js` draws it."""

from dataclasses import asdict, replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update

from fixedmix.files import ReadOptions
from fixedmix.files.layout import (
    SERIES,
    TableLayout,
    table_below,
    to_json,
    with_column,
    with_header,
    with_row,
    with_shape,
    without_guessed_units,
)
from fixedmix.files.preview import ShownColumn
from fixedmix.wording import counted, percent

from ..ids import Id
from ..state import Model, Versioned, validated
from ..widgets import Group, Props, button, hint, options, select
from .source import AssetFigures, Source, Summary

EDITS = "grid-edits"
_VIEW, _SAVE = "grid-view", "grid-save"
_ROLES = {
    "date": "Date",
    "scenario": "Scenario",
    "period": "Period",
    "asset": "Asset",
    "inflation": "Inflation",
    "names": "Asset names",
    "mean": "Mean",
    "volatility": "Volatility",
    "variance": "Variance",
    "correlation": "Correlation",
    "probability": "Probability",
    "pick": "Picks rows",
    "dividends": "Dividends to add",
    "excess": "Excess return",
    "risk-free": "Risk-free return",
    "ignore": "Ignore",
    "value": "Values",
    "figures": "Work it out",
}
_OFFERED = {
    "history": "date period asset inflation names pick dividends excess risk-free ignore",
    "scenarios": "scenario period date asset inflation names probability pick ignore",
    "assumptions": "names mean volatility variance correlation pick ignore",
}
UNITS = {
    "percent": "Percent (5.2)",
    "decimal": "Decimals (0.052)",
    "gross": "Factors (1.052)",
    "levels": "Index levels",
    "log": "Log returns",
    "cumulative": "Returns since the start",
}
_ROW_ROLES = {
    "header": "Header",
    "first": "First row",
    "data": "Data",
    "last": "Last row",
    "skipped": "Skip",
    "other": "Not read",
}
_ACROSS = {"assets": "Assets", "periods": "Periods", "scenarios": "Scenarios"}


class GridEdit(Model):
    """A new `value` for a column's `key`, or else for the role of a `row`, which counts from 1."""

    value: str
    column: int | None = None
    key: str = ""
    row: int = 0


class GridEdits(Versioned):
    edits: list[GridEdit]


def layout() -> html.Div:
    def row_number(key: str, label: str, blank: str) -> dmc.NumberInput:
        how: Props = {"min": 1, "allowDecimal": False, "hideControls": True, "debounce": True, "size": "xs"}
        return dmc.NumberInput(id={"table": key}, label=label, placeholder=blank, w=108, **how)

    controls = [
        html.Div(select({"table": "index"}, {}, None, label="Table", searchable=True), id="grid-tables"),
        row_number("header_row", "Header in row", "None"),
        row_number("last_row", "Data ends in row", "The last"),
        html.Div(
            select({"table": "across"}, _ACROSS, None, label="The columns are", w=120),
            id="grid-across",
        ),
        dmc.Checkbox(id={"table": "turned"}, label="Swap rows and columns", size="xs", checked=False, mb=7),
    ]
    actions = [
        button("Read it this way", {"table-action": "accept"}, "filled"),
        button("Add a table on this sheet", {"table-action": "another"}, "subtle"),
        button("Leave this table out", {"table-action": "drop"}, "subtle"),
        button("Undo all corrections", {"table-action": "reset"}, "subtle"),
        button("Save the description", _SAVE, "subtle"),
    ]
    return html.Div(
        [
            html.H3("The table, as it was read", id="grid-title"),
            hint("Correct any column's role, name or units, or what a row is. The result follows as you go."),
            html.Div(controls, className="row grid-controls"),
            html.Div(id="grid", className="sheet"),
            html.Div(id="grid-outcome", role="status"),
            html.Div(actions, id="grid-actions", className="row"),
            dcc.Store(id=_VIEW),
            dcc.Store(id=EDITS),
        ],
        id="source-grid",
        hidden=True,
    )


def controls() -> Group:
    """A callback's argument that holds what the planner has done to the grid."""
    values = {key: Input({"table": key}, "value") for key in ("index", "header_row", "last_row", "across")}
    return {
        "values": values | {"turned": Input({"table": "turned"}, "checked")},
        "actions": Input({"table-action": ALL}, "n_clicks"),
        "edits": Input(EDITS, "data"),
    }


def values_of(source: Source) -> Group:
    """What the controls above the grid hold until the planner touches them."""
    assert source.table is not None
    part = source.descriptions[source.table.index]
    rows = {key: "" if (row := getattr(part, key)) is None else row + 1 for key in ("header_row", "last_row")}
    return {"index": str(source.table.index), **rows, "across": part.across, "turned": part.turned}


def register(app: Dash) -> None:
    values = {
        key: Output(each.component_id, each.component_property) for key, each in controls()["values"].items()
    }

    @app.callback(
        output={
            "hidden": Output("source-grid", "hidden"),
            "view": Output(_VIEW, "data"),
            "title": Output("grid-title", "children"),
            "tables": Output({"table": "index"}, "data"),
            "shape": Output("source-grid", "className"),
            "outcome": Output("grid-outcome", "children"),
            **values,
        },
        inputs={"source": Input(Id.SOURCE, "data")},
        prevent_initial_call=True,
    )
    @validated
    def draw(source: Source) -> Group:
        if source.table is None:
            return dict.fromkeys(["view", "title", "tables", "shape", "outcome", *values], no_update) | {
                "hidden": True
            }
        part = source.descriptions[source.table.index]
        return values_of(source) | {
            "hidden": False,
            "view": _view(source, part),
            "title": "Point out how the table is laid out"
            if source.is_refused
            else "The table, as it was read",
            "tables": options(
                dict(zip(map(str, range(len(source.table.titles))), source.table.titles, strict=True))
            ),
            "shape": _classes(source, part),
            "outcome": _outcome(source),
        }

    app.clientside_callback(ClientsideFunction("grid", "draw"), Input(_VIEW, "data"), Input(Id.TABS, "value"))

    @app.callback(
        Output(Id.DOWNLOAD, "data", True),
        Input(_SAVE, "n_clicks"),
        State(Id.SOURCE, "data"),
        prevent_initial_call=True,
    )
    @validated
    def save(_: int, source: Source) -> Props:
        return dcc.send_string(to_json(source.descriptions), "layout.json")


def _classes(source: Source, part: TableLayout) -> str:
    """The style sheet shows only the controls that apply."""
    assert source.table is not None
    flags = {
        "several": len(source.table.titles) > 1,
        "unread": source.table.is_sketch,
        "corrected": bool(source.options.keys() - {"sheet", "encoding"}),
    }
    return " ".join([part.kind, *(name for name, is_set in flags.items() if is_set)])


def _outcome(source: Source) -> Any:
    if source.error:
        # The card's own message may be out of sight by now.
        return html.P(source.error.text, className="hint fault") if source.editing == "table" else None
    assert source.table is not None
    wide = source.table.preview.width - len(source.table.preview.columns)
    assets = counted(len(source.summary.options["columns"]), "asset")
    inflation = " and inflation" * (source.summary.options["inflation_column"] != "none")
    rest = f" {counted(wide, 'more column')} not shown." * bool(wide)
    return hint(f"Read: {assets}{inflation}. Layout: {source.summary.layout}.{rest}")


def _view(source: Source, part: TableLayout) -> Props:
    assert source.table is not None
    preview = source.table.preview
    figures = {} if source.is_refused else {row.asset: row for row in source.summary.statistics}
    units = UNITS if part.kind != "assumptions" else {key: UNITS[key] for key in ("percent", "decimal")}
    return {
        "key": [[file.token for file in source.files], source.table.index, part.turned],
        "title": preview.title,
        "labels": {"roles": _ROLES, "rows": _ROW_ROLES, "units": {"": "Work it out"} | units},
        "roles": _OFFERED[part.kind].split(),
        "columns": [_column(each, part, figures, source.table.why) for each in preview.columns],
        "rows": [asdict(row) for row in preview.rows],
    }


def _column(
    column: ShownColumn, part: TableLayout, figures: dict[str, AssetFigures], why: dict[str, str]
) -> Props:
    """With which of its cells can be edited, and a line on what came of it."""
    is_series, series = column.role in SERIES, column.series or ""
    result = why.get(series) or ""
    if is_series and series in figures and part.across == "assets":
        mean, volatility = figures[series].mean or 0, figures[series].volatility or 0
        result = f"mean {percent(mean, 1)}, vol. {percent(volatility, 1)}"
    return asdict(column) | {
        "named": (is_series and not part.having("names")) or column.role == "correlation",
        "measured": (is_series and column.role != "dividends")
        or column.role in ("mean", "volatility", "variance"),
        "result": "" if result in ("not chosen", "inflation") else result,
    }


def with_edits(source: Source, edits: list[GridEdit]) -> Source:
    parts, index = _parts(source)
    for edit in edits:
        if edit.column is not None:
            parts[index] = with_column(parts[index], edit.column, edit.key, edit.value.strip())
        else:
            parts[index] = with_row(parts[index], edit.row - 1, edit.value)
    return _described(_with_names(source, renamed(source, edits)), parts, index)


def _with_names(source: Source, names: dict[str, str]) -> Source:
    """The options that name assets follow them to their new names."""
    options = dict(source.options)
    for key in options.keys() & {"columns", "leave_out", "split"}:
        options[key] = [names.get(name, name) for name in options[key]]
    if inflation := options.get("inflation_column"):
        options["inflation_column"] = names.get(inflation, inflation)
    return source.but(options=options)


def renamed(source: Source, edits: list[GridEdit]) -> dict[str, str]:
    """The new names of assets, by their old ones."""
    columns = source.table.preview.columns if source.table else []
    assets = [column.name if column.role == "correlation" else column.series for column in columns]
    names = {
        assets[edit.column]: edit.value.strip()
        for edit in edits
        if edit.key == "name" and edit.column is not None
    }
    return {old: new for old, new in names.items() if old and new and old != new}


def with_value(source: Source, key: str, value: int | str | bool | None) -> Source:
    """One of the controls above the grid."""
    parts, index = _parts(source)
    row = int(value) - 1 if value and key.endswith("_row") else None
    if key == "header_row":
        parts[index] = with_header(parts[index], row)
    elif key == "last_row":
        parts[index] = replace(parts[index], last_row=row)
    else:
        parts[index] = with_shape(parts[index], **{key: value})
    return _described(source, parts, index)


def after_action(source: Source, action: str) -> Source:
    if action == "reset":
        summary = Summary(sheets=source.summary.sheets)
        return source.but(options=source.table_options, summary=summary, table=None, editing="table")
    parts, index = _parts(source)
    if action == "another":
        parts.insert(index + 1, table_below(parts[index]))
        index += 1
    elif action == "drop":
        dropped, index = parts.pop(index).file, 0
        if dropped not in [part.file for part in parts]:
            source = source.but(files=[file for file in source.files if file.name != dropped])
    return _described(source, parts, index)


def _parts(source: Source) -> tuple[list[TableLayout], int]:
    assert source.table is not None
    stated = ReadOptions.from_dict(source.options).description
    parts = source.descriptions
    before = stated if len(stated) == len(parts) else [None] * len(parts)
    return list(map(without_guessed_units, parts, before)), source.table.index


def _described(source: Source, parts: list[TableLayout], index: int) -> Source:
    options = ReadOptions.from_dict(source.options).describing(parts)
    if not any(part.having("names") for part in parts):
        # The columns' roles now say which are the assets and which is the inflation.
        options = replace(options, columns=None, inflation_column=None, leave_out=())
    assert source.table is not None
    return source.but(options=options.to_dict(), table=source.table.but(index=index), editing="table")
