"""Parsing a user's file in a child process, under a cap on memory and time.

A parser written in another language aborts its process when memory runs out, and no thread can be stopped
from outside. So only a process of its own keeps a bad file from taking the server or the computer with it.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, ParamSpec, TypeVar

import psutil

from ..errors import InputError
from .child import Caps, give_way, send, serve

__all__ = ["ChildTraceback", "give_way", "isolated"]

P = ParamSpec("P")
T = TypeVar("T")

MAX_CHILDREN = 3
_WAIT_FOR_CHILD_SECONDS = 60
_WATCH_SECONDS = 0.01
# A child that has grown by more than this is not kept for the next file.
_KEPT_GROWTH = 150_000_000
_REMEDY = "Clear any stray cells far from the table, or save just the figures as CSV."


class ChildTraceback(Exception):
    """The cause of a fault that came from the child. It holds the frames, and none of the file's text."""


def isolated(name: str, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    """What `function` returns or raises, or an InputError about the file `name` if it passes a cap.

    The function must be importable by its name, and its arguments and result must pickle. Pass the file's
    bytes rather than its path, since the caps grow with the size of the arguments.
    """
    request = pickle.dumps((args, kwargs), pickle.HIGHEST_PROTOCOL)
    if not _children.slots.acquire(timeout=_WAIT_FOR_CHILD_SECONDS):
        raise InputError(f"{name} was not read, as other files are being read. Try again in a minute.")
    try:
        result, error, frames = _children.run(name, function, request)
    finally:
        _children.slots.release()
    if error is None:
        return result
    raise error from (None if isinstance(error, InputError) else ChildTraceback(frames))


class _Child:
    """A fork where that is safe, as it costs next to nothing. Otherwise a new Python, which can be kept."""

    def __init__(self) -> None:
        self.orders: IO[bytes]
        self.answers: IO[bytes]
        self.reap: Callable[[], object]
        self.is_fork = sys.platform == "linux" and threading.active_count() == 1
        self.process = psutil.Process(self._fork() if self.is_fork else self._spawn())
        self.first_size = 0
        self.passed = ""

    def _fork(self) -> int:
        (their_orders, orders), (answers, their_answers) = os.pipe(), os.pipe()
        if (pid := os.fork()) == 0:
            try:
                os.close(orders)
                os.close(answers)
                serve(their_orders, their_answers)
            finally:
                os._exit(0)
        os.close(their_orders)
        os.close(their_answers)
        self.orders, self.answers = os.fdopen(orders, "wb"), os.fdopen(answers, "rb")
        self.reap = lambda: os.waitpid(pid, 0)
        return pid

    def _spawn(self) -> int:
        path = os.pathsep.join(folder or os.curdir for folder in sys.path)
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import os; from {__name__} import serve; serve(0, os.dup(1))"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        )
        assert child.stdin and child.stdout
        self.orders, self.answers, self.reap = child.stdin, child.stdout, child.wait
        return child.pid

    def introduce(self, function: Callable[..., Any], caps: Caps) -> None:
        """Importing the function does not count against the caps."""
        send(self.orders, (function, caps))
        # On Windows, the process that was started only launches the one that does the work.
        self.process = psutil.Process(pickle.load(self.answers))
        self.first_size = self.first_size or self.process.memory_info().rss

    def answer(self, request: bytes, caps: Caps) -> tuple:
        done = threading.Event()
        start = self.process.memory_info().rss, sum(self.process.cpu_times()[:2])
        watcher = threading.Thread(target=self._watch, args=(caps, *start, done), daemon=True)
        watcher.start()
        try:
            self.orders.write(request)
            self.orders.flush()
            return pickle.load(self.answers)
        finally:
            done.set()
            watcher.join()

    def _watch(self, caps: Caps, size: int, seconds: float, done: threading.Event) -> None:
        """Processor time is what counts, so that a busy machine refuses no sound file."""
        deadline = time.monotonic() + 20 * caps.seconds
        with suppress(psutil.Error):
            while not (self.passed or done.wait(_WATCH_SECONDS)):
                if self.process.memory_info().rss - size > caps.memory:
                    self.passed = "memory"
                if sum(self.process.cpu_times()[:2]) - seconds > caps.seconds or time.monotonic() > deadline:
                    self.passed = "time"
            if self.passed:
                self.process.kill()

    def is_worth_keeping(self) -> bool:
        with suppress(psutil.Error):
            grown = self.process.memory_info().rss - self.first_size
            return not (self.is_fork or self.passed) and grown < _KEPT_GROWTH
        return False

    def dismiss(self) -> None:
        with suppress(psutil.Error):
            self.process.kill()
        for close in (self.orders.close, self.answers.close, self.reap):
            with suppress(OSError):
                close()


_LOST = (EOFError, OSError, pickle.UnpicklingError, psutil.Error)


class _Children:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.slots = threading.Semaphore(MAX_CHILDREN)
        self.idle: list[_Child] = []

    def run(self, name: str, function: Callable[..., Any], request: bytes) -> tuple:
        caps = Caps.for_size(len(request))
        child, answer = self._ready(name, function, caps), None
        try:
            with suppress(*_LOST):
                answer = child.answer(request, caps)
        finally:
            if answer and child.is_worth_keeping():
                self.idle.append(child)
            else:
                child.dismiss()
        if answer:
            return answer
        if child.passed == "time":
            raise InputError(f"{name} was still not read after {caps.seconds:.0f} seconds. {_REMEDY}")
        raise InputError(
            f"{name} is damaged, or takes more memory to read than is free or than the "
            f"{caps.memory / 1e6:,.0f} MB allowed for its size. {_REMEDY}"
        )

    def _ready(self, name: str, function: Callable[..., Any], caps: Caps) -> _Child:
        """An idle child may have been killed meanwhile, which is no fault of the next file."""
        for _ in range(MAX_CHILDREN + 1):
            with suppress(*_LOST):
                child = self._take()
                try:
                    child.introduce(function, caps)
                except BaseException:
                    child.dismiss()
                    raise
                return child
        raise InputError(f"{name} was not read, as no process could be started for it. Try again.")

    def _take(self) -> _Child:
        with suppress(IndexError):
            return self.idle.pop()
        return _Child()


_children = _Children()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_children.reset)
