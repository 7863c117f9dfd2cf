"""The record of every job, and the queue. Web servers and workers meet only here.

Nothing about a job lives in a web server's memory, so any server can report on it, to any tab, however
often. A running job's place in the queue carries a pulse; one that stops shows that its worker is gone.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypedDict

from fixedmix.errors import Place

from ..config import Settings
from ..storage.cache import Store
from ..storage.workspace import Workspace, job_list

State = Literal["waiting", "running", "done", "cancelled", "failed"]
UNFINISHED = ("waiting", "running")
SILENCE_SECONDS = 10
# Long enough for a slow machine to compile the kernels.
WAIT_FOR_WORKER_SECONDS = 600

CANCELLED = "Cancelled."
FORGOTTEN = "Stopped, because its data is no longer on the server."
LOST = "The worker stopped before it had finished. Your inputs are unchanged, so you can try again."
NO_WORKER = "No worker is running, so this could not start. Ask whoever runs the server to start one."

_QUEUE = "job-queue"


class Status(TypedDict, total=False):
    """A job as the browser is told of it. Of one whose record has gone, only the first four are known."""

    id: str | None
    state: State
    message: str
    place: Place
    request: dict[str, Any]
    created: float
    snapshots: int
    progress: float
    snapshot: dict[str, Any] | None


class Outcome(NamedTuple):
    state: State
    message: str = ""
    place: Place = ()


@dataclass(frozen=True)
class JobRecord:
    name: str
    tab: str
    request: dict[str, Any]
    created: float
    snapshots: int = 0
    state: State = "waiting"
    """A record goes from waiting to its ending. Whether the job runs shows in the queue."""
    message: str = ""
    place: Place = ()

    @property
    def unfinished(self) -> bool:
        return self.state in UNFINISHED

    def saying(self, message: str) -> "JobRecord":
        return replace(self, message=message) if self.unfinished else self

    def ended(self, outcome: Outcome) -> "JobRecord":
        """The first ending stands."""
        return replace(self, **outcome._asdict()) if self.unfinished else self


class JobId(NamedTuple):
    owner: str
    job: str


# Each job's last pulse, or None while it waits, in order of arrival.
Pulses = dict[JobId, float | None]


class JobQueue:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store = store
        self.settings = settings

    def workspace(self, id: str) -> Workspace:
        return Workspace(id, self.store, self.settings)

    def submit(self, workspace: Workspace, name: str, request: dict, tab: str) -> JobId:
        """Queue a job, in place of any of that name that the tab has under way."""
        filed = job_list(name, request.get("client"))
        unfinished = []
        for earlier in (JobId(workspace.id, job) for job in workspace.jobs(filed)):
            if (record := self.record(earlier)) and record.unfinished:
                if record.tab == tab:
                    self.cancel(earlier)
                else:
                    unfinished.append(earlier.job)
        job_id = JobId(workspace.id, secrets.token_hex(16))
        record = JobRecord(name, tab, request, self.store.now())
        workspace.add_job(filed, job_id.job, unfinished)
        self.store.write(self._key(job_id, "job"), vars(record), self.settings.keep_seconds)
        self._edit_pulses(lambda pulses: pulses.update({job_id: None}))
        return job_id

    def record(self, job_id: JobId) -> JobRecord | None:
        stored = self.store.read(self._key(job_id, "job"))
        return stored and JobRecord(**stored)

    def wanted(self, job_id: JobId) -> bool:
        record = self.record(job_id)
        return record is not None and record.unfinished

    def cancel(self, job_id: JobId) -> None:
        """A running job keeps its place until its worker has seen this and stopped."""
        self._end(job_id, Outcome("cancelled", CANCELLED))
        self._edit_pulses(lambda pulses: None if pulses.get(job_id) else pulses.pop(job_id, None))

    def take(self, limit: float) -> JobId | None:
        """Claim the job that has waited longest, unless `limit` jobs are running."""
        taken = None

        def claim(pulses: Pulses) -> None:
            nonlocal taken
            waiting = [job_id for job_id, pulse in pulses.items() if pulse is None]
            taken = waiting[0] if waiting and len(pulses) - len(waiting) < limit else None
            if taken:
                pulses[taken] = self.store.now()

        claim(self._pulses())  # A look costs less than a transaction, and mostly there is nothing to take.
        if taken:
            self._edit_pulses(claim)
        return taken

    def running(self) -> int:
        return sum(pulse is not None for pulse in self._pulses().values())

    def pulse(self, job_id: JobId) -> None:
        self._edit_pulses(lambda pulses: pulses.update({job_id: self.store.now()}))

    def remark(self, job_id: JobId, message: str) -> None:
        """Tell the page what a running job is busy with, until its next snapshot."""
        self._amend(job_id, lambda record: record.saying(message))

    def report(self, job_id: JobId, snapshot: bytes) -> None:
        """Save a job's latest {"progress", "snapshot"}, given as JSON."""
        key = self._key(job_id, "snapshot")
        self.store.put(key, snapshot, self.settings.keep_seconds)
        if not self._amend(job_id, lambda record: replace(record.saying(""), snapshots=record.snapshots + 1)):
            self.store.delete([key])  # Its client was deleted meanwhile.

    def finish(self, job_id: JobId, outcome: Outcome) -> None:
        self._end(job_id, outcome)
        self._edit_pulses(lambda pulses: pulses.pop(job_id, None))

    def announce_worker(self, *, warm: bool = True) -> None:
        self.store.put("worker", b"warm" if warm else b"", SILENCE_SECONDS)

    def warm(self) -> bool:
        """Whether a worker has compiled every kernel, and not only those of the first page."""
        return self.store.get("worker") == b"warm"

    def has_worker(self) -> bool:
        return self.store.get("worker") is not None

    def brief_status(self, job_id: JobId, no_worker: str) -> Status:
        """A status without its snapshot. `no_worker` is a waiting job's message while no worker is ready."""
        # The queue is read first because a job that ends leaves it last.
        pulses, record = self._pulses(), self.record(job_id)
        if record and record.unfinished:
            record = self._standing(job_id, record, pulses, no_worker)
        if record is None:
            return ending(job_id.job, "cancelled", FORGOTTEN) | {"snapshot": None}
        return Status(
            id=job_id.job,
            state=record.state,
            message=record.message,
            place=record.place,
            request=record.request,
            created=record.created,
            snapshots=record.snapshots,
        )

    def with_snapshot(self, job_id: JobId, brief: Status) -> Status:
        latest = self.store.read(self._key(job_id, "snapshot")) if brief.get("snapshots") else None
        status = (latest or Status(progress=0.0, snapshot=None)) | brief
        return status | {"progress": 1.0} if brief["state"] == "done" else status

    def _standing(self, job_id: JobId, record: JobRecord, pulses: Pulses, no_worker: str) -> JobRecord | None:
        """Where an unfinished job stands. One that can never finish is ended here."""
        age = self.store.now() - record.created
        if pulses.get(job_id):
            return replace(record, state="running")
        if job_id not in pulses:
            # A new job has its record a moment before its place.
            return self._end(job_id, Outcome("failed", LOST)) if age > 2 else record
        if not (any(pulses.values()) or self.has_worker()):
            if age <= WAIT_FOR_WORKER_SECONDS:
                return record.saying(no_worker)
            self.finish(job_id, Outcome("failed", NO_WORKER))
            return self.record(job_id)
        place = [other for other, pulse in pulses.items() if pulse is None].index(job_id) + 1
        if place == 1 and age < 0.3:  # A free worker is about to take it.
            return record
        return record.saying(f"Waiting for a free core: number {place} in the queue.")

    def _end(self, job_id: JobId, outcome: Outcome) -> JobRecord | None:
        return self._amend(job_id, lambda record: record.ended(outcome))

    def _amend(self, job_id: JobId, change: Callable[[JobRecord], JobRecord]) -> JobRecord | None:
        stored = self.store.update(
            self._key(job_id, "job"),
            lambda old: old and vars(change(JobRecord(**old))),
            self.settings.keep_seconds,
        )
        return stored and JobRecord(**stored)

    def _key(self, job_id: JobId, part: str) -> str:
        return self.workspace(job_id.owner).key(f"{part}:{job_id.job}")

    def _pulses(self) -> Pulses:
        return self._living(self.store.read(_QUEUE))

    def _living(self, rows: list | None) -> Pulses:
        """The stored queue, without the jobs that have fallen silent."""
        if not rows:
            return {}
        oldest = self.store.now() - SILENCE_SECONDS
        return {JobId(owner, job): pulse for owner, job, pulse in rows if pulse is None or pulse > oldest}

    def _edit_pulses(self, edit: Callable[[Pulses], object]) -> None:
        def change(rows: list | None) -> list:
            pulses = self._living(rows)
            edit(pulses)
            return [[*job_id, pulse] for job_id, pulse in pulses.items()]

        self.store.update(_QUEUE, change, self.settings.keep_seconds)


def ending(job_id: str | None, state: State, message: str) -> Status:
    """The status of a job whose record cannot be had. The page adds what it last knew of the job."""
    return {"id": job_id, "state": state, "message": message, "place": ()}
