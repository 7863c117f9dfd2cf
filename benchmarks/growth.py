"""How a solve's time and memory grow with its size. Prints the table in docs/search.md.

python -m benchmarks.growth
"""

import multiprocessing
import time
from pathlib import Path

import numpy as np

from benchmarks.speed import as_household, retiree, sized
from benchmarks.timing import idle_machine
from fixedmix import frontier


def household(*size):
    scenarios, plan = retiree(*size)
    return scenarios, as_household(plan)


ROWS = [
    *(("The paper's", sized, (count, 30, 12)) for count in (100, 1000, 10_000)),
    *(("The paper's", sized, (1000, 30, width)) for width in (30, 50)),
    *(("The household", household, (count, 30, 12)) for count in (1000, 10_000)),
]


def watch(problem, size):
    """Seconds in all, to the first snapshot and between the two furthest apart; and the peak megabytes."""
    frontier.warm_up()
    scenarios, plan = problem(*size)
    start = time.perf_counter()
    times = [time.perf_counter() - start for _ in frontier.solve_progressively(scenarios, plan)]
    # Linux only. `getrusage` would count the parent's peak too.
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return times[-1], times[0], np.diff(times).max(), peak


def main():
    frontier.warm_up()
    with idle_machine():
        print("| Plan | Scenarios × years × assets | Time | First snapshot | Longest silence | Peak memory |")
        print("|---|---|--:|--:|--:|--:|")
        for name, problem, size in ROWS:
            # A process each, as its peak memory never falls.
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                total, first, silence, memory = pool.apply(watch, (problem, size))
            cells = f"{total:.2f} s | {first * 1000:.0f} ms | {silence:.2f} s | {memory:.0f} MB"
            print(f"| {name} | {' × '.join(f'{length:,}' for length in size)} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
