"""The figures of a rule that a plan may leave to the search, and a pattern search over them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import ClassVar

import numpy as np

from ..arrays import Floats
from ..objectives import SteadySpending, objective_of
from ..plan import Conversions, Rules
from ..problem import Problem
from ..results import STEADY_AVERSION, TaxMode
from .context import SearchContext
from .rule_rating import WORTH_A_ROUND, RuleRating

Values = tuple[float, ...]


def _ladder(low: float, high: float, unit: float) -> Values:
    """Multiples of `unit`, about 2.5% apart."""
    rungs = np.geomspace(low, high, round(np.log(high / low) / 0.025))
    return tuple(np.unique((np.rint(rungs / unit) * unit).round(9)).tolist())


class RuleParameters(ABC):
    """One rule's parameters. Each takes the values on its axis, which are round enough to tell a client."""

    axes: tuple[Values, ...]
    strides: ClassVar[tuple[tuple[int, ...], ...]]
    """The moves along each axis, from long to short."""
    decides_tax: ClassVar[bool] = False
    shapes_mix: ClassVar[bool] = False
    """Whether the best mix depends on it as much as it depends on the mix."""
    per_point = True
    """Whether the points of a frontier may differ in it."""

    @abstractmethod
    def values(self, rules: Rules) -> Values | None:
        """None if the rules do without this one."""

    @abstractmethod
    def with_values(self, rules: Rules, values: Values | None) -> Rules: ...

    @abstractmethod
    def seeds(self) -> list[Values | None]:
        """A coarse grid, with the simplest first."""

    def allows(self, values: Values) -> bool:
        return True

    def rating(
        self, context: SearchContext, rules: Rules, mixes: Floats, settings: Sequence[float]
    ) -> RuleRating:
        return RuleRating(context, rules, mixes, settings, self.decides_tax)

    def taken_from(self, other: Rules, rules: Rules) -> Rules:
        return self.with_values(rules, self.values(other))

    def started_from(self, other: Rules, rules: Rules) -> Rules:
        """As `taken_from`, but with the simplest seed in place of figures that the search may not choose."""
        values = self.values(other)
        on_axes = all(
            axis[0] <= value <= axis[-1] for axis, value in zip(self.axes, values or (), strict=False)
        )
        return self.with_values(
            rules, values if values and on_axes and self.allows(values) else self.seeds()[0]
        )

    def search(self, rating: RuleRating) -> Rules:
        """The best of the seeds, or of what long and then short moves reach from the best with this rule."""
        seeds = [self.with_values(rating.rules, values) for values in self.seeds()]
        first, *others = (rules for rules in (rating.rules, *seeds) if self.values(rules))
        moved = self._moved(rating, rating.best(first, others), self.strides)
        # Doing without the rule is the first seed, where that is allowed, and wins a tie.
        return rating.best(seeds[0], [moved])

    def polish(self, rating: RuleRating, rules: Rules) -> Rules:
        """What the shorter moves reach from `rules`."""
        return self._moved(rating, rules, self.strides[1:]) if self.values(rules) else rules

    def _moved(self, rating: RuleRating, rules: Rules, strides: Sequence[tuple[int, ...]]) -> Rules:
        for stride in strides:
            before = None
            while rules is not before:
                before, rules = rules, rating.best(rules, self._neighbours(rules, stride))
        return rules

    def _neighbours(self, rules: Rules, stride: tuple[int, ...]) -> Iterator[Rules]:
        """Two parameters often trade off against each other, so their moves include the diagonals."""
        choices = []
        for axis, value, length in zip(self.axes, self.values(rules) or (), stride, strict=True):
            place = int(np.abs(np.subtract(axis, value)).argmin())
            choices.append((value, axis[max(place - length, 0)], axis[min(place + length, len(axis) - 1)]))
        for ways in product(range(3), repeat=len(choices)):
            values = tuple(each[way] for each, way in zip(choices, ways, strict=True))
            if 0 < np.count_nonzero(ways) <= (2 if len(ways) == 2 else 1) and self.allows(values):
                yield self.with_values(rules, values)


class ConversionSchedule(RuleParameters):
    """The income to fill to and the last year, or no conversions."""

    strides, decides_tax = ((8, 4), (4, 2), (2, 1), (1, 1)), True
    _INCOMES = (20_000, 45_000, 70_000, 100_000, 135_000, 180_000, 240_000, 430_000)

    def __init__(self, years: int) -> None:
        self._years = years
        self.axes = (_ladder(10_000, 5_000_000, 1000), tuple(range(1, years + 1)))

    def values(self, rules: Rules) -> Values | None:
        given = rules.conversions
        return (given.fill_to, given.last_year or self._years) if isinstance(given, Conversions) else None

    def with_values(self, rules: Rules, values: Values | None) -> Rules:
        given = values and Conversions(fill_to=values[0], last_year=int(values[1]))
        return rules.model_copy(update={"conversions": given})

    def polish(self, rating: RuleRating, rules: Rules) -> Rules:
        """Moves that lead towards converting nothing end there, and not on a token amount."""
        return rating.best(self.with_values(rules, None), [super().polish(rating, rules)], WORTH_A_ROUND)

    def seeds(self) -> list[Values | None]:
        last_years = dict.fromkeys(max(round(self._years * share), 1) for share in (0.1, 0.25, 0.5, 1))
        return [None, *product(self._INCOMES, last_years)]


class Guardrails(RuleParameters):
    """The trigger, and the largest cut and raise. The floor and the ceiling stay the client's.

    They are judged by steady spending whatever the objective: final wealth would have them cut at once and
    never raise, and safe spending would start high and cut to the floor. Steady spending does not mind how
    often spending changes, so the axes stop at what a client will live with.
    """

    axes = (
        (0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3),
        (0.02, 0.03, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2),
        (0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2),
    )
    strides = ((2, 2, 2), (1, 1, 1))

    def __init__(self, is_the_objective: bool) -> None:
        # Points that spent by different rules could not be compared by their wealth.
        self.per_point = is_the_objective

    def values(self, rules: Rules) -> Values | None:
        given = rules.spending_rule
        return (given.trigger, given.max_cut, given.max_raise) if given else None

    def with_values(self, rules: Rules, values: Values | None) -> Rules:
        assert rules.spending_rule and values
        keys = dict(zip(("trigger", "max_cut", "max_raise"), values, strict=True)) | {"best": False}
        return rules.model_copy(update={"spending_rule": rules.spending_rule.model_copy(update=keys)})

    def seeds(self) -> list[Values | None]:
        return [(0.1, 0.1, 0.1), *product((0.2, 0.05), (0.05, 0.15), (0.03, 0.15))]

    def rating(
        self, context: SearchContext, rules: Rules, mixes: Floats, settings: Sequence[float]
    ) -> RuleRating:
        if context.objective is not SteadySpending:
            context, settings = replace(context, objective=SteadySpending), [STEADY_AVERSION]
        return super().rating(context, rules, mixes, settings)


class FundingThresholds(RuleParameters):
    """The funding ratios at which a glide starts and ends."""

    axes = (_ladder(0.1, 6, 0.01),) * 2
    strides, shapes_mix = ((8, 8), (4, 4), (2, 2), (1, 1)), True

    def values(self, rules: Rules) -> Values | None:
        glide = rules.glide
        return (glide.from_funding, glide.to_funding) if glide and rules.glides_by_funding else None

    def with_values(self, rules: Rules, values: Values | None) -> Rules:
        assert rules.glide and values
        glide = rules.glide.model_copy(update={"from_funding": values[0], "to_funding": values[1]})
        return rules.model_copy(update={"glide": glide})

    def allows(self, values: Values) -> bool:
        """A glide that is much shorter would trade the whole portfolio on an ordinary month's move."""
        return values[1] - values[0] >= 0.05 - 1e-9

    def seeds(self) -> list[Values | None]:
        spans = product((0.5, 0.7, 0.85, 1.0, 1.15, 1.4, 1.8, 2.5), (1.1, 1.3, 2))
        return [(0.7, 1.05), *((start, round(start * ratio, 2)) for start, ratio in spans)]


def searched_parameters(problem: Problem, tax_mode: TaxMode, rules: Rules) -> list[RuleParameters]:
    """Those that `rules` leave to the search. Without tax there is nothing to convert."""
    searched = {
        Guardrails(objective_of(problem.plan) is SteadySpending): rules.searches_spending_rule,
        ConversionSchedule(problem.years): rules.searches_conversions and tax_mode == "tax",
        FundingThresholds(): rules.searches_end and rules.glides_by_funding,
    }
    return [parameters for parameters, wanted in searched.items() if wanted]
