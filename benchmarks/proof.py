"""How long the proof takes, beside the solve that it checks.

python -m benchmarks.proof
"""

import time

from benchmarks.markets import BETAS, market
from benchmarks.timing import idle_machine
from fixedmix import frontier, proving
from fixedmix.files import read_scenarios
from fixedmix.plan import Plan
from tests.support import AIRG_FILES, REAL, load_case

SECONDS = 60
INTERNATIONAL = {"weights": {"Intl bonds": 1, "Intl stocks": 1}, "max": 0.3}


def problems():
    """Each row's name, scenarios, plan and gap."""
    scenarios, plan, _ = load_case("paper")
    yield "`tests/cases/paper`", scenarios, plan, 0.005
    yield (
        "… with at most 30% international",
        scenarios,
        Plan(**plan.to_dict() | {"limits": [INTERNATIONAL]}),
        0.005,
    )
    yield "… to a tighter gap", scenarios, plan, 0.001
    swept = Plan(years=20, tax={"rule": "paper", "rate": 0.28}, objective={"betas": BETAS})
    if REAL.is_dir():
        yield "The Academy's scenarios", read_scenarios(*AIRG_FILES), swept, 0.005
    for width in (4, 6, 8, 10, 12, 14, 16, 20):
        yield "Random market", market(0, 100, 20, width), swept, 0.005
    yield "Random market", market(0, 1000, 20, 8), swept, 0.005


def row(name, scenarios, plan, gap):
    start = time.perf_counter()
    frontiers = frontier.solve(scenarios, plan)
    solved = time.perf_counter()
    *_, (_, frontiers) = proving.prove_progressively(scenarios, frontiers, gap, SECONDS)
    seconds, points = time.perf_counter() - solved, frontiers.no_tax
    widest = max((point.upper_bound - point.objective) / max(abs(point.objective), 1) for point in points)
    return [
        name,
        f"{scenarios.count:,} × {frontiers.years} × {len(frontiers.assets)}",
        f"{gap:.1%}",
        f"{sum(point.proved_gap is not None for point in points)} of {len(points)}",
        f"{widest:.1%}",
        f"{seconds:.2f} s",
        f"{seconds / (solved - start):,.1f}×",
    ]


def main():
    frontier.warm_up()
    proving.warm_up()
    print(
        "| Problem | Scenarios × years × assets | Gap | Proved | Widest gap left | Time | Against the solve |"
    )
    print("|---|---|--:|--:|--:|--:|--:|")
    with idle_machine():
        for problem in problems():
            print(f"| {' | '.join(row(*problem))} |", flush=True)


if __name__ == "__main__":
    main()
