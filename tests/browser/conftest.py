import pytest

from components.config import Settings
from fixedmix.frontier import warm_up
from tests.browser.planner import Planner


@pytest.fixture(scope="session")
def cache(tmp_path_factory):
    """One folder for all, and so one job process; each test's browser is still a new visitor."""
    warm_up()
    return tmp_path_factory.mktemp("page")


@pytest.fixture
def planner(dash_duo, cache, tmp_path):
    from app import create_app

    dash_duo.driver.set_window_size(1440, 1040)
    dash_duo.start_server(create_app(Settings(cache=cache)))
    planner = Planner(dash_duo, tmp_path)
    planner.await_page()
    yield planner
    assert not dash_duo.get_logs()
