"""Which trades take the client's holdings to this mix, and what tax is due now?"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..plan import Plan, Rules
from ..problem import Problem
from ..wealth.cost_basis import CostBasis
from ..wealth.terms import HOLDING, HOLDING_BASIS, asset_terms

_LEFT_OUT = (
    "The paper's rule leaves this tax and these costs out of the frontier. The cost-basis rule counts them."
)


@dataclass(frozen=True)
class Trades:
    """Amounts are as of today. Tax and costs are paid from the portfolio, so targets add up to `wealth`."""

    table: pd.DataFrame
    """By asset: `now`, `target`, `trade` (negative for a sale), the `gain` it realises, and its `cost`."""
    tax: float
    costs: float
    wealth: float
    loss_carried: float
    """A net loss realised by the move, to set against later gains."""
    note: str | None
    """Says so when the plan's tax rule leaves this tax out of the frontier."""


def current_mix(plan: Plan) -> dict[str, float] | None:
    """The holdings as shares, or None if there are none."""
    if not plan.holdings or plan.opening_wealth <= 0:
        return None
    return {asset: held.value / plan.opening_wealth for asset, held in plan.holdings.items() if held.value}


def trades(problem: Problem, mix: Mapping[str, float]) -> Trades | None:
    """The opening trade of the `cost_basis` rule, whatever the plan's rule. None without holdings."""
    if current_mix(problem.plan) is None:
        return None
    model = CostBasis(problem, Rules())
    weights, terms = problem.weights(mix), asset_terms(problem)
    ledger, now, basis = model.ledger(weights), terms[HOLDING], terms[HOLDING_BASIS]
    trade = weights * ledger.wealth[0, 0] - now
    # Keeping the present mix leaves specks of rounding, which must not show as trades or tax.
    opening = np.array([ledger.tax[0, 0], ledger.costs[0, 0], ledger.wealth[0, 0]])
    for amounts in (trade, opening):
        amounts[abs(amounts) < 1e-12 * model.opening] = 0
    sold, bought = np.maximum(-trade, 0), np.maximum(trade, 0)
    # A worthless holding counts as sold whole.
    share_sold = np.divide(sold, now, out=np.ones_like(now), where=now > 0)
    columns = {
        "now": now,
        "target": now + trade,
        "trade": trade,
        "gain": sold - share_sold * basis,
        "cost": sold * problem.column("sell_cost") + bought * problem.column("buy_cost"),
    }
    return Trades(
        table=pd.DataFrame(columns, index=pd.Index(problem.assets, name="asset")),
        tax=float(opening[0]),
        costs=float(opening[1]),
        wealth=float(opening[2]),
        loss_carried=max(-float(columns["gain"].sum()), 0.0),
        note=_LEFT_OUT if problem.plan.tax.rule == "paper" else None,
    )
