"""Small pieces of layout that every panel shares."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import html

Tone = Literal["error", "warning", "info"]


def card(title: Any, *body: Any, tools: Sequence[Any] = (), **props: Any) -> html.Section:
    heading = html.Header([html.H2(title), html.Div(list(tools), className="tools")])
    props["className"] = f"card {props.get('className', '')}"
    return html.Section([heading, *body], **props)


def message(content: Any, tone: Tone = "info") -> html.Div:
    return html.Div(content, className=f"message {tone}", role="alert" if tone == "error" else "status")


def hint(content: Any, **props: Any) -> html.P:
    return html.P(content, className="hint", **props)


def button(label: Any, id: str | dict[str, Any], variant: str = "default", **props: Any) -> dmc.Button:
    return dmc.Button(label, id=id, variant=variant, **({"size": "compact-sm", "fz": 12.5} | props))


def select(
    id: str | dict[str, Any], choices: Mapping[str, str], value: str | None, **props: Any
) -> dmc.Select:
    return dmc.Select(id=id, data=options(choices), value=value, allowDeselect=False, size="xs", **props)


def options(choices: Mapping[str, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in choices.items()]


def labelled(text: str) -> dict[str, Any]:
    """The props that name a control for screen readers when it has no visible label."""
    return {"aria-label": text}


def swatch(name: str, colour: str) -> html.Span:
    return html.Span([html.I(className="swatch", style={"background": colour}), name], className="named")


def table(head: Sequence[Any], rows: Iterable[Sequence[Any]], **props: Any) -> html.Div:
    """The first cell of each row is its heading; the others are figures, aligned to the right."""
    top = html.Thead(html.Tr([html.Th(cell, scope="col") for cell in head]))
    body = html.Tbody([html.Tr([html.Th(name, scope="row"), *map(html.Td, cells)]) for name, *cells in rows])
    return html.Div(html.Table([top, body], className="figures"), className="scrolls", **props)


def tile(label: str, value: str, detail: str = "") -> html.Div:
    return html.Div([html.Span(label), html.Strong(value), html.Small(detail)], className="tile")
