"""Scenarios and a plan in, the best mixes out."""

from .best_mix import best_mix
from .compare_methods import compare_methods
from .single_point import FixedSpending, PointSearch, best_fixed_spending, best_without, search_point, without
from .solve import check, estimated_work, locate_progressively, solve, solve_progressively, warm_up
from .space import SearchSpace

__all__ = [
    "FixedSpending",
    "PointSearch",
    "SearchSpace",
    "best_fixed_spending",
    "best_mix",
    "best_without",
    "check",
    "compare_methods",
    "estimated_work",
    "locate_progressively",
    "search_point",
    "solve",
    "solve_progressively",
    "warm_up",
    "without",
]
