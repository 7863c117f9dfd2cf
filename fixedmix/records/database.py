"""The connection to SQLite or PostgreSQL: where the database is, its transactions and its migrations."""

import errno
import os
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import platformdirs
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, inspect, make_url, text
from sqlalchemy.orm import Session

from ..errors import InputError

FILE_NAME = "records.sqlite"
REVISION = "0001"
"""The latest migration. A database that has it is opened without Alembic, and without writing."""
_WAIT_SECONDS = 30
_WRITE_LOCK = int.from_bytes(b"fixedmix")
_NO_ROOM = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "SQLITE_IOERR_SHMOPEN", "53100"}
_DAMAGED = {"SQLITE_NOTADB", "SQLITE_CORRUPT"}


class RecordsError(InputError):
    """The database cannot be reached, read or written."""


def database_url(url: str = "", data: Path | None = None, cache: Path | None = None) -> str:
    """`url` if there is one. Otherwise SQLite, in `data`, `cache` or the user's data folder."""
    if url:
        return url
    folder = data or cache or platformdirs.user_data_path("fixedmix", appauthor=False)
    return sqlite_url(folder / FILE_NAME)


def url_from_environment(environment: Mapping[str, str] = os.environ) -> str:
    data, cache = (environment.get(f"FIXEDMIX_{name}") for name in ("DATA", "CACHE"))
    return database_url(
        environment.get("FIXEDMIX_DATABASE_URL", ""),
        Path(data) if data else None,
        Path(cache) if cache else None,
    )


def sqlite_url(path: Path) -> str:
    return URL.create("sqlite", database=str(path.expanduser().absolute())).render_as_string()


class Database:
    """Readers see one consistent state. Writers take turns, so a check and its change cannot be split."""

    def __init__(self, url: str) -> None:
        self.url = _parse(url)
        self.is_sqlite = self.url.drivername == "sqlite"
        self.engine = _sqlite_engine(self.url) if self.is_sqlite else _postgresql_engine(self.url)

    @property
    def location(self) -> str:
        """For messages: the file, or the server's address without its password."""
        if self.is_sqlite:
            return str(self.url.database)
        return self.url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)

    @contextmanager
    def read(self) -> Iterator[Session]:
        with self._reporting_failures(), self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            with Session(connection) as session:
                yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """All of it is committed, or none."""
        with self._reporting_failures(), self.engine.begin() as connection:
            lock = "BEGIN IMMEDIATE" if self.is_sqlite else f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
            connection.exec_driver_sql(lock)
            with Session(connection) as session:
                yield session
                session.flush()

    def migrate(self) -> None:
        """Bring the tables up to date. Of several processes that start at once, the first does the work."""
        with self.read() as session:
            if revision_of(session.connection()) == REVISION:
                return
        with self.write() as session:
            upgrade(session.connection())

    def erase_deleted(self) -> None:
        """SQLite overwrites what is deleted, but its log holds the old pages until it is emptied."""
        if self.is_sqlite:
            with self._reporting_failures(), self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        """Drop the idle connections. The next use opens another."""
        self.engine.dispose()

    @contextmanager
    def _reporting_failures(self) -> Iterator[None]:
        """The driver's own message is dropped, as it can quote a client's figures."""
        try:
            yield
        except (exc.IntegrityError, exc.DataError):
            raise
        except (exc.DBAPIError, exc.TimeoutError) as error:
            raise RecordsError(_explain(getattr(error, "orig", None))) from None


def _explain(cause: BaseException | None) -> str:
    code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None)
    if code in _NO_ROOM or getattr(cause, "errno", None) == errno.ENOSPC:
        return "The client database has run out of storage space. Try again when space has been freed."
    if code in _DAMAGED:
        return "The client database is damaged. Move it aside, and bring back a backup with fixedmix restore."
    if code in ("42501", "SQLITE_READONLY"):
        return "fixedmix is not allowed to change the client database. Give its account the right to write."
    return (
        "The client database cannot be reached. Try again in a moment. If this goes on, check "
        "FIXEDMIX_DATABASE_URL or FIXEDMIX_DATA."
    )


def revision_of(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(text("SELECT version_num FROM alembic_version"))


def upgrade(connection: Connection, revision: str | None = "head") -> None:
    """Run the migrations inside the connection's transaction."""
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    known = {
        None,
        "head",
        *(script.revision for script in ScriptDirectory.from_config(config).walk_revisions()),
    }
    if revision is None or not {revision_of(connection), revision} <= known:
        raise RecordsError(
            "These records were written by a newer fixedmix, or by another program. Upgrade fixedmix, or "
            "give it a database of its own."
        )
    command.upgrade(config, revision)


def _parse(url: str) -> URL:
    with suppress(exc.ArgumentError, ValueError):
        parsed = make_url(url)
        # Hosting platforms write "postgres", and SQLAlchemy's default driver is not the one we install.
        if parsed.get_backend_name() in ("postgres", "postgresql"):
            return parsed.set(drivername="postgresql+psycopg")
        if parsed.get_backend_name() == "sqlite" and parsed.database not in (None, "", ":memory:"):
            return parsed.set(drivername="sqlite")
    raise RecordsError("FIXEDMIX_DATABASE_URL must look like postgresql://user:password@host/database.")


def _postgresql_engine(url: URL) -> Engine:
    # Without prepared statements, a connection outlasts a restore and works behind a pooler.
    options = {"connect_timeout": 5, "prepare_threshold": None, "client_encoding": "utf8"}
    return create_engine(url, hide_parameters=True, pool_pre_ping=True, connect_args=options)


def _sqlite_engine(url: URL) -> Engine:
    _create_private(Path(str(url.database)))
    # With no isolation level the driver begins no transaction of its own, and ours also cover migrations.
    options = {"timeout": _WAIT_SECONDS, "isolation_level": None}
    engine = create_engine(url, hide_parameters=True, max_overflow=-1, connect_args=options)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _create_private(path: Path) -> None:
    """SQLite gives its log the permissions of the database."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Closing a file drops this process's locks on it, so one that exists is never opened here.
        with suppress(FileExistsError):
            path.touch(mode=0o600, exist_ok=False)
    except OSError as error:
        raise RecordsError(
            f"The folder {path.parent} cannot be used. {error.strerror}. Set FIXEDMIX_DATA to another."
        ) from None


def _configure_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    for setting in ("foreign_keys = ON", "secure_delete = ON", "synchronous = FULL"):
        connection.execute(f"PRAGMA {setting}")
    # Changing the journal does not wait for a lock by itself.
    deadline = time.monotonic() + _WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY" or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
