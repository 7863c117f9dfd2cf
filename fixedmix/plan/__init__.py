"""The plan: everything about a solve except the scenarios."""

from .client import ACCOUNTS, Account, Accounts, CashFlow, Client, Deferred, Firm, Goal, Holding, TaxFree
from .objective import Objective, Search
from .schema import PERIODS_PER_YEAR, AssetTerms, Frequency, Limit, Plan, Tax
from .strategy import Choice, Glide, Location, Mix, Rules, Strategy, choice_from_dict, choice_to_dict

__all__ = [
    "ACCOUNTS",
    "PERIODS_PER_YEAR",
    "Account",
    "Accounts",
    "AssetTerms",
    "CashFlow",
    "Choice",
    "Client",
    "Deferred",
    "Firm",
    "Frequency",
    "Glide",
    "Goal",
    "Holding",
    "Limit",
    "Location",
    "Mix",
    "Objective",
    "Plan",
    "Rules",
    "Search",
    "Strategy",
    "Tax",
    "TaxFree",
    "choice_from_dict",
    "choice_to_dict",
]
