"""How a server is set up. Each field is read from the variable FIXEDMIX_<ITS NAME>."""

import os
import re
import sys
from pathlib import Path
from typing import Annotated, Literal, Self

import platformdirs
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from fixedmix.cores import usable_cores
from fixedmix.records import database_url

MEGABYTE = 1_000_000


def under_gunicorn() -> bool:
    return os.environ.get("SERVER_SOFTWARE", "").startswith("gunicorn")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="FIXEDMIX_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    cache: Path = Field(default_factory=lambda: platformdirs.user_cache_path("fixedmix", appauthor=False))
    data: Path | None = None
    database_url: str = Field(default="", repr=False)
    # Hosting platforms and Dash's own examples use the bare name.
    redis_url: str = Field(default_factory=lambda: os.environ.get("REDIS_URL", ""), repr=False)
    password: str = Field(default="", repr=False)
    proxy_signs_in: bool = False
    guests: bool = True
    proxies: NonNegativeInt = 0
    hosts: Annotated[tuple[str, ...], NoDecode] = ()
    prefix: str = "/"
    jobs: PositiveInt = Field(default_factory=usable_cores)
    deadline_seconds: PositiveFloat = 1800
    keep_days: PositiveFloat = 7
    visitor_mb: PositiveFloat = 1000
    total_mb: PositiveFloat = 20_000
    # macOS can fork, but its system libraries may crash in the child.
    start_method: Literal["fork", "spawn"] = "fork" if sys.platform == "linux" else "spawn"

    @field_validator("redis_url")
    @classmethod
    def _is_redis(cls, url: str) -> str:
        if url and not url.startswith(("redis://", "rediss://")):
            raise ValueError("it must start with redis:// or rediss://")
        return url

    @field_validator("hosts", mode="before")
    @classmethod
    def _split_names(cls, names: object) -> object:
        return names.lower().replace(",", " ").split() if isinstance(names, str) else names

    @field_validator("prefix")
    @classmethod
    def _between_slashes(cls, prefix: str) -> str:
        if not re.fullmatch(r"[\w/.~-]*", prefix, re.ASCII):
            raise ValueError("it must be a path such as /planning/")
        return "/" + "".join(f"{part}/" for part in prefix.split("/") if part)

    @property
    def keep_seconds(self) -> float:
        return self.keep_days * 24 * 60 * 60

    @property
    def records_url(self) -> str:
        """The default cache is no place for records: systems clear it without asking."""
        cache = self.cache if "cache" in self.model_fields_set else None
        return database_url(self.database_url, self.data, cache)

    @property
    def has_lasting_records(self) -> bool:
        """A server with Redis needed no disk before, and may well have none that outlasts it."""
        return not self.redis_url or bool(self.database_url or self.data)

    @classmethod
    def from_environment(cls) -> Self:
        """The settings, or an exit that names each variable at fault."""
        try:
            return cls()
        except ValidationError as error:
            faults = (
                f"FIXEDMIX_{str(fault['loc'][0]).upper()}: {fault['msg'].removeprefix('Value error, ')}."
                for fault in error.errors()
            )
            raise SystemExit("\n".join(faults)) from None
