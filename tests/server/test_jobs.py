"""What holds for a job on every kind of deployment, each of which runs two jobs at a time."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from fixedmix.cores import usable_cores
from tests.server.page import FIGURE
from tests.server.servers import Deployment, wait_for
from tests.server.support import ENDLESS, counted, needs_posix, needs_redis, order, reload, says, visit

KINDS = [
    "default",
    "spawn",
    pytest.param("gunicorn", marks=needs_posix),
    pytest.param("celery", marks=needs_redis),
]


@pytest.fixture(scope="module", params=KINDS)
def deployment(request, tmp_path_factory):
    settings = {"start_method": "spawn"} if request.param == "spawn" else {}
    with Deployment(tmp_path_factory.mktemp(request.param), jobs=2, **settings) as deployment:
        if request.param == "celery":
            deployment.redis()
            workers = [deployment.celery_worker(), deployment.celery_worker()]
            wait_for(lambda: all("ready." in worker.log.read_text() for worker in workers))
        deployment.gunicorn(workers=2) if request.param == "gunicorn" else deployment.waitress()
        yield deployment


@pytest.fixture
def server(deployment):
    return deployment.services[-1]


@pytest.fixture
def tab(server):
    return visit(server)


def is_gone(status):
    """Gone altogether: a zombie still has its process id."""
    return wait_for(lambda: not psutil.pid_exists(status["snapshot"]["pid"]), 10)


def test_a_job_streams_survives_a_reload_and_ends_with_its_result(tab, tmp_path, deployment):
    request = {"steps": 3, "until": str(tmp_path / "go"), "token": order(tab, "keep", "Ada's scenarios")}
    midway = tab.start("count", request).until(counted(3))
    assert (midway["state"], midway["progress"], midway["request"]) == ("running", 0.75, request)

    rejoined = reload(tab).start("count", None)
    assert rejoined.until(counted(3)) == midway
    (tmp_path / "go").touch()
    last = rejoined.end()
    assert (last["id"], last["state"], last["progress"], last["message"]) == (midway["id"], "done", 1, "")
    assert (last["snapshot"]["count"], last["snapshot"]["text"]) == ("all", "Ada's scenarios")
    assert reload(tab).start("count", None).end() == order(tab, "latest") == last
    if deployment.settings.get("start_method") == "spawn":
        assert tab.start("count", {}).end()["snapshot"]["pid"] == last["snapshot"]["pid"]
    else:
        assert is_gone(last)


def test_a_new_visitor_has_no_job_to_rejoin(tab):
    assert tab.start("count", None).end() is None
    assert order(tab, "latest") is None


def test_each_client_has_its_own_latest_job(tab):
    clients = [order(tab, "add", name) for name in ("Smith", "Jones")]
    ids = {client: tab.start("count", {"client": client}).end()["id"] for client in clients}
    assert {client: reload(tab).follow("count", client).end()["id"] for client in ids} == ids
    assert reload(tab).start("count", None).end() is None


def test_the_worker_writes_a_result_to_its_own_visitors_client_only(server, tab):
    token = order(tab, "keep", "Ada's scenarios")
    client, stranger = order(tab, "add", "Smith", token), visit(server)
    order(tab, "clear_cache")
    assert tab.start("count", {"client": client, "token": token, "ending": "result"}).end()["state"] == "done"
    assert stranger.start("count", {"client": client, "ending": "result"}).end()["state"] == "done"
    assert order(tab, "result", client) == "Ada's scenarios"


def test_deleting_a_client_stops_its_job(tab):
    client = order(tab, "add", "Smith")
    job = tab.start("count", ENDLESS | {"client": client})
    midway = job.until(counted(3))
    order(tab, "delete_client", client)
    assert (job.end()["state"], job.end()["snapshot"]) == ("cancelled", None)
    assert is_gone(midway)


def test_the_jobs_share_the_threads_that_the_setting_allows(server, tab):
    def has_threads(count):
        return lambda status: (status.get("snapshot") or {}).get("threads") == count

    long, alone = {"steps": 100_000, "pause": 0.01}, min(2, usable_cores())
    first = tab.start("count", long)
    assert first.until(has_threads(alone))["state"] == "running"
    second = visit(server).start("count", long)
    assert second.first_snapshot()["snapshot"]["threads"] == 1
    assert first.until(has_threads(1))["state"] == "running"
    second.cancel()
    assert first.until(has_threads(alone))["state"] == "running"
    first.cancel()
    assert tab.start("count", {"ending": "blas"}).end()["snapshot"]["text"] == [1]


def test_cancel_keeps_the_snapshot_and_ends_the_process(tab):
    job = tab.start("count", ENDLESS)
    job.until(counted(3))
    job.cancel()
    last = job.end()
    assert (last["state"], last["progress"], last["snapshot"]["count"]) == ("cancelled", 0.75, 3)
    assert is_gone(last)


def test_a_killed_job_says_so_and_keeps_its_snapshot(tab):
    job = tab.start("count", ENDLESS)
    psutil.Process(job.until(counted(3))["snapshot"]["pid"]).kill()
    last = job.end()
    assert (last["state"], last["snapshot"]["count"]) == ("failed", 3)
    assert "was killed" in last["message"]
    assert is_gone(last)


def test_failures_are_plain_and_no_figure_is_shown_or_logged(tab, deployment):
    bad_input = tab.start("count", {"ending": "bad input"}).end()
    assert (bad_input["state"], bad_input["place"]) == ("failed", ["assets", "Cash", "min"])
    assert bad_input["message"] == "The minimum is above the maximum."
    assert "ran out of memory" in tab.start("count", {"ending": "memory"}).end()["message"]

    fault = tab.start("count", {"ending": "fault", "wealth": FIGURE}).end()
    assert (fault["state"], fault["snapshot"]["count"]) == ("failed", 1)
    assert fault["message"].startswith("A fault in fixedmix")
    tab.start("count", {"ending": "fault in a thread"}).end()
    assert deployment.logs().count("ValueError (message withheld)") == 2
    assert FIGURE not in deployment.logs() + fault["message"]


def test_jobs_beyond_the_cap_wait_their_turn_and_are_told_their_place(server):
    running = [visit(server).start("count", ENDLESS) for _ in range(2)]
    for job in running:
        assert job.until(counted(3))["state"] == "running"
    third, fourth = (visit(server).start("count", {}) for _ in range(2))
    assert third.until(says("number 1 in the queue"))["state"] == "waiting"
    assert fourth.until(says("number 2 in the queue"))["state"] == "waiting"

    third.cancel()
    assert (third.end()["state"], third.end()["snapshot"]) == ("cancelled", None)
    assert fourth.until(says("number 1 in the queue"))["state"] == "waiting"
    running[0].cancel()
    assert fourth.end()["state"] == "done"
    running[1].cancel()


def test_a_new_request_replaces_the_job_of_its_own_tab_only(tab):
    other = reload(tab).start("count", ENDLESS)
    first = tab.start("count", ENDLESS)
    assert tab.start("count", {}).end()["state"] == "done"
    assert first.end()["state"] == "cancelled"
    assert other.until(counted(3))["state"] == "running"
    other.cancel()


def test_anothers_handles_and_tokens_are_of_no_use(server, tab):
    token = order(tab, "keep", "Ada's scenarios")
    job = tab.start("count", ENDLESS | {"token": token})
    job.until(counted(3))

    stranger = visit(server)
    assert "no longer on the server" in stranger.start("count", {"token": token}).end()["message"]
    stranger.end_id, job.tab = tab.end_id, stranger
    job.cancel()
    assert job.end()["snapshot"] is None

    own = reload(tab).start("count", None)
    assert own.until(counted(3))["state"] == "running"
    own.cancel()


def test_identical_requests_stay_apart(server):
    jobs = [visit(server).start("count", ENDLESS) for _ in range(2)]
    assert len({job.until(counted(3))["snapshot"]["pid"] for job in jobs}) == 2
    jobs[0].cancel()
    assert jobs[0].end()["state"] == "cancelled"
    assert order(jobs[1].tab, "latest")["state"] == "running"
    jobs[1].cancel()


def test_forgetting_stops_the_job_and_leaves_nothing(tab):
    token = order(tab, "keep", "Ada's scenarios")
    job = tab.start("count", ENDLESS | {"token": token})
    midway = job.until(counted(3))
    order(tab, "forget")
    assert (job.end()["state"], job.end()["snapshot"]) == ("cancelled", None)
    assert is_gone(midway)
    assert order(tab, "latest") is None
    assert "no longer on the server" in order(tab, "fetch", token)


def test_visitors_at_once_each_get_their_own_result(server):
    def result_for(name):
        tab = visit(server)
        return tab.start("count", {"steps": 20, "token": order(tab, "keep", name)}).end()["snapshot"]["text"]

    names = [f"visitor {number}" for number in range(4)]
    with ThreadPoolExecutor(len(names)) as pool:
        assert list(pool.map(result_for, names)) == names


def test_only_celery_does_without_a_cache_on_disk(deployment):
    assert (deployment.folder / "cache" / "visitors").exists() == ("redis_url" not in deployment.settings)
