"""No small file takes the real page's server, or the command line, down."""

import json
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from components.opening import EXAMPLES
from fixedmix import solve
from fixedmix.files import template
from tests.server import harmful
from tests.server.support import visit
from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it sets and reads other processes' limits")

FILES = [*harmful.FILES, harmful.repeated_cells()]
SERVERS_MEMORY = 4_000_000_000
# A process starts with its parent's peak memory, so the command needs a parent that is smaller than pytest.
MEASURED = """import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)"""


def test_one_visitors_files_leave_anothers_solves_unharmed(deploy):
    deployment = deploy()
    deployment.module = "app"
    server = deployment.waitress()
    solver, dropper = visit(server), visit(server)
    request, _ = solver.opening_request(), dropper.opening_request()
    ends = [solver.start("solve", request).end(seconds=300)]
    for process in server.family():
        process.rlimit(psutil.RLIMIT_AS, (SERVERS_MEMORY, SERVERS_MEMORY))
    all_dropped = threading.Event()

    def keep_solving():
        while not all_dropped.is_set():
            ends.append(solver.start("solve", request).end())

    with ThreadPoolExecutor() as pool:
        solving = pool.submit(keep_solving)
        try:
            answers = [json.dumps(dropper.drop(name, content)) for name, content, _ in FILES]
        finally:
            all_dropped.set()
        solving.result()

    assert [words in answer for (*_, words), answer in zip(FILES, answers, strict=True)] == [True] * len(
        FILES
    )
    assert dropper.drop("sound.csv", template().encode())["scenarios"]["data"]["name"] == "sound.csv"
    right = [point.mix for point in solve(EXAMPLES["paper"].scenarios(), EXAMPLES["paper"].plan()).tax]
    assert len(ends) > 1
    for end in ends:
        assert [point["mix"] for point in end["snapshot"]["result"]["frontiers"]["frontiers"]["tax"]] == right
    assert server.process.memory_info().rss < 1e9


@pytest.mark.parametrize(("name", "content", "words"), FILES, ids=[name for name, *_ in FILES])
def test_the_command_line_refuses_them_in_under_a_gigabyte(name, content, words, tmp_path):
    (path := tmp_path / name).write_bytes(content)
    given = ["solve", ROOT / "data" / "paper.csv", "--plan", path] if ".json" in name else ["read", path]
    command = [sys.executable, "-c", MEASURED, sys.executable, "-m", "fixedmix", *given]
    run = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)
    assert (run.returncode, words in run.stderr, "Traceback" in run.stderr) == (2, True, False)
    assert 1e4 < int(run.stdout) < 1e6  # in kilobytes, for the command or its child
