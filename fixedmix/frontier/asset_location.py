"""What to hold where: the one location that serves a whole frontier best.

A location is written as a line-up: the assets' numbers in its order, with a divider between its two lists.
A move takes one of them out and puts it back elsewhere, so one kind of move both reorders and relists.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from ..arrays import Floats
from ..objectives import MeanVariance, objective_for, objective_of
from ..plan import Location
from ..search.targets import MEAN, SAFETY, Targets
from .space import SearchSpace
from .threads import SolverThreads

_DIVIDER = -1
_FEW, _CHEAP = 5, 20_000
"""With no more items in play and no more returns than these, every line-up is rated: two moves can gain where
neither does alone."""
WORTH_A_MOVE = 2e-5
"""The least gain for which a location is changed, so that nothing is sold now for the sake of rounding."""
WORTH_A_SOLVE = 3e-4
"""The least for which a finished frontier is solved again."""

LineUp = tuple[int, ...]


class LocationSearch:
    """Rates locations on exact scores, the tax due now included, against the one that it is made with.

    Each setting takes the best of the `mixes` (M, width) under a location. A rating is the settings' mean
    gain, each as a share of the size of its objective.
    """

    def __init__(
        self,
        space: SearchSpace,
        pool: SolverThreads,
        location: Location,
        mixes: Floats,
        settings: Sequence[float],
    ) -> None:
        self._problem, self._pool, self._settings = space.problem, pool, list(settings)
        self.location, self.mixes, self.scored = location, np.unique(mixes, axis=0), 0
        self._in_play = _in_play(space, mixes)
        figures, targets = self._figures(location, self.mixes)
        best = figures[targets.values(figures).argmax(axis=1)]
        if objective_of(self._problem.plan) is MeanVariance:
            self._settings, best = _wanting_wealth(self._settings, best)
            targets = self._figures(location, self.mixes[:0])[1]
        self._base, sizes = (best * targets.weights).sum(axis=1), (np.abs(best) * targets.weights).sum(axis=1)
        # An objective that happens to be near 0 must not outvote the others.
        self._sizes = np.maximum(sizes, max(np.median(sizes) / 4, 1e-12))
        self._ratings = {self._essence(self._line_up(location)): (0.0, location)}

    def rating(self, location: Location, mixes: Floats) -> float:
        figures, targets = self._figures(location, mixes)
        return float(((targets.values(figures).max(axis=1) - self._base) / self._sizes).mean())

    def improved(self, worth: float) -> Location:
        """Put each asset in turn, and the divider, in its best place, until none of them moves.

        The locator's own location stays unless that gains more than `worth`.
        """
        line_up, record, before = self._line_up(self.location), 0.0, None
        while line_up != before:
            before = line_up
            for item in self._essence(before):
                best = max(self._moves(line_up, item), key=self._rate, default=line_up)
                if self._rate(best) > record + WORTH_A_MOVE:
                    line_up, record = best, self._rate(best)
        if len(self._essence(line_up)) <= _FEW and self._problem.returns.size <= _CHEAP:
            best = max(self._reorderings(line_up), key=self._rate)
            if self._rate(best) > record + WORTH_A_MOVE:
                line_up, record = best, self._rate(best)
        return self._location(line_up) if record > worth else self.location

    def runners_up(self, count: int) -> list[Location]:
        """The best locations rated so far that differ in effect from each other and from this one."""
        found, last = [], np.inf
        for rating, location in sorted(self._ratings.values(), key=lambda pair: -pair[0]):
            if last - rating > WORTH_A_MOVE and abs(rating) > WORTH_A_MOVE:
                found.append(location)
                last = rating
        return found[:count]

    def _rate(self, line_up: LineUp) -> float:
        if (essence := self._essence(line_up)) not in self._ratings:
            location = self._location(line_up)
            self._ratings[essence] = self.rating(location, self.mixes), location
        return self._ratings[essence][0]

    def _moves(self, line_up: LineUp, item: int) -> Iterator[LineUp]:
        """The nearest places come first, so that of equal moves the shortest is made."""
        rest, home = tuple(other for other in line_up if other != item), line_up.index(item)
        for place in sorted(range(len(line_up)), key=lambda place: abs(place - home))[1:]:
            yield (*rest[:place], item, *rest[place:])

    def _reorderings(self, line_up: LineUp) -> Iterator[LineUp]:
        essence = self._essence(line_up)
        for order in map(iter, permutations(essence)):
            yield tuple(next(order) if item in essence else item for item in line_up)

    def _essence(self, line_up: LineUp) -> LineUp:
        return tuple(item for item in line_up if item == _DIVIDER or self._in_play[item])

    def _figures(self, location: Location, mixes: Floats) -> tuple[Floats, Targets]:
        problem = self._problem
        scorer = objective_for(problem, "tax", problem.plan.rules.but(location=location))
        figures_of, targets = scorer.targets(self._settings)
        self.scored += len(mixes)
        return self._pool.score(figures_of, mixes, scorer.model.work), Targets.of(targets)

    def _line_up(self, location: Location) -> LineUp:
        number = self._problem.assets.index
        return (*map(number, location.taxable), _DIVIDER, *map(number, location.sheltered))

    def _location(self, line_up: LineUp) -> Location:
        names, split = [self._problem.assets[item] for item in line_up], line_up.index(_DIVIDER)
        return Location(taxable=tuple(names[:split]), sheltered=tuple(names[split + 1 :]))


def _in_play(space: SearchSpace, mixes: Floats) -> list[bool]:
    """Whether each asset is ever held. The places of the others change nothing."""
    problem = space.problem
    shares = space.today + mixes.reshape(-1, len(problem.assets)).sum(axis=0)
    if (end := problem.plan.rules.end_mix) is not None:
        shares = shares + problem.weights(end)
    return (shares > 0).tolist()


def _wanting_wealth(betas: list[float], best: Floats) -> tuple[list[float], Floats]:
    """The betas that have a say, and their best mixes' figures.

    At a low β, mean-variance prefers less of the same wealth, as its variance falls faster than its mean. It
    would choose the location that pays most tax. If no β is high enough, the mean decides.
    """
    weights = np.array(betas)
    sound = weights * np.abs(best[:, MEAN]) > -2 * (1 - weights) * best[:, SAFETY]
    return (weights[sound].tolist(), best[sound]) if sound.any() else ([1.0], best[[best[:, MEAN].argmax()]])
