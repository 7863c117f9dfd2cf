"""Scenarios and a plan in, the best mixes out."""

from .best_mix import PointSearch, best_mix, search_point
from .compare_methods import compare_methods
from .solve import check, estimated_work, locate_progressively, solve, solve_progressively, warm_up
from .space import SearchSpace

__all__ = [
    "PointSearch",
    "SearchSpace",
    "best_mix",
    "check",
    "compare_methods",
    "estimated_work",
    "locate_progressively",
    "search_point",
    "solve",
    "solve_progressively",
    "warm_up",
]
