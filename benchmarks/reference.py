"""Slow answers to check the search against. They share the scoring with it and nothing else."""

from functools import partial
from itertools import permutations

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from fixedmix.objectives import objective_for
from fixedmix.problem import Problem

MOST_ENUMERATED = 400_000


def shortfalls(scenarios, results, side):
    """For each of `results`, how far each point is below the best known, as a share of the size of the
    objective's terms; and whether every mix was tried. The first result's points guide the search.

    Without betas in the plan, an inner point's competitors are the mixes that are no riskier and no poorer.
    """
    plan, first = results[0].plan, results[0].side(side)
    settings = [point.setting for point in first] if first[0].beta is None else None
    reference = Reference(Problem(scenarios, plan), side, settings)
    shares = [np.array([_shares(point, plan) for point in result.side(side)]) for result in results]
    mixes = [np.rint(each * reference.units).astype(int) for each in shares]
    if any(
        len(reference.allowed(ends)) < len(ends) for ends in (m.reshape(-1, reference.width) for m in mixes)
    ):
        raise ValueError("A mix breaks the bounds or limits.")
    figures = [reference.score(each) for each in mixes]
    aims = [_aims(result.side(side), own, plan) for result, own in zip(results, figures, strict=True)]
    if not (enumerated := reference.enumerate()):
        reference.search([partial(_value, *aim) for aim in aims[0]], mixes[0])
    known = reference.figures
    gaps = [
        [_gap(*aim, row, known) for aim, row in zip(*each, strict=True)]
        for each in zip(aims, figures, strict=True)
    ]
    return [np.array(each) for each in gaps], enumerated


def _shares(point, plan):
    return [*point.mix.values(), *(point.end_mix.values() if plan.rules.searches_end else ())]


def _aims(points, figures, plan):
    """Each point's weights on the figures, and the least figures that a competitor must have."""
    if points[0].beta is None:
        return [(weights, -np.inf) for weights in np.eye(len(points))]
    capped = [not plan.objective.betas and 0 < point.beta < 1 for point in points]
    rows = zip(points, figures, capped, strict=True)
    return [(np.array([point.beta, 1 - point.beta]), own if cap else -np.inf) for point, own, cap in rows]


def _value(weights, least, figures):
    return (figures * weights - 1e6 * np.maximum(least - figures, 0)).sum(axis=1)


def _gap(weights, least, own, known):
    competitors = known[(known >= least).all(axis=1)]
    best = competitors[(competitors @ weights).argmax()]
    return (best - own) @ weights / max(np.abs(best) @ weights, 1e-12)


class Reference:
    """Every mix tried, in grid steps, and its figures: mean and safety, or a score for each setting.

    Where a glide's end is searched too, the pairs of mixes can only be enumerated.
    """

    def __init__(self, problem, side, settings=None):
        plan, objective = problem.plan, objective_for(problem, side)
        self._ends = 2 if plan.rules.searches_end else 1
        self.units, self.width = round(1 / plan.step), len(problem.assets)
        self._figures_of = (lambda mixes: objective.scores(mixes, settings)) if settings else objective.pairs
        self.lower = np.ceil(problem.column("min") * self.units - 1e-7).astype(int)
        self.upper = np.floor(problem.column("max") * self.units + 1e-7).astype(int)
        rows = [[limit.weights.get(asset, 0) for asset in problem.assets] for limit in plan.limits]
        self.rows = np.array([[1] * self.width, *rows], dtype=float)
        self.low = np.array([1] + [-np.inf if x.min is None else x.min for x in plan.limits]) * self.units
        self.high = np.array([1] + [np.inf if x.max is None else x.max for x in plan.limits]) * self.units
        self.random = np.random.default_rng(0)
        self._salt, self._seen = self.random.integers(0, 2**62, self.width), set()
        self._mixes, self._figures = [], []

    @property
    def mixes(self):
        return np.concatenate(self._mixes)

    @property
    def figures(self):
        return np.concatenate(self._figures)

    def allowed(self, mixes):
        mixes = mixes[((mixes >= self.lower) & (mixes <= self.upper)).all(axis=1)]
        levels = np.einsum("mi,li->ml", mixes, self.rows)
        return mixes[((levels >= self.low - 1e-8) & (levels <= self.high + 1e-8)).all(axis=1)]

    def enumerate(self):
        """Score every allowed mix, unless there are too many. Say whether it was done."""
        mixes = np.zeros((1, 0), int)
        for asset in range(self.width - 1):
            room = np.minimum(self.units - mixes.sum(axis=1), self.upper[asset]) + 1
            if room.sum() > 12 * MOST_ENUMERATED:
                return False
            shares = np.arange(room.sum()) - np.repeat(room.cumsum() - room, room)
            mixes = np.column_stack([np.repeat(mixes, room, axis=0), shares])
        mixes = self.allowed(np.column_stack([mixes, self.units - mixes.sum(axis=1)]))
        if len(mixes) ** self._ends > MOST_ENUMERATED:
            return False
        if self._ends == 2:
            mixes = np.hstack([np.repeat(mixes, len(mixes), axis=0), np.tile(mixes, (len(mixes), 1))])
        self.score(mixes)
        return True

    def search(self, values, answers, starts=3):
        """For each of the `values` (figures in, a value per mix out), climb from the corners, from random
        mixes and from the `answers` under test; then breed the best mixes until they stop improving."""
        corners = self._corners()
        self.score(np.vstack([corners, answers]))
        moves = self._moves()
        for number, value in enumerate(values):
            for start in self.random.permutation(corners)[:starts]:
                self._climb(start, value, moves)
            self._climb(answers[number], value, moves)
        for value in [*values, *reversed(values)]:
            mixes, figures = self.mixes, self.figures
            elite = np.argpartition(-value(figures), min(60, len(mixes) - 1))[:60]
            self._climb(mixes[value(figures).argmax()], value, moves)
            self._breed(mixes[elite], value(figures[elite]), value, moves)

    def score(self, mixes):
        """The figures of allowed mixes, which are kept."""
        figures = self._figures_of(mixes / self.units)
        self._mixes.append(mixes)
        self._figures.append(figures)
        return figures

    def _corners(self):
        """Mixes as far as the limits allow towards each asset, and in as many random directions."""
        rules = {
            "constraints": LinearConstraint(1e3 * self.rows, 1e3 * self.low, 1e3 * self.high),
            "bounds": Bounds(self.lower, self.upper),
            "options": {"mip_rel_gap": 0.05, "node_limit": 200},
        }
        aims = np.vstack([-np.eye(self.width), self.random.normal(size=(self.width, self.width))])
        found = [milp(aim, integrality=1, **rules).x for aim in aims]
        found = [mix for mix in found if mix is not None]
        return self.allowed(np.rint(found).astype(int).reshape(-1, self.width))

    def _moves(self):
        unit = np.eye(self.width, dtype=int)
        return np.array([unit[up] - unit[down] for up, down in permutations(range(self.width), 2)])

    def _compound(self, mix, moves, count):
        """Sums of two or three short moves among the assets held, which can slide along a limit."""
        usable = moves[(mix + moves >= 0).all(axis=1)]
        held = usable[((usable > 0) <= (mix > 0)).all(axis=1)]
        pools = (usable, held, held) if len(held) else (usable, usable)
        sizes = self.random.choice([0, 1, 1, 1, 2, 3, 4], (len(pools), count, 1))
        return sum(size * self.random.choice(pool, count) for size, pool in zip(sizes, pools, strict=True))

    def _climb(self, mix, value, moves):
        best = value(self.score(mix[None]))[0]
        for size in (self.units // 5, self.units // 10, self.units // 20, 2, 1):
            while True:
                sliding = self._compound(mix, moves, 40 * (len(self.rows) - 1)) * -(-size // 3)
                options = self.allowed(mix + np.vstack([size * moves, sliding]))
                scores = value(self.score(options))
                if not len(options) or scores.max() <= best:
                    break
                mix, best = options[scores.argmax()], scores.max()

    def _breed(self, elite, scores, value, moves):
        """Add differences between good mixes, and compound moves, to good mixes."""
        idle = 0
        while idle < 4:
            a, b, c = self.random.choice(elite, (3, 400))
            top = elite[scores.argmax()]
            children = self.allowed(np.vstack([a + b - c, top + self._compound(top, moves, 600)]))
            keys = (children @ self._salt).tolist()
            children = children[[key not in self._seen and not self._seen.add(key) for key in keys]]
            fresh = value(self.score(children))
            idle = 0 if fresh.max(initial=-np.inf) > scores.max() else idle + 1
            elite, scores = np.vstack([elite, children]), np.append(scores, fresh)
            kept = np.argsort(-scores)[:60]
            elite, scores = elite[kept], scores[kept]
