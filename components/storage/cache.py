"""The cache: bytes under a key, each with an expiry, on this machine's disk or in Redis."""

import errno
import json
import os
import shutil
import sqlite3
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import diskcache

from fixedmix.errors import InputError

from ..config import MEGABYTE, Settings

FULL = (
    "The server has run out of storage space, so this could not be done. Your inputs are still on the page. "
    "Try again when space has been freed."
)
UNREACHABLE = "The server cannot reach its storage. Your inputs are still on the page. Try again in a moment."
# Uploads stop this far short of a full disk, which leaves room for clients and jobs.
DISK_RESERVE = 50 * MEGABYTE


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
    def keys(self, prefix: str) -> list[str]:
        """Every key that starts with `prefix`. This reads the whole store, so it is for migrations."""

    @abstractmethod
    def persist(self, prefix: str) -> None:
        """Keep for good every value whose key starts with `prefix`."""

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

    def setdefault(self, key: str, candidate: str) -> str:
        """The first value that any process offered for this key."""
        return self.read(key) or self.update(key, lambda first: first or candidate, None)


def _decode(value: bytes | None) -> Any:
    return None if value is None else json.loads(value)


class DiskStore(Store):
    """The store of a single machine."""

    def __init__(self, folder: Path) -> None:
        _make_private(folder)
        with _disk_faults():
            self.cache = diskcache.Cache(
                str(folder),
                timeout=20,
                eviction_policy="none",
                disk_min_file_size=MEGABYTE,
                sqlite_secure_delete=1,
                # A mapped file turns a full disk into a crash.
                sqlite_mmap_size=0,
            )

    def get(self, key: str) -> bytes | None:
        with _disk_faults():
            value = self.cache.get(key)
            if value is None and key in self.cache:
                # A large value's file was replaced between the look-up and the read.
                with self.cache.transact():
                    return self.cache.get(key)
            return value

    def put(self, key: str, value: bytes, seconds: float | None) -> None:
        with _disk_faults():
            self.cache.set(key, value, expire=seconds)

    def renew(self, keys: list[str], seconds: float) -> None:
        with _disk_faults(), self.cache.transact():
            for key in keys:
                self.cache.touch(key, expire=seconds)

    def delete(self, keys: list[str]) -> None:
        with _disk_faults():
            for key in keys:
                self.cache.delete(key)

    def keys(self, prefix: str) -> list[str]:
        with _disk_faults():
            return [key for key in self.cache if key.startswith(prefix) and key in self.cache]

    def persist(self, prefix: str) -> None:
        """Even one that has expired while no server ran to erase it, which diskcache would not touch."""
        with self._database() as connection, connection:
            connection.execute("UPDATE Cache SET expire_time = NULL WHERE key GLOB ?", [f"{prefix}*"])

    def swap(self, key: str, change: Callable[[bytes | None], bytes | None], seconds: float | None) -> None:
        with _disk_faults(), self.cache.transact():
            if (value := change(self.cache.get(key))) is not None:
                self.cache.set(key, value, expire=seconds)

    def has_room(self, size: int, cap: float) -> bool:
        with _disk_faults():
            free = shutil.disk_usage(self.cache.directory).free
            return size + DISK_RESERVE <= free and self.cache.volume() + size <= cap

    def now(self) -> float:
        return time.time()

    def sweep(self) -> None:
        with self._database() as connection:
            self.cache.expire()
            # SQLite's log holds old values until it is emptied.
            connection.execute("PRAGMA busy_timeout = 2000")
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    @contextmanager
    def _database(self) -> Iterator[sqlite3.Connection]:
        path = Path(self.cache.directory, diskcache.core.DBNAME)
        with _disk_faults(), closing(sqlite3.connect(path, timeout=20)) as connection:
            yield connection

    def close(self) -> None:
        self.cache.close()


def _make_private(folder: Path) -> None:
    """diskcache unpickles what it finds, so nobody else may write here, let alone read."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "geteuid") and folder.stat().st_uid != os.geteuid():
            raise PermissionError(errno.EPERM, "It belongs to another user")
        folder.chmod(0o700)
    except OSError as error:
        raise StorageError(
            f"The folder {folder} cannot be used. {error.strerror}. Set FIXEDMIX_CACHE to another."
        ) from None


# A quota or a limit on a file's size reaches SQLite as a failure to write or to grow a file.
_NO_ROOM = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "SQLITE_IOERR_SHMOPEN"}


@contextmanager
def _disk_faults() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, diskcache.Timeout) as error:
        no_space = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        database_full = getattr(error, "sqlite_errorname", "") in _NO_ROOM
        raise StorageError(FULL if no_space or database_full else UNREACHABLE) from error


def open_store(settings: Settings) -> Store:
    if not settings.redis_url:
        # A folder of its own, so that making it private never changes one that holds other things.
        return DiskStore(settings.cache / "visitors")
    from .redis import RedisStore

    return RedisStore(settings.redis_url)
