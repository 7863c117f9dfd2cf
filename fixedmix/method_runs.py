"""What a comparison of search methods gives."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

from .results import Side

MISS = 1e-4
"""A search has missed when its objective falls short by more than this share of β·mean + (1−β)·|safety|."""


@dataclass(frozen=True, kw_only=True)
class MethodRun:
    """How one method did on one frontier."""

    method: str
    """Its name, for a reader."""
    side: Side
    objectives: list[float]
    shortfalls: list[float]
    """How far each objective is below the best of any method, as a share of the size of its terms."""
    scored: int
    seconds: float

    @property
    def misses(self) -> int:
        return sum(shortfall > MISS for shortfall in self.shortfalls)


@dataclass(frozen=True, kw_only=True)
class MethodComparison:
    """Each method's result on the same points. `runs` holds those that have finished."""

    swept: Literal["beta", "risk_aversion", "chance"]
    settings: dict[Side, list[float]]
    """Each frontier's betas or risk aversions, in the order of a run's objectives."""
    runs: tuple[MethodRun, ...] = ()
    progress: float = 1.0

    def table(self) -> pd.DataFrame:
        """One row per frontier and method."""
        columns = ["frontier", "method", "points", "misses", "worst_shortfall", "scored", "seconds"]
        rows = [
            (
                run.side,
                run.method,
                len(run.objectives),
                run.misses,
                max(run.shortfalls),
                run.scored,
                run.seconds,
            )
            for run in self.runs
        ]
        return pd.DataFrame(rows, columns=columns)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"runs": [dict(vars(run)) for run in self.runs]}

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "MethodComparison":
        return replace(cls(**content), runs=tuple(MethodRun(**run) for run in content["runs"]))
