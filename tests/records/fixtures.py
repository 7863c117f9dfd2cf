"""Fixtures that the records' tests share with the server's."""

import os
import secrets
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
from werkzeug.security import generate_password_hash

from fixedmix.records import users

# Debian keeps the server's programs off the path.
_ON_PATH = shutil.which("initdb")
_FOUND = [Path(_ON_PATH).resolve()] if _ON_PATH else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
PROGRAMS = _FOUND[-1].parent if _FOUND else None


class PostgreSQL:
    def __init__(self, folder):
        self.folder = folder

    def new_database(self):
        """Its URL."""
        name = f"test_{secrets.token_hex(4)}"
        with psycopg.connect(host=self.folder, user="fixedmix", dbname="postgres", autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name}")
        return f"postgresql://fixedmix@/{name}?host={self.folder}"


@pytest.fixture
def quick_hashes(monkeypatch):
    """A password's hash is slow on purpose, which few tests need."""
    monkeypatch.setattr(
        users, "generate_password_hash", lambda text, _: generate_password_hash(text, "pbkdf2:sha256:1")
    )


@pytest.fixture(scope="session")
def postgresql():
    if PROGRAMS is None:
        pytest.skip("PostgreSQL is not installed")
    with running_postgresql() as server:
        yield server


@contextmanager
def running_postgresql():
    """A real server, which listens only on a socket in a folder of its own."""
    assert PROGRAMS, "Install PostgreSQL first."
    user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
    with tempfile.TemporaryDirectory(prefix="fixedmix-postgresql-") as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [PROGRAMS / program, "--pgdata", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "--username=fixedmix", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        options = f"-c listen_addresses='' -c unix_socket_directories={folder} -c fsync=off"
        run("pg_ctl", "start", "--wait", "--log", f"{folder}/log", "--options", options)
        try:
            yield PostgreSQL(folder)
        finally:
            run("pg_ctl", "stop", "--mode", "immediate")
