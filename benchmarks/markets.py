"""Seeded random markets and plans, made to be awkward for a search."""

import numpy as np

from fixedmix.plan import Plan
from fixedmix.scenarios import Scenarios

BETAS = tuple(b / 100 for b in (0, 5, 10, 20, 30, 40, 50, 60, 70, 75, 80, 85, 88, 90, 92, *range(94, 101)))


def market(seed, count, years, width, crashes=False):
    """Cash, then assets of 4% to 30% volatility that load on three common factors."""
    random = np.random.default_rng([seed, 0])
    volatility = np.append(0.015, np.sort(random.uniform(0.04, 0.3, width - 1)))
    growth = 0.03 + volatility * random.uniform(0.1, 0.45, width) - volatility**2 / 2
    loadings = random.normal([0.8, 0, 0], 0.6, (width, 3))
    shocks = random.normal(size=(count, years, 3)) @ loadings.T
    own = random.uniform(0.1, 1, width)
    shocks += own * random.normal(size=shocks.shape)
    shocks /= np.sqrt((loadings**2).sum(axis=1) + own**2)
    if crashes:
        crashed = random.random((count, years, 1)) < 0.05
        shocks += (0.05 - crashed) * random.uniform(-1, 4, width)
    return Scenarios(np.expm1(growth + volatility * shocks), [f"A{number}" for number in range(width)])


def changed(plan, **keys):
    return Plan(**plan.to_dict() | keys)


def awkward_problem(seed, widths=(3, 20), units=None, **objective):
    """A market and a plan that some mix on the grid can keep."""
    random = np.random.default_rng([seed, 1])
    width = round(np.exp(random.uniform(*np.log(widths))))
    count, years = int(random.choice([30, 60, 100, 200])), int(random.choice([5, 10, 20, 30]))
    scenarios = market(seed, count, years, width, crashes=random.random() < 0.5)
    if random.random() < 0.2:
        probabilities = random.dirichlet(np.full(count, 2))
        scenarios = Scenarios(scenarios.returns, scenarios.assets, probabilities=probabilities)
    drawn = int(random.choice([20, 100, 100, 100, 100, 200]))
    units = units or drawn
    shares = random.multinomial(units, random.dirichlet(np.full(width, 2))) / units
    witness = dict(zip(scenarios.assets, shares.tolist(), strict=True))
    if seed % 10 == 7:
        _ruin(scenarios, np.random.default_rng([seed, 2]))
    plan = Plan(
        step=1 / units,
        assets=_asset_terms(random, witness),
        limits=[_limit(random, witness) for _ in range(random.choice([0, 0, 1, 2, 3, 4]))],
        tax={
            "rule": str(random.choice(["paper", "paper", "cost_basis"])),
            "rate": random.uniform(0.15, 0.45),
        },
        objective=objective,
        goals=[{"amount": 1.04**years}, {"amount": 1, "year": years // 2}, {"kind": "never_run_out"}],
        **_client(random, scenarios),
    )
    return scenarios, plan


def _ruin(scenarios, random):
    """Now and then an asset other than cash loses everything."""
    risky = scenarios.returns[:, :, 1:]
    risky[random.random(risky.shape) < 0.003] = -1


def _asset_terms(random, witness):
    bounded, terms = random.random() < 0.4, {}
    for asset, share in witness.items():
        cost = float(random.choice([0, 0.0025, 0.005, 0.01, 0.01, 0.06]))
        terms[asset] = {"buy_cost": cost, "sell_cost": cost * random.choice([1, 1, 2])}
        terms[asset]["income_yield"] = "all" if asset == "A0" else random.uniform(0, 0.05)
        if bounded and random.random() < 0.5:
            terms[asset]["max"] = max(share, round(random.uniform(0.1, 0.7), 2))
        if bounded and random.random() < 0.2:
            terms[asset]["min"] = min(share, round(random.uniform(0, 0.1), 2))
    return terms


def _limit(random, witness):
    """A group, a ratio of two assets or a weighted rule, as a cap, a floor or now and then an equality."""
    assets, kind = random.permutation(list(witness)).tolist(), random.choice(["group", "ratio", "yield"])
    if kind == "group":
        weights = dict.fromkeys(assets[: random.integers(2, max(3, len(assets) * 2 // 3))], 1.0)
    elif kind == "ratio":
        weights = {assets[0]: 1.0, assets[1]: -float(random.choice([0.25, 0.5, 1, 1.5, 3]))}
    else:
        weights = {asset: round(random.uniform(0.001, 0.06), 3) for asset in assets}
    level = sum(weight * witness[asset] for asset, weight in weights.items())
    sides = [["max"], ["min"], ["min", "max"]][random.choice(3, p=[0.45, 0.4, 0.15])]
    return {"weights": weights} | dict.fromkeys(sides, level)


def _client(random, scenarios):
    client = {}
    if random.random() < 0.3:
        client["cash_flows"] = [{"amount": random.choice([-1.1, -0.8, 1]) / scenarios.years, "growth": 0.02}]
    if random.random() < 0.3:
        held = random.choice(scenarios.assets, 2, replace=False).tolist()
        client["holdings"] = {held[0]: {"value": 0.7, "basis": 0.25}, held[1]: {"value": 0.3}}
    return client
