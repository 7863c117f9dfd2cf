"""What do tax and costs take, and what would ignoring them have cost?"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats
from ..objectives import measure
from ..problem import Problem
from ..results import Frontiers, Point
from ..wealth import wealth_model
from ..wealth.statistics import moments
from .growth import yearly_growth
from .outcomes import expected_by_year


@dataclass(frozen=True)
class EqualRisk:
    """The no-tax frontier at the standard deviation that a mix has once taxed."""

    promised: Point
    """The no-tax frontier's mix there, untaxed. Between two points it is a blend of their mixes."""
    delivered: Point
    """That same mix once taxed."""
    note: str | None
    """Says so when the no-tax frontier has no mix of this risk, and the nearest stands in."""


@dataclass(frozen=True)
class TaxEffect:
    """Amounts are in the plan's money. Growth is yearly, to the median, and None if the median runs out."""

    taxed: Point
    untaxed: Point
    growth: float | None
    untaxed_growth: float | None
    tax_paid: float
    """Expected, over the whole horizon."""
    costs_paid: float
    equal_risk: EqualRisk | None
    """None while the no-tax frontier has no points."""

    @property
    def taken(self) -> float:
        """The fall in expected final wealth: what is paid, and the growth that it would have earned."""
        return self.untaxed.mean - self.taxed.mean


def tax_effect(problem: Problem, frontiers: Frontiers, point: Point) -> TaxEffect:
    weights = problem.weights(point.mix)
    ledger = wealth_model(problem, "tax").ledger(weights)
    taxed = measure(problem, "tax", point.strategy)
    untaxed = measure(problem, "no_tax", point.strategy)
    rivals = np.array([problem.weights(each.mix) for each in frontiers.no_tax])
    return TaxEffect(
        taxed=taxed,
        untaxed=untaxed,
        growth=yearly_growth(problem, taxed.median),
        untaxed_growth=yearly_growth(problem, untaxed.median),
        tax_paid=float(expected_by_year(problem, ledger.tax).sum()),
        costs_paid=float(expected_by_year(problem, ledger.costs).sum()),
        equal_risk=_equal_risk(problem, rivals, taxed.risk) if len(rivals) else None,
    )


def _equal_risk(problem: Problem, frontier: Floats, risk: float) -> EqualRisk:
    mix, note = _mix_at_risk(problem, frontier, risk)
    named = dict(zip(problem.assets, mix.tolist(), strict=True))
    return EqualRisk(measure(problem, "no_tax", named), measure(problem, "tax", named), note)


def _mix_at_risk(problem: Problem, frontier: Floats, risk: float) -> tuple[Floats, str | None]:
    """The richest mix of the frontier (mixes, assets) within `risk`, blended up to it with the next."""
    model, deflator = wealth_model(problem, "no_tax"), problem.deflators()[-1]

    def figures(mixes: Floats) -> tuple[Floats, Floats]:
        means, variances = moments(model.final(mixes) * deflator, problem.probabilities)
        return means, np.sqrt(variances)

    means, risks = figures(frontier)
    slack = 1e-9 * max(risk, 1e-6 * problem.paid_in)
    within = risks <= risk + slack
    if not within.any():
        return frontier[risks.argmin()], "Every no-tax mix carries more risk than this; the safest is shown."
    below = np.where(within, means, -np.inf).argmax()
    if risks[below] >= risk - slack:
        return frontier[below], None
    richer = means > means[below]
    if not richer.any():
        return frontier[below], "The richest no-tax mix carries less risk than this; it is shown."
    low, high = frontier[below], frontier[np.where(richer, risks, np.inf).argmin()]

    def blend(share: float) -> Floats:
        return ((1 - share) * low + share * high)[None]

    mix = blend(brentq(lambda share: figures(blend(share))[1].item() - risk, 0, 1))
    if figures(mix)[0].item() < means[below]:
        return low, "The no-tax frontier has a gap at this risk; the nearest safer mix is shown."
    return mix[0], None
