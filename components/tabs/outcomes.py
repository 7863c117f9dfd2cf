"""The Outcomes tab: what may become of the selected mix, year by year."""

from typing import Any

from dash import Dash, Output, html, no_update

from fixedmix import reports
from fixedmix.advice import Outcomes, outcomes
from fixedmix.reports.words import SIDE_NAMES, chance, mix_in_words, money, percent, withdraws

from ..charts import Chart
from ..state import Data, Shown, shown_on
from ..widgets import hint, tile
from .selected_mix import growth_in_words

_CHARTS = {
    Chart("fan", "Wealth by year", 300): reports.fan_figure,
    Chart("final-wealth", "Final wealth, with and without tax", 300): reports.final_wealth_figure,
    Chart("goal-chances", "Chance of each goal", 170): reports.goals_figure,
    Chart("tax-by-year", "Tax and costs by year", 230): reports.tax_figure,
    Chart("drawdown", "Deepest fall from a peak", 230): reports.drawdown_figure,
    Chart("turnover", "Turnover by year", 230): reports.turnover_figure,
}


def layout() -> list[Any]:
    fan, final, goals, *rest = _CHARTS
    return [
        html.Div(id="outcome-summary"),
        html.Div([fan.card(hint(None, id="fan-note")), final.card()], className="halves"),
        goals.card(id="goals-card", hidden=True),
        html.Div([chart.card() for chart in rest], className="thirds"),
    ]


def register(app: Dash) -> None:
    for chart in _CHARTS:
        chart.register(app)

    @app.callback(
        [
            Output("outcome-summary", "children"),
            Output("fan-note", "children"),
            Output("goals-card", "hidden"),
            *(c.figure for c in _CHARTS),
        ],
        inputs={"view": shown_on("outcomes")},
        prevent_initial_call=True,
    )
    def draw(view: Data) -> Any:
        if (result := Shown.of(view)) is None:
            return no_update
        found = outcomes(result.problem, result.point.mix, result.side)
        figures = [figure(result.problem, found) for figure in _CHARTS.values()]
        tax = result.plan.tax
        sold = result.side == "tax" and tax.rule == "cost_basis" and tax.sell_at_end and tax.rate
        note = "The last year includes the tax on selling everything." if sold else None
        return [_summary(result, found), note, not found.goals, *figures]


def _summary(view: Shown, found: Outcomes) -> list[Any]:
    point = found.point
    tiles = [
        tile("Median wealth", money(point.median), f"expected {money(point.mean)}"),
        tile("Bad case", money(point.bad_case), "or less, 1 time in 20"),
        tile("Yearly growth", growth_in_words(found.growth), "to the median"),
        tile(
            "Deepest fall",
            percent(found.median_drawdown, 0),
            f"{percent(found.bad_drawdown, 0)} in a bad case",
        ),
        tile("Turnover", percent(found.turnover, 1), "of wealth, a year"),
    ]
    if withdraws(view.plan):
        tiles.insert(0, tile("Runs out", chance(point.run_out), "of scenarios"))
    line = [html.B(mix_in_words(point.mix)), f". {SIDE_NAMES[found.side]}, in {found.money}."]
    return [hint(line), html.Div(tiles, className="tiles")]
