"""How many threads this process may compute on."""

import os

_limit: int | None = None


def usable_cores() -> int:
    """The cores that this process may run on, which can be fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def limit_threads(count: int | None) -> None:
    """Cap the threads of every solve and proof in this process, even one under way. None lifts the cap."""
    global _limit
    _limit = count


def thread_count(wanted: int | None = None) -> int:
    """The threads `wanted`, or one for each core, within the cap."""
    count = wanted or usable_cores()
    return max(min(count, _limit or count), 1)
