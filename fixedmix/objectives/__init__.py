"""Wealth in, score out. An objective is one class and one entry in OBJECTIVES."""

from ..plan import Plan, Rules
from ..problem import Problem
from ..results import TaxMode
from .figures import completed, describe, measure
from .scorer import Scorer, final_wealth
from .spending import Spending
from .steady_spending import SteadySpending
from .trade_offs import Goals, MeanCvar, MeanVariance, TradeOff
from .utility import Utility

OBJECTIVES: dict[str, type[Scorer]] = {
    "mean_variance": MeanVariance,
    "mean_cvar": MeanCvar,
    "utility": Utility,
    "goals": Goals,
    "spending": Spending,
    "steady_spending": SteadySpending,
}


def objective_of(plan: Plan) -> type[Scorer]:
    """The plan's objective as a class, which declares its title, its sweep and what it maximises."""
    return OBJECTIVES[plan.objective.kind]


def objective_for(problem: Problem, side: TaxMode, rules: Rules | None = None) -> Scorer:
    return objective_of(problem.plan)(problem, side, rules)


__all__ = [
    "OBJECTIVES",
    "MeanVariance",
    "Scorer",
    "Spending",
    "SteadySpending",
    "TradeOff",
    "Utility",
    "completed",
    "describe",
    "final_wealth",
    "measure",
    "objective_for",
    "objective_of",
]
