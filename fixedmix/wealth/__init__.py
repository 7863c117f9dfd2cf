"""Mixes and returns in, wealth out. A tax rule is one module and one entry in RULES."""

from ..problem import Problem
from ..results import Side
from .cost_basis import CostBasis
from .model import Ledger, WealthModel, funded_years, ran_out
from .no_tax import NoTax
from .paper import Paper

RULES: dict[str, type[WealthModel]] = {"cost_basis": CostBasis, "paper": Paper}


def wealth_model(problem: Problem, side: Side) -> WealthModel:
    return RULES[problem.plan.tax.rule](problem) if side == "tax" else NoTax(problem)


__all__ = ["RULES", "Ledger", "WealthModel", "funded_years", "ran_out", "wealth_model"]
