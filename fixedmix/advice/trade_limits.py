"""The planner's limits on today's trades, as conditions on a strategy's opening trade."""

import numpy as np

from ..arrays import Floats
from ..plan import Plan, Strategy, TradeLimits
from ..problem import Problem
from ..wealth import OpeningTrades, opening_trades
from .text import exactly, listed

_SPECK = 1e-6
"""Of the portfolio: less is rounding, and no trade."""


def has_trade_limits(plan: Plan) -> bool:
    return plan.has_holdings and plan.trade_limits != TradeLimits()


def opening_trade(problem: Problem, strategy: Strategy) -> OpeningTrades:
    return opening_trades(problem, strategy.rules, problem.weights(strategy.mix)[None])


def excess(problem: Problem, trades: OpeningTrades) -> Floats:
    """(mixes,): by how much each opening trade passes the limits, as a share of the portfolio."""
    limits = problem.plan.trade_limits
    amounts = trades.sales[:, [asset in limits.keep for asset in problem.assets]].sum(axis=1)
    if limits.gains_budget is not None:
        amounts = amounts + np.maximum(trades.gain - limits.gains_budget, 0)
    if limits.sheltered_only:
        amounts = amounts + _exchanged(trades)
    shares = amounts / problem.plan.opening_wealth
    return np.where(shares > _SPECK, shares, 0.0)


def unmet_limits(problem: Problem, strategy: Strategy, unavoidable: bool = False) -> list[str]:
    """A sentence for each limit that is broken. That is `unavoidable` if no strategy was found to keep it."""
    plan, limits = problem.plan, problem.plan.trade_limits
    if not has_trade_limits(plan):
        return []
    trade, speck = opening_trade(problem, strategy), _SPECK * plan.opening_wealth
    sales, exchanged = dict(zip(problem.assets, trade.sales[0], strict=True)), _exchanged(trade)[0]
    raised = sum(sales.values()) - exchanged
    cause = "this year's withdrawals force a sale" if raised > speck else "the plan's bounds force a sale"

    def broken(limit: str, how: str) -> str:
        if unavoidable:
            return f"The limit {limit} cannot be met, because {cause}. The nearest that was found {how}."
        return f"This mix breaks the limit {limit}: it {how}."

    sentences = []
    if limits.gains_budget is not None and trade.gain[0] > limits.gains_budget + speck:
        budget, gain = (exactly(plan, amount) for amount in (limits.gains_budget, trade.gain[0]))
        sentences.append(broken(f"of {budget} on realised gains", f"realises {gain}"))
    if sold := [
        f"{exactly(plan, sales[asset])} of {asset}" for asset in limits.keep if sales.get(asset, 0) > speck
    ]:
        sentences.append(broken("on which holdings may be sold", f"sells {listed(sold)}"))
    if limits.sheltered_only and exchanged > speck:
        how = f"exchanges {exactly(plan, exchanged)} in the taxable account"
        sentences.append(broken("to trading in the retirement accounts only", how))
    elif limits.sheltered_only and raised > speck:
        sentences.append(
            "Trading cannot be kept wholly to the retirement accounts: this year's withdrawals come first "
            f"from the taxable account, which must sell {exactly(plan, raised)}. It makes no other trade."
        )
    return sentences


def _exchanged(trades: OpeningTrades) -> Floats:
    """What the taxable account sells in order to buy, and not to raise cash."""
    bought = np.maximum(trades.after[:, 0] - trades.before[:, 0], 0).sum(axis=1)
    return np.minimum(trades.sales.sum(axis=1), bought)
