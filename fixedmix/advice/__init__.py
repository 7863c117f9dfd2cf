"""A planner's questions about a strategy, one to a module. Amounts are in the plan's money.

The page, the commands and the exports draw what is computed and worded here, so that they cannot disagree.
"""

from .baseline import baseline_label, baseline_meaning, current_mix, doing_nothing
from .comparison import Candidate, Measure, baselines, compare
from .cuts import WITH_CUTS, can_cut, rests_on_cuts
from .drift import HeldAllocation, Overshoot
from .out_of_sample import OutOfSample, check_out_of_sample
from .outcomes import (
    PERCENTILES,
    Evaluation,
    GoalChance,
    Outcomes,
    Payments,
    evaluate,
    evaluation_of,
    goals_of,
    outcomes,
    yearly_growth,
)
from .proposal import Advice, assess
from .rebalancing import Rebalancing, RuleResult, rebalancing_rules, rule_label
from .recommend import advice_for, recommend
from .risk_level import (
    Change,
    Suggestion,
    dominated,
    point_at_same_risk,
    same_risk,
    suggest_point,
    what_changed,
)
from .sensitivity import FeeCost, StressTest, StressTests, fee_cost, stress_tests
from .spending import WorstStart, scenarios_behind, spending_in_words
from .tax_effect import EqualRisk, TaxEffect, no_tax_mixes_after_tax, tax_effect
from .trades import Trades, opening_amounts, trades
from .value_added import Payback, Step, ValueAdded, value_added
from .value_metric import ValueMetric
from .verdict import Verdict, verdict

__all__ = [
    "PERCENTILES",
    "WITH_CUTS",
    "Advice",
    "Candidate",
    "Change",
    "EqualRisk",
    "Evaluation",
    "FeeCost",
    "GoalChance",
    "HeldAllocation",
    "Measure",
    "OutOfSample",
    "Outcomes",
    "Overshoot",
    "Payback",
    "Payments",
    "Rebalancing",
    "RuleResult",
    "Step",
    "StressTest",
    "StressTests",
    "Suggestion",
    "TaxEffect",
    "Trades",
    "ValueAdded",
    "ValueMetric",
    "Verdict",
    "WorstStart",
    "advice_for",
    "assess",
    "baseline_label",
    "baseline_meaning",
    "baselines",
    "can_cut",
    "check_out_of_sample",
    "compare",
    "current_mix",
    "doing_nothing",
    "dominated",
    "evaluate",
    "evaluation_of",
    "fee_cost",
    "goals_of",
    "no_tax_mixes_after_tax",
    "opening_amounts",
    "outcomes",
    "point_at_same_risk",
    "rebalancing_rules",
    "recommend",
    "rests_on_cuts",
    "rule_label",
    "same_risk",
    "scenarios_behind",
    "spending_in_words",
    "stress_tests",
    "suggest_point",
    "tax_effect",
    "trades",
    "value_added",
    "verdict",
    "what_changed",
    "yearly_growth",
]
