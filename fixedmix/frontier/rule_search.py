"""The search for the rules that a whole frontier shares. They and a few mixes are improved in turn."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Floats
from ..objectives.sweeps import some_of
from ..plan import Rules
from ..results import Point
from .asset_location import LocationSearch, location_in, searches_roth, with_first_location
from .context import SearchContext
from .grid_search import GridSearch, Solution
from .rule_parameters import searched_parameters
from .rule_rating import WORTH_A_MOVE, WORTH_A_ROUND, WORTH_A_SOLVE, RuleRating

_MOST_ROUNDS = 6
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
            rules = parameters.started_from(rules, rules)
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
                self.rules = rating.best(self.rules, [found], WORTH_A_ROUND)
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

    def _resumed(self, rules: Rules, earlier: Rules) -> Rules:
        space, location = self._context.space, earlier.location
        if self.locates and location and set(location.order) == set(space.problem.assets):
            if not (location.tax_free and searches_roth(space.problem, space.rules)):
                location = location.model_copy(update={"tax_free": location_in(rules).tax_free})
            rules = rules.but(location=location)
        for parameters in self.parameters:
            if parameters.values(earlier):
                rules = parameters.started_from(earlier, rules)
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
