"""The answers of recent searches, so that the slider's way back and a change of tab cost nothing."""

import hashlib
from collections.abc import Callable
from functools import lru_cache
from threading import Lock
from typing import Any, TypeVar

Found = TypeVar("Found")
_KEPT = 512
"""Each is a small record, with no scenarios in it."""
_FINDING = Lock()


@lru_cache(maxsize=_KEPT)
def _slot(digest: bytes) -> tuple[Lock, list[Any]]:
    return Lock(), []


def remembered(key: str, work: Callable[[], Found]) -> Found:
    """Callbacks that ask at the same time share one search. An error is not kept."""
    with _FINDING:
        lock, answers = _slot(hashlib.sha256(key.encode()).digest())
    with lock:
        if not answers:
            answers.append(work())
        found: Found = answers[0]
    return found


def forget_answers() -> None:
    """All of them, when a client is deleted, as a digest does not say whose an answer is."""
    _slot.cache_clear()
