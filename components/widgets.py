"""Small pieces of layout that every panel shares."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import Output, html

Tone = Literal["error", "warning", "info"]
Props = dict[str, Any]
"""A component's keyword arguments, in Dash's own names."""
Group = dict[str, Any]
"""A callback's Inputs, States or Outputs by name, or the values of those."""


def card(title: Any, *body: Any, tools: Sequence[Any] = (), last: Any = None, **props: Any) -> html.Section:
    """The `tools` wrap when they must. `last` keeps to the top corner."""
    heading = html.Header([html.H2(title), html.Div(list(tools), className="tools"), last])
    props["className"] = f"card {props.get('className', '')}"
    return html.Section([heading, *body], **props)


@dataclass(frozen=True)
class Slot:
    """A card that a callback fills, and that is hidden while it has nothing to say."""

    id: str
    title: str

    @property
    def outputs(self) -> dict[str, Output]:
        return {"body": Output(self.id, "children"), "hidden": Output(f"{self.id}-card", "hidden")}

    def showing(self, body: Any) -> dict[str, Any]:
        return {"body": body, "hidden": not body}

    def card(self) -> html.Section:
        return card(self.title, html.Div(id=self.id), id=f"{self.id}-card", hidden=True)


def message(content: Any, tone: Tone = "info") -> html.Div:
    return html.Div(content, className=f"message {tone}", role="alert" if tone == "error" else "status")


def hint(content: Any, **props: Any) -> html.P:
    return html.P(content, className="hint", **props)


def button(label: Any, id: str | dict[str, Any], variant: str = "default", **props: Any) -> dmc.Button:
    return dmc.Button(label, id=id, variant=variant, **({"size": "compact-sm", "fz": 12.5} | props))


def select(
    id: str | dict[str, Any], choices: Mapping[str, str], value: str | None, **props: Any
) -> dmc.Select:
    # The options of every closed list would otherwise be on the page.
    props["comboboxProps"] = {"keepMounted": False} | props.get("comboboxProps", {})
    return dmc.Select(id=id, data=options(choices), value=value, allowDeselect=False, size="xs", **props)


def options(choices: Mapping[str, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in choices.items()]


def labelled(text: str) -> dict[str, Any]:
    """The props that name a control for screen readers when it has no visible label."""
    return {"aria-label": text}


def swatch(name: str, colour: str) -> html.Span:
    return html.Span(
        [html.I(className="swatch", style={"background": colour}), name], className="named", title=name
    )


def table(head: Sequence[Any], rows: Iterable[Sequence[Any]], **props: Any) -> html.Div:
    """The first cell of each row is its heading; the others are figures, aligned to the right."""
    top = html.Thead(html.Tr([html.Th(cell, scope="col") for cell in head]))
    body = html.Tbody([html.Tr([html.Th(name, scope="row"), *map(html.Td, cells)]) for name, *cells in rows])
    figures = html.Table([top, body], className=f"figures {props.pop('className', '')}")
    # Where it is too wide and scrolls, it must do so from the keyboard too.
    return html.Div(figures, className="scrolls", tabIndex=0, **props)


def tile(label: str, value: str, detail: str = "") -> html.Div:
    return html.Div([html.Span(label), html.Strong(value), html.Small(detail)], className="tile")
