"""The process that runs the queue on a single machine.

A web server has threads, and a fork copies their locks (SQLite's, numba's, the solver's) in whatever state
they are in, so a job forked from it can hang. The foreman has one thread and warm kernels, and forks instead.
"""

import os
import pickle
import secrets
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psutil
from multiprocess.connection import wait

from .board import Board
from .settings import Settings
from .stores import StorageError, open_store
from .worker import Run, Work, Worker

TICK_SECONDS = 0.02
SWEEP_SECONDS = 60
# Ctrl+C reaches the whole process group. The foreman leaves when the server has, and tidies up first.
COMMAND = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); from {__name__} import main; main()"
STOPPED = "The server was stopped before this had finished. Your inputs are unchanged, so you can try again."


def appoint(board: Board, jobs: dict[str, Work], warm_up: Callable[[], None], *, replace: bool) -> None:
    """See that the store has a foreman. All of a server's processes share one."""

    def start(current: dict | None) -> dict | None:
        if not replace and _in_post(current):
            return None
        badge = secrets.token_hex(8)
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", COMMAND],
            stdin=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(path or os.curdir for path in sys.path)},
        )
        orders = pickle.dumps((board.settings, jobs, warm_up, badge, os.getpid()))
        # The thread also collects the exit status, so no zombie is left.
        threading.Thread(target=process.communicate, args=(orders,), daemon=True).start()
        return {"pid": process.pid, "started": _started(psutil.Process(process.pid)), "badge": badge}

    if replace or not _in_post(board.store.read("foreman")):
        board.store.update("foreman", start, None)


def _started(process: psutil.Process) -> float:
    """Process ids are reused, so this is recorded too. Counted from boot, it survives a clock change."""
    return process.create_time() - psutil.boot_time()


def _in_post(foreman: dict | None) -> bool:
    if foreman is None:
        return False
    try:
        process = psutil.Process(foreman["pid"])
        return abs(_started(process) - foreman["started"]) < 2 and is_alive(process)
    except psutil.Error:
        return False


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Foreman:
    def __init__(
        self,
        settings: Settings,
        jobs: dict[str, Work],
        warm_up: Callable[[], None],
        badge: str,
        server_id: int,
    ) -> None:
        self.board = Board(open_store(settings), settings)
        self.jobs, self.warm_up, self.badge = jobs, warm_up, badge
        self.server = psutil.Process(server_id)
        self.runs: list[Run] = []
        self.spare: Worker | None = None
        self.in_charge = self.serving = True
        self.checked = self.announced = self.swept = -float("inf")

    def run(self) -> None:
        self._prepare()
        signal.signal(signal.SIGTERM, lambda *_: setattr(self, "serving", False))
        while self.serving and (self.in_charge or self.runs):
            with suppress(StorageError):
                self._do_rounds()
                self._start_jobs()
            if self.runs:
                wait([run.worker.pipe for run in self.runs], TICK_SECONDS)
            else:
                time.sleep(2 * TICK_SECONDS)
            self.runs = [run for run in self.runs if run.tend()]
        for run in self.runs:
            run.stop("failed", STOPPED)
        if self.spare:
            self.spare.dismiss()

    def _prepare(self) -> None:
        """Warm the kernels, which can take so long that the server is stopped meanwhile."""
        ready = threading.Event()

        def watch() -> None:
            while not ready.wait(0.2):
                if not is_alive(self.server):
                    os._exit(0)

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        self.warm_up()
        ready.set()
        watcher.join()

    def _do_rounds(self) -> None:
        now = time.monotonic()
        if now - self.checked > 0.2:
            self.checked = now
            self.serving &= is_alive(self.server)
            self.in_charge = (self.board.store.read("foreman") or {}).get("badge") == self.badge
        if now - self.announced > 3:
            self.announced = now
            self.board.announce_worker()
        if now - self.swept > SWEEP_SECONDS:
            self.swept = now
            self.board.store.sweep()

    def _start_jobs(self) -> None:
        while self.serving and self.in_charge and (ticket := self.board.take(self.board.settings.jobs)):
            run = Run(self.board, ticket, self._hire())
            if run.tend():
                self.runs.append(run)
        # A spawned process takes seconds to get ready, so one is started ahead of the click.
        if self.board.settings.start_method == "spawn" and not self.spare:
            self.spare = Worker(self.board, self.jobs, self.warm_up)

    def _hire(self) -> Worker:
        spare, self.spare = self.spare, None
        if spare and spare.process.is_alive():
            return spare
        if spare:
            spare.dismiss()
        return Worker(self.board, self.jobs, self.warm_up)


def main() -> None:
    with suppress(psutil.NoSuchProcess, EOFError):  # The server has gone already.
        Foreman(*pickle.load(sys.stdin.buffer)).run()
