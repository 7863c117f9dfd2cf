"""How often the search misses the best mix on random markets. Prints the table in docs/search.md.

python -m benchmarks.quality [first seed]

The seeds below 2,000 were used to tune the search, so the count starts there.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.markets import BETAS, awkward_problem
from benchmarks.reference import shortfalls
from fixedmix import frontier
from fixedmix.plan import Plan
from fixedmix.results import MISS, SIDES

ROWS = {
    "`mean_variance`, 22 betas": (50, {"betas": BETAS}),
    "`mean_variance`, even coverage": (24, {}),
    "`mean_cvar`, 22 betas": (12, {"kind": "mean_cvar", "betas": BETAS}),
    "`utility`, 6 risk aversions": (12, {"kind": "utility", "points": 6, "floor": 0.05}),
    "`goals`, 22 betas": (12, {"kind": "goals", "betas": BETAS}),
}


def examine(seed, objective):
    """Counts of points and misses on one market, and the default's worst shortfall."""
    scenarios, plan = awkward_problem(seed, **objective)
    results = [frontier.solve(scenarios, plan)]
    results.append(frontier.solve(scenarios, Plan(**plan.to_dict() | {"search": {"method": "paper"}})))
    counts, worst = Counter(), 0
    for side in SIDES:
        (default, paper), enumerated = shortfalls(scenarios, results, side)
        counts.update(points=len(default), enumerated=enumerated * len(default))
        counts.update(default=int((default > MISS).sum()), paper=int((paper > MISS).sum()))
        worst = max(worst, default.max())
    return counts, worst


def main(first_seed=2000):
    frontier.warm_up()
    print("| Objective | Markets | Points | Enumerated | Default's misses | Its worst | Paper's misses |")
    print("|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for name, (markets, objective) in ROWS.items():
            seeds = range(first_seed, first_seed + markets)
            counts, worsts = zip(*pool.map(examine, seeds, [objective] * markets), strict=True)
            total = sum(counts, Counter())
            cells = [markets, total["points"], total["enumerated"], total["default"]]
            row = " | ".join(f"{cell:,}" for cell in cells)
            print(f"| {name} | {row} | {max(worsts):.3%} | {total['paper']:,} |", flush=True)
            first_seed += markets


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
