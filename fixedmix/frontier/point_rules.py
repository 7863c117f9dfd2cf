"""Parameters of its own for any point that loses by those which its frontier shares.

A few points spread along the frontier search for parameters, and every point chooses among theirs. Those
that change have their mixes searched again, and so on in turn.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..objectives.sweeps import some_of
from ..plan import Rules
from ..search.effort import WIDE_PROBE, Effort
from ..search.targets import Targets
from .context import SearchContext
from .grid_search import GridSearch, Solution
from .rule_parameters import RuleParameters
from .rule_rating import WORTH_A_ROUND, WORTH_A_SOLVE, RuleRating

_MOST_ROUNDS = 6


class PointRuleSearch:
    def __init__(self, context: SearchContext, parameters: Iterable[RuleParameters], effort: Effort) -> None:
        self._context, self._effort = context, effort.warm()
        self._parameters = [each for each in parameters if each.per_point]
        self._glides = any(each.shapes_mix for each in self._parameters)

    def improved(self, solutions: Sequence[Solution]) -> list[Solution]:
        solutions = list(solutions)
        if self._glides:
            places = _representative(solutions, range(len(solutions)))
            for place, other in zip(
                places, self._restarted([solutions[each] for each in places]), strict=True
            ):
                solutions[place] = max(solutions[place], other, key=lambda each: each.value)
        return self._alternated(solutions, afresh=True) if self._parameters else solutions

    def _restarted(self, solutions: list[Solution]) -> list[Solution]:
        """The solutions found again from glides whose two ends are far apart, by a smooth objective.

        Under poor thresholds the best glide hardly moves, and then no thresholds seem any better. And on a
        rough objective, a mix that is fitted to its thresholds makes all others seem worse.
        """
        context = replace(
            self._context, objective=solutions[0].search.scorer.smoothed() or self._context.objective
        )
        effort = context.scorer(solutions[0].search.rules).effort().quick(seeded=False)
        smooth = PointRuleSearch(context, self._parameters, effort._replace(probe=WIDE_PROBE))
        found = smooth._alternated([smooth._from_steep_glides(each) for each in solutions], afresh=False)
        pairs = zip(solutions, found, strict=True)
        return [self._under(start.search.rules, [own], start.mix[None])[0] for own, start in pairs]

    def _from_steep_glides(self, solution: Solution) -> Solution:
        rules, mixes = solution.search.rules, self._context.space.steep_glides(solution.mix)
        for parameters in (each for each in self._parameters if each.shapes_mix):
            rules = parameters.search(
                parameters.rating(self._context.sample, rules, mixes, [solution.setting])
            )
        return self._under(rules, [solution._replace(target=solution.target._replace(floor=-np.inf))], mixes)[
            0
        ]

    def _alternated(self, solutions: list[Solution], afresh: bool) -> list[Solution]:
        moving = list(range(len(solutions)))
        for number in range(_MOST_ROUNDS):
            # Another point's thresholds may pay only together with its glide.
            others = np.array([solutions[each].mix for each in _representative(solutions, moving)])
            others = others.reshape(-1, self._context.space.grid.width)[: None if self._glides else 0]
            wanted = {place: solutions[place].search.rules for place in moving}
            for parameters in self._parameters:
                wanted = self._chosen(parameters, solutions, wanted, others, afresh and not number)
            moving = []
            for rules, places in _grouped(wanted, solutions):
                found = self._under(rules, [solutions[place] for place in places], others)
                for place, solution in zip(places, found, strict=True):
                    if solution.value > solutions[place].value:
                        solutions[place] = solution
                        moving.append(place)
        return solutions

    def _chosen(
        self,
        parameters: RuleParameters,
        solutions: list[Solution],
        held: dict[int, Rules],
        others: Floats,
        afresh: bool,
    ) -> dict[int, Rules]:
        """The rules `held` at each place, with these parameters changed if that is worth a search."""

        def rating(place: int, context: SearchContext, mixes: Floats) -> RuleRating:
            own = solutions[place]
            return parameters.rating(context, held[place], np.vstack([own.mix, mixes]), [own.setting])

        def best_known(rating: RuleRating, worth: float) -> Rules:
            return rating.best(
                rating.rules, (parameters.taken_from(each, rating.rules) for each in known), worth
            )

        context, known = self._context, [solution.search.rules for solution in solutions]
        for place in _representative(solutions, held):
            near = self._near(solutions[place])
            own = rating(place, context, near)
            found = before = best_known(own, WORTH_A_ROUND)
            if afresh:
                screen = own if context.sample is context else rating(place, context.sample, near)
                found = own.best(found, [parameters.search(screen)])
            # Points that do about as well with another's parameters share them, and so share a search.
            known.append(own.best(before, [parameters.polish(own, found)], WORTH_A_ROUND))
        mixes = {place: np.vstack([others, self._near(solutions[place])]) for place in held}
        return {place: best_known(rating(place, context, mixes[place]), WORTH_A_SOLVE) for place in held}

    def _near(self, solution: Solution) -> Floats:
        """The mixes that other parameters may suit better than the solution's own."""
        mix = solution.mix
        return self._context.space.shortened_glides(mix) if self._glides else mix[None][:0]

    def _under(self, rules: Rules, solutions: list[Solution], others: Floats) -> list[Solution]:
        """Each solution's setting, or its level of risk, solved under other rules."""
        settings = [each.setting for each in solutions]
        hints = [others, *map(_starts, solutions), *map(self._near, solutions)]
        search = GridSearch(self._context, rules, settings, self._effort, hints)
        pairs = zip(solutions, search.targets, strict=True)
        targets = [each.target if each.target.floor > -np.inf else own for each, own in pairs]
        search.search(targets)
        rows = search.archive.best(Targets.of(targets)).tolist()
        return [Solution(search, *each) for each in zip(rows, settings, targets, strict=True)]


def _representative(solutions: Sequence[Solution], places: Iterable[int]) -> list[int]:
    return some_of(sorted(places, key=lambda place: solutions[place].setting))


def _grouped(wanted: dict[int, Rules], solutions: list[Solution]) -> list[tuple[Rules, list[int]]]:
    """Each set of rules that is new to some places, with those places."""
    groups: dict[str, tuple[Rules, list[int]]] = {}
    for place, rules in wanted.items():
        if rules != solutions[place].search.rules:
            groups.setdefault(rules.model_dump_json(), (rules, []))[1].append(place)
    return list(groups.values())


def _starts(solution: Solution) -> Floats:
    """Its mix and, as other rules may take that past the solution's floor, some further within it."""
    search, floor, guarded = solution.search, solution.target.floor, solution.target.guarded
    if floor == -np.inf:
        return solution.mix[None]
    rows = search.front().rows
    room = search.archive.figures[rows, guarded] - floor
    within = rows[np.argsort(room, kind="stable")][np.count_nonzero(room < 0) :]
    further = within[[place for place in (2, 6, 20, 60) if place < len(within)]]
    return search.shares([solution.row, *further, *within[-1:]])
