"""Each test that asks for `url` or `records` runs on SQLite and on PostgreSQL."""

from functools import cache

import pytest
from werkzeug.security import generate_password_hash

from fixedmix.records import open_records, users
from fixedmix.records.database import sqlite_url
from tests.records import postgresql as server
from tests.records.support import FILES, PASSWORD

# Hashing is slow on purpose, and most tests only need users to exist.
_hash_once = cache(generate_password_hash)


@pytest.fixture(scope="session")
def postgresql():
    with server.running() as running:
        yield running


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def url(request, tmp_path):
    if request.param == "sqlite":
        return sqlite_url(tmp_path / "data" / "records.sqlite")
    return request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def records(url, monkeypatch):
    monkeypatch.setattr(users, "generate_password_hash", _hash_once)
    records = open_records(url)
    yield records
    records.database.close()


@pytest.fixture
def ann(records):
    return records.clients(records.users.add("Ann", PASSWORD).id, FILES.__getitem__)


@pytest.fixture
def ben(records, ann):
    return records.clients(records.users.add("Ben", PASSWORD).id)


@pytest.fixture
def guest(records):
    return records.clients("a browser", FILES.__getitem__)
