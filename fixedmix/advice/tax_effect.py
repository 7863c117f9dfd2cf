"""What do tax and costs take, and what is gained by choosing the mix with tax in mind?"""

from dataclasses import dataclass

from ..objectives import measure
from ..problem import Problem
from ..results import Frontiers, Point
from ..wealth import follow
from .equal_risk import EqualRisk, equal_risk
from .growth import yearly_growth
from .payments import Payments, payments
from .phrases import listed, roughly


@dataclass(frozen=True)
class TaxEffect:
    """Amounts are in the plan's money. Growth is yearly, to the median, and None if the median runs out."""

    taxed: Point
    untaxed: Point
    growth: float | None
    untaxed_growth: float | None
    paid: Payments
    text: str
    """What is paid, and what that takes from the final wealth."""
    equal_risk: EqualRisk | None
    """None while the no-tax frontier has no points."""

    @property
    def tax_paid(self) -> float:
        """Along the way, without the final sale."""
        return self.paid.tax

    @property
    def costs_paid(self) -> float:
        return self.paid.costs

    @property
    def taken(self) -> float:
        """The fall in expected final wealth: what is paid, and the growth that it would have earned."""
        return self.untaxed.mean - self.taxed.mean


def tax_effect(problem: Problem, frontiers: Frontiers, point: Point) -> TaxEffect:
    model, mix = follow(problem, "tax", point.strategy)
    paid = payments(problem, model.ledger(mix))
    taxed, untaxed = measure(problem, "tax", point.strategy), measure(problem, "no_tax", point.strategy)
    return TaxEffect(
        taxed=taxed,
        untaxed=untaxed,
        growth=yearly_growth(problem, taxed.median),
        untaxed_growth=yearly_growth(problem, untaxed.median, "no_tax"),
        paid=paid,
        text=_in_words(problem, paid, untaxed.mean - taxed.mean),
        equal_risk=equal_risk(problem, frontiers, point) if frontiers.no_tax else None,
    )


def _in_words(problem: Problem, paid: Payments, taken: float) -> str:
    plan = problem.plan
    amounts = {
        "in tax on income and gains along the way": paid.tax,
        "in trading costs": paid.costs,
        "on the final sale": paid.final_tax + paid.final_costs,
        "in tax on the tax-deferred account": paid.deferred_tax,
    }
    parts = [
        f"{roughly(plan, amount)} {what}"
        for what, amount in amounts.items()
        if amount > 1e-9 * problem.paid_in
    ]
    sentences = [
        f"On average, this mix pays {listed(parts)}."
        if parts
        else "This mix pays no tax on its investments and no trading costs."
    ]
    if taken > 1e-9 * problem.paid_in:
        other = "the tax on other income and " if any(flow.tax_rate for flow in plan.cash_flows) else ""
        sentences.append(
            f"With {other}the growth that this money would have earned, "
            f"expected final wealth is {roughly(plan, taken)} lower than with no tax or costs."
        )
    return " ".join(sentences)
