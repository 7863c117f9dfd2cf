"""The Outcomes tab: what may become of the selected mix, year by year."""

from datetime import date
from typing import Any

import plotly.graph_objects as go
from dash import Dash, Output, State, html, no_update

from fixedmix import reports
from fixedmix.advice import Outcomes, outcomes, spending_in_words
from fixedmix.problem import Problem
from fixedmix.reports.descriptions import SIDE_NAMES
from fixedmix.wording import chance, counted, mix_in_words, percent

from ..charts import Chart
from ..ids import Id
from ..state import ResultView, ViewState, tab_view, validated
from ..widgets import Props, hint, message, tile
from .display import Menu, growth_in_words, left

TIME = Menu(Id.TIME, "Show time as", "By year")
_FAN = Chart("fan", "Wealth by year", 300)
_FINAL = Chart("final-wealth", "Final wealth, with and without tax", 300)
_ACCOUNTS = Chart("accounts-by-year", "Each account by year", 300)
_GOALS = Chart("goal-chances", "Each goal's own chance", 150)
_GLIDE = Chart("glide", "The share in stocks by year", 260)
_HELD = Chart("shares-held", "The shares really held", 260)
_TAX = Chart("tax-by-year", "Tax and costs by year", 240)
_FALLS = Chart("drawdown", "Deepest fall from a peak", 240)
_TURNOVER = Chart("turnover", "Turnover by year", 240)
_CHARTS = (_FAN, _FINAL, _ACCOUNTS, _GOALS, _GLIDE, _HELD, _TAX, _FALLS, _TURNOVER)


def layout() -> list[Any]:
    heading = [hint(None, id="outcome-mix"), TIME.layout(w=140)]
    cards = [
        _FAN.card(hint(None, id="fan-note")),
        _FINAL.card(),
        _ACCOUNTS.card(hidden=True),
        _GOALS.card(hidden=True),
        _GLIDE.card(hidden=True),
        _HELD.card(html.Div(id="overshoots"), hidden=True),
        _TAX.card(),
        _FALLS.card(),
        _TURNOVER.card(),
    ]
    return [
        html.Div(heading, className="heading"),
        html.Div(id="outcome-summary", className="tiles"),
        html.Div(cards, className="cards"),
    ]


def register(app: Dash) -> None:
    for chart in _CHARTS:
        chart.register(app)

    @app.callback(
        output={
            "mix": Output("outcome-mix", "children"),
            "tiles": Output("outcome-summary", "children"),
            "note": Output("fan-note", "children"),
            "overshoots": Output("overshoots", "children"),
            "times": TIME.output,
            "charts": [chart.outputs for chart in _CHARTS],
        },
        inputs={"view": tab_view("outcomes"), "offered": State(Id.TIME, "data")},
        prevent_initial_call=True,
    )
    @validated
    def draw(view: ViewState, offered: list[Props]) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        problem = _dated(result)
        found = outcomes(problem, result.point.strategy, result.side)
        times = {key: f"By {scale.name.lower()}" for key, scale in reports.time_scales(problem.plan).items()}
        figures = _figures(problem, found, TIME.chosen(result.time, times), result.colours)
        return {
            "mix": [html.B(mix_in_words(found.point.mix)), f". {SIDE_NAMES[found.side]}, in {found.money}."],
            "tiles": _tiles(result, found),
            "note": _fan_note(result, found),
            "overshoots": [message(each.text, "warning") for each in found.held.overshoots],
            "times": TIME.offer(times, result.time, offered),
            "charts": [chart.showing(figures.get(chart)) for chart in _CHARTS],
        }


def _dated(view: ResultView) -> Problem:
    """A plan that names no year starts in this one."""
    client = view.plan.client
    dated = client.model_copy(update={"start_year": client.start_year or date.today().year})
    return Problem(view.scenarios, view.plan.model_copy(update={"client": dated}))


def _figures(problem: Problem, found: Outcomes, time: Any, colours: dict[str, str]) -> dict[Chart, go.Figure]:
    """Only those that say something about this plan."""
    rules = found.point.rules
    figures = {
        _FAN: reports.fan_figure(problem, found, time),
        _FINAL: reports.final_wealth_figure(problem, found),
        _TAX: reports.tax_figure(problem, found, time),
        _FALLS: reports.drawdown_figure(problem, found),
        _TURNOVER: reports.turnover_figure(problem, found, time),
    }
    if found.accounts is not None:
        figures[_ACCOUNTS] = reports.accounts_figure(problem, found, time)
    if found.goals:
        figures[_GOALS] = reports.goals_figure(problem, found)
    if rules.band or rules.glide:
        figures[_GLIDE] = reports.glide_figure(problem, found, time)
        figures[_HELD] = reports.held_figure(problem, found, time, colours=colours)
    return figures


def _fan_note(view: ResultView, found: Outcomes) -> str:
    tax = view.plan.tax
    sold = view.side == "tax" and tax.rule == "cost_basis" and tax.sell_at_end and tax.rate
    deferred = view.side == "tax" and view.plan.balance("deferred")
    notes = [
        found.worst.text,
        "Tax-deferred money is counted after its tax." if deferred else "",
        "The last year includes the tax on selling everything." if sold else "",
    ]
    return " ".join(filter(None, notes))


def _tiles(view: ResultView, found: Outcomes) -> list[html.Div]:
    point, plan, tiles = found.point, view.plan, []
    if plan.withdraws:
        scenarios = counted(int((found.probabilities > 0).sum()), "scenario")
        tiles.append(
            tile("The money lasts", chance(1 - point.run_out), f"in {found.lasting:,} of {scenarios}")
        )
    if point.safe_spending is not None:
        detail = f"a year, at a {percent(plan.objective.chance)} chance"
        tiles.append(tile("Safe spending", spending_in_words(plan, point.safe_spending), detail))
    falls = percent(found.bad_drawdown, 0), f"1 in 20; usually {percent(found.median_drawdown, 0)}"
    tiles += [
        tile("Left in the middle case", left(plan, point.median), f"expected {left(plan, point.mean)}"),
        tile("Left in a bad case", left(plan, point.bad_case), "1 scenario in 20"),
        tile("Deepest fall", *falls),
    ]
    if not plan.withdraws:
        tiles.append(tile("Yearly growth", growth_in_words(found.growth), "to the middle case"))
    return [*tiles, tile("Turnover", percent(found.turnover, 1), "of wealth, a year")]
