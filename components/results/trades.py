"""The advice's practical cards: what to hold where and by which rules, and the trades that get there."""

from typing import Any

import pandas as pd
from dash import html

from fixedmix.advice import Trades, opening_amounts
from fixedmix.advice.proposal import opening_mix
from fixedmix.advice.text import exactly
from fixedmix.plan import Plan
from fixedmix.reports import rules_in_words

from ..state import ResultView
from ..widgets import Slot, hint, message, swatch, table
from .display import share_in_words

WHERE = Slot("where", "What to hold")
TRADES = Slot("trades", "The trades to make now")


def allocation(view: ResultView, move: Trades | None) -> list[Any]:
    point = view.advice.point
    end = point.end_mix
    shares = {"Target": opening_mix(view.problem, point.strategy)}
    if end and not point.strategy.glides_by_funding:
        shares["At the glide's end"] = end
    columns = {name: {asset: share_in_words(mix[asset]) for asset in mix} for name, mix in shares.items()}
    used = {asset for mix in shares.values() for asset, share in mix.items() if share}
    if move:
        held, sums = _held(view.plan, move)
        columns, totals = held | columns, [[html.B("Total"), *sums, *[""] * len(shares)]]
        used |= set(move.where.index[move.where["total"] > 0])
    else:
        amounts = opening_amounts(view.problem, point.strategy)
        columns = {"Amount": {asset: _amount(view.plan, each) for asset, each in amounts.items()}} | columns
        totals = [[html.B("Total"), html.B(_amount(view.plan, sum(amounts.values()))), *[""] * len(shares)]]
    rows = [
        [swatch(asset, view.colours[asset]), *(column.get(asset, "–") for column in columns.values())]
        for asset in view.frontiers.assets
        if asset in used
    ]
    why = move.why if move else _without_holdings(view.plan)
    return [table(["Asset", *columns], rows + totals), hint(why), _rules(view)]


def _without_holdings(plan: Plan) -> str:
    first = "Amounts are after today's cash flow. " if plan.flows_at == "start" and plan.cash_flows else ""
    return f"{first}Enter today's holdings under Client to see the trades and the tax due now."


def _held(plan: Plan, move: Trades) -> tuple[dict[str, dict[str, str]], list[Any]]:
    """The columns of amounts and of the shares that they come to, and the total of each."""
    several = len(move.accounts) > 1
    amounts = {str(account): move.names[account] for account in move.accounts if several} | {"total": "Total"}
    if not several:
        amounts["total"] = "Amount"
    shares = {"face_share": "Allocation"} if move.why else {}
    if {"deferred", "partner_deferred"} & set(move.accounts) and move.why:
        shares = {"face_share": "At face value", "after_tax_share": "After tax"}
    columns = {
        name: {asset: _amount(plan, value) for asset, value in move.where[key].items()}
        for key, name in amounts.items()
    } | {
        name: {asset: share_in_words(value) for asset, value in move.where[key].items()}
        for key, name in shares.items()
    }
    return columns, [*(html.B(_amount(plan, move.where[key].sum())) for key in amounts), *[""] * len(shares)]


def trade_list(view: ResultView, move: Trades) -> list[Any]:
    tables = [_account(view, move.names[account], rows) for account, rows in move.accounts.items()]
    return [
        html.P(move.text),
        html.Div(tables, className="accounts"),
        message(move.note, "warning") if move.note else None,
    ]


def _rules(view: ResultView) -> html.Details:
    found = rules_in_words(view.problem, view.proposal)
    rules = [hint([html.B(f"{heading}. "), text]) for heading, text in found]
    return html.Details([html.Summary("The rules to follow from here"), *rules])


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
    head = [html.B(name), "Held now", "Trade", *(["Gain"] if gains else [])]
    return table(head, rows or [["No trades", *[""] * (len(head) - 1)]])


def _verb(row: pd.Series) -> str:
    return "Buy " if row["trade"] > 0 else "Sell " if row["target"] else "Sell all "


def _speck(plan: Plan) -> float:
    return 1e-7 * plan.opening_wealth


def _amount(plan: Plan, value: float) -> str:
    return exactly(plan, value) if abs(value) >= _speck(plan) else "–"
