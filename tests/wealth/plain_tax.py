"""The US return in plain Python, line by line as the forms have it. It shares only the law's file."""

import json
from math import inf

from tests.support import ROOT

LAW = json.loads((ROOT / "fixedmix" / "tax" / "data" / "us2026.json").read_text())


def between(start, end, name, status, prices):
    """The tax on the income that lies from `start` to `end` in a schedule's brackets."""
    edges = [0, *(edge * prices for edge in LAW[name][status]), inf]
    return sum(
        rate * max(min(end, high) - max(start, low), 0)
        for rate, low, high in zip(LAW[name]["rates"], edges, edges[1:], strict=False)
    )


def taxable_benefits(status, other, benefits):
    low, high = LAW["social_security"][status]
    provisional = other + benefits / 2
    if provisional <= low:
        return 0
    if provisional <= high:
        return min(provisional - low, benefits) / 2
    return min(0.85 * (provisional - high) + min(high - low, benefits) / 2, 0.85 * benefits)


def minimum_tax(status, prices, agi, preferential, stacked_on):
    amt = LAW["amt"]
    lost = amt["phase_out_rate"] * max(agi - amt["phase_out_from"][status] * prices, 0)
    base = max(agi - max(amt["exemption"][status] * prices - lost, 0), 0)

    def two_rates(amount):
        return 0.26 * amount + 0.02 * max(amount - amt["upper_rate_from"] * prices, 0)

    gains = min(preferential, base)
    on_gains = between(stacked_on, stacked_on + gains, "preferential", status, prices)
    return min(two_rates(base), two_rates(base - gains) + on_gains)


def federal(ages, year, prices, ordinary, preferential=0, investment=0, benefits=0, exempt=0):
    """The tax, and the adjusted gross income."""
    status, aged = ("single", "joint")[len(ages) - 1], sum(age >= 65 for age in ages)
    agi = ordinary + preferential + taxable_benefits(status, ordinary + preferential + exempt, benefits)
    deductions = (LAW["standard_deduction"][status] + aged * LAW["aged_deduction_each"][status]) * prices
    senior = LAW["senior_deduction_each"]
    if senior["first_year"] <= year <= senior["last_year"]:
        deductions += aged * max(senior["amount"] - 0.06 * max(agi - senior["phase_out_from"][status], 0), 0)
    taxable = max(agi - deductions, 0)
    below = max(taxable - preferential, 0)
    regular = min(
        between(0, below, "ordinary", status, prices)
        + between(below, taxable, "preferential", status, prices),
        between(0, taxable, "ordinary", status, prices),
    )
    niit = 0.038 * max(min(investment, agi - LAW["net_investment_income"][status]), 0)
    return max(regular, minimum_tax(status, prices, agi, preferential, below)) + niit, agi


def irmaa(ages, prices, income, status):
    law = LAW["irmaa"]
    *lower, top = (edge * prices for edge in law[status])
    tier = sum(income > edge for edge in lower) + (income >= top)
    monthly = law["part_b_surcharge_monthly"][tier] + law["part_d_surcharge_monthly"][tier]
    return 12 * monthly * prices * sum(age >= 65 for age in ages)
