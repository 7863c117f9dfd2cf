"""Local search among the strategies that are nearly as good as the best, for the one that trades least."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..frontier import SearchSpace
from ..plan import Rules, Strategy
from ..search.grid import pair_moves
from ..wealth import opening_trades
from .criterion import Criterion
from .trade_limits import excess

_STEPS = (0.08, 0.04, 0.02, 0.01)
_PROBE = 0.02
_TRIED = 3
"""Of the moves that look best by the objective's slopes, how many are simulated."""
_MOST_MOVES = 40
_MOST_ROUNDINGS = 40
_BLENDS = np.linspace(0, 1, 5)[:, None]
_PER_SHARE_TRADED, _PER_SQUARED_SHARE = 0.01, 0.05
"""What trading counts for beside tax. The square settles which of several like assets to buy."""
_FORBIDDING = 1e6

Merit = Callable[[Floats, Floats], Floats]
"""From candidates' values and costs, a score for each. Higher is better."""


class Candidate(NamedTuple):
    rules: int
    """Which of the search's sets of rules."""
    mix: Floats
    value: float
    cost: float
    """Today's tax and trading, as a share of the portfolio."""
    excess: float
    """By how much it passes the limits on today's trades, and the ceiling on risk."""


class NearBest:
    """Remembers every candidate that it has scored. The sets of `rules` differ in their asset location."""

    def __init__(self, criterion: Criterion, rules: Sequence[Rules], most_volatility: float) -> None:
        self.criterion, self.rules, self._most_volatility = criterion, list(rules), most_volatility
        self._problem = criterion.problem
        self._space = SearchSpace(self._problem, rules[0])
        self._moves = pair_moves(len(self._problem.assets))
        step = self._problem.plan.step
        self._steps = list(dict.fromkeys(max(round(each / step), 1) * step for each in _STEPS))
        self._scored: dict[tuple[int, bytes], Candidate] = {}

    def strategy(self, candidate: Candidate) -> Strategy:
        mix = dict(zip(self._problem.assets, candidate.mix.tolist(), strict=True))
        return self.rules[candidate.rules].with_mix(mix)

    def best(self, start: Floats) -> Candidate:
        """The highest value that is within the limits, or passes them least."""
        starts = self._score(0, start[None])
        if starts[0].excess:
            starts += self._toward_today(start)
        return self._climb(starts, lambda values, costs: values, self._steps[-3:-1] or self._steps)

    def cheapest(self, best: Candidate, allowed: float) -> Candidate:
        """The least cost for a value within `allowed` of the best's.

        Moves stall against a hard limit on the value, so a steep penalty comes first.
        """
        starts = [best, *self._toward_today(best.mix)]
        saving = max(best.cost - min(each.cost for each in starts), 1e-6)

        def penalised(values: Floats, costs: Floats) -> Floats:
            return -costs / saving - (np.maximum(best.value - values, 0) / max(allowed, 1e-12)) ** 4 / 4

        def limited(values: Floats, costs: Floats) -> Floats:
            return -costs - 1e3 * np.maximum(best.value - allowed - values, 0) / max(abs(best.value), 1e-9)

        self._climb(starts, penalised, self._steps[:-1] or self._steps)
        self._climb(self.within(best, allowed), limited, self._steps[-2:])
        return self.within(best, allowed)[0]

    def within(self, best: Candidate, allowed: float) -> list[Candidate]:
        """Those scored so far that are near the best and keep the limits as well as it does, cheapest first."""
        near = [each for each in self._scored.values() if _is_near(each, best, allowed)]
        kept = self._space.allows(np.array([each.mix for each in near]))
        return sorted((each for each, keeps in zip(near, kept, strict=True) if keeps), key=lambda each: each.cost)

    def rounded(self, candidate: Candidate, step: float, best: Candidate, allowed: float) -> Iterator[Candidate]:
        """The mixes in whole `step`s around a candidate's that are near the best too, closest first."""
        mixes = _roundings(candidate.mix, step)
        for mix in mixes[self._space.allows(mixes)]:
            if _is_near(found := self._score(candidate.rules, mix[None])[0], best, allowed):
                yield found

    def reach(self, start: Candidate, asset: int, sign: int, floor: float) -> float:
        """How far an asset's share can rise (`sign` 1) or fall (−1) while the value stays above `floor`."""
        here, moves = start, self._moves[self._moves[:, asset] == sign]
        for step in self._steps:
            while len(mixes := self._neighbours(here.mix, moves * step)):
                mixes = mixes[self._figures(here.rules, mixes)[1] <= start.excess]
                kept = [each for each in self._score(here.rules, mixes) if each.value >= floor]
                if not kept:
                    break
                here = max(kept, key=lambda each: each.value)
        return float(here.mix[asset])

    def _toward_today(self, mix: Floats) -> list[Candidate]:
        today = self._space.today
        mixes = self._space.nearest(mix + _BLENDS * (today - mix)) if today.any() else mix[None]
        return [each for rules in range(len(self.rules)) for each in self._score(rules, mixes)]

    def _climb(self, starts: Sequence[Candidate], merit: Merit, steps: Sequence[float]) -> Candidate:
        def rated(each: Candidate) -> float:
            return float(merit(np.array(each.value), np.array(each.cost))) - _FORBIDDING * each.excess

        here = max(starts, key=rated)
        for step in steps:
            relocated = (self._score(rules, here.mix[None])[0] for rules in range(len(self.rules)))
            here = max([here, *relocated], key=rated)
            slopes, probed = self._slopes(here), here
            for _ in range(_MOST_MOVES):
                found = max([here, *self._promising(here, step, slopes, merit)], key=rated)
                if found is here and probed is here:
                    break
                if found is here:
                    slopes, probed = self._slopes(here), here
                here = found
        return here

    def _promising(self, here: Candidate, step: float, slopes: Floats, merit: Merit) -> list[Candidate]:
        """Today's trade is cheap to price for every move. The value is not, so it is forecast first."""
        if not len(mixes := self._neighbours(here.mix, self._moves * step)):
            return []
        costs, excesses = self._figures(here.rules, mixes)
        forecasts = merit(here.value + (mixes - here.mix) @ slopes, costs) - _FORBIDDING * excesses
        return self._score(here.rules, mixes[np.argsort(-forecasts, kind="stable")[:_TRIED]])

    def _neighbours(self, mix: Floats, moves: Floats) -> Floats:
        mixes = _tidied(mix + moves)
        return mixes[(mixes >= 0).all(axis=1) & self._space.allows(mixes)]

    def _slopes(self, here: Candidate) -> Floats:
        """The gain in value for each unit moved from the largest holding into each asset."""
        alone = np.eye(len(here.mix))
        probes = _tidied(here.mix + _PROBE * (alone - alone[here.mix.argmax()]))
        return (np.array([each.value for each in self._score(here.rules, probes)]) - here.value) / _PROBE

    def _score(self, rules: int, mixes: Floats) -> list[Candidate]:
        mixes = _tidied(mixes)
        fresh = {key: mix for mix in mixes if (key := (rules, mix.tobytes())) not in self._scored}
        if fresh:
            batch = np.array(list(fresh.values()))
            figures = np.column_stack([self.criterion.values(self.rules[rules], batch), *self._figures(rules, batch)])
            for key, mix, row in zip(fresh, batch, figures.tolist(), strict=True):
                self._scored[key] = Candidate(rules, mix, *row)
        return [self._scored[rules, mix.tobytes()] for mix in mixes]

    def _figures(self, rules: int, mixes: Floats) -> tuple[Floats, Floats]:
        """Each mix's cost and excess."""
        problem = self._problem
        too_risky = np.maximum(self._space.volatilities(mixes) - self._most_volatility, 0)
        if not self._space.today.any():
            return np.zeros(len(mixes)), too_risky
        trades, wealth = opening_trades(problem, self.rules[rules], mixes), problem.plan.opening_wealth
        before, after = (each.sum(axis=1) for each in (trades.before, trades.after))
        moved = after / np.maximum(after.sum(axis=1, keepdims=True), 1e-12 * wealth) - before / wealth
        paid = np.maximum(trades.tax + trades.later_irmaa, 0) + trades.costs
        traded = abs(moved).sum(axis=1) / 2 + trades.sales.sum(axis=1) / wealth
        costs = paid / wealth + _PER_SHARE_TRADED * traded + _PER_SQUARED_SHARE * (moved**2).sum(axis=1)
        # The planner's limits on trades come before the level of risk.
        return costs, excess(problem, trades) + too_risky / 10


def _is_near(candidate: Candidate, best: Candidate, allowed: float) -> bool:
    return candidate.value >= best.value - allowed and candidate.excess <= best.excess + 1e-9


def _tidied(mixes: Floats) -> Floats:
    """So that a mix reached by two routes is the same mix, and 0.35 reads as 0.35."""
    return mixes.round(12) + 0.0


def _roundings(mix: Floats, step: float) -> Floats:
    """Ways to round each share up or down to a whole step that still add up to 1, closest first."""
    units = round(1 / step)
    whole = np.floor(mix * units + 1e-9)
    remainders = mix * units - whole
    split = [asset for asset in np.argsort(-remainders, kind="stable") if remainders[asset] > 1e-9]
    raised = islice(combinations(split, round(units - whole.sum())), 50 * _MOST_ROUNDINGS)
    mixes = np.array([whole + np.isin(np.arange(len(mix)), each) for each in raised]) / units
    closest = np.argsort(((mixes - mix) ** 2).sum(axis=1).round(12), kind="stable")
    return mixes[closest[:_MOST_ROUNDINGS]]
