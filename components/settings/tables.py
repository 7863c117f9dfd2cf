"""The editable tables: a row per asset, typed into or pasted over."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_ag_grid as dag
from dash import Dash, Input, Output, State, dcc, html

from fixedmix.reports import asset_colours

from ..ids import Id
from ..notices import errors_in
from .fields import ASSET_COLUMNS, HOLDING_COLUMNS, Field
from .form import Row
from .paste import paste_block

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
        "flex": 130,
        "minWidth": 90,
        "tooltipField": "asset",
        "cellRenderer": "AssetCell",
        "cellRendererParams": {"colours": colours},
    }
    return grid(id, [name, *columns], rows)


def asset_table(rows: list[Row]) -> html.Div:
    return _asset_grid(Id.ASSET_TABLE, [*(column(field, 39) for field in ASSET_COLUMNS), _USE], rows)


def holding_table(rows: list[Row]) -> html.Div:
    return _asset_grid(Id.HOLDING_TABLE, [column(field, 110) for field in HOLDING_COLUMNS], rows)


def register(app: Dash) -> None:
    for id, fields in ((Id.ASSET_TABLE, ASSET_COLUMNS), (Id.HOLDING_TABLE, HOLDING_COLUMNS)):
        _accept_paste(app, id, {field.key: field.label for field in fields})


def _accept_paste(app: Dash, id: str, columns: Mapping[str, str]) -> None:
    @app.callback(
        Output(id, "rowData"), Input(f"{id}-paste", "data"), State(id, "rowData"), prevent_initial_call=True
    )
    @errors_in(f"{id}-paste-fault")
    def paste(block: dict[str, Any], rows: list[Row]) -> list[Row]:
        return paste_block(rows, columns, block)
