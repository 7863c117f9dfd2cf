"""The real page on a real server, through what a deployment does to it."""

import sys
from pathlib import Path

import psutil
import pytest

from components.hosting.foreman import is_alive
from tests.browser.planner import Planner
from tests.hosting.servers import new_visitor, wait_for
from tests.hosting.support import needs_posix, visit


@pytest.fixture
def real(deploy):
    deployment = deploy()
    deployment.module = "app"
    return deployment


def test_a_load_balancer_gets_the_health_under_any_name_and_nothing_else(real):
    real.settings["hosts"] = "planning.example.com"
    url, balancer = real.waitress().url, {"Host": "10.0.0.7:8050"}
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


def is_parsing(process):
    """A parser marks itself as the very first to go when memory runs out."""
    try:
        score = Path(f"/proc/{process.pid}/oom_score_adj").read_text()
        return int(score) == 1000 and process.status() == psutil.STATUS_RUNNING
    except (OSError, psutil.NoSuchProcess):
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_file_that_was_being_read_when_the_server_died_is_not_sent_again(dash_br, real, tmp_path):
    server, planner = real.waitress(), Planner(dash_br, tmp_path)
    dash_br.driver.set_window_size(1440, 1040)
    dash_br.driver.get(server.url)
    planner.await_page()
    rows = "".join(f"{row // 20 + 1},{row % 20 + 1},1%,{row % 7}%\n" for row in range(200_000))
    path = planner.write("long.csv", f"scenario,year,Gilts,Shares\n{rows}")
    planner.find("#upload input[type=file]").send_keys(str(path))
    wait_for(lambda: any(map(is_parsing, server.family())))
    server.stop()
    server.start()
    planner.until(lambda: "stopped in the middle of your last step" in planner.text("#banner"))
    planner.settle()
    assert "Gilts" not in planner.text("aside")
    planner.upload(path)
    assert "Gilts" in planner.text("aside")
