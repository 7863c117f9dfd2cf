"""A first guess at what to hold where, from what tax takes of each asset."""

import numpy as np

from ..arrays import Floats
from ..plan import Location, Rules
from ..problem import Problem
from .calendar import per_problem
from .terms import ALL, INCOME_RATE, QUALIFIED, YIELD, asset_terms

_DEFERRAL = 0.6
"""About what tax on a gain costs, against the same rate paid every year, as it falls due only on a sale."""
_USUAL_US_RATES = 0.22, 0.15
"""On interest, and on gains and qualified dividends."""


def tax_drag(problem: Problem) -> Floats:
    """The yearly return that each asset loses to tax in the taxable account, roughly."""
    terms, per_year = asset_terms(problem), problem.periods_per_year
    mean = np.maximum(problem.probabilities @ problem.returns.mean(axis=1), 0) * per_year
    income = np.where(terms[YIELD] == ALL, mean, terms[YIELD] * per_year)
    on_income, on_gains = terms[INCOME_RATE], problem.plan.tax.rate
    if problem.law:
        on_interest, on_gains = _USUAL_US_RATES
        on_income = terms[INCOME_RATE] * on_interest + terms[QUALIFIED] * on_gains
    return income * on_income + (mean - income) * on_gains * _DEFERRAL


@per_problem
def first_location(problem: Problem) -> Location:
    """New money goes to the taxable account in order of least drag, and nothing is sold just to move it."""
    order = np.argsort(tax_drag(problem), kind="stable")
    tax_free = problem.plan.location.tax_free if problem.plan.location else ()
    return Location(taxable=tuple(problem.assets[asset] for asset in order), tax_free=tax_free)


def located(problem: Problem, rules: Rules) -> Rules:
    """The rules, with the first guess if they have accounts to fill and no order in which to."""
    if not (rules.searches_location and problem.plan.has_shelter):
        return rules
    guess = first_location(problem)
    return rules.but(
        location=Location(taxable=guess.taxable, tax_free=rules.location.tax_free)
        if rules.location
        else guess
    )
