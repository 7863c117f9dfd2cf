"""Ways of showing a mix or a figure that several tabs share.

A list of ways to draw a chart, whose choices depend on the plan.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import Output, html, no_update, set_props

from fixedmix.advice.text import roughly
from fixedmix.plan import Mix, Plan
from fixedmix.wording import largest_first, mix_in_words, money, percent

from ..widgets import Props, labelled, options, select, swatch

_SHORT_NAME = 16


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


def judged(figure: Any, change: str | None) -> html.Span:
    """A figure marked "better" or "worse", by a sign as well as a colour. Any other lines up with those."""
    marks = {"better": "✓", "worse": "✕"}
    mark = (
        html.I(marks[change], role="img", title=change, **labelled(change)) if change in marks else html.I()
    )
    return html.Span([figure, mark], className=f"judged {change}")


def left(plan: Plan, wealth: float, exact: bool = False) -> str:
    """Final wealth, in brief unless `exact`. It is negative where unpaid withdrawals are counted."""
    amount = roughly(plan, abs(wealth)) if exact else money(abs(wealth), currency=plan.client.currency)
    return f"{amount} short" if wealth < 0 else amount


_USUAL = "usual"
"""Stands for the first choice, so that the list follows each plan until the planner picks another."""


@dataclass(frozen=True)
class Menu:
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
