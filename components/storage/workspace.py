"""What one user or guest has in the cache: uploads under tokens, named notes, and their jobs."""

import hashlib
import json
import re
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from fixedmix.records import Clients, MissingFile, Preferences, Quota, Records, open_records
from fixedmix.records.clients import Deleted
from fixedmix.records.preferences import FIRM
from fixedmix.records.users import is_user

from ..config import MEGABYTE, Settings
from .cache import FULL, StorageError, Store

MAX_UPLOADS = 200
# Several tabs may each be following a job of the same name.
JOBS_KEPT = 8
# Each client has its own list of solves.
JOB_LISTS_KEPT = 24


Expired = MissingFile


def job_list(name: str, client: str | None) -> str:
    """What the jobs of this name are filed under."""
    return f"{name}/{client}" if client else name


@dataclass
class Inventory:
    """What a workspace has in the store."""

    uploads: dict[str, int] = field(default_factory=dict)  # size by token, least recently used first
    notes: dict[str, int] = field(default_factory=dict)  # size by name
    jobs: dict[str, list[str]] = field(default_factory=dict)  # ids by name, oldest first
    in_use: dict[str, list[str]] = field(default_factory=dict)  # the tokens that a note or job mentions
    renewed: float = field(default_factory=time.time)

    def parts(self) -> list[str]:
        jobs = [job for ids in self.jobs.values() for job in ids]
        return [
            *(f"upload:{token}" for token in self.uploads),
            *(f"note:{name}" for name in self.notes),
            *(f"{part}:{job}" for job in jobs for part in ("job", "snapshot")),
        ]

    def mention(self, user: str, text: str) -> None:
        mentioned = set(re.findall(r"\b(?:[0-9a-f]{32}){1,2}\b", text))
        self.in_use[user] = [token for token in self.uploads if token in mentioned]

    def strike(self, notes: Collection[str], job_lists: Collection[str]) -> None:
        """Take these off, and with them the uploads that nothing else uses."""
        users = [*(f"note:{name}" for name in notes), *(f"job:{name}" for name in job_lists)]
        freed = set[str]().union(*(self.in_use.pop(user, ()) for user in users))
        freed = freed.difference(*self.in_use.values())
        self.uploads = {token: size for token, size in self.uploads.items() if token not in freed}
        self.notes = {name: size for name, size in self.notes.items() if name not in notes}
        self.jobs = {name: ids for name, ids in self.jobs.items() if name not in job_lists}

    def make_room(self, cap: float, newcomer: str = "") -> None:
        """Drop the longest unused uploads, but none that is in use, until all is within the cap."""
        needed = {newcomer}.union(*self.in_use.values())
        spare = [token for token in self.uploads if token not in needed]
        while sum(self.uploads.values()) + sum(self.notes.values()) > cap or len(self.uploads) > MAX_UPLOADS:
            if not spare:
                raise StorageError(
                    f"The server keeps at most {cap / MEGABYTE:,g} MB and {MAX_UPLOADS} files for each "
                    "visitor, and this does not fit beside the data you are using. Use fewer scenarios, or "
                    "save and delete a client that you have finished with."
                )
            del self.uploads[spare.pop(0)]


class Workspace:
    """Every key holds the owner's id, so no token or job id reaches another's data."""

    def __init__(self, id: str, store: Store, settings: Settings) -> None:
        self.id = id
        self.store = store
        self.settings = settings

    @property
    def records(self) -> Records:
        return open_records(self.settings.records_url)

    @property
    def clients(self) -> Clients:
        """Anyone who reaches the server can be a guest, so only guests have a quota."""
        quota = Quota(self.settings.visitor_mb * MEGABYTE, self.settings.total_mb * MEGABYTE)
        return self.records.clients(self.id, self._cached, quota=None if is_user(self.id) else quota)

    @property
    def preferences(self) -> Preferences:
        return self.records.preferences(self.id)

    @property
    def firm(self) -> Preferences:
        return self.records.preferences(FIRM if is_user(self.id) else self.id)

    def adopt(self, guest: str) -> int:
        """Take over a guest's clients, and leave nothing of them in the guest's cache."""
        count = self.clients.sharing.adopt(guest)
        Workspace(guest, self.store, self.settings).clear_cache()
        return count

    def delete_client(self, id: str, *, with_advice: bool = False) -> None:
        self._erase_cached(id, self.clients.delete(id, with_advice=with_advice))

    def _erase_cached(self, client: str, deleted: Deleted) -> None:
        for actor in deleted.actors:
            workspace = Workspace(actor, self.store, self.settings)
            workspace.discard(client=client)
            for token in deleted.files:
                workspace.drop(token)
        self.store.sweep()

    def key(self, part: str) -> str:
        return f"workspace:{self.id}:{part}"

    def keep(self, content: bytes) -> str:
        """Store bytes that never change, and return their token, which is their SHA-256."""
        token = hashlib.sha256(content).hexdigest()
        with suppress(Expired):
            self._cached(token)
            return token

        def enter(inventory: Inventory) -> None:
            inventory.uploads[token] = len(content)
            inventory.make_room(self.settings.visitor_mb * MEGABYTE, newcomer=token)

        self._change(enter)
        try:
            if not self.store.has_room(len(content), self.settings.total_mb * MEGABYTE):
                raise StorageError(FULL)
            self.store.put(self.key(f"upload:{token}"), content, self.settings.keep_seconds)
        except StorageError:
            self.drop(token)
            raise
        return token

    def fetch(self, token: str) -> bytes:
        """An upload of this owner's, or a file of any client that they may open."""
        try:
            return self._cached(token)
        except MissingFile:
            return self.clients.file(token)

    def _cached(self, token: str) -> bytes:
        uploads = list(self._visit().uploads)
        content = self.store.get(self.key(f"upload:{token}")) if token in uploads else None
        if content is None:
            raise Expired

        def move_last(inventory: Inventory) -> None:
            if token in inventory.uploads:
                inventory.uploads[token] = inventory.uploads.pop(token)

        if token != uploads[-1]:
            with suppress(StorageError):  # Reading goes on when the disk is full.
                self._change(move_last)
        return content

    def drop(self, token: str) -> None:
        self._change(lambda inventory: inventory.uploads.pop(token, None))

    def remember(self, name: str, data: Any) -> None:
        """Save JSON data. The uploads whose tokens it holds are in use, and never make way for others."""
        text = json.dumps(data)
        self._enter_note(name, text)
        self.store.put(self.key(f"note:{name}"), text.encode(), self.settings.keep_seconds)

    def amend(self, name: str, change: Callable[[Any], Any]) -> Any:
        """Change a small note, which is None at first, in one step that no other tab can split.

        `change` may be called more than once, and returns None to leave it. Returns the note as it then is.
        """
        data = self.store.update(self.key(f"note:{name}"), change, self.settings.keep_seconds)
        self._enter_note(name, json.dumps(data))
        return data

    def _enter_note(self, name: str, text: str) -> None:
        def enter(inventory: Inventory) -> None:
            inventory.mention(f"note:{name}", text)
            inventory.notes[name] = len(text)
            inventory.make_room(self.settings.visitor_mb * MEGABYTE)

        self._change(enter)

    def recall(self, name: str) -> Any:
        return self.store.read(self.key(f"note:{name}")) if name in self._visit().notes else None

    def notes(self) -> list[str]:
        return list(self._visit().notes)

    def discard(self, *names: str, client: str | None = None) -> None:
        """Erase these notes, that client's jobs, and the uploads that only they used."""

        def strike(inventory: Inventory) -> None:
            inventory.strike(names, [name for name in inventory.jobs if name.endswith(f"/{client}")])

        # A full store takes no new inventory until something has gone.
        trial = self._inventory()
        before = set(trial.parts())
        strike(trial)
        self.store.delete([self.key(part) for part in before.difference(trial.parts())])
        with suppress(StorageError):
            self._change(strike)

    def add_job(self, name: str, job_id: str, request: Any, unfinished: Collection[str] = ()) -> None:
        """The oldest that has finished makes way, so that one tab's edits cannot end another's long job."""

        def enter(inventory: Inventory) -> None:
            ids = inventory.jobs.pop(name, [])
            if len(ids) >= JOBS_KEPT:
                ids.remove(next((each for each in ids if each not in unfinished), ids[0]))
            inventory.jobs[name] = [*ids, job_id]
            inventory.mention(f"job:{name}", json.dumps(request))
            for oldest in list(inventory.jobs)[:-JOB_LISTS_KEPT]:
                del inventory.jobs[oldest]
                inventory.in_use.pop(f"job:{oldest}", None)

        self._change(enter)

    def jobs(self, name: str) -> list[str]:
        """The ids of the latest jobs of this name, oldest first."""
        return self._visit().jobs.get(name, [])

    def forget(self, *, with_advice: bool = False) -> None:
        """Erase everything. A job stops as soon as its record is gone."""
        for id, deleted in self.clients.delete_all(with_advice=with_advice).items():
            self._erase_cached(id, deleted)
        self.preferences.clear()
        self.clear_cache()

    def clear_cache(self) -> None:
        self.store.delete([self.key(part) for part in [*self._inventory().parts(), "inventory"]])
        self.store.sweep()

    def _inventory(self) -> Inventory:
        return Inventory(**self.store.read(self.key("inventory")) or {})

    def _visit(self) -> Inventory:
        """The inventory, with the expiry of all that it lists put back, though not on every call."""
        inventory = self._inventory()
        if time.time() - inventory.renewed > min(60, self.settings.keep_seconds / 10):
            with suppress(StorageError):
                self.store.renew([self.key(part) for part in inventory.parts()], self.settings.keep_seconds)
                self._edit(lambda latest: setattr(latest, "renewed", time.time()))
        return inventory

    def _change(self, edit: Callable[[Inventory], object]) -> None:
        self._visit()
        self._edit(edit)

    def _edit(self, edit: Callable[[Inventory], object]) -> None:
        """Edit the inventory, and delete whatever the edit takes off it."""
        dropped: set[str] = set()

        def change(data: dict | None) -> dict:
            nonlocal dropped
            inventory = Inventory(**data or {})
            before = set(inventory.parts())
            edit(inventory)
            dropped = before.difference(inventory.parts())
            return asdict(inventory)

        self.store.update(self.key("inventory"), change, self.settings.keep_seconds)
        self.store.delete([self.key(part) for part in dropped])
