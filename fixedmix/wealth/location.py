"""A first guess at what to hold where, from what tax takes of each asset."""

import numpy as np

from ..arrays import Floats
from ..plan import Location
from ..problem import Problem
from .terms import ALL, INCOME_RATE, YIELD, asset_terms

_DEFERRAL = 0.6
"""About what tax on a gain costs, against the same rate paid every year, as it falls due only on a sale."""


def tax_drag(problem: Problem) -> Floats:
    """The yearly return that each asset loses to tax in the taxable account, roughly."""
    terms, per_year = asset_terms(problem), problem.periods_per_year
    mean = np.maximum(problem.probabilities @ problem.returns.mean(axis=1), 0) * per_year
    income = np.where(terms[YIELD] == ALL, mean, terms[YIELD] * per_year)
    return income * terms[INCOME_RATE] + (mean - income) * problem.plan.tax.rate * _DEFERRAL


def first_location(problem: Problem) -> Location:
    """New money goes to the taxable account in order of least drag, and nothing is sold just to move it."""
    order = np.argsort(tax_drag(problem), kind="stable")
    return Location(taxable=tuple(problem.assets[asset] for asset in order))
