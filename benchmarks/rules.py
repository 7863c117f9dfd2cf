"""The searched location and rules, against SciPy's differential evolution over the mix and the rules at once.

python -m benchmarks.rules [first seed] [households for each row] [evaluations for each]

The two share only the scoring. The seeds below 2,000 were used to tune the search.
"""

import sys

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.clients import positions
from benchmarks.markets import market
from benchmarks.tables import heading, row
from fixedmix.frontier import solve
from fixedmix.frontier.rule_parameters import Guardrails
from fixedmix.objectives import objective_for
from fixedmix.plan import Plan
from fixedmix.problem import Problem

_POPULATION = 60
UTILITY = {"kind": "utility", "risk_aversions": [3], "floor": 50_000}
STEADY = {"kind": "steady_spending", "risk_aversions": [4]}
SPENDING = {"kind": "spending", "chances": [0.85]}


def household(seed, widths=(4, 5), **keys):
    """A retired couple or widow under US tax, with a million to three in three accounts."""
    random = np.random.default_rng([seed, 4])
    scenarios = market(
        seed, 96, int(random.choice([12, 18, 24])), int(random.integers(widths[0], widths[1] + 1))
    )
    assets, total, age = scenarios.assets, random.uniform(1e6, 3e6), int(random.integers(58, 72))
    taxable, deferred, roth = total * random.dirichlet([3, 4, 1])
    yields = zip(assets[1:], random.uniform(0, 0.05, len(assets) - 1), strict=True)
    benefit = {"amount": random.uniform(25_000, 60_000), "first_year": max(70 - age, 1)}
    usual = {
        "step": 0.02,
        "assets": {assets[0]: {"income_yield": "all"}}
        | {
            name: {"income_yield": y, "income_kind": "interest" if y > 0.03 else "qualified"}
            for name, y in yields
        },
        "tax": {"rule": "us", "rate": 0.15, "state_rate": random.choice([0, 0.05]), "sell_at_end": False},
        "client": {"age": age, "partner_age": age - 2 if random.random() < 0.6 else None, "start_year": 2026},
        "flows_at": "start",
        "holdings": positions(random, assets, taxable),
        "accounts": {
            "deferred": {
                "rate": 0.24,
                "age": age,
                "minimums_from": 75,
                "holdings": {assets[1]: {"value": deferred}},
            },
            "tax_free": {"holdings": {assets[-1]: {"value": roth}}},
        },
        "location": {"taxable": assets[::-1]},
        "cash_flows": [
            {"amount": -25_000 - total * random.uniform(0.5, 0.8) / scenarios.years, "todays_money": True},
            benefit | {"todays_money": True, "taxed_as": "social_security"},
        ],
    }
    return scenarios, Plan(**usual | keys)


def saver(seed):
    random = np.random.default_rng([seed, 5])
    scenarios = market(seed, 400, int(random.choice([10, 15, 20])), int(random.integers(3, 5)))
    paid_in = 50_000 + 15_000 * scenarios.years
    return scenarios, Plan(
        step=0.02,
        tax={"rate": 0.2},
        flows_at="start",
        initial_wealth=50_000,
        cash_flows=[{"amount": 15_000, "todays_money": True}],
        goals=[{"amount": paid_in * random.uniform(1.005, 1.02) ** scenarios.years, "todays_money": True}],
        glide={"by": "funding", "to": "best"},
        objective={"kind": "goals", "betas": [0]},
    )


ROWS = {
    "Location, 5 to 8 assets (utility)": lambda seed: household(
        seed, (5, 8), location=None, objective=UTILITY
    ),
    "Conversions (utility)": lambda seed: household(seed, conversions="best", objective=UTILITY),
    "Conversions (safe spending)": lambda seed: household(seed, conversions="best", objective=SPENDING),
    "Guardrails (steady spending)": lambda seed: household(seed, spending_rule="best", objective=STEADY),
    "Glide by funding (a saver's goal)": saver,
}


def evolved(problem, setting, evaluations):
    """The best objective that differential evolution finds. Every gene runs from 0 to 1."""

    def loss(genes):
        mix, rules = _strategy(problem, iter(genes))
        return -objective_for(problem, "tax", rules).scores(mix[None], [setting]).item()

    spare = iter(np.full(1000, 0.5))
    _strategy(problem, spare)
    count = 1000 - len(list(spare))
    start = np.random.default_rng(0).random((_POPULATION, count))
    options = {"maxiter": evaluations // _POPULATION, "tol": 0, "polish": False, "rng": 0}
    return -differential_evolution(loss, [(0, 1)] * count, init=start, recombination=0.9, **options).fun


def _strategy(problem, genes):
    """A mix on the grid and the rules that the plan leaves open, read off as many genes as they need."""
    rules, assets = problem.plan.rules, problem.assets

    def take(count):
        return np.array([next(genes) for _ in range(count)])

    def pick(values):
        return values[min(int(next(genes) * len(values)), len(values) - 1)]

    def listed():
        """The assets in an order, and cut in two."""
        order, split = (
            [assets[number] for number in take(len(assets)).argsort()],
            pick(range(len(assets) + 1)),
        )
        return order[:split], order[split:]

    ends = [_on_grid(take(len(assets)), problem.plan.step) for _ in range(1 + rules.searches_end)]
    if rules.searches_end:
        start = round(0.1 * 40 ** next(genes), 2)
        thresholds = {"from_funding": start, "to_funding": round(start + 0.05 * 40 ** next(genes), 2)}
        rules = rules.but(glide=dict(rules.glide) | thresholds)
    if rules.searches_conversions:
        schedule = {
            "fill_to": round(1e4 * 100 ** next(genes), -3),
            "last_year": pick(range(problem.years + 1)),
        }
        rules = rules.but(conversions=schedule if schedule["last_year"] else None)
    if rules.searches_spending_rule:
        figures = zip(("trigger", "max_cut", "max_raise"), map(pick, Guardrails.axes), strict=True)
        rules = rules.but(spending_rule=dict(figures))
    if rules.searches_location and problem.plan.has_shelter:
        taxable, sheltered = listed()
        rules = rules.but(location={"taxable": taxable, "sheltered": sheltered, "tax_free": listed()[0]})
    return np.concatenate(ends), rules


def _on_grid(genes, step):
    """The lowest third of a gene's range leaves its asset out, as most best mixes leave some out."""
    weights = np.maximum(genes - 1 / 3, 1e-9)
    return np.diff(np.rint(np.cumsum(weights / weights.sum()) / step), prepend=0) * step


def shortfall(scenarios, plan, evaluations):
    """How far a solve's point is below differential evolution's, as a share. Negative if it is above."""
    (point,) = solve(scenarios, plan).tax
    return 1 - point.objective / evolved(Problem(scenarios, plan), point.setting, evaluations)


def main(first_seed=2000, count=5, evaluations=12_000):
    heading("Searched with the mix", "Households", "Better by over 0.1%", "Worse by over 0.1%", "Worst")
    for name, client in ROWS.items():
        gaps = np.array(
            [shortfall(*client(seed), evaluations) for seed in range(first_seed, first_seed + count)]
        )
        row(name, count, (gaps < -0.001).sum(), (gaps > 0.001).sum(), f"{max(gaps.max(), 0):.3%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
