"""Who gets in. Other addresses are only ever named to the test client: nothing here opens a socket."""

import re

import pytest

from components.server.app import site_of
from components.server.throttle import GUESSES_A_MINUTE
from tests.server.support import ELSEWHERE, client_of, order
from tests.server.tab import Tab

GUARDED = ["_dash-layout", "_dash-dependencies", "assets/jobs.js", "signed-in", "anything/else"]


def sign_in(client, password, prefix="/"):
    return client.post(f"{prefix}sign-in", data={"password": password})


@pytest.mark.parametrize("host", ["localhost", "LocalHost:8050", "127.0.0.1:8050", "[::1]:8050"])
def test_loopback_needs_no_password(make_app, host):
    assert client_of(make_app()).get("/", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host", ["other.example", "localhost.other.example", "127.0.0.1.other.example", "[", ""]
)
def test_loopback_rejects_a_foreign_host(make_app, host):
    client = client_of(make_app(proxy_signs_in=True))
    for path in ["", "health", *GUARDED]:
        assert client.get(f"/{path}", environ_overrides={"HTTP_HOST": host}).status_code == 400


def test_named_hosts_are_the_only_ones_on_any_address(make_app):
    client = client_of(make_app(hosts="Plans.example, other.example", proxy_signs_in=True), ELSEWHERE)
    assert client.get("/", headers={"Host": "plans.example:443"}).status_code == 200
    assert client.get("/", headers={"Host": "third.example"}).status_code == 400
    assert client.get("/health", headers={"Host": "192.0.2.9:8050"}).text == "ok"


@pytest.mark.parametrize(
    ("settings", "address", "environ"),
    [
        ({}, "0.0.0.0", {}),
        ({}, None, ELSEWHERE),
        ({}, None, {"gunicorn.socket": None, "SERVER_NAME": "0.0.0.0"}),
        ({}, None, {"REMOTE_ADDR": ""}),
        ({}, "127.0.0.1", {"HTTP_X_FORWARDED_FOR": "192.0.2.7"}),
        ({"hosts": "plans.example"}, "127.0.0.1", {}),
        ({"password": "open sesame"}, "127.0.0.1", {}),
        ({"password": "open sesame", "proxy_signs_in": True}, None, ELSEWHERE),
    ],
    ids=["--host", "remote", "gunicorn", "unix socket", "relayed", "named", "configured", "both"],
)
def test_a_server_that_others_can_reach_guards_all_but_its_health(make_app, settings, address, environ):
    app = make_app(**settings)
    site_of(app.server).auth.address = address
    client = client_of(app)
    assert client.get("/", environ_overrides=environ).location == "/sign-in"
    assert {client.get(f"/{path}", environ_overrides=environ).status_code for path in GUARDED} == {401}
    assert client.post("/_dash-update-component", json={}, environ_overrides=environ).status_code == 401
    assert client.get("/health", environ_overrides=environ).text == "ok"


def test_a_proxy_may_do_the_signing_in(make_app):
    tab = Tab(client_of(make_app(proxy_signs_in=True), ELSEWHERE))
    assert order(tab, "fetch", order(tab, "keep", "scenarios")) == "scenarios"


def test_the_generated_password_is_printed_and_opens_every_process(make_app, capsys):
    first = client_of(make_app(), ELSEWHERE)
    page = first.get("/sign-in").text
    password = re.search(r"Password .*: (\S+)", capsys.readouterr().err)[1]
    assert len(password) >= 20
    assert password not in page
    assert sign_in(first, "wrong é").status_code == 401
    assert sign_in(first, password).location == "/"

    second = client_of(make_app(), ELSEWHERE)
    second.set_cookie("fixedmix-signed-in", first.get_cookie("fixedmix-signed-in").value)
    assert second.get("/_dash-layout").status_code == 200


def test_a_configured_password_is_not_printed_and_a_new_one_signs_everybody_out(make_app, capsys):
    before = client_of(make_app(password="old"))
    sign_in(before, "old")
    assert before.get("/_dash-layout").status_code == 200
    assert capsys.readouterr() == ("", "")

    after = client_of(make_app(password="new"))
    for cookie in (before.get_cookie("fixedmix-signed-in").value, "true", ""):
        after.set_cookie("fixedmix-signed-in", cookie)
        assert after.get("/_dash-layout").status_code == 401


def test_guessing_is_slowed_for_the_guesser_alone(make_app):
    app = make_app(password="open sesame")
    guesser = client_of(app, ELSEWHERE)
    assert {sign_in(guesser, "wrong").status_code for _ in range(GUESSES_A_MINUTE)} == {401}
    assert sign_in(guesser, "open sesame").status_code == 429
    assert sign_in(client_of(app), "open sesame").status_code == 303


def test_all_works_under_a_prefix(make_app):
    client = client_of(make_app(prefix="tools/mix", password="open sesame"))
    assert client.get("/tools/mix").location == client.get("/tools/mix/").location == "/tools/mix/sign-in"
    assert sign_in(client, "open sesame", "/tools/mix/").location == "/tools/mix/"
    tab = Tab(client, "/tools/mix/")
    assert order(tab, "fetch", order(tab, "keep", "scenarios")) == "scenarios"
    sources = re.findall(r'(?:src|href)="([^"]+)"', tab.get("").text)
    assert {source[:11] for source in sources} == {"/tools/mix/"}
    assert {client.get(source).status_code for source in sources} == {200}
    assert client.get("/tools/mix/health").text == client.get("/health").text == "ok"
    assert client.get_cookie("fixedmix-visitor", path="/tools/mix/")


def test_the_visitors_cookie_is_guarded_and_not_in_the_store(make_app, tmp_path):
    app = make_app()
    client = client_of(app)
    client.set_cookie("fixedmix-visitor", "guessable")
    order(Tab(client), "keep", "scenarios")
    cookie = client.get_cookie("fixedmix-visitor")
    assert (len(cookie.value), cookie.http_only, cookie.same_site, cookie.secure) == (64, True, "Lax", False)
    assert not any(cookie.value in key for key in site_of(app.server).queue.store.cache)
    assert "Secure" in client.get("/", headers={"X-Forwarded-Proto": "https"}).headers["Set-Cookie"]


def test_answers_are_not_cached_and_name_no_other_host(make_app):
    headers = client_of(make_app()).get("/_dash-layout").headers
    assert headers["Cache-Control"] == "no-store"
    assert headers["Content-Security-Policy"].startswith("default-src 'self'")
    assert not re.search(r"\*|http|\.", headers["Content-Security-Policy"])
