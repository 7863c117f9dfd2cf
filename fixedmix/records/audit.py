"""The audit log: who opened, changed, exported or deleted which client, and when."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from .database import Database
from .models import AuditRow
from .users import actor_names


@dataclass(frozen=True)
class AuditEntry:
    time: datetime
    who: str
    action: str
    client_id: str | None
    detail: str


@dataclass(frozen=True)
class AuditLog:
    database: Database

    def add(self, actor: str, action: str, client_id: str | None = None, detail: str = "") -> None:
        """`detail` must hold no client's name or figure: the log is kept when a client is deleted."""
        with self.database.write() as session:
            session.add(AuditRow(actor=actor, action=action, client_id=client_id, detail=detail))

    def entries(self, client_id: str | None = None, limit: int | None = None) -> list[AuditEntry]:
        with self.database.read() as session:
            return read_entries(session, client_id, limit)


def read_entries(session: Session, client_id: str | None, limit: int | None) -> list[AuditEntry]:
    """The latest first."""
    query = select(AuditRow).order_by(AuditRow.id.desc()).limit(limit)
    rows = session.scalars(query if client_id is None else query.where(AuditRow.client_id == client_id)).all()
    name_of = actor_names(session)
    return [AuditEntry(row.time, name_of(row.actor), row.action, row.client_id, row.detail) for row in rows]
