"""The card beside the frontier: the selected mix, what it leads to, and what tax takes from it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import html

from fixedmix.advice import TaxEffect, dominated, spending_in_words, tax_effect
from fixedmix.reports.descriptions import has_client
from fixedmix.results import Point
from fixedmix.wording import chance, counted, percent

from ..state import ResultView
from ..widgets import button, card, hint, labelled, message, table
from .pieces import growth_in_words, left, mix_bar, mix_key

PIN, BODY = "pin", "selected-mix"


def layout() -> html.Section:
    pin = button("Pin", PIN, **labelled("Pin this mix, to compare it with others"))
    body = html.Div(id=BODY, tabIndex=0, role="group", **labelled("The selected mix and its figures"))
    return card("Selected mix", body, tools=[pin], className="aside fitted")


def describe(view: ResultView) -> list[Any]:
    effect, mix = tax_effect(view.problem, view.frontiers, view.point), view.point.mix
    worse = view.index is not None and dominated(view.frontiers.side(view.side))[view.index]
    heeding = effect.equal_risk.text if effect.equal_risk and view.side == "tax" else None
    return [
        html.Div([mix_bar(mix, view.colours), mix_key(mix, view.colours)], id="weights"),
        message("Another mix is both richer and less likely to run out.", "warning") if worse else None,
        table(
            [f"After {counted(view.frontiers.years, 'year')}", "With tax", "No tax"], _figures(view, effect)
        ),
        hint([html.Span(heeding, className="lead"), " ", effect.text], id="tax-effect"),
        hint(f"{view.amounts_label} {_standing(view)}.", id="standing"),
    ]


def _standing(view: ResultView) -> str:
    if view.frontiers.partial:
        return "Partial: not yet the best"
    blended = view.index is None and view.selection.anchor
    return "Between two of the frontier's points" if blended else view.point.standing.capitalize()


def _figures(view: ResultView, effect: TaxEffect) -> list[list[str]]:
    plan = view.plan
    amount = partial(left, plan)

    def row(label: str, show: Callable[[Point], str]) -> list[str]:
        return [label, show(effect.taxed), show(effect.untaxed)]

    rows = [
        row("Expected wealth", lambda point: amount(point.mean)),
        row("Median", lambda point: amount(point.median)),
        row("Bad case (1 in 20)", lambda point: amount(point.bad_case)),
    ]
    if not has_client(plan):
        rows.append(row("Standard deviation", lambda point: amount(point.risk)))
    if plan.withdraws:
        rows.append(row("Chance that it lasts", lambda point: chance(1 - point.run_out)))
    else:
        rows.append(["Yearly growth", *map(growth_in_words, (effect.growth, effect.untaxed_growth))])
    if effect.taxed.safe_spending is not None:
        label = f"Safe spending ({percent(plan.objective.chance)})"
        rows.append(row(label, lambda point: spending_in_words(plan, point.safe_spending or 0)))
    return [*rows, row("Deepest fall (1 in 20)", lambda point: percent(point.deepest_fall or 0, 0))]
