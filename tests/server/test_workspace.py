import hashlib
import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from components.config import Settings
from components.jobs.queue import JobQueue
from components.storage import StorageError, Workspace
from components.storage.cache import open_store
from components.storage.workspace import JOBS_KEPT, MAX_UPLOADS
from fixedmix.records import ClientContent, Document, MissingFile, RecordsError
from tests.server.support import needs_posix, needs_redis


def megabytes(count=1):
    return os.urandom(count * 1_000_000)


@pytest.fixture(params=["disk", pytest.param("redis", marks=needs_redis)])
def meet(request, deploy, tmp_path):
    """Gives a visitor on a new connection to the test's store, as after a restart."""
    deployment = deploy()
    if request.param == "redis":
        deployment.redis()

    def visitor(id="ada", **settings):
        settings = Settings(cache=tmp_path, **deployment.settings, **settings)
        return Workspace(id, open_store(settings), settings)

    return visitor


def has(visitor, token):
    try:
        return bool(visitor.fetch(token))
    except MissingFile:
        return False


def add_client(visitor, *tokens):
    return visitor.clients.add(ClientContent("confidential", "", Document("confidential", tokens))).id


def stored_keys(visitor):
    return visitor.store.keys("")


def test_an_upload_outlasts_a_restart(meet):
    token = meet().keep(b"scenarios")
    assert meet().fetch(token) == b"scenarios"


def test_equal_uploads_are_kept_once_under_their_hash(meet):
    ada = meet()
    assert ada.keep(b"same") == ada.keep(b"same") == hashlib.sha256(b"same").hexdigest()
    assert len(ada.store.keys(ada.key("upload:"))) == 1


def test_another_visitor_can_neither_read_nor_erase(meet):
    ada, bob = meet(), meet("bob")
    token = ada.keep(b"scenarios")
    client = add_client(ada, token)
    ada.preferences.set("tickers", 1)
    add_client(bob, token)
    assert (has(bob, token), bob.preferences.get("tickers")) == (False, None)
    bob.drop(token)
    bob.forget()
    assert (len(stored_keys(ada)), ada.clients.has(client), ada.preferences.get("tickers")) == (2, True, 1)


@pytest.mark.parametrize("token", ["", "../cache.db", None, 7, ["a"], {"a": 1}])
def test_a_malformed_token_has_merely_expired(meet, token):
    ada = meet()
    ada.keep(b"scenarios")
    assert not has(ada, token)


def test_at_the_cap_old_uploads_make_way_but_a_clients_files_stay(meet):
    ada = meet(visitor_mb=3.5)
    saved, reread = (ada.keep(megabytes()) for _ in range(2))
    add_client(ada, saved)
    tried = []
    for _ in range(6):
        tried.append(ada.keep(megabytes()))
        ada.fetch(reread)
    assert [has(ada, token) for token in [saved, reread, *tried]] == 2 * [True] + 4 * [False] + 2 * [True]
    assert len(stored_keys(ada)) == 3 + 1  # with the inventory


def test_what_cannot_fit_is_refused_and_costs_nothing(meet):
    ada = meet(visitor_mb=2.5)
    token = ada.keep(megabytes())
    with pytest.raises(StorageError, match=r"2\.5 MB"):
        ada.keep(megabytes(3))
    assert has(ada, token)


def test_a_guests_clients_have_a_cap_and_a_users_have_none(meet):
    guest, user = meet(visitor_mb=1.5), meet("user-ada", visitor_mb=1.5)
    for visitor in (guest, user, user):
        add_client(visitor, visitor.keep(megabytes()))
    with pytest.raises(RecordsError, match=r"1\.5 MB"):
        add_client(guest, guest.keep(megabytes()))


def test_small_uploads_and_jobs_are_capped_by_number(meet):
    ada = meet()
    tokens = [ada.keep(b"%d" % number) for number in range(MAX_UPLOADS + 1)]
    assert (has(ada, tokens[0]), has(ada, tokens[1])) == (False, True)
    for number in range(20):
        ada.add_job("solve", str(number))
    assert ada.jobs("solve") == [str(number) for number in range(20 - JOBS_KEPT, 20)]


def test_one_tabs_edits_do_not_push_out_anothers_long_job(meet):
    ada = meet()
    for number in range(20):
        ada.add_job("solve", str(number), unfinished=["0"])
    assert (ada.jobs("solve")[0], len(ada.jobs("solve"))) == ("0", JOBS_KEPT)


def test_a_deleted_client_leaves_every_colleagues_cache(meet, quick_hashes):
    ada, bob = (meet(meet().records.users.add(name, "open sesame").id) for name in ("Ada", "Bob"))
    own, shared = ada.keep(b"own"), ada.keep(b"shared")
    smith, _ = add_client(ada, own, shared), add_client(ada, shared)
    ada.clients.sharing.share(smith, "Bob")
    bob.clients.open(smith)
    bob.keep(bob.fetch(own))
    for visitor in (ada, bob):
        JobQueue(visitor.store, visitor.settings).submit(visitor, "solve", {"client": smith}, "tab")
    ada.delete_client(smith)
    assert (has(ada, own), has(bob, own), has(ada, shared)) == (False, False, True)
    assert [key for key in ada.store.keys("workspace:") if not key.endswith("inventory")] == []


def test_tabs_that_change_a_preference_at_once_lose_nothing(meet):
    preferences = meet().preferences
    with ThreadPoolExecutor(8) as pool:
        list(
            pool.map(lambda number: preferences.update("list", lambda old: [*(old or []), number]), range(24))
        )
    assert sorted(preferences.get("list")) == list(range(24))


def test_all_visitors_together_have_a_cap(meet):
    token = meet(total_mb=30).keep(megabytes(20))
    with pytest.raises(StorageError, match="run out of storage space"):
        meet("bob", total_mb=30).keep(megabytes(20))
    assert has(meet(), token)


def test_use_renews_everything_and_neglect_ends_it(meet):
    ada, bob = (meet(name, keep_days=1.5 / 86_400) for name in ("ada", "bob"))
    tokens = [visitor.keep(b"scenarios") for visitor in (ada, bob)]
    for _ in range(10):
        time.sleep(0.2)
        ada.jobs("solve")
    assert (has(ada, tokens[0]), has(bob, tokens[1])) == (True, False)
    ada.store.sweep()
    assert not any("bob" in str(key) for key in stored_keys(ada))


def test_uploads_from_many_tabs_at_once_are_all_kept(meet):
    ada = meet()
    contents = [str(number).encode() for number in range(40)]
    with ThreadPoolExecutor(8) as pool:
        tokens = list(pool.map(ada.keep, contents))
    assert [ada.fetch(token) for token in tokens] == contents


def test_forgetting_leaves_no_key_and_no_trace_on_disk(meet, tmp_path):
    ada = meet()
    add_client(ada, ada.keep(b"confidential" * 200_000))
    ada.keep(b"confidential")
    for text in ("confidential", "confidential too"):
        ada.preferences.set("firm", text)
    ada.forget()
    assert stored_keys(ada) == []
    assert not any(b"confidential" in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())


@needs_posix
def test_the_folder_is_made_private(tmp_path):
    (tmp_path / "visitors").mkdir(mode=0o755)
    open_store(Settings(cache=tmp_path))
    assert (tmp_path / "visitors").stat().st_mode & 0o777 == 0o700


@needs_posix
def test_another_users_folder_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: tmp_path.stat().st_uid + 1)
    with pytest.raises(StorageError, match="belongs to another user"):
        open_store(Settings(cache=tmp_path))
