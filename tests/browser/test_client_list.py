"""The list of clients, their files and addresses, and two tabs that edit one client."""

from components import solve
from tests.browser.planner import sends


def titles(planner):
    planner.click("#clients", "#all-clients")
    return [name.text for name in planner.duo.find_elements("#client-rows a")]


def id_in(address):
    return address.partition("?client=")[2]


def open_client(planner, id):
    planner.press("#clients")
    planner.press(f"#recent-clients {sends(client=id)}")
    planner.until(lambda: id_in(planner.driver.current_url) == id)
    planner.settle()


def close_dialog(planner):
    planner.duo.find_elements("[role=dialog] [aria-label=Close]")[-1].click()
    planner.settle()


def test_two_tabs_that_edit_one_client_are_told_and_both_versions_are_kept(planner):
    driver = planner.driver
    planner.type("client/name", "Ann")
    first, address = driver.current_window_handle, driver.current_url

    driver.switch_to.new_window("tab")
    driver.get(address)
    planner.await_page()
    assert (driver.current_url, "another tab" in planner.text("#client-notice")) == (address, True)
    planner.type("tax/rate", "40")
    second = driver.current_window_handle

    driver.switch_to.window(first)
    planner.type("tax/rate", "33")
    copy = id_in(driver.current_url)
    assert (planner.text("#client-title"), planner.value("tax/rate")) == ("Ann (conflicting copy)", "33")

    driver.switch_to.window(second)
    planner.type("tax/rate", "41")
    assert planner.duo.find_elements(f"#client-notice .warning {sends(client=copy)}")

    driver.switch_to.window(first)
    planner.click(sends(do="prefer"))
    planner.until(lambda: driver.current_url == address)
    planner.settle()
    assert (planner.text("#client-title"), planner.value("tax/rate")) == ("Ann", "33")
    open_client(planner, copy)
    assert planner.value("tax/rate") == "41"


def test_clients_are_begun_named_copied_found_opened_and_deleted(planner):
    assert titles(planner) == []
    assert "database" in planner.text("#clients-kept")
    close_dialog(planner)
    planner.type("client/name", "Ann Lee")
    planner.type("firm/name", "Lee & Co")
    planner.type("tax/rate", "33")
    ann, frontier = id_in(planner.driver.current_url), planner.frontier("tax")
    assert planner.download("#save", "#save-case").name.startswith("Ann-Lee-case-20")

    planner.new_client()
    assert list(map(planner.value, ("client/name", "tax/rate", "firm/name"))) == ["", "", "Lee & Co"]
    planner.click("#clients", "#open-client-file")
    planner.fill("#client-label", "Bo")
    assert planner.text("#client-title") == planner.value("client/name") == "Bo"
    close_dialog(planner)

    assert titles(planner) == ["Bo", "Ann Lee"]
    planner.click(sends(do="show", client=ann), sends(do="copy"), ".file-notes")
    planner.fill("#client-note", "Retires in <May>")
    planner.click(sends(do="add_note"))
    assert "Retires in <May>" in planner.text("#client-notes")
    planner.click(".file-activity")
    assert "exported the case" in planner.text("#client-activity").replace("\t", " ")
    close_dialog(planner)
    planner.fill("#client-search", "lee")
    planner.until(lambda: len(planner.duo.find_elements("#client-rows a")) == 2)
    planner.click(f"a{sends(client=ann)}")
    assert (planner.value("tax/rate"), planner.frontier("tax")) == ("33", frontier)

    planner.click("#clients", "#open-client-file", sends(do="ask_delete"), sends(do="delete"))
    planner.until(lambda: planner.text("#client-title") == "Ann Lee (copy)")

    planner.driver.get(f"{planner.duo.server_url}/?client={ann}")
    planner.await_page()
    assert "not here" in planner.text("#notice")
    assert titles(planner) == ["Ann Lee (copy)", "Bo"]
    address = planner.driver.current_url
    planner.click("#privacy")
    planner.press("#forget")
    planner.until(lambda: id_in(planner.driver.current_url) not in ("", id_in(address)))
    planner.await_page()
    assert (titles(planner), planner.value("firm/name")) == ([], "")


def test_a_result_is_not_exported_under_inputs_that_it_was_not_solved_from(planner, monkeypatch):
    monkeypatch.setattr(solve, "is_quick", lambda problem: False)
    planner.type("client/age", "71")
    planner.click("#export", "#export-report")
    assert ("Solve" in planner.text("#notice .error"), list(planner.downloads.iterdir())) == (True, [])


def test_a_file_still_being_read_stays_with_the_client_that_it_was_dropped_on(planner):
    assets = planner.text("#asset-table")
    planner.type("client/name", "Ann")
    ann = id_in(planner.driver.current_url)
    planner.new_client()
    planner.type("client/name", "Bo")
    bo = id_in(planner.driver.current_url)
    planner.drop_a_long_file()
    planner.find("#source-panel.reading")
    open_client(planner, ann)
    planner.reload()
    planner.click(".group-markets")
    assert (planner.value("client/name"), planner.text("#asset-table")) == ("Ann", assets)
    open_client(planner, bo)
    assert (planner.value("client/name"), "Gilts" in planner.text("#asset-table")) == ("Bo", True)
