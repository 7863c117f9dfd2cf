"""The law applied to a household: who files in each year, the figures that hold for them, and a return."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Amounts, Floats
from ..plan import FilingStatus, Plan
from .law import Law
from .provisions import Figures, Income, TaxReturn, file_return

_CENT = 0.005
"""A tier that starts at its threshold starts above the threshold less this."""


class Filers(NamedTuple):
    status: FilingStatus
    ages: Sequence[int]
    calendar_year: int
    earlier_status: FilingStatus | None = None
    """That of two years before, by which IRMAA goes; the same when not given."""


def filing_statuses(plan: Plan, years: int) -> list[FilingStatus]:
    return ["single" if plan.survivor_in(year) else plan.filing_status for year in range(1, years + 1)]


def filers_by_year(plan: Plan, years: int) -> list[Filers]:
    statuses, filers = filing_statuses(plan, years), []
    for past, status in enumerate(statuses):
        alone = plan.survivor_in(past + 1)
        ages = [age + past for who, age in plan.ages.items() if alone in (None, who)]
        filers.append(Filers(status, ages, (plan.client.start_year or 0) + past, statuses[max(past - 2, 0)]))
    return filers


def earnings_by_year(plan: Plan, years: int) -> Floats:
    """(years,), in today's money."""
    wage, year = plan.tax.earnings, np.arange(1, years + 1)
    if wage is None:
        return np.zeros(years)
    earning = (year >= wage.first_year) & (year <= (wage.last_year or years))
    return earning * wage.amount * (1 + wage.growth) ** (year - 1.0)


def tax_return(
    law: Law,
    filers: Filers,
    income: Income,
    price_level: Amounts = 1.0,
    state_rate: float = 0.0,
    earlier_magi: Amounts = 0.0,
) -> TaxReturn:
    """One year's return. The amounts may be numbers, or arrays that broadcast together."""
    own = figures(law, [filers], state_rate)[0]
    return file_return(
        own, price_level, income, earlier_magi, earnings_tax(own, price_level, income.earnings)
    )


def earnings_tax(law: Figures, prices: Amounts, earnings: Amounts) -> Amounts:
    return file_return(law, prices, Income(earnings=earnings), 0.0, 0.0).federal


def figures(law: Law, filers: Sequence[Filers], state_rate: float) -> Figures:
    """A record for each year's filers, as the provisions read it."""
    rows = [_figures(law, each) | {"state_rate": state_rate} for each in filers]
    fields = [(name, np.float64, np.shape(figure)) for name, figure in rows[0].items()]
    return np.array([tuple(row.values()) for row in rows], np.dtype((np.record, fields), align=True))


def _steps(rates: Sequence[float]) -> list[float]:
    return [rate - before for before, rate in zip((0.0, *rates), rates, strict=False)]


def _figures(law: Law, filers: Filers) -> dict[str, float | Sequence[float]]:
    status, aged, senior = filers.status, law.aged_deduction_each, law.senior_deduction_each
    amt, irmaa, niit = law.amt, law.irmaa, law.net_investment_income

    def count_from(age: int) -> int:
        return sum(each >= age for each in filers.ages)

    tiers = zip(irmaa.of(filers.earlier_status or status), irmaa.tier_starts_at_threshold, strict=True)
    monthly = list(zip(irmaa.part_b_surcharge_monthly, irmaa.part_d_surcharge_monthly, strict=True))[1:]
    return {
        "ordinary_rates": law.ordinary.rates,
        "ordinary_steps": _steps(law.ordinary.rates),
        "ordinary_starts": (0.0, *law.ordinary.of(status)),
        "ordinary_indexed": law.ordinary.indexed,
        "gains_steps": _steps(law.preferential.rates),
        "gains_starts": (0.0, *law.preferential.of(status)),
        "gains_indexed": law.preferential.indexed,
        "loss_offset": law.capital_loss.yearly_offset,
        "loss_indexed": law.capital_loss.indexed,
        "benefits_rates": law.social_security.rates,
        "benefits_starts": law.social_security.of(status),
        "benefits_indexed": law.social_security.indexed,
        "standard_deduction": law.standard_deduction.of(status),
        "standard_indexed": law.standard_deduction.indexed,
        "aged_deduction": aged.of(status) * count_from(aged.age),
        "aged_indexed": aged.indexed,
        "seniors": count_from(senior.age) * (senior.first_year <= filers.calendar_year <= senior.last_year),
        "senior_deduction": senior.amount,
        "senior_phase_out": senior.phase_out_rate,
        "senior_phase_out_from": senior.phase_out_from.of(status),
        "senior_indexed": senior.indexed,
        "amt_steps": _steps(amt.rates),
        "amt_starts": (0.0, amt.upper_rate_from),
        "amt_exemption": amt.exemption.of(status),
        "amt_phase_out": amt.phase_out_rate,
        "amt_phase_out_from": amt.phase_out_from.of(status),
        "amt_indexed": amt.indexed,
        "niit_rate": niit.rate,
        "niit_from": niit.of(status),
        "niit_indexed": niit.indexed,
        "irmaa_starts": [start - _CENT * inclusive for start, inclusive in tiers],
        "irmaa_amounts": [12 * count_from(irmaa.age) * (part_b + part_d) for part_b, part_d in monthly],
        "irmaa_indexed": irmaa.indexed,
        "penalty_rate": law.early_withdrawal.rate,
    }
