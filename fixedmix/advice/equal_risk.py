"""What would a planner who ignored tax have got, at the same risk, once the tax is paid all the same?"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..objectives import Scorer, TradeOff, describe, objective_for
from ..problem import Problem
from ..results import Frontiers, Point
from ..wealth import wealth_model
from ..wording import percent
from .phrases import roughly
from .rows import row_of, rules_around
from .yardstick import NEGLIGIBLE, RISK_AVERSION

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


def once_taxed(problem: Problem, frontiers: Frontiers) -> list[Point]:
    """The no-tax frontier's mixes, in its order, scored with tax and held where the taxed ones are."""
    if not frontiers.no_tax:
        return []
    model = wealth_model(problem, "tax", problem.plan.rules.but(location=frontiers.location))
    return describe(model, np.array([row_of(model, point) for point in frontiers.no_tax]))


def equal_risk(problem: Problem, frontiers: Frontiers, point: Point) -> EqualRisk:
    scorer = objective_for(problem, "tax", rules_around(problem, point))
    own = row_of(scorer.model, point)
    rivals = np.array(list(dict.fromkeys(tuple(row_of(scorer.model, each)) for each in frontiers.no_tax)))
    if isinstance(scorer, TradeOff):
        return _at_the_same_safety(scorer, own, rivals)
    return _at_the_same_setting(scorer, own, rivals, point)


def _at_the_same_safety(scorer: TradeOff, own: Floats, rivals: Floats) -> EqualRisk:
    safety = scorer.pairs(own[None])[0, 1]
    floor = safety - 1e-9 * max(abs(safety), 1e-6)
    means, safeties = scorer.pairs(rivals).T
    if not (safeties >= floor).any():
        text = "Once taxed, every mix that is best without tax is riskier than this one."
        return EqualRisk(describe(scorer.model, rivals[[safeties.argmax()]])[0], None, text)
    best = np.where(safeties >= floor, means, -np.inf).argmax()
    rival, richer = rivals[best], means > means[best]
    if richer.any():
        rival = _blended(scorer, rival, rivals[np.where(richer, safeties, -np.inf).argmax()], floor)
    selected, delivered = describe(scorer.model, np.array([own, rival]))
    risk = "at the same risk" if richer.any() else "at no more risk"
    return _result(scorer.problem, delivered, selected.mean, delivered.mean, f"expected wealth {risk}")


def _blended(scorer: TradeOff, safe: Floats, bold: Floats, floor: float) -> Floats:
    """The richest mix between the two that is still as safe as `floor`."""
    for _ in range(_NARROWINGS):
        blends = safe + _BLENDS * (bold - safe)
        means, safeties = scorer.pairs(blends).T
        best = int(np.where(safeties >= floor, means, -np.inf).argmax())
        safe, bold = blends[best], blends[min(best + 1, len(blends) - 1)]
    return safe


def _at_the_same_setting(scorer: Scorer, own: Floats, rivals: Floats, point: Point) -> EqualRisk:
    """Utility and spending weigh risk themselves, at the point's risk aversion or chance."""
    objective = scorer.problem.plan.objective
    if objective.kind == "spending":
        setting = point.chance or objective.chance
        key, what = "safe_spending", f"safe spending at a {percent(setting)} chance"
    else:
        setting = RISK_AVERSION if point.risk_aversion is None else point.risk_aversion
        key, what = "certainty_equivalent", "wealth at like risk"
    best = int(scorer.scores(rivals, [setting]).argmax())
    # A gap between two points must not count as a gain.
    beside = rivals[[max(best - 1, 0), min(best + 1, len(rivals) - 1)]]
    blends = np.vstack([rivals[best] + _BLENDS[:-2:2] * (each - rivals[best]) for each in beside])
    rival = blends[scorer.scores(blends, [setting]).argmax()]
    selected, delivered = scorer.points(np.array([own, rival]), [setting, setting])
    return _result(scorer.problem, delivered, getattr(selected, key), getattr(delivered, key), what)


def _result(problem: Problem, delivered: Point, own: float, rival: float, what: str) -> EqualRisk:
    plan, gain = problem.plan, own - rival
    if abs(gain) <= NEGLIGIBLE * max(abs(own), abs(rival)):
        text = f"{_HEEDING} gains next to nothing here: once taxed, a mix that ignores it has as much {what}."
    elif gain > 0:
        share = f" ({percent(gain / rival, 1)})" if rival > 0 else ""
        text = f"{_HEEDING} adds {roughly(plan, gain)}{share} to {what}, with tax counted on both sides."
    else:
        text = f"Even once taxed, a mix that is best without tax has {roughly(plan, -gain)} more {what}."
    return EqualRisk(delivered, gain, text)
