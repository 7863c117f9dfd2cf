"""The scenario builders' fields, and the building itself."""

from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import html

from fixedmix.scenarios import Economy, Scenarios, from_assumptions, from_economy, from_history

from ..settings.codecs import NUMBER, PERCENT, WHOLE
from ..settings.fields import Field
from ..settings.inputs import control
from ..state import Data
from ..widgets import hint

_SIZE = (Field("count", "Scenarios", WHOLE, "1,000"), Field("years", "Years", WHOLE, "30"))
_SEED = Field("seed", "Seed", WHOLE, "0")
_METHODS = {"bootstrap": "Random runs of years", "windows": "Every stretch, as it was"}
_TAILS = {"usual": "Ordinary", "5": "Fat", "3": "Very fat"}
_FIELDS = {
    "history": (
        Field("method", "Draw", choices=_METHODS),
        *_SIZE,
        Field("block", "Years in a run", WHOLE, "up to 5"),
        _SEED,
    ),
    "assumptions": (*_SIZE, Field("tails", "Tails", choices=_TAILS), _SEED),
    "economy": (*_SIZE, _SEED),
}
_HINTS = {
    "history": "Each scenario is made of whole past years, so the assets keep their joint moves.",
    "assumptions": "Returns are drawn to have these means, volatilities and correlations.",
    "economy": "Interest rates and inflation drive eight asset classes. The figures are illustrative.",
}


def _parameters() -> list[tuple[str, Field]]:
    """The economy's parameters, each with its group."""
    fields = []
    for each in Economy.parameters():
        codec = PERCENT if each.percent else NUMBER
        fields.append(
            (each.group, Field(each.key, each.title, codec, codec.show(each.default), each.description))
        )
    return fields


def layout(kind: str | None, building: Data) -> list[Any]:
    if kind not in _FIELDS:
        return []

    def controls(fields: Any) -> html.Div:
        inputs = [control(field, building.get(field.key, ""), {"build": field.key}) for field in fields]
        return html.Div(inputs, className="fields spread")

    parts: list[Any] = [html.H3("Scenarios to build"), hint(_HINTS[kind]), controls(_FIELDS[kind])]
    if kind == "economy":
        groups = [
            dmc.Box([html.H3(group), controls(field for _, field in members)])
            for group, members in groupby(_parameters(), key=lambda pair: pair[0])
        ]
        parts.append(html.Details([html.Summary("Adjust the economy"), *groups]))
    return parts


def unchanged(kind: str | None, building: Data) -> Data:
    """What the builder's controls hold until the planner touches them."""
    fields = [*_FIELDS.get(kind or "", ()), *(field for _, field in _parameters() if kind == "economy")]
    return {field.key: building.get(field.key) or next(iter(field.choices or [""])) for field in fields}


def build(kind: str, content: Any, building: Data) -> Scenarios:
    if kind not in _FIELDS:
        return content
    keys = _read(_FIELDS[kind], building)
    if kind == "economy":
        return from_economy(Economy(**_read([field for _, field in _parameters()], building)), **keys)
    if kind == "history":
        return from_history(content, **keys)
    tails = keys.pop("tails", "usual")
    return from_assumptions(content, tail_degrees=None if tails == "usual" else float(tails), **keys)


def _read(fields: Any, building: Data) -> Data:
    keys = {field.key: field.read_named(building.get(field.key)) for field in fields}
    return {key: value for key, value in keys.items() if value is not None}
