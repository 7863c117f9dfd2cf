"""Slows down the guessing of passwords."""

import hashlib
from contextlib import suppress

from limits import RateLimitItem, parse_many
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter

from fixedmix.records.users import folded_name

from ..storage.cache import StorageError, Store

GUESSES_A_MINUTE = 10
_AT_ONE_PASSWORD = parse_many(f"{GUESSES_A_MINUTE}/minute; 60/hour")
# A whole office may sign in from one address.
_FROM_ONE_ADDRESS = parse_many("40/minute")


class _SharedCounts(MemoryStorage):
    """In the cache, for all processes. If that is full each counts alone, so that someone can free space."""

    STORAGE_SCHEME = None  # type: ignore[assignment]

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.store = store

    def incr(self, key: str, expiry: float, amount: int = 1) -> int:
        def add(window: list | None) -> list:
            count, ends = window if window and window[1] > now else (0, now + expiry)
            return [count + amount, ends]

        try:
            now = self.store.now()
            return self.store.update(key, add, expiry)[0]
        except StorageError:
            return super().incr(key, expiry, amount)

    def clear(self, key: str) -> None:
        super().clear(key)
        with suppress(StorageError):
            self.store.delete([key])


class Throttle:
    """`name` is empty for the shared password."""

    def __init__(self, store: Store) -> None:
        self.limiter = FixedWindowRateLimiter(_SharedCounts(store))

    def allows(self, address: str, name: str) -> bool:
        """Counts a guess before it is checked, so that many at once gain nothing."""
        return all(self.limiter.hit(limit, key) for limit, key in _limits(address, name))

    def reset(self, address: str, name: str) -> None:
        for limit, key in _limits(address, name):
            self.limiter.clear(limit, key)


def _limits(address: str, name: str) -> list[tuple[RateLimitItem, str]]:
    if not name:
        return [(limit, f"shared/{address}") for limit in _AT_ONE_PASSWORD]
    # What was typed as a name may be a password.
    user = hashlib.sha256(folded_name(name).encode(errors="replace")).hexdigest()
    return [
        *((limit, f"address/{address}") for limit in _FROM_ONE_ADDRESS),
        *((limit, f"user/{user}") for limit in _AT_ONE_PASSWORD),
    ]
