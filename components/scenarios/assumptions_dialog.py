"""The dialog for assumptions that are typed into a table or pasted as text."""

import re
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import ALL, Dash, Input, Output, State, ctx, html, no_update

from fixedmix.asset_classes import guess_class
from fixedmix.errors import InputError
from fixedmix.scenarios import Assumptions, Scenarios
from fixedmix.sizes import MAX_ASSETS

from ..ids import Id
from ..notices import errors_in, tell
from ..plan_form.fields import NUMBER, PERCENT, Field
from ..plan_form.form import Row
from ..plan_form.paste import paste_block
from ..plan_form.tables import column, grid
from ..state import ScenarioRef, scenarios_in_use, validated
from ..widgets import Group, Props, button, hint, select
from .generators import SuspectFraction, bare_figure, fraction_question

OPEN, DIALOG, BUILD, FAULT = (
    "build-assumptions",
    "assumptions-dialog",
    "assumptions-build",
    "assumptions-fault",
)
_TABLE = "assumptions-table"
_ADD_INFLATION, _QUESTION = "assumptions-add-inflation", "assumptions-question"
_INFLATION = re.compile(r"(u\.?s\.? )?(inflation|cpi)( rate)?", re.IGNORECASE)
_MOMENTS = (Field("mean", "Mean %", PERCENT), Field("volatility", "Volatility %", PERCENT))
_MEANS = {"arithmetic": "Arithmetic (the average year)", "compound": "Compound (long-run growth)"}


def layout() -> dmc.Modal:
    typing = [
        hint(
            "Yearly figures, starting from the scenarios now in use. The numbered columns are correlations "
            "with the asset in that row. Clear a name to drop the asset. A row named Inflation is no asset: "
            "it is drawn along with the returns."
        ),
        grid(_TABLE, [], []),
        html.Div(
            [
                button("Add an asset", "assumptions-add", "light"),
                button("Add inflation", _ADD_INFLATION, "light"),
            ],
            className="row",
        ),
        html.Div(id=_QUESTION),
    ]
    pasting = dmc.Textarea(
        id="assumptions-text",
        label="Your firm's table, copied from Excel with its headings",
        description="A row per asset: mean, volatility, then a full or triangular correlation matrix.",
        autosize=True,
        minRows=10,
        maxRows=16,
    )
    tabs = dmc.Tabs(
        [
            dmc.TabsList([dmc.TabsTab("Type", value="type"), dmc.TabsTab("Paste a table", value="paste")]),
            dmc.TabsPanel(typing, value="type", pt="xs"),
            dmc.TabsPanel(pasting, value="paste", pt="xs"),
        ],
        id="assumptions-way",
        value="type",
        keepMountedMode="display-none",
    )
    footer = [
        select("assumptions-means", _MEANS, "arithmetic", label="Means are", w=240),
        dmc.Button("Build scenarios", id=BUILD),
    ]
    return dmc.Modal(
        [tabs, html.Div(id=FAULT), html.Div(footer, className="row apart")],
        id=DIALOG,
        title="Build scenarios from assumptions",
        size=900,
        closeOnClickOutside=False,
        closeButtonProps={"aria-label": "Close"},
    )


def entered() -> Group:
    """A callback's argument that holds what the dialog has."""
    return {
        "way": State("assumptions-way", "value"),
        "rows": State(_TABLE, "rowData"),
        "text": State("assumptions-text", "value"),
        "means": State("assumptions-means", "value"),
    }


def assumptions_from(rows: list[Row], means_are: Any) -> Assumptions:
    named = [(number, row) for number, row in enumerate(rows) if str(row.get("asset") or "").strip()]
    inflation = [row["asset"].strip() for _, row in named if _is_inflation(row)]
    if len(named) == len(inflation):
        raise InputError("The table has no assets. Name at least one.")
    if len(inflation) > 1:
        raise InputError(f"'{inflation[0]}' and '{inflation[1]}' are both inflation. Clear one of the names.")
    if _suspect_fractions(rows):
        raise InputError("Nothing was built yet. Say first which figure you meant, just above.")
    matrix = np.eye(len(named))
    for at, (_, row) in enumerate(named):
        for other, (number, earlier) in enumerate(named[:at]):
            field = Field(f"with-{number}", f"correlation with {earlier['asset']}", NUMBER)
            matrix[at, other] = matrix[other, at] = _cell(row, field)
    means, volatilities = ([_cell(row, field) for _, row in named] for field in _MOMENTS)
    table = Assumptions([row["asset"].strip() for _, row in named], means, volatilities, matrix, means_are)
    return table.taking_as_inflation(inflation[0]) if inflation else table


def _is_inflation(row: Row) -> bool:
    return bool(_INFLATION.fullmatch(str(row.get("asset") or "").strip()))


def _suspect_fractions(rows: list[Row]) -> list[SuspectFraction]:
    """A mean under 0.25%, with its volatility; or under 0.5% of volatility in anything but cash."""
    suspects = []
    for number, row in enumerate(rows):
        if not (name := str(row.get("asset") or "").strip()):
            continue
        mean, volatility = (bare_figure(row.get(field.key)) for field in _MOMENTS)
        if tiny := mean and abs(mean) < 0.25:
            suspects.append(SuspectFraction(f"The mean of {name}", mean, "mean", number))
        is_calm = guess_class(name) == "cash"
        if volatility and volatility < (1 if tiny else 0.05 if is_calm else 0.5):
            suspects.append(SuspectFraction(f"The volatility of {name}", volatility, "volatility", number))
    return suspects


def _cell(row: Row, field: Field) -> float:
    place = f"{row['asset']}, {field.label.removesuffix(' %')}"
    value = field.read_named(row.get(field.key), place)
    if value is None:
        raise InputError(f"{place}: the cell is empty. Fill it in.")
    return value


def _rows_like(scenarios: Scenarios) -> list[Row]:
    """The % signs mark these figures as meant, however small."""
    shown = scenarios.select(scenarios.assets[:MAX_ASSETS])
    figures, matrix = shown.statistics(inflation=True), shown.correlations(inflation=True).to_numpy()
    return [
        {"asset": name}
        | {field.key: f"{figures[field.key].iloc[number] * 100:.1f}%" for field in _MOMENTS}
        | {f"with-{other}": f"{matrix[number, other]:z.2f}" for other in range(number)}
        for number, name in enumerate([*shown.assets, "Inflation"][: len(matrix)])
    ]


def _columns(count: int) -> list[Props]:
    number = {
        "headerName": "",
        "valueGetter": {"function": "params.node.rowIndex + 1"},
        "width": 32,
        "minWidth": 32,
    }
    name = {"field": "asset", "headerName": "Asset", "editable": True, "flex": 180, "minWidth": 140}
    correlations = [
        column(
            Field(f"with-{other}", str(other + 1)),
            54,
            editable={"function": f"params.node.rowIndex > {other}"},
            cellClassRules={"unused": f"params.node.rowIndex <= {other}"},
        )
        for other in range(count - 1)
    ]
    return [number, name, *(column(field, 84) for field in _MOMENTS), *correlations]


def register(app: Dash) -> None:
    table = [Output(_TABLE, prop, allow_duplicate=True) for prop in ("rowData", "columnDefs")]

    @app.callback(
        *table,
        Output(DIALOG, "opened"),
        Input(OPEN, "n_clicks"),
        State(_TABLE, "rowData"),
        State(Id.SCENARIOS, "data"),
        prevent_initial_call=True,
    )
    @validated
    def open_dialog(_: int, rows: list[Row], scenario_ref: ScenarioRef | None) -> tuple[Any, ...]:
        rows = rows or (
            _rows_like(scenarios_in_use(scenario_ref)) if scenario_ref else [{"asset": ""}, {"asset": ""}]
        )
        return rows, _columns(len(rows)), True

    @app.callback(
        *table, Input("assumptions-add", "n_clicks"), State(_TABLE, "rowData"), prevent_initial_call=True
    )
    def add_asset(_: int, rows: list[Row]) -> tuple[Any, ...]:
        return [*rows, {"asset": f"Asset {len(rows) + 1}"}], _columns(len(rows) + 1)

    @app.callback(
        *table, Input(_ADD_INFLATION, "n_clicks"), State(_TABLE, "rowData"), prevent_initial_call=True
    )
    def add_inflation(_: int, rows: list[Row]) -> tuple[Any, ...]:
        unrelated = {f"with-{other}": "0" for other in range(len(rows))}
        row = {"asset": "Inflation", "mean": "2.5", "volatility": "1.5", **unrelated}
        return [*rows, row], _columns(len(rows) + 1)

    @app.callback(
        Output(_QUESTION, "children"),
        Output(_ADD_INFLATION, "disabled"),
        Input(_TABLE, "rowData"),
        Input(_TABLE, "cellValueChanged"),
        prevent_initial_call=True,
    )
    def review(rows: list[Row], _: Any) -> tuple[Any, bool]:
        return fraction_question(_suspect_fractions(rows), "assumptions"), any(map(_is_inflation, rows))

    @app.callback(
        table[0],
        Input({"fractions": "assumptions", "at": ALL, "answer": ALL}, "n_clicks"),
        State(_TABLE, "rowData"),
        prevent_initial_call=True,
    )
    def answer(clicks: list[int | None], rows: list[Row]) -> Any:
        if not any(clicks):
            return no_update
        tell(None, slot=FAULT)
        for suspect in _suspect_fractions(rows):
            rows[suspect.row][suspect.key] = suspect.answered(ctx.triggered_id["answer"])
        return rows

    @app.callback(
        table[0], Input(f"{_TABLE}-paste", "data"), State(_TABLE, "rowData"), prevent_initial_call=True
    )
    @errors_in(f"{_TABLE}-paste-fault")
    def paste(block: dict[str, Any], rows: list[Row]) -> list[Row]:
        return paste_block(
            rows, {each["field"]: each["headerName"] for each in _columns(len(rows))[1:]}, block
        )
