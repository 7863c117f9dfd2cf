"""No plan looks safe by accident: the one source of cautions for the page, the commands and the exports."""

from ..problem import Problem
from ..results import Frontiers, Point
from . import flows, inflation, result, tax, units
from .caution import Caution, Remedy


def cautions(
    problem: Problem, frontiers: Frontiers | None = None, point: Point | None = None
) -> list[Caution]:
    """Those of the plan and its scenarios, after those of a result and of the `point` chosen from it."""
    return result_cautions(problem, frontiers, point) + plan_cautions(problem)


def plan_cautions(problem: Problem) -> list[Caution]:
    """A figure in the wrong unit sets off other cautions at its place, which would only confuse."""
    mistyped = list(units.cautions(problem))
    taken = {caution.place for caution in mistyped}
    others = (caution for part in (flows, inflation, tax) for caution in part.cautions(problem))
    return mistyped + [caution for caution in others if caution.place not in taken]


def result_cautions(
    problem: Problem, frontiers: Frontiers | None, point: Point | None = None
) -> list[Caution]:
    """`point` is after tax."""
    return list(result.cautions(problem, frontiers, point))


__all__ = ["Caution", "Remedy", "cautions", "plan_cautions", "result_cautions"]
