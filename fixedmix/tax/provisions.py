"""The US return, one function to a provision. They run on numbers, on arrays and inside the simulator.

`law` is one year's figures for one household, as `returns.figures` lays them out. `prices` is the price level
against the law's own year. A schedule of brackets is the sum of each rate's step × (income − its start)⁺.
"""

from typing import Any, NamedTuple

from ..arrays import Amounts, Floats, if_positive, maximum, minimum, positive

Figures = Any
"""A numpy record."""


class Income(NamedTuple):
    """A year's income, as the return sorts it."""

    earnings: Amounts = 0.0
    ordinary: Amounts = 0.0
    """Pensions, and all that leaves a tax-deferred account."""
    interest: Amounts = 0.0
    qualified: Amounts = 0.0
    gain: Amounts = 0.0
    """Long-term, and net of any loss carried in."""
    social_security: Amounts = 0.0
    exempt: Amounts = 0.0
    early: Amounts = 0.0
    """The part of `ordinary` that was withdrawn too young."""


class TaxReturn(NamedTuple):
    earnings: Amounts
    ordinary: Amounts
    """With the earnings and the interest, less the loss allowed, and without Social Security."""
    preferential: Amounts
    social_security: Amounts
    taxable_social_security: Amounts
    exempt_interest: Amounts
    agi: Amounts
    magi: Amounts
    """What sets IRMAA two years on."""
    deductions: Amounts
    taxable_income: Amounts
    ordinary_taxable_income: Amounts
    marginal_rate: Amounts
    """The ordinary bracket that was reached, or 0 with no ordinary taxable income."""
    federal: Amounts
    """Income tax with the minimum tax, less the tax on the earnings alone."""
    niit: Amounts
    state: Amounts
    penalty: Amounts
    irmaa: Amounts
    bill: Amounts
    loss_carried: Amounts


def level(indexed: float, prices: Amounts) -> Amounts:
    """What a provision's amounts are multiplied by; `indexed` is 1 or 0."""
    return indexed * prices + (1.0 - indexed)


def by_brackets(income: Amounts, steps: Floats, starts: Floats, scale: Amounts) -> Amounts:
    tax = steps[0] * income
    for bracket in range(1, len(steps)):
        tax = tax + steps[bracket] * positive(income - starts[bracket] * scale)
    return tax


def ordinary_tax(law: Figures, prices: Amounts, income: Amounts) -> Amounts:
    return by_brackets(income, law.ordinary_steps, law.ordinary_starts, level(law.ordinary_indexed, prices))


def marginal_rate(law: Figures, prices: Amounts, income: Amounts) -> Amounts:
    rate, scale = 0.0 * income, level(law.ordinary_indexed, prices)
    for bracket in range(len(law.ordinary_rates)):
        rate = if_positive(income - law.ordinary_starts[bracket] * scale, law.ordinary_rates[bracket], rate)
    return rate


def preferential_tax(law: Figures, prices: Amounts, below: Amounts, gains: Amounts) -> Amounts:
    """The tax on qualified dividends and long-term `gains`, stacked on the ordinary income `below` them."""
    tax, scale = law.gains_steps[0] * gains, level(law.gains_indexed, prices)
    for bracket in range(1, len(law.gains_steps)):
        above = positive(below + gains - law.gains_starts[bracket] * scale)
        tax = tax + law.gains_steps[bracket] * minimum(above, gains)
    return tax


def loss_allowed(law: Figures, prices: Amounts, gain: Amounts) -> Amounts:
    """The part of a net loss that is set against ordinary income."""
    return minimum(positive(0.0 - gain), law.loss_offset * level(law.loss_indexed, prices))


def taxable_benefits(law: Figures, prices: Amounts, other_income: Amounts, benefits: Amounts) -> Amounts:
    """The part of Social Security that is taxed. `other_income` includes exempt interest."""
    provisional, scale = other_income + 0.5 * benefits, level(law.benefits_indexed, prices)
    low, high = law.benefits_starts[0] * scale, law.benefits_starts[1] * scale
    first_tier = law.benefits_rates[0] * minimum(positive(minimum(provisional, high) - low), benefits)
    return minimum(
        first_tier + law.benefits_rates[1] * positive(provisional - high), law.benefits_rates[1] * benefits
    )


def senior_deduction(law: Figures, prices: Amounts, agi: Amounts) -> Amounts:
    scale = level(law.senior_indexed, prices)
    lost = law.senior_phase_out * positive(agi - law.senior_phase_out_from * scale)
    return law.seniors * positive(law.senior_deduction * scale - lost)


def deductions(law: Figures, prices: Amounts, agi: Amounts) -> Amounts:
    standard = law.standard_deduction * level(law.standard_indexed, prices)
    return (
        standard + law.aged_deduction * level(law.aged_indexed, prices) + senior_deduction(law, prices, agi)
    )


def regular_tax(law: Figures, prices: Amounts, taxable: Amounts, below: Amounts) -> Amounts:
    """`below` is the ordinary part of `taxable`. The lower rates on gains never raise the tax."""
    stacked = ordinary_tax(law, prices, below) + preferential_tax(law, prices, below, taxable - below)
    return minimum(stacked, ordinary_tax(law, prices, taxable))


def minimum_tax(
    law: Figures, prices: Amounts, agi: Amounts, preferential: Amounts, below: Amounts
) -> Amounts:
    """The tentative alternative minimum tax, which allows none of the deductions."""
    scale = level(law.amt_indexed, prices)
    lost = law.amt_phase_out * positive(agi - law.amt_phase_out_from * scale)
    base = positive(agi - positive(law.amt_exemption * scale - lost))
    gains = minimum(preferential, base)
    stacked = by_brackets(base - gains, law.amt_steps, law.amt_starts, scale)
    stacked = stacked + preferential_tax(law, prices, below, gains)
    return minimum(stacked, by_brackets(base, law.amt_steps, law.amt_starts, scale))


def investment_income_tax(law: Figures, prices: Amounts, agi: Amounts, investment: Amounts) -> Amounts:
    return law.niit_rate * positive(
        minimum(investment, agi - law.niit_from * level(law.niit_indexed, prices))
    )


def irmaa(law: Figures, prices: Amounts, earlier_magi: Amounts) -> Amounts:
    """The year's Medicare surcharges, by the income of two years before."""
    surcharge, scale = 0.0 * earlier_magi, level(law.irmaa_indexed, prices)
    for tier in range(len(law.irmaa_starts)):
        surcharge = if_positive(
            earlier_magi - law.irmaa_starts[tier] * scale, law.irmaa_amounts[tier], surcharge
        )
    return surcharge * scale


def file_return(
    law: Figures, prices: Amounts, income: Income, earlier_magi: Amounts, earnings_tax: Amounts
) -> TaxReturn:
    """`earnings_tax` is the federal tax on the earnings alone, which the wage pays itself."""
    allowed = loss_allowed(law, prices, income.gain)
    ordinary = income.earnings + income.ordinary + income.interest - allowed
    preferential = income.qualified + positive(income.gain)
    benefits = taxable_benefits(law, prices, ordinary + preferential + income.exempt, income.social_security)
    agi = ordinary + preferential + benefits
    deducted = deductions(law, prices, agi)
    taxable = positive(agi - deducted)
    below = positive(taxable - preferential)
    tax = maximum(
        regular_tax(law, prices, taxable, below), minimum_tax(law, prices, agi, preferential, below)
    )
    niit = investment_income_tax(law, prices, agi, income.interest + preferential - allowed)
    state = law.state_rate * positive(ordinary + preferential - income.earnings)
    penalty, surcharge = law.penalty_rate * income.early, irmaa(law, prices, earlier_magi)
    return TaxReturn(
        earnings=income.earnings,
        ordinary=ordinary,
        preferential=preferential,
        social_security=income.social_security,
        taxable_social_security=benefits,
        exempt_interest=income.exempt,
        agi=agi,
        magi=agi + income.exempt,
        deductions=deducted,
        taxable_income=taxable,
        ordinary_taxable_income=below,
        marginal_rate=marginal_rate(law, prices, below),
        federal=tax - earnings_tax,
        niit=niit,
        state=state,
        penalty=penalty,
        irmaa=surcharge,
        bill=tax - earnings_tax + niit + state + penalty + surcharge,
        loss_carried=positive(0.0 - income.gain) - allowed,
    )
