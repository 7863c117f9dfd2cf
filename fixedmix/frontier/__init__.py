"""Scenarios and a plan in, the best mixes out."""

from .best_mix import best_mix
from .compare_methods import compare_methods
from .solve import check, locate_progressively, solve, solve_progressively, warm_up

__all__ = [
    "best_mix",
    "check",
    "compare_methods",
    "locate_progressively",
    "solve",
    "solve_progressively",
    "warm_up",
]
