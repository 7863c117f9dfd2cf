"""Mixes and returns in, wealth out. The household's model covers every plan; the others are fast paths."""

from ..arrays import Floats
from ..plan import Choice, Rules
from ..problem import Problem
from ..results import TaxMode
from .cost_basis import CostBasis
from .household import Household
from .journal import STATEMENT_ACCOUNTS
from .ledger import Ledger
from .lifetime import (
    LEAST_SHARE,
    lifetime_figures,
    run_out_alive,
    spending_runs,
    spending_shares,
    spending_weights,
    steady_spending,
)
from .location import first_location, located, tax_drag
from .model import Paths, WealthModel
from .no_tax import NoTax
from .paper import Paper
from .return_stats import ReturnStats
from .spending import at_chances, max_spending_multiple
from .statement import Statement
from .tax_rules import RULES, TaxRule
from .today import FundingToday, OpeningTrades, funding_today, opening_trades
from .untaxed_household import UntaxedHousehold

_FASTEST_FIRST: dict[TaxMode, tuple[type[WealthModel], ...]] = {
    "no_tax": (NoTax, UntaxedHousehold),
    "tax": (Paper, CostBasis, Household),
}


def wealth_model(
    problem: Problem, side: TaxMode, rules: Rules | None = None, *, approximate: bool = False
) -> WealthModel:
    """The fastest model that covers `rules`, or the plan's. Accounts with no location get a first guess.

    With `approximate` it may be a faster one that is only good enough to search by; see its `approximate`.
    """
    rules = located(problem, problem.plan.rules if rules is None else rules)
    model = next(each for each in _FASTEST_FIRST[side] if each.supports(problem.plan, rules))(problem, rules)
    return model.approximated() if approximate else model


def follow(problem: Problem, side: TaxMode, choice: Choice) -> tuple[WealthModel, Floats]:
    """The model for one strategy, and its mix as that model takes it."""
    strategy = problem.strategy(choice)
    return wealth_model(problem, side, strategy.rules), problem.weights(strategy.mix)


__all__ = [
    "LEAST_SHARE",
    "RULES",
    "STATEMENT_ACCOUNTS",
    "FundingToday",
    "Ledger",
    "OpeningTrades",
    "Paths",
    "ReturnStats",
    "Statement",
    "TaxRule",
    "WealthModel",
    "at_chances",
    "first_location",
    "follow",
    "funding_today",
    "lifetime_figures",
    "max_spending_multiple",
    "opening_trades",
    "run_out_alive",
    "spending_runs",
    "spending_shares",
    "spending_weights",
    "steady_spending",
    "tax_drag",
    "wealth_model",
]
