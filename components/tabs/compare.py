"""The Compare tab: the selected mix beside the holdings and pinned mixes, and the trades that reach it."""

from collections.abc import Callable
from typing import Any

from dash import Dash, Output, html, no_update

from fixedmix.advice import Candidate, Trades, compare, trades
from fixedmix.reports import frontier_figure
from fixedmix.reports.words import chance, money, percent, withdraws

from ..charts import Chart
from ..state import Data, Shown, shown_on
from ..widgets import card, hint, message, swatch, table
from . import pinning
from .selected_mix import growth_in_words

_CHART = Chart("compare-chart", "Where each mix stands", 330)


def layout() -> list[Any]:
    return [
        html.Div([_CHART.card(), pinning.layout()], className="with-aside"),
        card("Side by side, with tax and costs", html.Div(id="side-by-side")),
        card("Trades from today's holdings to the selected mix", html.Div(id="trades")),
    ]


def register(app: Dash) -> None:
    _CHART.register(app)
    pinning.register(app)

    @app.callback(
        [_CHART.figure, Output("side-by-side", "children"), Output("trades", "children")],
        inputs={"view": shown_on("compare")},
        prevent_initial_call=True,
    )
    def draw(view: Data) -> Any:
        if (result := Shown.of(view)) is None:
            return no_update
        chosen = compare(result.problem, {pinning.SELECTED: result.point.mix})
        rivals = compare(result.problem, result.pinned())
        markers = {rival.label: rival.tax for rival in rivals}
        return [
            frontier_figure(result.frontiers, selected=chosen[0].tax, markers=markers),
            _side_by_side(result, chosen + rivals) + _left_out(result),
            _trades(result, trades(result.problem, result.point.mix)),
        ]


def _side_by_side(view: Shown, mixes: list[Candidate]) -> list[Any]:
    def row(label: Any, show: Callable[[Candidate], str]) -> list[Any]:
        return [label, *map(show, mixes)]

    def share(asset: str) -> Callable[[Candidate], str]:
        return lambda mix: percent(round(mix.tax.mix[asset], 3)) if mix.tax.mix[asset] else "–"

    held = [asset for asset in view.frontiers.assets if any(mix.tax.mix[asset] for mix in mixes)]
    figures = [
        row("Expected wealth", lambda mix: money(mix.tax.mean)),
        row("Median", lambda mix: money(mix.tax.median)),
        row("Bad case (1 in 20)", lambda mix: money(mix.tax.bad_case)),
        row("Risk (std deviation)", lambda mix: money(mix.tax.risk)),
        row("Yearly growth", lambda mix: growth_in_words(mix.growth)),
        row("Lost to tax and costs", lambda mix: money(mix.no_tax.mean - mix.tax.mean)),
    ]
    if withdraws(view.plan):
        figures.append(row("Chance of running out", lambda mix: chance(mix.tax.run_out)))
    if view.plan.goals:
        figures.append(row("Chance of the goals", lambda mix: chance(mix.tax.goal_chance or 0)))
    if mixes[0].tax_now is not None:
        figures.append(row("Tax due now", lambda mix: money(mix.tax_now or 0, exact=True)))
    labels = [mix.label for mix in mixes]
    tables = [
        table(["Mix", *labels], [row(swatch(asset, view.colours[asset]), share(asset)) for asset in held]),
        table([f"After {view.frontiers.years} years", *labels], figures),
    ]
    return [
        html.Div(tables, className="halves" if len(mixes) <= 3 else "stacked"),
        *(
            message(f"{mix.label} breaks the plan. {'; '.join(mix.breaches)}.", "warning")
            for mix in mixes
            if mix.breaches
        ),
        hint(view.amounts_label),
    ]


def _left_out(view: Shown) -> list[html.Div]:
    return [
        message(f"{label} is left out, as it holds an asset that is not in use.", "warning")
        for label in view.pins
        if label not in view.pinned()
    ]


def _trades(view: Shown, move: Trades | None) -> Any:
    if move is None:
        return hint(
            "Enter the client's holdings under Client and solve, to see the trades and the tax due now."
        )

    def amount(value: float) -> str:
        return money(value, exact=True) if value else "–"

    def trade(value: float) -> str:
        return f"{'Buy' if value > 0 else 'Sell'} {amount(abs(value))}" if value else "–"

    rows = [
        [
            swatch(asset, view.colours[asset]),
            amount(row.now),
            trade(row.trade),
            amount(row.target),
            amount(row.gain),
            amount(row.cost),
        ]
        for asset, row in move.table.iterrows()
        if row.now or row.target
    ]
    due: list[Any] = [
        "Tax due now: ",
        html.B(money(move.tax, exact=True)),
        f". Trading costs: {money(move.costs, exact=True)}. Both are paid from the portfolio, which leaves "
        f"{money(move.wealth, exact=True)} invested.",
        f" A loss of {money(move.loss_carried, exact=True)} is carried forward." if move.loss_carried else "",
    ]
    return [
        table(["Asset", "Held now", "Trade", "Held after", "Gain realised", "Cost"], rows),
        html.P(due),
        message(move.note, "warning") if move.note else None,
    ]
