"""The store of a single machine."""

import errno
import os
import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import diskcache

from ..settings import MEGABYTE
from .store import FULL, UNREACHABLE, StorageError, Store

# Uploads stop this far short of a full disk, which leaves room for settings and results.
DISK_RESERVE = 50 * MEGABYTE


class DiskStore(Store):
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
        database = Path(self.cache.directory, diskcache.core.DBNAME)
        with _disk_faults():
            self.cache.expire()
            # SQLite's log holds old values until it is emptied.
            with closing(sqlite3.connect(database, timeout=2)) as connection:
                connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")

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
