"""Named users on the tiny page: signing in and out, and who then sees which clients."""

import re
import shutil
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from components.server.app import site_of
from components.server.auth import OWNER_HEADER, SESSION_COOKIE
from components.server.throttle import GUESSES_A_MINUTE
from tests.server.support import ELSEWHERE, client_of, order
from tests.server.tab import Tab

PASSWORD = "correct horse"


@pytest.fixture
def firm(make_app, quick_hashes):
    """Makes the app of a firm whose users are Ann and Ben."""

    def make(**settings):
        app = make_app(**settings)
        if not users_of(app).exist():
            for name in ("Ann", "Ben"):
                users_of(app).add(name, PASSWORD)
        return app

    return make


def users_of(app):
    return site_of(app.server).records.users


def sign_in(browser, name, password=PASSWORD, **options):
    return browser.post("/sign-in", data={"username": name, "password": password}, **options)


def tab_of(app, name, environ=None):
    browser = client_of(app, environ)
    assert sign_in(browser, name).status_code == 303
    return Tab(browser)


def is_admitted(browser):
    return browser.get("/signed-in").status_code == 200


def test_with_no_users_there_is_nothing_to_sign_in_to(make_app):
    assert client_of(make_app()).get("/sign-in").location == "/"


def test_a_users_clients_follow_them_to_any_browser_and_nobody_else_sees_them(firm):
    app = firm()
    order(tab_of(app, "Ann"), "add", "Okafor")
    assert order(tab_of(app, " ann ", ELSEWHERE), "names") == ["Okafor"]
    assert order(tab_of(app, "Ben"), "names") == order(Tab(client_of(app)), "names") == []


def test_the_form_has_its_two_inputs_and_shows_a_name_as_text(firm):
    browser = client_of(firm())
    assert re.findall(r'<input[^>]* name="(\w+)"', browser.get("/sign-in").text) == ["username", "password"]
    refusals = [sign_in(browser, name, "wrong") for name in ("Ann", '"><b>Nobody')]
    assert [each.status_code for each in refusals] == [401, 401]
    assert len({re.search(r'role="alert">(.+?)<', each.text)[1] for each in refusals}) == 1
    assert "<b>" not in refusals[1].text


def test_a_link_to_a_client_outlasts_signing_in(firm):
    browser = client_of(firm(), ELSEWHERE)
    address = browser.get("/?client=12ab").location
    assert browser.post(address, data={"username": "Ann", "password": PASSWORD}).location == "/?client=12ab"


@pytest.mark.parametrize(
    "end",
    [
        lambda users, browser: browser.post("/sign-out"),
        lambda users, browser: sign_in(browser, "Ben"),
        lambda users, browser: users.set_password("Ann", "another one"),
        lambda users, browser: [users.set_disabled("Ann", disabled) for disabled in (True, False)],
    ],
    ids=["signing out", "the next user", "a new password", "disabling"],
)
def test_a_session_ends_on_the_server_and_its_tab_does_not_become_a_guests(firm, end):
    app = firm()
    browser, copy, colleague = tab_of(app, "Ann").session, client_of(app), tab_of(app, "Ben").session
    copy.set_cookie(SESSION_COOKIE, browser.get_cookie(SESSION_COOKIE).value)
    assert browser.get("/sign-out").status_code == 200
    assert is_admitted(copy)
    end(users_of(app), browser)
    assert (is_admitted(copy), copy.get("/").location, is_admitted(colleague)) == (False, "/sign-in", True)
    assert 'href="/"' in copy.get("/sign-in").text
    assert is_admitted(copy), "Now they have chosen to be a guest."


def test_a_disabled_user_and_an_old_password_are_refused(firm):
    app = firm()
    users_of(app).set_disabled("Ann", True)
    users_of(app).set_password("Ben", "another one")
    tries = [("Ann", PASSWORD), ("Ben", PASSWORD), ("Ben", "another one")]
    assert [sign_in(client_of(app), *each).status_code for each in tries] == [401, 401, 303]


def test_a_tab_saves_nothing_under_the_next_persons_name(firm):
    tab = tab_of(firm(), "Ann")
    tab.session.environ_base["HTTP_FIXEDMIX_OWNER"] = tab.get("signed-in").headers[OWNER_HEADER]
    for someone_else in (lambda: tab.session.post("/sign-out"), lambda: sign_in(tab.session, "Ben")):
        someone_else()
        with pytest.raises(ConnectionError, match="401"):
            order(tab, "add", "Okafor")
    sign_in(tab.session, "Ann")
    assert order(tab, "names") == []


def test_a_guest_who_signs_in_can_take_their_browsers_clients(firm):
    app = firm()
    tab = Tab(client_of(app))
    token = order(tab, "keep", "scenarios")
    order(tab, "add", "Okafor", token)
    assert order(tab_of(app, "Ben"), "adopt") == [0, 0, 0]
    sign_in(tab.session, "Ann")
    assert (order(tab, "names"), order(tab, "adopt")) == ([], [1, 1, 0])
    assert order(tab_of(app, "Ann"), "fetch", token) == "scenarios"
    tab.session.post("/sign-out")
    assert order(tab, "names") == []
    assert order(tab, "fetch", token) != "scenarios"


def test_a_year_on_and_without_the_cache_users_and_guests_have_their_clients(firm, tmp_path):
    app = firm(data=tmp_path / "data")
    tabs = {"Guest's": Tab(client_of(app)), "Ann's": tab_of(app, "Ann")}
    tokens = {name: order(tab, "keep", name) for name, tab in tabs.items()}
    for name, tab in tabs.items():
        order(tab, "add", name, tokens[name])
    shutil.rmtree(tmp_path / "visitors")
    with time_machine.travel(datetime.now(UTC) + timedelta(days=380)):
        later = firm(data=tmp_path / "data")
        assert later.server.secret_key == app.server.secret_key
        assert site_of(later.server).auth.password == site_of(app.server).auth.password
        assert not is_admitted(tabs["Ann's"].session)
        cookie, guest = tabs["Guest's"].session.get_cookie("fixedmix-visitor"), client_of(later)
        assert cookie.expires > datetime.now(UTC)
        guest.set_cookie(cookie.key, cookie.value)
        for name, tab in {"Guest's": Tab(guest), "Ann's": tab_of(later, "Ann")}.items():
            assert (order(tab, "names"), order(tab, "fetch", tokens[name])) == ([name], name)


def test_the_shared_password_admits_guests_beside_users_unless_they_are_turned_off(firm):
    for guests, status in ((True, 303), (False, 401)):
        app = firm(password="open sesame", guests=guests)
        guest = client_of(app)
        assert sign_in(guest, "Ann", "open sesame").status_code == 401
        assert (sign_in(guest, "", "open sesame").status_code, is_admitted(guest)) == (status, guests)
        assert is_admitted(tab_of(app, "Ann").session)
        guest.post("/sign-out")
        assert not is_admitted(guest)
    assert client_of(firm(guests=False, proxy_signs_in=True)).get("/").location == "/sign-in"


def test_guesses_at_one_user_are_slowed_across_addresses_and_processes(firm):
    apps = [firm(), firm()]
    for number in range(GUESSES_A_MINUTE):
        guesser = client_of(apps[number % 2], {"REMOTE_ADDR": f"192.0.2.{number}"})
        assert sign_in(guesser, "ANN", "wrong").status_code == 401
    assert [sign_in(guesser, name).status_code for name in ("Ann", "Ben")] == [429, 303]
    with time_machine.travel(datetime.now(UTC) + timedelta(seconds=61)):
        assert sign_in(guesser, "Ann").status_code == 303
    actions = [entry.action for entry in site_of(apps[0].server).records.audit.entries()]
    assert actions.count("failed to sign in") == GUESSES_A_MINUTE


@pytest.mark.parametrize(("proxies", "neighbour"), [(0, 429), (1, 303)])
def test_a_forwarded_address_counts_only_from_a_proxy_that_is_declared(make_app, proxies, neighbour):
    browser = client_of(make_app(password="open sesame", proxies=proxies))

    def status(password, route):
        return sign_in(browser, "", password, headers={"X-Forwarded-For": route}).status_code

    statuses = [status("wrong", f"192.0.2.{number}, 192.0.2.200") for number in range(GUESSES_A_MINUTE + 1)]
    assert (statuses[-1], status("open sesame", "192.0.2.201")) == (429, neighbour)


@pytest.mark.parametrize(
    ("headers", "is_refused"),
    [
        ({"Sec-Fetch-Site": "cross-site"}, True),
        ({"Sec-Fetch-Site": "same-site"}, True),
        ({"Origin": "https://other.example"}, True),
        ({"Origin": "http://localhost:9000"}, True),
        ({"Origin": "null"}, True),
        ({"Origin": "http://["}, True),
        ({"Referer": "https://other.example/page"}, True),
        ({"Origin": "http://localhost:8050"}, False),
        ({"Origin": "http://plans.example", "X-Forwarded-Host": "plans.example"}, False),
        ({"Origin": "https://plans.example", "Sec-Fetch-Site": "same-origin"}, False),
    ],
)
def test_only_our_own_page_may_post(firm, headers, is_refused):
    browser = client_of(firm())
    for path in ("sign-in", "sign-out", "_dash-update-component"):
        status = browser.post(f"/{path}", headers=headers | {"Host": "localhost:8050"}, json={}).status_code
        assert (status == 403) == is_refused


def test_the_sessions_cookie_is_guarded(firm):
    answer = sign_in(client_of(firm()), "Ann", headers={"X-Forwarded-Proto": "https"})
    assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(answer.headers["Set-Cookie"].split("; "))
