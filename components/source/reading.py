"""What was understood of the files, with a control to correct each part."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from fixedmix.wording import counted, percent

from ..ids import Id
from ..state import Data
from ..widgets import button, card, hint, message, table
from . import builders, grid, options
from .source import Source

ADD_FILES = "add-files"
_AS_BEFORE = "as before"


def layout() -> html.Section:
    add = dcc.Upload(
        dmc.Button("Add files", variant="default", size="compact-sm"), id=ADD_FILES, multiple=True
    )
    parts = ("source-trouble", "source-options", "source-columns", "source-warnings", "source-builder")
    return card(
        html.Span(id="source-title"),
        *(html.Div(id=part) for part in parts),
        grid.layout(),
        html.Div(id="source-report"),
        tools=[html.Div(add, id="source-tools")],
        id="source-card",
        hidden=True,
    )


def register(app: Dash) -> None:
    builders.register(app)
    grid.register(app)

    @app.callback(
        Output("source-card", "hidden"),
        Output("source-tools", "hidden"),
        Output("source-title", "children"),
        Output("source-trouble", "children"),
        Output("source-options", "children"),
        Output("source-columns", "children"),
        Output("source-warnings", "children"),
        Output("source-report", "children"),
        Output("source-builder", "hidden"),
        Output("source-builder", "children"),
        Input(Id.SOURCE, "data"),
        prevent_initial_call=True,
    )
    def draw(data: Data) -> tuple[Any, ...]:
        source = Source(**data)
        return (
            not (source.files or source.kind),
            not source.files,
            f"What was understood of {source.name}" if source.files else source.name,
            [_offer(source.offer), _trouble(source.trouble)],
            options.selects(source),
            no_update if source.editing == "columns" else options.columns(source),
            [] if source.is_refused else _warnings(source.understood),
            [] if source.is_refused else _report(source.understood),
            source.is_refused,
            no_update
            if source.editing == "building"
            else builders.layout(source.kind, source.building, source.understood.get("outline")),
        )


def corrections() -> Data:
    """A callback's argument that holds the controls of this card, for `corrected`."""
    return {
        "answers": Input({"answer": ALL}, "n_clicks"),
        "offers": Input({"offer": ALL}, "n_clicks"),
        "options": (State({"read": ALL}, "id"), Input({"read": ALL}, "value")),
        "building": (State({"build": ALL}, "id"), Input({"build": ALL}, "value")),
    }


def corrected(source: Source, controls: Data) -> Source | None:
    """The source as the controls now have it, or None if they were only redrawn."""
    if source.trouble and any(controls["answers"]) and "answer" in (ctx.triggered_id or {}):
        option, choice = source.trouble["option"], source.trouble["choices"][ctx.triggered_id["answer"]]
        return source.answered(option, choice)
    if any(controls["offers"]) and "offer" in (ctx.triggered_id or {}):
        if ctx.triggered_id["offer"] == _AS_BEFORE:
            return replace(source, options=source.offer["options"], editing="") if source.offer else None
        offer = source.understood["offers"][ctx.triggered_id["offer"]]
        return source.answered(offer["option"], offer["choice"])
    chosen = {id["read"]: value for id, value in zip(*controls["options"], strict=True)}
    if changes := {key: value for key, value in chosen.items() if value != source.shown(key)}:
        return source.corrected(changes, "columns" if "columns" in changes else "")
    building = {id["build"]: value for id, value in zip(*controls["building"], strict=True)}
    if building and building != builders.unchanged(source.kind, source.building):
        return replace(source, building=building, editing="building")
    return None


def _offer(reading: Data | None) -> html.Div | None:
    if not reading:
        return None
    text = f"This has the same shape as {reading['files'][0]}, whose reading you corrected."
    return message(
        [text, html.Div(button("Read it the same way", {"offer": _AS_BEFORE}, "filled"), className="row")]
    )


def _trouble(trouble: Data | None) -> html.Div | None:
    if not trouble:
        return None
    answers = [
        button(options.in_words(trouble["option"], choice), {"answer": number}, "filled")
        for number, choice in enumerate(trouble["choices"])
    ]
    if not answers:
        return message(trouble["text"], "error")
    return message([trouble["text"], html.Div(answers, className="row")], "warning")


def _warnings(understood: Data) -> list[Any]:
    offers = [
        button(offer["text"], {"offer": at}, "light") for at, offer in enumerate(understood.get("offers", ()))
    ]
    return [
        *(message(each, "warning") for each in understood.get("warnings", ())),
        html.Div(offers, className="row"),
    ]


def _report(understood: Data) -> list[Any]:
    if "offered" not in understood:
        return []
    parts: list[Any] = [hint(note) for note in understood["notes"]]
    unused = [column for column in understood["offered"] if not column["used"]]
    if left_out := [column for column in unused if column.get("role") not in ("inflation", "dividends")]:
        reasons = html.Ul([html.Li(f"{column['name']}: {column['why']}") for column in left_out])
        summary = html.Summary(f"{counted(len(left_out), 'column')} left out")
        parts.append(html.Details([summary, reasons], open=len(left_out) <= 4))
    if understood["kind"] != "scenarios":
        figures = [html.Summary("Each asset's figures in the files"), _statistics(understood["statistics"])]
        parts.append(html.Details(figures, open=len(understood["columns"]) <= 12))
    return parts


def _statistics(rows: list[Data]) -> html.Div:
    dated = "first_year" in rows[0]
    return table(
        ["Asset", "Yearly mean", "Volatility", *["Years on record"] * dated],
        (
            [row["asset"], percent(row["mean"], 2), percent(row["volatility"], 2)]
            + ([f"{row['first_year']}–{row['last_year']}"] if dated else [])
            for row in rows
        ),
    )
