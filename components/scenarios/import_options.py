"""What was understood of the files, with a control to correct each part."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from fixedmix.files import CHOICES
from fixedmix.wording import counted, percent

from ..ids import Id
from ..state import validated
from ..widgets import Group, Props, button, card, hint, message, select, table
from . import generators, table_editor
from .source import AssetFigures, Reading, Source, SourceError, Summary

ADD_FILES = "add-files"
_AS_BEFORE = "as before"

_LABELS = {
    "kind": "The files hold",
    "sheet": "Sheet",
    "units": "Values are",
    "frequency": "Each step is",
    "rows": "Each row is",
    "value_column": "Values are in the column",
    "means": "Means are",
    "decimal": "Decimal mark",
    "dates": "Dates put",
    "weeks": "A week's date is",
    "inflation_column": "Inflation",
    "encoding": "Text encoding",
}
_WORDS = table_editor.UNITS | {
    "scenarios": "Scenarios",
    "history": "Past returns",
    "start": "Its start",
    "end": "Its end",
    "point": "Point (1.5)",
    "comma": "Comma (1,5)",
    "day-first": "The day first",
    "month-first": "The month first",
    "yearly": "A year",
    "quarterly": "A quarter",
    "monthly": "A month",
    "yes": "Use the part that they have in common",
}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "shift_jis", "gb18030")


def layout() -> html.Section:
    add = dcc.Upload(
        dmc.Button("Add files", variant="default", size="compact-sm"), id=ADD_FILES, multiple=True
    )
    parts = ("source-error", "source-options", "source-columns", "source-warnings", "source-builder")
    return card(
        html.Span(id="source-title"),
        *(html.Div(id=part) for part in parts),
        table_editor.layout(),
        html.Div(id="source-report"),
        tools=[html.Div(add, id="source-tools")],
        id="source-card",
        hidden=True,
    )


def register(app: Dash) -> None:
    generators.register(app)
    table_editor.register(app)

    @app.callback(
        Output("source-card", "hidden"),
        Output("source-tools", "hidden"),
        Output("source-title", "children"),
        Output("source-error", "children"),
        Output("source-options", "children"),
        Output("source-columns", "children"),
        Output("source-warnings", "children"),
        Output("source-report", "children"),
        Output("source-builder", "hidden"),
        Output("source-builder", "children"),
        Input(Id.SOURCE, "data"),
        prevent_initial_call=True,
    )
    @validated
    def draw(source: Source) -> tuple[Any, ...]:
        return (
            not (source.files or source.kind),
            not source.files,
            f"What was understood of {source.name}" if source.files else source.name,
            [_offer(source.offer), _error(source.error)],
            _option_selects(source),
            no_update if source.editing == "columns" else _column_select(source),
            [] if source.is_refused else _warnings(source.summary),
            [] if source.is_refused else _report(source.summary),
            source.is_refused,
            no_update
            if source.editing == "generator"
            else generators.layout(source.kind, source.generator, source.outline),
        )


def corrections() -> Group:
    """A callback's argument that holds the controls of this card, for `corrected`."""
    return {
        "answers": Input({"answer": ALL}, "n_clicks"),
        "offers": Input({"offer": ALL}, "n_clicks"),
        "options": (State({"read": ALL}, "id"), Input({"read": ALL}, "value")),
        "generator": (State({"build": ALL}, "id"), Input({"build": ALL}, "value")),
    }


def corrected(source: Source, controls: Group) -> Source | None:
    """The source as the controls now have it, or None if they were only redrawn."""
    if source.error and any(controls["answers"]) and "answer" in (ctx.triggered_id or {}):
        option, choice = source.error.option, source.error.choices[ctx.triggered_id["answer"]]
        return source.answered(option, choice)
    if any(controls["offers"]) and "offer" in (ctx.triggered_id or {}):
        if ctx.triggered_id["offer"] == _AS_BEFORE:
            return source.but(options=source.offer.options, editing="") if source.offer else None
        offer = source.summary.offers[ctx.triggered_id["offer"]]
        return source.answered(offer.option, offer.choice)
    chosen = {id["read"]: value for id, value in zip(*controls["options"], strict=True)}
    if changes := {key: value for key, value in chosen.items() if value != source.value_of(key)}:
        return source.corrected(changes, "columns" if "columns" in changes else "")
    generator = {id["build"]: value for id, value in zip(*controls["generator"], strict=True)}
    if generator and generator != generators.unchanged(source.kind, source.generator):
        return source.but(generator=generator, editing="generator")
    return None


def _offer(reading: Reading | None) -> html.Div | None:
    if not reading:
        return None
    text = f"This has the same shape as {reading.files[0]}, whose reading you corrected."
    return message(
        [text, html.Div(button("Read it the same way", {"offer": _AS_BEFORE}, "filled"), className="row")]
    )


def _error(error: SourceError | None) -> html.Div | None:
    if not error:
        return None
    answers = [
        button(in_words(error.option, choice), {"answer": number}, "filled")
        for number, choice in enumerate(error.choices)
    ]
    if not answers:
        return message(error.text, "error")
    return message([error.text, html.Div(answers, className="row")], "warning")


def _warnings(summary: Summary) -> list[Any]:
    def offers(warning: str) -> list[html.Div]:
        own = [(at, offer) for at, offer in enumerate(summary.offers) if offer.warning == warning]
        buttons = [button(offer.text, {"offer": at}) for at, offer in own]
        return [html.Div(buttons, className="row")] if buttons else []

    return [*(message([each, *offers(each)], "warning") for each in summary.warnings), *offers("")]


def _report(summary: Summary) -> list[Any]:
    if not summary.layout:
        return []
    parts: list[Any] = [hint(note) for note in summary.notes]
    unused = [column for column in summary.columns if not column.used]
    if left_out := [column for column in unused if column.role not in ("inflation", "dividends")]:
        reasons = html.Ul([html.Li(f"{column.name}: {column.why}") for column in left_out])
        title = html.Summary(f"{counted(len(left_out), 'column')} left out")
        parts.append(html.Details([title, reasons], open=len(left_out) <= 4))
    if summary.options["kind"] != "scenarios":
        figures = [html.Summary("Each asset's figures in the files"), _statistics(summary.statistics)]
        parts.append(html.Details(figures, open=len(summary.options["columns"]) <= 12))
    return parts


def _statistics(rows: list[AssetFigures]) -> html.Div:
    dated = rows[0].first_year is not None
    return table(
        ["Asset", "Yearly mean", "Volatility", *["Years on record"] * dated],
        (
            [row.asset, percent(row.mean or 0, 2), percent(row.volatility or 0, 2)]
            + ([f"{row.first_year}–{row.last_year}"] if dated else [])
            for row in rows
        ),
    )


def in_words(option: str | None, choice: str) -> str:
    if (option, choice) == ("inflation_column", "none"):
        return "None in the files"
    if option == "rows":
        return f"A {choice.removesuffix('s')}"
    return _WORDS.get(choice, choice.capitalize()) if option in (*CHOICES, "common_part") else choice


def _option_selects(source: Source) -> list[Any]:
    if not source.files:
        return []
    choices = CHOICES | {
        "sheet": source.summary.sheets,
        "value_column": [] if len(values := source.summary.value_columns) < 2 else values,
        "inflation_column": _inflation_choices(source),
        "encoding": _ENCODINGS,
    }
    if source.options.get("description"):
        choices["rows"] = ()
    if source.value_of("kind") in ("history", "assumptions") and not source.options.get("frequency"):
        choices["frequency"] = ()
    always = ("kind", "sheet") if source.kind else ("kind", "sheet", "units", "frequency")
    controls = []
    for option, label in _LABELS.items():
        value = source.value_of(option)
        if choices[option] and (value or option in always):
            words = {choice: in_words(option, choice) for choice in (*choices[option], value) if choice}
            controls.append(select({"read": option}, words, value, label=label, placeholder="Work it out"))
        if option == "sheet" and value and len(others := [each for each in choices[option] if each != value]):
            more: Props = {"label": "Together with", "placeholder": "No other sheet", "size": "xs"}
            controls.append(
                dmc.MultiSelect(
                    id={"read": "more_sheets"}, data=others, value=source.value_of("more_sheets"), **more
                )
            )
    return [html.Div(controls, className="fields spread")]


def _inflation_choices(source: Source) -> list[str]:
    """Only where there is some, or where the assets are in rows and so cannot be pointed at in the grid."""
    names = [column.name for column in source.summary.columns if column.selectable]
    is_by_row = any(part.having("names") for part in source.descriptions)
    is_there = source.options.get("inflation_column") or source.value_of("inflation_column") not in (
        None,
        "none",
    )
    return ["none", *names] if is_by_row or is_there else []


def _column_select(source: Source) -> dmc.MultiSelect | None:
    if not source.summary.layout:
        return None
    return dmc.MultiSelect(
        id={"read": "columns"},
        label="Columns used as assets",
        placeholder="Add a column",
        data=[column.name for column in source.summary.columns if column.selectable],
        value=source.value_of("columns"),
        searchable=True,
        clearable=True,
        clearButtonProps={"aria-label": "Clear the columns"},
        hidePickedOptions=True,
        size="xs",
    )
