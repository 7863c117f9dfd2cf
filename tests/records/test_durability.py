"""Migrations, crashes, backups and restores, on both databases."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import timedelta

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import event, exc, text

from fixedmix.errors import InputError
from fixedmix.records import RecordsError, database_url, open_records
from fixedmix.records.backup import Counts, HasRecords, back_up, restore
from fixedmix.records.database import REVISION, Database, revision_of, sqlite_url
from fixedmix.records.models import Base
from fixedmix.records.preferences import SERVER
from tests.records.support import FILES, OTHER_SCENARIOS, PASSWORD, SCENARIOS, advice, content, sha256
from tests.support import ROOT

START = """import sys
from fixedmix.records import open_records
import alembic.command
print(flush=True), input()
open_records(sys.argv[1]).audit.add("a worker", "started")"""
# The file is larger than SQLite's cache, so part of the save is on the disk when the process is killed.
HALF_A_SAVE = """import sys
from sqlalchemy import event
from fixedmix.records import open_records
from tests.records.support import content, sha256
url, actor, id = sys.argv[1:]
large = bytes(6_000_000)
clients = open_records(url).clients(actor, lambda _: large)
editor = clients.open(id).editor
clients.save(id, editor, content(age=62))
event.listen(clients.access.database.engine, "commit", lambda _: (print("unsaved", flush=True), input()))
clients.save(id, editor, content(age=99, scenarios=large))"""


def python(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_the_migrations_give_the_tables_that_the_models_describe(records):
    with records.database.read() as session:
        assert revision_of(session.connection()) == REVISION
        assert compare_metadata(MigrationContext.configure(session.connection()), Base.metadata) == []


@pytest.mark.slow
def test_workers_that_start_at_once_migrate_a_new_database_once(url):
    workers = [python(START, url) for _ in range(3)]
    for worker in workers:
        worker.stdout.readline()
    for worker in workers:
        print(file=worker.stdin, flush=True)
    assert [worker.wait() for worker in workers] == [0, 0, 0]
    assert len(open_records(url).audit.entries()) == 3


def test_a_newer_releases_database_is_left_alone(records, url):
    with records.database.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(RecordsError, match="newer fixedmix"):
        Database(url).migrate()


@pytest.mark.slow
def test_a_kill_in_the_middle_of_a_save_loses_nothing_earlier(records, url, ann):
    id = ann.add(content()).id
    given = ann.advice.record(id, advice())
    records.database.close()
    with python(HALF_A_SAVE, url, ann.access.actor, id) as saver:
        assert saver.stdout.readline() == "unsaved\n"
        saver.kill()
    assert ann.content(id) == content(age=62)
    assert (ann.advice.report(id, given.id), ann.file(sha256(SCENARIOS))) == (advice().report, SCENARIOS)
    assert ann.save(id, ann.open(id).editor, content(age=63)).summary.version == 3


def test_the_database_is_in_the_data_folder_or_else_the_caches(tmp_path, monkeypatch):
    data, cache = tmp_path / "data", tmp_path / "cache"
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "home")
    assert database_url("postgresql://db/firm", data, cache) == "postgresql://db/firm"
    for folders, folder in (((data, cache), data), ((None, cache), cache), ((), tmp_path / "home")):
        assert database_url("", *folders) == sqlite_url(folder / "records.sqlite")


def test_a_database_that_cannot_be_used_is_explained_without_its_password(tmp_path):
    (tmp_path / "damaged").write_bytes(b"not a database" * 100)
    for url, words in (
        ("mysql://ann:secret@db/firm", "must look like"),
        (f"postgresql://ann:secret@/firm?host={tmp_path}", "cannot be reached"),
        (sqlite_url(tmp_path / "damaged"), "damaged"),
        (sqlite_url(tmp_path / "damaged" / "records.sqlite"), "FIXEDMIX_DATA"),
    ):
        with pytest.raises(RecordsError, match=words) as refusal:
            open_records(url)
        assert "secret" not in str(refusal.value)


@pytest.fixture(params=["into sqlite", pytest.param("into postgresql", marks=pytest.mark.slow)])
def elsewhere(request, tmp_path):
    if request.param == "into sqlite":
        return open_records(sqlite_url(tmp_path / "elsewhere" / "records.sqlite"))
    return open_records(request.getfixturevalue("postgresql").new_database())


def test_a_backup_comes_back_whole_on_either_database(records, ann, ben, elsewhere, tmp_path):
    id = ann.add(content("Zoë", result={"mean": 1.5})).id
    given = ann.advice.record(id, advice())
    ann.notes.add(id, "Called.")
    ann.sharing.share(id, "Ben")
    records.preferences("firm").set("firm", {"name": "Lee & Co"})
    for each, secret in ((records, "the old signing key"), (elsewhere, "its own")):
        each.preferences(SERVER).set("secret", secret)
    log = records.audit.entries()
    path = tmp_path / "firm.backup"
    assert back_up(records.database, path) == Counts(2, 1, 1)
    assert b"the old signing key" not in path.read_bytes()

    assert restore(elsewhere.database, path) == Counts(2, 1, 1)
    assert elsewhere.audit.entries()[1:] == log
    assert elsewhere.preferences(SERVER).get("secret") == "its own"
    assert elsewhere.preferences("firm").get("firm") == {"name": "Lee & Co"}
    token = elsewhere.users.sign_in("Ben", PASSWORD, timedelta(hours=1))
    again = elsewhere.clients(elsewhere.users.signed_in(token).id)
    assert (again.summary(id), again.content(id)) == (ben.summary(id), ben.content(id))
    assert (again.notes.list(id), again.advice.list(id)) == (ben.notes.list(id), [given])
    assert (again.advice.report(id, given.id), again.file(sha256(SCENARIOS))) == (advice().report, SCENARIOS)
    with pytest.raises(exc.IntegrityError), elsewhere.database.write() as session:
        session.execute(text("DELETE FROM advice"))


def test_a_backup_holds_one_moment_while_others_write(records, url, ann, tmp_path):
    ann.add(content("Before"))
    meanwhile, added = open_records(url).clients(ann.access.actor, FILES.__getitem__), []

    @event.listens_for(records.database.engine, "before_cursor_execute")
    def write_midway(connection, cursor, statement, *_):
        if statement.rstrip().endswith("FROM files") and not added:
            added.append(True)
            meanwhile.add(content("During", scenarios=OTHER_SCENARIOS))

    path = tmp_path / "firm.backup"
    assert back_up(records.database, path).clients == 1
    assert ann.search().total == 2
    with closing(sqlite3.connect(path)) as backup:
        assert backup.execute("PRAGMA foreign_key_check").fetchall() == []
        assert backup.execute("SELECT sha256 FROM files").fetchall() == [(sha256(SCENARIOS),)]


def test_a_restore_overwrites_only_when_told_and_ends_every_session(records, ann, tmp_path):
    id = ann.add(content("Before")).id
    ann.advice.record(id, advice())
    token = records.users.sign_in("Ann", PASSWORD, timedelta(hours=1))
    back_up(records.database, path := tmp_path / "firm.backup")
    ann.add(content("After"))
    with pytest.raises(HasRecords):
        restore(records.database, path)
    assert ann.search().total == 2
    restore(records.database, path, overwrite=True)
    assert ([each.title for each in ann.search().clients], records.users.signed_in(token)) == (
        ["Before"],
        None,
    )


def test_a_bad_backup_changes_nothing(records, ann, tmp_path):
    ann.advice.record(ann.add(content()).id, advice())
    back_up(records.database, path := tmp_path / "firm.backup")
    whole = path.read_bytes()
    ann.add(content("After"))
    for bad, words in (
        (b"", "not a backup"),
        (whole[: len(whole) // 2], "damaged"),
        (whole.replace(b"\x00Hold 60%", b"\x00Hold 90%"), "damaged"),
        (None, "newer fixedmix"),
    ):
        path.write_bytes(whole if bad is None else bad)
        if bad is None:
            with closing(sqlite3.connect(path)) as backup, backup:
                backup.execute("UPDATE alembic_version SET version_num = '9999'")
        with pytest.raises(InputError, match=words):
            restore(records.database, path, overwrite=True)
        assert ann.search().total == 2


def test_a_backup_replaces_a_backup_but_no_other_file(tmp_path):
    records = open_records(sqlite_url(live := tmp_path / "records.sqlite"))
    (case := tmp_path / "ann.fixedmix").write_text("a case")
    for path in (live, case, tmp_path, tmp_path / "missing" / "firm.backup"):
        with pytest.raises(InputError):
            back_up(records.database, path)
    for _ in range(2):
        back_up(records.database, path := tmp_path / "firm.backup")
    assert case.read_text() == "a case"
    if sys.platform != "win32":
        assert {each.stat().st_mode & 0o777 for each in (live, path)} == {0o600}
