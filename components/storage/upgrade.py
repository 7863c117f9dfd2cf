"""Moves the clients that an earlier release kept in the cache into the database."""

import hashlib
import json
import re
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from typing import Any, Literal

from fixedmix.records import ClientContent, MissingFile, Records
from fixedmix.wording import counted

from ..logs import log, log_fault
from .cache import StorageError, Store

# The names that those releases wrote. They never change, whatever the page now calls these things.
_OLD_PREFIX, _OLD_TOKEN = "visitor:", re.compile(r"\b[0-9a-f]{32}\b")
_INPUTS, _STORES = "inputs", ("source", "result", "selected", "pinned")
_PREFERENCES = ("firm", "readings", "assignments")
_OLD_JOB_KEYS = ["queue", "foreman", "staffed"]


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


Convert = Callable[[OldClient], ClientContent]


@dataclass(frozen=True)
class _Entry:
    id: str
    release: Literal[1, 2]
    notes: dict[str, Any]
    label: str
    changed: float
    opened: float


def hold_old_data(store: Store) -> None:
    """Stop its expiry, so that what cannot be moved now is still there for a later try."""
    store.persist(_OLD_PREFIX)


def move_old_data(store: Store, records: Records, convert: Convert, *, erase: bool) -> None:
    """Several processes may do this at once, and any may be stopped midway: each client arrives once."""
    keys_by_owner = defaultdict(list)
    for key in store.keys(_OLD_PREFIX):
        keys_by_owner[key.split(":")[1]].append(key)
    moved = failed = 0
    for owner, keys in keys_by_owner.items():
        arrived, faults = _OldVisitor(store, owner, keys).move(records, convert)
        moved, failed = moved + arrived, failed + faults
        if erase and not faults:
            store.delete(keys)
    if keys_by_owner:
        store.delete(_OLD_JOB_KEYS)
        store.sweep()
    if moved:
        log.warning(
            "Moved %s of an earlier release to %s.", counted(moved, "client"), records.database.location
        )
    if failed:
        log.error(
            "%s could not be moved. They stay in the cache for the next start.", counted(failed, "client")
        )


class _OldVisitor:
    def __init__(self, store: Store, owner: str, keys: list[str]) -> None:
        self.store, self.owner, self.prefix = store, owner, f"{_OLD_PREFIX}{owner}:"
        parts = [key.removeprefix(self.prefix).partition(":") for key in keys]
        self.notes = [name for kind, _, name in parts if kind == "note"]
        uploads = ((token, self._upload(token)) for kind, _, token in parts if kind == "upload")
        self.hashes = {token: hashlib.sha256(content).hexdigest() for token, content in uploads if content}

    def move(self, records: Records, convert: Convert) -> tuple[int, int]:
        """How many clients arrived, and how many could not be converted."""
        clients, arrived, faults = records.clients(self.owner, self._fetch), 0, 0
        for entry in self._entries():
            if clients.was_migrated(entry.id):
                continue
            try:
                stores = {name: entry.notes.get(name) for name in _STORES}
                old = OldClient(
                    entry.id, entry.release, entry.notes[_INPUTS], stores, self._fetch, self.hashes
                )
                content = convert(old)
            except StorageError:
                raise
            except Exception as error:
                log_fault(error)
                faults += 1
                continue
            times = (datetime.fromtimestamp(each, UTC) for each in (entry.changed, entry.opened))
            arrived += clients.migrate(entry.id, content, entry.label, *times)
        for name in set(self.notes).intersection(_PREFERENCES):
            records.preferences(self.owner).setdefault(name, partial(self._note, name))
        return arrived, faults

    def _entries(self) -> Iterator[_Entry]:
        """Without drafts, which were never listed and hold nobody's work."""
        for id, entry in (self._note("clients") or {}).items():
            notes = {name: self._note(f"client/{id}/{name}") for name in (_INPUTS, *_STORES)}
            if notes[_INPUTS] and not entry["draft"]:
                yield _Entry(id, 2, notes, entry["label"], entry["changed"], entry["opened"])
        # The first release kept a visitor's page, and the one that it had replaced.
        page = {name: self._note(name) for name in (_INPUTS, *_STORES)}
        for id, notes in (("replaced", self._note("set-aside")), ("first", page)):
            if notes and notes[_INPUTS]:
                yield _Entry(id, 1, notes, notes[_INPUTS]["loaded"]["name"], time.time(), time.time())

    def _note(self, name: str) -> Any:
        text = (self.store.get(f"{self.prefix}note:{name}") or b"null").decode()
        return json.loads(_OLD_TOKEN.sub(lambda token: self.hashes.get(token[0], token[0]), text))

    def _upload(self, token: str) -> bytes | None:
        return self.store.get(f"{self.prefix}upload:{token}")

    def _fetch(self, sha256: str) -> bytes:
        for token, its_hash in self.hashes.items():
            if its_hash == sha256 and (content := self._upload(token)):
                return content
        raise MissingFile
