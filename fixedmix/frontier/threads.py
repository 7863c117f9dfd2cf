"""The threads of one solve. They are made inside the call, as the caller may be a freshly forked job."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Condition, get_ident
from time import perf_counter
from typing import Self, TypeVar

import numpy as np

from ..arrays import Floats
from ..cores import thread_count, usable_cores
from ..results import TAX_MODES

T = TypeVar("T")
R = TypeVar("R")

PAUSE = 0.1
_LONGEST_PAUSE = 1.0
"""Seconds between snapshots. They are spaced out when they take long, or they would slow the search, but not
at first, when the frontier improves most."""
_TURN = 0.05
"""Seconds for which a thread computes while another waits."""
_PIECE_WORK = 8_000_000
"""In one piece of a batch, counted in returns under the lightest rule: a few milliseconds."""
_WORTH_SHARING = 1_500_000
"""The work in a batch from which an idle core gains more than it costs to wake it."""
_LEAST_PIECE = 16
"""Mixes in a piece however large the problem, as they share one pass through the scenarios."""


class _Turns:
    """Lets no more threads compute at once than the process's limit, which may change at any time."""

    def __init__(self, most: int) -> None:
        self._most, self._changed = most, Condition()
        self._queue: list[int] = []
        """The threads that compute, and after them those that wait."""
        self._since = perf_counter()

    @contextmanager
    def taken(self) -> Iterator[None]:
        self._wait()
        try:
            yield
        finally:
            self._leave()

    def spare(self) -> int:
        return thread_count(self._most) - len(self._queue)

    def pass_on(self) -> None:
        """Go to the back of the queue, if a thread has been waiting for a turn's length."""
        if self.spare() < 0 and get_ident() in self._queue and perf_counter() > self._since + _TURN:
            self._since = perf_counter()
            self._leave()
            self._wait()

    def wait_for(self, helpers: Sequence[Future[None]]) -> None:
        """Wait for helpers to finish. One that is queueing gets the caller's turn meanwhile."""
        while wait(helpers, _TURN).not_done:
            self.pass_on()
        for helper in helpers:
            helper.result()

    def _wait(self) -> None:
        with self._changed:
            self._queue.append(get_ident())
            while self._queue.index(get_ident()) >= thread_count(self._most):
                self._changed.wait(_TURN)

    def _leave(self) -> None:
        with self._changed:
            self._queue.remove(get_ident())
            self._changed.notify_all()


class SolverThreads:
    """Searches run in the background while the caller takes snapshots. Leaving the `with` stops them."""

    def __init__(self, threads: int | None = None) -> None:
        self._count = max(threads or usable_cores(), 1)
        self._turns = _Turns(self._count)
        self._searchers = ThreadPoolExecutor(len(TAX_MODES), "fixedmix-search")
        self._helpers = ThreadPoolExecutor(self._count, "fixedmix-score")
        self._stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        self._searchers.shutdown(cancel_futures=True)
        self._helpers.shutdown()

    def run(self, *jobs: Callable[[], object]) -> Iterator[None]:
        """Run the jobs, side by side, and yield after each pause for as long as they last."""
        futures = [self._searchers.submit(self._in_turn, job) for job in jobs]
        pause, started = PAUSE, perf_counter()
        while True:
            done, waiting = wait(futures, pause, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not waiting:
                return
            began = perf_counter()
            yield
            pause = max(PAUSE, min(12 * (perf_counter() - began), began - started, _LONGEST_PAUSE))

    def finish(self, *jobs: Callable[[], object]) -> None:
        """Run the jobs to their end."""
        for _ in self.run(*jobs):
            pass

    def score(self, figures_of: Callable[[Floats], Floats], mixes: Floats, work: int) -> Floats:
        """The figures of `mixes` (M, I), each of which is this much `work`, in pieces that threads share."""
        if len(mixes) * work < _WORTH_SHARING or len(mixes) < 2:
            self._pause()
            return figures_of(mixes)
        count = -(-len(mixes) // max(_PIECE_WORK // work, _LEAST_PIECE))
        # As many for each thread, or the last piece would keep the others waiting.
        count += -count % (max(self._turns.spare(), 0) + 1)
        return np.concatenate(self._map(figures_of, np.array_split(mixes, min(count, len(mixes)))))

    def each(self, function: Callable[[T], R], items: Sequence[T], work: int) -> list[R]:
        """The function of each item, which is this much `work`. Threads share them if that is worth it."""
        if len(items) * work >= _WORTH_SHARING:
            return self._map(function, items)
        self._pause()
        return list(map(function, items))

    def _map(self, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """The function of each item, in order. The caller works on them, helped by any idle threads."""
        results: dict[int, R] = {}
        numbers = iter(range(len(items)))

        def work() -> None:
            for number in numbers:
                self._pause()
                results[number] = function(items[number])

        idle = min(len(items) - 1, self._turns.spare())
        helpers = [self._helpers.submit(self._in_turn, work) for _ in range(idle)]
        work()
        self._turns.wait_for([helper for helper in helpers if not helper.cancel()])
        return [results[number] for number in range(len(items))]

    def _in_turn(self, job: Callable[[], object]) -> None:
        with self._turns.taken():
            job()

    def _pause(self) -> None:
        """Between batches, a search can be stopped or made to wait its turn."""
        if self._stopped:
            raise CancelledError
        self._turns.pass_on()
