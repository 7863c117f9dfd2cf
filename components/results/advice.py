"""The Advice tab: what to do, why, what it costs and what could go wrong, and the trades.

The cards that take longer follow by themselves: see `strategy` and `firmness`.
"""

from typing import Any

from dash import Dash, Input, Output, html, no_update

from fixedmix import advice
from fixedmix.advice import Advice, Trades, Verdict
from fixedmix.advice.proposal import opening_mix
from fixedmix.cautions import cautions, plan_cautions
from fixedmix.errors import InputError
from fixedmix.reports.descriptions import fees_left_out, has_client
from fixedmix.reports.summary import costs_in_words
from fixedmix.wording import chance, counted, percent

from ..clients.recording import record_button
from ..clients.review import review_card
from ..ids import Id
from ..plan_form.validation import caution_message
from ..state import ResultView, ViewState, tab_view, validated
from ..widgets import Group, Props, Slot, button, hint, message, table
from . import firmness, strategy
from .display import judged, later_card, mix_bar
from .trades import TRADES, WHERE, allocation, trade_list

PARTS = (strategy.PART, firmness.PART)
_FIGURES = Slot("today-and-proposed", "The main figures")
_REPORT, _ANOTHER = "advice-report", "propose-another"


def layout() -> list[Any]:
    buttons = [
        html.Button("Propose another mix…", id=_ANOTHER, className="act"),
        record_button(),
        button("Client report", _REPORT, "filled", size="xs"),
    ]
    top = html.Header([html.P(id="proposal-name"), html.Div(buttons, className="tools")])
    # Cards share a row only with their like, whichever of them are absent.
    rules = [later_card(slot, strategy.PART) for slot in (strategy.GAP, *strategy.RULES)]
    figures = [_FIGURES.card(), later_card(strategy.WORTH, strategy.PART)]
    checks = [later_card(slot, firmness.PART) for slot in firmness.SLOTS]
    return [
        review_card(),
        html.Section([top, html.Div(id="verdict")], id="verdict-card", className="card verdict"),
        html.Div(id="advice-cautions"),
        html.Div(rules, className="cards"),
        html.Div(figures, className="cards"),
        html.Div([TRADES.card(), WHERE.card()], id="advice-cards", className="cards"),
        html.Div(checks, className="cards"),
    ]


def register(app: Dash) -> None:
    strategy.register(app)
    firmness.register(app)
    for pressed, target, props in (
        (_REPORT, "export-report", "{n_clicks: Date.now()}"),
        (_ANOTHER, Id.TABS, "{value: 'compare'}"),
    ):
        app.clientside_callback(
            f"() => {{ dash_clientside.set_props('{target}', {props}); }}",
            Input(pressed, "n_clicks"),
            prevent_initial_call=True,
        )

    @app.callback(
        output={
            "name": Output("proposal-name", "children"),
            "verdict": [Output("verdict", "children"), Output("verdict-card", "className")],
            "cautions": Output("advice-cautions", "children"),
            "shape": Output("advice-cards", "className"),
            "figures": _FIGURES.outputs,
            "where": WHERE.outputs,
            "trades": TRADES.outputs,
        },
        inputs={"view": tab_view("advice")},
        prevent_initial_call=True,
    )
    @validated
    def draw(view: ViewState) -> Any:
        try:
            return _advice(result) if (result := ResultView.of(view)) else no_update
        except InputError as error:
            return _refusal(error)


def _advice(view: ResultView) -> Group:
    verdict, trades = advice.verdict(view.problem, view.proposal), advice.trades(view.problem, view.proposal)
    return {
        "name": view.proposal_name,
        "verdict": [_verdict(view, verdict, trades), f"card verdict {verdict.tone}"],
        "cautions": _cautions(view, verdict),
        "shape": "cards by-account" if trades and len(trades.accounts) > 1 else "cards",
        "figures": _FIGURES.showing(_figures(view, verdict)),
        "where": WHERE.showing(allocation(view, trades)),
        "trades": TRADES.showing(trades and trade_list(view, trades)),
    }


def _refusal(error: InputError) -> Group:
    """It takes the place of the last advice, which would otherwise pass for this result's."""
    hidden = dict.fromkeys(("figures", "where", "trades"), _FIGURES.showing(None))
    verdict = [message(str(error), "error"), "card verdict"]
    return {"name": None, "verdict": verdict, "cautions": None, "shape": "cards"} | hidden


def _verdict(view: ResultView, verdict: Verdict, trades: Trades | None) -> list[Any]:
    untaxed = "This mix is from the no-tax frontier. The figures here are what it gives after tax."
    remark = hint(untaxed) if view.side == "no_tax" else None
    if not has_client(view.plan):
        return [html.H2(verdict.headline), html.P(" ".join(verdict.sentences)), remark]
    found = view.advice
    standing = verdict.affordability if verdict.baseline else verdict.sentences
    return [
        html.H2(found.on_the_mix),
        html.P(found.headline.removeprefix(found.on_the_mix).strip() or None, className="also"),
        html.P([html.B(verdict.headline), " ", " ".join(standing)], id="affordability"),
        remark,
        *(message(text, "warning") for text in found.unmet),
        _answers(found, costs_in_words(view.plan, found, trades), standing),
    ]


def _answers(found: Advice, costs: list[str], said: tuple[str, ...]) -> html.Div:
    answers = {"Why": found.reasons, "What it costs": costs, "What could go wrong": found.risks}
    columns = [
        html.Div([html.H3(question), html.Ul([html.Li(each) for each in sentences if each not in said])])
        for question, sentences in answers.items()
        if sentences
    ]
    return html.Div(columns, id="answers")


def _cautions(view: ResultView, verdict: Verdict) -> list[Any]:
    """The plan's own stand beside their fields, but one that flatters the verdict must be read with it."""
    found = cautions(view.problem, view.frontiers, verdict.proposed)
    own = plan_cautions(view.problem)
    shown = [caution_message(caution) for caution in found if caution.flatters or caution not in own]
    return shown if has_client(view.plan) else [_invitation(), *shown]


def _invitation() -> html.Div:
    words = "With a client's age, holdings and spending, this says whether the money lasts and what to trade."
    opens: Props = {"data-group": "client"}
    return message([words, html.Button("Enter a client", className="remedy", **opens)])


def _figures(view: ResultView, verdict: Verdict) -> list[Any]:
    problem, plan = view.problem, view.plan
    points = [point for point in (verdict.baseline, verdict.proposed) if point]
    rows: list[list[Any]] = []
    for each in verdict.measures:
        before = [each.before_text or "–"] if verdict.baseline else []
        rows.append([each.label, *before, judged(each.after_text, each.tone)])
        if each.key == "lasts" and plan.client.sex:
            label = "Chance of running out while alive" + each.label.removeprefix("Probability of success")
            rows.append([label, *(chance(point.run_out_alive or 0) for point in points)])
    bars = (mix_bar(opening_mix(problem, point.strategy), view.colours) for point in points)
    rows += [
        ["Yearly volatility", *(percent(point.volatility or 0, 1) for point in points)],
        ["Allocation at first", *bars],
    ]
    head = [f"Over {counted(problem.years, 'year')}", verdict.baseline_label, view.proposal_name]
    meaning = f" {advice.baseline_meaning(plan)}" if verdict.baseline else ""
    return [
        table(head if verdict.baseline else head[::2], rows, className="marked"),
        hint(f"After tax and costs, in {plan.money_label}. {fees_left_out(problem)}{meaning}"),
    ]
