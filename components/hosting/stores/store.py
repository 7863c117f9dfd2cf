"""What every store does."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from fixedmix.errors import InputError

FULL = (
    "The server has run out of storage space, so this could not be done. Your inputs are still on the page. "
    "Try again when space has been freed."
)
UNREACHABLE = "The server cannot reach its storage. Your inputs are still on the page. Try again in a moment."


class StorageError(InputError):
    """Data could not be saved or read: a full disk, a size cap or a lost Redis."""


class Store(ABC):
    """Every method raises StorageError when the storage fails. `seconds=None` keeps a value for good."""

    @abstractmethod
    def get(self, key: str) -> bytes | None: ...

    @abstractmethod
    def put(self, key: str, value: bytes, seconds: float | None) -> None: ...

    @abstractmethod
    def renew(self, keys: list[str], seconds: float) -> None: ...

    @abstractmethod
    def delete(self, keys: list[str]) -> None: ...

    @abstractmethod
    def swap(self, key: str, change: Callable[[bytes | None], bytes | None], seconds: float | None) -> None:
        """Replace a value in one step that no other process can split. None leaves it as it is."""

    @abstractmethod
    def has_room(self, size: int, cap: float) -> bool:
        """Whether `size` more bytes fit, with at most `cap` bytes stored in all."""

    @abstractmethod
    def now(self) -> float:
        """The time on a clock that all users of the store share."""

    @abstractmethod
    def sweep(self) -> None:
        """Erase what has expired or been deleted."""

    @abstractmethod
    def close(self) -> None:
        """Drop this thread's connection, which must not cross a fork. The next use opens another."""

    def read(self, key: str) -> Any:
        return _decode(self.get(key))

    def write(self, key: str, data: Any, seconds: float | None) -> None:
        self.put(key, json.dumps(data).encode(), seconds)

    def update(self, key: str, change: Callable[[Any], Any], seconds: float | None) -> Any:
        """`swap` for JSON data, returning what is then stored. `change` may be called more than once."""
        stored = None

        def change_bytes(old: bytes | None) -> bytes | None:
            nonlocal stored
            data = change(_decode(old))
            new = None if data is None else json.dumps(data).encode()
            stored = new or old
            return None if new == old else new

        self.swap(key, change_bytes, seconds)
        return _decode(stored)

    def settle(self, key: str, candidate: str) -> str:
        """The first value that any process offered for this key."""
        return self.read(key) or self.update(key, lambda first: first or candidate, None)


def _decode(value: bytes | None) -> Any:
    return None if value is None else json.loads(value)
