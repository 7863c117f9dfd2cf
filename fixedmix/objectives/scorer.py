"""What every objective offers the search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Floats
from ..problem import Problem
from ..results import Point, Side
from ..wealth import wealth_model

_BATCH_VALUES = 1_000_000


def batches(mixes: Floats, values_per_mix: int) -> list[Floats]:
    """`mixes` in pieces whose wealth takes about 8 MB. No mixes make one empty piece."""
    size = max(_BATCH_VALUES // values_per_mix, 1)
    return [mixes[start : start + size] for start in range(0, max(len(mixes), 1), size)]


class Scorer(ABC):
    """Scores mixes in units of money paid in; higher is better. Several threads may share one.

    A `setting` is what the objective is swept over: β, or the risk aversion for utility.
    """

    def __init__(self, problem: Problem, side: Side) -> None:
        self.problem = problem
        self.side = side
        self.model = wealth_model(problem, side)
        self.unit = problem.paid_in

    @abstractmethod
    def scores(self, mixes: Floats, settings: Sequence[float]) -> Floats:
        """(mixes, assets) in, (mixes, settings) out."""

    @abstractmethod
    def points(self, mixes: Floats, settings: Sequence[float]) -> list[Point]:
        """Each mix with its figures, and its objective at its own setting."""

    def _in_batches(self, figures: Callable[[Floats], Floats], mixes: Floats, dates: int = 1) -> Floats:
        """`figures` of any number of mixes in bounded memory, when it looks at wealth on `dates` dates."""
        pieces = batches(mixes, dates * len(self.problem.probabilities))
        return figures(mixes) if len(pieces) == 1 else np.concatenate([figures(each) for each in pieces])
