import logging
import threading

import pytest
from werkzeug.serving import make_server

from components.config import Settings
from fixedmix.frontier import warm_up
from tests.browser.planner import Planner


@pytest.fixture(scope="session")
def cache(tmp_path_factory):
    """One folder for all, and so one job process; each test's browser is still a new visitor."""
    warm_up()
    return tmp_path_factory.mktemp("page")


@pytest.fixture(scope="session")
def page_url(cache):
    from app import create_app

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = make_server("127.0.0.1", 0, create_app(Settings(cache=cache)).server, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.port}"
    server.shutdown()


@pytest.fixture
def planner(dash_br, page_url, tmp_path):
    dash_br.server_url = page_url
    planner = Planner(dash_br, tmp_path)
    planner.await_page()
    yield planner
    assert not dash_br.get_logs()
