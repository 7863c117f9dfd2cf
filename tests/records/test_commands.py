"""The administrator's commands."""

import io
import json
from datetime import timedelta

import pytest
from sqlalchemy import select

from fixedmix.case import open_case, unpack_scenarios
from fixedmix.cli import main
from fixedmix.records import open_records
from fixedmix.records.database import sqlite_url
from fixedmix.records.models import UserRow
from tests.records.support import FILES, PASSWORD, advice, content
from tests.support import CASES


@pytest.fixture
def run(capsys, monkeypatch, tmp_path, quick_hashes):
    """Gives what a command prints: its results, or its error if it is to fail."""
    monkeypatch.setenv("FIXEDMIX_DATA", str(tmp_path / "data"))

    def run(*arguments, typed=f"{PASSWORD}\n", status=0):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        with pytest.raises(SystemExit) as exit:
            main([str(each) for each in arguments])
        printed = capsys.readouterr()
        assert exit.value.code == status, printed.err
        return json.loads(printed.out) if "--json" in arguments else printed.err if status else printed.out

    return run


def test_users_are_added_listed_and_disabled(run):
    run("users", "add", "Ann")
    run("users", "add", "[bold]Ben", typed=f"\ufeff{PASSWORD}\r\n")
    assert "already" in run("users", "add", "ANN", status=2)
    assert "8 to" in run("users", "add", "Cy", typed="short\n", status=2)
    assert "Cy" in run("users", "disable", "Cy", status=2)
    run("users", "disable", "ann")
    assert run("users", "list", "--json") == [
        {"name": "[bold]Ben", "administrator": False, "disabled": False},
        {"name": "Ann", "administrator": True, "disabled": True},
    ]
    assert "[bold]Ben" in run("users", "list")
    run("users", "enable", "Ann")
    run("users", "password", "Ann", typed="another one")
    for name, password in (("[bold]Ben", PASSWORD), ("Ann", "another one")):
        assert open_records().users.sign_in(name, password, timedelta(hours=1))


@pytest.mark.slow
def test_a_password_is_stored_only_as_a_salted_scrypt_hash(tmp_path):
    records = open_records(sqlite_url(tmp_path / "records.sqlite"))
    for name in ("Ann", "Ben"):
        records.users.add(name, PASSWORD)
    with records.database.read() as session:
        hashes = set(session.scalars(select(UserRow.password_hash)))
    assert [each.split("$")[0] for each in hashes] == ["scrypt:32768:8:1"] * 2


@pytest.mark.slow
@pytest.mark.parametrize("case", sorted((CASES / "saved").glob("*.fixedmix")), ids=lambda path: path.stem)
def test_a_case_becomes_a_client_of_that_user_alone(run, case, tmp_path):
    for name in ("Ann", "Ben"):
        run("users", "add", name)
    (damaged := tmp_path / "damaged.fixedmix").write_bytes(case.read_bytes()[:500])
    assert "damaged.fixedmix" in run("clients", "import", damaged, "--user", "Ann", status=2)
    assert "Cy" in run("clients", "import", case, "--user", "Cy", status=2)
    id = run("clients", "import", case, "--user", "Ann").strip()
    saved = open_case(case.read_bytes())
    (listed,) = run("clients", "list", "--user", "Ann", "--json")
    assert (listed["id"], listed["name"]) == (id, saved.plan.client.name or case.stem)
    assert run("clients", "list", "--user", "Ben", "--json") == []
    clients = open_records().clients(open_records().users.named("Ann").id)
    (scenarios,) = clients.content(id).inputs.files
    assert (unpack_scenarios(clients.file(scenarios)).returns == saved.scenarios.returns).all()


def test_a_lost_browsers_clients_are_handed_over_and_the_log_says_so(run):
    run("users", "add", "Ann")
    guest = open_records().clients("0123456789abcdef", FILES.__getitem__)
    id = guest.add(content("Oka\x1b[2Jfor")).id
    guest.advice.record(id, advice())
    (owner,) = run("clients", "owners", "--json")
    assert "owns no clients" in run("clients", "hand-over", "Ben", "Ann", status=2)
    run("clients", "hand-over", owner["owner"], "Ann")
    table = run("clients", "list", "--user", "Ann")
    assert (id in table, "2026-03-02" in table, "\x1b" in table) == (True, True, False)
    assert [
        (entry["who"], entry["action"]) for entry in run("audit", "--client", id, "--last", 2, "--json")
    ] == [
        ("A guest", "recorded advice"),
        ("The command line", "handed over"),
    ]


def test_a_backup_is_restored_elsewhere_and_over_records_only_when_told(run, url, tmp_path, monkeypatch):
    monkeypatch.setenv("FIXEDMIX_DATA", str(tmp_path / "first"))
    run("users", "add", "Ann")
    run("backup", backup := tmp_path / "a backup?#.db")
    monkeypatch.setenv("FIXEDMIX_DATABASE_URL", url)
    assert "cannot be read" in run("restore", tmp_path / "missing", status=2)
    run("restore", backup)
    run("users", "add", "Ben")
    assert "--overwrite" in run("restore", backup, status=2)
    assert len(run("users", "list", "--json")) == 2
    run("restore", backup, "--overwrite")
    assert [user["name"] for user in run("users", "list", "--json")] == ["Ann"]
