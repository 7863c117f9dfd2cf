"""What tax and costs take, and what is gained by choosing the mix with tax in mind."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..objectives import Scorer, TradeOff, describe, measure, objective_for
from ..problem import Problem
from ..results import Frontiers, Point
from ..wealth import follow, wealth_model
from ..wording import percent
from .outcomes import Payments, payments, yearly_growth
from .risk_level import row_of, rules_around
from .text import listed, roughly
from .value_metric import NEGLIGIBLE, RISK_AVERSION

_HEEDING = "Choosing the mix with tax in mind"
_BLENDS = np.linspace(0, 1, 9)[:, None]
_NARROWINGS = 4
"""Each takes an eighth of the last stretch between two mixes."""


@dataclass(frozen=True)
class EqualRisk:
    """Both mixes are taxed and held by the same rules. Risk is as the plan's objective measures it."""

    delivered: Point
    """The best that the no-tax frontier offers at this risk, once taxed. It may blend two of its mixes."""
    gain: float | None
    """The selected mix's lead over that: in expected wealth, certainty equivalent or safe spending.
    None if every no-tax mix is riskier, and the safest stands in."""
    text: str


def no_tax_mixes_after_tax(problem: Problem, frontiers: Frontiers) -> list[Point]:
    """The no-tax frontier's mixes, in its order, scored with tax and held where the taxed ones are."""
    if not frontiers.no_tax:
        return []
    model = wealth_model(problem, "tax", problem.plan.rules.but(location=frontiers.location))
    return describe(model, np.array([row_of(model, point) for point in frontiers.no_tax]))


def equal_risk(problem: Problem, frontiers: Frontiers, point: Point) -> EqualRisk:
    scorer = objective_for(problem, "tax", rules_around(problem, point))
    own = row_of(scorer.model, point)
    baselines = np.array(list(dict.fromkeys(tuple(row_of(scorer.model, each)) for each in frontiers.no_tax)))
    if isinstance(scorer, TradeOff):
        return _at_the_same_safety(scorer, own, baselines)
    return _at_the_same_setting(scorer, own, baselines, point)


def _at_the_same_safety(scorer: TradeOff, own: Floats, baselines: Floats) -> EqualRisk:
    safety = scorer.pairs(own[None])[0, 1]
    floor = safety - 1e-9 * max(abs(safety), 1e-6)
    means, safeties = scorer.pairs(baselines).T
    if not (safeties >= floor).any():
        text = "Once taxed, every mix that is best without tax is riskier than this one."
        return EqualRisk(describe(scorer.model, baselines[[safeties.argmax()]])[0], None, text)
    best = np.where(safeties >= floor, means, -np.inf).argmax()
    baseline, richer = baselines[best], means > means[best]
    if richer.any():
        baseline = _blended(scorer, baseline, baselines[np.where(richer, safeties, -np.inf).argmax()], floor)
    selected, delivered = describe(scorer.model, np.array([own, baseline]))
    risk = "at the same risk" if richer.any() else "at no more risk"
    return _equal_risk_result(
        scorer.problem, delivered, selected.mean, delivered.mean, f"expected wealth {risk}"
    )


def _blended(scorer: TradeOff, safe: Floats, bold: Floats, floor: float) -> Floats:
    """The richest mix between the two that is still as safe as `floor`."""
    for _ in range(_NARROWINGS):
        blends = safe + _BLENDS * (bold - safe)
        means, safeties = scorer.pairs(blends).T
        best = int(np.where(safeties >= floor, means, -np.inf).argmax())
        safe, bold = blends[best], blends[min(best + 1, len(blends) - 1)]
    return safe


def _at_the_same_setting(scorer: Scorer, own: Floats, baselines: Floats, point: Point) -> EqualRisk:
    """Utility and spending weigh risk themselves, at the point's risk aversion or chance."""
    key = scorer.maximises
    if key == "safe_spending":
        setting = point.chance or scorer.problem.plan.objective.chance
        what = f"safe spending at a {percent(setting)} probability"
    else:
        setting = RISK_AVERSION if point.risk_aversion is None else point.risk_aversion
        what = "steady spending" if key == "steady_spending" else "risk-adjusted wealth"
    best = int(scorer.scores(baselines, [setting]).argmax())
    # A gap between two points must not count as a gain.
    beside = baselines[[max(best - 1, 0), min(best + 1, len(baselines) - 1)]]
    blends = np.vstack([baselines[best] + _BLENDS[:-2:2] * (each - baselines[best]) for each in beside])
    baseline = blends[scorer.scores(blends, [setting]).argmax()]
    selected, delivered = scorer.points(np.array([own, baseline]), [setting, setting])
    return _equal_risk_result(
        scorer.problem, delivered, getattr(selected, key), getattr(delivered, key), what
    )


def _equal_risk_result(
    problem: Problem, delivered: Point, own: float, baseline: float, what: str
) -> EqualRisk:
    plan, gain = problem.plan, own - baseline
    if abs(gain) <= NEGLIGIBLE * max(abs(own), abs(baseline)):
        text = f"{_HEEDING} gains next to nothing here: once taxed, a mix that ignores it has as much {what}."
    elif gain > 0:
        share = f" ({percent(gain / baseline, 1)})" if baseline > 0 else ""
        text = f"{_HEEDING} adds {roughly(plan, gain)}{share} to {what}, with tax counted on both sides."
    else:
        text = f"Even once taxed, a mix that is best without tax has {roughly(plan, -gain)} more {what}."
    return EqualRisk(delivered, gain, text)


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

    @property
    def lost_growth(self) -> float:
        """The part of `taken` that is not among the payments."""
        return self.taken - _total(self.paid)


def _total(paid: Payments) -> float:
    return paid.tax + paid.costs + paid.final_tax + paid.final_costs + paid.deferred_tax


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
        lower = f"Expected final wealth is {roughly(plan, taken)} lower than with no tax or costs"
        other = "the tax on other income and " if any(flow.tax_rate for flow in plan.cash_flows) else ""
        if (rest := taken - _total(paid)) > 0.01 * taken:
            lower += (
                f": {roughly(plan, _total(paid))} is paid, and the other {roughly(plan, rest)} is {other}"
                "the growth that the payments would have earned"
            )
        sentences.append(f"{lower}.")
    return " ".join(sentences)
