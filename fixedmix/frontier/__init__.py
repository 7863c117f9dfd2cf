"""Scenarios and a plan in, the best mixes out."""

from .asking import best_mix
from .comparing import compare_methods
from .solving import check, locate_progressively, solve, solve_progressively, warm_up

__all__ = [
    "best_mix",
    "check",
    "compare_methods",
    "locate_progressively",
    "solve",
    "solve_progressively",
    "warm_up",
]
