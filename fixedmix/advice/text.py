"""Pieces of the sentences that several kinds of advice share."""

from math import log10

from ..plan import Person, Plan
from ..wording import about, chance, money
from ..wording import listed as listed


def roughly(plan: Plan, amount: float) -> str:
    """A projected amount: three figures, with the client's currency sign. What is next to nothing is 0."""
    is_speck = plan.opening_wealth >= 10_000 and abs(amount) < min(1e-4 * plan.opening_wealth, 50)
    whole = round(amount) if plan.opening_wealth >= 10_000 else amount
    return about(0 if is_speck else whole, plan.client.currency)


def exactly(plan: Plan, amount: float) -> str:
    """An amount of today, or one that the plan states."""
    whole = abs(amount) >= 1 and plan.opening_wealth >= 1000
    return money(round(amount) if whole else amount, exact=True, currency=plan.client.currency)


def rounded_down(amount: float) -> float:
    """Rounding a safe amount up would name one that is not safe. The step is at most half a percent."""
    if abs(amount) < 200:
        return amount
    unit = 10 ** (int(log10(abs(amount) / 2)) - 2)
    return float((amount + 1e-9 * abs(amount)) // unit * unit)


def just_under(share: float, wanted: float) -> bool:
    """Whether a chance falls short of the one wanted, yet would be rounded up to it."""
    return share < wanted - 1e-9 and chance(share) == chance(wanted)


def money_name(plan: Plan) -> str:
    return "future money" if plan.money == "future" else "today's money"


def points(share: float) -> str:
    """A distance between two shares: "5 points"."""
    count = f"{round(share * 100, 1):g}"
    return f"{count} point{'' if count == '1' else 's'}"


def when(plan: Plan, year: int) -> str:
    """A year of the plan, with the client's age in it."""
    return f"year {year}" if plan.age is None else f"year {year} (age {plan.age + year - 1})"


def age_in(plan: Plan, year: int, owner: Person | None = None) -> str:
    """ "age 67", "the partner's age 67" or, where no age is known, "year 5"."""
    if owner == "partner" and plan.client.partner_age is not None:
        return f"the partner's age {plan.client.partner_age + year - 1}"
    return f"year {year}" if plan.age is None else f"age {plan.age + year - 1}"


def ages_after(plan: Plan, years: int) -> str:
    """Both of a couple's, so that the horizon does not look longer than it is for the younger."""
    ages = [str(age + years) for age in dict.fromkeys(plan.ages.values())]
    return f"age{'s' * (len(ages) - 1)} {' and '.join(ages)}"


def uncapitalised(label: str) -> str:
    """One of our own labels, for the middle of a sentence."""
    return label[:1].lower() + label[1:]
