"""Dash's background-callback managers, mended.

As they come, they hand a job's progress and result to the first poll and then delete them, lose the job on a
reload, report a killed worker as a cancel, and start any number of jobs. These keep Dash's protocol with the
browser and answer it from the queue. Dash's key and its job handle are both the job's id.

Dash does not document that protocol, so this module holds all that we use of Dash's private parts.
"""

import threading
import time
from collections import OrderedDict
from contextlib import suppress
from typing import Any

import flask
from dash import DiskcacheManager, _dash_renderer, callback_context
from dash.background_callback.managers import BaseBackgroundCallbackManager

from fixedmix.records import RecordsError

from ..storage.cache import DiskStore, StorageError
from ..storage.workspace import job_list
from . import supervisor
from .queue import LOST, UNFINISHED, JobId, JobQueue, Status, ending
from .runner import Steps, Work

NO_JOB = "none"
# A job that could not be saved has no record to hold the reason, so its id does. Dash signs it.
REFUSED = "refused-"
POLLS_REMEMBERED = 1000
# A poll waits for news, so that it goes out as soon as it comes. Only so many, as each holds a thread.
HELD_POLLS, HOLD_SECONDS, LOOK_SECONDS = 3, 0.25, 0.008
PAUSE_MILLISECONDS, QUEUED_PAUSE_MILLISECONDS = 40, 400
# Drawing a snapshot takes the page longer than a quick job takes to end, so such a job sends only its last.
QUICK_SECONDS = 0.25


def use_react_19() -> None:
    """The public way, the variable REACT_VERSION, works only if it is set before anything imports Dash."""
    _dash_renderer._set_react_version("19.2.4")


class PollingManager(BaseBackgroundCallbackManager):
    handle: Any  # Dash's name for the cache or the Celery application.
    no_worker: str  # What a waiting job is told while no worker is ready.

    def __init__(self, handle: Any, queue: JobQueue, warm_up: Steps) -> None:
        self.queue = queue
        self.warm_up = warm_up
        self.jobs: dict[str, Work] = {}
        self._sent: OrderedDict[tuple[str, str | None], tuple] = OrderedDict()
        self._sent_lock = threading.Lock()
        self._holds = threading.Semaphore(HELD_POLLS)
        super().__init__(handle)

    def start(self, *, replace: bool = False) -> None:
        """Get ready for the first job. With `replace`, take over from an earlier server on the same store."""

    def dispatch(self) -> None:
        """Tell the workers of a new job."""
        raise NotImplementedError

    def remind(self) -> None:
        """Called again and again while a job waits, in case the word was lost."""
        raise NotImplementedError

    def latest(self, name: str, client: str | None = None) -> Status | None:
        ids = flask.g.workspace.jobs(job_list(name, client))
        # A colleague keeps no result of a client that is no longer shared with them.
        if not ids or (client and not flask.g.workspace.clients.has(client)):
            return None
        job_id = _own(ids[-1])
        brief = self.queue.brief_status(job_id, self.no_worker)
        return self.queue.with_snapshot(job_id, brief) if "request" in brief else None

    def make_job_fn(self, fn: Work, progress: bool, key: str | None = None) -> Work:
        return fn

    def build_cache_key(self, fn: Any, args: list, *_: Any, **__: Any) -> str:
        """Queue the request. A page that has just loaded has none, and follows the visitor's latest job."""
        (request, client), job = args, fn.__self__
        if callback_context.triggered_prop_ids.keys() == {f"{job.client_id}.data"}:
            request = None
        try:
            if request is None:
                latest = self.latest(job.name, client)
                return str(latest["id"]) if latest else NO_JOB
            return self.queue.submit(flask.g.workspace, job.name, request, _tab()).job
        except (StorageError, RecordsError) as error:
            return NO_JOB if request is None else REFUSED + str(error).encode().hex()

    def call_job_fn(self, key: str, job_fn: Work, args: list, context: dict) -> str:
        if args[0] is not None and not key.startswith(REFUSED):
            with suppress(StorageError):  # The first poll tries again, and reports.
                self.dispatch()
        return key

    def get_progress(self, key: str) -> list[Status] | None:
        """The job's status, if it is new. The last travels this way too, so all come in order."""
        try:
            status = self._news(key)
        except StorageError as error:
            status = ending(key, "failed", str(error))
        flask.g.job_ended = key == NO_JOB or (status is not None and _ended(status))
        return [status] if status else None

    def get_result(self, key: str, job: str) -> Any:
        return self.UNDEFINED if self.job_running(job) else key

    def job_running(self, job: str) -> bool:
        return not flask.g.get("job_ended", True)

    def terminate_job(self, job: str) -> None:
        """Dash would also end a job that the page merely stops following, as for another client's.

        The queue cancels one that is really replaced.
        """
        if "oldJob" not in flask.request.args:
            with suppress(StorageError):
                self.queue.cancel(_own(job))

    def get_updated_props(self, key: str | None) -> dict:
        """Dash ends a poll in silence if it cannot verify its key, as when the store has been wiped."""
        if key is not None:
            return {}
        news = callback_context.outputs_list["id"].removesuffix("ended") + "news"
        return {news: {"data": ending(None, "failed", LOST)}}

    def _news(self, key: str) -> Status | None:
        if key == NO_JOB:
            return None
        if key.startswith(REFUSED):
            raise StorageError(bytes.fromhex(key.removeprefix(REFUSED)).decode())
        held = flask.request.is_multithread and self._holds.acquire(blocking=False)
        try:
            brief, is_new = self._await_news(_own(key), HOLD_SECONDS if held else 0)
        finally:
            if held:
                self._holds.release()
        if brief["state"] == "waiting":
            self.remind()
        if is_new:
            return self.queue.with_snapshot(_own(key), brief)
        if brief["message"] or not held:
            # Many tabs polling at full speed would take a core from the jobs. connection.js obeys this.
            pause = QUEUED_PAUSE_MILLISECONDS if brief["message"] else PAUSE_MILLISECONDS
            callback_context.response.set_header("Fixedmix-Pause", str(pause))
        return None

    def _await_news(self, job_id: JobId, seconds: float) -> tuple[Status, bool]:
        deadline = time.monotonic() + seconds
        while not _ended(brief := self.queue.brief_status(job_id, self.no_worker)):
            if self.queue.store.now() - brief["created"] < QUICK_SECONDS and not brief["message"]:
                brief |= {"state": "running", "snapshots": 0}
            if self._is_new(brief):
                break
            if brief["message"] or time.monotonic() >= deadline:
                return brief, False
            time.sleep(LOOK_SECONDS)
        return brief, True

    def _is_new(self, brief: Status) -> bool:
        """Spares the network. Another server process may repeat a status, which the page then drops."""
        poll, mark = (_tab(), brief["id"]), (brief["state"], brief["message"], brief["snapshots"])
        with self._sent_lock:
            previous = self._sent.pop(poll, None)
            self._sent[poll] = mark
            if len(self._sent) > POLLS_REMEMBERED:
                self._sent.popitem(last=False)
        return mark != previous


class LocalManager(PollingManager, DiskcacheManager):
    no_worker = "Getting ready. The first start after installing can take a minute."

    def __init__(self, store: DiskStore, queue: JobQueue, warm_up: Steps) -> None:
        super().__init__(store.cache, queue, warm_up)

    def start(self, *, replace: bool = False) -> None:
        replace = replace or supervisor.is_outdated(self.queue)
        supervisor.ensure_running(self.queue, self.jobs, self.warm_up, replace=replace)

    def dispatch(self) -> None:
        supervisor.ensure_running(self.queue, self.jobs, self.warm_up, replace=False)

    remind = dispatch


def _ended(status: Status) -> bool:
    return status["state"] not in UNFINISHED


def _own(job: str) -> JobId:
    """Only the cookie says whose job is meant, so a handle is of no use to another visitor."""
    return JobId(flask.g.workspace.id, job)


def _tab() -> str:
    """Dash gives each load of the page an id, and sends it with every callback."""
    return flask.request.args.get("endId", "")[:200]
