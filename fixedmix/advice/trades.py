"""Today's trades in each account, what each then holds, and the tax that they cause."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..plan import Choice, Plan, Strategy
from ..problem import Problem
from ..wealth import STATEMENT_ACCOUNTS, OpeningTrades, opening_trades
from ..wording import percent
from .accounts import account_names, account_nouns
from .baseline import CASH_FLOWS_ONLY, after_tax_factor, current_mix
from .drift import target_at
from .text import exactly, listed, points, roughly

_LEFT_OUT = (
    "The paper's rule leaves this tax and these costs out of the frontier. The cost-basis rule counts them."
)
_SWAPS = "Where one retirement account buys what another sells, no cost is counted."
_SPECK = 1e-9
_VISIBLE = 0.0005
"""The least difference between two allocations that is worth a sentence."""
_TAXABLE, _IRAS, _SHELTER = 0, slice(1, 3), slice(1, 4)
"""Rows of STATEMENT_ACCOUNTS."""


@dataclass(frozen=True)
class Trades:
    """Amounts are as of today, at face value. Accounts go by the keys of STATEMENT_ACCOUNTS."""

    accounts: dict[str, pd.DataFrame]
    """For each account with money before or after, by asset: `now`, `target`, `trade` (negative for a
    sale), the taxable `gain` that it realises, and its `cost`."""
    names: dict[str, str]
    """What to call each of `accounts`."""
    where: pd.DataFrame
    """What to hold where, by asset: a column for each of `accounts`, their `total` and its `face_share`,
    the `after_tax_share` that this comes to, and the `mix` that is aimed at."""
    why: str | None
    """Why those three shares differ, if they do."""
    tax: float
    """On gains, with the next two. The US rule pays it with the year's return, and the others now."""
    withdrawal_tax: float
    """On today's RMD and other withdrawals from a traditional IRA or 401(k)."""
    conversion_tax: float
    costs: float
    rmds: dict[str, float]
    """By account, where one is taken today."""
    converted: dict[str, float]
    """By account: what today's Roth conversion puts in or, if negative, takes out."""
    cash: dict[str, float]
    """What goes into each of `accounts` today or, if negative, comes out."""
    withdrawn: float
    """Raised today for the first period's withdrawals, beyond any income, if flows come at its start."""
    loss_carried: float
    """A net loss realised by the move, to set against later gains."""
    text: str
    """The RMD, the conversion, today's cash flow, the tax and the costs, in words."""
    note: str | None
    """Says so when the plan's tax rule leaves this tax out of the frontier."""

    @property
    def rmd(self) -> float:
        return sum(self.rmds.values())

    @property
    def conversion(self) -> float:
        return self.converted.get("tax_free", 0.0)

    @property
    def table(self) -> pd.DataFrame:
        """All the accounts added up."""
        return pd.concat(self.accounts.values()).groupby(level="asset", sort=False).sum()

    @property
    def wealth(self) -> float:
        """What is invested afterwards."""
        return float(self.where["total"].sum())


def trades(problem: Problem, choice: Choice) -> Trades | None:
    """None without holdings. The paper's rule has no opening trade, so it is priced by cost basis."""
    plan, strategy = problem.plan, problem.strategy(choice)
    if current_mix(plan) is None:
        return None
    opening, speck = _opening(problem, strategy), _SPECK * plan.opening_wealth

    def visible(amount: float | Floats) -> float:
        """Keeping the present mix leaves specks of rounding, which must not show as trades or tax."""
        return total if abs(total := float(np.sum(amount))) > speck else 0.0

    def by_account(amounts: Floats) -> dict[str, float]:
        return {
            key: visible(each) for key, each in zip(STATEMENT_ACCOUNTS, amounts, strict=True) if visible(each)
        }

    tables = _tables(problem, strategy, opening)
    accounts = {
        account: table.mask(table.abs() <= speck, 0.0)
        for account, table in zip(STATEMENT_ACCOUNTS, tables, strict=True)
        if (table[["now", "target"]] > speck).any(axis=None)
    }
    gains_tax, withdrawal_tax = max(visible(opening.tax), 0.0), visible(opening.withdrawal_tax)
    conversion_tax = visible(opening.conversion_tax)
    paid_now = 0.0 if problem.law else gains_tax
    cash = {
        account: visible(table["trade"].sum() + table["cost"].sum() + paid_now * (account == "taxable"))
        for account, table in accounts.items()
    }
    where = _where(problem, target_at(problem, strategy, float(opening.funded[0])), accounts)
    move = Trades(
        accounts=accounts,
        names={account: account_names(plan)[account] for account in accounts},
        where=where,
        why=_why_they_differ(plan, strategy, where),
        tax=gains_tax + withdrawal_tax + conversion_tax,
        withdrawal_tax=withdrawal_tax,
        conversion_tax=conversion_tax,
        costs=visible(sum(table["cost"].sum() for table in accounts.values())),
        rmds=by_account(opening.rmd[0]),
        converted=by_account(np.append(-opening.converted[0, :-1], opening.converted.sum())),
        cash=cash,
        withdrawn=max(visible(-sum(cash.values()) - (0.0 if problem.law else withdrawal_tax)), 0.0),
        loss_carried=max(-visible(opening.gain), 0.0),
        text="",
        note=_LEFT_OUT if plan.tax.rule == "paper" else None,
    )
    sentences = [*_on_transfers(plan, move), *_on_tax(problem, move, visible(opening.later_irmaa))]
    sentences += [*_on_wash_sales(accounts), *([_SWAPS] if _swaps(accounts) else [])]
    return replace(move, text=" ".join(sentences))


def opening_amounts(problem: Problem, choice: Choice) -> dict[str, float]:
    """What is in each asset after today's trades and cash flow, at face value, with holdings or without."""
    move = trades(problem, choice)
    amounts = (
        move.where["total"] if move else _opening(problem, problem.strategy(choice)).after[0].sum(axis=0)
    )
    return dict(zip(problem.assets, amounts.tolist(), strict=True))


def _opening(problem: Problem, strategy: Strategy) -> OpeningTrades:
    return opening_trades(problem, strategy.rules, problem.weights(strategy.mix)[None])


def _tables(problem: Problem, strategy: Strategy, opening: OpeningTrades) -> list[pd.DataFrame]:
    """One for each account."""
    now, target, costs = opening.before[0], opening.after[0].copy(), opening.account_costs[0].copy()
    kept = _kept(problem.plan)
    # The model gives the same allocation to accounts that it trades as one, which none need trade to have.
    old, new, paid = now * kept[:, None], target * kept[:, None], costs * kept
    group = _SHELTER if _shares_freely(strategy, old, new, paid) else _IRAS
    held, paid = _least_trades(old[group], new[group], paid[group])
    target[group], costs[group] = held / kept[group, None], paid / kept[group]
    gains = np.zeros_like(now)
    gains[_TAXABLE] = opening.gains[0]
    trade = target - now
    rates = np.where(trade > 0, problem.column("buy_cost"), problem.column("sell_cost")) * np.abs(trade)
    shares = np.divide(rates, rates.sum(axis=1, keepdims=True), out=np.zeros_like(rates), where=rates > 0)
    columns = {"now": now, "target": target, "trade": trade, "gain": gains, "cost": shares * costs[:, None]}
    index = pd.Index(problem.assets, name="asset")
    return [pd.DataFrame({key: rows[at] for key, rows in columns.items()}, index) for at in range(len(now))]


def _kept(plan: Plan) -> Floats:
    """What a unit in each account counts as, after tax."""
    return np.array([1, *[after_tax_factor(plan, "deferred")] * 2, 1])


def _shares_freely(strategy: Strategy, now: Floats, target: Floats, costs: Floats) -> bool:
    """Whether the Roth may keep what it has: it has no assets of its own, and it or the shelter is idle."""
    if strategy.location and strategy.location.tax_free:
        return False
    speck, change = _SPECK * now.sum(), (target - now)[_SHELTER]
    own = np.abs(change).sum(axis=1) - costs[_SHELTER]
    idle = np.abs(change.sum(axis=0)).sum() <= speck or (own[now[_SHELTER].any(axis=1)] <= speck).any()
    return bool(idle or strategy.band == CASH_FLOWS_ONLY)


def _least_trades(now: Floats, target: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """Holdings (accounts, assets) with `target`'s total in each asset, and the costs that each account pays.

    Each keeps all that it can of what it has, and those that trade pay for it.
    """

    def share(part: Floats, whole: Floats) -> Floats:
        return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)

    def shared_out(totals: Floats) -> Floats:
        kept = now * np.minimum(share(target.sum(axis=0), now.sum(axis=0)), 1)
        kept *= np.minimum(share(totals, kept.sum(axis=1)), 1)[:, None]
        wanted = np.maximum(target.sum(axis=0) - kept.sum(axis=0), 0)
        return kept + np.outer(np.maximum(totals - kept.sum(axis=1), 0), share(wanted, wanted.sum()))

    funds = target.sum(axis=1) + costs
    traded = np.maximum(np.abs(shared_out(target.sum(axis=1)) - now).sum(axis=1) - costs, 0)
    paid = np.minimum(costs.sum() * share(traded, traded.sum()), funds)
    paid = paid if np.isclose(paid.sum(), costs.sum()) else costs
    return shared_out(funds - paid), paid


def _where(problem: Problem, mix: Mapping[str, float], accounts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    table = pd.DataFrame({account: each["target"] for account, each in accounts.items()})
    kept = dict(zip(STATEMENT_ACCOUNTS, _kept(problem.plan), strict=True))
    total, after_tax = table.sum(axis=1), table @ [kept[account] for account in accounts]
    return table.assign(
        total=total,
        face_share=total / (total.sum() or 1),
        after_tax_share=after_tax / (after_tax.sum() or 1),
        mix=pd.Series(mix),
    )


def _on_transfers(plan: Plan, move: Trades) -> list[str]:
    nouns, period = account_nouns(plan), plan.rebalance.removesuffix("ly")
    sentences = []
    if move.rmds:
        parts = listed([f"{exactly(plan, rmd)} from the {nouns[key]}" for key, rmd in move.rmds.items()])
        sentences.append(f"Take this {period}'s required minimum distribution (RMD): {parts}.")
    if move.conversion:
        sentences.append(f"Convert {exactly(plan, move.conversion)} to the {nouns['tax_free']}.")
    if move.withdrawn:
        counting = ", the RMD included" if move.rmds and move.withdrawn >= move.rmd else ""
        sentences.append(
            f"The trades raise {exactly(plan, move.withdrawn)} to spend this {period}{counting}."
        )
    elif (saved := sum(move.cash.values())) > _SPECK * plan.opening_wealth:
        sentences.append(f"The trades invest the {exactly(plan, saved)} that is paid in today.")
    return sentences


def _on_tax(problem: Problem, move: Trades, later_irmaa: float) -> list[str]:
    plan = problem.plan
    taxes = {
        "on gains": round(move.tax - move.withdrawal_tax - move.conversion_tax, 6),
        "on what leaves the IRA or 401(k)": move.withdrawal_tax,
        "on the conversion": move.conversion_tax,
    }
    shown = roughly if problem.law else exactly
    due = listed([f"{shown(plan, amount)} {what}" for what, amount in taxes.items() if amount > 0])
    sentences = ["No tax is due now."]
    if due and problem.law:
        sentences = [
            f"By the law of {problem.law.year}, the tax is about {due}, due with this year's return."
        ]
    elif due:
        sentences = [f"The tax, paid now from the portfolio, is {due}."]
    if later_irmaa > 0:
        sentences.append(
            f"The gains also add {exactly(plan, later_irmaa)} to Medicare's premiums two years on."
        )
    if move.costs:
        sentences.append(f"Trading costs are {exactly(plan, move.costs)}.")
    if move.loss_carried:
        sentences.append(
            f"A loss of {exactly(plan, move.loss_carried)} is realised, to set against later gains."
        )
    return sentences


def _on_wash_sales(accounts: Mapping[str, pd.DataFrame]) -> list[str]:
    """The projection counts the loss, which US law allows only if the same fund is not bought back."""
    if "taxable" not in accounts:
        return []
    bought = pd.DataFrame({key: table["trade"] > 0 for key, table in accounts.items()}).any(axis=1)
    assets = listed(bought.index[bought & (accounts["taxable"]["gain"] < 0)].tolist())
    advice = "To keep that loss under the US wash-sale rule, buy a similar fund and not the same one."
    return [f"One account sells {assets} at a loss as another buys it. {advice}"] if assets else []


def _swaps(accounts: Mapping[str, pd.DataFrame]) -> bool:
    sheltered = pd.DataFrame({key: table["trade"] for key, table in accounts.items() if key != "taxable"})
    rates = any(table["cost"].any() for table in accounts.values())
    return rates and bool(((sheltered > 0).any(axis=1) & (sheltered < 0).any(axis=1)).any())


def _why_they_differ(plan: Plan, strategy: Strategy, where: pd.DataFrame) -> str | None:
    if not where["total"].any():
        return None
    sentences = []
    gaps = where["face_share"] - where["after_tax_share"]
    if gaps.max() > _VISIBLE:
        asset = gaps.idxmax()
        face, real = (percent(where[key][asset], 1) for key in ("face_share", "after_tax_share"))
        sentences.append(
            f"A traditional IRA or 401(k) still owes about {percent(plan.deferred_rate)} in tax, so the mix "
            f"counts only {percent(after_tax_factor(plan, 'deferred'))} of it: "
            f"the statements show {face} in {asset}, which is {real} after that tax."
        )
    if (where["after_tax_share"] - where["mix"]).abs().max() > _VISIBLE:
        sentences.append(
            "Trades only invest or raise cash, so the allocation is not brought to the target."
            if strategy.band == CASH_FLOWS_ONLY
            else f"An allocation within {points(strategy.band)} of its target is close enough."
        )
    return " ".join(sentences) or None
