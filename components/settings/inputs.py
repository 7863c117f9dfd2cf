"""A field's control, and the gathering of every control's value back into a form."""

from typing import Any
from urllib.parse import quote, unquote

import dash_mantine_components as dmc
from dash import ALL, Input, State, html

from fixedmix.errors import Place

from ..ids import Id
from ..widgets import select
from .fields import ENTRY_FIELDS, Field
from .form import Form, Row

EVERY_FIELD = {"field": ALL}


def path_of(place: Place) -> str:
    """A place in the plan as the id of its control. Quoting keeps an asset's name in one piece."""
    return "/".join(quote(str(part), safe="") for part in place)


def control(field: Field, value: Any, id: dict[str, str], **props: Any) -> Any:
    props = {"label": field.label, "description": field.hint or None} | props
    props["className"] = "wide" if field.wide else None
    props["inputWrapperOrder"] = ["label", "input", "description"]
    if field.choices is None:
        unit = field.codec.unit or None
        return dmc.TextInput(
            id=id, value=value, placeholder=field.blank, rightSection=unit, debounce=True, size="xs", **props
        )
    # A plan file may hold a value that the page does not offer, such as a step of 2%.
    own = {value: f"{value}{field.codec.unit}"} if value and value not in field.choices else {}
    return select(id, {**field.choices, **own}, value or next(iter(field.choices)), **props)


def controls(fields: tuple[Field, ...], row: Row, place: Place = ()) -> list[Any]:
    return [
        control(
            field,
            row.get(field.key, ""),
            {"field": path_of((*place, *field.key.split("/")))},
            display="block" if field.applies(row) else "none",
        )
        for field in fields
    ]


def field_grid(children: list[Any]) -> html.Div:
    return html.Div(children, className="fields")


def fault_slot(place: Place) -> html.Div:
    """Where an error shows for the fields just above it."""
    return html.Div(id={"fault": path_of(place)})


def typed(dependency: type[Input] | type[State] = State) -> dict[str, Any]:
    """A callback's argument that holds all that is typed, for `gather`."""
    return {
        "ids": State(EVERY_FIELD, "id"),
        "values": dependency(EVERY_FIELD, "value"),
        "assets": dependency(Id.ASSET_TABLE, "rowData"),
        "holdings": dependency(Id.HOLDING_TABLE, "rowData"),
    }


def gather(typed: dict[str, Any]) -> Form:
    settings: Row = {}
    lists: dict[str, dict[int, Row]] = {name: {} for name in ENTRY_FIELDS}
    for id, value in zip(typed["ids"], typed["values"], strict=True):
        name, *rest = id["field"].split("/")
        if name not in lists:
            settings[id["field"]] = value
            continue
        row = lists[name].setdefault(int(rest[0]), {})
        if len(rest) == 3:
            row.setdefault(rest[1], {})[unquote(rest[2])] = value
        else:
            row[rest[1]] = value
    entries = {name: [rows[number] for number in sorted(rows)] for name, rows in lists.items()}
    return Form(settings, typed["assets"], typed["holdings"], **entries)
