"""The Outcomes tab: what may become of the proposal, year by year."""

from typing import Any

import plotly.graph_objects as go
from dash import Dash, Output, State, html, no_update

from fixedmix import advice, reports
from fixedmix.advice import Outcomes, spending_in_words
from fixedmix.advice.proposal import opening_mix
from fixedmix.objectives import objective_of
from fixedmix.problem import Problem
from fixedmix.reports.descriptions import SIDE_NAMES
from fixedmix.wording import chance, counted, mix_in_words, percent

from ..charts import Chart
from ..ids import Id
from ..state import ResultView, ViewState, tab_view, validated
from ..widgets import Group, Props, hint, message, tile
from . import years
from .display import growth_in_words, left, report_table
from .years import TIME, chosen_time, dated, times

_FAN = Chart("fan", "Wealth by year", 300)
_FINAL = Chart("final-wealth", "Final wealth, with and without tax", 300)
_ACCOUNTS = Chart("accounts-by-year", "Each account by year", 300)
_GOALS = Chart("goal-chances", "The chance of each goal", 150)
_GLIDE = Chart("glide", "Glide path", 260)
_HELD = Chart("shares-held", "The allocation really held", 260)
_TAX = Chart("tax-by-year", "Tax and costs by year", 240)
_FALLS = Chart("drawdown", "Maximum drawdown", 240)
_TURNOVER = Chart("turnover", "Turnover by year", 240)
_SPENDING = Chart("safe-spending", "Safe spending at each probability of success", 260)
_SPENT = Chart("spending-fan", "Spending under the guardrails", 300)
_PAST = Chart("past-spending", "Spending from history's worst starts", 220)
_CHARTS = (_FAN, _FINAL, _SPENDING, _SPENT, _PAST, _ACCOUNTS, _GOALS, _GLIDE, _HELD, _TAX, _FALLS, _TURNOVER)


def layout() -> list[Any]:
    heading = [hint(None, id="outcome-mix"), TIME.layout(w=140)]
    cards = [
        _FAN.card(hint(None, id="fan-note")),
        _SPENT.card(hint(None, id="cuts-note"), hidden=True),
        _PAST.card(html.Div(id="past-starts"), hidden=True),
        _SPENDING.card(hint(None, id="spending-note"), hidden=True),
        _FINAL.card(),
        _ACCOUNTS.card(hidden=True),
        _GOALS.card(hidden=True),
    ]
    details = [
        _GLIDE.card(hidden=True),
        _HELD.card(html.Div(id="overshoots"), hidden=True),
        _TAX.card(),
        _FALLS.card(),
        _TURNOVER.card(),
    ]
    return [
        html.Div(heading, className="heading"),
        html.Div(id="outcome-summary", className="tiles"),
        html.Div(id="outcome-notes"),
        html.Div(cards, className="cards"),
        years.layout(),
        html.Div(details, className="cards"),
    ]


def register(app: Dash) -> None:
    for chart in _CHARTS:
        chart.register(app)
    years.register(app)

    @app.callback(
        output={
            "mix": Output("outcome-mix", "children"),
            "tiles": Output("outcome-summary", "children"),
            "note": Output("fan-note", "children"),
            "notes": Output("outcome-notes", "children"),
            "spending": Output("spending-note", "children"),
            "cuts": Output("cuts-note", "children"),
            "past": Output("past-starts", "children"),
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
        return _outcomes(result, offered)


def _outcomes(view: ResultView, offered: list[Props]) -> Group:
    problem, strategy, taxed = dated(view), view.proposal, view.side == "tax"
    found, time = advice.outcomes(problem, strategy, view.side), chosen_time(view, problem)
    figures = _figures(problem, found, time, view.colours)
    rails = advice.guardrails(problem, strategy) if taxed else None
    past = advice.historical_starts(problem, strategy) if rails else None
    if rails:
        figures[_SPENT] = reports.spending_fan_figure(problem, rails, time)
    if past and past.starts:
        figures[_PAST] = reports.historical_spending_figure(problem, past, time)
    if problem.stated_spending and taxed:
        baselines = {
            label: advice.outcomes(problem, each) for label, each in advice.baselines(problem).items()
        }
        figures[_SPENDING] = reports.spending_figure(problem, found, baselines)
    mix = mix_in_words({asset: round(share, 3) for asset, share in opening_mix(problem, strategy).items()})
    return {
        "mix": [html.B(f"{view.proposal_name}: {mix}"), f". {SIDE_NAMES[found.side]}, in {found.money}."],
        "tiles": _tiles(view, found),
        "notes": _notes(view, found),
        "note": _fan_note(view, found),
        "spending": _spending_note(view, found) if _SPENDING in figures else None,
        "cuts": rails and " ".join([*rails.sentences, past.note if past and not past.starts else ""]),
        "past": report_table(reports.historical_table(problem, past), view.plan, words=True)
        if past
        else None,
        "overshoots": [message(each.text, "warning") for each in found.held.overshoots],
        "times": TIME.offer(times(problem), view.time, offered),
        "charts": [chart.showing(figures.get(chart)) for chart in _CHARTS],
    }


def _notes(view: ResultView, found: Outcomes) -> list[Any]:
    lifespan = advice.lifespan(view.problem, view.proposal) if view.side == "tax" else None
    notes: list[Any] = [hint(cuts)] if (cuts := advice.rests_on_cuts(view.plan, found.point)) else []
    if lifespan:
        notes.append(html.Details([html.Summary("How lifespan is counted"), hint(lifespan.text)]))
    return notes


def _spending_note(view: ResultView, found: Outcomes) -> str:
    """Safe spending is rounded down elsewhere. These figures are for checking against another source."""
    safe, worst, wanted = (
        found.point.safe_spending or 0,
        found.worst.spending or 0,
        view.plan.objective.chance,
    )
    unrounded = f"Before rounding: {safe:,.2f} at {percent(wanted)}, and {worst:,.2f} in the worst scenario."
    return f"{advice.scenarios_behind(view.problem, wanted)} {unrounded}"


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
    sold = (
        view.side == "tax"
        and tax.sell_at_end
        and (tax.rule == "us" or (tax.rule == "cost_basis" and tax.rate))
    )
    deferred = view.side == "tax" and view.plan.balance("deferred")
    notes = [
        found.worst.text,
        "A traditional IRA or 401(k) is counted after its tax." if deferred else "",
        "The last year includes the tax on selling everything." if sold else "",
    ]
    return " ".join(filter(None, notes))


def _tiles(view: ResultView, found: Outcomes) -> list[html.Div]:
    point, plan, tiles = found.point, view.plan, []
    cuts = f", {advice.WITH_CUTS}" if advice.can_cut(point) else ""
    if plan.withdraws:
        scenarios = counted(int((found.probabilities > 0).sum()), "scenario")
        detail = f"{found.lasting:,} of {scenarios}{cuts}"
        tiles.append(tile("Probability of success", chance(1 - point.run_out), detail))
    if plan.client.sex and point.run_out_alive is not None:
        tiles.append(tile("Runs out while alive", chance(point.run_out_alive), f"by the life table{cuts}"))
    if point.safe_spending is not None:
        detail = f"a year, at a {percent(plan.objective.chance)} probability{cuts}"
        tiles.append(tile("Safe spending", spending_in_words(plan, point.safe_spending), detail))
    if point.steady_spending and (
        point.rules.spending_rule or objective_of(plan).maximises == "steady_spending"
    ):
        steady = spending_in_words(plan, point.steady_spending)
        tiles.append(tile("Steady spending", steady, "a sure amount a year that is as good"))
    falls = percent(found.bad_drawdown, 0), f"1 in 20; usually {percent(found.median_drawdown, 0)}"
    tiles += [
        tile("Left in the median case", left(plan, point.median), f"expected {left(plan, point.mean)}"),
        tile("Left in a bad case", left(plan, point.bad_case), "1 scenario in 20"),
        tile("Maximum drawdown", *falls),
    ]
    if not plan.withdraws:
        tiles.append(tile("Yearly growth", growth_in_words(found.growth), "to the median"))
    return [*tiles, tile("Turnover", percent(found.turnover, 1), "of wealth, a year")]
