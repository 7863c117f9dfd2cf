import socket
import sys
from pathlib import Path

import pytest

from components.config import Settings
from components.server.app import celery_of
from components.server.serve import serve
from fixedmix.records.database import url_from_environment
from tests.server.servers import wait_for


def test_settings_come_from_the_environment(monkeypatch):
    given = {"JOBS": "3", "PROXY_SIGNS_IN": "no", "PASSWORD": "", "KEEP_DAYS": "", "HOSTS": "A.example, b"}
    for name, value in given.items():
        monkeypatch.setenv(f"FIXEDMIX_{name}", value)
    monkeypatch.setenv("REDIS_URL", "redis://db")
    read = Settings.from_environment()
    assert (read.jobs, read.proxy_signs_in, read.password, read.keep_days) == (3, False, "", 7)
    assert (read.hosts, read.redis_url) == (("a.example", "b"), "redis://db")
    monkeypatch.setenv("FIXEDMIX_REDIS_URL", "redis://own")
    assert Settings.from_environment().redis_url == "redis://own"


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("CACHE", "/var/cache", Path("/var/cache")),
        ("DEADLINE_SECONDS", "0.5", 0.5),
        ("HOSTS", "a.example", ("a.example",)),
        ("JOBS", "37", 37),
        ("KEEP_DAYS", "1.5", 1.5),
        ("PASSWORD", "open sesame", "open sesame"),
        ("PREFIX", "mix", "/mix/"),
        ("PROXY_SIGNS_IN", "1", True),
        ("REDIS_URL", "redis://db", "redis://db"),
        ("START_METHOD", "spawn", "spawn"),
        ("TOTAL_MB", "5", 5),
        ("VISITOR_MB", "2.5", 2.5),
    ],
)
def test_every_variable_of_the_earlier_releases_is_still_read(name, text, value, monkeypatch):
    monkeypatch.setenv(f"FIXEDMIX_{name}", text)
    assert getattr(Settings.from_environment(), name.lower()) == value


@pytest.mark.parametrize("names", [[], ["CACHE"], ["DATA", "CACHE"], ["DATABASE_URL", "DATA"]])
def test_the_server_and_the_commands_find_the_same_database(names, monkeypatch):
    monkeypatch.delenv("FIXEDMIX_CACHE")
    for name in names:
        monkeypatch.setenv(f"FIXEDMIX_{name}", f"{name}-place")
    url = Settings.from_environment().records_url
    assert url == url_from_environment()
    assert f"{names[0]}-place" in url if names else "cache" not in url.lower()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("JOBS", "0"),
        ("KEEP_DAYS", "inf"),
        ("PROXY_SIGNS_IN", "maybe"),
        ("PREFIX", "/a b"),
        ("REDIS_URL", "db:1"),
    ],
)
def test_a_bad_setting_is_named(name, value, monkeypatch):
    monkeypatch.setenv(f"FIXEDMIX_{name}", value)
    with pytest.raises(SystemExit, match=f"^FIXEDMIX_{name}: "):
        Settings.from_environment()


def test_a_taken_port_is_reported(make_app, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit, match="2"):
        serve(make_app(), ["--port", str(taken.getsockname()[1])])
    assert "is taken" in capsys.readouterr().err


def test_the_server_prints_its_address_and_listens_on_loopback_alone(deploy):
    server = deploy().waitress()
    listening = [link.laddr for link in server.process.net_connections() if link.status == "LISTEN"]
    assert listening == [("127.0.0.1", server.port)]
    assert wait_for(lambda: server.url in server.log.read_text())


def test_celery_is_needed_only_with_redis(make_app, monkeypatch):
    for module in ("components.storage.redis", "components.jobs.celery"):
        monkeypatch.delitem(sys.modules, module, raising=False)
    for package in ("redis", "celery", "kombu"):
        monkeypatch.setitem(sys.modules, package, None)
    assert celery_of(make_app()) is None
    with pytest.raises(SystemExit, match="'celery' extra"):
        make_app(redis_url="redis://127.0.0.1")
