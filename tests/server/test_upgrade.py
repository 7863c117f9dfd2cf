"""What a released server stored for a visitor opens, whole, on this one."""

import sqlite3
import time
import zipfile
from contextlib import closing

import pytest

from fixedmix.case import open_case
from tests.browser.planner import Planner
from tests.support import CASES

SAVED = sorted((CASES / "saved").glob("visitors-*.zip"))
"""Each holds a server's cache folder, the visitor's cookie, and the case that the visitor saved last."""


def mix_of(choice):
    return getattr(choice, "mix", choice)


@pytest.mark.parametrize("saved", SAVED, ids=lambda path: path.stem)
def test_a_visitors_work_is_there_after_an_upgrade(dash_br, deploy, tmp_path, saved):
    cache = tmp_path / "cache"
    with zipfile.ZipFile(saved) as archive:
        archive.extractall(cache)
    with closing(sqlite3.connect(cache / "visitors" / "cache.db")) as database, database:
        database.execute("UPDATE Cache SET expire_time = ? WHERE key LIKE 'visitor:%'", [time.time() + 3600])
    deployment = deploy()
    deployment.module = "app"
    server = deployment.waitress()

    dash_br.driver.set_window_size(1440, 1040)
    dash_br.driver.get(f"{server.url}health")
    dash_br.driver.add_cookie({"name": "fixedmix-visitor", "value": (cache / "cookie").read_text()})
    dash_br.driver.get(server.url)
    planner = Planner(dash_br, tmp_path)
    planner.await_page()
    assert "past returns.csv" in dash_br.driver.page_source

    then = open_case((cache / "as-saved.fixedmix").read_bytes())
    now = open_case(planner.download("#save", "#save-case").read_bytes())
    assert (now.scenarios.assets, now.scenarios.recipe) == (then.scenarios.assets, then.scenarios.recipe)
    assert (now.scenarios.returns == then.scenarios.returns).all()
    assert then.plan.to_dict().items() <= now.plan.to_dict().items()
    assert mix_of(now.selected) == then.selected
    assert {label: mix_of(choice) for label, choice in now.pinned.items()} == then.pinned
    for side in ("tax", "no_tax"):
        old, new = ([(point.mix, point.mean) for point in case.frontiers.side(side)] for case in (then, now))
        assert new == old
    assert not dash_br.get_logs()
