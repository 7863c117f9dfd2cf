"""Servers, workers and storage that fail while a job runs."""

import signal
import sys
import time

import psutil
import pytest

from components.config import Settings
from components.jobs.queue import SILENCE_SECONDS, WAIT_FOR_WORKER_SECONDS, JobQueue
from components.jobs.supervisor import is_alive, is_outdated
from components.storage.cache import open_store
from tests.server.servers import wait_for
from tests.server.support import ENDLESS, counted, needs_posix, needs_redis, order, reload, says, visit


def under_way(tab):
    job = tab.start("count", ENDLESS)
    return job, psutil.Process(job.until(counted(3))["snapshot"]["pid"])


def all_end(processes):
    return wait_for(lambda: not any(map(is_alive, processes)), 10)


def test_a_job_keeps_to_the_thread_cap_and_is_stopped_at_the_deadline(deploy):
    last = visit(deploy(deadline_seconds=1, jobs=1).waitress()).start("count", ENDLESS).end()
    assert last["snapshot"]["threads"] == 1
    assert (last["state"], last["snapshot"]["count"]) == ("failed", 3)
    assert "time limit of 1 s" in last["message"]
    assert wait_for(lambda: not psutil.pid_exists(last["snapshot"]["pid"]), 10)


@needs_posix
@pytest.mark.parametrize(("stop", "start_method"), [("SIGKILL", "fork"), ("SIGTERM", "spawn")])
def test_a_stopped_server_leaves_no_process_and_loses_no_data(deploy, stop, start_method):
    server = deploy(jobs=1, start_method=start_method).waitress()
    tab = visit(server)
    token = order(tab, "keep", "scenarios")
    order(tab, "add", "Smith", token)
    job, _ = under_way(tab)
    waiting = visit(server).start("count", {})
    family = server.family()
    server.process.send_signal(getattr(signal, stop))
    server.process.wait()
    assert all_end(family)

    server.start()
    assert (job.end()["state"], job.end()["snapshot"]["count"]) == ("failed", 3)
    assert "server was stopped" in job.end()["message"]
    assert waiting.end()["state"] == "done"
    assert order(reload(tab), "names") == ["Smith"]
    assert order(tab, "fetch", token) == "scenarios"


def test_a_killed_supervisor_takes_its_jobs_along_and_is_replaced(deploy):
    server = deploy(jobs=3).waitress()
    processes = [under_way(visit(server))[1] for _ in range(2)]
    processes[0].parent().kill()
    assert all_end(processes)
    assert visit(server).start("count", {}).end()["state"] == "done"
    assert all(map(is_alive, server.family()))


@needs_posix
def test_jobs_outlast_the_gunicorn_worker_that_started_them_but_not_gunicorn(deploy):
    server = deploy().gunicorn(workers=1)
    job, process = under_way(visit(server))
    supervisor = process.parent()
    worker = supervisor.parent()
    worker.terminate()
    assert wait_for(lambda: not is_alive(worker))
    assert visit(server).start("count", {}).end()["state"] == "done"
    assert (order(job.tab, "latest")["state"], process.parent()) == ("running", supervisor)
    server.process.terminate()
    assert all_end([supervisor, process])


def test_a_supervisor_with_other_settings_is_outdated(deploy):
    deployment = deploy(jobs=2)
    visit(deployment.waitress())
    queue = JobQueue(open_store(settings := Settings(cache=deployment.folder / "cache", jobs=2)), settings)
    assert not is_outdated(queue)
    queue.settings = settings.model_copy(update={"deadline_seconds": 5.0})
    assert is_outdated(queue)


@pytest.mark.skipif(sys.platform != "linux", reason="it sets another process's limits")
def test_a_full_disk_is_reported_and_passes(deploy):
    server = deploy().waitress()
    tab = visit(server)
    token = order(tab, "keep", "scenarios")

    def limit_files(size):
        server.process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))

    limit_files(1)
    assert "run out of storage space" in order(tab, "keep", "more scenarios")
    assert "run out of storage space" in order(tab, "add", "Smith")
    refused = tab.start("count", {}).end()
    assert refused["state"] == "failed"
    assert "run out of storage space" in refused["message"]
    limit_files(psutil.RLIM_INFINITY)
    assert tab.start("count", {"token": token}).end()["snapshot"]["text"] == "scenarios"
    assert order(tab, "names") == []


@needs_redis
def test_celery_reports_no_worker_then_a_killed_one_then_a_lost_redis(deploy):
    deployment = deploy()
    redis, server = deployment.redis(), deployment.waitress()
    job = visit(server).start("count", ENDLESS)
    assert job.until(says("No worker is running"))["state"] == "waiting"

    # The job's task is lost, as when a worker dies just as it receives it.
    assert open_store(Settings(**deployment.settings)).redis.delete("fixedmix") == 1
    workers = [deployment.celery_worker(), deployment.celery_worker()]
    process = psutil.Process(job.until(counted(3))["snapshot"]["pid"])
    doomed = next(worker for worker in workers if process in worker.family())
    family = doomed.family()
    doomed.process.kill()
    assert all_end(family)
    assert (job.end()["state"], job.end()["snapshot"]["count"]) == ("failed", 3)
    assert "worker stopped" in job.end()["message"]

    job, process = under_way(job.tab)
    redis.stop()
    assert "cannot reach its storage" in job.end()["message"]
    assert "cannot reach its storage" in order(job.tab, "keep", "scenarios")
    assert "cannot reach its storage" in job.tab.start("count", {}).end()["message"]
    assert all_end([process])
    redis.start()
    assert reload(job.tab).start("count", {}).end()["state"] == "done"


class TestAsTimePasses:
    @pytest.fixture
    def queue(self, tmp_path):
        settings = Settings(cache=tmp_path)
        return JobQueue(open_store(settings), settings)

    @staticmethod
    def status_after(seconds, queue, job_id):
        queue.store.now = lambda: time.time() + seconds
        status = queue.brief_status(job_id, "Nobody yet.")
        return status["state"], status["message"]

    def test_a_job_does_not_wait_for_ever_for_a_worker(self, queue):
        job_id = queue.submit(queue.workspace("ada"), "count", {}, "tab")
        assert self.status_after(WAIT_FOR_WORKER_SECONDS - 30, queue, job_id) == ("waiting", "Nobody yet.")
        state, message = self.status_after(WAIT_FOR_WORKER_SECONDS + 1, queue, job_id)
        assert (state, message[:9]) == ("failed", "No worker")
        assert queue.take(limit=1) is None

    def test_a_silent_job_fails_and_gives_up_its_core(self, queue):
        first, second = (queue.submit(queue.workspace(name), "count", {}, "tab") for name in ("ada", "bob"))
        assert (queue.take(limit=1), queue.take(limit=1)) == (first, None)
        assert self.status_after(0, queue, first) == ("running", "")
        assert self.status_after(SILENCE_SECONDS + 1, queue, first)[0] == "failed"
        assert queue.take(limit=1) == second

    def test_a_snapshot_that_comes_after_forgetting_is_not_kept(self, queue):
        job_id = queue.submit(queue.workspace("ada"), "count", {}, "tab")
        queue.workspace("ada").forget()
        queue.report(job_id, b'{"progress": 0.5, "snapshot": {}}')
        assert not any("ada" in key for key in queue.store.cache)
