import socket
import sys

import pytest

from components.config import Settings
from components.server.app import celery_of
from components.server.serve import serve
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


def test_the_page_states_the_cap_and_the_expiry(make_app):
    layout = make_app(keep_days=30, visitor_mb=2000).server.test_client().get("/_dash-layout").text
    assert "for 30 days" in layout
    assert "up to 2,000 MB" in layout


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
