"""Each test that asks for `url` or `records` runs on SQLite and on PostgreSQL."""

import pytest

from fixedmix.records import open_records
from fixedmix.records.database import sqlite_url
from tests.records.fixtures import postgresql, quick_hashes  # noqa: F401
from tests.records.support import FILES, PASSWORD


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def url(request, tmp_path):
    if request.param == "sqlite":
        return sqlite_url(tmp_path / "data" / "records.sqlite")
    return request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def records(url, quick_hashes):  # noqa: F811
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
