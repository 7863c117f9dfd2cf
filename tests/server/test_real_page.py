"""The real page on a real server, through what a deployment does to it."""

import pytest

from components.config import Settings
from components.jobs.supervisor import is_alive
from components.storage.cache import open_store
from tests.browser.planner import Planner
from tests.server.servers import new_visitor, wait_for
from tests.server.support import needs_posix, visit


@pytest.fixture
def real(deploy):
    deployment = deploy()
    deployment.module = "app"
    return deployment


def test_a_load_balancer_gets_the_health_under_any_name_and_nothing_else(deploy):
    url, balancer = deploy(hosts="planning.example.com").waitress().url, {"Host": "10.0.0.7:8050"}
    health, page = (new_visitor().get(url + path, headers=balancer) for path in ("health", ""))
    assert (health.status_code, health.text.strip(), page.status_code) == (200, "ok", 400)


@needs_posix
def test_a_solve_outlasts_the_gunicorn_worker_that_started_it(real):
    server = real.gunicorn(workers=1)
    tab = visit(server)
    (worker,) = server.process.children()
    request = tab.opening_request()
    request["plan"] |= {"step": 0.001, "objective": {"points": 200}, "search": {"method": "paper"}}
    job = tab.start("solve", request)
    assert job.first_snapshot(300)["state"] == "running"
    running = worker.children(recursive=True)
    for process in running:  # Held still, so that the solve cannot end before the worker does.
        process.suspend()
    worker.terminate()
    tab.session.close()
    wait_for(lambda: not is_alive(worker))
    for process in running:
        process.resume()
    assert job.end(300)["state"] == "done"


def test_a_file_that_was_being_read_when_the_server_died_is_not_sent_again(dash_br, real, tmp_path):
    server, planner = real.waitress(), Planner(dash_br, tmp_path)
    dash_br.driver.set_window_size(1440, 1040)
    dash_br.driver.get(server.url)
    planner.await_page()
    store = open_store(Settings(cache=tmp_path / "cache"))
    before = set(store.cache)
    path = planner.drop_a_long_file()
    # The request stores the file just before it reads it, so it has begun and cannot yet have ended.
    wait_for(lambda: any(":upload:" in key for key in set(store.cache) - before))
    server.process.suspend()
    server.stop()
    server.start()
    planner.until(lambda: "stopped in the middle of your last step" in planner.text("#banner"))
    planner.settle()
    assert "Gilts" not in planner.text("aside")
    planner.upload(path)
    assert "Gilts" in planner.text("aside")
