"""The plan: everything about a solve except the scenarios."""

from .schema import (
    PERIODS_PER_YEAR,
    AssetTerms,
    CashFlow,
    Frequency,
    Goal,
    Holding,
    Limit,
    Objective,
    Plan,
    Search,
    Tax,
)

__all__ = [
    "PERIODS_PER_YEAR",
    "AssetTerms",
    "CashFlow",
    "Frequency",
    "Goal",
    "Holding",
    "Limit",
    "Objective",
    "Plan",
    "Search",
    "Tax",
]
