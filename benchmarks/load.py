"""20 signed-in users through 200 solves of the example, with uploads, cancels, reloads and killed workers.

    python -m benchmarks.load [waitress] [gunicorn] [celery] [--users N] [--solves N]

Runs the real app on loopback, with SQLite or, for Celery, with PostgreSQL. It prints a table, and exits with
status 1 if any check fails. Linux only.
"""

import argparse
import copy
import json
import os
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache
from math import isclose
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from components.config import Settings
from components.jobs.queue import LOST, JobQueue
from components.jobs.runner import KILLED, OOM_SCORE
from components.storage.cache import open_store
from fixedmix.examples import examples
from fixedmix.files import write_scenarios
from fixedmix.frontier import solve
from fixedmix.objectives import measure
from fixedmix.plan import Plan, Strategy
from fixedmix.problem import Problem
from fixedmix.records import Clients, open_records
from fixedmix.records.documents import SavedResult
from tests.records.fixtures import running_postgresql
from tests.server import harmful
from tests.server.servers import Deployment, Service, new_visitor, wait_for
from tests.server.tab import Following, Tab
from tests.support import ROOT

PASSWORD = "under load"
# Fewer than the solves, so that some users ask for the very same thing at once.
TAX_RATES = [percent / 100 for percent in range(10, 50)]
HANG_SECONDS, KILL_EVERY_SECONDS = 90, 3
SLOWEST_P95_SECONDS, MOST_MEMORY_GROWTH = 0.5, 0.1
TITLES = {
    "waitress": "Default server",
    "gunicorn": "gunicorn, 3 workers",
    "celery": "Celery, 2 workers, PostgreSQL",
}
EXAMPLE = next(iter(examples(ROOT / "data").values()))
EXAMPLE_FILE = write_scenarios(EXAMPLE.scenarios()).encode()


def with_rate(plan: dict, rate: float) -> dict:
    changed = copy.deepcopy(plan)
    changed["tax"]["rate"] = rate
    return changed


@cache
def problem_at(rate: float) -> Problem:
    return Problem(EXAMPLE.scenarios(), Plan(**with_rate(EXAMPLE.plan().to_dict(), rate)))


@cache
def right_answer(rate: float) -> dict:
    return solve(problem_at(rate).scenarios, problem_at(rate).plan).to_dict()["frontiers"]


def is_right_point(point: dict, right: dict, rate: float, side: Any) -> bool:
    """A solve starts from the client's last result, and so may end on a neighbouring mix."""
    if point["mix"] == right["mix"]:
        return isclose(point["mean"], right["mean"], rel_tol=1e-9)
    again = measure(problem_at(rate), side, Strategy(mix=point["mix"]))
    return isclose(point["mean"], again.mean, rel_tol=1e-9)


def is_right(status: dict, request: dict) -> bool:
    """Whether a status belongs to this request and, if it is a result, has the library's own answer."""
    rate = request["plan"]["tax"]["rate"]
    result = ((status["snapshot"] or {}).get("result") or {}).get("frontiers")
    if status["request"] != request or (result and result["plan"]["tax"]["rate"] != rate):
        return False
    return status["state"] != "done" or all(
        len(result["frontiers"][side]) == len(points)
        and all(
            is_right_point(*pair, rate, side) for pair in zip(result["frontiers"][side], points, strict=True)
        )
        for side, points in right_answer(rate).items()
    )


class Trial:
    """One deployment under load."""

    def __init__(
        self, server: Service, ours: list[Service], queue: JobQueue, users: int, solves: int
    ) -> None:
        self.server, self.ours, self.queue = server, ours, queue
        self.users, self.solves = users, solves
        self.records = open_records(queue.settings.records_url)
        self.events: list[str] = []
        self.seconds: dict[str, list[float]] = {"page": [], "callback": [], "upload": []}
        self.memory: list[tuple[int, float]] = []  # megabytes, by the number of solves ended
        self.ended: list[str] = []
        self.over = threading.Event()

    def run(self) -> None:
        sessions = [self._sign_in(f"user {number}") for number in range(self.users)]
        self._open(self._sign_in("the first")).end(seconds=300)  # The first solve waits for the kernels.
        wait_for(self.queue.warm, 300)
        meddler = threading.Thread(target=self._meddle, daemon=True)
        meddler.start()
        started = time.monotonic()
        with ThreadPoolExecutor(self.users) as pool:
            list(pool.map(self._visit, range(self.users), sessions))
        self.duration = time.monotonic() - started
        self.over.set()
        meddler.join()
        with suppress(TimeoutError):
            wait_for(lambda: not self._jobs(), 5)
        self.events += ["left behind"] * len(self._jobs())
        self._weigh()

    def _sign_in(self, name: str) -> Any:
        self.records.users.add(name, PASSWORD)
        session = new_visitor()
        session.post(f"{self.server.url}sign-in", {"username": name, "password": PASSWORD}).raise_for_status()
        return session

    def _open(self, session: object) -> Following:
        tab = Tab(session, self.server.url)
        return tab.start("solve", tab.opening_request())

    def _load(self, session: object) -> Tab:
        tab = Tab(session, self.server.url)
        tab.get("_dash-layout")
        return tab

    def _visit(self, number: int, session: Any) -> None:
        chance, name = random.Random(number), f"user {number}"
        clients = self.records.clients(self.records.users.named(name).id)
        session.hooks["response"].append(self._time)
        tab = first_tab = self._load(session)
        opening = tab.opening_request()
        for turn in range(self.solves):
            plan = with_rate(opening["plan"], chance.choice(TAX_RATES))
            try:
                if (whim := chance.random()) < 0.2:
                    opening["scenarios"] = self._upload(first_tab, f"{number}-{turn}.csv")
                elif whim < 0.3:
                    self._upload_harmful(first_tab, *chance.choice(harmful.FILES))
                elif (number, turn) == (0, 5):
                    self._upload_harmful(first_tab, *harmful.repeated_cells())
                request = opening | {"plan": plan, "result": f"{number}-{turn}", "requested_at": time.time()}
                tab = self._solve(tab, request, chance.random(), clients)
            except TimeoutError:
                self.events.append("hang")
            except (OSError, KeyError):  # The second is for an answer that lacks what was asked for.
                self.events.append("HTTP error")

    def _time(self, answer: Any, **_: Any) -> None:
        body = answer.request.body
        kind = "page" if body is None else "upload" if b";base64," in body else "callback"
        self.seconds[kind].append(answer.elapsed.total_seconds())

    def _upload(self, tab: Tab, name: str) -> str:
        """The token of the example's scenarios, read from a file. Later solves use it, and so check it."""
        loaded = tab.drop(name, EXAMPLE_FILE)["scenarios"]["data"]
        self.events.append("upload" if loaded["name"] == name else "wrong")
        return loaded["token"]

    def _upload_harmful(self, tab: Tab, name: str, content: bytes, refusal: str) -> None:
        self.events.append("refusal" if refusal in json.dumps(tab.drop(name, content)) else "wrong")

    def _solve(self, tab: Tab, request: dict, whim: float, clients: Clients) -> Tab:
        """One in five solves is cancelled at its first points, and one in five is reloaded there."""
        job = tab.start("solve", request)
        job.first_snapshot(HANG_SECONDS)
        statuses = job.statuses
        if whim < 0.2:
            job.cancel()
        elif whim < 0.4:
            self.events.append("reload")
            job = self._load(tab.session).follow("solve", request["client"])
        last = job.end(HANG_SECONDS)
        explained = {"done": True, "cancelled": whim < 0.2, "failed": last["message"] in (KILLED, LOST)}
        if not (
            explained[last["state"]] and all(is_right(each, request) for each in statuses + job.statuses)
        ):
            self.events.append("wrong")
        if last["state"] == "done":
            saved = clients.part(request["client"], SavedResult.part)
            self.events += ["unsaved"] * (not saved or SavedResult.read(saved).id != request["result"])
        self.ended.append(last["state"])
        return job.tab

    def _meddle(self) -> None:
        """Kill a job's process every few seconds and, once, the process that watches over it."""
        while not self.over.wait(KILL_EVERY_SECONDS):
            self._weigh()
            with suppress(psutil.NoSuchProcess, IndexError):
                victim = self._jobs()[0]
                if len(self.ended) > self.users and "supervisor killed" not in self.events:
                    # An orphan's parent is init, so look for the parent only among our own.
                    self._processes(lambda each, job=victim: each.pid == job.ppid())[0].kill()
                    self.events.append("supervisor killed")
                else:
                    victim.kill()
                self.events.append("kill")

    def _processes(self, is_wanted: Callable[[psutil.Process], bool]) -> list[psutil.Process]:
        found = []
        for process in (process for service in self.ours for process in service.family()):
            with suppress(OSError, psutil.NoSuchProcess):
                found += [process] * is_wanted(process)
        return found

    def _jobs(self) -> list[psutil.Process]:
        """A job marks itself as one of the first to go when memory runs out."""
        return self._processes(
            lambda each: int(Path(f"/proc/{each.pid}/oom_score_adj").read_text()) == OOM_SCORE
        )

    def _weigh(self) -> None:
        """The processes that last. Jobs and parsers come and go, and run at a lower priority."""
        with suppress(psutil.NoSuchProcess):
            lasting = self._processes(lambda each: each.nice() == os.nice(0))
            self.memory.append((len(self.ended), sum(each.memory_info().rss for each in lasting) / 1e6))

    def rows(self) -> list[tuple[str, str, bool]]:
        """Each row's title, its figure, and whether that passes."""
        events, ended = Counter(self.events), Counter(self.ended)
        total = self.users * self.solves
        midway = [size for count, size in self.memory if 0.3 * total <= count <= 0.6 * total]
        early = np.median(midway or self.memory[0][1])
        late = self.memory[-1][1]
        page, callback, upload = (np.percentile(self.seconds[kind], 95) for kind in self.seconds)
        outcomes = f"{ended['done']} / {ended['cancelled']} / {ended['failed']}"
        faults = {
            "Wrong or crossed results": "wrong",
            "Results not in the database": "unsaved",
            "HTTP errors": "HTTP error",
            "Hangs": "hang",
            "Processes left behind": "left behind",
        }
        return [
            ("Solves done / cancelled / killed", outcomes, ended["done"] > 0 < events["kill"]),
            ("Reloads, kills", f"{events['reload']}, {events['kill']}", True),
            ("Files read, harmful files refused", f"{events['upload']}, {events['refusal']}", True),
            *((title, str(events[event]), not events[event]) for title, event in faults.items()),
            ("Page, 95th percentile", f"{page * 1000:.0f} ms", page <= SLOWEST_P95_SECONDS),
            ("Callbacks, 95th percentile", f"{callback * 1000:.0f} ms", callback <= SLOWEST_P95_SECONDS),
            ("Uploads, 95th percentile", f"{upload * 1000:,.0f} ms", True),
            (
                "Memory, midway → end",
                f"{early:,.0f} → {late:,.0f} MB",
                late <= early * (1 + MOST_MEMORY_GROWTH),
            ),
            ("Time taken", f"{self.duration:.0f} s", True),
        ]


def try_out(kind: str, users: int, solves: int) -> list[tuple[str, str, bool]]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        settings: dict[str, Any] = {"cache": folder / "cache", "guests": False}
        if kind == "celery":
            settings["database_url"] = stack.enter_context(running_postgresql()).new_database()
        deployment, ours = stack.enter_context(Deployment(folder, "app", **settings)), []
        if kind == "celery":
            deployment.redis()
            ours += [deployment.celery_worker(), deployment.celery_worker()]
        ours.append(deployment.gunicorn(workers=3) if kind == "gunicorn" else deployment.waitress())
        served = Settings(**deployment.settings)
        trial = Trial(ours[-1], ours, JobQueue(open_store(served), served), users, solves)
        trial.run()
    return trial.rows()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help="by default, all three")
    parser.add_argument("--users", type=int, default=20, help="how many work at once (default: 20)")
    parser.add_argument("--solves", type=int, default=10, help="for each user (default: 10)")
    options = parser.parse_args()
    kinds = options.kinds or list(TITLES)
    if unknown := set(kinds) - set(TITLES):
        parser.error(f"{unknown.pop()} is none of {', '.join(TITLES)}")
    # These would point the trial at a real server's data.
    for name in [name for name in os.environ if name.startswith(("FIXEDMIX_", "REDIS_URL"))]:
        del os.environ[name]
    for rate in TAX_RATES:
        right_answer(rate)
    columns = [try_out(kind, options.users, options.solves) for kind in kinds]
    print(f"| | {' | '.join(TITLES[kind] for kind in kinds)} |\n|---|{'---:|' * len(kinds)}")
    for row in zip(*columns, strict=True):
        cells = (figure if passes else f"{figure} **FAILS**" for _, figure, passes in row)
        print(f"| {row[0][0]} | {' | '.join(cells)} |")
    sys.exit(not all(passes for column in columns for *_, passes in column))


if __name__ == "__main__":
    main()
