"""A job's own process, and the watch kept on it from outside.

The process sends its news down a pipe, and its parent puts that in the cache. What it saves to the database
goes in a transaction. So killing it at any moment tears no record, and its memory goes back to the system.
"""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

# Unlike multiprocessing, Dash's fork of it lets a Celery pool process have children.
import multiprocess
from plotly.io.json import to_json_plotly
from threadpoolctl import threadpool_limits

from fixedmix.cores import limit_threads, usable_cores
from fixedmix.errors import COMPILING, InputError
from fixedmix.isolation import give_way
from fixedmix.records import RecordsError, open_records

from ..config import Settings
from ..logs import log_fault, withhold_messages
from ..storage.cache import StorageError, open_store
from ..storage.workspace import Workspace
from .queue import JobId, JobQueue, Outcome

TRY_SMALLER = "Try fewer scenarios, assets or points."
OUT_OF_MEMORY = f"The server ran out of memory. {TRY_SMALLER}"
KILLED = (
    "The worker was killed before it had finished, perhaps for lack of memory. "
    "Your inputs are unchanged, so you can try again."
)
FAULT = (
    "A fault in fixedmix stopped this. Your inputs are unchanged, and the server's log says where it lies."
)

Work = Callable[[Callable[[float, dict], None], Workspace, dict], None]
Steps = Sequence[Callable[[], None]]
"""What warms a process up. The first step readies it for the first page, and the others can wait."""

# A parser's is higher, so that a bad file is ended before anybody's job.
OOM_SCORE = 500


class Worker:
    """A process that is ready for a job."""

    def __init__(self, queue: JobQueue, jobs: dict[str, Work], warm_up: Steps) -> None:
        context = multiprocess.get_context(queue.settings.start_method)
        self.pipe, far_end = context.Pipe()
        self.threads = context.RawValue("i", 1)
        self.process = context.Process(
            target=_work, args=(far_end, self.threads, queue.settings, jobs, warm_up), daemon=True
        )
        queue.store.close()
        self.process.start()
        far_end.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.process.close()
        self.pipe.close()


class Run:
    """A job on its worker."""

    def __init__(
        self,
        queue: JobQueue,
        job_id: JobId,
        worker: Worker,
        release: Callable[[Worker], None] = Worker.end,
    ) -> None:
        """`release` is given the worker once its job is done. After any other ending it is ended."""
        self.queue, self.job_id, self.worker, self.release = queue, job_id, worker, release
        self.started, self.pulsed = time.monotonic(), time.time()
        self.assigned = False

    def advance(self) -> bool:
        """Save the job's news and say whether it goes on. Call this several times a second."""
        try:
            self.worker.threads.value = thread_share(self.queue.settings.jobs, self.queue.running())
            self._assign()
            outcome = self._listen() or self._check()
        except StorageError as error:
            outcome = Outcome("failed", str(error))
        except (EOFError, OSError):
            outcome = Outcome("failed", KILLED)
        if outcome:
            self.stop(outcome)
        return not outcome

    def stop(self, outcome: Outcome) -> None:
        # If this cannot be saved, the job's silence tells the page.
        with suppress(StorageError):
            self.queue.finish(self.job_id, outcome)
        (self.release if outcome.state == "done" else Worker.end)(self.worker)

    def _assign(self) -> None:
        if not self.assigned and (record := self.queue.record(self.job_id)):
            self.worker.pipe.send((record.name, self.job_id.owner, record.request))
            self.assigned = True

    def _listen(self) -> Outcome | None:
        """Save the newest of the snapshots in the pipe, and return the outcome if that has come."""
        snapshot = outcome = None
        until = time.monotonic() + 0.05
        try:
            while not outcome and time.monotonic() < until and self.worker.pipe.poll():
                news = self.worker.pipe.recv()
                if isinstance(news, bytes):
                    snapshot = news
                elif isinstance(news, str):
                    self.queue.remark(self.job_id, news)
                else:
                    outcome = news
        finally:
            if snapshot:
                self.queue.report(self.job_id, snapshot)
        return outcome

    def _check(self) -> Outcome | None:
        deadline = self.queue.settings.deadline_seconds
        if not self.queue.wanted(self.job_id):
            return Outcome("cancelled")
        if time.monotonic() - self.started > deadline:
            limit = f"{deadline / 60:g} minutes" if deadline >= 120 else f"{deadline:g} s"
            return Outcome("failed", f"Stopped at this server's time limit of {limit}. {TRY_SMALLER}")
        # By the wall clock, so that a laptop which has slept gives a pulse as soon as it wakes.
        if abs(time.time() - self.pulsed) > 1:
            self.queue.pulse(self.job_id)
            self.pulsed = time.time()
        return None


def thread_share(jobs: int, running: int) -> int:
    """FIXEDMIX_JOBS is also the most threads that all jobs use together. A job on its own has them all."""
    return max(min(jobs, usable_cores()) // max(running, 1), 1)


def warm_records(settings: Settings) -> None:
    """SQLAlchemy's first query takes longer than a small solve, and a job ends by saving its result."""
    with suppress(RecordsError):
        open_records(settings.records_url).clients("").has("")


def use_one_blas_thread() -> None:
    """BLAS would start a thread for each of the machine's cores, and our matrices are too small to gain."""
    # The variables reach a library that is loaded later, and a process that is spawned.
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    threadpool_limits(1)


def _work(pipe: Any, threads: Any, settings: Settings, jobs: dict[str, Work], warm_up: Steps) -> None:
    run_in_background(niceness=5)
    if settings.start_method == "spawn":
        _warm_until_needed(warm_up, pipe)
    outbox = _Outbox(pipe)
    logging.getLogger(COMPILING).addHandler(outbox)
    store = cache(lambda: open_store(settings))

    def set_progress(share: float, snapshot: dict) -> None:
        outbox.send(to_json_plotly({"progress": share, "snapshot": snapshot}).encode())
        limit_threads(threads.value)

    def do(name: str, owner: str, request: dict) -> None:
        give_way(oom_score=OOM_SCORE)
        limit_threads(threads.value)
        jobs[name](set_progress, Workspace(owner, store(), settings), request)

    with suppress(StorageError):  # Ahead of the click. The job tries again, and reports.
        store()
    warm_records(settings)
    with suppress(EOFError, ConnectionError):  # The parent has gone.
        while True:
            outbox.send(_outcome(do, pipe.recv()))


def _outcome(do: Callable[..., None], order: tuple) -> Outcome:
    try:
        do(*order)
    except InputError as error:
        return Outcome("failed", str(error), error.place)
    except MemoryError:
        return Outcome("failed", OUT_OF_MEMORY)
    except Exception as error:
        log_fault(error)
        return Outcome("failed", FAULT)
    return Outcome("done")


def _warm_until_needed(warm_up: Steps, pipe: Any) -> None:
    for step in warm_up:
        if not pipe.poll():
            step()


class _Outbox(logging.Handler):
    """The job's end of the pipe. Any of the job's threads may log that it is compiling."""

    def __init__(self, pipe: Any) -> None:
        super().__init__()
        self.pipe, self.sending = pipe, threading.Lock()

    def send(self, news: bytes | str | Outcome) -> None:
        with self.sending:
            self.pipe.send(news)

    def emit(self, record: logging.LogRecord) -> None:
        self.send(record.getMessage())


def run_in_background(niceness: int) -> None:
    """Let the page have the processor first, and end this process when its parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    give_way(niceness=niceness)
    withhold_messages()
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    multiprocess.parent_process().join()
    os._exit(1)
