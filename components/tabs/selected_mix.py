"""The card beside the frontier: the selected mix, what it leads to, and what tax takes from it."""

from typing import Any

from dash import html

from fixedmix.advice import TaxEffect, tax_effect, worse_off
from fixedmix.reports.words import chance, largest_first, money, percent, withdraws
from fixedmix.results import Point

from ..state import Shown
from ..widgets import button, card, hint, labelled, message, swatch, table

PIN, BODY = "pin", "selected-mix"
_SHORT_NAME = 16


def layout() -> html.Section:
    pin = button("Pin", PIN, **labelled("Pin this mix, to compare it with others"))
    body = html.Div(hint("Press Solve, then click a point or move the slider."), id=BODY)
    return card("Selected mix", body, tools=[pin], className="aside")


def describe(view: Shown) -> list[Any]:
    effect = tax_effect(view.problem, view.frontiers, view.point)
    worse = view.index is not None and worse_off(view.frontiers.side(view.side))[view.index]
    return [
        message("A bolder mix is both richer and less likely to run out.", "warning") if worse else None,
        _weights(view),
        table([f"After {view.frontiers.years} years", "With tax", "No tax"], _figures(view, effect)),
        hint(_tax_in_words(effect), id="tax-effect"),
        hint(f"{view.amounts_label} {_standing(view)}", id="standing"),
    ]


def _weights(view: Shown) -> html.Div:
    held = largest_first(view.point.mix)
    bar = [
        html.I(style={"flexGrow": share, "background": view.colours[asset]}, title=asset)
        for asset, share in held
    ]
    names = [
        html.Li([swatch(asset, view.colours[asset]), html.B(percent(share))], title=asset)
        for asset, share in held
    ]
    long = any(len(asset) > _SHORT_NAME for asset, _ in held)
    return html.Div(
        [html.Div(bar, className="mix-bar"), html.Ul(names, className=f"weights {'long' if long else ''}")],
        id="weights",
    )


def _figures(view: Shown, effect: TaxEffect) -> list[list[str]]:
    def row(label: str, show: Any, key: str) -> list[str]:
        return [label, *(show(getattr(point, key)) for point in (effect.taxed, effect.untaxed))]

    rows = [
        row("Expected wealth", money, "mean"),
        row("Median", money, "median"),
        row("Bad case (1 in 20)", money, "bad_case"),
        row("Risk (std deviation)", money, "risk"),
        ["Yearly growth", *(growth_in_words(rate) for rate in (effect.growth, effect.untaxed_growth))],
    ]
    if withdraws(view.plan):
        rows.append(row("Chance of running out", chance, "run_out"))
    if view.plan.goals:
        rows.append(row("Chance of the goals", chance, "goal_chance"))
    return rows


def growth_in_words(rate: float | None) -> str:
    return "–" if rate is None else percent(rate, 1)


def _tax_in_words(effect: TaxEffect) -> list[Any]:
    return [effect.text, " ", effect.equal_risk.text if effect.equal_risk else ""]


def _standing(view: Shown) -> str:
    point: Point = view.point
    if point.certainty_equivalent is not None:
        sure = money(point.certainty_equivalent)
        setting = f"; as good as a sure {sure} at a risk aversion of {point.risk_aversion:.3g}"
    else:
        setting = "" if point.beta is None else f" (β = {point.beta:.3g})"
    standing = "Partial: not yet the best" if view.frontiers.partial else point.standing.capitalize()
    return f"{standing}{setting}."
