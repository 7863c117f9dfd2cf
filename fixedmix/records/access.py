"""Who may reach which client. Every read and write of a client goes through `Transaction.client`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, or_, select
from sqlalchemy.orm import Session

from ..errors import InputError
from .database import Database
from .files import Fetch, Files, Quota
from .models import AuditRow, ClientRow, ShareRow, now

_ONE_CHANGE = timedelta(minutes=1)
"""The page saves after each field. Edits this close to one that is logged are not logged again."""


class NoSuchClient(InputError):
    """The same for a client that is someone else's, so that it tells nothing of what exists."""

    def __init__(self) -> None:
        super().__init__("That client is not here. It was deleted, or it is not shared with you.")


class NotAllowed(InputError):
    """A colleague has tried what only the client's owner may do."""

    def __init__(self) -> None:
        super().__init__("Only the client's owner can share, hand over or delete it. Ask them to.")


@dataclass(frozen=True)
class Access:
    """One actor's way into the database."""

    database: Database
    actor: str
    logged_as: str
    fetch: Fetch | None
    quota: Quota | None

    @contextmanager
    def read(self) -> Iterator["Transaction"]:
        with self.database.read() as session:
            yield Transaction(session, self)

    @contextmanager
    def write(self) -> Iterator["Transaction"]:
        with self.database.write() as session:
            transaction = Transaction(session, self)
            yield transaction
            transaction.files.erase_released()


class Transaction:
    def __init__(self, session: Session, access: Access) -> None:
        self.session, self.actor, self._logged_as = session, access.actor, access.logged_as
        shared = select(ShareRow.client_id).where(ShareRow.user_id == self.actor).correlate(None)
        self.may_open: ColumnElement[bool] = or_(ClientRow.owner == self.actor, ClientRow.id.in_(shared))
        self.files = Files(session, self.may_open, access.fetch, access.quota)

    def find(self, id: str) -> ClientRow | None:
        # An id comes from the browser, and so may be anything.
        return self.session.scalar(select(ClientRow).where(ClientRow.id == str(id), self.may_open))

    def client(self, id: str, *, as_owner: bool = False) -> ClientRow:
        if (client := self.find(id)) is None:
            raise NoSuchClient
        if as_owner and client.owner != self.actor:
            raise NotAllowed
        return client

    def log(self, client: ClientRow, action: str, detail: str = "") -> None:
        """`detail` must hold no client's name or figure, as the log outlasts the client."""
        self.session.add(AuditRow(actor=self._logged_as, action=action, client_id=client.id, detail=detail))

    def keep(self, client: ClientRow) -> None:
        """Make a draft a listed client."""
        if client.draft:
            client.draft = False
            self.log(client, "created")

    def log_change(self, client: ClientRow) -> None:
        self.keep(client)
        client.changed, client.changed_by = now(), self.actor
        entries = select(AuditRow).where(AuditRow.client_id == client.id)
        last = self.session.scalar(entries.order_by(AuditRow.id.desc()).limit(1))
        is_same_change = (
            last is not None
            and (last.actor, last.action) == (self._logged_as, "changed")
            and abs(now() - last.time) < _ONE_CHANGE
        )
        if not is_same_change:
            self.log(client, "changed")
