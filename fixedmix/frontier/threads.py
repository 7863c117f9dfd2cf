"""The threads of one solve. They are made inside the call, as the caller may be a freshly forked job."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from threading import Semaphore
from time import perf_counter
from typing import Self, TypeVar

import numpy as np

from ..arrays import Floats
from ..cores import thread_count
from ..results import TAX_MODES

T = TypeVar("T")
R = TypeVar("R")

PAUSE = 0.1
_LONGEST_PAUSE = 1.0
"""Seconds between snapshots. They are spaced out when they take long, or they would slow the search."""
_PIECE_WORK = 8_000_000
"""In one piece of a batch, counted in returns under the lightest rule: a few milliseconds."""
_WORTH_SHARING = 1_500_000
"""The work in a batch from which an idle core gains more than it costs to wake it."""
_LEAST_PIECE = 16
"""Mixes in a piece however large the problem, as they share one pass through the scenarios."""


class SolverThreads:
    """Searches run in the background while the caller takes snapshots. Leaving the `with` stops them.

    Each search, and each thread that helps one to score, holds one of the permits. So no more threads
    compute at once than were asked for.
    """

    def __init__(self, threads: int | None = None) -> None:
        self._count = thread_count(threads)
        self._permits = Semaphore(self._count)
        self._searchers = ThreadPoolExecutor(min(self._count, len(TAX_MODES)), "fixedmix-search")
        self._helpers = ThreadPoolExecutor(self._count, "fixedmix-score")
        self._stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        self._searchers.shutdown(cancel_futures=True)
        self._helpers.shutdown()

    def run(self, *jobs: Callable[[], object]) -> Iterator[None]:
        """Run the jobs, side by side if there are the threads, and yield after each pause while they last."""
        futures = [self._searchers.submit(self._with_permit, job) for job in jobs]
        pause = PAUSE
        while True:
            done, waiting = wait(futures, pause, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not waiting:
                return
            began = perf_counter()
            yield
            pause = min(max(PAUSE, 12 * (perf_counter() - began)), _LONGEST_PAUSE)

    def finish(self, *jobs: Callable[[], object]) -> None:
        """Run the jobs to their end."""
        for _ in self.run(*jobs):
            pass

    def score(self, figures_of: Callable[[Floats], Floats], mixes: Floats, work: int) -> Floats:
        """The figures of `mixes` (M, I), each of which is this much `work`, in pieces that threads share."""
        if len(mixes) * work < _WORTH_SHARING or len(mixes) < 2:
            self._check_running()
            return figures_of(mixes)
        count = -(-len(mixes) // max(_PIECE_WORK // work, _LEAST_PIECE))
        # As many for each thread, or the last piece would keep the others waiting.
        count += -count % self._count
        return np.concatenate(self.map(figures_of, np.array_split(mixes, min(count, len(mixes)))))

    def map(self, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """The function of each item, in order. The caller works on them, with the help of any idle threads."""
        results: dict[int, R] = {}
        numbers = iter(range(len(items)))

        def work() -> None:
            for number in numbers:
                self._check_running()
                results[number] = function(items[number])

        def help_out() -> None:
            try:
                work()
            finally:
                self._permits.release()

        helpers = []
        while len(helpers) < min(len(items), self._count) - 1 and self._permits.acquire(blocking=False):
            helpers.append(self._helpers.submit(help_out))
        work()
        for helper in helpers:
            helper.result()
        return [results[number] for number in range(len(items))]

    def _with_permit(self, job: Callable[[], object]) -> None:
        with self._permits:
            job()

    def _check_running(self) -> None:
        if self._stopped:
            raise CancelledError
