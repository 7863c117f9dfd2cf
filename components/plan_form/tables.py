"""The editable tables: a row per asset, typed into or pasted over."""

from collections.abc import Iterable
from typing import Any

import dash_ag_grid as dag
from dash import dcc, html

from fixedmix.asset_classes import ASSET_CLASSES, guess_class
from fixedmix.reports import asset_colours

from ..ids import Id
from .catalog import ASSET_CLASS, ASSET_INCOME, BOUNDS, END_SHARE, HOLDING_COLUMNS, INCOME_TAX, TERMS
from .defaults import usual_income_kind
from .fields import INCOME_KINDS, Field, Row
from .form import Form

_COLUMNS: dict[str, tuple[Field, ...]] = {
    Id.ASSET_TABLE: (ASSET_CLASS, *TERMS, INCOME_TAX, ASSET_INCOME),
    Id.BOUND_TABLE: BOUNDS,
    Id.GLIDE_TABLE: (END_SHARE,),
    Id.HOLDING_TABLE: HOLDING_COLUMNS,
}
_WIDTHS = {Id.ASSET_TABLE: 38, Id.BOUND_TABLE: 60, Id.GLIDE_TABLE: 60, Id.HOLDING_TABLE: 58}
_MOST_ROWS, _ROW_HEIGHT = 14, 26
_OPTIONS = {
    "rowHeight": _ROW_HEIGHT,
    "headerHeight": _ROW_HEIGHT,
    "singleClickEdit": True,
    "stopEditingWhenCellsLoseFocus": True,
    "enterNavigatesVerticallyAfterEdit": True,
    "suppressMovableColumns": True,
    "suppressColumnVirtualisation": True,
    "enableBrowserTooltips": True,
    "animateRows": False,
    "suppressNoRowsOverlay": True,
    "suppressHeaderFocus": True,
    # Inside a table of few rows, a cell's list would be cut off.
    "popupParent": {"function": "wholePage()"},
    # A table is one stop for the Tab key, and the arrow keys move within it.
    "tabToNextCell": {"function": "nextCellToEdit(params)"},
}
_USE = {
    "field": "use",
    "headerName": "Use",
    "headerTooltip": "Whether the mixes may hold this asset",
    "cellDataType": "boolean",
    "editable": True,
    "width": 32,
    "minWidth": 32,
}


def grid(id: str, columns: list[Any], rows: list[Row]) -> html.Div:
    defaults = {"sortable": False, "resizable": False, "cellDataType": False}
    # A long table scrolls, so that its messages and the settings below it stay within reach.
    tall = len(rows) > _MOST_ROWS
    table = dag.AgGrid(
        id=id,
        columnDefs=columns,
        rowData=rows,
        defaultColDef=defaults,
        dashGridOptions=_OPTIONS | {"domLayout": "normal" if tall else "autoHeight"},
        style={"height": _ROW_HEIGHT * (_MOST_ROWS + 0.6) if tall else None},
    )
    return html.Div([table, dcc.Store(id=f"{id}-paste"), html.Div(id=f"{id}-paste-fault")], className="table")


def column(field: Field, width: int, **more: Any) -> dict[str, Any]:
    return {
        "field": field.key,
        "headerName": field.label,
        "headerTooltip": field.hint,
        "editable": True,
        "type": "rightAligned",
        "flex": width,
        "minWidth": width,
        "cellRenderer": "TypedCell",
        "cellRendererParams": {"blank": field.blank},
    } | more


def fields_of(table: Id, form: Form) -> list[Field]:
    """The columns in sight. The rows keep the text of the others."""
    unseen = {(INCOME_TAX if form.uses_us_tax else ASSET_INCOME).key}
    if not (form.has_partner or form.has_account("partner_deferred")):
        unseen.add("partner_deferred")
    return [field for field in _COLUMNS[table] if field.key not in unseen]


def column_defs(table: Id, form: Form) -> list[dict[str, Any]]:
    rows = form.holdings if table == Id.HOLDING_TABLE else form.assets
    name = {
        "field": "asset",
        "headerName": "Asset",
        "flex": 150,
        "minWidth": 74,
        "wrapText": True,
        "autoHeight": True,
        "cellRenderer": "AssetCell",
        "cellRendererParams": {"colours": list(asset_colours([row["asset"] for row in rows]).values())},
    }
    columns = [name, *(_column_of(table, field, form) for field in fields_of(table, form))]
    return [*columns, _USE] if table == Id.ASSET_TABLE else columns


def _column_of(table: Id, field: Field, form: Form) -> dict[str, Any]:
    if field == ASSET_CLASS:
        guesses = [ASSET_CLASSES[guess_class(name)] for name in form.names]
        return _choice_column(field, 52, ASSET_CLASSES.values(), guesses)
    if field == ASSET_INCOME:
        guesses = [INCOME_KINDS[usual_income_kind(row)] for row in form.assets]
        return _choice_column(field, 64, INCOME_KINDS.values(), guesses)
    if table == Id.HOLDING_TABLE:
        return column(field, _WIDTHS[table], flex=112, wrapHeaderText=True, autoHeaderHeight=True)
    return column(field, _WIDTHS[table])


def _choice_column(field: Field, width: int, labels: Iterable[str], blanks: list[str]) -> dict[str, Any]:
    return column(
        field,
        width,
        type=None,
        cellClass="choice",
        cellEditor="agSelectCellEditor",
        cellEditorParams={"values": ["", *labels]},
        cellRendererParams={"blanks": blanks},
    )


def table_of(table: Id, form: Form) -> html.Div:
    keys = ["asset", *(field.key for field in _COLUMNS[table]), *(["use"] if table == Id.ASSET_TABLE else [])]
    rows = [{key: row.get(key, "") for key in keys} for row in form.assets]
    return grid(table, column_defs(table, form), form.holdings if table == Id.HOLDING_TABLE else rows)
