"""Mixes and returns in, wealth out. A tax rule is one module and one entry in RULES."""

from ..arrays import Floats
from ..plan import Choice, Rules
from ..problem import Problem
from ..results import TaxMode
from .cost_basis import CostBasis
from .household import Household
from .ledger import Ledger
from .location import first_location, tax_drag
from .model import Paths, WealthModel
from .no_tax import NoTax
from .paper import Paper
from .return_stats import ReturnStats
from .spending import at_chances, max_spending_multiple
from .untaxed_household import UntaxedHousehold

RULES: dict[str, type[WealthModel]] = {"cost_basis": CostBasis, "paper": Paper}


def wealth_model(problem: Problem, side: TaxMode, rules: Rules | None = None) -> WealthModel:
    """The fastest model that covers `rules`, or the plan's. Accounts with no location get a first guess."""
    plan, taxed = problem.plan, side == "tax"
    rules = plan.rules if rules is None else rules
    if plan.has_shelter and rules.location is None:
        rules = rules.but(location=first_location(problem))
    if rules.band or rules.glide or (taxed and plan.has_shelter):
        return Household(problem, rules) if taxed else UntaxedHousehold(problem, rules)
    return RULES[plan.tax.rule](problem, rules) if taxed else NoTax(problem, rules)


def follow(problem: Problem, side: TaxMode, choice: Choice) -> tuple[WealthModel, Floats]:
    """The model for one strategy, and its mix as that model takes it."""
    strategy = problem.strategy(choice)
    return wealth_model(problem, side, strategy.rules), problem.weights(strategy.mix)


__all__ = [
    "RULES",
    "Ledger",
    "Paths",
    "ReturnStats",
    "WealthModel",
    "at_chances",
    "first_location",
    "follow",
    "max_spending_multiple",
    "tax_drag",
    "wealth_model",
]
