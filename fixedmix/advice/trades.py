"""Which trades does each account make today, what does it then hold, and what tax is due now?

What is held where, and why do the statements show other shares than the mix?
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..plan import ACCOUNTS, Account, Choice, Rules, Strategy
from ..problem import Problem
from ..wealth import Ledger, first_location, wealth_model
from ..wealth.cost_basis import CostBasis
from ..wealth.terms import HOLDING_BASIS, SHELTERED, asset_terms
from ..wording import percent
from .baseline import CASH_FLOWS_ONLY, after_tax_factor, current_mix
from .text import exactly, listed, points

_LEFT_OUT = (
    "The paper's rule leaves this tax and these costs out of the frontier. The cost-basis rule counts them."
)
_SWAPS = (
    " The tax-deferred and tax-free accounts are given the same shares, as the projection assumes. "
    "Where one buys what the other sells, no cost is counted."
)
_SPECK = 1e-11


@dataclass(frozen=True)
class Trades:
    """Amounts are as of today, at face value. Tax and costs are paid from the portfolio."""

    accounts: dict[Account, pd.DataFrame]
    """For each account with money before or after, by asset: `now`, `target`, `trade` (negative for a
    sale), the taxable `gain` that it realises, and its `cost`."""
    where: pd.DataFrame
    """What to hold where, by asset: a column for each of `accounts`, their `total` and its `face_share`,
    the `after_tax_share` that this comes to, and the `mix` that is aimed at."""
    why: str | None
    """Why those three shares differ, if they do."""
    tax: float
    """All that is due now: on gains, and the `withdrawal_tax`."""
    withdrawal_tax: float
    """On what today's withdrawal takes from the deferred account."""
    costs: float
    withdrawn: float
    """Raised today for the first period's withdrawals, beyond any income, if flows come at its start."""
    cash: dict[Account, float]
    """What goes into each of `accounts` today or, if negative, comes out."""
    loss_carried: float
    """A net loss realised by the move, to set against later gains."""
    text: str
    """The tax, the costs and today's cash flow, in words."""
    note: str | None
    """Says so when the plan's tax rule leaves this tax out of the frontier."""

    @property
    def table(self) -> pd.DataFrame:
        """All the accounts added up."""
        return pd.concat(self.accounts.values()).groupby(level="asset", sort=False).sum()

    @property
    def wealth(self) -> float:
        """What is invested afterwards."""
        return float(self.where["total"].sum())


def trades(problem: Problem, choice: Choice) -> Trades | None:
    """The opening trade of the `cost_basis` rule, whatever the plan's rule. None without holdings."""
    plan, strategy = problem.plan, problem.strategy(choice)
    if current_mix(plan) is None:
        return None
    ledger, (taxable, sheltered) = _first_day(problem, strategy)
    speck = _SPECK * plan.opening_wealth

    def today(amounts: Floats) -> float:
        return float(amounts[0, 0]) if abs(amounts[0, 0]) > speck else 0.0

    tables = _shelter(problem, sheltered, today(ledger.deferred))
    tables["taxable"] = _taxable(problem, taxable)
    # Keeping the present mix leaves specks of rounding, which must not show as trades or tax.
    accounts = {
        account: table.mask(table.abs() <= speck, 0.0)
        for account in ACCOUNTS
        if ((table := tables[account])[["now", "target"]] > speck).any(axis=None)
    }
    withdrawal_tax = today(ledger.drawn) * (1 / after_tax_factor(plan, "deferred") - 1)
    figures = {
        "tax": today(ledger.tax) + withdrawal_tax,
        "withdrawal_tax": withdrawal_tax,
        "costs": float(sum(table["cost"].sum() for table in accounts.values())),
        "withdrawn": max(-today(ledger.flows), 0.0),
        "loss_carried": max(-float(sum(table["gain"].sum() for table in accounts.values())), 0.0),
    }
    cash = {
        account: _cash(table, today(ledger.tax) * (account == "taxable"), speck)
        for account, table in accounts.items()
    }
    where = what_where(problem, strategy, {account: table["target"] for account, table in accounts.items()})
    return Trades(
        accounts=accounts,
        where=where,
        why=why_they_differ(problem, strategy, where),
        cash=cash,
        text=_in_words(problem, cash, figures) + _on_swaps(accounts),
        note=_LEFT_OUT if plan.tax.rule == "paper" else None,
        **figures,
    )


def opening_amounts(problem: Problem, choice: Choice) -> dict[str, float]:
    """What is in each asset after today's trades and cash flow, at face value, with holdings or without."""
    if move := trades(problem, choice):
        amounts = move.where["total"].to_numpy()
    else:
        ledger, held = _first_day(problem, problem.strategy(choice))
        amounts = held[0] + sum(
            table["target"].to_numpy() for table in _shelter(problem, held[1], ledger.deferred[0, 0]).values()
        )
    return dict(zip(problem.assets, amounts.tolist(), strict=True))


def _first_day(problem: Problem, strategy: Strategy) -> tuple[Ledger, Floats]:
    """The books, and the holdings after today's trade (2, assets). Any one scenario gives today's."""
    plan, rules = problem.plan, strategy.rules
    if plan.has_shelter and rules.location is None:
        rules = rules.but(location=first_location(problem))
    one = Problem(problem.given.subset(np.flatnonzero(problem.probabilities)[:1]), plan)
    model = CostBasis(one, Rules()) if plan.tax.rule == "paper" else wealth_model(one, "tax", rules)
    weights = problem.weights(strategy.mix)
    return model.ledger(weights), model.holdings(weights)[0, :, :, 0]


def _table(problem: Problem, now: Floats, target: Floats, gain: Floats, cost: Floats) -> pd.DataFrame:
    columns = {"now": now, "target": target, "trade": target - now, "gain": gain, "cost": cost}
    return pd.DataFrame(columns, index=pd.Index(problem.assets, name="asset"))


def _costs(problem: Problem, trade: Floats) -> Floats:
    return np.where(trade > 0, problem.column("buy_cost"), -problem.column("sell_cost")) * trade


def _taxable(problem: Problem, target: Floats) -> pd.DataFrame:
    now = problem.held("taxable")
    sold = np.maximum(now - target, 0)
    # A worthless holding counts as sold whole.
    share_sold = np.divide(sold, now, out=np.ones_like(now), where=now > 0)
    gain = sold - share_sold * asset_terms(problem)[HOLDING_BASIS]
    return _table(problem, now, target, gain, _costs(problem, target - now))


def _shelter(problem: Problem, target: Floats, deferred: float) -> dict[Account, pd.DataFrame]:
    """The model trades the shelter as one, after tax. Each of its accounts takes its part of everything."""
    trade = target - asset_terms(problem)[SHELTERED]
    costs, part = _costs(problem, trade), deferred / target.sum() if target.any() else 0.0
    parts: dict[Account, float] = {"deferred": part, "tax_free": 1 - part}
    kept = {account: after_tax_factor(problem.plan, account) for account in parts}
    now = {account: problem.held(account) * kept[account] for account in parts}
    after = {account: (target * share, costs * share) for account, share in parts.items()}
    speck = _SPECK * problem.plan.opening_wealth
    for own, other in permutations(parts):
        # Neither trades just to match the other, or just to pay its part of the other's costs.
        idle = min(abs(trade).sum(), abs(after[own][0] - now[own]).sum() - after[own][1].sum()) <= speck
        if idle and (now[own] <= target + speck).all():
            after = {own: (now[own], costs * 0), other: (target - now[own], costs)}
            break
    return {
        account: _table(problem, problem.held(account), held / kept[account], costs * 0, paid / kept[account])
        for account, (held, paid) in after.items()
    }


def _cash(table: pd.DataFrame, tax: float, speck: float) -> float:
    amount = float(table["trade"].sum() + table["cost"].sum()) + tax
    return amount if abs(amount) > 100 * speck else 0.0


def _in_words(problem: Problem, cash: dict[Account, float], due: dict[str, float]) -> str:
    plan = problem.plan
    dues = {
        "in tax on gains": due["tax"] - due["withdrawal_tax"],
        "in tax on the withdrawal from the tax-deferred account": due["withdrawal_tax"],
        "in trading costs": due["costs"],
    }
    paid = listed([f"{exactly(plan, amount)} {what}" for what, amount in dues.items() if amount])
    sentences = [f"Due now, and paid from the portfolio: {paid}."] if paid else []
    if not due["tax"]:
        sentences.append("No tax is due now.")
    if due["withdrawn"]:
        period = {"yearly": "year", "quarterly": "quarter", "monthly": "month"}[plan.rebalance]
        sources = listed([ACCOUNTS[account].lower() for account, amount in cash.items() if amount < 0])
        origin = f", from the {sources} account{'s' * ('and' in sources)}" if plan.has_shelter else ""
        sentences.append(
            f"The trades also raise {exactly(plan, due['withdrawn'])} for this {period}{origin}."
        )
    elif (saved := sum(amount for amount in cash.values() if amount > 0)) > 0:
        sentences.append(f"The trades also invest the {exactly(plan, saved)} that is paid in today.")
    if due["loss_carried"]:
        sentences.append(f"A loss of {exactly(plan, due['loss_carried'])} is carried forward against gains.")
    return " ".join(sentences)


def _on_swaps(accounts: dict[Account, pd.DataFrame]) -> str:
    if not {"deferred", "tax_free"} <= accounts.keys():
        return ""
    swapped = (accounts["deferred"]["trade"] * accounts["tax_free"]["trade"] < 0).any()
    return _SWAPS if swapped else ""


_VISIBLE = 0.0005
"""The least difference between two shares that is worth a sentence."""


def what_where(problem: Problem, strategy: Strategy, held: Mapping[Account, pd.Series]) -> pd.DataFrame:
    """Each account's face values by asset, with the household's shares beside them."""
    table = pd.DataFrame(held)
    total = table.sum(axis=1)
    after_tax = table @ [after_tax_factor(problem.plan, account) for account in held]
    return table.assign(
        total=total,
        face_share=total / (total.sum() or 1),
        after_tax_share=after_tax / (after_tax.sum() or 1),
        mix=pd.Series(strategy.mix),
    )


def why_they_differ(problem: Problem, strategy: Strategy, where: pd.DataFrame) -> str | None:
    if not where["total"].any():
        return None
    sentences = []
    gaps = where["face_share"] - where["after_tax_share"]
    if gaps.max() > _VISIBLE:
        asset, plan = gaps.idxmax(), problem.plan
        face, real = (percent(where[key][asset], 1) for key in ("face_share", "after_tax_share"))
        sentences.append(
            f"The tax-deferred account still owes {percent(plan.deferred_rate)} in tax, so the mix counts "
            f"only {percent(after_tax_factor(plan, 'deferred'))} of it: "
            f"the statements show {face} in {asset}, "
            f"which is {real} after that tax."
        )
    if (where["after_tax_share"] - where["mix"]).abs().max() > _VISIBLE:
        sentences.append(
            "Trades only invest or raise cash, so the shares held are not brought to the mix."
            if strategy.band == CASH_FLOWS_ONLY
            else f"A share within {points(strategy.band)} of the mix is close enough, which saves trades."
        )
    return " ".join(sentences) or None
