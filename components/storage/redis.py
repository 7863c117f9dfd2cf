"""The store for servers and workers that share no disk."""

import math
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl, urlencode

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from .cache import FULL, UNREACHABLE, StorageError, Store

PREFIX = "fixedmix:"
UNTRUSTED = (
    "The certificate of Redis cannot be verified. Give the host name that is on it in the Redis URL and, "
    "if a private authority signed it, add ?ssl_ca_certs=/path/to/authority.pem."
)
_CHECKS = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}


def split_tls(url: str) -> tuple[str, dict[str, Any]]:
    """The URL without its TLS options, and those options in a form that both redis-py and Celery take.

    The two spell them differently in a URL, and Celery checks no certificate unless it is told to.
    """
    if not url.startswith("rediss://"):
        return url, {}
    address, _, query = url.partition("?")
    options = dict(parse_qsl(query))
    tls: dict[str, Any] = {key: options.pop(key) for key in list(options) if key.startswith("ssl_")}
    check = _CHECKS.get(tls.get("ssl_cert_reqs", "").lower().removeprefix("cert_"), ssl.CERT_REQUIRED)
    by_name = check != ssl.CERT_NONE and tls.get("ssl_check_hostname", "").lower() not in ("false", "no", "0")
    tls |= {"ssl_cert_reqs": check, "ssl_check_hostname": by_name}
    return f"{address}?{urlencode(options)}".removesuffix("?"), tls


class RedisStore(Store):
    def __init__(self, url: str) -> None:
        url, tls = split_tls(url)
        # One retry replaces a connection that a restart of Redis has cut; more would hold up the page.
        self.redis: Any = redis.Redis.from_url(
            url, socket_connect_timeout=2, socket_timeout=10, retry=Retry(NoBackoff(), 1), **tls
        )

    def get(self, key: str) -> bytes | None:
        with redis_faults():
            return self.redis.get(PREFIX + key)

    def put(self, key: str, value: bytes, seconds: float | None) -> None:
        with redis_faults():
            self.redis.set(PREFIX + key, value, px=_milliseconds(seconds))

    def renew(self, keys: list[str], seconds: float) -> None:
        with redis_faults(), self.redis.pipeline() as batch:
            for key in keys:
                batch.pexpire(PREFIX + key, _milliseconds(seconds))
            batch.execute()

    def delete(self, keys: list[str]) -> None:
        if keys:
            with redis_faults():
                self.redis.delete(*(PREFIX + key for key in keys))

    def keys(self, prefix: str) -> list[str]:
        with redis_faults():
            found = {key.decode().removeprefix(PREFIX) for key in self.redis.scan_iter(f"{PREFIX}*", 1000)}
        return [key for key in found if key.startswith(prefix)]

    def persist(self, prefix: str) -> None:
        with redis_faults(), self.redis.pipeline() as batch:
            for key in self.keys(prefix):
                batch.persist(PREFIX + key)
            batch.execute()

    def swap(self, key: str, change: Callable[[bytes | None], bytes | None], seconds: float | None) -> None:
        def attempt(watching: Any) -> None:
            if (value := change(watching.get(PREFIX + key))) is not None:
                watching.multi()
                watching.set(PREFIX + key, value, px=_milliseconds(seconds))

        with redis_faults():
            self.redis.transaction(attempt, PREFIX + key)

    def has_room(self, size: int, cap: float) -> bool:
        with redis_faults():
            memory = self.redis.info("memory")
        # Uploads stop short of Redis's own limit, which leaves room for jobs.
        return memory["used_memory"] + size <= min(cap, 0.9 * memory.get("maxmemory", 0) or cap)

    def now(self) -> float:
        with redis_faults():
            seconds, microseconds = self.redis.time()
        return seconds + microseconds / 1e6

    def sweep(self) -> None:
        """Redis does this itself."""

    def close(self) -> None:
        """The client notices a fork itself."""


def _milliseconds(seconds: float | None) -> int | None:
    return None if seconds is None else math.ceil(seconds * 1000)


@contextmanager
def redis_faults() -> Iterator[None]:
    try:
        yield
    except redis.RedisError as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            raise StorageError(UNTRUSTED) from None
        full = isinstance(error, redis.OutOfMemoryError) or "MISCONF" in str(error)
        # The cause can quote the command, and so a client's figures.
        raise StorageError(FULL if full else UNREACHABLE) from None
