"""A planner's questions about a strategy, one to a module. Amounts are in the plan's money.

The page, the commands and the exports draw what is computed and worded here, so that they cannot disagree.
"""

from .choosing import Preselection, preselect, worse_off
from .comparison import Candidate, compare, rivals
from .equal_risk import EqualRisk, once_taxed
from .evaluation import Evaluation, evaluate, evaluation_of
from .growth import yearly_growth
from .held import Held
from .limits import Overshoot
from .luck import Luck, check_luck
from .measures import Measure
from .outcomes import PERCENTILES, GoalChance, Outcomes, goals_of, outcomes
from .payback import Payback
from .payments import Payments
from .rebalancing import Rebalancing, RuleResult, rebalancing_rules, rule_label
from .rival import current_mix, doing_nothing, rival_label, rival_meaning
from .spending import WorstStart, scenarios_behind, spending_in_words
from .tax_effect import TaxEffect, tax_effect
from .trades import Trades, opening_amounts, trades
from .verdict import Verdict, verdict
from .what_if import Change, kept, same_risk, what_changed
from .worth import Step, Worth, worth
from .yardstick import Yardstick

__all__ = [
    "PERCENTILES",
    "Candidate",
    "Change",
    "EqualRisk",
    "Evaluation",
    "GoalChance",
    "Held",
    "Luck",
    "Measure",
    "Outcomes",
    "Overshoot",
    "Payback",
    "Payments",
    "Preselection",
    "Rebalancing",
    "RuleResult",
    "Step",
    "TaxEffect",
    "Trades",
    "Verdict",
    "WorstStart",
    "Worth",
    "Yardstick",
    "check_luck",
    "compare",
    "current_mix",
    "doing_nothing",
    "evaluate",
    "evaluation_of",
    "goals_of",
    "kept",
    "once_taxed",
    "opening_amounts",
    "outcomes",
    "preselect",
    "rebalancing_rules",
    "rival_label",
    "rival_meaning",
    "rivals",
    "rule_label",
    "same_risk",
    "scenarios_behind",
    "spending_in_words",
    "tax_effect",
    "trades",
    "verdict",
    "what_changed",
    "worse_off",
    "worth",
    "yearly_growth",
]
