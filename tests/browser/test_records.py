"""A firm's year with one client, on a real server: advice on record, a colleague, and the annual review."""

import os
from datetime import date, timedelta

import pytest
from selenium.webdriver import Keys

from components.config import Settings
from fixedmix.case import open_case
from fixedmix.records import open_records
from tests.browser.households import open_household
from tests.browser.planner import Planner, sends
from tests.browser.test_client_list import close_dialog, id_in, titles
from tests.records.fixtures import quick_hashes  # noqa: F401
from tests.server.servers import Deployment

PASSWORD = "correct horse battery"
DAYS_LATER = 370
# Every process of the server imports this as it starts, so they all keep the same time.
_CLOCK = f"""import time, time_machine
time_machine.travel(time.time() + {DAYS_LATER} * 86400).start()
time.time()
"""
STATEMENT = "Account,Symbol,Description,Value,Cost basis\nJoint brokerage,STK,Stocks,400000,200000\n"


@pytest.fixture
def deployment(tmp_path, quick_hashes):  # noqa: F811
    with Deployment(tmp_path, "app", data=tmp_path / "data") as deployment:
        for name in ("Lee", "Kim"):
            open_records(Settings(data=tmp_path / "data").records_url).users.add(name, PASSWORD)
        yield deployment


def sign_in(planner, url, name, fresh=True):
    if fresh:
        planner.driver.get("about:blank")
        planner.driver.execute_cdp_cmd("Network.clearBrowserCookies", {})
        planner.driver.get(url)
    planner.find("#username").send_keys(name)
    planner.find("#password").send_keys(PASSWORD, Keys.ENTER)
    planner.await_page()
    assert name in planner.text("#user")


def record_advice(planner, reasons):
    planner.click(".tab-advice", "#record-advice")
    planner.choose("#record-tolerance", "Moderate")
    planner.click("#record-confirm")
    assert "reasons" in planner.text("#record-fault .error")
    planner.fill("#record-reasons", reasons)
    planner.click("#record-confirm")
    planner.until(lambda: not planner.duo.find_elements("[role=dialog]"))


def recorded_reports(planner):
    """The latest first."""
    planner.click("#clients", "#open-client-file")
    count = len(planner.duo.find_elements("#client-advice article"))
    buttons = [f"#client-advice article:nth-child({n + 1}) {sends(what='report')}" for n in range(count)]
    reports = [planner.download(button).read_bytes() for button in buttons]
    close_dialog(planner)
    return reports


def test_a_client_and_their_advice_last_a_year_and_are_reviewed(dash_br, deployment, tmp_path, monkeypatch):
    server, planner, driver = deployment.waitress(), Planner(dash_br, tmp_path), dash_br.driver
    driver.get(server.url)
    planner.await_page()
    open_household(planner)
    client = id_in(driver.current_url)

    planner.press(".account-link")
    sign_in(planner, server.url, "Lee", fresh=False)
    planner.click(sends(adopt=True))
    planner.until(lambda: planner.text("#client-title") == "Ann Lee")
    planner.settle()
    record_advice(planner, "She sleeps better with bonds.")
    (report,) = recorded_reports(planner)
    assert b"She sleeps better with bonds." in report
    assert planner.download("#export", "#export-report").read_bytes() == report
    advised = open_case(planner.download("#save", "#save-case").read_bytes()).selected

    sign_in(planner, f"{server.url}sign-in?client={client}", "Kim")
    assert ("not here" in planner.text("#notice"), titles(planner)) == (True, [])
    assert "Ann Lee" not in driver.page_source

    driver.get("about:blank")
    server.stop()
    (tmp_path / "sitecustomize.py").write_text(_CLOCK)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    server = deployment.waitress()
    sign_in(planner, f"{server.url}sign-in", "Lee")
    assert (id_in(driver.current_url), planner.value("client/age")) == (client, "70")
    assert titles(planner) == ["Ann Lee"]
    assert planner.duo.find_elements("#client-rows .due")
    close_dialog(planner)

    planner.click("#review-card .roll")
    assert planner.value("client/age") == "71"
    planner.until(lambda: not planner.duo.find_elements("#review-card .roll"))
    planner.click("#review-card .steps button")
    planner.upload(planner.write("statement.csv", STATEMENT), into="holdings-upload")
    planner.click("#holdings-fill")
    planner.until(lambda: "$800,000" in planner.text("#review-card"))
    planner.settle()
    assert planner.text("#review-headline")
    assert "$900,000" in planner.text("#review-card .figures")

    record_advice(planner, "A year on.")
    later, first = recorded_reports(planner)
    assert first == report
    assert str((date.today() + timedelta(days=DAYS_LATER)).year).encode() in later
    planner.click("#clients", "#open-client-file")
    assert open_case(planner.download(f".superseded {sends(what='case')}").read_bytes()).selected == advised

    planner.click(".file-sharing")
    planner.choose("#client-colleague", "Kim")
    planner.click(sends(do="share"), sends(do="ask_delete"))
    assert "2 pieces of advice" in planner.text("#client-file-foot .warning")
    sign_in(planner, f"{server.url}sign-in", "Kim")
    assert recorded_reports(planner) == [later, report]
    assert "Ann Lee" not in deployment.logs()

    planner.click("#user")
    planner.press("a[href*=sign-out]")
    planner.until(lambda: driver.current_url.endswith("sign-out"))
    driver.find_element("css selector", "form button").click()
    planner.until(lambda: driver.current_url.endswith("sign-in"))
    sign_in(planner, server.url, "Lee", fresh=False)
    planner.click("#clients", "#open-client-file", ".file-sharing", sends(do="unshare"))
    assert not planner.duo.find_elements(".colleagues")
    planner.choose("#client-colleague", "Kim")
    planner.click(sends(do="ask_hand_over"), sends(do="hand_over"))
    records = open_records(Settings(data=tmp_path / "data").records_url)
    ids = {
        name: [each.id for each in records.clients(records.users.named(name).id).search().clients]
        for name in ("Lee", "Kim")
    }
    assert ids == {"Lee": [], "Kim": [client]}
