"""The settings as they are laid out: three groups, each with the few things that most clients need on top."""

from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import html

from ..ids import Id
from ..widgets import hint, labelled
from . import entries, matching, tables
from .catalog import ROWS
from .form import Form
from .inputs import action, controls, field_grid, held, slot
from .lists import NOUNS

GROUPS = {"markets": "Markets", "client": "Client", "rules": "Rules"}


def _row(name: str, form: Form) -> html.Div:
    return field_grid(controls(ROWS[name], form.facts()), f"of-{name}")


PARTS: dict[str, Callable[[Form], Any]] = {
    **{name: partial(_row, name) for name in ROWS},
    **{name: partial(entries.layout, name) for name in NOUNS},
    "matching": matching.layout,
    "assets": tables.asset_table,
    "bounds": partial(tables.share_table, Id.BOUND_TABLE),
    "glide-end": partial(tables.share_table, Id.GLIDE_TABLE),
    "holdings": tables.holding_table,
    "location": partial(held, name="location"),
}
"""The pieces that are drawn from a form, each with the slot of the same name below it."""


def layout(form: Form, source: Any, importer: Any) -> dmc.Tabs:
    """`source` is the panel for scenarios, and `importer` the button for the custodian's files."""

    def part(name: str) -> html.Div:
        return html.Div(
            [html.Div(PARTS[name](form), id={"part": name}), slot(name)], className=f"part-{name}"
        )

    panels = {"markets": _markets(part, source), "client": _client(part, importer), "rules": _rules(part)}
    tabs = [dmc.TabsTab(label, value=name, className=f"group-{name}") for name, label in GROUPS.items()]
    bodies = [dmc.TabsPanel(panels[name], value=name, className=f"settings-{name}") for name in GROUPS]
    return dmc.Tabs(
        [
            dmc.TabsList(tabs, grow=True, **labelled("Settings")),
            html.Div(bodies, className="inputs", id="settings"),
        ],
        id=Id.GROUP,
        value="markets",
        keepMountedMode="display-none",
    )


Part = Callable[[str], html.Div]


def _markets(part: Part, source: Any) -> list[Any]:
    return [
        source,
        _section(
            ["Assets", html.Small("in percent; type, or paste from Excel")],
            part("matching"),
            part("assets"),
            tools=[action("Use typical yields", "typical_yields")],
        ),
        html.Section(part("inflation")),
        _onward("client", "Next: the client"),
    ]


def _client(part: Part, importer: Any) -> list[Any]:
    return [
        html.Section([part("client"), part("horizon")]),
        _section(
            "Accounts and tax",
            part("tax"),
            part("holdings"),
            hint(None, id="accounts-total"),
            part("deferred"),
            tools=[importer],
        ),
        _section("Cash flows", part("cash_flows"), part("safe-spending"), tools=entries.adders("cash_flows")),
        _section("Goals", part("goals"), tools=entries.adders("goals")),
    ]


def _rules(part: Part) -> list[Any]:
    limits = html.Header([html.H3("Limits on several assets"), *entries.adders("limits")])
    return [
        html.Section(part("aim")),
        _section("When to trade", part("rebalancing")),
        _section("Glide", part("glide"), html.Div(part("glide-end"), id="glide-end", hidden=True)),
        _section("What goes where", html.Div(id="location-lists"), part("location")),
        _folded("limits", "Bounds and limits", part("bounds"), limits, part("limits")),
        _folded(
            "conventions",
            "Tax rule and timing",
            part("conventions"),
            html.Div(id="rule-note", className="hint"),
        ),
        _folded("objective", "Points", part("objective")),
        _folded("search", "Search", part("search")),
        _folded("firm", "Your firm", part("firm")),
    ]


def _section(title: Any, *body: Any, tools: list[Any] | None = None) -> html.Section:
    return html.Section([html.Header([html.H2(title), *(tools or ())]), *body])


def _folded(name: str, title: str, *body: Any) -> html.Details:
    heading = html.Summary([title, html.Small(id=f"{name}-summary")], id=f"{name}-section")
    return html.Details([heading, *body], className="folded")


def _onward(group: str, label: str) -> html.Div:
    props: dict[str, Any] = {"data-group": group}
    return html.Div(html.Button(f"{label} →", className="act", **props), className="onward")
