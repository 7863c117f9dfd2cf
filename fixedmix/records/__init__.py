"""The client database: users, clients, notes, advice on record and the audit log."""

import os
import threading
from dataclasses import dataclass

from .access import Access, NoSuchClient, NotAllowed
from .advice import AdviceEntry, NewAdvice
from .audit import AuditEntry, AuditLog
from .clients import Clients, Conflict, HasAdvice, OpenClient, Saved
from .content import ClientContent, Document
from .database import Database, RecordsError, database_url, url_from_environment
from .files import Fetch, MissingFile, Quota
from .listing import ClientList, ClientSummary, Owner, owners
from .notes import Note
from .preferences import Preferences
from .users import User, Users

__all__ = [
    "AdviceEntry",
    "AuditEntry",
    "ClientContent",
    "ClientList",
    "ClientSummary",
    "Clients",
    "Conflict",
    "Document",
    "HasAdvice",
    "MissingFile",
    "NewAdvice",
    "NoSuchClient",
    "NotAllowed",
    "Note",
    "OpenClient",
    "Preferences",
    "Quota",
    "Records",
    "RecordsError",
    "Saved",
    "User",
    "database_url",
    "open_records",
]


@dataclass(frozen=True)
class Records:
    database: Database

    @property
    def users(self) -> Users:
        return Users(self.database)

    @property
    def audit(self) -> AuditLog:
        return AuditLog(self.database)

    def clients(
        self, actor: str, fetch: Fetch | None = None, *, quota: Quota | None = None, via: str | None = None
    ) -> Clients:
        """The clients that `actor` may reach. `via` is who the audit log names, if not the actor."""
        return Clients(Access(self.database, actor, via or actor, fetch, quota))

    def owners(self) -> list[Owner]:
        with self.database.read() as session:
            return owners(session)

    def preferences(self, owner: str) -> Preferences:
        return Preferences(self.database, owner)


_opened: dict[str, Records] = {}
_opening = threading.Lock()


def open_records(url: str | None = None) -> Records:
    """The records at `url`, or where the environment says, migrated if need be. A process opens each once."""
    url = url or url_from_environment()
    with _opening:
        if url not in _opened:
            database = Database(url)
            database.migrate()
            _opened[url] = Records(database)
        return _opened[url]


def _close_connections() -> None:
    for records in list(_opened.values()):
        records.database.close()


if hasattr(os, "register_at_fork"):
    # Neither database's connections may cross a fork.
    os.register_at_fork(before=_close_connections)
