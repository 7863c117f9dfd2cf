"""Which strategies cannot be told from the best, and a search among them for the one that trades least."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Floats
from ..frontier import SearchSpace
from ..objectives import Scorer, TradeOff, objective_for, objective_of
from ..plan import Mix, Rules, Strategy
from ..problem import Problem
from ..results import Point
from ..search.grid import pair_moves
from ..wealth import max_spending_multiple, opening_trades
from .trade_limits import excess

_BANDWIDTH = 0.6
"""In standard normal scores: a quantile at 90% draws mostly on those from 75% to 97%."""
_SPENDING_PRECISION = 1e-3
_BATCHES, _BATCH_SIZE = (4, 16), 32
MOST_NOISE = 0.02
"""With very few scenarios nothing can be told from the best, which is no reason to accept anything."""
_SMALLEST_WEALTH = 0.05
"""Of the money paid in. A shortfall is never a share of less, as a score can lie near 0."""


class Criterion:
    """Values are in the objective's units, after tax. `setting` is a β, a risk aversion or a probability.

    Safe spending is one scenario's figure, and so jumps about with the mix and the seed. Here it is an
    average of the quantiles around it.
    """

    def __init__(self, problem: Problem, setting: float) -> None:
        self.problem, self.setting = problem, setting
        self._objective = objective_of(problem.plan)
        self._scorers: dict[str, Scorer] = {}
        self._batch_values: dict[str, Floats] = {}

    def values(self, rules: Rules, mixes: Floats) -> Floats:
        """(mixes, assets) in, (mixes,) out."""
        scorer = self._scorer(rules)
        if self._objective.maximises != "safe_spending":
            return scorer.scores(mixes, [self.setting])[:, 0]
        multiples = max_spending_multiple(scorer.model, mixes, _SPENDING_PRECISION)
        return smoothed_quantile(multiples, self.problem.probabilities, 1 - self.setting)

    def value(self, strategy: Strategy) -> float:
        return float(self.values(strategy.rules, self.problem.weights(strategy.mix)[None])[0])

    def size(self, strategy: Strategy) -> float:
        """What a shortfall from this strategy is a share of.

        A trade-off's two terms can cancel, so it is their sum. 1% of a risk is 2% of a variance.
        """
        scorer = self._scorer(strategy.rules)
        if not isinstance(scorer, TradeOff):
            least = 1e-9 if self._objective.maximises_spending else _SMALLEST_WEALTH
            return max(abs(self.value(strategy)), least)
        mean, safety = abs(scorer.pairs(self.problem.weights(strategy.mix)[None])[0])
        risk = safety * (2 if scorer.by_variance else 1)
        return max(float(self.setting * mean + (1 - self.setting) * risk), _SMALLEST_WEALTH)

    def shortfall(self, strategy: Strategy, best: Strategy) -> float:
        return (self.value(best) - self.value(strategy)) / self.size(best)

    def noise(self, strategy: Strategy, best: Strategy) -> float:
        """The standard error of the shortfall, from its spread over batches of the same scenarios."""
        if len(self._batches) < 2:
            return 0.0
        differences = self._by_batch(best) - self._by_batch(strategy)
        error = differences.std(ddof=1) / np.sqrt(len(differences)) / self.size(best)
        return min(float(error), MOST_NOISE)

    def point(self, strategy: Strategy) -> Point:
        """With the figures that a point of the frontier has at this setting."""
        mix = self.problem.weights(strategy.mix)
        return self._scorer(strategy.rules).points(mix[None], [self.setting])[0]

    def _scorer(self, rules: Rules) -> Scorer:
        if (key := rules.model_dump_json()) not in self._scorers:
            self._scorers[key] = objective_for(self.problem, "tax", rules)
        return self._scorers[key]

    def _by_batch(self, strategy: Strategy) -> Floats:
        if (key := strategy.model_dump_json()) not in self._batch_values:
            self._batch_values[key] = np.array([batch.value(strategy) for batch in self._batches])
        return self._batch_values[key]

    @cached_property
    def _batches(self) -> list["Criterion"]:
        """Runs of neighbours: a run of Sobol draws is evenly spread, and overlapping windows go together."""
        problem = self.problem
        possible = np.flatnonzero(problem.probabilities)
        count = min(int(np.clip(len(possible) // _BATCH_SIZE, *_BATCHES)), len(possible))
        return [
            Criterion(Problem(problem.given.subset(rows), problem.plan), self.setting)
            for rows in np.array_split(possible, count)
        ]


def smoothed_quantile(values: Floats, probabilities: Floats, level: float) -> Floats:
    """(rows, scenarios) of amounts in, (rows,) out: their geometric mean, by a bell curve around `level`.

    An arithmetic mean would lean to the richer scenarios, and so make risk look cheaper than it is.
    """
    order = np.argsort(values, axis=1, kind="stable")
    ranked, reached = np.take_along_axis(values, order, axis=1), np.cumsum(probabilities[order], axis=1)
    centre = ndtri(np.clip(level, 1e-9, 1 - 1e-9))
    below = ndtr((ndtri(np.clip(reached / reached[:, -1:], 0, 1)) - centre) / _BANDWIDTH)
    weights = np.diff(below, prepend=0)
    # A few scenarios that can spend nothing must not outweigh the rest.
    least = np.maximum((ranked * weights).sum(axis=1, keepdims=True) / 2, 1e-300)
    return np.exp((np.log(np.maximum(ranked, least)) * weights).sum(axis=1))


_STEPS = (0.08, 0.04, 0.02, 0.01)
_PROBE = 0.02
_TRIED = 3
"""Of the moves that look best by the objective's slopes, how many are simulated."""
_MOST_MOVES = 40
_MOST_ROUNDINGS = 12
_RETREATS = (0, 0.25, 0.5)
_BLENDS = np.linspace(0, 1, 5)[:, None]
_PER_SHARE_TRADED, _PER_SQUARED_SHARE = 0.01, 0.12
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
    """Remembers every candidate that it has scored. The sets of `rules` differ in their asset location.

    A candidate may be more volatile than the `optimum` by `extra_risk` at most.
    """

    def __init__(self, criterion: Criterion, rules: Sequence[Rules], optimum: Mix, extra_risk: float) -> None:
        self.criterion, self.rules, self._problem = criterion, list(rules), criterion.problem
        self._space = SearchSpace(self._problem, rules[0])
        own = self._space.volatilities(self._problem.weights(optimum)[None])[0]
        self._most_volatility = own + extra_risk + 1e-9
        self._moves = pair_moves(len(self._problem.assets)).astype(np.float64)
        step = self._problem.plan.step
        self._steps = list(dict.fromkeys(max(round(each / step), 1) * step for each in _STEPS))
        self._scored: dict[tuple[int, bytes], Candidate] = {}

    def strategy(self, candidate: Candidate) -> Strategy:
        mix = dict(zip(self._problem.assets, candidate.mix.tolist(), strict=True))
        return self.rules[candidate.rules].with_mix(mix)

    def nearest(self, mix: Mix) -> Mix:
        """In the plan's steps and within its bounds, or as it is if there is none such."""
        found = self._space.nearest(self._problem.weights(mix)[None])
        return dict(zip(self._problem.assets, found[0].tolist(), strict=True)) if len(found) else mix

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
        """Those scored that are near the best and keep the limits as well as it does, cheapest first."""
        near = [each for each in self._scored.values() if _is_near(each, best, allowed)]
        kept = self._space.allows(np.array([each.mix for each in near]))
        return sorted(
            (each for each, keeps in zip(near, kept, strict=True) if keeps), key=lambda each: each.cost
        )

    def rounded(
        self, candidate: Candidate, step: float, best: Candidate, allowed: float
    ) -> Iterator[Candidate]:
        """Near-best mixes in whole `step`s: around the candidate's, and then on the way back to the best."""
        around = (candidate.mix + back * (best.mix - candidate.mix) for back in _RETREATS)
        mixes = np.vstack([_roundings(mix, step) for mix in around])
        for mix in mixes[self._space.allows(mixes)]:
            if _is_near(found := self._score(candidate.rules, mix[None])[0], best, allowed):
                yield found

    def reach(self, start: Candidate, asset: int, sign: int, floor: float) -> float:
        """How far an asset's share can rise (`sign` 1) or fall (−1) while the value stays above `floor`."""
        here, moves = start, self._moves[self._moves[:, asset] == sign]
        slopes = self._slopes(start)
        for step in self._steps:
            while len(mixes := self._neighbours(here.mix, moves * step)):
                mixes = mixes[self._figures(here.rules, mixes)[1] <= start.excess]
                found = self._score(here.rules, mixes[np.argsort(-mixes @ slopes, kind="stable")[:_TRIED]])
                for each in found:
                    # What a move really cost says more of its other asset than the first slope did.
                    other = ((each.mix - here.mix) * sign).argmin()
                    slopes[other] = slopes[asset] - sign * (each.value - here.value) / step
                if not (kept := [each for each in found if each.value >= floor]):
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
            figures = np.column_stack(
                [self.criterion.values(self.rules[rules], batch), *self._figures(rules, batch)]
            )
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
    raised = islice(combinations(split, round(units - whole.sum())), 100 * _MOST_ROUNDINGS)
    mixes = np.array([whole + np.isin(np.arange(len(mix)), each) for each in raised]) / units
    closest = np.argsort(((mixes - mix) ** 2).sum(axis=1).round(12), kind="stable")
    return mixes[closest[:_MOST_ROUNDINGS]]
