"""Seeded random clients, of kinds that are hard to search, on grids small enough to try every mix."""

from math import comb

import numpy as np

from benchmarks.markets import awkward_problem, changed
from fixedmix.scenarios import Scenarios

_MOST_MIXES = 25_000
_UNITS = (100, 50, 40, 25, 20, 16, 10, 8, 5)


def holder(seed, **objective):
    """Positions with large gains and large losses, over a horizon so short that the opening trade counts.

    Selling at a loss shelters the sale of a gain, so the tax due now has a peak for each choice of sales.
    """
    scenarios, plan, random = _enumerable(seed, objective, widths=(4, 7))
    years = int(random.choice([2, 3, 5, 10]))
    scenarios = _resized(scenarios, int(random.choice([16, 30, 60])), years)
    return scenarios, changed(
        plan,
        tax={"rate": random.uniform(0.2, 0.55), "sell_at_end": bool(random.random() < 0.5)},
        holdings=positions(random, scenarios.assets, 1.0),
        cash_flows=[],
        goals=[{"amount": 1.02**years}, {"amount": 0.9, "year": years // 2}],
    )


def retiree(seed, **objective):
    """Spends so much, in today's money, that the money often runs out."""
    return _retired(*_enumerable(seed, objective, widths=(4, 7)))


def banded(seed, **objective):
    """Trades only outside a band: to its edge or, with a jump in every scenario, to the target."""
    scenarios, plan, random = _enumerable(seed, objective, widths=(4, 6))
    scenarios, plan = _retired(scenarios, plan, random)
    band, trade_to = float(random.choice([0.02, 0.05, 0.1])), str(random.choice(["edge", "edge", "target"]))
    return scenarios, changed(plan, band=band, trade_to=trade_to)


def gliding(seed, **objective):
    """Both ends of a glide are searched."""
    scenarios, plan = _retired(*_enumerable(seed, objective, widths=(3, 4), ends=2))
    return scenarios, changed(plan, glide={"to": "best"})


def household(seed, widths=(4, 6), units=None, **objective):
    """Three accounts, with minimums, a random location and often a band."""
    scenarios, plan, random = _enumerable(seed, objective, widths, units=units)
    scenarios, plan = _retired(scenarios, plan, random)
    assets, (taxable, deferred, tax_free) = scenarios.assets, random.dirichlet([3, 3, 1])
    order, split = random.permutation(assets).tolist(), random.integers(1, len(assets) + 1)
    return scenarios, changed(
        plan,
        holdings=positions(random, assets, taxable),
        accounts={
            "deferred": {"age": 72, "minimums_from": 73, "holdings": {assets[-1]: {"value": deferred}}},
            "tax_free": {"holdings": {assets[1]: {"value": tax_free}}},
        },
        location={"taxable": order[:split], "sheltered": order[split:]},
        band=float(random.choice([0, 0.02, 0.05])),
    )


def _enumerable(seed, objective, widths, ends=1, units=None):
    """An awkward problem on the finest grid that is small enough, and a generator for the rest."""
    random = np.random.default_rng([seed, 3])
    width = int(random.integers(widths[0], widths[1] + 1))
    units = units or next(n for n in _UNITS if comb(n + width - 1, width - 1) ** ends <= _MOST_MIXES)
    # The objective goes in last, as `spending` needs its withdrawals.
    scenarios, plan = awkward_problem(seed, widths=(width, width), units=units)
    flows = [{"amount": -0.01}]
    return scenarios, changed(plan, objective=objective, cash_flows=flows), random


def _retired(scenarios, plan, random):
    years = int(random.choice([5, 10, 20]))
    scenarios = _resized(scenarios, int(random.choice([30, 60, 100])), years)
    years = scenarios.years
    return scenarios, changed(
        plan,
        tax={"rate": plan.tax.rate},
        holdings=positions(random, scenarios.assets, 1.0),
        cash_flows=[{"amount": -random.uniform(0.6, 1) / years, "growth": 0.025}],
        goals=[{"kind": "never_run_out", "weight": 2}, {"amount": 0.5}],
    )


def _resized(scenarios, count, years):
    chances = scenarios.probabilities[:count]
    return Scenarios(
        scenarios.returns[:count, :years], scenarios.assets, probabilities=chances / chances.sum()
    )


def positions(random, assets, total):
    values = total * random.dirichlet(np.full(len(assets), 0.7))
    bases = values * random.choice([0, 0.3, 0.7, 1, 1.3, 1.8], len(assets))
    return {
        asset: {"value": value, "basis": basis}
        for asset, value, basis in zip(assets, values, bases, strict=True)
    }
