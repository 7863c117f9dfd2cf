from components import hosting
from tests.hosting import page


def test_first(dash_duo, tmp_path):
    dash_duo.start_server(hosting.host(page.build, page.warm_up, hosting.Settings(cache=tmp_path)))
    dash_duo.wait_for_element("#cancel")
    ask = lambda r: dash_duo.driver.execute_script(
        "dash_clientside.set_props('count-request', {data: arguments[0]})", r
    )
    ask({"steps": 3, "until": str(tmp_path / "go")})
    dash_duo.wait_for_text_to_equal("#shown", "running 3", timeout=40)
    dash_duo.driver.refresh()
    dash_duo.wait_for_text_to_equal("#shown", "running 3")
    dash_duo.find_element("#cancel").click()
    dash_duo.wait_for_text_to_equal("#shown", "cancelled 3 Cancelled.")
    ask({"steps": 3})
    dash_duo.wait_for_text_to_equal("#shown", "done all")
    assert dash_duo.get_logs() == []
