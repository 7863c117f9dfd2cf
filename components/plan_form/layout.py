"""The settings as they are laid out: three groups, each with the few things that most clients need on top."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from ..ids import Id
from ..widgets import Props, hint, labelled, select
from . import entries, tables
from .carry_over import is_needed, likely_matches
from .catalog import ROWS
from .controls import action, controls, field_grid, sends, slot, stored
from .defaults import law_in
from .form import Form
from .lists import NOUNS

Lists = dict[str, list[str]]
LOGO_UPLOAD, LOGO_PREVIEW = "logo-upload", "logo-preview"
_SIDES = {"taxable": "Prefer taxable", "sheltered": "Move to IRA or Roth (may realise gains)"}


def location_lists(form: Form, found: Lists | None) -> list[Any]:
    """`found` is the location of the latest result. The lists are reordered by assets/location.js."""
    if own := form.whole_location():
        lists, words = own, ["In your order. ", action("Find the best", "find_location")]
    elif found and {asset for side in _SIDES for asset in found.get(side, ())} == set(form.used):
        lists = {side: found.get(side, []) for side in _SIDES}
        words = ["The best order that the last solve found. Move an asset to set your own."]
    else:
        lists = {"taxable": form.used, "sheltered": []}
        words = ["The next solve will find the best order. Move an asset to set your own."]
    first = next(iter([*lists["taxable"], *lists["sheltered"]]), None)
    columns = [_list(side, lists[side], first) for side in _SIDES]
    return [
        hint(words),
        html.Div(columns, className="location", **_data(lists=json.dumps(lists))),
        hint(
            "The assets higher in each list are the first to be held in the taxable account. Drag an "
            "asset, or move it with Shift and the arrow keys."
        ),
    ]


def _list(side: str, assets: list[str], first: str | None) -> html.Div:
    across = (
        ("ArrowRight", "→", "Move to IRA or Roth")
        if side == "taxable"
        else ("ArrowLeft", "←", "Prefer taxable")
    )
    moves: list[Any] = [
        html.Button(sign, title=title, tabIndex=-1, value=key)
        for key, sign, title in (("ArrowUp", "↑", "Earlier"), ("ArrowDown", "↓", "Later"), across)
    ]
    items = [
        html.Li(
            [html.Span(asset), *moves],
            tabIndex=0 if asset == first else -1,
            draggable="true",
            **_data(asset=asset),
        )
        for asset in assets
    ]
    return html.Div([html.H4(_SIDES[side]), html.Ol(items, **labelled(_SIDES[side]), **_data(side=side))])


def _data(**values: str) -> dict[str, Any]:
    return {f"data-{key}": value for key, value in values.items()}


LET_GO = "let-go"


def awaits_matches(form: Form) -> bool:
    return any(is_needed(form, asset) for asset in form.unmatched)


def matching_offer(form: Form) -> list[Any]:
    """To match the assets of earlier scenarios to those now in use."""
    parts: list[Any] = [stored(form, name) for name in ("shelf", "unmatched", "new")]
    if not form.unmatched:
        return parts
    likely = likely_matches(form.unmatched, form.names)
    choices = {str(number): name for number, name in enumerate(form.names)} | {LET_GO: "Nothing: drop it"}
    pairs = [
        select(
            {"match": number},
            choices,
            str(form.names.index(likely[old])) if old in likely else None,
            label=f"{old} becomes",
            placeholder="Choose",
        )
        for number, old in enumerate(form.unmatched)
    ]
    buttons = [action("Carry them over", "match", "remedy")]
    if not awaits_matches(form):
        buttons.append(action("Leave them behind", "leave_unmatched"))
    offer = [
        html.P(
            "These scenarios name their assets differently. Check the matches, and the holdings, terms, "
            "bounds, limits, location and glide will move to the new names."
        ),
        field_grid(pairs, "halved"),
        html.Div(buttons, className="row"),
    ]
    return [*parts, html.Div(offer, className="message warning", id="matching")]


GROUPS = {"markets": "Markets", "client": "Client", "rules": "Rules"}


def _row(name: str, form: Form) -> html.Div:
    return field_grid(controls(ROWS[name], form.settings, form.facts(), form.names), f"of-{name}")


def _us_switch(form: Form) -> html.Button:
    """A button, as switching it on also fills in what the rule needs."""
    on = form.uses_us_tax
    props: Props = sends(Id.ACTION, do="switch_us_tax", on=not on) | {"aria-checked": str(on).lower()}
    label: list[Any] = ["US income tax", html.Small(f"{law_in(form.settings).year} law")]
    return html.Button(label, id="us-tax", className="switch", role="switch", **props)


PARTS: dict[str, Callable[[Form], Any]] = {
    **{name: partial(_row, name) for name in ROWS},
    **{name: partial(entries.layout, name) for name in NOUNS},
    "matching": matching_offer,
    "us-switch": _us_switch,
    "assets": partial(tables.table_of, Id.ASSET_TABLE),
    "bounds": partial(tables.table_of, Id.BOUND_TABLE),
    "glide-end": partial(tables.table_of, Id.GLIDE_TABLE),
    "holdings": partial(tables.table_of, Id.HOLDING_TABLE),
    "location": partial(stored, name="location"),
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


def _note(name: str) -> html.P:
    """Filled after each edit: see `notes`."""
    return hint(None, id=f"{name}-note")


def _client(part: Part, importer: Any) -> list[Any]:
    return [
        html.Section([part("client"), part("horizon"), part("profile"), _note("lifespan")]),
        _section(
            "Accounts", part("holdings"), hint(None, id="accounts-total"), part("accounts"), tools=[importer]
        ),
        _section(
            "Cash flows",
            part("cash_flows"),
            html.Div(entries.adders("cash_flows"), className="adders"),
            part("safe-spending"),
        ),
        _section("Goals", part("goals"), tools=entries.adders("goals")),
        _section(
            "Tax",
            _note("law"),
            part("us-tax"),
            part("wages"),
            _note("wages"),
            part("conversions"),
            _note("conversions"),
            part("survivor"),
            _note("survivor"),
            part("tax"),
            _note("rates"),
            part("step-up"),
            _note("step-up"),
            tools=[part("us-switch")],
        ),
    ]


def _rules(part: Part) -> list[Any]:
    limits = html.Header([html.H3("Limits on several assets"), *entries.adders("limits")])
    glide_end = html.Div(part("glide-end"), id="glide-end", hidden=True)
    return [
        html.Section([part("aim"), _note("aim")]),
        _section("Spending guardrails", part("guardrails"), _note("guardrails"), id="guardrails-section"),
        _section("Rebalancing", part("rebalancing")),
        _section("Glide path", part("glide"), _note("glide"), glide_end),
        _section(
            "Asset location",
            html.Div(id="location-lists"),
            part("location"),
            part("roth"),
            id="location-section",
        ),
        _folded(
            "recommendation",
            "Recommendation and trades",
            part("recommendation"),
            hint(
                "Of the mixes that come this close to the best result, the one "
                "with the least tax and trading now is recommended."
            ),
            part("trade-limits"),
        ),
        _folded("limits", "Bounds and limits", part("bounds"), limits, part("limits")),
        _folded(
            "conventions",
            "Tax rule and timing",
            part("conventions"),
            html.Div(id="rule-note", className="hint"),
        ),
        _folded("objective", "Points", part("objective")),
        _folded("search", "Search", part("search")),
        _folded(
            "firm",
            "Your firm",
            part("firm"),
            _logo(),
            hint("These go on the report, and carry over to your next client."),
        ),
    ]


def _logo() -> html.Div:
    """The browser scales the picture down and puts it in its field: see assets/logo.js."""
    upload = dcc.Upload(html.Button("Choose a logo", className="act"), id=LOGO_UPLOAD)
    parts = [
        html.Img(id=LOGO_PREVIEW, alt="The firm's logo"),
        upload,
        html.Button("Remove", id="logo-remove", className="act"),
    ]
    return html.Div([html.Div(parts, className="logo"), html.Div(id="logo-fault")])


def _section(title: Any, *body: Any, tools: list[Any] | None = None, **props: Any) -> html.Section:
    return html.Section([html.Header([html.H2(title), *(tools or ())]), *body], **props)


def _folded(name: str, title: str, *body: Any) -> html.Details:
    heading = html.Summary([title, html.Small(id=f"{name}-summary")], id=f"{name}-section")
    return html.Details([heading, *body], className="folded")


def _onward(group: str, label: str) -> html.Div:
    props: dict[str, Any] = {"data-group": group}
    return html.Div(html.Button(f"{label} →", className="act", **props), className="onward")
