"""How do these strategies compare, side by side?"""

from collections.abc import Mapping
from dataclasses import dataclass

from ..bounds import breaches
from ..objectives import measure
from ..plan import Choice
from ..problem import Problem
from ..results import TAX_MODES, Point
from .growth import yearly_growth
from .rival import doing_nothing, rival_label
from .trades import trades


@dataclass(frozen=True)
class Candidate:
    label: str
    tax: Point
    no_tax: Point
    growth: float | None
    """Yearly and after tax, to the median final wealth; None if the median runs out."""
    tax_now: float | None
    """Due on today's trades; None without holdings."""
    breaches: tuple[str, ...]
    """The bounds and limits that the mix breaks, which is how it can lie above the frontier."""


def compare(problem: Problem, choices: Mapping[str, Choice]) -> list[Candidate]:
    """`choices` by label, such as the selected strategy and its `rivals`."""
    return [_candidate(problem, label, choice) for label, choice in choices.items()]


def rivals(problem: Problem) -> dict[str, Choice]:
    """What any proposal is compared with, by label: doing nothing, if there are holdings."""
    rival = doing_nothing(problem)
    return {rival_label(problem.plan): rival} if rival else {}


def _candidate(problem: Problem, label: str, choice: Choice) -> Candidate:
    tax, no_tax = (measure(problem, side, choice) for side in TAX_MODES)
    move = trades(problem, choice)
    growth = yearly_growth(problem, tax.median)
    return Candidate(label, tax, no_tax, growth, move.tax if move else None, breaches(problem, tax.strategy))
