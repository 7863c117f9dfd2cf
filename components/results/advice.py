"""The Advice tab: the verdict on the selected mix, what it is worth, and what the client must do.

The advice's practical cards: what to hold where and by which rules, and the trades that get there.
"""

from functools import partial
from typing import Any

import pandas as pd
from dash import Dash, Input, Output, html, no_update

from fixedmix import advice
from fixedmix.advice import Outcomes, Trades, ValueAdded, Verdict, opening_amounts
from fixedmix.advice.text import exactly
from fixedmix.cautions import cautions, plan_cautions
from fixedmix.plan import Plan
from fixedmix.reports import rules_in_words, spending_figure
from fixedmix.reports.descriptions import fees_left_out, has_client
from fixedmix.wording import counted, percent

from ..charts import Chart
from ..clients.recording import record_button
from ..clients.review import review_card
from ..plan_form.validation import caution_message
from ..state import ResultView, ViewState, tab_view, validated
from ..widgets import Group, Props, Slot, button, hint, message, swatch, table
from .display import judged, mix_bar, share_in_words

_FIGURES = Slot("today-and-proposed", "The main figures")
_WORTH = Slot("worth", "What the advice is worth")
_SPENDING = Chart("safe-spending", "Safe spending at each chance", 250)
_REPORT = "advice-report"


def layout() -> list[Any]:
    verdict = [html.Div(id="verdict"), record_button(), button("Client report", _REPORT, "filled", size="xs")]
    cards = [
        _FIGURES.card(),
        _WORTH.card(),
        WHERE.card(),
        TRADES.card(),
        _SPENDING.card(hint(None, id="spending-note"), hidden=True),
    ]
    return [
        review_card(),
        html.Section(verdict, id="verdict-card", className="card verdict"),
        html.Div(id="advice-cautions"),
        html.Div(cards, id="advice-cards", className="cards"),
    ]


def register(app: Dash) -> None:
    _SPENDING.register(app)
    app.clientside_callback(
        "() => { dash_clientside.set_props('export-report', {n_clicks: Date.now()}); }",
        Input(_REPORT, "n_clicks"),
        prevent_initial_call=True,
    )

    @app.callback(
        output={
            "verdict": [Output("verdict", "children"), Output("verdict-card", "className")],
            "cautions": Output("advice-cautions", "children"),
            "shape": Output("advice-cards", "className"),
            "figures": _FIGURES.outputs,
            "worth": _WORTH.outputs,
            "where": WHERE.outputs,
            "trades": TRADES.outputs,
            "spending": [_SPENDING.outputs, Output("spending-note", "children")],
        },
        inputs={"view": tab_view("advice")},
        prevent_initial_call=True,
    )
    @validated
    def draw(view: ViewState) -> Any:
        return _advice(result) if (result := ResultView.of(view)) else no_update


def _advice(view: ResultView) -> Group:
    problem, strategy = view.problem, view.point.strategy
    verdict, trades = advice.verdict(problem, strategy), advice.trades(problem, strategy)
    worth = advice.value_added(problem, strategy)
    return {
        "verdict": [_verdict(view, verdict), f"card verdict {verdict.tone}"],
        "cautions": _cautions(view, verdict),
        "shape": "cards by-account" if trades and len(trades.accounts) > 1 else "cards",
        "figures": _FIGURES.showing(_figures(view, verdict)),
        "worth": _WORTH.showing(worth and _worth(view, worth)),
        "where": WHERE.showing(_allocation(view, trades)),
        "trades": TRADES.showing(trades and _trades(view, trades)),
        "spending": _spending(view),
    }


def _verdict(view: ResultView, verdict: Verdict) -> list[Any]:
    untaxed = "This mix is from the no-tax frontier. The figures here are what it gives after tax."
    return [
        html.H2(verdict.headline),
        html.P(" ".join(verdict.sentences)),
        hint(untaxed) if view.side == "no_tax" else None,
    ]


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
    points = [point for point in (verdict.baseline, verdict.proposed) if point]
    rows: list[list[Any]] = [
        [each.label, each.before_text or "–", judged(each.after_text, each.change)]
        if verdict.baseline
        else [each.label, html.B(each.after_text)]
        for each in verdict.measures
    ]
    rows += [
        ["Yearly volatility", *(percent(point.volatility or 0, 1) for point in points)],
        ["In stocks, on average", *(percent(point.stocks or 0, 0) for point in points)],
        ["The mix at first", *(mix_bar(point.mix, view.colours) for point in points)],
    ]
    head = [f"Over {counted(view.problem.years, 'year')}", verdict.baseline_label, "Proposed"]
    meaning = f" {advice.baseline_meaning(view.plan)}" if verdict.baseline else ""
    return [
        table(head if verdict.baseline else head[::2], rows, className="marked" if verdict.baseline else ""),
        hint(f"After tax and costs, in {view.plan.money_label}. {fees_left_out(view.problem)}{meaning}"),
    ]


def _worth(view: ResultView, worth: ValueAdded) -> list[Any]:
    tones = {"gains": "better", "loses": "worse"}
    level = partial(worth.metric.level, view.problem)

    def gain(step: advice.Step) -> Any:
        if step.effect == "nothing":
            return judged("next to nothing", "level")
        return judged(step.gain_text, tones[step.effect])

    rows: list[list[Any]] = [
        [worth.start_label, judged(level(worth.start), "level")],
        *([html.Span(step.label, title=step.text, className="step"), gain(step)] for step in worth.steps),
        [html.B("Proposed"), judged(html.B(level(worth.end)), "level")],
    ]
    remarks = [step.text for step in worth.steps if step.effect == "loses" and len(worth.steps) > 1]
    remarks += [worth.payback.text] if worth.payback else []
    return [
        table(["Step by step", worth.metric.label], rows, className="marked"),
        html.P([html.B(worth.text), *(f" {sentence}" for sentence in remarks)]),
        hint(worth.metric.meaning),
    ]


def _spending(view: ResultView) -> list[Any]:
    problem = view.problem
    if not problem.stated_spending:
        return [_SPENDING.showing(None), None]
    own = advice.outcomes(problem, view.point.strategy)
    rivals = {label: advice.outcomes(problem, choice) for label, choice in advice.baselines(problem).items()}
    note = f"{own.worst.text} {advice.scenarios_behind(problem, view.plan.objective.chance)}"
    return [_SPENDING.showing(spending_figure(problem, own, rivals)), f"{note} {_unrounded(view, own)}"]


def _unrounded(view: ResultView, found: Outcomes) -> str:
    """Safe spending is rounded down elsewhere. These are for checking against another source."""
    safe, worst = found.point.safe_spending or 0, found.worst.spending or 0
    wanted = percent(view.plan.objective.chance)
    return f"Before rounding: {safe:,.2f} at {wanted}, and {worst:,.2f} for {found.worst.label}."


WHERE = Slot("where", "What to hold")
TRADES = Slot("trades", "The trades to make now")


def _allocation(view: ResultView, move: Trades | None) -> list[Any]:
    point, end = view.point, view.point.end_mix
    shares = {"Mix": point.mix} | ({"At the glide's end": end} if end else {})
    columns = {name: {asset: share_in_words(mix[asset]) for asset in mix} for name, mix in shares.items()}
    used = {asset for mix in shares.values() for asset, share in mix.items() if share}
    if move:
        held, sums = _held(view.plan, move)
        columns, totals = held | columns, [[html.B("In all"), *sums, *[""] * len(shares)]]
        used |= set(move.where.index[move.where["total"] > 0])
    else:
        amounts = opening_amounts(view.problem, point.strategy)
        columns = {"Amount": {asset: _amount(view.plan, each) for asset, each in amounts.items()}} | columns
        totals = [[html.B("In all"), html.B(_amount(view.plan, sum(amounts.values()))), *[""] * len(shares)]]
    rows = [
        [swatch(asset, view.colours[asset]), *(column.get(asset, "–") for column in columns.values())]
        for asset in view.frontiers.assets
        if asset in used
    ]
    why = move.why if move else _without_holdings(view.plan)
    return [table(["Asset", *columns], rows + totals), hint(why), *_rules(view)]


def _without_holdings(plan: Plan) -> str:
    first = "Amounts are after today's cash flow. " if plan.flows_at == "start" and plan.cash_flows else ""
    return f"{first}Enter today's holdings under Client to see the trades and the tax due now."


def _held(plan: Plan, move: Trades) -> tuple[dict[str, dict[str, str]], list[Any]]:
    """The columns of amounts and of the shares that they come to, and the total of each."""
    several = len(move.accounts) > 1
    amounts = {str(account): move.names[account] for account in move.accounts if several} | {
        "total": "In all"
    }
    if not several:
        amounts["total"] = "Amount"
    shares = {"face_share": "Share"} if move.why else {}
    if "deferred" in move.accounts and move.why:
        shares = {"face_share": "At face value", "after_tax_share": "After tax"}
    columns = {
        name: {asset: _amount(plan, value) for asset, value in move.where[key].items()}
        for key, name in amounts.items()
    } | {
        name: {asset: share_in_words(value) for asset, value in move.where[key].items()}
        for key, name in shares.items()
    }
    return columns, [*(html.B(_amount(plan, move.where[key].sum())) for key in amounts), *[""] * len(shares)]


def _trades(view: ResultView, move: Trades) -> list[Any]:
    tables = [_account(view, move.names[account], rows) for account, rows in move.accounts.items()]
    return [
        html.Div(tables, className="accounts"),
        html.P(html.B(f"Tax due now: {exactly(view.plan, move.tax)}")) if move.tax else None,
        hint(move.text),
        message(move.note, "warning") if move.note else None,
    ]


def _rules(view: ResultView) -> list[html.P]:
    found = rules_in_words(view.problem, view.point.strategy)
    return [hint([html.B(f"{heading}. "), text]) for heading, text in found]


def _account(view: ResultView, name: str, account: pd.DataFrame) -> html.Div:
    """Sales first, as they raise the cash for the rest."""
    plan, gains = view.plan, bool(account["gain"].any())
    moves = account[account["trade"].abs() >= _speck(plan)].sort_values(
        "trade", key=lambda t: t.where(t < 0, 1 / t)
    )
    rows = [
        [
            swatch(str(asset), view.colours[str(asset)]),
            _amount(plan, row["now"]),
            [html.Span(_verb(row), className="verb"), html.B(exactly(plan, abs(row["trade"])))],
            *([_amount(plan, row["gain"])] if gains else []),
        ]
        for asset, row in moves.iterrows()
    ]
    head = [html.B(f"{name} account"), "Held now", "Trade", *(["Gain"] if gains else [])]
    return table(head, rows or [["No trades", *[""] * (len(head) - 1)]])


def _verb(row: pd.Series) -> str:
    return "Buy " if row["trade"] > 0 else "Sell " if row["target"] else "Sell all "


def _speck(plan: Plan) -> float:
    return 1e-7 * plan.opening_wealth


def _amount(plan: Plan, value: float) -> str:
    return exactly(plan, value) if abs(value) >= _speck(plan) else "–"
