"""The record of every job, and the queue. Web servers and workers meet only here.

Nothing about a job lives in a web server's memory, so any server can report on it, to any tab, however
often. A running job's place in the queue carries a pulse; one that stops shows that its worker is gone.
"""

import secrets
from collections.abc import Callable
from typing import Any, NamedTuple

from fixedmix.errors import Place

from ..config import Settings
from ..storage.cache import Store
from ..storage.workspace import Workspace, job_list

UNFINISHED = ("waiting", "running")
SILENCE_SECONDS = 10
# Long enough for a slow machine to compile the kernels.
WAIT_FOR_WORKER_SECONDS = 600

CANCELLED = "Cancelled."
FORGOTTEN = "Stopped, because its data is no longer on the server."
LOST = "The worker stopped before it had finished. Your inputs are unchanged, so you can try again."
NO_WORKER = "No worker is running, so this could not start. Ask whoever runs the server to start one."

Status = dict[str, Any]


class JobId(NamedTuple):
    visitor: str
    job: str


# Each job's last pulse, or None while it waits, in order of arrival.
Queue = dict[JobId, float | None]


class JobQueue:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store = store
        self.settings = settings

    def visitor(self, id: str) -> Workspace:
        return Workspace(id, self.store, self.settings)

    def submit(self, visitor: Workspace, name: str, request: dict, tab: str) -> JobId:
        """Queue a job, in place of any of that name that the tab has under way."""
        filed = job_list(name, request.get("client"))
        unfinished = []
        for earlier in (JobId(visitor.id, job) for job in visitor.jobs(filed)):
            if (record := self.record(earlier)) and record["state"] in UNFINISHED:
                if record["tab"] == tab:
                    self.cancel(earlier)
                else:
                    unfinished.append(earlier.job)
        ticket = JobId(visitor.id, secrets.token_hex(16))
        record = {"name": name, "tab": tab, "request": request, "created": self.store.now(), "snapshots": 0}
        record |= {"state": "waiting", "message": "", "place": []}
        visitor.add_job(filed, ticket.job, request, unfinished)
        self.store.write(self._key(ticket, "job"), record, self.settings.keep_seconds)
        self._edit_queue(lambda queue: queue.update({ticket: None}))
        return ticket

    def record(self, ticket: JobId) -> dict | None:
        return self.store.read(self._key(ticket, "job"))

    def wanted(self, ticket: JobId) -> bool:
        record = self.record(ticket)
        return record is not None and record["state"] in UNFINISHED

    def cancel(self, ticket: JobId) -> None:
        """A running job keeps its place until its worker has seen this and stopped."""
        self._end(ticket, "cancelled", CANCELLED)
        self._edit_queue(lambda queue: None if queue.get(ticket) else queue.pop(ticket, None))

    def take(self, limit: float) -> JobId | None:
        """Claim the job that has waited longest, unless `limit` jobs are running."""
        taken = None

        def claim(queue: Queue) -> None:
            nonlocal taken
            waiting = [ticket for ticket, pulse in queue.items() if pulse is None]
            taken = waiting[0] if waiting and len(queue) - len(waiting) < limit else None
            if taken:
                queue[taken] = self.store.now()

        claim(self._queue())  # A look costs less than a transaction, and mostly there is nothing to take.
        if taken:
            self._edit_queue(claim)
        return taken

    def pulse(self, ticket: JobId) -> None:
        self._edit_queue(lambda queue: queue.update({ticket: self.store.now()}))

    def remark(self, ticket: JobId, message: str) -> None:
        """Tell the page what a running job is busy with, until its next snapshot."""
        self._amend(ticket, lambda record: {"message": message} if record["state"] in UNFINISHED else {})

    def report(self, ticket: JobId, snapshot: bytes) -> None:
        """Save a job's latest {"progress", "snapshot"}, given as JSON."""
        key = self._key(ticket, "snapshot")
        self.store.put(key, snapshot, self.settings.keep_seconds)

        def count(record: dict) -> dict:
            message = "" if record["state"] in UNFINISHED else record["message"]
            return {"snapshots": record["snapshots"] + 1, "message": message}

        if self._amend(ticket, count) is None:
            self.store.delete([key])  # The visitor was forgotten meanwhile.

    def finish(self, ticket: JobId, state: str, message: str = "", place: Place = ()) -> None:
        self._end(ticket, state, message, place)
        self._edit_queue(lambda queue: queue.pop(ticket, None))

    def announce_worker(self, *, warm: bool = True) -> None:
        self.store.put("staffed", b"warm" if warm else b"", SILENCE_SECONDS)

    def warm(self) -> bool:
        """Whether a worker has compiled every kernel, and not only those of the first page."""
        return self.store.get("staffed") == b"warm"

    def staffed(self) -> bool:
        return self.store.get("staffed") is not None

    def brief_status(self, ticket: JobId, unstaffed: str) -> Status:
        """A status without its snapshot. `unstaffed` is a waiting job's message while no worker is ready."""
        # The queue is read first because a job that ends leaves it last.
        queue, record = self._queue(), self.record(ticket)
        if record is None:
            return ending(ticket.job, "cancelled", FORGOTTEN) | {"snapshot": None}
        if record["state"] in UNFINISHED:
            record |= self._standing(ticket, queue, self.store.now() - record["created"], unstaffed)
        shown = ("state", "message", "place", "request", "created", "snapshots")
        return {"id": ticket.job} | {name: record[name] for name in shown}

    def with_snapshot(self, ticket: JobId, brief: Status) -> Status:
        latest = self.store.read(self._key(ticket, "snapshot")) if brief.get("snapshots") else None
        latest = latest or {"progress": 0.0, "snapshot": None}
        return latest | brief | ({"progress": 1.0} if brief["state"] == "done" else {})

    def _standing(self, ticket: JobId, queue: Queue, age: float, unstaffed: str) -> dict:
        """Where an unfinished job stands. One that can never finish is ended here."""
        if queue.get(ticket):
            return {"state": "running"}
        if ticket not in queue:
            # A new job has its record a moment before its place.
            return self._end(ticket, "failed", LOST) if age > 2 else {}
        if not (any(queue.values()) or self.staffed()):
            if age <= WAIT_FOR_WORKER_SECONDS:
                return {"message": unstaffed}
            self.finish(ticket, "failed", NO_WORKER)
            return self.record(ticket) or {}
        place = [other for other, pulse in queue.items() if pulse is None].index(ticket) + 1
        if place == 1 and age < 0.3:  # A free worker is about to take it.
            return {}
        return {"message": f"Waiting for a free core: number {place} in the queue."}

    def _end(self, ticket: JobId, state: str, message: str, place: Place = ()) -> dict:
        """The first ending stands."""
        outcome = {"state": state, "message": message, "place": place}
        return self._amend(ticket, lambda record: outcome if record["state"] in UNFINISHED else {}) or {}

    def _amend(self, ticket: JobId, changes: Callable[[dict], dict]) -> dict | None:
        return self.store.update(
            self._key(ticket, "job"),
            lambda record: record and record | changes(record),
            self.settings.keep_seconds,
        )

    def _key(self, ticket: JobId, part: str) -> str:
        return self.visitor(ticket.visitor).key(f"{part}:{ticket.job}")

    def _queue(self) -> Queue:
        return self._living(self.store.read("queue"))

    def _living(self, rows: list | None) -> Queue:
        """The stored queue, without the jobs that have fallen silent."""
        if not rows:
            return {}
        oldest = self.store.now() - SILENCE_SECONDS
        return {JobId(visitor, job): pulse for visitor, job, pulse in rows if pulse is None or pulse > oldest}

    def _edit_queue(self, edit: Callable[[Queue], object]) -> None:
        def change(rows: list | None) -> list:
            queue = self._living(rows)
            edit(queue)
            return [[*ticket, pulse] for ticket, pulse in queue.items()]

        self.store.update("queue", change, self.settings.keep_seconds)


def ending(job_id: str | None, state: str, message: str) -> Status:
    """The status of a job whose record cannot be had. The page adds what it last knew of the job."""
    return {"id": job_id, "state": state, "message": message, "place": []}
