"""The life of the process that parses, from the inside."""

import faulthandler
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any, Self

import psutil

from ..errors import InputError


@dataclass(frozen=True)
class Caps:
    """Bytes beyond what the child starts with, and seconds of processor time."""

    memory: int
    seconds: float

    @classmethod
    def for_size(cls, size: int) -> Self:
        """A file earns room by its own size, so that a small one can never take much."""
        return cls(min(750_000_000 + 60 * size, 6_000_000_000), min(10 + 4e-6 * size, 300))


def give_way(*, niceness: int = 0, oom_score: int = 0) -> None:
    """Let this process have the processor after its parent, and go before it when memory runs out."""
    if niceness:
        with suppress(psutil.Error):
            process = psutil.Process()
            # Windows has classes of priority in place of a niceness.
            process.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", None) or process.nice() + niceness)
    if oom_score:
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text(str(oom_score))


def serve(orders_fd: int, answers_fd: int) -> None:
    """The child's life. It ends when the parent closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    give_way(niceness=2, oom_score=1000)
    # A parser's last words are of no use to a planner, and may quote a client's figures.
    faulthandler.disable()
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    with open(orders_fd, "rb") as orders, open(answers_fd, "wb") as answers, suppress(EOFError):
        while True:
            function, caps = pickle.load(orders)
            send(answers, os.getpid())
            _limit(caps)
            _answer(answers, function, *pickle.load(orders))


def _limit(caps: Caps) -> None:
    """Linux can enforce the caps itself, so they hold even if the parent is slow to look, or dead."""
    if sys.platform == "linux":
        import resource

        process = psutil.Process()
        limits = {
            resource.RLIMIT_DATA: process.memory_info().data + caps.memory,
            resource.RLIMIT_CPU: int(sum(process.cpu_times()[:2]) + 2 * caps.seconds + 2),
            resource.RLIMIT_CORE: 0,
        }
        for kind, limit in limits.items():
            with suppress(ValueError):  # The system's own limit is lower.
                resource.setrlimit(kind, (limit, resource.getrlimit(kind)[1]))


def _answer(pipe: IO[bytes], function: Callable[..., Any], args: tuple, kwargs: dict) -> None:
    try:
        send(pipe, (function(*args, **kwargs), None, ""))
    except MemoryError:
        os._exit(1)
    except Exception as error:
        send(pipe, (None, error, "".join(traceback.format_tb(error.__traceback__))))


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Pickle would call an error's constructor with its message, whatever that constructor takes."""
        if isinstance(value, InputError):
            return _bare_error, (type(value), value.args), vars(value)
        return NotImplemented


def _bare_error(kind: type[InputError], args: tuple) -> InputError:
    return kind.__new__(kind, *args)


def send(pipe: IO[bytes], message: Any) -> None:
    """All or nothing, so that a message which does not pickle leaves the pipe fit for the next."""
    pieces: list[Any] = []  # Large arrays are listed here, not copied.
    _Pickler(SimpleNamespace(write=pieces.append), pickle.HIGHEST_PROTOCOL).dump(message)
    for piece in pieces:
        pipe.write(piece.raw() if isinstance(piece, pickle.PickleBuffer) else piece)
    pipe.flush()
