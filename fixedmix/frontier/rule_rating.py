"""Which rules serve some mixes best."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..arrays import Floats
from ..plan import Rules
from ..search.targets import Targets
from .context import SearchContext, finite

WORTH_A_MOVE = 2e-5
"""The least gain for which a rule is changed, so that nothing is sold or converted for rounding's sake."""
WORTH_A_ROUND = 1e-4
"""The least for which a rule's parameters get another round of quick searches, or a search of their own."""
WORTH_A_SOLVE = 3e-4
"""The least for which finished mixes are searched again."""


class RuleRating:
    """Rates rules, the tax due now included, against the `rules` that it is made with.

    Each setting takes the best of the `mixes` (M, width) under the rules. A rating is the settings' mean
    gain, each as a share of the size of its objective.

    Where the rules decide how much tax is paid, a setting that would rather be poorer has no say. Under
    `never_poorer`, rules that score only by paying more tax in the good scenarios are rated −∞.
    """

    def __init__(
        self,
        context: SearchContext,
        rules: Rules,
        mixes: Floats,
        settings: Sequence[float],
        decides_tax: bool = True,
        never_poorer: bool = False,
    ) -> None:
        self.rules, self.mixes = rules, np.unique(mixes, axis=0)
        self._context, self._settings = context, settings
        scorer = context.searching(context.scorer(rules))
        figures_of, targets = context.targets(scorer, settings)
        figures, self._targets = figures_of(self.mixes), Targets.of(targets)
        if decides_tax:
            self._targets = scorer.wanting_wealth(self._targets, self._best(figures))
        terms = self._best(figures) * self._targets.weights
        self._base, sizes = terms.sum(axis=1), np.abs(terms).sum(axis=1)
        # An objective that happens to be near 0 must not outvote the others.
        self._sizes = np.maximum(sizes, max(np.median(sizes) / 4, 1e-12))
        self._first_figures = figures if never_poorer else None
        self._work = scorer.model.work * len(self.mixes)
        self._ratings = {rules.model_dump_json(): 0.0}

    def __call__(self, rules: Rules) -> float:
        return self.of_each([rules])[0]

    def of_each(self, candidates: Sequence[Rules]) -> list[float]:
        keys = [rules.model_dump_json() for rules in candidates]
        fresh = {key: rules for key, rules in zip(keys, candidates, strict=True) if key not in self._ratings}
        self._context.tally.scored += len(fresh) * len(self.mixes)
        ratings = self._context.pool.each(self._rate, list(fresh.values()), self._work)
        self._ratings |= zip(fresh, ratings, strict=True)
        return [self._ratings[key] for key in keys]

    def best(self, held: Rules, candidates: Iterable[Rules], worth: float = WORTH_A_MOVE) -> Rules:
        """The first of the best candidates, if it gains more than `worth` over those `held`."""
        everyone = [held, *candidates]
        ratings = self.of_each(everyone)
        number = int(np.argmax(ratings))
        return everyone[number] if ratings[number] > ratings[0] + worth else held

    def never_poorer_than(self, rules: Rules) -> "RuleRating":
        return RuleRating(self._context, rules, self.mixes, self._settings, never_poorer=True)

    def with_mixes(self, rules: Rules, mixes: Floats) -> float:
        """The rating of rules that have mixes of their own."""
        self._context.tally.scored += len(mixes)
        return self._rate(rules, mixes)

    def _rate(self, rules: Rules, mixes: Floats | None = None) -> float:
        scorer = self._context.searching(self._context.scorer(rules))
        figures = finite(scorer.targets(self._settings)[0](self.mixes if mixes is None else mixes))
        if self._first_figures is not None and scorer.is_poorer(figures, self._first_figures):
            return -np.inf
        values = self._targets.values(figures)
        return float(((values.max(axis=1) - self._base) / self._sizes).mean())

    def _best(self, figures: Floats) -> Floats:
        return figures[self._targets.values(figures).argmax(axis=1)]
