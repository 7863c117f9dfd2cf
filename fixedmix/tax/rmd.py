"""Required minimum withdrawals from the deferred account."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..plan import Plan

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
_PLACE = ("accounts", "deferred")


def rmd_start_age(born: int) -> int:
    """The age at which minimums start in the US, by year of birth."""
    return 75 if born >= 1960 else 73 if born >= 1951 else _FIRST_AGE


def rmd_shares(plan: Plan, years: int) -> Floats:
    """(years,): the share of the deferred account, as each year opens, that must leave it in that year."""
    deferred = plan.accounts.deferred
    if deferred is None or deferred.minimums_from is None:
        return np.zeros(years)
    first = plan.client.age if deferred.age is None else deferred.age
    if first is None:
        raise InputError("Required minimums depend on the owner's age. Give it.", (*_PLACE, "age"))
    ages = range(first, first + years)
    return np.array(
        [1 / _divisor(deferred.divisors, age) if age >= deferred.minimums_from else 0 for age in ages]
    )


def _divisor(own: dict[int, float] | None, age: int) -> float:
    if own is not None:
        if age not in own:
            raise InputError(
                f"The divisors for required minimums have none for age {age}. Add it.", (*_PLACE, "divisors")
            )
        return own[age]
    if age < _FIRST_AGE:
        raise InputError(
            f"The US table of required minimums starts at age {_FIRST_AGE}, so it has no divisor for {age}. "
            "Start the minimums later, or give your own divisors in the plan file.",
            (*_PLACE, "minimums_from"),
        )
    return _US_DIVISORS[min(age - _FIRST_AGE, len(_US_DIVISORS) - 1)]
