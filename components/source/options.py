"""A control for each option of a reading that plays a part in these files."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from fixedmix.files import CHOICES

from ..state import Data
from ..widgets import select
from . import grid
from .source import Source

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
_WORDS = grid.UNITS | {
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


def in_words(option: str | None, choice: str) -> str:
    if (option, choice) == ("inflation_column", "none"):
        return "None in the files"
    if option == "rows":
        return f"A {choice.removesuffix('s')}"
    return _WORDS.get(choice, choice.capitalize()) if option in (*CHOICES, "common_part") else choice


def selects(source: Source) -> list[Any]:
    if not source.files:
        return []
    choices = CHOICES | {
        "sheet": source.understood.get("sheets", ()),
        "value_column": [] if len(values := source.understood.get("value_columns", ())) < 2 else values,
        "inflation_column": _inflation_choices(source),
        "encoding": _ENCODINGS,
    }
    if source.options.get("description"):
        choices["rows"] = ()
    if source.shown("kind") in ("history", "assumptions") and not source.options.get("frequency"):
        choices["frequency"] = ()
    always = ("kind", "sheet") if source.kind else ("kind", "sheet", "units", "frequency")
    controls = []
    for option, label in _LABELS.items():
        value = source.shown(option)
        if choices[option] and (value or option in always):
            words = {choice: in_words(option, choice) for choice in (*choices[option], value) if choice}
            controls.append(select({"read": option}, words, value, label=label, placeholder="Work it out"))
        if option == "sheet" and value and len(others := [each for each in choices[option] if each != value]):
            more: Data = {"label": "Together with", "placeholder": "No other sheet", "size": "xs"}
            controls.append(
                dmc.MultiSelect(
                    id={"read": "more_sheets"}, data=others, value=source.shown("more_sheets"), **more
                )
            )
    return [html.Div(controls, className="fields spread")]


def _inflation_choices(source: Source) -> list[str]:
    """Only where there is some, or where the assets are in rows and so cannot be pointed at in the grid."""
    names = [column["name"] for column in source.understood.get("offered", ()) if column["selectable"]]
    is_by_row = any(part.having("names") for part in source.descriptions)
    is_there = source.options.get("inflation_column") or source.shown("inflation_column") not in (
        None,
        "none",
    )
    return ["none", *names] if is_by_row or is_there else []


def columns(source: Source) -> dmc.MultiSelect | None:
    if "offered" not in source.understood:
        return None
    return dmc.MultiSelect(
        id={"read": "columns"},
        label="Columns used as assets",
        placeholder="Add a column",
        data=[column["name"] for column in source.understood["offered"] if column["selectable"]],
        value=source.shown("columns"),
        searchable=True,
        clearable=True,
        clearButtonProps={"aria-label": "Clear the columns"},
        hidePickedOptions=True,
        size="xs",
    )
