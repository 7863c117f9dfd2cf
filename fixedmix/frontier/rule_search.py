"""The search for rules: first those that a whole frontier shares, then those of any point that loses by them.

Rules and mixes are improved in turn, each for the other as it stands.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Floats
from ..objectives.sweeps import some_of
from ..plan import Rules
from ..results import Point
from ..search.effort import Effort
from ..search.targets import Targets
from .asset_location import LocationSearch, location_in, searches_roth, with_first_location
from .context import SearchContext
from .grid_search import GridSearch, Solution
from .rule_parameters import RuleParameters, searched_parameters
from .rule_rating import WORTH_A_MOVE, WORTH_A_SOLVE, RuleRating

_MOST_ROUNDS, _MOST_OWN_ROUNDS = 6, 4
_WORTH_A_ROUND = 1e-4
"""The least gain from a rule's parameters for which the quick searches are run again."""
_RUNNERS_UP_WORK = 2e5
"""Returns, times the second-best mixes or locations that are followed up."""

QuickSearch = Callable[[Sequence[float], Rules], GridSearch]


class RuleSearch:
    """`rules` are the best so far for the whole frontier. Only a glide's end is left open in them."""

    def __init__(self, context: SearchContext, start: Sequence[Point] = ()) -> None:
        """The search begins from the rules of the points in `start`, as far as they apply."""
        self._context, problem, rules = context, context.problem, context.space.rules
        self.locates = context.tax_mode == "tax" and problem.plan.has_shelter and rules.searches_location
        self.parameters = searched_parameters(problem, context.tax_mode, rules)
        if self.locates:
            rules = with_first_location(problem, rules)
        if rules.searches_conversions or context.tax_mode == "no_tax":
            rules = rules.but(conversions=None)
        for parameters in self.parameters:
            rules = parameters.taken_from(rules, rules)
        self.rules = self._resumed(rules, start[len(start) // 2].rules) if start else rules

    @property
    def has_choices(self) -> bool:
        return self.locates or bool(self.parameters)

    def hold(self, rules: Rules) -> None:
        """Keep to these rules, and search none."""
        self.rules, self.locates, self.parameters = rules, False, []

    def run(self, settings: Sequence[float], quick_search: QuickSearch) -> None:
        """Choose the rules for a few settings that stand for the frontier, on a sample of the scenarios."""
        for number in range(_MOST_ROUNDS):
            before, search = self.rules, quick_search(settings, self.rules)
            for parameters in self.parameters:
                rating = parameters.rating(self._context.sample, self.rules, search.best_mixes(), settings)
                found = parameters.polish(rating, self.rules) if number else parameters.search(rating)
                self.rules = rating.best(self.rules, [found], _WORTH_A_ROUND)
            if self.locates:
                # A mix that is nearly as good may be the best under another location.
                mixes = search.shares(search.leaders(self._affordable(1) // 2 or 1).ravel())
                self._relocate(mixes, settings, quick_search)
            if self.rules == before:
                break

    def revise(self, solutions: Sequence[Solution]) -> bool:
        """Whether a finished frontier gains enough from other shared rules to be solved again under them."""
        context, before, some = self._context, self.rules, some_of(solutions)
        mixes, settings = np.array([each.mix for each in some]), [each.setting for each in some]
        for parameters in self.parameters:
            if not parameters.per_point:
                rating = parameters.rating(context, self.rules, mixes, settings)
                self.rules = rating.best(self.rules, [parameters.polish(rating, self.rules)], WORTH_A_SOLVE)
        if self.locates:
            rating = RuleRating(context.sample, self.rules, mixes, settings)
            if (found := LocationSearch(context.space, rating).improved(WORTH_A_MOVE)) != self.rules:
                rating = (
                    rating if context.sample is context else RuleRating(context, self.rules, mixes, settings)
                )
                self.rules = rating.best(self.rules, [found], WORTH_A_SOLVE)
        return self.rules != before

    def with_own_rules(self, solutions: Sequence[Solution], effort: Effort) -> list[Solution]:
        """The solutions, each under parameters of its own if that gains enough, with its mix searched again.

        A few points spread along the frontier search for parameters, and every point chooses among those.
        """
        solutions, moving = list(solutions), list(range(len(solutions)))
        for number in range(_MOST_OWN_ROUNDS):
            wanted = {place: solutions[place].search.rules for place in moving}
            for parameters in (each for each in self.parameters if each.per_point):
                wanted = self._own_parameters(parameters, solutions, wanted, afresh=number == 0)
            wanted = {
                place: rules for place, rules in wanted.items() if rules != solutions[place].search.rules
            }
            found = self._searched_again(solutions, wanted, effort)
            moving = [place for place in found if found[place].value > solutions[place].value]
            for place in moving:
                solutions[place] = found[place]
        return solutions

    def _resumed(self, rules: Rules, earlier: Rules) -> Rules:
        space, location = self._context.space, earlier.location
        if self.locates and location and set(location.order) == set(space.problem.assets):
            if not (location.tax_free and searches_roth(space.problem, space.rules)):
                location = location.model_copy(update={"tax_free": location_in(rules).tax_free})
            rules = rules.but(location=location)
        for parameters in self.parameters:
            if parameters.values(earlier):
                rules = parameters.taken_from(earlier, rules)
        return rules

    def _relocate(self, mixes: Floats, settings: Sequence[float], quick_search: QuickSearch) -> None:
        rating = RuleRating(self._context.sample, self.rules, mixes, settings)
        locations = LocationSearch(self._context.space, rating)
        self.rules, record = locations.improved(WORTH_A_MOVE), WORTH_A_MOVE
        if self.rules != rating.rules:
            return
        # A location that loses on another's mixes may win on its own.
        for rules in locations.runners_up(min(self._affordable(2), 12)):
            if (gain := rating.with_mixes(rules, quick_search(settings, rules).best_mixes())) > record:
                self.rules, record = rules, gain

    def _affordable(self, least: int) -> int:
        """How many second bests to follow up: more on a small problem, which is rougher and costs less."""
        return int(np.clip(_RUNNERS_UP_WORK / self._context.problem.returns.size, least, 40))

    def _own_parameters(
        self, parameters: RuleParameters, solutions: list[Solution], held: dict[int, Rules], afresh: bool
    ) -> dict[int, Rules]:
        def rating(place: int, context: SearchContext) -> RuleRating:
            return parameters.rating(
                context, held[place], solutions[place].mix[None], [solutions[place].setting]
            )

        def best_found(place: int, worth: float) -> Rules:
            candidates = (parameters.taken_from(each, held[place]) for each in found)
            return ratings[place].best(held[place], candidates, worth)

        context, ratings = self._context, {place: rating(place, self._context) for place in held}
        found = [solution.search.rules for solution in solutions] if not afresh else []
        for place in some_of(sorted(held, key=lambda place: solutions[place].setting)):
            known = best_found(place, WORTH_A_MOVE)
            own = known
            if afresh:
                screen = ratings[place] if context.sample is context else rating(place, context.sample)
                own = ratings[place].best(known, [parameters.search(screen)])
            # Points that can do as well with another's parameters share them, and so share a search.
            found.append(ratings[place].best(known, [parameters.polish(ratings[place], own)], _WORTH_A_ROUND))
        return {place: best_found(place, WORTH_A_SOLVE) for place in held}

    def _searched_again(
        self, solutions: list[Solution], wanted: dict[int, Rules], effort: Effort
    ) -> dict[int, Solution]:
        groups: dict[str, list[int]] = {}
        for place, rules in wanted.items():
            groups.setdefault(rules.model_dump_json(), []).append(place)
        found: dict[int, Solution] = {}
        for places in groups.values():
            group = [solutions[place] for place in places]
            found |= zip(places, self._under(wanted[places[0]], group, effort), strict=True)
        return found

    def _under(self, rules: Rules, solutions: list[Solution], effort: Effort) -> list[Solution]:
        """Each solution's setting, or its level of risk, solved under other rules from its mix."""
        settings = [each.setting for each in solutions]
        search = GridSearch(self._context, rules, settings, effort, [_starts(each) for each in solutions])
        pairs = zip(solutions, search.targets, strict=True)
        targets = [each.target if each.target.floor > -np.inf else own for each, own in pairs]
        search.search(targets)
        rows = search.archive.best(Targets.of(targets)).tolist()
        return [Solution(search, *each) for each in zip(rows, settings, targets, strict=True)]


def _starts(solution: Solution) -> Floats:
    """Its mix and, as other rules may take that past the solution's floor, some further within it."""
    search, floor, guarded = solution.search, solution.target.floor, solution.target.guarded
    if floor == -np.inf:
        return solution.mix[None]
    rows = search.front().rows
    room = search.archive.figures[rows, guarded] - floor
    within = rows[np.argsort(room, kind="stable")][np.count_nonzero(room < 0) :]
    return search.shares(
        [solution.row, *within[[n for n in (2, 6, 20, 60) if n < len(within)]], *within[-1:]]
    )
