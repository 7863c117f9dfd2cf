"""A field's control, and the gathering of every control's value back into a form."""

import json
from collections.abc import Iterable
from typing import Annotated, Any
from urllib.parse import quote, unquote

import dash_mantine_components as dmc
from dash import ALL, Input, State, dcc, html

from fixedmix.errors import Place

from ..ids import Id
from ..state import coded
from ..widgets import Props, select
from .fields import MONEY, NAMES, Field, Row, filled
from .form import Form
from .lists import NOUNS

EVERY_FIELD, _EVERY_PART = {"field": ALL}, {"stored": ALL}
ASSET_TABLES = (Id.ASSET_TABLE, Id.BOUND_TABLE, Id.GLIDE_TABLE)
"""Each shows some of the columns of the form's assets."""
TABLES = (*ASSET_TABLES, Id.HOLDING_TABLE)


def path_of(place: Place) -> str:
    """A place in the plan as the id of its control. Quoting keeps an asset's name in one piece."""
    return "/".join(quote(str(part), safe="") for part in place)


def control(field: Field, value: Any, id: dict[str, str], **props: Any) -> Any:
    props = {"label": field.label, "description": field.hint or None} | props
    props["className"] = "wide" if field.wide else None
    props["inputWrapperOrder"] = ["label", "input", "description"]
    if field.lines > 1:
        return dmc.Textarea(
            id=id,
            value=value,
            minRows=field.lines,
            maxRows=12,
            autosize=True,
            debounce=True,
            size="xs",
            **props,
        )
    props = {"placeholder": field.blank} | props
    if field.codec is NAMES:
        chosen = list(value or ())
        # A name that the scenarios have lost stays in sight, to be cleared.
        data = list(dict.fromkeys([*props.pop("data", ()), *chosen]))
        return dmc.MultiSelect(
            id=id, data=data, value=chosen, searchable=True, hidePickedOptions=True, size="xs", **props
        )
    if field.choices is None:
        return dmc.TextInput(
            id=id, value=value, rightSection=field.codec.unit or None, debounce=True, size="xs", **props
        )
    # A plan file may hold a value that the page does not offer, such as a step of 2%.
    own = {value: f"{value}{field.codec.unit}"} if value and value not in field.choices else {}
    # Left empty, it shows the page's default in grey.
    empty = None if props["placeholder"] else next(iter(field.choices))
    return select(id, {**field.choices, **own}, value or empty, **props)


def props_in(field: Field, facts: Row) -> Props:
    """The props of a control that depend on other fields."""
    default = facts.get(f"default/{field.key}")
    blank = (field.choices or {}).get(str(default), default) if filled(default) else field.blank
    if field.codec is NAMES and facts.get(field.key):
        blank = ""
    shown = "block" if field.applies(facts) else "none"
    return {"display": shown, "label": field.label_in(facts), "placeholder": blank} | _currency_of(
        field, facts
    )


def _currency_of(field: Field, facts: Row) -> Props:
    if field.codec is not MONEY:
        return {}
    sign = str(facts.get("client/currency") or "").strip()[:5]
    return {"leftSection": sign or None, "leftSectionWidth": 12 + 9 * len(sign) if sign else None}


def controls(
    fields: Iterable[Field], row: Row, facts: Row, assets: list[str], place: Place = ()
) -> list[Any]:
    """`assets` are offered by the fields that take names."""
    return [
        control(
            field,
            row.get(field.key, ""),
            {"field": path_of((*place, *field.key.split("/")))},
            **props_in(field, facts) | ({"data": assets} if field.codec is NAMES else {}),
        )
        for field in fields
    ]


def field_grid(children: list[Any], name: str = "") -> html.Div:
    return html.Div(children, className=f"fields {name}")


def slot(path: str) -> html.Div:
    """Where errors and cautions show for the fields just above it."""
    return html.Div(id={"fault": path})


def stored(form: Form, name: str) -> dcc.Store:
    """Keeps a part of the form that has no controls, or has them for only one of its entries."""
    return dcc.Store(id={"stored": name}, data=getattr(form, name))


def sends(store: str, **message: Any) -> dict[str, Any]:
    """The props of a button that writes a message to a Store. Unlike an id, they cost Dash nothing."""
    return {"data-store": store, "data-message": json.dumps(message)}


def action(label: Any, do: str, className: str = "act", **details: Any) -> html.Button:
    """A button for one of the edits in `actions`."""
    return html.Button(label, className=className, **sends(Id.ACTION, do=do, **details))


def form_controls(dependency: type[Input] | type[State] = State) -> dict[str, Any]:
    """A callback's argument that holds all that is typed, and arrives as an `EnteredForm`."""
    return {
        "fields": (State(EVERY_FIELD, "id"), dependency(EVERY_FIELD, "value")),
        "stored": (State(_EVERY_PART, "id"), dependency(_EVERY_PART, "data")),
        "tables": {table: dependency(table, "rowData") for table in TABLES},
    }


def _gather(typed: dict[str, Any]) -> Form:
    tables = typed["tables"]
    assets = [a | b | c for a, b, c in zip(*(tables[table] for table in ASSET_TABLES), strict=True)]
    kept = {id["stored"]: data for id, data in zip(*typed["stored"], strict=True)}
    form = Form({}, assets, tables[Id.HOLDING_TABLE], **kept)
    for id, value in zip(*typed["fields"], strict=True):
        name, *rest = id["field"].split("/")
        if name not in NOUNS:
            form.settings[id["field"]] = "" if value is None else value
            continue
        number = form.opened[name] = int(rest[0])
        row = getattr(form, name)[number]
        if len(rest) == 2:
            row[rest[1]] = value
        elif value or unquote(rest[2]) in row[rest[1]]:
            row[rest[1]][unquote(rest[2])] = value
    return form


EnteredForm = Annotated[Form, coded(_gather, vars)]
