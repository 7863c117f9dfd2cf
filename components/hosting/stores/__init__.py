"""Where visitors' data and jobs are kept: bytes under a key, each with an expiry."""

from ..settings import Settings
from .on_disk import DiskStore
from .store import FULL, UNREACHABLE, StorageError, Store

__all__ = ["FULL", "UNREACHABLE", "DiskStore", "StorageError", "Store", "open_store"]


def open_store(settings: Settings) -> Store:
    if not settings.redis_url:
        # A folder of its own, so that making it private never changes one that holds other things.
        return DiskStore(settings.cache / "visitors")
    from .in_redis import RedisStore

    return RedisStore(settings.redis_url)
