"""The chance of being alive, from the Social Security Administration's period life table."""

from functools import cache

import numpy as np

from ..arrays import Floats
from ..plan import Plan, Sex
from .law import DATA

SOURCE = (
    "Lifespans follow the Social Security Administration's 2022 period life table, which is of the whole US "
    "population. A planner's clients tend to live longer."
)


@cache
def _dying(sex: Sex) -> Floats:
    """By age from 0: the chance of dying within the year."""
    return np.genfromtxt(DATA / "life_table.csv", delimiter=",", names=True)[sex]


def survival(age: int, sex: Sex, years: int) -> Floats:
    """(years,): the chance that someone of `age` in year 1 is alive at the start of each year."""
    dying = _dying(sex)
    return np.append(1, np.cumprod(1 - dying[np.minimum(age + np.arange(years - 1), len(dying) - 1)]))


def life_expectancy(age: int, sex: Sex) -> float:
    """The years still to live, on average."""
    return float(survival(age, sex, len(_dying(sex)) + 1).sum() - 0.5)


def alive_by_year(plan: Plan, years: int) -> Floats:
    """(years,): the chance that the client or the partner is alive as each starts.

    Someone whose sex is not given is taken to live to the horizon.
    """
    sexes, both_dead = {"client": plan.client.sex, "partner": plan.client.partner_sex}, np.ones(years)
    for who, age in plan.ages.items():
        both_dead *= 1 - survival(age, sex, years) if (sex := sexes[who]) else 0
    return 1 - both_dead if plan.client.sex else np.ones(years)
