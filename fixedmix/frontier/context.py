"""What all the searches for one frontier share: how mixes are scored, on which scenarios and threads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..objectives import Scorer
from ..plan import Rules
from ..problem import Problem
from ..results import TaxMode
from ..search.targets import Target
from .space import SearchSpace
from .threads import SolverThreads

Objective = Callable[[Problem, TaxMode, Rules], Scorer]
FiguresOf = Callable[[Floats], Floats]


@dataclass
class Tally:
    scored: int = 0
    """Mixes scored, with the probes that measure slopes or fit a surrogate."""


@dataclass(frozen=True)
class SearchContext:
    """A problem with many scenarios is searched with two short cuts, and its finalists are scored exactly.

    Whatever needs only a ranking is tried on a `sample` of the scenarios first. And unless the search must
    be `exact`, it uses the simulator's approximate model.
    """

    space: SearchSpace
    tax_mode: TaxMode
    pool: SolverThreads
    objective: Objective
    exact: bool = False
    on_sample: bool = False
    tally: Tally = field(default_factory=Tally)

    @property
    def problem(self) -> Problem:
        return self.space.sample if self.on_sample else self.space.problem

    @property
    def sample(self) -> "SearchContext":
        """The same on fewer scenarios, or this one itself if it has few."""
        return self if self.problem is self.space.sample else replace(self, on_sample=True, exact=False)

    def scorer(self, rules: Rules) -> Scorer:
        """The exact one, for a result."""
        return self.objective(self.problem, self.tax_mode, rules)

    def searching(self, scorer: Scorer) -> Scorer:
        """The scorer to search with."""
        return scorer if self.exact or self.space.sample is self.space.problem else scorer.approximated()

    def targets(self, scorer: Scorer, settings: Sequence[float]) -> tuple[FiguresOf, list[Target]]:
        figures_of, targets = scorer.targets(settings)
        return self.shared(figures_of, scorer), targets

    def shared(self, figures_of: FiguresOf, scorer: Scorer) -> FiguresOf:
        """One of the scorer's functions, counted, checked, and shared among the threads."""

        def scored(mixes: Floats) -> Floats:
            self.tally.scored += len(mixes)
            return finite(self.pool.score(figures_of, mixes, scorer.model.work))

        return scored


def finite(figures: Floats) -> Floats:
    if not np.isfinite(figures).all():
        raise InputError("Wealth grows too large to compute. Check the units of the scenarios' returns.")
    return figures
