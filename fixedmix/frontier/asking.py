"""The one mix that answers a direct question about risk or expected wealth."""

from math import isnan

import numpy as np

from ..errors import InputError
from ..plan import Plan
from ..problem import Problem
from ..results import SIDES, Point, Side
from ..scenarios import Scenarios
from ..search.coverage import Outline
from ..search.targets import Target, Targets
from .crew import Crew
from .side import METHODS, SideSearch, allowed_start

_ROUNDING = 1e-12
"""So that asking for a point's own risk or mean finds that point."""
_BETAS = (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 1)
"""A rough sweep first gives the reachable range, and good starts on every part of the frontier."""


def best_mix(
    scenarios: Scenarios,
    plan: Plan | None = None,
    *,
    max_risk: float | None = None,
    min_mean: float | None = None,
    side: Side = "tax",
) -> Point:
    """The richest mix whose risk is at most `max_risk`, or the safest whose mean is at least `min_mean`.

    Risk is the standard deviation of final wealth, whatever the plan's objective, and both amounts are in
    the plan's money. Given both, it is the richest mix that meets both.
    """
    _check_question(max_risk, min_mean, side)
    plan = plan or Plan()
    objective = plan.objective.model_copy(update={"kind": "mean_variance"})
    problem = Problem(scenarios, plan.model_copy(update={"objective": objective}))
    unit = problem.unit_in(plan.money)
    with Crew() as crew:
        search = SideSearch(problem, side, allowed_start(problem), crew, None, METHODS[plan.search.method])
        search.search([Target.trade_off(beta) for beta in _BETAS])
        outline = Outline(search.archive.figures, by_root=True)
        target = _target(outline, unit, max_risk, min_mean)
        search.search([target])
        row = int(search.archive.best(Targets.of([target]))[0])
        outline = Outline(search.archive.figures, by_root=True)
        number = np.abs(outline.mean - search.archive.figures[row, 0]).argmin(keepdims=True)
        point = search.measure([row], outline.beta_of(number).tolist())[0]
    if max_risk is not None and min_mean is not None and point.mean < min_mean * (1 - _ROUNDING):
        raise InputError(
            f"With a risk of at most {_amount(max_risk)}, expected wealth reaches {_amount(point.mean)}, "
            f"not {_amount(min_mean)}. Allow more risk or ask for less.",
            ("min_mean",),
        )
    return point


def _check_question(max_risk: float | None, min_mean: float | None, side: str) -> None:
    if side not in SIDES:
        raise InputError(f"The side must be 'tax' or 'no_tax', not {side!r}.", ("side",))
    if max_risk is None and min_mean is None:
        raise InputError("Give the most risk to take, the least expected wealth to reach, or both.")
    for name, amount in (("max_risk", max_risk), ("min_mean", min_mean)):
        if amount is not None and (isnan(amount) or amount < 0):
            raise InputError(f"Give an amount of 0 or more, not {amount:g}.", (name,))


def _target(outline: Outline, unit: float, max_risk: float | None, min_mean: float | None) -> Target:
    risks, means = np.sqrt(np.abs(outline.safety)) * unit, outline.mean * unit
    if max_risk is not None:
        target = Target.richest(-((min(max_risk, 2 * risks[-1]) / unit) ** 2) * (1 + _ROUNDING))
        if target.floor > outline.safety[0]:
            raise InputError(
                f"No mix has a risk as low as {_amount(max_risk)}. Along the frontier, risk runs from "
                f"{_amount(risks[0], up=True)} to {_amount(risks[-1], up=True)}. Allow more.",
                ("max_risk",),
            )
        return target
    assert min_mean is not None
    target = Target.safest(min_mean / unit * (1 - _ROUNDING))
    if target.floor > outline.mean[-1]:
        raise InputError(
            f"No mix has an expected wealth as high as {_amount(min_mean)}. Along the frontier, it runs from "
            f"{_amount(means[0], up=False)} to {_amount(means[-1], up=False)}. Ask for less.",
            ("min_mean",),
        )
    return target


def _amount(amount: float, up: bool | None = None) -> str:
    """The end of a range is rounded inwards, so that asking for the figure shown succeeds."""
    decimals = 0 if amount >= 100 else 4
    if up is not None:
        amount = (np.ceil if up else np.floor)(amount * 10**decimals) / 10**decimals
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.4f}".rstrip("0").rstrip(".")
