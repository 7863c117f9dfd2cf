"""A parser that eats memory, spins or dies costs its caller an InputError and nothing else."""

import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

from fixedmix import isolation
from fixedmix.errors import AmbiguousError, InputError
from fixedmix.isolation import ChildTraceback, isolated
from fixedmix.isolation.child import Caps


def eat_memory():
    hoard = []
    for _ in range(100):
        hoard.append(b"x" * 10_000_000)
        time.sleep(0.005)


def spin():
    while True:
        pass


def ask():
    raise AmbiguousError("Which?", "units", ["percent", "decimal"])


@pytest.fixture(params=["fork", "spawn"], autouse=True)
def start_method(request, monkeypatch):
    """Threads rule out a fork, as they do in a web server."""
    if request.param == "fork" and (sys.platform != "linux" or threading.active_count() > 1):
        pytest.skip("a fork is not safe here")
    if request.param == "spawn":
        monkeypatch.setattr(threading, "active_count", lambda: 2)
    monkeypatch.setattr(Caps, "for_size", lambda size: Caps(100_000_000, 0.5))
    yield request.param
    while isolation._children.idle:
        isolation._children.idle.pop().dismiss()


def test_results_and_errors_come_back_as_they_were():
    assert isolated("a.csv", os.getpid) != os.getpid()
    table = np.asfortranarray(np.arange(600_000.0).reshape(-1, 3))
    doubled = isolated("a.csv", np.multiply, table, 2, order="F")
    assert (doubled == 2 * table).all() and doubled.flags.writeable and doubled.flags.aligned
    with pytest.raises(AmbiguousError, match=r"^Which\?$") as asked:
        isolated("a.csv", ask)
    assert (asked.value.option, asked.value.choices) == ("units", ("percent", "decimal"))
    with pytest.raises(ZeroDivisionError) as fault:
        isolated("a.csv", divmod, 1, 0)
    assert isinstance(fault.value.__cause__, ChildTraceback)
    with pytest.raises(TypeError, match="pickle"):
        isolated("a.csv", threading.Lock)


@pytest.mark.parametrize(
    ("function", "words"), [(eat_memory, "100 MB allowed"), (spin, "still not read"), (os.abort, "damaged")]
)
def test_a_parser_that_passes_a_cap_is_stopped_and_the_next_file_is_read(function, words):
    before = set(psutil.Process().children())
    with pytest.raises(InputError, match=rf"^far\.ods .*{words}"):
        isolated("far.ods", function)
    assert set(psutil.Process().children()) <= before
    assert isolated("next.csv", int, "7") == 7


def test_memory_is_capped_where_the_system_cannot_do_it(start_method, monkeypatch):
    if start_method == "spawn":
        pytest.skip("a new Python would not see the patch")
    monkeypatch.setattr(isolation.child, "_limit", lambda caps: None)
    with pytest.raises(InputError, match="100 MB allowed"):
        isolated("far.ods", eat_memory)


def test_a_server_keeps_its_children_and_replaces_a_dead_one(start_method):
    if start_method == "fork":
        pytest.skip("forks are not kept")
    first = isolated("a.csv", os.getpid)
    assert isolated("b.csv", os.getpid) == first
    psutil.Process(first).kill()
    with ThreadPoolExecutor(8) as pool:
        used = set(pool.map(lambda _: isolated("c.csv", os.getpid), range(40)))
    assert first not in used and len(used) <= isolation.MAX_CHILDREN
