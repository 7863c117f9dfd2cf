"""Required minimum distributions (RMDs), and whose age each tax-deferred account goes by."""

from datetime import date
from math import ceil
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError, Place
from ..plan import OwnDeferred, Person, Plan
from .law import law_years, load_law

# IRS Publication 590-B, Uniform Lifetime Table, from age 72 to "120 and over".
_FIRST_AGE = 72
_US_DIVISORS = (
    *(27.4, 26.5, 25.5, 24.6, 23.7, 22.9, 22.0, 21.1),
    *(20.2, 19.4, 18.5, 17.7, 16.8, 16.0, 15.2, 14.4, 13.7, 12.9),
    *(12.2, 11.5, 10.8, 10.1, 9.5, 8.9, 8.4, 7.8, 7.3, 6.8),
    *(6.4, 6.0, 5.6, 5.2, 4.9, 4.6, 4.3, 4.1, 3.9, 3.7),
    *(3.5, 3.4, 3.3, 3.1, 3.0, 2.9, 2.8, 2.7, 2.5, 2.3),
    2.0,
)
_KEYS: dict[Person, str] = {"client": "deferred", "partner": "partner_deferred"}


class Ownership(NamedTuple):
    """The terms on which a tax-deferred account is held in one year."""

    age: int | None
    minimums_from: int | None
    divisors: dict[int, float] | None
    place: Place


def rmd_start_age(born: int) -> int:
    """The age at which RMDs start in the US, by year of birth. The table has no divisor below 72."""
    ages = load_law(law_years()[-1]).rmd_start_age
    age = next(each.age for each in ages if born <= (each.born_to or date.max).year)
    return max(ceil(age), _FIRST_AGE)


def ownership(plan: Plan, account: Person, year: int) -> Ownership:
    """Where each partner has an account, both are the survivor's from the first death.

    A household's single account stays on the terms that the plan gives it.
    """
    heir = plan.survivor_in(year) if plan.accounts.partner_deferred else None
    owner = heir or account
    own: OwnDeferred = getattr(plan.accounts, _KEYS[owner]) or OwnDeferred()
    stated = getattr(own, "age", None)
    age, start = plan.ages.get(owner) if stated is None else stated, own.minimums_from
    left = getattr(plan.accounts, _KEYS[account])
    if start is None and left and left.minimums_from is not None:
        # An inherited account does not escape its RMDs because the heir had none of their own.
        start = rmd_start_age((plan.client.start_year or 0) - (age or 0))
    return Ownership(None if age is None else age + year - 1, start, own.divisors, ("accounts", _KEYS[owner]))


def rmd_shares(plan: Plan, years: int, account: Person = "client") -> Floats:
    """(years,): the share of a tax-deferred account, as each year opens, that must leave it in that year."""
    if not (plan.accounts.partner_deferred or (plan.accounts.deferred and account == "client")):
        return np.zeros(years)
    return np.array([_share(ownership(plan, account, year)) for year in range(1, years + 1)])


def _share(terms: Ownership) -> float:
    age, start, own, place = terms
    if start is None:
        return 0.0
    if age is None:
        raise InputError("RMDs depend on the owner's age. Give it.", (*place, "age"))
    if age < start:
        return 0.0
    if own is not None:
        if age not in own:
            raise InputError(f"The divisors for RMDs have none for age {age}. Add it.", (*place, "divisors"))
        return 1 / own[age]
    if age < _FIRST_AGE:
        raise InputError(
            f"The US table of RMDs starts at age {_FIRST_AGE}, so it has no divisor for {age}. "
            "Start the RMDs later, or give your own divisors in the plan file.",
            (*place, "minimums_from"),
        )
    return 1 / _US_DIVISORS[min(age - _FIRST_AGE, len(_US_DIVISORS) - 1)]
