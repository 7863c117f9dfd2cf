"""The threads of one solve. They are made inside the call, as the caller may be a freshly forked job."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Future, ThreadPoolExecutor, wait
from time import perf_counter
from typing import Self

import numpy as np

from ..arrays import Floats
from ..results import TAX_MODES

PAUSE = 0.1
_LONGEST_PAUSE = 0.5
"""Seconds between snapshots. They are spaced out when they take long, or they would slow the search."""
_PIECE_WORK = 8_000_000
"""In one piece of a batch, counted in returns under the lightest rule: a few milliseconds."""
_WORTH_SHARING = 1_500_000
"""The work in a batch from which an idle core gains more than it costs to wake it."""
_LEAST_PIECE = 16
"""Mixes in a piece however large the problem, as they share one pass through the scenarios."""


class SolverThreads:
    """Searches run in the background while the caller takes snapshots. Leaving the `with` stops them."""

    def __init__(self, threads: int | None = None) -> None:
        self._threads = max(threads or _cores(), 1)
        self._searchers = ThreadPoolExecutor(len(TAX_MODES), "fixedmix-search")
        self._scorers = ThreadPoolExecutor(self._threads, "fixedmix-score")
        self._stopped = False
        self._jobs: list[Future[object]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        self._searchers.shutdown(cancel_futures=True)
        self._scorers.shutdown()

    def run(self, *jobs: Callable[[], object]) -> Iterator[None]:
        """Run the jobs side by side, and yield after each pause for as long as they last."""
        futures = self._jobs = [self._searchers.submit(job) for job in jobs]
        pause = PAUSE
        while True:
            done, waiting = wait(futures, pause, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not waiting:
                return
            began = perf_counter()
            yield
            pause = min(max(PAUSE, 8 * (perf_counter() - began)), _LONGEST_PAUSE)

    def share(self, figures_of: Callable[[Floats], Floats], mixes: Floats, work: int) -> Iterator[Floats]:
        """The figures of `mixes` (M, I), each of which is this much `work`, piece by piece and in order."""

        def score(piece: Floats) -> Floats:
            if self._stopped:
                raise CancelledError
            return figures_of(piece)

        count = -(-len(mixes) // max(_PIECE_WORK // work, _LEAST_PIECE))
        if count <= 1 and self._threads > 1:
            if (
                sum(not job.done() for job in self._jobs) >= self._threads
                or len(mixes) * work < _WORTH_SHARING
                or len(mixes) < 2
            ):
                return iter([score(mixes)])
            half = self._scorers.submit(score, mixes[len(mixes) // 2 :])
            return iter([score(mixes[: len(mixes) // 2]), half.result()])
        # As many for each thread, or the last piece would keep the others waiting.
        count += -count % self._threads
        return self._scorers.map(score, np.array_split(mixes, max(min(count, len(mixes)), 1)))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
