"""Each rule as a function. They run on numbers, on arrays and inside the simulator."""

from math import inf, nan

from ..arrays import Amounts, if_positive, maximum, minimum, positive

TAXABLE_BENEFITS = 0.85
"""The most of Social Security that is taxed, which is how a conversion counts it."""


def funded_ratio(have: Amounts, fixed: Amounts, flexible: Amounts) -> Amounts:
    """What the household has against what it still needs; infinite if it needs nothing."""
    needed = fixed + flexible
    return if_positive(needed, have / if_positive(needed, needed, 1.0), inf)


def affordable_multiple(have: Amounts, fixed: Amounts, flexible: Amounts) -> Amounts:
    """The multiple of the stated spending that is affordable; not a number if no spending is left."""
    return if_positive(flexible, (have - fixed) / if_positive(flexible, flexible, 1.0), nan)


def spending_level(
    level: Amounts,
    affordable: Amounts,
    trigger: float,
    max_cut: float,
    max_raise: float,
    floor: float,
    ceiling: float,
) -> Amounts:
    """Guardrails: the next multiple of the stated spending, from the present `level`."""
    moved = minimum(maximum(affordable, level * (1.0 - max_cut)), level * (1.0 + max_raise))
    held = minimum(maximum(moved, floor), ceiling)
    return if_positive(abs(affordable - level) - trigger * level, held, level)


def glide_progress(position: Amounts, start: float, end: float) -> Amounts:
    """How far the target is from the mix to the glide's end, at a year or a funding ratio."""
    return minimum(positive((position - start) * (1.0 / (end - start))), 1.0)


def conversion_room(fill_to: Amounts, ordinary: Amounts, benefits: Amounts) -> Amounts:
    """The conversion that brings the year's known ordinary income up to `fill_to`."""
    return positive(fill_to - ordinary - TAXABLE_BENEFITS * benefits)


def in_order(amount: Amounts, first: Amounts, second: Amounts) -> tuple[Amounts, Amounts]:
    """What each of two balances gives towards an amount, when the first is used up first."""
    from_first = minimum(amount, first)
    return from_first, minimum(amount - from_first, second)
