"""A backup is one SQLite file with the same tables, whichever database it was taken from."""

import hashlib
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection, MetaData, NullPool, Select, Table, create_engine, exc, func, select, text

from ..errors import InputError
from .database import Database, revision_of, upgrade
from .models import AdviceRow, AuditRow, Base, ClientRow, PreferenceRow, UserRow
from .preferences import SERVER
from .users import COMMAND_LINE

_APPLICATION_ID = b"fxmx"
_APPLICATION_ID_AT = 68  # bytes into an SQLite file
_LEFT_OUT = ("alembic_version", "sessions", "editors")
"""Nobody stays signed in through a restore, and no open tab counts as up to date after one."""
_ROWS_AT_ONCE = {"files": 1, "advice": 10, "parts": 50}


class HasRecords(InputError):
    pass


@dataclass(frozen=True)
class Counts:
    users: int
    clients: int
    advice: int


def back_up(database: Database, path: Path) -> Counts:
    """Copy one consistent state, while others go on writing. The file appears only once it is whole."""
    if path.exists() and not (path.is_file() and (_is_backup(path) or not path.stat().st_size)):
        raise InputError(f"{path} exists and is not a backup, so it was left alone. Choose another name.")
    try:
        with tempfile.TemporaryDirectory(prefix=".fixedmix-", dir=path.parent) as folder:
            (partial := Path(folder, "partial")).touch(mode=0o600)
            with database.read() as session:
                counts = _write(session.connection(), partial)
            with partial.open("r+b") as file:
                os.fsync(file.fileno())
            partial.replace(path)
    except OSError as error:
        raise InputError(f"The backup cannot be written to {path}. {error.strerror}.") from None
    with database.write() as session:
        session.add(AuditRow(actor=COMMAND_LINE, action="took a backup"))
    return counts


def restore(database: Database, path: Path, *, overwrite: bool = False) -> Counts:
    """All of it or nothing. The server keeps its own signing key and password, which no backup holds."""
    _verify(path)
    with database.write() as session, _connect(path, "ro") as backup:
        target = session.connection()
        if _has_records(target) and not overwrite:
            raise HasRecords(f"{database.location} already holds records, so nothing was restored.")
        own = target.execute(select(PreferenceRow).filter_by(owner=SERVER)).mappings().all()
        Base.metadata.drop_all(target)
        target.execute(text("DROP TABLE alembic_version"))
        upgrade(target, revision_of(backup))
        _copy(backup, target)
        upgrade(target)
        if not database.is_sqlite:
            target.execute(text("SELECT setval(pg_get_serial_sequence('audit', 'id'), max(id)) FROM audit"))
        session.add_all(PreferenceRow(**row) for row in own)
        session.add(AuditRow(actor=COMMAND_LINE, action="restored a backup"))
        counts = _count(target)
    database.erase_deleted()
    return counts


def _write(source: Connection, path: Path) -> Counts:
    try:
        with _connect(path, "rw") as backup:
            backup.exec_driver_sql(f"PRAGMA application_id = {int.from_bytes(_APPLICATION_ID)}")
            upgrade(backup)
            _copy(source, backup)
            backup.commit()
            return _count(backup)
    except exc.OperationalError as error:
        if getattr(error.orig, "sqlite_errorname", "") in ("SQLITE_FULL", "SQLITE_IOERR_WRITE"):
            raise OSError(0, "There is not enough space") from None
        raise


@contextmanager
def _connect(path: Path, mode: str) -> Iterator[Connection]:
    engine = create_engine(
        "sqlite://", creator=lambda: _open(path, mode), poolclass=NullPool, hide_parameters=True
    )
    with engine.connect() as connection:
        yield connection


def _open(path: Path, mode: str) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.absolute().as_uri()}?mode={mode}", uri=True)


def _copy(source: Connection, target: Connection) -> None:
    """By the tables as they are and not by the models, as a backup may come from an earlier release."""
    tables = MetaData()
    tables.reflect(target, only=lambda name, _: name not in _LEFT_OUT and _is_in(source, name))
    for table in tables.sorted_tables:
        batch = _ROWS_AT_ONCE.get(table.name, 500)
        rows = source.execute(_rows_of(table).execution_options(yield_per=batch))
        for some in rows.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in some])


def _is_in(connection: Connection, table: str) -> bool:
    return connection.dialect.has_table(connection, table)


def _rows_of(table: Table) -> Select:
    return select(table).where(table.c.owner != SERVER) if table.name == "preferences" else select(table)


def _is_backup(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(_APPLICATION_ID_AT + 4)[_APPLICATION_ID_AT:] == _APPLICATION_ID


def _verify(path: Path) -> None:
    try:
        if not _is_backup(path):
            raise InputError(f"{path} is not a backup. Choose a file that fixedmix backup wrote.")
        with closing(_open(path, "ro")) as backup:
            hashed = "SELECT sha256, content FROM files UNION ALL SELECT report_sha256, report FROM advice"
            is_sound = backup.execute("PRAGMA integrity_check").fetchall() == [("ok",)] and all(
                hashlib.sha256(content).hexdigest() == sha256 for sha256, content in backup.execute(hashed)
            )
    except OSError as error:
        raise InputError(f"{path} cannot be read. {error.strerror}.") from None
    except sqlite3.DatabaseError:
        is_sound = False
    if not is_sound:
        raise InputError(f"{path} is damaged, so nothing was restored. Use another backup.")


def _count(connection: Connection) -> Counts:
    queries = (
        select(func.count(UserRow.id)),
        select(func.count(ClientRow.id)).where(~ClientRow.draft),
        select(func.count(AdviceRow.id)),
    )
    return Counts(*(connection.scalars(query).one() for query in queries))


def _has_records(connection: Connection) -> bool:
    """The log of a deleted client is a record too. What a new server makes by itself is not."""
    logged = select(AuditRow.id).where(AuditRow.client_id.is_not(None)).limit(1)
    return _count(connection) != Counts(0, 0, 0) or connection.scalar(logged) is not None
