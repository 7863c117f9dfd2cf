"""What if the client stays as they are?"""

import numpy as np

from ..plan import ACCOUNTS, Account, Location, Mix, Plan, Strategy
from ..problem import Problem
from ..wealth import first_location

CASH_FLOWS_ONLY = 1.0
"""The band that no share can leave, so that trades only place or raise cash."""


def after_tax_factor(plan: Plan, account: Account) -> float:
    """What a unit of an account's face value counts as."""
    return 1 - plan.deferred_rate if account == "deferred" and plan.has_shelter else 1.0


def current_mix(plan: Plan) -> Mix | None:
    """The shares of all accounts together, with deferred money after its tax. None without holdings."""
    amounts: Mix = {}
    for account in ACCOUNTS:
        for asset, held in plan.holdings_in(account).items():
            if held.value:
                amounts[asset] = amounts.get(asset, 0.0) + held.value * after_tax_factor(plan, account)
    total = sum(amounts.values())
    return {asset: amount / total for asset, amount in amounts.items()} if total else None


def doing_nothing(problem: Problem) -> Strategy | None:
    """Today's holdings where they are, traded only to place or raise cash. None without holdings.

    The paper's rule knows only portfolios that are rebalanced, so under it this is today's mix, kept up.
    """
    mix = current_mix(problem.plan)
    if mix is None:
        return None
    if problem.plan.tax.rule == "paper":
        return problem.strategy(Strategy(mix=mix))
    return problem.strategy(Strategy(mix=mix, band=CASH_FLOWS_ONLY, location=todays_location(problem)))


def todays_location(problem: Problem) -> Location | None:
    """Nothing is sold just to move it, and the taxable account goes on buying what it holds now.

    An asset that is not held follows its class. Ties go by tax drag, so the file's columns play no part.
    """
    if not problem.plan.has_shelter:
        return None
    taxable, total = problem.held("taxable"), np.sum([problem.held(account) for account in ACCOUNTS], axis=0)
    classes = np.array([problem.plan.class_of(asset) for asset in problem.assets])

    def share_taxable(asset: str) -> float:
        groups = (np.array(problem.assets) == asset, classes == problem.plan.class_of(asset), slice(None))
        shares = (taxable[group].sum() / held for group in groups if (held := np.sum(total[group])))
        return round(float(next(shares, 0.0)), 9)

    return Location(taxable=tuple(sorted(first_location(problem).order, key=share_taxable, reverse=True)))


def baseline_label(plan: Plan) -> str:
    """What to call `doing_nothing`."""
    return "Keeping today's mix" if plan.tax.rule == "paper" else "Doing nothing"


def baseline_meaning(plan: Plan) -> str:
    if plan.tax.rule == "paper":
        return (
            "Today's mix is rebalanced like any other, as the paper's tax rule cannot leave holdings alone."
        )
    return "Doing nothing leaves today's holdings where they are, and trades only to invest or raise cash."
