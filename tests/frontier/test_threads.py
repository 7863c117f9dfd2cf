import threading
import time

import pytest

from fixedmix.cores import limit_threads
from fixedmix.frontier.threads import SolverThreads


@pytest.mark.parametrize(("limit", "expected"), [(1, 1), (2, 2), (None, 4)])
def test_no_more_threads_compute_at_once_than_the_process_allows(limit, expected):
    busy, counts = set(), []

    def compute(_):
        busy.add(threading.get_ident())
        time.sleep(0.005)
        counts.append(len(busy))
        busy.remove(threading.get_ident())

    limit_threads(limit)
    try:
        with SolverThreads(4) as pool:
            pool.finish(*[lambda: pool.each(compute, range(12), work=10**9)] * 2)
    finally:
        limit_threads(None)
    assert len(counts) == 24
    assert min(expected, 2) <= max(counts) <= expected
