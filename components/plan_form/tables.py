"""The editable tables: a row per asset, typed into or pasted over."""

from collections.abc import Sequence
from typing import Any

import dash_ag_grid as dag
from dash import dcc, html

from fixedmix.asset_classes import ASSET_CLASSES, guess_class
from fixedmix.reports import asset_colours

from ..ids import Id
from .catalog import ASSET_CLASS, BOUNDS, END_SHARE, HOLDING_COLUMNS, TERMS
from .fields import Field, Row
from .form import Form

COLUMNS: dict[str, tuple[Field, ...]] = {
    Id.ASSET_TABLE: (ASSET_CLASS, *TERMS),
    Id.BOUND_TABLE: BOUNDS,
    Id.GLIDE_TABLE: (END_SHARE,),
    Id.HOLDING_TABLE: HOLDING_COLUMNS,
}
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


def _asset_grid(id: str, columns: Sequence[Any], rows: list[Row]) -> html.Div:
    colours = list(asset_colours([row["asset"] for row in rows]).values())
    name = {
        "field": "asset",
        "headerName": "Asset",
        "flex": 150,
        "minWidth": 78,
        "wrapText": True,
        "autoHeight": True,
        "cellRenderer": "AssetCell",
        "cellRendererParams": {"colours": colours},
    }
    return grid(id, [name, *columns], rows)


def _rows(form: Form, id: str, *more: str) -> list[Row]:
    keys = ("asset", *more, *(field.key for field in COLUMNS[id]))
    return [{key: row.get(key, "") for key in keys} for row in form.assets]


def asset_table(form: Form) -> html.Div:
    classes = column(
        ASSET_CLASS,
        52,
        type=None,
        cellEditor="agSelectCellEditor",
        cellEditorParams={"values": ["", *ASSET_CLASSES.values()]},
        cellRendererParams={"blanks": [ASSET_CLASSES[guess_class(name)] for name in form.names]},
    )
    columns = [classes, *(column(field, 38) for field in TERMS), _USE]
    return _asset_grid(Id.ASSET_TABLE, columns, _rows(form, Id.ASSET_TABLE, "use"))


def share_table(id: str, form: Form) -> html.Div:
    return _asset_grid(id, [column(field, 60) for field in COLUMNS[id]], _rows(form, id))


def holding_table(form: Form) -> html.Div:
    widths = [78 if field.key == "deferred" else 66 for field in HOLDING_COLUMNS]
    columns = [column(field, w, flex=1.3 * w) for field, w in zip(HOLDING_COLUMNS, widths, strict=True)]
    return _asset_grid(Id.HOLDING_TABLE, columns, form.holdings)
