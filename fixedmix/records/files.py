"""Scenario sets and uploads, each stored once under its SHA-256 for as long as a client names it."""

import hashlib
from collections.abc import Callable, Collection
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Select, delete, func, select
from sqlalchemy.orm import Session

from ..errors import InputError
from .database import RecordsError
from .models import ClientRow, FileRow, FileUseRow

Fetch = Callable[[str], bytes]
"""Gives a file that is not stored yet, by its SHA-256, or raises MissingFile or KeyError."""


class MissingFile(InputError):
    def __init__(self) -> None:
        super().__init__(
            "These scenarios are no longer on the server. Load them again; your other inputs are still on "
            "the page."
        )


@dataclass(frozen=True)
class Quota:
    """The most bytes of files for one actor's clients, and in the whole database."""

    own: float
    total: float


class Files:
    """Knowing a hash gives no access: an actor must hold the file, or have a client that names it."""

    def __init__(
        self, session: Session, may_open: ColumnElement[bool], fetch: Fetch | None, quota: Quota | None
    ) -> None:
        self.session, self.fetch, self.quota = session, fetch, quota
        self._reachable = select(FileUseRow.sha256).join(ClientRow).where(may_open)
        self._released: set[str] = set()
        self._held: set[str] = set()

    def read(self, sha256: str) -> bytes:
        if not self._may_read(sha256):
            raise MissingFile
        return self.session.scalars(select(FileRow.content).where(FileRow.sha256 == sha256)).one()

    def used(self, client_id: str, purpose: str | None = None) -> frozenset[str]:
        query = select(FileUseRow.sha256).where(FileUseRow.client_id == client_id)
        return frozenset(
            self.session.scalars(query.where(FileUseRow.purpose == purpose) if purpose else query)
        )

    def use(self, client_id: str, purpose: str, hashes: Collection[str]) -> bool:
        """Make these the client's files for that purpose, and say whether all of them could be had."""
        before, wanted = self.used(client_id, purpose), frozenset(hashes)
        if dropped := before - wanted:
            uses = delete(FileUseRow).filter_by(client_id=client_id, purpose=purpose)
            self.session.execute(uses.where(FileUseRow.sha256.in_(dropped)))
            self.release(dropped)
        added = [sha256 for sha256 in wanted - before if self._may_read(sha256) or self._store(sha256)]
        self.session.add_all(FileUseRow(client_id=client_id, purpose=purpose, sha256=each) for each in added)
        return wanted <= before.union(added)

    def hold(self, hashes: Collection[str]) -> None:
        """These may be named again in this transaction, even after the last client has let go of them."""
        self._held.update(hashes)

    def release(self, hashes: Collection[str]) -> None:
        """These go at the end of the transaction, unless something still names them."""
        self._released.update(hashes)

    def erase_released(self) -> None:
        if self._released:
            is_named = select(FileUseRow).where(FileUseRow.sha256 == FileRow.sha256).exists()
            self.session.execute(delete(FileRow).where(FileRow.sha256.in_(self._released), ~is_named))

    def _may_read(self, sha256: str) -> bool:
        uses = self._reachable.where(FileUseRow.sha256 == str(sha256))
        return str(sha256) in self._held or self.session.scalar(uses.limit(1)) is not None

    def _store(self, sha256: str) -> bool:
        if self.fetch is None:
            return False
        try:
            content = self.fetch(sha256)
        except (MissingFile, KeyError):
            return False
        if hashlib.sha256(content).hexdigest() != sha256:
            raise ValueError("a file does not match its hash")
        if self.session.get(FileRow, sha256) is None:
            self._check_room(len(content))
            self.session.add(FileRow(sha256=sha256, size=len(content), content=content))
            self.session.flush()
        return True

    def _check_room(self, size: int) -> None:
        if self.quota is None:
            return
        stored: Select = select(func.coalesce(func.sum(FileRow.size), 0))
        own = self.session.scalars(stored.where(FileRow.sha256.in_(self._reachable))).one()
        if own + size > self.quota.own:
            raise RecordsError(
                f"This server keeps at most {self.quota.own / 1e6:,g} MB of scenarios for each browser. Use "
                "fewer scenarios, or save and delete a client that you have finished with."
            )
        if self.session.scalars(stored).one() + size > self.quota.total:
            raise RecordsError("This server has run out of storage space for guests. Tell whoever runs it.")
