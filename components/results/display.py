"""Ways of showing a mix or a figure that several tabs share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Output, html, no_update, set_props

from fixedmix.advice.comparison import Tone
from fixedmix.advice.text import roughly
from fixedmix.errors import InputError
from fixedmix.plan import Mix, Plan
from fixedmix.reports import Table, cell_text
from fixedmix.wording import largest_first, mix_in_words, money, percent

from ..state import ResultView, ViewState, tab_view, validated
from ..widgets import Props, Slot, card, hint, labelled, message, options, select, swatch, table

_SHORT_NAME = 16
_MARKS = {"good": ("✓", "better"), "bad": ("✕", "worse, or short")}


def mix_bar(mix: Mix, colours: Mapping[str, str]) -> html.Div:
    """In the scenarios' order, so that two bars can be compared."""
    parts = [
        html.I(
            style={"flexGrow": share, "background": colours[asset]}, title=f"{asset} {share_in_words(share)}"
        )
        for asset, share in mix.items()
        if share
    ]
    return html.Div(parts, className="mix-bar", role="img", **labelled(mix_in_words(mix)))


def mix_key(mix: Mix, colours: Mapping[str, str]) -> html.Ul:
    held = largest_first(mix)
    names = [html.Li([swatch(asset, colours[asset]), html.B(percent(share))]) for asset, share in held]
    long = any(len(asset) > _SHORT_NAME for asset, _ in held)
    return html.Ul(names, className="weights long" if long else "weights")


def share_in_words(share: float) -> str:
    return percent(round(share, 3)) if share else "–"


def growth_in_words(rate: float | None) -> str:
    return "–" if rate is None else percent(rate, 1)


def judged(figure: Any, tone: Tone) -> html.Span:
    """A figure marked "good" or "bad", by a sign as well as a colour. A neutral one lines up with those."""
    sign, meaning = _MARKS.get(tone, ("", ""))
    mark = html.I(sign, role="img", title=meaning, **labelled(meaning)) if sign else html.I()
    return html.Span([figure, mark], className=f"judged {tone}")


def report_table(found: Table, plan: Plan, words: bool = False) -> list[Any]:
    """One of the report's tables, and then its remarks. The cells of one in `words` may wrap."""
    rows = [[cell_text(cell, plan) for cell in row] for row in found.rows]
    kinds = {"totalled": found.totalled, "worded": words}
    figures = table(found.header, rows, className=" ".join(kind for kind, on in kinds.items() if on))
    if found.groups:
        spans = [html.Th(name, colSpan=span, scope="colgroup") for name, span in found.groups]
        head = figures.children.children[0]
        head.children = [html.Tr(spans, className="spanning"), head.children]
    return [*([figures] if rows else []), *map(hint, found.remarks)]


def later_card(slot: Slot, part: str) -> html.Section:
    """The card of a slot that is drawn with a later part of its tab, and is faded until then."""
    return card(slot.title, html.Div(id=slot.id), id=f"{slot.id}-card", hidden=True, className=f"by-{part}")


def register_slots(
    app: Dash, part: str, slots: Sequence[Slot], bodies: Callable[[ResultView], Mapping[Slot, Any]]
) -> None:
    """A slot that `bodies` leaves out is hidden. A fault takes the first one's place."""

    @app.callback(
        [slot.outputs for slot in slots], inputs={"view": tab_view(part)}, prevent_initial_call=True
    )
    @validated
    def draw(view: ViewState) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        try:
            found = bodies(result)
        except InputError as error:
            found = {slots[0]: message(str(error), "error")}
        return [slot.showing(found.get(slot) or None) for slot in slots]


def left(plan: Plan, wealth: float, exact: bool = False) -> str:
    """Final wealth, in brief unless `exact`. It is negative where unpaid withdrawals are counted."""
    amount = roughly(plan, abs(wealth)) if exact else money(abs(wealth), currency=plan.client.currency)
    return f"{amount} short" if wealth < 0 else amount


_USUAL = "usual"
"""Stands for the first choice, so that the list follows each plan until the planner picks another."""


@dataclass(frozen=True)
class Menu:
    """A list of ways to draw a chart, whose choices depend on the plan."""

    id: str
    label: str
    at_first: str

    @property
    def output(self) -> Output:
        return Output(self.id, "data")

    def layout(self, **props: Any) -> dmc.Select:
        return select(self.id, {_USUAL: self.at_first}, _USUAL, **labelled(self.label), **props)

    @staticmethod
    def chosen(value: str | None, choices: Mapping[Any, str]) -> Any:
        """The key of `choices` that a value of the list means."""
        return value if value in choices else next(iter(choices))

    def offer(self, choices: Mapping[Any, str], value: str | None, offered: list[Props]) -> Any:
        """For `output`. `offered` is what the list holds now."""
        (first, name), *others = choices.items()
        if value != _USUAL and value not in choices:
            set_props(self.id, {"value": _USUAL})
        listed = options({first if value == first else _USUAL: name} | dict(others))
        return no_update if listed == offered else listed
