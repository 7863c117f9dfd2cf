"""Shorthand for tests of the tiny page."""

import shutil
import sys

import pytest

from tests.server.servers import new_visitor
from tests.server.tab import Tab

needs_redis = pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
needs_openssl = pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="gunicorn and fork need POSIX")

ELSEWHERE = {"REMOTE_ADDR": "192.0.2.7"}
# A job that gives three snapshots and then waits for a file that never comes.
ENDLESS = {"steps": 3, "until": "never"}


def client_of(app, environ=None):
    client = app.server.test_client()
    client.environ_base |= environ or {}
    return client


def visit(server, password=None, name=""):
    session = new_visitor()
    if password:
        session.post(f"{server.url}sign-in", data={"username": name, "password": password})
    return Tab(session, server.url)


def reload(tab):
    return Tab(tab.session, tab.url)


def order(tab, *words):
    """What the tiny page's plain callback returns, or the banner's message if it fails."""
    answer = tab.call(tab.callback("order.data"), {"order.data": words})
    if "sideUpdate" in answer:
        return answer["sideUpdate"]["banner-text"]["children"]
    return answer["response"]["answer"]["data"]


def counted(number):
    return lambda status: (status.get("snapshot") or {}).get("count") == number


def says(words):
    return lambda status: words in status["message"]
