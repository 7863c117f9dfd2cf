"""What one user or guest has: clients and preferences in the database, and uploads and jobs in the cache."""

import hashlib
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import asdict, dataclass, field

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


def job_list(name: str, client: str | None) -> str:
    """What the jobs of this name are filed under."""
    return f"{name}/{client}" if client else name


@dataclass
class Inventory:
    """What a workspace has in the cache."""

    uploads: dict[str, int] = field(default_factory=dict)  # size by token, least recently used first
    jobs: dict[str, list[str]] = field(default_factory=dict)  # ids by name, oldest first
    renewed: float = field(default_factory=time.time)

    def parts(self) -> set[str]:
        jobs = (f"{part}:{job}" for ids in self.jobs.values() for job in ids for part in ("job", "snapshot"))
        return {*jobs, *(f"upload:{token}" for token in self.uploads)}

    def use(self, token: str, size: int, cap: float) -> None:
        """The longest unused uploads make way. Those that a client needs are in the database too."""
        self.uploads.pop(token, None)
        self.uploads[token] = size
        while sum(self.uploads.values()) > cap or len(self.uploads) > MAX_UPLOADS:
            del self.uploads[next(iter(self.uploads))]

    def remove(self, tokens: Collection[str], client: str | None = None) -> None:
        self.uploads = {token: size for token, size in self.uploads.items() if token not in tokens}
        self.jobs = {name: ids for name, ids in self.jobs.items() if not name.endswith(f"/{client}")}


class Workspace:
    """Every key in the cache holds the owner's id, so no token or job id reaches another's data."""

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
        quota = Quota(self._cap, self.settings.total_mb * MEGABYTE)
        return self.records.clients(self.id, self._cached, quota=None if is_user(self.id) else quota)

    @property
    def preferences(self) -> Preferences:
        return self.records.preferences(self.id)

    @property
    def firm(self) -> Preferences:
        return self.records.preferences(FIRM if is_user(self.id) else self.id)

    def key(self, part: str) -> str:
        return f"workspace:{self.id}:{part}"

    def keep(self, content: bytes) -> str:
        """Cache bytes that never change, and return their token, which is their SHA-256."""
        token = hashlib.sha256(content).hexdigest()
        with suppress(MissingFile):
            self._cached(token)
            return token
        if len(content) > self._cap:
            raise StorageError(
                f"This server takes at most {self.settings.visitor_mb:,g} MB from each person. "
                "Use fewer scenarios."
            )
        if not self.store.has_room(len(content), self.settings.total_mb * MEGABYTE):
            raise StorageError(FULL)
        # The entry comes first, so that a cache that fills up holds nothing that cannot be found to erase.
        self._change(lambda inventory: inventory.use(token, len(content), self._cap))
        self.store.put(self.key(f"upload:{token}"), content, self.settings.keep_seconds)
        return token

    def fetch(self, token: str) -> bytes:
        """An upload of this owner's, or a file of any client that they may open."""
        try:
            return self._cached(token)
        except MissingFile:
            return self.clients.file(token)

    def drop(self, token: str) -> None:
        self._remove([token])

    def add_job(self, name: str, job_id: str, unfinished: Collection[str] = ()) -> None:
        """The oldest that has finished makes way, so that one tab's edits cannot end another's long job."""

        def enter(inventory: Inventory) -> None:
            ids = inventory.jobs.pop(name, [])
            if len(ids) >= JOBS_KEPT:
                ids.remove(next((each for each in ids if each not in unfinished), ids[0]))
            inventory.jobs[name] = [*ids, job_id]
            for oldest in list(inventory.jobs)[:-JOB_LISTS_KEPT]:
                del inventory.jobs[oldest]

        self._change(enter)

    def jobs(self, name: str) -> list[str]:
        """The ids of the latest jobs of this name, oldest first."""
        return self._renewed().jobs.get(name, [])

    def adopt(self, guest: str) -> int:
        """Take over a guest's clients, and leave nothing of them in the guest's cache."""
        count = self.clients.sharing.adopt(guest)
        Workspace(guest, self.store, self.settings).clear_cache()
        return count

    def delete_client(self, id: str, *, with_advice: bool = False) -> None:
        """With its jobs and files in the cache of everyone who has worked on it."""
        self._remove_everywhere(id, self.clients.delete(id, with_advice=with_advice))
        self.store.sweep()

    def forget(self, *, with_advice: bool = False) -> None:
        """Erase all that this owner has."""
        for id, deleted in self.clients.delete_all(with_advice=with_advice).items():
            self._remove_everywhere(id, deleted)
        self.preferences.clear()
        self.clear_cache()

    def clear_cache(self) -> None:
        """A job stops as soon as its record is gone."""
        self.store.delete([self.key(part) for part in [*self._inventory().parts(), "inventory"]])
        self.store.sweep()

    @property
    def _cap(self) -> float:
        return self.settings.visitor_mb * MEGABYTE

    def _cached(self, token: str) -> bytes:
        tokens = list(self._renewed().uploads)
        content = self.store.get(self.key(f"upload:{token}")) if token in tokens else None
        if content is None:
            raise MissingFile
        if token != tokens[-1]:
            with suppress(StorageError):  # Reading goes on when the disk is full.
                self._edit(lambda inventory: inventory.use(token, len(content), self._cap))
        return content

    def _remove_everywhere(self, client: str, deleted: Deleted) -> None:
        for actor in deleted.actors:
            Workspace(actor, self.store, self.settings)._remove(deleted.files, client)

    def _remove(self, tokens: Collection[str], client: str | None = None) -> None:
        inventory = self._inventory()
        before = inventory.parts()
        inventory.remove(tokens, client)
        if removed := before - inventory.parts():
            # A full cache takes no new inventory until something has gone.
            self.store.delete([self.key(part) for part in removed])
            with suppress(StorageError):
                self._edit(lambda latest: latest.remove(tokens, client))

    def _inventory(self) -> Inventory:
        return Inventory(**self.store.read(self.key("inventory")) or {})

    def _renewed(self) -> Inventory:
        """The inventory, with the expiry of all that it lists put back, though not on every call."""
        inventory = self._inventory()
        if time.time() - inventory.renewed > min(60, self.settings.keep_seconds / 10):
            with suppress(StorageError):
                self.store.renew([self.key(part) for part in inventory.parts()], self.settings.keep_seconds)
                self._edit(lambda latest: setattr(latest, "renewed", time.time()))
        return inventory

    def _change(self, edit: Callable[[Inventory], object]) -> None:
        self._renewed()
        self._edit(edit)

    def _edit(self, edit: Callable[[Inventory], object]) -> None:
        """Edit the inventory, and delete whatever the edit takes off it."""
        dropped: set[str] = set()

        def change(data: dict | None) -> dict:
            nonlocal dropped
            inventory = Inventory(**data or {})
            before = inventory.parts()
            edit(inventory)
            dropped = before - inventory.parts()
            return asdict(inventory)

        self.store.update(self.key("inventory"), change, self.settings.keep_seconds)
        self.store.delete([self.key(part) for part in dropped])
