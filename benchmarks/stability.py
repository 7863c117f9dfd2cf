"""How much the recommendation depends on the seed, what it gives up, and whether a review leaves it alone.

python -m benchmarks.stability [HOUSEHOLD ...]
"""

import sys
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fixedmix import solve
from fixedmix.advice import recommend
from fixedmix.advice.trade_limits import opening_trade
from fixedmix.objectives import measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Economy, from_economy
from fixedmix.wealth import STATEMENT_ACCOUNTS

SEEDS = (1, 2, 3, 4)
_YIELDS = {"Cash": "all", "Treasury bonds": 0.04, "Govt/corp bonds": 0.045, "Intl bonds": 0.04}
_SIX = ["Cash", "Treasury bonds", "Govt/corp bonds", "US large caps", "Intl stocks", "US small caps"]


def household(use, age, spending, benefits, taxable, deferred=None, tax_free=None, us=False, **more):
    """A retired household. `taxable` gives each holding's value and basis, in thousands as are the others."""
    accounts = {
        account: {"holdings": {asset: {"value": 1000 * value} for asset, value in held.items()}}
        for account, held in (("deferred", deferred), ("tax_free", tax_free))
        if held
    }
    if deferred:
        accounts["deferred"] |= {"rate": 0.22, "minimums_from": 73}
    stocks = {"income_yield": 0.02, "income_tax_rate": 0.15, "income_kind": "qualified"}
    taxed = {"taxed_as": "social_security"} if us else {"tax_rate": 0.12}
    keys = {
        "use": use,
        "assets": {asset: {"income_yield": _YIELDS[asset]} if asset in _YIELDS else stocks for asset in use},
        "client": {"age": age, "start_year": 2026, "currency": "$"},
        "tax": {
            "rule": "us" if us else "cost_basis",
            "rate": 0.15,
            "income_rate": 0.22,
            "sell_at_end": False,
        },
        "holdings": {
            asset: {"value": 1000 * value, "basis": 1000 * basis} for asset, (value, basis) in taxable.items()
        },
        "accounts": accounts,
        "cash_flows": [
            {"name": "Living", "amount": -1000 * spending, "todays_money": True, "spending": True},
            {"name": "Social Security", "amount": 1000 * benefits, "todays_money": True} | taxed,
        ],
        "flows_at": "start",
        "money": "today",
        "years": 25,
        "objective": {"kind": "spending", "chances": [0.95, 0.9, 0.8]},
    }
    return Plan(**keys | more)


TUNED_ON = {
    "couple": household(
        _SIX, 66, 110, 45, {"US large caps": (900, 250), "Cash": (50, 50)},
        {"US large caps": 400, "Govt/corp bonds": 300}, {"Intl stocks": 100},
    ),
    "widow": household(
        ["Cash", "Treasury bonds", "US large caps", "Intl stocks"], 72, 90, 30,
        {"US large caps": (1100, 300), "Treasury bonds": (200, 200)}, {"Treasury bonds": 150}, years=22,
    ),
    "taxable-only": household(
        _SIX, 68, 95, 35, {"US large caps": (800, 200), "US small caps": (400, 150), "Cash": (200, 200)}
    ),
    "bequest": household(
        [*_SIX, "Real estate"], 65, 120, 50, {"US large caps": (1200, 350), "Intl stocks": (200, 120)},
        {"Treasury bonds": 500, "US large caps": 300}, inflation="scenarios", band=0.05,
        goals=[{"name": "A bequest", "amount": 1_000_000, "todays_money": True}],
    ),
    "us-tax": household(
        _SIX, 70, 100, 38, {"US large caps": (850, 200)}, {"Intl stocks": 300, "Govt/corp bonds": 350},
        {"US small caps": 120}, us=True,
    ),
    "mean-variance": household(
        ["Cash", "Treasury bonds", "US large caps", "Intl stocks", "US small caps"], 64, 125, 40,
        {"US large caps": (1300, 450), "Cash": (80, 80)}, {"US small caps": 200, "Treasury bonds": 350},
        objective={"points": 10}, years=28,
    ),
}  # fmt: skip
HELD_OUT = {
    "late-retiree": household(
        ["Cash", "Govt/corp bonds", "US large caps", "Intl stocks", "Real estate"], 76, 105, 42,
        {"US large caps": (700, 140), "Intl stocks": (150, 90)}, {"US large caps": 250}, years=19,
    ),
}  # fmt: skip


class Stability(NamedTuple):
    """Each figure is the worst over the seeds."""

    optimum_moves: float
    """The share of the portfolio by which two seeds' optima differ."""
    moves: float
    loss: float
    """Of safe spending on fresh draws, against the best there of all the optima and recommendations."""
    tax: float
    optimum_tax: float
    """Of the seed whose recommendation saves the smallest share of it."""
    reviews_that_trade: int


def stability(plan, draws, count=512, fresh_count=8192, seeds=SEEDS):
    def scenarios(number, seed, kind=draws):
        return from_economy(Economy(), number, plan.years, seed, draws=kind)

    def advise(plan, seed):
        drawn = scenarios(count, seed)
        return recommend(Problem(drawn, plan), solve(drawn, plan))

    advices = [advise(plan, seed) for seed in seeds]
    fresh = Problem(scenarios(fresh_count, 99, "sobol"), plan)
    own, optima = (
        [measure(fresh, "tax", getattr(each, key).strategy).safe_spending for each in advices]
        for key in ("point", "best")
    )
    dearest = max(advices, key=lambda each: each.tax_now / max(each.best_tax_now, 1))
    reviews = [
        advise(after_trading(fresh, each.strategy), 100 + seed)
        for each, seed in zip(advices, seeds, strict=True)
    ]
    return Stability(
        _spread([each.best.mix for each in advices]),
        _spread([each.point.mix for each in advices]),
        1 - min(own) / max(own + optima),
        dearest.tax_now,
        dearest.best_tax_now,
        sum(each.action == "trade" for each in reviews),
    )


def after_trading(problem, strategy):
    """The plan of the same client, once they hold what the strategy's opening trade leaves them with."""
    keys, after = problem.plan.to_dict(), opening_trade(problem, strategy).after[0]

    def holdings(values):
        return {
            asset: {"value": value} for asset, value in zip(problem.assets, values, strict=True) if value > 0
        }

    keys["holdings"] = holdings(after[0].tolist())
    for asset, held in keys["holdings"].items():
        if old := problem.plan.holdings.get(asset):
            kept = min(held["value"], old.value)
            held["basis"] = (
                kept * (old.value if old.basis is None else old.basis) / old.value + held["value"] - kept
            )
    for account, values in zip(STATEMENT_ACCOUNTS[1:], after[1:], strict=True):
        if values.any() or account in keys.get("accounts", {}):
            keys.setdefault("accounts", {}).setdefault(account, {})["holdings"] = holdings(values.tolist())
    return Plan(**keys)


def _spread(mixes):
    return max(np.abs(np.subtract([*a.values()], [*b.values()])).sum() / 2 for a, b in combinations(mixes, 2))


def main(names):
    print("| Household | Draws | Optima differ by | Recommendations differ by | Spending lost ", end="")
    print("| Tax now | The optimum's | Reviews that trade |\n|---|---|--:|--:|--:|--:|--:|--:|")
    for name in names or TUNED_ON | HELD_OUT:
        for draws in ("sobol", "random"):
            found = stability((TUNED_ON | HELD_OUT)[name], draws)
            print(
                f"| {name} | {draws} | {found.optimum_moves:.0%} | {found.moves:.0%} | {found.loss:.1%} "
                f"| {found.tax:,.0f} | {found.optimum_tax:,.0f} | {found.reviews_that_trade} of {len(SEEDS)} "
                "|",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
