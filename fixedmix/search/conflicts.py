"""A first mix that keeps every bound and limit or, if none can, the fewest of them that conflict."""

from collections import deque
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, Place
from ..problem import Problem
from .grid import TOLERANCE, Grid, limit_row
from .quadratic import nearest_allowed

_MOST_NODES = 20_000
"""For a small integer programme. A count, not a time, so that the answer is the same on every machine."""
_SMALL = 200
"""Weights in all the limits, past which a programme is large, and gets far fewer nodes."""
_MOST_TRIALS = 120
"""Sets of rules tried before settling for the smallest conflict so far."""
_MOST_NAMED = 12
_MOST_TRIED = 30
"""Rules, past which they are too many to leave out one at a time."""


@dataclass(frozen=True, eq=False)
class _Rule:
    """floor ≤ weights @ mix ≤ ceiling, in grid steps."""

    weights: Floats
    floor: float
    ceiling: float
    words: str
    place: Place


def first_mix(problem: Problem, grid: Grid) -> Ints:
    """The allowed mix nearest to equal weights (I,), or an InputError that names the conflict."""
    equal = np.full((1, grid.width), grid.units / grid.width)
    if len(found := nearest_allowed(grid, equal)):
        return found[0]
    for on_grid, whole in ((False, False), (True, False), (True, True)):
        rules = _rules(problem, grid, on_grid)
        possible, mix = _solve(rules, whole)
        if not possible and (conflict := _conflict(rules, whole)):
            raise _complaint(conflict, problem.plan.step if on_grid else None)
    if mix is None or not grid.allows(mix[None])[0]:
        raise InputError(
            f"No mix in steps of {problem.plan.step * 100:g}% was found that keeps the limits exactly. "
            "Leave more room between their minimums and maximums, or choose a finer step.",
            ("limits",),
        )
    return mix


def _rules(problem: Problem, grid: Grid, on_grid: bool) -> tuple[_Rule, ...]:
    """The total, then the bounds from tight to loose, then the limits."""
    units, slack, bounds, limits = grid.units, TOLERANCE * grid.units, [], []
    for number, (asset, alone) in enumerate(zip(problem.assets, np.eye(grid.width), strict=True)):
        terms = problem.plan.terms(asset)
        floor = grid.lower[number] if on_grid else terms.min * units - slack
        ceiling = grid.upper[number] if on_grid else terms.max * units + slack
        if terms.min > 0:
            words = f"'{asset}' at least {terms.min * 100:g}%"
            bounds.append(_Rule(alone, floor, np.inf, words, ("assets", asset, "min")))
        if terms.max < 1:
            words = f"'{asset}' at most {terms.max * 100:g}%"
            bounds.append(_Rule(alone, -np.inf, ceiling, words, ("assets", asset, "max")))
    bounds.sort(key=lambda rule: -max(rule.floor, units - rule.ceiling))
    for number, limit in enumerate(problem.plan.limits):
        weights, floor, ceiling = limit_row(limit, problem.assets, units, on_grid)
        name = f"the limit '{limit.name}'" if limit.name else f"limit {number + 1}"
        name += "" if weights.any() else " (none of whose assets is in use)"
        place = ("limits", number)
        if limit.min is not None and limit.min == limit.max:
            limits.append(_Rule(weights, floor, ceiling, f"{name} exactly {limit.min * 100:g}%", place))
            continue
        if limit.min is not None:
            limits.append(_Rule(weights, floor, np.inf, f"{name} at least {limit.min * 100:g}%", place))
        if limit.max is not None:
            limits.append(_Rule(weights, -np.inf, ceiling, f"{name} at most {limit.max * 100:g}%", place))
    return (_Rule(np.ones(grid.width), units, units, "the mix adds up to 100%", ()), *bounds, *limits)


def _solve(rules: tuple[_Rule, ...], whole: bool) -> tuple[bool, Ints | None]:
    """False if the rules cannot hold together; and, if one was found, a mix that keeps them."""
    # SciPy takes longer to import than most plans take to solve.
    from scipy.optimize import LinearConstraint, milp

    if not rules:
        return True, None
    weights, floors, ceilings = _rows(rules)
    if (floors > ceilings).any():
        return False, None
    nodes = max(int(_MOST_NODES * min(_SMALL / max(_size(rules), 1), 1) ** 3), 1)
    rows, nothing = LinearConstraint(weights, floors, ceilings), np.zeros(weights.shape[1])
    result = milp(nothing, constraints=rows, integrality=whole, options={"node_limit": nodes})
    infeasible = result.status == 2
    return not infeasible, None if result.x is None else np.rint(result.x).astype(np.int64)


def _rows(rules: tuple[_Rule, ...]) -> tuple[Floats, ...]:
    """Weights, floors and ceilings, scaled up so that the solver's own tolerance is well inside ours."""
    parts = zip(*((rule.weights, rule.floor, rule.ceiling) for rule in rules), strict=True)
    return tuple(1e3 * np.array(part, dtype=np.float64) for part in parts)


def _size(rules: tuple[_Rule, ...]) -> int:
    return sum(int(np.count_nonzero(rule.weights)) for rule in rules if rule.place[:1] == ("limits",))


def _conflict(rules: tuple[_Rule, ...], whole: bool) -> tuple[_Rule, ...]:
    """As few of the rules as can be found that conflict. None, if that would take too long."""
    if whole:
        return _smallest_conflict(rules, whole) if _size(rules) <= _SMALL else ()
    if len(rules) > _MOST_TRIED:
        rules = _binding(rules)
    return rules if len(rules) > _MOST_TRIED else _smallest_conflict(rules, whole)


def _binding(rules: tuple[_Rule, ...]) -> tuple[_Rule, ...]:
    """Loosen all the rules alike until a mix keeps them. Those that then bind are in conflict."""
    from scipy.optimize import linprog

    weights, floors, ceilings = _rows(rules)
    sides, owners = np.append(ceilings, -floors), np.tile(np.arange(len(rules)), 2)
    rows = np.column_stack([np.vstack([weights, -weights]), -np.ones(len(sides))])
    closed, loosening = np.isfinite(sides), np.eye(rows.shape[1])[-1]
    result = linprog(loosening, A_ub=rows[closed], b_ub=sides[closed], method="highs-ds")
    numbers = np.unique(owners[closed][result.ineqlin.marginals < -1e-12]) if result.success else ()
    binding = tuple(rules[number] for number in numbers)
    return rules if _solve(binding, whole=False)[0] else binding


def _smallest_conflict(rules: tuple[_Rule, ...], whole: bool) -> tuple[_Rule, ...]:
    """Dropping rules while the rest still conflict leaves a set with none to spare. A smaller one must do
    without one of its rules, so each of those is left out in turn."""

    @cache
    def conflict(chosen: tuple[_Rule, ...]) -> bool:
        return not _solve(chosen, whole)[0]

    def without(chosen: tuple[_Rule, ...], rule: _Rule) -> tuple[_Rule, ...]:
        return tuple(other for other in chosen if other is not rule)

    found, queue = [], deque([rules])
    while queue and conflict.cache_info().misses < _MOST_TRIALS:
        needed = allowed = queue.popleft()
        if conflict(allowed):
            for rule in reversed(allowed):
                if conflict(without(needed, rule)):
                    needed = without(needed, rule)
            found.append(needed)
            queue.extend([fewer for rule in needed if (fewer := without(allowed, rule)) not in queue])
    return min(found, key=len)


def _complaint(rules: tuple[_Rule, ...], step: float | None) -> InputError:
    """`step` is given when the rules conflict only because mixes lie on a grid."""
    movable = [rule for rule in rules if rule.place]
    words = [rule.words for rule in sorted(rules, key=lambda rule: not rule.place)]
    if len(words) > _MOST_NAMED + 1:
        words[_MOST_NAMED:] = [f"and {len(words) - _MOST_NAMED} more"]
    remedy = "Loosen it" if len(movable) == 1 else "Loosen one of them"
    if step is not None:
        words.append(f"shares move in steps of {step * 100:g}%")
        remedy += ", or choose a finer step"
    opening = "This cannot hold" if len(words) == 1 else "These cannot all hold"
    return InputError(f"{opening}: {'; '.join(words)}. {remedy}.", movable[-1].place)
