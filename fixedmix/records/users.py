"""Named users and their passwords."""

import secrets
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

from sqlalchemy import select
from sqlalchemy.orm import Session
from werkzeug.security import check_password_hash, generate_password_hash

from ..errors import InputError
from .database import Database
from .models import AuditRow, UserRow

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
    session_key: str = field(repr=False)
    """A session holds this. It changes with the password and on disabling, which ends every session."""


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

    def get(self, id: str) -> User | None:
        with self.database.read() as session:
            row = session.get(UserRow, id)
            return _user(row) if row else None

    def find(self, name: str) -> User | None:
        with self.database.read() as session:
            row = _find(session, name)
            return _user(row) if row else None

    def named(self, name: str) -> User:
        with self.database.read() as session:
            return _user(user_named(session, name))

    def authenticate(self, name: str, password: str) -> User | None:
        """An unknown name takes as long as a wrong password, so the delay gives away no names."""
        with self.database.read() as session:
            row = _find(session, name)
            user, stored = (_user(row), row.password_hash) if row else (None, None)
        matches = check_password_hash(stored or _unmatched_hash(), _normalised(password))
        return user if user and matches and not user.disabled else None

    def add(self, name: str, password: str, *, administrator: bool = False) -> User:
        """The first user is an administrator in any case."""
        name, password_hash = _checked_name(name), _hash(password)
        with self.database.write() as session:
            if taken := _find(session, name):
                raise InputError(f"There is already a user named '{taken.name}'. Choose another name.")
            row = UserRow(
                id=_ID_PREFIX + secrets.token_hex(16),
                name=name,
                folded_name=_folded(name),
                password_hash=password_hash,
                session_key=secrets.token_hex(16),
                administrator=administrator or session.scalar(select(UserRow.id).limit(1)) is None,
            )
            session.add_all([row, AuditRow(actor=COMMAND_LINE, action="added a user", detail=name)])
            session.flush()
            return _user(row)

    def set_password(self, name: str, password: str) -> None:
        password_hash = _hash(password)
        with self.database.write() as session:
            row = user_named(session, name)
            row.password_hash, row.session_key = password_hash, secrets.token_hex(16)
            session.add(AuditRow(actor=COMMAND_LINE, action="set a password", detail=row.name))

    def set_disabled(self, name: str, disabled: bool) -> None:
        with self.database.write() as session:
            row = user_named(session, name)
            if row.disabled != disabled:
                row.disabled, row.session_key = disabled, secrets.token_hex(16)
                action = "disabled a user" if disabled else "enabled a user"
                session.add(AuditRow(actor=COMMAND_LINE, action=action, detail=row.name))


def _user(row: UserRow) -> User:
    return User(row.id, row.name, row.administrator, row.disabled, row.created, row.session_key)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _find(session: Session, name: str) -> UserRow | None:
    return session.scalar(select(UserRow).where(UserRow.folded_name == _folded(name)))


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
