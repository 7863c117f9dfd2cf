"""Other sets of scenarios that the planner might as well have had."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..errors import InputError
from ..scenarios import Scenarios, redraw
from ..scenarios.overlap import overlapping
from ..sizes import MAX_VALUES

_FEWEST_TO_SPLIT = 10
_FRESH_COUNT = 2000
_ASSUMPTIONS = "The check cannot tell whether the assumptions behind the scenarios are right."


@dataclass(frozen=True)
class Split:
    seen: Scenarios
    unseen: Scenarios
    fresh: bool
    in_order: bool
    caveat: str


def split(scenarios: Scenarios, years: int, random: np.random.Generator) -> Split:
    """Scenarios to fit to, and others to score on: fresh draws if there can be any, or else two halves."""
    count = min(max(scenarios.count, _FRESH_COUNT), MAX_VALUES // scenarios.returns[0].size)
    if fresh := redraw(scenarios, int(random.integers(2**31)), count):
        caveat = _ASSUMPTIONS
        if (scenarios.recipe or {}).get("builder") == "history":
            caveat = "The fresh draws come from the same past years, so what was lucky in those stays so."
        return Split(scenarios, fresh, True, False, caveat)
    possible = np.flatnonzero(scenarios.probabilities)
    if len(possible) < _FEWEST_TO_SPLIT:
        raise InputError(
            f"Checking for luck splits the scenarios in two, which takes at least {_FEWEST_TO_SPLIT}; "
            f"there are {len(possible)}. Load or build more."
        )
    # A window taken at random would have a near twin in the other half.
    in_order = overlapping(scenarios)
    first, second = np.array_split(possible if in_order else random.permutation(possible), 2)
    caveat = _on_windows(years) if in_order else _ASSUMPTIONS
    return Split(scenarios.subset(np.sort(first)), scenarios.subset(np.sort(second)), False, in_order, caveat)


def resample(scenarios: Scenarios, random: np.random.Generator) -> Scenarios:
    """Fresh draws, or else draws with replacement. Overlapping windows go together, so they come in runs."""
    possible = np.flatnonzero(scenarios.probabilities)
    if fresh := redraw(scenarios, int(random.integers(2**31))):
        return fresh
    run = max(min(scenarios.years, len(possible) // 3), 1) if overlapping(scenarios) else 1
    return scenarios.subset(possible[_runs(len(possible), run, random)])


def _runs(count: int, length: int, random: np.random.Generator) -> Ints:
    starts = random.integers(count, size=-(-count // length))
    return ((starts[:, None] + np.arange(length)) % count).ravel()[:count]


def _on_windows(years: int) -> str:
    return (
        f"The windows overlap, so the two halves still have up to {years - 1} years in common, and each is "
        "only one stretch of history. A poor showing here is a warning; a good one proves little."
    )
