"""The tables. A change here needs a migration, and a test compares the two.

An owner or an actor is a user's id or, for a guest, the hash of their browser's cookie.
"""

import json
import re
from datetime import UTC, date, datetime
from typing import Annotated, Any, ClassVar

from sqlalchemy import DateTime, Dialect, ForeignKey, LargeBinary, Text, TypeDecorator, UniqueConstraint
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def now() -> datetime:
    return datetime.now(UTC)


class _Text(TypeDecorator[str]):
    """Without the characters that PostgreSQL or UTF-8 cannot hold."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and _UNSTORABLE.sub("\ufffd", value)


class _Json(TypeDecorator[Any]):
    """As text, since PostgreSQL's own JSON types refuse infinity and reorder keys."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else json.dumps(value, separators=(",", ":"))

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else json.loads(value)


class _Time(TypeDecorator[datetime]):
    """In UTC, as SQLite keeps no time zone."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    type_annotation_map: ClassVar = {str: _Text, datetime: _Time, bytes: LargeBinary}


Key = Annotated[str, mapped_column(primary_key=True)]
ClientKey = Annotated[str, mapped_column(ForeignKey("clients.id", ondelete="CASCADE"), primary_key=True)]
ClientId = Annotated[str, mapped_column(ForeignKey("clients.id", ondelete="CASCADE"), index=True)]


class UserRow(Base):
    __tablename__ = "users"

    id: Mapped[Key]
    name: Mapped[str]
    folded_name: Mapped[str] = mapped_column(unique=True)
    password_hash: Mapped[str]
    administrator: Mapped[bool]
    disabled: Mapped[bool] = mapped_column(default=False)
    created: Mapped[datetime] = mapped_column(default=now)


class SessionRow(Base):
    """A sign-in. Only its token's hash is kept, so reading the database lets nobody pose as a user."""

    __tablename__ = "sessions"

    sha256: Mapped[Key]
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    expires: Mapped[datetime]


class ClientRow(Base):
    """The short columns come first, so that a list is read without the long ones."""

    __tablename__ = "clients"

    id: Mapped[Key]
    owner: Mapped[str] = mapped_column(index=True)
    name: Mapped[str]
    """As in the plan."""
    label: Mapped[str]
    """What the list calls it instead."""
    untitled: Mapped[str]
    """What the list calls it if it has neither."""
    title: Mapped[str]
    search_text: Mapped[str]
    scenarios_name: Mapped[str]
    draft: Mapped[bool] = mapped_column(index=True)
    """Whether it is only an example or a blank, as yet unchanged. A draft is not listed."""
    version: Mapped[int] = mapped_column(default=0)
    digest: Mapped[str]
    """Of the inputs."""
    changed: Mapped[datetime] = mapped_column(default=now)
    changed_by: Mapped[str]
    opened: Mapped[datetime] = mapped_column(default=now)
    """By its owner. A colleague's time is in their share."""
    advice_count: Mapped[int] = mapped_column(default=0)
    last_advice: Mapped[date | None]
    next_review: Mapped[date | None]
    conflict_of: Mapped[str | None] = mapped_column(index=True)
    """The client of which this is a copy, made to keep an edit that clashed with someone else's."""
    inputs: Mapped[Any] = mapped_column(_Json, deferred=True)


class ShareRow(Base):
    __tablename__ = "shares"

    client_id: Mapped[ClientKey]
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"), primary_key=True, index=True)
    opened: Mapped[datetime] = mapped_column(default=now)


class EditorRow(Base):
    """A browser tab that has a client open."""

    __tablename__ = "editors"

    client_id: Mapped[ClientKey]
    id: Mapped[Key]
    actor: Mapped[str]
    version: Mapped[int]
    """The client's, as this tab last saw it."""
    digest: Mapped[str]
    """Of the inputs that it last sent."""
    seen: Mapped[datetime] = mapped_column(default=now)


class PartRow(Base):
    """What a client has beside its inputs, such as its latest result."""

    __tablename__ = "parts"

    client_id: Mapped[ClientKey]
    name: Mapped[Key]
    sequence: Mapped[float | None]
    data: Mapped[Any | None] = mapped_column(_Json, deferred=True)


class FileRow(Base):
    """A set of scenarios or an uploaded file, stored once however many clients use it."""

    __tablename__ = "files"

    sha256: Mapped[Key]
    size: Mapped[int]
    content: Mapped[bytes] = mapped_column(deferred=True)


class FileUseRow(Base):
    __tablename__ = "file_uses"

    client_id: Mapped[ClientKey]
    purpose: Mapped[Key]
    """Either "inputs", "part/" and the part's name, or "advice/" and its id."""
    sha256: Mapped[str] = mapped_column(ForeignKey("files.sha256"), primary_key=True, index=True)


class NoteRow(Base):
    __tablename__ = "notes"

    id: Mapped[Key]
    client_id: Mapped[ClientId]
    author: Mapped[str]
    written: Mapped[datetime] = mapped_column(default=now)
    text: Mapped[str]


class AdviceRow(Base):
    """Triggers refuse to change a row, and to delete one except with its whole client."""

    __tablename__ = "advice"
    __table_args__ = (UniqueConstraint("client_id", "number"),)

    id: Mapped[Key]
    client_id: Mapped[str] = mapped_column(ForeignKey("clients.id", ondelete="CASCADE"))
    number: Mapped[int]
    """From 1 for each client. Each supersedes the one before."""
    given_on: Mapped[date]
    recorded: Mapped[datetime] = mapped_column(default=now)
    actor: Mapped[str]
    author: Mapped[str]
    release: Mapped[str]
    headline: Mapped[str]
    reasons: Mapped[str]
    risk_tolerance: Mapped[str]
    report_sha256: Mapped[str]
    data: Mapped[Any] = mapped_column(_Json, deferred=True)
    report: Mapped[bytes] = mapped_column(deferred=True)


class AuditRow(Base):
    """Triggers refuse to change or delete a row. It outlasts its client, and so holds no name or figure."""

    __tablename__ = "audit"

    id: Mapped[int] = mapped_column(primary_key=True)
    time: Mapped[datetime] = mapped_column(default=now)
    actor: Mapped[str]
    action: Mapped[str]
    client_id: Mapped[str | None] = mapped_column(index=True)
    detail: Mapped[str] = mapped_column(default="")


class PreferenceRow(Base):
    __tablename__ = "preferences"

    owner: Mapped[Key]
    name: Mapped[Key]
    value: Mapped[Any] = mapped_column(_Json)
