"""The scripts that follow jobs and carry the page through a lost connection."""

from selenium.webdriver.support.ui import WebDriverWait

from components.config import Settings
from fixedmix.records import open_records
from fixedmix.sizes import MAX_FILE_BYTES
from tests.server.servers import wait_for
from tests.server.support import ENDLESS

PATIENCE = 30


class Page:
    def __init__(self, browser, url):
        self.browser, self.driver = browser, browser.driver
        self.driver.get(url)

    def write(self, store, data):
        self.browser.wait_for_element("#cancel", timeout=PATIENCE)
        self.driver.execute_script(
            "dash_clientside.set_props(arguments[0], {data: arguments[1]})", store, data
        )

    def shows(self, selector, start):
        script = (
            "const e = document.querySelector(arguments[0]); return e?.checkVisibility() ? e.innerText : ''"
        )

        def text(driver):
            seen = driver.execute_script(script, selector)
            return seen.startswith(start) if start else not seen

        return WebDriverWait(self.driver, PATIENCE, 0.02).until(text, f"{selector} never showed '{start}'")


def test_a_job_is_followed_rejoined_cancelled_and_replaced(dash_br, deploy):
    page = Page(dash_br, deploy().waitress().url)
    page.write("count-request", ENDLESS)
    assert page.shows("#shown", "running 3")
    page.driver.refresh()
    assert page.shows("#shown", "running 3")
    dash_br.find_element("#cancel").click()
    assert page.shows("#shown", "cancelled 3")

    page.write("count-request", ENDLESS)
    page.write("count-request", ENDLESS | {"steps": 5})
    assert page.shows("#shown", "running 5")
    page.write("count-request", {})
    assert page.shows("#shown", "done all")

    # Snapshots come ten times as fast as the page draws them, and some are drawn all the same.
    page.write("count-request", {"steps": 10_000, "pause": 0.03, "drawing": 0.3})
    assert page.shows("#shown", "running")
    assert dash_br.get_logs() == []


def test_the_page_signs_in_and_rides_out_a_restart_under_a_prefix(dash_br, deploy):
    server = deploy(password="open sesame", prefix="/planning/").waitress()
    page = Page(dash_br, server.url + "planning/")
    dash_br.find_element("#password").send_keys("open sesame\n")
    page.write("count-request", ENDLESS)
    assert page.shows("#shown", "running 3")

    server.process.kill()
    server.process.wait()
    assert page.shows("#banner", "The connection to the server is lost")
    server.start()
    assert page.shows("#shown", "failed 3 The server was stopped")
    assert page.shows("#banner", "")

    cookie = page.driver.get_cookie("fixedmix-signed-in")
    page.driver.delete_cookie(cookie["name"])
    page.write("count-request", {})
    assert page.shows("#banner", "You have been signed out")
    page.driver.add_cookie(cookie)
    assert page.shows("#shown", "done all")


def test_a_tab_waits_while_someone_else_is_signed_in(dash_br, deploy, tmp_path, quick_hashes):
    server, driver = deploy().waitress(), dash_br.driver
    records = open_records(Settings(cache=tmp_path / "cache").records_url)
    ann, ben = (records.clients(records.users.add(name, "open sesame").id) for name in ("Ann", "Ben"))

    def sign_in(name):
        page = Page(dash_br, f"{server.url}sign-in")
        dash_br.find_element("#username").send_keys(f"{name}\topen sesame\n")
        assert page.shows("#uploaded", "0 uploaded")
        return page

    def sign_in_beside(name):
        driver.switch_to.new_window("tab")
        sign_in(name)
        driver.switch_to.window(anns_tab)

    page, anns_tab = sign_in("Ann"), driver.current_window_handle
    sign_in_beside("Ben")
    page.write("order", ["add", "Okafor"])
    assert page.shows("#banner", "This browser is now signed in as someone else")
    sign_in_beside("Ann")
    wait_for(lambda: ann.search().total)
    assert ben.search().total == 0


def test_a_request_that_killed_the_server_is_not_run_again(dash_br, deploy):
    server = deploy().waitress()
    page = Page(dash_br, server.url)
    assert page.shows("#uploaded", "0 uploaded")
    page.write("order", ["crash"])
    server.process.wait()
    page.write("count-request", {})  # This one never arrives, so it is safe to send again.
    server.start()
    assert page.shows("#banner", "The server stopped in the middle of your last step")
    assert page.shows("#shown", "done all")
    assert server.process.poll() is None


def test_a_job_does_not_spin_when_the_server_comes_back_without_its_data(dash_br, deploy, tmp_path):
    server = deploy().waitress()
    page = Page(dash_br, server.url)
    page.write("count-request", ENDLESS)
    assert page.shows("#shown", "running 3")
    server.stop()
    server.environment["FIXEDMIX_CACHE"] = str(tmp_path / "empty")
    server.start()
    assert page.shows("#shown", "failed 3 The worker stopped")


def test_the_banner_reports_a_fault_and_an_upload_too_large(dash_br, deploy, tmp_path):
    page = Page(dash_br, deploy().waitress().url)
    page.write("order", ["fault"])
    assert page.shows("#banner", "Something went wrong")
    dash_br.find_element("#banner-dismiss").click()
    assert page.shows("#banner", "")

    (tmp_path / "large.csv").write_bytes(bytes(MAX_FILE_BYTES + 1000))
    dash_br.find_element("#first input").send_keys(str(tmp_path / "large.csv"))
    assert page.shows("#banner", "That upload is too large")
    (tmp_path / "small.csv").write_text("small")
    dash_br.find_element("#second input").send_keys(str(tmp_path / "small.csv"))
    assert page.shows("#uploaded", "1 uploaded")
