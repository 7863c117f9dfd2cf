"""Moves the clients that an earlier release kept in the cache into the database."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class OldClient:
    """In its JSON, each file's old token has been replaced by its SHA-256."""

    id: str
    release: Literal[1, 2]
    """1 kept a visitor's one page, and 2 a list of clients."""
    inputs: dict[str, Any]
    stores: dict[str, Any]
    fetch: Callable[[str], bytes]
    """By SHA-256. Raises MissingFile for a file that has gone."""
    tokens: Mapping[str, str]
    """The SHA-256 for each old token."""
