"""The real page on ordinary set-ups that are not the developer's."""

import http.client
import mimetypes
import re
import socket
import ssl
from contextlib import closing

import psutil
import pytest

from components.config import Settings
from components.server import serve
from components.server.app import site_of
from components.server.throttle import GUESSES_A_MINUTE
from components.storage import StorageError
from components.storage.cache import open_store
from components.storage.redis import split_tls
from fixedmix.isolation import give_way
from fixedmix.records import ClientContent, Document
from tests.browser.planner import Planner
from tests.server.servers import Deployment
from tests.server.support import needs_openssl, needs_redis, visit

PASSWORD = "open sesame"


@pytest.fixture
def real_app(tmp_path, monkeypatch):
    """Makes the real page's app in this process, without the process that would run its jobs."""
    from app import create_app

    def make(**settings):
        app = create_app(Settings(cache=tmp_path, **settings))
        monkeypatch.setattr(site_of(app.server), "start", lambda **_: None)
        return app

    return make


def test_scripts_and_styles_have_their_types_whatever_the_system_says(real_app, monkeypatch):
    mimetypes.init()
    for ending in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    client = real_app().server.test_client()
    sources = re.findall(r'(?:src|href)="([^"]+)"', client.get("/").text)
    served = {
        (source.partition("?")[0].rpartition(".")[2], client.get(source).mimetype) for source in sources
    }
    assert served == {("js", "text/javascript"), ("css", "text/css"), ("ico", "image/x-icon")}


def test_where_a_port_can_be_claimed_outright_it_is(monkeypatch):
    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)  # a stand-in
    with serve._listen("127.0.0.1", 0)[0] as listener:
        assert listener.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        assert not listener.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)


def test_where_priorities_are_classes_a_job_gets_the_lower_one(monkeypatch):
    given = []
    monkeypatch.setattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 0x4000, raising=False)
    monkeypatch.setattr(psutil.Process, "nice", lambda _, value: given.append(value))
    give_way(niceness=5)
    assert given == [0x4000]


@pytest.fixture(scope="class")
def server(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("bodies"), password=PASSWORD) as deployment:
        yield deployment.waitress()


class TestLargeBodies:
    @staticmethod
    def status_before_the_end(server, path, headers, start=b""):
        kind = "application/x-www-form-urlencoded" if path == "/sign-in" else "application/json"
        with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)) as connection:
            connection.putrequest("POST", path)
            for header in {"Content-Type": kind, **headers}.items():
                connection.putheader(*header)
            connection.endheaders(start)
            return connection.getresponse().status

    @pytest.mark.parametrize(("path", "status"), [("/_dash-update-component", 401), ("/sign-in", 413)])
    def test_a_stranger_is_refused_on_the_headers_alone(self, server, path, status):
        assert self.status_before_the_end(server, path, {"Content-Length": 300_000_000}) == status

    def test_a_stranger_who_states_no_length_is_cut_short(self, server):
        start = b"fffffff\r\n" + bytes(500_000)
        headers = {"Transfer-Encoding": "chunked"}
        assert self.status_before_the_end(server, "/_dash-update-component", headers, start) == 401

    def test_a_planners_body_is_received_up_to_the_limit(self, server):
        session = visit(server, PASSWORD).session
        unknown = {"output": "none.data", "padding": "x" * 3_000_000}
        assert "banner" in session.post(f"{server.url}_dash-update-component", json=unknown).text
        cookie = "; ".join(map("=".join, session.cookies.items()))
        headers = {"Cookie": cookie, "Content-Length": 900_000_000}
        assert self.status_before_the_end(server, "/_dash-update-component", headers) == 413


@needs_redis
def test_a_full_redis_lets_a_planner_sign_in_and_free_their_space(deploy, real_app):
    deployment = deploy()
    deployment.redis()
    app = real_app(password=PASSWORD, **deployment.settings)
    queue = site_of(app.server).queue
    ada = queue.workspace("ada")
    tokens = [ada.keep(bytes(500_000 + extra)) for extra in range(18)]
    smith = ada.clients.add(ClientContent("Smith", "", Document({}, tokens))).id
    queue.store.redis.config_set("maxmemory", 6_000_000)
    with pytest.raises(StorageError, match="run out of storage space"):
        ada.keep(b"Jones")

    def sign_in(password):
        return app.server.test_client().post("/sign-in", data={"password": password}).status_code

    assert sign_in(PASSWORD) == 303
    assert [sign_in("wrong") for _ in range(GUESSES_A_MINUTE + 1)] == [401] * GUESSES_A_MINUTE + [429]
    ada.delete_client(smith)
    assert ada.fetch(ada.keep(b"Jones")) == b"Jones"


@needs_redis
def test_with_a_full_redis_the_page_still_reaches_the_button_that_forgets(dash_br, deploy, tmp_path):
    deployment = deploy(password=PASSWORD)
    deployment.module = "app"
    deployment.redis()
    server, planner = deployment.waitress(), Planner(dash_br, tmp_path)
    redis = open_store(Settings(**deployment.settings)).redis

    def sign_in():
        dash_br.driver.delete_cookie("fixedmix-signed-in")
        dash_br.driver.get(server.url)
        planner.find("#password").send_keys(f"{PASSWORD}\n")

    dash_br.driver.set_window_size(1440, 1040)
    sign_in()
    planner.until(lambda: "No worker" in dash_br.driver.page_source)
    assert redis.keys("fixedmix:workspace:*")
    redis.config_set("maxmemory", 1)
    sign_in()
    planner.until(lambda: "run out of storage space" in dash_br.driver.page_source)
    for control in ("#clients", "#all-clients", "#privacy", "#forget"):
        planner.press(control)
    planner.until(lambda: not redis.keys("fixedmix:workspace:*"))


@needs_redis
@needs_openssl
def test_a_plain_rediss_url_carries_a_solve(deploy, monkeypatch):
    deployment = deploy()
    deployment.module = "app"
    monkeypatch.setenv("SSL_CERT_FILE", str(deployment.tls_redis()))  # as if a public authority had signed it
    deployment.celery_worker()
    tab = visit(deployment.waitress())
    assert tab.start("solve", tab.opening_request()).end(seconds=300)["state"] == "done"
    assert "insecure" not in deployment.logs()


@needs_redis
@needs_openssl
@pytest.mark.parametrize(
    ("name", "query", "is_taken"),
    [
        ("localhost", "", False),
        ("localhost", "?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={}", True),
        ("other.example", "?ssl_ca_certs={}", False),
        ("other.example", "?ssl_cert_reqs=none", True),
    ],
)
def test_the_certificate_is_verified_unless_the_url_says_not_to(deploy, name, query, is_taken):
    deployment = deploy()
    query = query.format(deployment.tls_redis(name))
    store = open_store(Settings(redis_url=deployment.settings["redis_url"] + query))
    if is_taken:
        assert store.get("secret") is None
    else:
        with pytest.raises(StorageError, match="cannot be verified"):
            store.get("secret")


def test_other_options_stay_in_the_url():
    url, tls = split_tls("rediss://:p%40ss@db:6380/1?ssl_cert_reqs=misspelt&socket_timeout=3")
    assert (url, tls["ssl_cert_reqs"]) == ("rediss://:p%40ss@db:6380/1?socket_timeout=3", ssl.CERT_REQUIRED)
