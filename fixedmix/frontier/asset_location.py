"""Asset location: what to hold in the taxable account, and what the Roth takes first of the rest.

The first is written as an ordering: the assets' numbers in the location's order, with a divider between its
two lists. A move takes one of them out and puts it back elsewhere, so one kind of move both reorders and
relists.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ..plan import Location, Rules
from ..problem import Problem
from ..wealth import first_location
from .rule_rating import WORTH_A_MOVE, WORTH_A_SOLVE, RuleRating
from .space import SearchSpace

_DIVIDER = -1
_FEW, _CHEAP = 5, 20_000
"""With no more items in play and no more returns than these, every ordering is rated: two moves can gain
where neither does alone."""

Ordering = tuple[int, ...]


def with_first_location(problem: Problem, rules: Rules) -> Rules:
    """Nothing is sold just to move it, and the Roth takes the assets that should grow most."""
    roth = (
        _by_growth(problem) if searches_roth(problem, rules) else rules.location and rules.location.tax_free
    )
    return rules.but(location=Location(taxable=first_location(problem).taxable, tax_free=roth or ()))


def searches_roth(problem: Problem, rules: Rules) -> bool:
    """Whether the Roth's list is open, and matters as it shares the shelter with a tax-deferred account."""
    plan = problem.plan
    if rules.location and rules.location.tax_free:
        return False
    saved_into = {flow.account for flow in plan.cash_flows if flow.amount}
    deferred = plan.balance("deferred") > 0 or "deferred" in saved_into
    return deferred and (plan.balance("tax_free") > 0 or "tax_free" in saved_into or bool(rules.conversions))


class LocationSearch:
    """Improves the location of the rules that `rating` was made with, for its mixes."""

    def __init__(self, space: SearchSpace, rating: RuleRating) -> None:
        self._problem, self._rating = space.problem, rating
        self._searches_roth = searches_roth(space.problem, space.rules)
        shares = space.today + rating.mixes.reshape(-1, len(space.today)).sum(axis=0)
        if (end := rating.rules.end_mix) is not None:
            shares = shares + space.problem.weights(end)
        self._in_play = (shares > 0).tolist()
        """Whether each asset is ever held. The places of the others change nothing."""
        self._rated: dict[Ordering, Rules] = {}

    def improved(self, worth: float) -> Rules:
        """The rules with the best location found, or with their own unless that gains more than `worth`."""
        return self._rating.best(self._rating.rules, [self._with_best_roth(self._with_best_order())], worth)

    def runners_up(self, count: int) -> list[Rules]:
        """The best orderings rated so far that differ in effect from each other and from the first."""
        found, last = [], np.inf
        for rules in sorted(self._rated.values(), key=self._rating, reverse=True):
            if last - (rating := self._rating(rules)) > WORTH_A_MOVE and abs(rating) > WORTH_A_MOVE:
                found.append(rules)
                last = rating
        return found[:count]

    def _with_best_order(self) -> Rules:
        """Put each asset in turn, and the divider, in its best place, until none of them moves."""
        ordering, before = self._ordering(location_in(self._rating.rules)), None
        while ordering != before:
            before = ordering
            for item in self._essence(before):
                ordering = self._best(ordering, self._moves(ordering, item))
        if len(self._essence(ordering)) <= _FEW and self._problem.returns.size <= _CHEAP:
            ordering = self._best(ordering, self._reorderings(ordering))
        return self._rules(ordering)

    def _with_best_roth(self, rules: Rules) -> Rules:
        """Bring any asset to the head of the Roth's list, or clear the list, for as long as that gains.

        A planner expects growth in the Roth, so it takes a clear gain to put anything else there.
        """
        if not self._searches_roth:
            return rules
        held = [asset for asset, held in zip(self._problem.assets, self._in_play, strict=True) if held]
        before, rating = None, self._rating.never_poorer_than(rules)
        while rules is not before:
            before, location = rules, location_in(rules)
            lists = [(asset, *(each for each in location.tax_free if each != asset)) for asset in held]
            locations = (
                location.model_copy(update={"tax_free": each})
                for each in (_by_growth(self._problem), *lists, ())
            )
            rules = rating.best(rules, (rules.but(location=each) for each in locations), WORTH_A_SOLVE)
        return rules

    def _best(self, held: Ordering, others: Iterator[Ordering]) -> Ordering:
        orderings = [held, *others]
        ratings = self._rating.of_each([self._same_in_effect(each) for each in orderings])
        return orderings[int(np.argmax(ratings))] if max(ratings) > ratings[0] + WORTH_A_MOVE else held

    def _same_in_effect(self, ordering: Ordering) -> Rules:
        if (essence := self._essence(ordering)) not in self._rated:
            self._rated[essence] = self._rules(ordering)
        return self._rated[essence]

    def _moves(self, ordering: Ordering, item: int) -> Iterator[Ordering]:
        """The nearest places come first, so that of equal moves the shortest is made."""
        rest, own = tuple(other for other in ordering if other != item), ordering.index(item)
        for place in sorted(range(len(ordering)), key=lambda place: abs(place - own))[1:]:
            yield (*rest[:place], item, *rest[place:])

    def _reorderings(self, ordering: Ordering) -> Iterator[Ordering]:
        essence = self._essence(ordering)
        for order in map(iter, permutations(essence)):
            yield tuple(next(order) if item in essence else item for item in ordering)

    def _essence(self, ordering: Ordering) -> Ordering:
        return tuple(item for item in ordering if item == _DIVIDER or self._in_play[item])

    def _ordering(self, location: Location) -> Ordering:
        number = self._problem.assets.index
        return (*map(number, location.taxable), _DIVIDER, *map(number, location.sheltered))

    def _rules(self, ordering: Ordering) -> Rules:
        names, split = [self._problem.assets[item] for item in ordering], ordering.index(_DIVIDER)
        lists = {"taxable": tuple(names[:split]), "sheltered": tuple(names[split + 1 :])}
        return self._rating.rules.but(location=location_in(self._rating.rules).model_copy(update=lists))


def location_in(rules: Rules) -> Location:
    assert rules.location
    return rules.location


def _by_growth(problem: Problem) -> tuple[str, ...]:
    means = np.einsum("s,sti->i", problem.probabilities, problem.returns)
    return tuple(problem.assets[asset] for asset in np.argsort(-means, kind="stable"))
