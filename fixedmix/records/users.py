"""Named users and their passwords."""

import hashlib
import secrets
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache

from sqlalchemy import delete, select
from sqlalchemy.orm import Session
from werkzeug.security import check_password_hash, generate_password_hash

from ..errors import InputError
from .database import Database
from .models import AuditRow, SessionRow, UserRow, now

COMMAND_LINE = "command line"
"""The actor in the audit log for what a command does."""
_ID_PREFIX = "user-"
_SHORTEST_PASSWORD, _LONGEST_PASSWORD, _LONGEST_NAME = 8, 1000, 80


@dataclass(frozen=True)
class User:
    id: str
    name: str
    administrator: bool
    disabled: bool
    created: datetime


def is_user(actor: str) -> bool:
    return actor.startswith(_ID_PREFIX)


def actor_names(session: Session) -> Callable[[str], str]:
    names = {row.id: row.name for row in session.execute(select(UserRow.id, UserRow.name))}
    names[COMMAND_LINE] = "The command line"
    return lambda actor: names.get(actor, "A guest")


@dataclass(frozen=True)
class Users:
    """Names match whatever their case. Nobody is ever removed, as the records go on naming them."""

    database: Database

    def exist(self) -> bool:
        with self.database.read() as session:
            return session.scalar(select(UserRow.id).limit(1)) is not None

    def all(self) -> list[User]:
        with self.database.read() as session:
            return [_user(row) for row in session.scalars(select(UserRow).order_by(UserRow.folded_name))]

    def named(self, name: str) -> User:
        with self.database.read() as session:
            return _user(user_named(session, name))

    def sign_in(self, name: str, password: str, lifetime: timedelta) -> str | None:
        """A new session's token. An unknown name takes as long as a wrong password, to hide who exists."""
        with self.database.read() as session:
            stored = row.password_hash if (row := _find(session, name)) else None
        matches = check_password_hash(stored or _unmatched_hash(), _normalised(password))
        with self.database.write() as session:
            # A name that is nobody's is not logged, as it may be a password typed in the wrong field.
            if (row := _find(session, name)) is None:
                return None
            if not matches or row.disabled or row.password_hash != stored:
                session.add(AuditRow(actor=row.id, action="failed to sign in"))
                return None
            token = secrets.token_hex(32)
            session.execute(delete(SessionRow).where(SessionRow.expires < now()))
            session.add(SessionRow(sha256=_sha256(token), user_id=row.id, expires=now() + lifetime))
            session.add(AuditRow(actor=row.id, action="signed in"))
            return token

    def signed_in(self, token: str) -> User | None:
        valid = SessionRow.sha256 == _sha256(token), SessionRow.expires > now()
        with self.database.read() as session:
            row = session.scalar(select(UserRow).join(SessionRow).where(*valid))
            return _user(row) if row else None

    def sign_out(self, token: str) -> None:
        with self.database.write() as session:
            if row := session.get(SessionRow, _sha256(token)):
                session.delete(row)
                session.add(AuditRow(actor=row.user_id, action="signed out"))

    def add(self, name: str, password: str, *, administrator: bool = False) -> User:
        """The first user is an administrator in any case."""
        name, password_hash = _checked_name(name), _hash(password)
        with self.database.write() as session:
            if taken := _find(session, name):
                raise InputError(f"There is already a user named '{taken.name}'. Choose another name.")
            row = UserRow(
                id=_ID_PREFIX + secrets.token_hex(16),
                name=name,
                folded_name=folded_name(name),
                password_hash=password_hash,
                administrator=administrator or session.scalar(select(UserRow.id).limit(1)) is None,
            )
            session.add_all([row, AuditRow(actor=COMMAND_LINE, action="added a user", detail=name)])
            session.flush()
            return _user(row)

    def set_password(self, name: str, password: str) -> None:
        password_hash = _hash(password)
        with self.database.write() as session:
            row = user_named(session, name)
            row.password_hash = password_hash
            session.execute(delete(SessionRow).filter_by(user_id=row.id))
            session.add(AuditRow(actor=COMMAND_LINE, action="set a password", detail=row.name))

    def set_disabled(self, name: str, disabled: bool) -> None:
        with self.database.write() as session:
            row = user_named(session, name)
            if row.disabled != disabled:
                row.disabled = disabled
                session.execute(delete(SessionRow).filter_by(user_id=row.id))
                action = "disabled a user" if disabled else "enabled a user"
                session.add(AuditRow(actor=COMMAND_LINE, action=action, detail=row.name))


def _user(row: UserRow) -> User:
    return User(row.id, row.name, row.administrator, row.disabled, row.created)


def _sha256(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def folded_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _find(session: Session, name: str) -> UserRow | None:
    return session.scalar(select(UserRow).where(UserRow.folded_name == folded_name(name)))


def user_named(session: Session, name: str) -> UserRow:
    if row := _find(session, name):
        return row
    raise InputError(f"There is no user named '{name}'.")


def _checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        raise InputError(f"A user's name must have 1 to {_LONGEST_NAME} printable characters.")
    return name


def _normalised(password: str) -> str:
    """Keyboards differ in how they compose an accented letter."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace").decode()


def _hash(password: str) -> str:
    if not _SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise InputError(f"A password must have {_SHORTEST_PASSWORD} to {_LONGEST_PASSWORD:,} characters.")
    return generate_password_hash(_normalised(password), "scrypt")


@cache
def _unmatched_hash() -> str:
    return _hash(secrets.token_hex(16))
