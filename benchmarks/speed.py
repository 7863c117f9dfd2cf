"""How fast a solve is, beside SciPy's SLSQP in the same run. Prints the tables in docs/search.md.

python -m benchmarks.speed
"""

import multiprocessing
import time
from pathlib import Path
from statistics import median

import numpy as np
from scipy.optimize import minimize

from benchmarks.markets import BETAS, market
from fixedmix import frontier
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.results import MISS, SIDES
from tests.support import load_case


def sized(count, years, width):
    """A random market with the paper's costs and tax."""
    scenarios = market(0, count, years, width)
    costs = np.resize([0, 0.0025, 0.0025, 0.005, 0.01, 0.06, 0.01, 0.01], width).tolist()
    assets = {name: {"buy_cost": c, "sell_cost": c} for name, c in zip(scenarios.assets, costs, strict=True)}
    return scenarios, Plan(assets=assets, tax={"rule": "paper", "rate": 0.28}, objective={"betas": BETAS})


def changed(plan, **keys):
    return Plan(**plan.to_dict() | keys)


def with_cost_basis(plan):
    assets = {name: terms | {"income_yield": 0.02} for name, terms in plan.to_dict()["assets"].items()}
    return changed(plan, tax={"rule": "cost_basis", "rate": 0.28}, assets=assets)


def slsqp(scenarios, plan):
    """What a capable user would write: a local solve from equal weights for each β, with an objective
    vectorised over scenarios and years. Returns each point's objective."""
    problem = Problem(scenarios, plan)
    returns, width = problem.returns.reshape(-1, len(problem.assets)), len(problem.assets)
    buy, sell, gains = problem.column("buy_cost"), problem.column("sell_cost"), np.maximum(returns, 0)

    def loss(mix, beta, taxed):
        mean = returns @ mix
        if taxed:
            drift = returns - mean[:, None]
            sold = np.maximum(drift, 0)
            costs = sold @ (mix * (sell + buy)) - drift @ (mix * buy)
            mean = mean - costs - plan.tax.rate * (np.minimum(sold, gains) @ mix)
        wealth = (1 + mean).reshape(scenarios.count, -1).prod(axis=1)
        return (1 - beta) * wealth.var() - beta * wealth.mean()

    total = {"type": "eq", "fun": lambda mix: mix.sum() - 1, "jac": np.ones_like}
    rules = {"method": "SLSQP", "bounds": [(0, 1)] * width, "constraints": total}
    start = np.full(width, 1 / width)
    return [-minimize(loss, start, (beta, side == "tax"), **rules).fun for side in SIDES for beta in BETAS]


def timed(function, *arguments, repeats=3):
    """The median seconds, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function(*arguments)
        seconds.append(time.perf_counter() - start)
    return median(seconds), result


def against_slsqp():
    print("| Scenarios × years × assets | SLSQP | Default | Ratio | SLSQP's misses | Paper's method |")
    print("|---|---|---|---|---|---|")
    for (scenarios, plan), repeats in ((load_case("paper")[:2], 5), (sized(1000, 30, 12), 1)):
        theirs, objectives = timed(slsqp, scenarios, plan, repeats=repeats)
        ours, result = timed(frontier.solve, scenarios, plan, repeats=3 * repeats)
        paper, _ = timed(
            frontier.solve, scenarios, changed(plan, search={"method": "paper"}), repeats=repeats
        )
        misses = sum(
            point.objective - objective > MISS * (point.beta * point.mean + (1 - point.beta) * point.variance)
            for point, objective in zip(result.tax + result.no_tax, objectives, strict=True)
        )
        size = " × ".join(f"{length:,}" for length in scenarios.returns.shape)
        times = f"{theirs:.2f} s | {ours:.3f} s | {theirs / ours:.0f}×"
        print(f"| {size} | {times} | {misses} of 44 | {paper:.2f} s |")


def variants():
    goals = [{"amount": 3}, {"amount": 1, "year": 10}]
    changes = {
        "22 betas, `paper` rule": lambda plan: plan,
        "`cost_basis` rule": with_cost_basis,
        "Even coverage": lambda plan: changed(plan, objective={}),
        "0.1% grid": lambda plan: changed(plan, step=0.001),
        "`mean_cvar`": lambda plan: changed(plan, objective={"kind": "mean_cvar", "betas": BETAS}),
        "`utility`": lambda plan: changed(plan, objective={"kind": "utility"}),
        "`goals`": lambda plan: changed(plan, objective={"kind": "goals", "betas": BETAS}, goals=goals),
    }
    print("\n| Plan | 100 × 20 × 8 | Ratio | 1,000 × 30 × 12 | Ratio |\n|---|---|---|---|---|")
    problems, bases = [(*load_case("paper")[:2], 7), (*sized(1000, 30, 12), 1)], None
    for name, change in changes.items():
        seconds = [
            timed(frontier.solve, s, change(plan), repeats=repeats)[0] for s, plan, repeats in problems
        ]
        bases = bases or seconds
        cells = [f"{own:.3f} s | {own / base:.1f}×" for own, base in zip(seconds, bases, strict=True)]
        print(f"| {name} | {' | '.join(cells)} |")


def watch(size):
    """Seconds in all, to the first snapshot and between the two furthest apart; and the peak megabytes."""
    frontier.warm_up()
    scenarios, plan = sized(*size)
    start = time.perf_counter()
    times = [time.perf_counter() - start for _ in frontier.solve_progressively(scenarios, plan)]
    # Linux only. `getrusage` would count the parent's peak too.
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return times[-1], times[0], np.diff(times).max(), peak


def growth():
    print("\n| Scenarios × years × assets | Time | First snapshot | Longest silence | Peak memory |")
    print("|---|---|---|---|---|")
    for size in ((100, 30, 12), (1000, 30, 12), (10_000, 30, 12), (1000, 30, 30), (1000, 30, 50)):
        # A process each, as its peak memory never falls.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            total, first, silence, memory = pool.apply(watch, (size,))
        name = " × ".join(f"{length:,}" for length in size)
        print(f"| {name} | {total:.2f} s | {first * 1000:.0f} ms | {silence:.2f} s | {memory:.0f} MB |")


if __name__ == "__main__":
    frontier.warm_up()
    against_slsqp()
    variants()
    growth()
