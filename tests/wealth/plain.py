"""The rules one scenario at a time, from the equations in docs/methods/model.md, and problems to try."""

import numpy as np
from scipy.optimize import brentq

from fixedmix.plan import ACCOUNTS, Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios


def flows(problem, scenario, taxed=True, scale=1):
    """Each date's flows into the taxable, the deferred and the tax-free account: (dates, 3)."""
    plan, n = problem.plan, problem.periods_per_year
    rates = problem.scenarios.inflation[scenario] if plan.inflation == "scenarios" else None
    marked = any(flow.spending for flow in plan.cash_flows)
    table = np.zeros((problem.years * n + 1, 3))
    for flow in plan.cash_flows:
        for period in range((flow.first_year - 1) * n, min(flow.last_year or 100, problem.years) * n):
            date = period + (plan.flows_at == "end")
            amount = flow.amount * (1 + flow.growth) ** (period // n) / n
            if flow.todays_money:
                amount *= (1 + plan.inflation) ** (date / n) if rates is None else np.prod(1 + rates[:date])
            if taxed:
                amount *= 1 - (plan.deferred_rate if flow.account == "deferred" else flow.tax_rate or 0)
            if flow.spending or (flow.amount < 0 and not marked):
                amount *= scale
            table[date, list(ACCOUNTS).index(flow.account or "taxable")] += amount
    return table


def no_tax(problem, mix, scenario):
    first, *later = flows(problem, scenario, taxed=False).sum(axis=1)
    wealth = [max(problem.plan.opening_wealth + first, 0)]
    for r, flow in zip(problem.returns[scenario], later, strict=True):
        wealth.append(max(wealth[-1] * (mix @ (1 + r)) + flow, 0))
    return wealth


def paper(problem, mix, scenario):
    buy, sell = problem.column("buy_cost"), problem.column("sell_cost")
    first, *later = flows(problem, scenario).sum(axis=1)
    wealth = [max(problem.plan.opening_wealth + first, 0)]
    for r, flow in zip(problem.returns[scenario], later, strict=True):
        d = mix * (r - mix @ r)
        cost = sell @ positive(d) + buy @ positive(-d)
        tax = problem.plan.tax.rate * np.minimum(positive(d), mix * positive(r)).sum()
        wealth.append(max(wealth[-1] * (mix @ (1 + r) - cost - tax) + flow, 0))
    return wealth


def opening(problem, mix):
    """The taxable holdings and their bases."""
    plan = problem.plan
    if not plan.has_holdings:
        return mix * plan.opening_wealth, mix * plan.opening_wealth
    holdings = [plan.holdings.get(asset) for asset in problem.assets]
    basis = [(h.value if h.basis is None else h.basis) if h else 0.0 for h in holdings]
    return problem.held("taxable"), np.array(basis)


def income(problem, held, r, earned):
    """The holdings after a period, the income that is left after tax, and the year's gains so far."""
    plan = problem.plan
    yields = [plan.terms(asset).income_yield for asset in problem.assets]
    so_far = earned + held * r
    paid = positive(so_far) - positive(earned)
    for i, stated in enumerate(yields):
        if stated != "all":
            paid[i] = held[i] * min(stated / problem.periods_per_year, 1 + r[i])
    rates = np.array([plan.income_rate_of(asset) for asset in problem.assets])
    return held * (1 + r) - paid, paid @ (1 - rates), so_far


def cost_basis(problem, mix, scenario):
    first, *later = flows(problem, scenario).sum(axis=1)
    w, basis, loss = trade(problem, mix, *opening(problem, mix), 0, first)
    wealth, earned = [w], 0 * mix
    for period, (r, flow) in enumerate(zip(problem.returns[scenario], later, strict=True)):
        held, cash, earned = income(problem, mix * w, r, earned * bool(period % problem.periods_per_year))
        target = 0 * mix if problem.plan.tax.sell_at_end and period == len(later) - 1 else mix
        w, basis, loss = trade(problem, target, held, basis, loss, cash + flow)
        wealth.append(w)
    return wealth


def trade(problem, target, held, basis, loss, cash):
    """The new wealth, bases and carried loss, from a general root finder."""
    buy, sell, rate = problem.column("buy_cost"), problem.column("sell_cost"), problem.plan.tax.rate

    def at(w):
        sold, bought = positive(held - target * w), positive(target * w - held)
        share_sold = np.divide(sold, held, out=np.ones_like(held), where=held > 0)
        gain = (sold - share_sold * basis).sum()
        overspent = w + sell @ sold + buy @ bought + rate * max(gain - loss, 0) - held.sum() - cash
        return overspent, basis * (1 - share_sold) + bought, max(loss - gain, 0)

    w = (
        0
        if at(0)[0] >= 0
        else brentq(lambda w: at(w)[0], 0, 2 * (held.sum() + cash), xtol=1e-300, rtol=1e-15, maxiter=500)
    )
    return w, *at(w)[1:]


def positive(x):
    return np.maximum(x, 0)


def yearly(rule, problem, mix):
    """(years + 1, scenarios)"""
    return np.array([rule(problem, mix, each) for each in range(len(problem.returns))]).T[
        :: problem.periods_per_year
    ]


def random_problem(seed, rule="cost_basis", **changes):
    """Wild returns with total losses, high costs, and clients who save, spend, run out and are refilled."""
    random = np.random.default_rng(seed)
    width, years = int(random.integers(1, 6)), int(random.integers(1, 5))
    per_year, count = int(random.choice([1, 1, 1, 4])), int(random.choice([1, 5, 16, 19]))
    returns = np.expm1(random.normal(0.03, random.choice([0.1, 0.8]), (count, years * per_year, width)))
    returns[random.random(returns.shape) < random.choice([0, 0.1])] = -1
    names = [f"A{number}" for number in range(width)]
    dear = random.choice([0.02, 0.3])
    keys = {
        "rebalance": "yearly" if per_year == 1 else "quarterly",
        "assets": {
            name: {
                "buy_cost": random.uniform(0, dear),
                "sell_cost": random.uniform(0, dear),
                "fee": random.choice([0, 0.02]),
                "income_yield": ["all", 0.0, 0.04, 0.6][random.integers(4)],
                "income_tax_rate": [None, 0.0, 0.5][random.integers(3)],
            }
            for name in names
        },
        "tax": {
            "rule": rule,
            "rate": random.uniform(0, 0.69),
            "income_rate": [None, 0.4][random.integers(2)],
            "sell_at_end": bool(random.integers(2)),
        },
        "cash_flows": [
            {
                "amount": random.uniform(-90, 40),
                "first_year": int(random.integers(1, years + 1)),
                "growth": 0.1,
                "todays_money": bool(random.integers(2)),
            }
            for _ in range(random.integers(3))
        ],
    }
    if random.random() < 0.5:
        held = {
            name: {"value": random.choice([0.0, 30, 80]), "basis": [None, 5.0, 300.0][random.integers(3)]}
            for name in names
        }
        keys["holdings"] = held | {"A0": {"value": 20, "basis": 10}}
    elif random.random() < 0.8:
        keys["initial_wealth"] = 100
    else:
        keys["initial_wealth"] = 0
        keys["cash_flows"].append({"amount": 400, "first_year": years, "last_year": years})
    if random.random() < 0.3:
        keys["cash_flows"].append({"amount": 15, "tax_rate": 0.2})
    keys |= {
        "flows_at": ["end", "start"][random.integers(2)],
        "inflation": [0.03, "scenarios"][random.integers(2)],
    }
    scenarios = Scenarios(
        returns,
        names,
        probabilities=random.dirichlet(np.ones(count)),
        periods_per_year=per_year,
        inflation=random.normal(0.03, 0.03, returns.shape[:2]),
    )
    return Problem(scenarios, Plan(**keys | changes))


def random_mixes(seed, width, count):
    """Most leave some assets out."""
    random = np.random.default_rng(seed)
    shares = random.random((count, width)) * (random.random((count, width)) < 0.7)
    shares[np.arange(count), random.integers(width, size=count)] += 0.1
    return shares / shares.sum(axis=1, keepdims=True)
