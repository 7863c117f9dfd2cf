"""Jobs on Celery workers.

A task takes the job that has waited longest and runs it in a process of its own. So a cancel needs no revoke,
which can hit the next visitor's job, and no client's figures pass through the broker.
"""

import math
from contextlib import suppress

from celery import Celery, signals
from dash import CeleryManager
from kombu.exceptions import OperationalError

from ..logs import withhold_messages
from ..storage.cache import UNREACHABLE, StorageError
from ..storage.redis import redis_faults, split_tls
from .polling import PollingManager
from .queue import JobQueue
from .runner import Run, Steps, Worker, use_one_blas_thread, warm_records
from .supervisor import TICK_SECONDS

REMINDER_SECONDS = 3


class CeleryPollingManager(PollingManager, CeleryManager):
    no_worker = "No worker is running. This will start as soon as one does; tell whoever runs the server."

    def __init__(self, queue: JobQueue, warm_up: Steps) -> None:
        url, tls = split_tls(queue.settings.redis_url)
        # Dash insists on a backend, though results go to the queue.
        celery = Celery("fixedmix", broker=url, backend="cache+memory://", set_as_current=False)
        celery.conf.update(
            broker_use_ssl=tls,
            task_default_queue="fixedmix",
            task_ignore_result=True,
            task_publish_retry=False,
            broker_connection_max_retries=None,
            broker_transport_options={"socket_connect_timeout": 2},
            worker_concurrency=queue.settings.jobs,
            # A busy worker must not hold a task that an idle one could run.
            worker_disable_prefetch=True,
            worker_prefetch_multiplier=1,
        )

        @celery.task(name="fixedmix.run_next_job", shared=False)
        def run_next_job() -> None:
            self._run_next_job()

        self.task = run_next_job
        signals.worker_init.connect(self._on_worker_start)
        super().__init__(celery, queue, warm_up)

    def dispatch(self, expires: float | None = None) -> None:
        try:
            with redis_faults():
                self.task.apply_async(expires=expires)
        except OperationalError:
            raise StorageError(UNREACHABLE) from None

    def remind(self) -> None:
        """A worker that dies can take a task with it, which would leave one job without any."""
        if self.queue.store.get("reminded") is None and self.queue.has_worker():
            self.queue.store.put("reminded", b"", REMINDER_SECONDS)
            self.dispatch(expires=10 * REMINDER_SECONDS)

    def _on_worker_start(self, **_: object) -> None:
        """Runs before the pool is forked, so every process in it is warm."""
        withhold_messages()
        use_one_blas_thread()
        for step in self.warm_up:
            step()
        warm_records(self.queue.settings)
        signals.heartbeat_sent.connect(self._on_heartbeat)

    def _on_heartbeat(self, **_: object) -> None:
        with suppress(StorageError):
            self.queue.announce_worker()

    def _run_next_job(self) -> None:
        # The size of each worker's pool caps the jobs.
        if job_id := self.queue.take(limit=math.inf):
            run = Run(self.queue, job_id, Worker(self.queue, self.jobs, self.warm_up))
            while run.advance():
                run.worker.pipe.poll(TICK_SECONDS)
