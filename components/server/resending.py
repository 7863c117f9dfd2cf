"""A request that may have brought a server down is not run a second time.

assets/connection.js gives each request an id, and sends it again when its answer never came. The store holds
the id for as long as the request runs, so an id that is still there belongs to one that never ended.
"""

import re
from contextlib import suppress

import flask

from ..storage.cache import StorageError, Store
from .faults import plain

MARK_SECONDS = 24 * 60 * 60


def guard_against_resending(server: flask.Flask, store: Store) -> None:
    @server.before_request
    def mark() -> flask.Response | None:
        sent = re.fullmatch(r"([0-9a-f]{32})( again)?", flask.request.headers.get("Fixedmix-Request", ""))
        if not sent:
            return None
        key, is_again = f"running:{sent[1]}", bool(sent[2])
        with suppress(StorageError):
            if not (is_again and store.get(key) is not None):
                store.put(key, b"", MARK_SECONDS)
                flask.g.mark = key
        # A store that cannot mark it now may not have marked it the first time.
        return plain("This request was begun before.", 409) if is_again and "mark" not in flask.g else None

    @server.teardown_request
    def unmark(_: BaseException | None) -> None:
        if "mark" in flask.g:
            with suppress(StorageError):
                store.delete([flask.g.mark])
