"""Timings that can be compared: taken in turns, on a machine that is doing nothing else."""

import sys
import time
from contextlib import contextmanager, suppress
from statistics import median

import psutil

_MOST_OTHER_WORK = 0.15
"""In cores."""
_REST = 0.2
"""Seconds before each timing. BLAS threads spin for a while after their work, and would slow the next job."""


@contextmanager
def idle_machine():
    """Refuse to start on a busy machine, and to end well if it became busy. `--busy` goes on regardless."""
    with _watched("Nothing was timed"):
        time.sleep(1)
    with _watched("The times above do not hold"):
        yield


def in_turns(jobs, rounds):
    """Each job's median seconds, and its result. They take turns, so that a slow spell falls on all alike."""
    seconds, results = [[] for _ in jobs], [None] * len(jobs)
    for _ in range(rounds):
        for number, job in enumerate(jobs):
            time.sleep(_REST)
            start = time.perf_counter()
            results[number] = job()
            seconds[number].append(time.perf_counter() - start)
    return [median(each) for each in seconds], results


@contextmanager
def _watched(consequence):
    start, before = time.perf_counter(), _other_work()
    yield
    cores = (_other_work() - before) / (time.perf_counter() - start)
    if cores > _MOST_OTHER_WORK:
        print(f"Other work kept {cores:.2f} cores busy.", file=sys.stderr)
        if "--busy" not in sys.argv:
            sys.exit(f"{consequence}. Run it again on an idle machine.")


def _other_work():
    """Processor seconds since the machine started, but for those of this process and its descendants."""
    machine, me = psutil.cpu_times(), psutil.Process()
    busy = sum(getattr(machine, kind, 0) for kind in ("user", "nice", "system", "steal"))
    for process in (me, *me.children(recursive=True)):
        with suppress(psutil.Error):
            busy -= sum(process.cpu_times()[:4])
    return busy
