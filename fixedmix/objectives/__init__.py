"""Wealth in, score out. An objective is one class and one entry in OBJECTIVES."""

from ..problem import Problem
from ..results import Side
from .figures import measure
from .scorer import Scorer
from .trade_offs import Goals, MeanCvar, MeanVariance, TradeOff
from .utility import Utility

OBJECTIVES: dict[str, type[TradeOff] | type[Utility]] = {
    "mean_variance": MeanVariance,
    "mean_cvar": MeanCvar,
    "utility": Utility,
    "goals": Goals,
}


def objective_for(problem: Problem, side: Side) -> TradeOff | Utility:
    return OBJECTIVES[problem.plan.objective.kind](problem, side)


__all__ = ["OBJECTIVES", "Scorer", "TradeOff", "Utility", "measure", "objective_for"]
