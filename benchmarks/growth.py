"""How a solve's time and memory grow with its size, and how soon it has a useful frontier.

python -m benchmarks.growth
"""

import multiprocessing
import time
from pathlib import Path

import numpy as np

from benchmarks.markets import changed
from benchmarks.speed import as_household, retiree, sized, under_us_tax
from benchmarks.tables import heading, row
from benchmarks.timing import idle_machine
from fixedmix import frontier
from fixedmix.problem import Problem


def household(*size):
    scenarios, plan = retiree(*size)
    return scenarios, as_household(plan)


def us_household(*size):
    scenarios, plan = retiree(*size)
    return scenarios, under_us_tax(plan)


ROWS = [
    *(("The paper's", sized, (count, 30, 12)) for count in (1000, 10_000)),
    ("The paper's", sized, (1000, 30, 50)),
    *(("A household", household, shape) for shape in ((500, 25, 6), (5000, 25, 6), (1000, 30, 12))),
    *(("A US household", us_household, (count, 25, 6)) for count in (500, 5000)),
]


def watch(problem, shape):
    """Seconds in all, to a useful frontier, and to one after an edit; and the peak megabytes."""
    frontier.warm_up()
    scenarios, plan = problem(*shape)
    total, useful, result = _timed(scenarios, plan)
    # Linux only. `getrusage` would count the parent's peak too.
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return total, useful, _timed(scenarios, changed(plan, advisory_fee=0.0025), result)[1], peak


def _timed(scenarios, plan, start=None):
    began, unit = time.perf_counter(), Problem(scenarios, plan).paid_in
    snapshots = [
        (time.perf_counter() - began, each)
        for each in frontier.solve_progressively(scenarios, plan, start=start)
    ]
    total, result = snapshots[-1]
    return total, next(seconds for seconds, each in snapshots if _is_useful(each, result, unit)), result


def _is_useful(snapshot, result, unit):
    """Whether the tax frontier is within 1% of the final one's objective at its median point."""
    mine, final = (
        np.array([(p.mean / unit, -p.variance / unit**2) for p in each.tax]) for each in (snapshot, result)
    )
    weights = np.array([(point.beta, 1 - point.beta) for point in result.tax])
    shortfalls = (weights * final).sum(axis=1) - (weights @ mine.T).max(axis=1)
    return np.median(shortfalls / np.abs(weights * final).sum(axis=1)) < 0.01


def main():
    frontier.warm_up()
    with idle_machine():
        heading("Plan", "Scenarios × years × assets", "Time", "Within 1%", "… after an edit", "Peak memory")
        for name, problem, shape in ROWS:
            # A process each, as its peak memory never falls.
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                *seconds, memory = pool.apply(watch, (problem, shape))
            times = (f"{each:.2f} s" for each in seconds)
            row(name, " × ".join(f"{length:,}" for length in shape), *times, f"{memory:.0f} MB")


if __name__ == "__main__":
    main()
