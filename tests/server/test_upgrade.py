"""What a released server stored for a visitor opens, whole, on this one."""

import hashlib
import json
import re
import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from components.config import Settings
from components.server.app import host, site_of
from components.storage.cache import DiskStore, open_store
from fixedmix.case import open_case
from fixedmix.records import ClientContent, Document, open_records
from tests.browser.planner import Planner
from tests.server import page
from tests.server.support import needs_redis
from tests.support import CASES

SAVED = sorted((CASES / "saved").glob("visitors-*.zip"))
"""Each holds a server's cache folder, the visitor's cookie, and the case that the visitor saved last."""
NAMES = ["Zoë Müller", "Half typed", "Ann Lee"]
"""The clients of the second, the one opened last first."""


def unpack(saved, cache):
    """As if the server had been stopped for longer than its data was to be kept. Returns the visitor's id."""
    with zipfile.ZipFile(saved) as archive:
        archive.extractall(cache)
    with closing(sqlite3.connect(cache / "visitors" / "cache.db")) as database, database:
        database.execute("UPDATE Cache SET expire_time = 1 WHERE key LIKE 'visitor:%'")
    return hashlib.sha256((cache / "cookie").read_bytes()).hexdigest()


def as_it_was(old):
    """Stands in for the page's conversion."""
    data = {"inputs": old.inputs, **old.stores}
    files = set(old.tokens.values()).intersection(re.findall("[0-9a-f]{64}", json.dumps(data)))
    return ClientContent(old.inputs["form"]["settings"].get("client/name") or "", "", Document(data, files))


def start(settings, convert=as_it_was):
    site = site_of(host(page.build, [page.warm_up], settings, convert).server)
    site.upgrade()
    return site


def names(site, visitor):
    return [each.name for each in site.records.clients(visitor).search().clients if each.name]


@pytest.fixture(params=["disk", pytest.param("redis", marks=needs_redis)])
def old_server(request, deploy, tmp_path):
    """Its settings, and its one visitor. The release wrote the same keys and values to either store."""
    visitor = unpack(SAVED[1], tmp_path)
    if request.param == "disk":
        return Settings(cache=tmp_path), visitor
    deploy().redis()
    settings = Settings(data=tmp_path, **deploy().settings)
    disk, redis = DiskStore(tmp_path / "visitors"), open_store(settings)
    disk.persist("")
    for key in disk.keys(""):
        redis.put(key, disk.get(key), 60)
    return settings, visitor


def test_clients_are_moved_once_by_workers_that_start_together(old_server):
    settings, visitor = old_server
    secret = open_store(settings).read("secret")
    with ThreadPoolExecutor(2) as pool:
        site, _ = pool.map(start, [settings] * 2)
    assert (names(site, visitor), site.app.server.secret_key) == (NAMES, secret)
    assert site.queue.store.keys("visitor:") == []
    clients = site.records.clients(visitor)
    inputs = clients.content("b007ad030c1b").inputs
    assert inputs.data["result"]["scenarios"] == inputs.data["inputs"]["loaded"]["token"]
    assert sorted(clients.file(each)[:5] for each in inputs.files) == [b"Year,", b'{"ass']
    assert site.records.preferences(visitor).get("firm")["firm/name"] == "Lee & Co"
    assert site.records.preferences(visitor).get("assignments")


def test_a_client_that_cannot_be_converted_waits_and_a_deleted_one_stays_deleted(old_server, caplog):
    settings, visitor = old_server

    def all_but_ann(old):
        if (content := as_it_was(old)).name == "Ann Lee":
            raise ValueError(content.name)
        return content

    site = start(settings, all_but_ann)
    assert names(site, visitor) == NAMES[:2]
    assert ("ValueError" in caplog.text, "Ann Lee" in caplog.text) == (True, False)
    if settings.redis_url:
        assert site.queue.store.redis.ttl(f"fixedmix:visitor:{visitor}:note:clients") == -1
    site.records.clients(visitor).delete("b007ad030c1b")
    assert names(start(settings), visitor) == NAMES[1:]


@pytest.mark.parametrize("old_server", [pytest.param("redis", marks=needs_redis)], indirect=True)
def test_redis_keeps_its_copy_while_the_database_may_be_on_a_disk_that_does_not_last(
    old_server, tmp_path, caplog
):
    settings, visitor = old_server
    site = start(Settings(cache=tmp_path, redis_url=settings.redis_url))
    assert names(site, visitor) == NAMES
    assert site.queue.store.keys("visitor:")
    assert "FIXEDMIX_DATABASE_URL" in caplog.text


def mix_of(choice):
    return getattr(choice, "mix", choice)


@pytest.mark.parametrize("saved", SAVED, ids=lambda path: path.stem)
def test_a_visitors_work_is_there_after_an_upgrade(dash_br, deploy, tmp_path, saved):
    visitor = unpack(saved, cache := tmp_path / "cache")
    deployment = deploy()
    deployment.module = "app"
    server = deployment.waitress()
    moved = open_records(Settings(cache=cache).records_url).clients(visitor).search().total
    assert moved == (1 if saved == SAVED[0] else len(NAMES)), "The visitor has not been back yet."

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
    assert mix_of(now.selected) == mix_of(then.selected)
    old, new = ({label: mix_of(choice) for label, choice in case.pinned.items()} for case in (then, now))
    assert new == old
    for side in ("tax", "no_tax"):
        old, new = ([(point.mix, point.mean) for point in case.frontiers.side(side)] for case in (then, now))
        assert new == old
    assert not dash_br.get_logs()
