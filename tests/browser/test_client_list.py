"""The list of clients, their addresses, and tabs that must not share one."""

from tests.browser.planner import pattern, sends


def titles(planner):
    planner.click("#clients", "#all-clients")
    return [name.get_attribute("value") for name in planner.duo.find_elements("#client-rows input")]


def id_in(address):
    return address.partition("?client=")[2]


def open_client(planner, id):
    planner.press("#clients")
    planner.press(f"#recent-clients {sends(client=id)}")
    planner.until(lambda: id_in(planner.driver.current_url) == id)
    planner.settle()


def test_two_tabs_never_share_a_client(planner):
    driver = planner.driver
    planner.type("client/name", "Ann")
    first, address = driver.current_window_handle, driver.current_url

    driver.switch_to.new_window("tab")
    driver.get(address)
    planner.await_page()
    assert "open in another tab" in planner.text("#notice")
    assert (planner.text("#client-title"), planner.value("client/name")) == ("Ann (copy)", "Ann")
    planner.type("tax/rate", "40")
    second = driver.current_window_handle

    driver.switch_to.window(first)
    planner.reload()
    assert (driver.current_url, planner.value("tax/rate")) == (address, "28")

    # A tab that the browser has frozen cannot say what it holds, and finds out when it next writes.
    driver.switch_to.window(second)
    ann = {"client": id_in(address), "taken": []}
    driver.execute_script("dash_clientside.set_props('visit', {data: arguments[0]})", ann)
    planner.settle()
    planner.type("tax/rate", "10")
    driver.switch_to.window(first)
    planner.type("tax/rate", "33")
    assert "was opened in another tab" in planner.text("#notice")
    planner.reload()
    assert (planner.text("#client-title"), planner.value("tax/rate")) == ("Ann (copy 2)", "33")
    driver.switch_to.window(second)
    planner.reload()
    assert (driver.current_url, planner.value("tax/rate")) == (address, "10")


def test_clients_are_begun_named_copied_opened_and_deleted(planner):
    planner.type("client/name", "Ann Lee")
    planner.type("firm/name", "Lee & Co")
    planner.type("tax/rate", "33")
    ann, frontier = id_in(planner.driver.current_url), planner.frontier("tax")
    assert planner.download("#save", "#save-case").name.startswith("Ann-Lee-case-20")

    planner.new_client()
    fields = ("client/name", "tax/rate", "firm/name", "tax/rule", "money")
    assert list(map(planner.value, fields)) == ["", "", "Lee & Co", "Cost basis", "Today's money"]
    blank = id_in(planner.driver.current_url)
    assert titles(planner) == ["Unnamed client", "Ann Lee"]
    assert "7 days" in planner.text("[role=dialog]")
    planner.fill(pattern(client=blank), "Bo")
    assert planner.text("#client-title") == planner.value("client/name") == "Bo"

    planner.click(sends(do="copy", client=ann), f"a{sends(client=ann)}")
    assert (planner.value("tax/rate"), planner.frontier("tax")) == ("33", frontier)
    assert titles(planner) == ["Ann Lee", "Ann Lee (copy)", "Bo"]
    planner.click(sends(do="ask", client=ann), sends(do="delete", client=ann))
    assert planner.text("#client-title") == "Ann Lee (copy)"

    planner.driver.get(f"{planner.duo.server_url}/?client={ann}")
    planner.await_page()
    assert "not here" in planner.text("#notice")
    assert titles(planner) == ["The paper's example (illustrative)", "Ann Lee (copy)", "Bo"]
    address = planner.driver.current_url
    planner.click("#privacy")
    planner.press("#forget")
    planner.until(lambda: id_in(planner.driver.current_url) not in ("", id_in(address)))
    planner.await_page()
    assert (titles(planner), planner.value("firm/name")) == (["The paper's example (illustrative)"], "")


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
