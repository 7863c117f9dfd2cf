"""A planner's questions about a mix, one to a module. Amounts are in the plan's money."""

from .choosing import preselect, worse_off
from .comparison import Candidate, compare
from .evaluation import Evaluation, evaluate
from .growth import yearly_growth
from .luck import Luck, check_luck
from .outcomes import PERCENTILES, GoalChance, Outcomes, outcomes
from .tax_effect import EqualRisk, TaxEffect, tax_effect
from .trades import Trades, current_mix, trades

__all__ = [
    "PERCENTILES",
    "Candidate",
    "EqualRisk",
    "Evaluation",
    "GoalChance",
    "Luck",
    "Outcomes",
    "TaxEffect",
    "Trades",
    "check_luck",
    "compare",
    "current_mix",
    "evaluate",
    "outcomes",
    "preselect",
    "tax_effect",
    "trades",
    "worse_off",
    "yearly_growth",
]
