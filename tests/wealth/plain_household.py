"""A household one scenario at a time, step by step as docs/model.md lists them, and households to try."""

import numpy as np
from scipy.optimize import brentq

from fixedmix.plan import Plan
from fixedmix.problem import Problem
from tests.wealth.plain import flows, income, opening, positive, random_mixes, random_problem


def target(problem, mix, date):
    glide = problem.plan.glide
    if glide is None:
        return mix
    span = (glide.to_year or problem.years) - glide.from_year
    along = np.clip((date / problem.periods_per_year - glide.from_year) / span, 0, 1)
    return (1 - along) * mix + along * problem.weights(glide.to)


def amounts(held, aim, band, total):
    above = np.minimum(positive(held - aim * total), band * total)
    below = np.minimum(positive(aim * total - held), band * total)
    matched = min(above.sum(), below.sum())
    if not matched:
        return aim * total
    return positive(aim * total + matched * above / above.sum() - matched * below / below.sum())


def located(problem, held, wanted, total):
    location = problem.plan.location
    order = [problem.assets.index(asset) for asset in location.order]
    part = np.minimum(held, wanted) * [asset in location.taxable for asset in problem.assets]
    for asset in order:
        part[asset] += np.clip(total - part.sum(), 0, wanted[asset] - part[asset])
    for asset in reversed(order):
        part[asset] -= np.clip(part.sum() - total, 0, part[asset])
    return part


def trade(problem, rate, part, held, basis, loss, cash):
    """One account's trade to `part(total)`. Returns its holdings, bases and loss, and what it cannot pay."""
    buy, sell = problem.column("buy_cost"), problem.column("sell_cost")

    def at(total):
        new = part(total) if total else 0 * held
        sold, bought = positive(held - new), positive(new - held)
        share_sold = np.divide(sold, held, out=np.ones_like(held), where=held > 0)
        gain = (sold - share_sold * basis).sum()
        overspent = total + sell @ sold + buy @ bought + rate * max(gain - loss, 0) - held.sum() - cash
        return overspent, new, basis * (1 - share_sold) + bought, max(loss - gain, 0)

    if at(0)[0] >= 0:
        return *at(0)[1:], at(0)[0]
    root = brentq(
        lambda total: at(total)[0], 0, 2 * (held.sum() + cash), xtol=1e-300, rtol=1e-15, maxiter=500
    )
    return *at(root)[1:], 0


def one_date(problem, aim, held, basis, loss, shelter, cash, shelter_cash):
    """Steps 5 to 8. Returns the new holdings, bases, loss and shelter, the shortfall, and what is unpaid."""
    plan, both, sheltered = problem.plan, held + shelter, shelter.sum() + shelter_cash
    band = plan.band
    if plan.trade_to == "target":
        band = 0 if (abs(both - aim * both.sum()) > band * both.sum()).any() else 1

    def taxable(total):
        return located(problem, held, amounts(both, aim, band, total + sheltered), total)

    new, basis, loss, shortfall = trade(problem, plan.tax.rate, taxable, held, basis, loss, cash)
    rest = positive(amounts(both, aim, band, max(new.sum() + sheltered - shortfall, 0)) - new)
    shares = rest / rest.sum() if rest.sum() else aim
    after, *_, unpaid = trade(
        problem, 0, lambda total: shares * total, shelter, shelter, 0, shelter_cash - shortfall
    )
    return new, basis, loss, after, shortfall, unpaid if shortfall else 0


def final_sale(problem, held, basis, loss, shelter, cash, shelter_cash):
    sell = problem.column("sell_cost")
    taxable = held.sum() + cash - sell @ held - problem.plan.tax.rate * max((held - basis).sum() - loss, 0)
    sheltered = shelter.sum() + shelter_cash - sell @ shelter
    return taxable + (max(sheltered, 0) if taxable > 0 else sheltered)


def household(problem, mix, scenario, scale=1):
    """Wealth at each date, and the total that goes unpaid."""
    plan, n = problem.plan, problem.periods_per_year
    (held, basis), loss, earned = opening(problem, mix), 0, 0 * mix
    deferred = plan.balance("deferred") * (1 - plan.deferred_rate)
    shelter = problem.held("deferred") * (1 - plan.deferred_rate) + problem.held("tax_free")
    wealth, unpaid, opened = [], 0, deferred
    for date, (cash, to_deferred, to_tax_free) in enumerate(flows(problem, scenario, scale=scale)):
        minimum = 0
        if date:
            r, new_year = problem.returns[scenario, date - 1], (date - 1) % n == 0
            opened = deferred if new_year and plan.flows_at == "end" else opened
            held, paid, earned = income(problem, held, r, earned * (not new_year))
            deferred *= shelter @ (1 + r) / (shelter.sum() or 1)
            shelter = shelter * (1 + r)
            cash += paid
        period = date - (plan.flows_at == "end")
        if 0 <= period < problem.years * n:
            opened = deferred if plan.flows_at == "start" and period % n == 0 else opened
            minimum = min(opened * problem.rmd_shares[period // n] / n, deferred)
            cash += minimum
        deferred += to_deferred - minimum
        shelter_cash = to_deferred + to_tax_free - minimum
        if plan.tax.sell_at_end and date == problem.years * n:
            left = final_sale(problem, held, basis, loss, shelter, cash, shelter_cash)
            return [*wealth, max(left, 0)], unpaid + max(-left, 0)
        funds = shelter.sum() + shelter_cash
        held, basis, loss, shelter, shortfall, short = one_date(
            problem, target(problem, mix, date), held, basis, loss, shelter, cash, shelter_cash
        )
        deferred = max(deferred - shortfall, 0) * shelter.sum() / (funds - shortfall) if shelter.any() else 0
        wealth.append(held.sum() + shelter.sum())
        unpaid += short
    return wealth, unpaid


def random_household(seed, **changes):
    """One of `random_problem`'s clients at ordinary rates, with any of accounts, a band and a glide."""
    random, problem = np.random.default_rng([seed, 1]), random_problem(seed)
    names, keys = list(problem.assets), problem.plan.to_dict()
    order, listed = random.permutation(names).tolist(), random.integers(len(names) + 1)
    keys["tax"]["rate"] *= 0.5
    for terms in keys["assets"].values():
        terms |= {key: min(terms[key], 0.05) for key in ("buy_cost", "sell_cost")}
    keys |= {
        "location": {"taxable": order[:listed], "sheltered": order[listed:]},
        "band": random.choice([0, 0.03, 0.1, 1]),
        "trade_to": ["edge", "edge", "target"][random.integers(3)],
    }
    if random.random() < 0.4:
        keys["glide"] = {"to": dict(zip(names, random_mixes(seed + 1, len(names), 1)[0], strict=True))}
    if random.random() < 0.8:
        keys.pop("initial_wealth", None)
        deferred, tax_free = (
            {name: {"value": random.choice([0.0, 25, 70])} for name in names} for _ in range(2)
        )
        keys["accounts"] = {
            "deferred": {
                "rate": 0.3,
                "age": int(random.choice([71, 110])),
                "minimums_from": 73,
                "holdings": deferred,
            },
            "tax_free": {"holdings": tax_free | {"A0": {"value": 5.0}}},
        }
        account = ["deferred", "tax_free"][random.integers(2)]
        keys["cash_flows"] = [
            *keys.get("cash_flows", []),
            {"amount": 12, "account": account},
            {"amount": -45},
        ]
    return Problem(problem.scenarios, Plan(**keys | changes))
