"""The process that runs the queue on a single machine.

A web server has threads, and a fork copies their locks (SQLite's, numba's, the solver's) in whatever state
they are in, so a job forked from it can hang. This one has one thread and warm kernels, and forks instead.
"""

import hashlib
import os
import pickle
import secrets
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import multiprocess
import psutil
from multiprocess.connection import wait

import fixedmix

from ..config import Settings, under_gunicorn
from ..logs import log_fault, withhold_messages
from ..storage.cache import StorageError, open_store
from .queue import JobQueue, Outcome
from .runner import Run, Steps, Work, Worker, run_in_background, use_one_blas_thread, warm_records

TICK_SECONDS = 0.02
# The queue is looked at this often while somebody is at work, and otherwise seldom, to spare a battery.
BRISK_SECONDS, IDLE_SECONDS, BRISK_FOR_SECONDS = 0.005, 0.04, 120
SWEEP_SECONDS = 60
SPARES_KEPT, KEPT_BYTES = 2, 500_000_000
# Ctrl+C reaches the whole process group. The supervisor leaves when the server has, and tidies up first.
COMMAND = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); from {__name__} import main; main()"
STOPPED = "The server was stopped before this had finished. Your inputs are unchanged, so you can try again."


def ensure_running(queue: JobQueue, jobs: dict[str, Work], warm_up: Steps, *, replace: bool) -> None:
    """See that the store has a supervisor. All of a server's processes share one."""

    def start(current: dict | None) -> dict | None:
        if not replace and _is_running(current):
            return None
        lease = secrets.token_hex(8)
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", COMMAND],
            stdin=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(path or os.curdir for path in sys.path)},
        )
        orders = pickle.dumps((queue.settings, jobs, warm_up, lease, _server_id()))
        # The thread also collects the exit status, so no zombie is left.
        threading.Thread(target=process.communicate, args=(orders,), daemon=True).start()
        started = _started(psutil.Process(process.pid))
        return {"pid": process.pid, "started": started, "lease": lease, "build": _build(queue.settings)}

    if replace or not _is_running(queue.store.read("supervisor")):
        queue.store.update("supervisor", start, None)


def is_outdated(queue: JobQueue) -> bool:
    """Whether the supervisor has other code or settings than this process, as after gunicorn has reloaded."""
    supervisor = queue.store.read("supervisor")
    return supervisor is not None and supervisor.get("build") != _build(queue.settings)


def _build(settings: Settings) -> str:
    folders = Path(fixedmix.__file__).parent, Path(__file__).parents[1]
    changed = max(path.stat().st_mtime for folder in folders for path in folder.rglob("*.py"))
    return hashlib.sha256(f"{changed} {settings.model_dump_json(exclude={'password'})}".encode()).hexdigest()


def _server_id() -> int:
    """The process that lasts as long as the server. gunicorn's workers come and go."""
    return os.getppid() if under_gunicorn() else os.getpid()


def _started(process: psutil.Process) -> float:
    """Process ids are reused, so this is recorded too. Counted from boot, it survives a clock change."""
    return process.create_time() - psutil.boot_time()


def _is_running(supervisor: dict | None) -> bool:
    if supervisor is None:
        return False
    try:
        process = psutil.Process(supervisor["pid"])
        return abs(_started(process) - supervisor["started"]) < 2 and is_alive(process)
    except psutil.Error:
        return False


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Supervisor:
    def __init__(
        self,
        settings: Settings,
        jobs: dict[str, Work],
        warm_up: Steps,
        lease: str,
        server_id: int,
    ) -> None:
        self.queue = JobQueue(open_store(settings), settings)
        self.jobs, self.warm_up, self.lease = jobs, warm_up, lease
        self.server = psutil.Process(server_id)
        self.runs: list[Run] = []
        self.spares: list[Worker] = []
        self.spawns = settings.start_method == "spawn"
        self.cold = list(warm_up[1:])
        self.compiler: multiprocess.Process | None = None
        self.has_lease = self.serving = True
        self.checked = self.announced = self.swept = self.worked = -float("inf")

    def run(self) -> None:
        self._prepare()
        signal.signal(signal.SIGTERM, lambda *_: setattr(self, "serving", False))
        while self.serving and (self.has_lease or self.runs):
            with suppress(StorageError):
                self._do_periodic_work()
                self._start_jobs()
            if self.runs:
                self.worked = time.monotonic()
                wait([run.worker.pipe for run in self.runs], TICK_SECONDS)
            else:
                self._use_idle_time()
            self.runs = [run for run in self.runs if run.advance()]
        for run in self.runs:
            run.stop(Outcome("failed", STOPPED))
        self._end_spares()

    def _prepare(self) -> None:
        """Warm the first page's kernels, which can take so long that the server is stopped meanwhile."""
        ready = threading.Event()

        def watch() -> None:
            while not ready.wait(0.2):
                if not is_alive(self.server):
                    os._exit(0)

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        self.warm_up[0]()
        warm_records(self.queue.settings)
        ready.set()
        watcher.join()

    def _use_idle_time(self) -> None:
        """Get ready for the next job, a little at a time."""
        if self.cold and self._has_compiled_the_rest():
            self.cold.pop(0)()
            self.announced = -float("inf")
            if not self.spawns:
                self._end_spares()
        elif self.has_lease and not self.spares:
            self._add_spare()
        else:
            time.sleep(BRISK_SECONDS if time.monotonic() - self.worked < BRISK_FOR_SECONDS else IDLE_SECONDS)

    def _has_compiled_the_rest(self) -> bool:
        """Another process compiles, so that jobs go on meanwhile. Loading what it has saved is quick."""
        if not self.compiler:
            context = multiprocess.get_context(self.queue.settings.start_method)
            self.compiler = context.Process(target=_compile, args=(self.cold,), daemon=True)
            self.queue.store.close()
            self.compiler.start()
        if self.compiler.exitcode:
            self.cold.clear()  # Each job then compiles what it needs.
        return self.compiler.exitcode == 0

    def _do_periodic_work(self) -> None:
        now = time.monotonic()
        if now - self.checked > 0.2:
            self.checked = now
            self.serving &= is_alive(self.server)
            self.has_lease = (self.queue.store.read("supervisor") or {}).get("lease") == self.lease
        if now - self.announced > 3:
            self.announced = now
            self.queue.announce_worker(warm=not self.cold)
        if now - self.swept > SWEEP_SECONDS:
            self.swept = now
            self.queue.store.sweep()

    def _start_jobs(self) -> None:
        while self.serving and self.has_lease and (job_id := self.queue.take(self.queue.settings.jobs)):
            run = Run(self.queue, job_id, self._take_spare(), self._release)
            if run.advance():
                self.runs.append(run)
        # A spawned process takes seconds to get ready, so the next cannot wait for a lull.
        if self.spawns and not self.spares:
            self._add_spare()

    def _take_spare(self) -> Worker:
        while self.spares and not self.spares[-1].process.is_alive():
            self.spares.pop().end()
        if not self.spares:
            self._add_spare()
        return self.spares.pop()

    def _release(self, worker: Worker) -> None:
        """Edits come faster than processes can be spawned, so one that has stayed small works again."""
        with suppress(psutil.Error):
            is_small = psutil.Process(worker.process.pid).memory_info().rss < KEPT_BYTES
            if self.spawns and is_small and len(self.spares) < SPARES_KEPT:
                self.spares.append(worker)
                return
        worker.end()

    def _add_spare(self) -> None:
        """A spawned one takes the steps that are quick by now, for as long as it has no job."""
        self.spares.append(Worker(self.queue, self.jobs, self.warm_up[: len(self.warm_up) - len(self.cold)]))

    def _end_spares(self) -> None:
        while self.spares:
            self.spares.pop().end()


def _compile(steps: Steps) -> None:
    run_in_background(niceness=10)
    for step in steps:
        step()


def main() -> None:
    withhold_messages()
    sys.excepthook = lambda _, error, __: log_fault(error)
    use_one_blas_thread()
    with suppress(psutil.NoSuchProcess, EOFError):  # The server has gone already.
        Supervisor(*pickle.load(sys.stdin.buffer)).run()
