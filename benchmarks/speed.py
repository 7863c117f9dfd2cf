"""How fast a solve is, beside SciPy's SLSQP, an earlier release and the Owl planner, all in one run.

python -m benchmarks.speed [--against REVISION_OR_CHECKOUT] [--owl PYTHON] [--plans] [--busy]
"""

import argparse
import json
import subprocess
from functools import partial
from statistics import median

import numpy as np
from scipy.optimize import minimize

from benchmarks.markets import BETAS, changed, market
from benchmarks.release import running
from benchmarks.tables import heading, row, size
from benchmarks.timing import idle_machine, in_turns
from fixedmix import frontier
from fixedmix.objectives import objective_for
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES, Frontiers
from fixedmix.scenarios import Scenarios
from fixedmix.search.targets import MISS
from tests.support import CASES, ROOT, load_case


def sized(count, years, width):
    """A random market with the paper's costs and tax."""
    scenarios = market(0, count, years, width)
    costs = np.resize([0, 0.0025, 0.0025, 0.005, 0.01, 0.06, 0.01, 0.01], width).tolist()
    assets = {name: {"buy_cost": c, "sell_cost": c} for name, c in zip(scenarios.assets, costs, strict=True)}
    return scenarios, Plan(assets=assets, tax={"rule": "paper", "rate": 0.28}, objective={"betas": BETAS})


def with_cost_basis(plan):
    assets = {name: terms | {"income_yield": 0.02} for name, terms in plan.to_dict()["assets"].items()}
    return changed(plan, tax={"rule": "cost_basis", "rate": 0.28}, assets=assets)


def retiree(count, years, width):
    """A random market, and a client with a million who draws 4% of it a year, rising with prices."""
    scenarios = market(0, count, years, width)
    cash, bonds, *_, stocks, _ = scenarios.assets
    yields = {cash: "all"} | dict(zip(scenarios.assets[1:], np.linspace(0.045, 0.01, width - 1), strict=True))
    return scenarios, Plan(
        assets={
            name: {"buy_cost": 0.001, "sell_cost": 0.001, "income_yield": y} for name, y in yields.items()
        },
        tax={"rate": 0.15, "income_rate": 0.24},
        holdings={bonds: {"value": 400_000}, stocks: {"value": 600_000, "basis": 300_000}},
        cash_flows=[{"amount": -40_000, "todays_money": True}],
        goals=[{"kind": "never_run_out", "weight": 3}, {"amount": 500_000, "todays_money": True}],
    )


def as_household(plan):
    """The same million in three accounts, with minimums, a band, and the location left to the search."""
    bonds, stocks = plan.holdings
    return changed(
        plan,
        holdings={bonds: {"value": 300_000}, stocks: {"value": 200_000, "basis": 100_000}},
        accounts={
            "deferred": {"age": 65, "minimums_from": 73, "holdings": {stocks: {"value": 400_000}}},
            "tax_free": {"holdings": {bonds: {"value": 100_000}}},
        },
        band=0.05,
    )


def under_us_tax(plan):
    """That household as a couple of 65, with Social Security, guardrails and searched conversions."""
    assets = plan.to_dict()["assets"]
    for name in list(assets)[len(assets) // 2 :]:
        assets[name]["income_kind"] = "qualified"
    return changed(
        as_household(plan),
        assets=assets,
        tax={"rule": "us", "rate": 0.15, "income_rate": 0.22, "sell_at_end": False},
        client={"age": 65, "partner_age": 65, "start_year": 2026},
        flows_at="start",
        cash_flows=[
            {"amount": -80_000, "todays_money": True},
            {"amount": 45_000, "todays_money": True, "taxed_as": "social_security", "first_year": 4},
        ],
        spending_rule={},
        conversions="best",
    )


def slsqp(scenarios, plan):
    """What a capable user would write: a local solve from equal weights for each β, with an objective
    vectorised over scenarios and years. Returns each point's objective."""
    problem = Problem(scenarios, plan)
    returns, width = problem.returns.reshape(-1, len(problem.assets)), len(problem.assets)
    buy, sell, gains = problem.column("buy_cost"), problem.column("sell_cost"), np.maximum(returns, 0)
    # Made once. Were they made in each call, glibc might hand them back to the system each time, and the
    # page faults would make this baseline several times slower than its arithmetic.
    drift, sold = np.empty_like(returns), np.empty_like(returns)

    def loss(mix, beta, taxed):
        mean = returns @ mix
        if taxed:
            np.maximum(np.subtract(returns, mean[:, None], out=drift), 0, out=sold)
            mean -= sold @ (mix * (sell + buy)) - drift @ (mix * buy)
            mean -= plan.tax.rate * (np.minimum(sold, gains, out=sold) @ mix)
        mean += 1
        wealth = mean.reshape(scenarios.count, -1).prod(axis=1)
        return (1 - beta) * wealth.var() - beta * wealth.mean()

    total = {"type": "eq", "fun": lambda mix: mix.sum() - 1, "jac": np.ones_like}
    rules = {"method": "SLSQP", "bounds": [(0, 1)] * width, "constraints": total}
    start = np.full(width, 1 / width)
    return [
        -minimize(loss, start, (beta, side == "tax"), **rules).fun for side in TAX_MODES for beta in BETAS
    ]


def against_slsqp(problems):
    heading("Scenarios × years × assets", "SLSQP", "Default", "Ratio", "SLSQP's misses", "Paper's method")
    for scenarios, plan, rounds in problems:
        plans = plan, changed(plan, search={"method": "paper"})
        jobs = [
            partial(slsqp, scenarios, plan),
            *(partial(frontier.solve, scenarios, each) for each in plans),
        ]
        (theirs, ours, paper), (objectives, result, _) = in_turns(jobs, rounds)
        misses = sum(
            point.objective - objective > MISS * (point.beta * point.mean + (1 - point.beta) * point.variance)
            for point, objective in zip(result.tax + result.no_tax, objectives, strict=True)
        )
        times = f"{theirs:.2f} s", f"{ours:.3f} s", f"{theirs / ours:.1f}×"
        row(size(scenarios), *times, f"{misses} of 44", f"{paper:.2f} s")


def against_release(revision, paper, large):
    """Each release solves in a process of its own. The US household is set against the release's flat one."""
    scenarios, plain = retiree(500, 25, 6)
    household = scenarios, as_household(plain)
    rows = {
        "The paper's": (paper, paper, 9),
        "The paper's, larger": (large, large, 5),
        "A retiree": ((scenarios, plain), (scenarios, plain), 5),
        "A household": (household, household, 5),
        "A US household, against the last row": (household, (scenarios, under_us_tax(plain)), 5),
    }
    heading("Plan", "Size", "Earlier release", "This one", "Ratio", "Objective: mean gain", "Worst")
    with running(revision) as earlier, running(ROOT) as current:
        for name, (theirs, ours, rounds) in rows.items():
            (before, now), _ = in_turns([partial(earlier, *theirs), partial(current, *ours)], rounds)
            gains = _gains(earlier, *ours) if theirs[1] == ours[1] else None
            quality = ("", "") if gains is None else (f"{gains.mean():+.3%}", f"{gains.min():+.3%}")
            row(name, size(ours[0]), f"{before:.3f} s", f"{now:.3f} s", f"{before / now:.1f}×", *quality)


def _gains(earlier, scenarios, plan):
    """Our lead at each β over the earlier release's strategies, scored as today, by the objective's size."""
    plan = changed(plan, objective={"betas": BETAS})
    results, problem = (
        (Frontiers.from_dict(earlier(scenarios, plan)), frontier.solve(scenarios, plan)),
        Problem(scenarios, plan),
    )

    def terms(side, point):
        figures = objective_for(problem, side, point.rules).pairs(problem.weights(point.mix)[None])[0]
        return figures * [point.beta, 1 - point.beta]

    theirs, ours = (
        np.array([terms(side, point) for side in TAX_MODES for point in each.side(side)]) for each in results
    )
    return (ours - theirs).sum(axis=1) / np.abs(ours).sum(axis=1)


def against_owl(python):
    """One known future for both, and then 500 uncertain ones, which Owl's linear programme cannot take."""
    plan, assets = Plan.load(CASES / "owl-couple.json"), ["Stocks", "Bonds"]
    known = Scenarios([[[0.07, 0.04]] * 30], assets)
    uncertain = Scenarios(np.random.default_rng(0).normal([0.07, 0.04], [0.16, 0.05], (500, 30, 2)), assets)
    run = subprocess.run([python, "-I", ROOT / "benchmarks" / "owl.py"], capture_output=True, check=True)
    owl = json.loads(run.stdout.splitlines()[-1])
    seconds, results = in_turns([partial(frontier.solve, each, plan) for each in (known, uncertain)], 3)
    heading("Planner", "Futures", "Spending", "Time")
    row(f"Owl {owl['version']}", 1, f"{owl['spending']:,.0f}", f"{median(owl['seconds']):.2f} s")
    for result, each in zip(results, seconds, strict=True):
        row("fixedmix", result.scenario_count, f"{result.tax[0].safe_spending:,.0f}", f"{each:.2f} s")


def compared(title, problems, changes):
    """A column for each problem and a row for each change to its plan, against the first row."""
    heading(title, *(cell for scenarios, *_ in problems for cell in (size(scenarios), "Ratio")))
    columns = [
        in_turns([partial(frontier.solve, scenarios, change(plan)) for change in changes.values()], rounds)[0]
        for scenarios, plan, rounds in problems
    ]
    for number, name in enumerate(changes):
        row(name, *(f"{seconds[number]:.3f} s | {seconds[number] / seconds[0]:.1f}×" for seconds in columns))


GOALS = [{"amount": 3}, {"amount": 1, "year": 10}]
PLANS = {
    "22 betas, `paper` rule": changed,
    "`cost_basis` rule": with_cost_basis,
    "Even coverage": partial(changed, objective={}),
    "0.1% grid": partial(changed, step=0.001),
    "`mean_cvar`": partial(changed, objective={"kind": "mean_cvar", "betas": BETAS}),
    "`utility`": partial(changed, objective={"kind": "utility"}),
    "`goals`": partial(changed, objective={"kind": "goals", "betas": BETAS}, goals=GOALS),
}
CLIENTS = {
    "`mean_variance`": changed,
    "`goals`": partial(changed, objective={"kind": "goals"}),
    "`spending`": partial(changed, objective={"kind": "spending"}),
    "A band of 5 points": partial(changed, band=0.05),
    "Three accounts, that band and a searched location": as_household,
    "A glide with both ends searched": partial(changed, glide={"to": "best"}),
    "The household under US tax, with guardrails and searched conversions": under_us_tax,
    "… for `spending`": lambda plan: changed(under_us_tax(plan), objective={"kind": "spending"}),
    "… for `steady_spending`": lambda plan: changed(
        under_us_tax(plan), objective={"kind": "steady_spending"}
    ),
    "A searched glide by funding, for `goals`": partial(
        changed, objective={"kind": "goals"}, flows_at="start", glide={"by": "funding", "to": "best"}
    ),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--against", help="a git revision, or the path of a checkout")
    parser.add_argument("--owl", metavar="PYTHON", help="a Python that has the owlplanner package")
    parser.add_argument("--plans", action="store_true", help="also time other objectives and rules")
    parser.add_argument("--busy", action="store_true", help="go on though the machine has other work")
    options = parser.parse_args()
    frontier.warm_up()
    paper, large = load_case("paper")[:2], sized(1000, 30, 12)
    with idle_machine():
        against_slsqp([(*paper, 15), (*large, 3)])
        if options.against:
            against_release(options.against, paper, large)
        if options.owl:
            against_owl(options.owl)
        if options.plans:
            compared("Plan", [(*paper, 3), (*large, 3)], PLANS)
            compared("A retiree", [(*retiree(500, 25, 6), 3)], CLIENTS)


if __name__ == "__main__":
    main()
