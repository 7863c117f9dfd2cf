"""A planner's questions about a strategy, one to a module. Amounts are in the plan's money.

The page, the commands and the exports draw what is computed and worded here, so that they cannot disagree.
"""

from .accounts import account_names, account_nouns, holdings_by_account
from .baseline import baseline_label, baseline_meaning, current_mix, doing_nothing
from .comparison import Candidate, Measure, baselines, compare
from .conversions import ConversionEffect, conversion_effect
from .cuts import WITH_CUTS, can_cut, rests_on_cuts
from .drift import HeldAllocation, Overshoot
from .fixed_comparison import FixedComparison, against_fixed
from .funding_glide import FundingGlide, funding_glide
from .gap import Gap, Remedy, close_gap
from .guardrails import Guardrail, Guardrails, guardrails
from .historical_starts import HistoricalStarts, historical_starts
from .lifespan import Lifespan, lifespan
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
from .recommend import advice_for, recommend
from .review import InputChange, Review, review
from .risk_level import (
    Change,
    Suggestion,
    dominated,
    point_at_same_risk,
    same_risk,
    suggest_point,
    what_changed,
)
from .rolling import roll_forward
from .sensitivity import (
    AssetRange,
    LimitCost,
    Ranges,
    StressTest,
    StressTests,
    limit_costs,
    near_best_ranges,
    stress_tests,
)
from .spending import WorstStart, scenarios_behind, spending_in_words
from .tax_effect import EqualRisk, TaxEffect, no_tax_mixes_after_tax, tax_effect
from .trade_limits import unmet_limits
from .trades import Trades, opening_amounts, trades
from .value_added import (
    FeeCost,
    Payback,
    Rebalancing,
    RuleResult,
    Step,
    ValueAdded,
    fee_cost,
    rebalancing_rules,
    rule_label,
    value_added,
)
from .value_metric import ValueMetric
from .verdict import Verdict, verdict
from .year_by_year import ScenarioYears, year_by_year

__all__ = [
    "PERCENTILES",
    "WITH_CUTS",
    "Advice",
    "AssetRange",
    "Candidate",
    "Change",
    "ConversionEffect",
    "EqualRisk",
    "Evaluation",
    "FeeCost",
    "FixedComparison",
    "FundingGlide",
    "Gap",
    "GoalChance",
    "Guardrail",
    "Guardrails",
    "HeldAllocation",
    "HistoricalStarts",
    "InputChange",
    "Lifespan",
    "LimitCost",
    "Measure",
    "OutOfSample",
    "Outcomes",
    "Overshoot",
    "Payback",
    "Payments",
    "Ranges",
    "Rebalancing",
    "Remedy",
    "Review",
    "RuleResult",
    "ScenarioYears",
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
    "account_names",
    "account_nouns",
    "advice_for",
    "against_fixed",
    "assess",
    "baseline_label",
    "baseline_meaning",
    "baselines",
    "can_cut",
    "check_out_of_sample",
    "close_gap",
    "compare",
    "conversion_effect",
    "current_mix",
    "doing_nothing",
    "dominated",
    "evaluate",
    "evaluation_of",
    "fee_cost",
    "funding_glide",
    "goals_of",
    "guardrails",
    "historical_starts",
    "holdings_by_account",
    "lifespan",
    "limit_costs",
    "near_best_ranges",
    "no_tax_mixes_after_tax",
    "opening_amounts",
    "outcomes",
    "point_at_same_risk",
    "rebalancing_rules",
    "recommend",
    "rests_on_cuts",
    "review",
    "roll_forward",
    "rule_label",
    "same_risk",
    "scenarios_behind",
    "spending_in_words",
    "stress_tests",
    "suggest_point",
    "tax_effect",
    "trades",
    "unmet_limits",
    "value_added",
    "verdict",
    "what_changed",
    "year_by_year",
    "yearly_growth",
]
