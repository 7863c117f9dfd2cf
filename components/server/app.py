"""A request that may have brought a server down is not run a second time.

assets/connection.js gives each request an id, and sends it again when its answer never came. The store holds
the id for as long as the request runs, so an id that is still there belongs to one that never ended.

Puts a page on a Dash app that knows its visitors, runs jobs and guards its door.
"""

import hashlib
import mimetypes
import re
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

import flask
from dash import Dash
from werkzeug import Response

from ..config import Settings, under_gunicorn
from ..jobs.polling import LocalManager, PollingManager, use_react_19
from ..jobs.queue import JobQueue
from ..jobs.runner import Steps
from ..storage.cache import DiskStore, StorageError, Store, open_store
from ..storage.workspace import Workspace
from .auth import Auth, set_cookie
from .faults import MAX_REQUEST_BYTES, answer_fault, is_callback, pass_on, plain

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


ASSETS = Path(__file__).parents[2] / "assets"
VISITOR_COOKIE = "fixedmix-visitor"
HEADERS = {
    # No source is another host. Dash, Plotly and AG Grid need inline code and styles.
    "Content-Security-Policy": (
        "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval' blob:; "
        "style-src 'self' 'unsafe-inline'; object-src 'none'; base-uri 'self'; form-action 'self'; "
        "frame-ancestors 'self'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
# Python takes these from the system, and on Windows any program may have changed them. With "nosniff", a
# browser runs no script and applies no style sheet that comes under another type.
MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".map": "application/json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".ico": "image/x-icon",
}


class Site:
    def __init__(self, settings: Settings, warm_up: Steps) -> None:
        use_react_19()  # The Mantine components need it.
        for ending, media_type in MEDIA_TYPES.items():
            mimetypes.add_type(media_type, ending)
        store = open_store(settings)
        self.board = JobQueue(store, settings)
        self.manager = _choose_manager(self.board, warm_up)
        self.app = Dash(
            __name__,
            title="fixedmix",
            update_title=None,
            assets_folder=str(ASSETS),
            url_base_pathname=None if settings.prefix == "/" else settings.prefix,
            background_callback_manager=self.manager,
            on_error=pass_on,
            enable_mcp=False,
        )
        server = self.app.server
        # Kept in the store, so that every process has the same one and open tabs outlast a restart.
        server.secret_key = store.setdefault("secret", secrets.token_hex(32))
        server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
        server.extensions["fixedmix"] = self
        server.extensions["jobs"] = self.manager
        self.door = Auth(self.app, store, settings)
        self._unstarted = threading.Lock()
        server.before_request_funcs[None][:0] = [self.door.check, self._admit]
        guard_against_resending(server, store)
        server.after_request(self._finish)
        server.register_error_handler(Exception, answer_fault)
        for route in ("_dash-layout", "_dash-dependencies"):
            endpoint = self.door.routes + route
            server.view_functions[endpoint] = _answered_once(server.view_functions[endpoint])

    def start(self, *, replace: bool = False) -> None:
        """Get ready, once. Not on import: Celery workers, and servers about to fork, import the app too."""
        if self._unstarted.acquire(blocking=False):
            with suppress(StorageError):  # The first job tries again, and reports.
                self.manager.start(replace=replace)
            threading.Thread(target=self._warm_up, daemon=True).start()

    def _warm_up(self) -> None:
        """Callbacks use the kernels too. Once a worker has compiled them, they only need loading."""
        for number, step in enumerate(self.manager.warm_up):
            with suppress(StorageError):
                while not (self.board.warm() if number else self.board.staffed()):
                    time.sleep(0.1)
            step()

    def _admit(self) -> None:
        self.start()
        sent = flask.request.cookies.get(VISITOR_COOKIE, "")
        cookie = sent if re.fullmatch("[0-9a-f]{64}", sent) else secrets.token_hex(32)
        # Not with scripts and images: fetched side by side, each would set another.
        if flask.request.endpoint == self.door.routes or (is_callback() and cookie != sent):
            flask.g.cookie = cookie
        # The store sees only a hash, so reading it does not let anyone pose as a visitor.
        flask.g.browser_id = hashlib.sha256(cookie.encode()).hexdigest()
        flask.g.visitor = self.board.visitor(flask.g.browser_id)

    def _finish(self, response: Response) -> Response:
        response.headers.update(HEADERS)
        if "/_dash-component-suites/" not in flask.request.path:
            response.headers.setdefault("Cache-Control", "no-store")
        if "cookie" in flask.g:
            set_cookie(response, VISITOR_COOKIE, flask.g.cookie, timedelta(days=365), self.door.home)
        return response


def _answered_once(view: Callable[[], Any]) -> Callable[[], Response]:
    """For JSON that is the same for all. Writing it anew is most of the cost of a visit."""
    content = cache(lambda: view().get_data())
    return lambda: Response(content(), mimetype="application/json")


def _choose_manager(board: JobQueue, warm_up: Steps) -> PollingManager:
    if isinstance(board.store, DiskStore):
        return LocalManager(board.store, board, warm_up)
    from ..jobs.celery import CeleryPollingManager

    return CeleryPollingManager(board, warm_up)


def host(build: Callable[[Dash], None], warm_up: Steps, settings: Settings) -> Dash:
    """The app whose layout and callbacks `build` sets. `warm_up` readies a process for its jobs."""
    try:
        site = Site(settings, warm_up)
    except StorageError as error:
        raise SystemExit(f"fixedmix cannot start. {error}") from None
    except ModuleNotFoundError as error:
        raise SystemExit(
            f"A Redis URL is set, but {error.name} is missing. Install fixedmix with its 'celery' extra."
        ) from None
    with site.app.server.app_context():
        build(site.app)
    if under_gunicorn():
        site.door.announce()
    return site.app


def site_of(server: flask.Flask) -> Site:
    return server.extensions["fixedmix"]


def celery_of(app: Dash) -> Any:
    """The Celery application for workers to load, or None without Redis."""
    site = site_of(app.server)
    return site.manager.handle if site.board.settings.redis_url else None


def manager() -> PollingManager:
    return site_of(flask.current_app).manager


def current_workspace() -> Workspace:
    """Whoever sent the current request."""
    return flask.g.visitor


def browser_id() -> str:
    """The owner id that this browser has as a guest, whether or not a user is signed in."""
    return flask.g.browser_id


def retention() -> str:
    """A sentence for the page on how much is kept, and for how long."""
    settings = site_of(flask.current_app).board.settings
    days = "a day" if settings.keep_days == 1 else f"{settings.keep_days:g} days"
    return (
        f"This server keeps your scenarios, settings and results for {days} after you last use them, "
        f"up to {settings.visitor_mb:,g} MB; past that, the oldest uploads that you are not using make way."
    )
