"""The Dash app beneath the page: it knows who is asking, guards what they reach and runs their jobs."""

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

from fixedmix.records import RecordsError, open_records
from fixedmix.records.preferences import SERVER

from ..config import Settings, under_gunicorn
from ..jobs.polling import LocalManager, PollingManager, use_react_19
from ..jobs.queue import JobQueue
from ..jobs.runner import Steps
from ..logs import log, withhold_messages
from ..storage.cache import DiskStore, StorageError, open_store
from ..storage.upgrade import Convert, hold_old_data, move_old_data
from ..storage.workspace import Workspace
from .auth import Auth, current_user, set_cookie
from .faults import MAX_REQUEST_BYTES, answer_fault, is_callback, pass_on
from .resending import guard_against_resending
from .throttle import Throttle

UNSHARED_DATABASE = (
    "Clients are kept in %s, and not in Redis. Set FIXEDMIX_DATABASE_URL or FIXEDMIX_DATA, so that every web "
    "server and worker has the same database on a disk that lasts."
)
ASSETS = Path(__file__).parents[2] / "assets"
VISITOR_COOKIE = "fixedmix-visitor"
# A guest's clients are reached through it. Browsers may cut this to 400 days, so each visit renews it.
VISITOR_COOKIE_LIFE = timedelta(days=3650)
HEADERS = {
    # No source is another host. Dash, Plotly and AG Grid need inline code and styles.
    "Content-Security-Policy": (
        "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval' blob:; "
        "style-src 'self' 'unsafe-inline'; object-src 'none'; base-uri 'self'; form-action 'self'; "
        "frame-ancestors 'self'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    # With "no-referrer", a browser would hide the origin of our own sign-in form too.
    "Referrer-Policy": "same-origin",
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
    def __init__(self, settings: Settings, warm_up: Steps, convert: Convert | None) -> None:
        use_react_19()  # The Mantine components need it.
        for ending, media_type in MEDIA_TYPES.items():
            mimetypes.add_type(media_type, ending)
        self.settings, store = settings, open_store(settings)
        self.records = open_records(settings.records_url)
        self._convert, self._upgrading = convert, threading.Lock()
        if settings.has_lasting_records:
            hold_old_data(store)
        self.queue = JobQueue(store, settings)
        self.manager = _choose_manager(self.queue, warm_up)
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
        server.secret_key = self._lasting("secret", secrets.token_hex(32))
        server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
        server.extensions["fixedmix"] = self
        server.extensions["jobs"] = self.manager
        password = settings.password or self._lasting("password", secrets.token_urlsafe(15))
        self.auth = Auth(self.app, settings, self.records.users, Throttle(store), password)
        self._unstarted = threading.Lock()
        server.before_request_funcs[None][:0] = [self.auth.check, self._admit]
        guard_against_resending(server, store)
        server.after_request(self._finish)
        server.register_error_handler(Exception, answer_fault)
        for route in ("_dash-layout", "_dash-dependencies"):
            endpoint = self.auth.routes + route
            server.view_functions[endpoint] = _answered_once(server.view_functions[endpoint])

    def _lasting(self, name: str, candidate: str) -> str:
        """The same in every process, and after a restart. An earlier release kept it in the cache."""
        own = self.records.preferences(SERVER)
        return own.setdefault(name, lambda: self.queue.store.setdefault(name, candidate))

    def upgrade(self) -> None:
        """Move in what an earlier release stored, once. Requests wait, so that none finds its list empty."""
        with self._upgrading:
            if self._convert:
                erase = self.settings.has_lasting_records
                move_old_data(self.queue.store, self.records, self._convert, erase=erase)
                self._convert = None

    def start(self, *, replace: bool = False) -> None:
        """Get ready, once. Not on import: Celery workers, and servers about to fork, import the app too."""
        self.upgrade()
        if self._unstarted.acquire(blocking=False):
            with suppress(StorageError):  # The first job tries again, and reports.
                self.manager.start(replace=replace)
            threading.Thread(target=self._warm_up, daemon=True).start()

    def _warm_up(self) -> None:
        """Callbacks use the kernels too. Once a worker has compiled them, they only need loading."""
        for number, step in enumerate(self.manager.warm_up):
            with suppress(StorageError):
                while not (self.queue.warm() if number else self.queue.has_worker()):
                    time.sleep(0.1)
            step()

    def _admit(self) -> None:
        self.start()
        sent = flask.request.cookies.get(VISITOR_COOKIE, "")
        cookie = sent if re.fullmatch("[0-9a-f]{64}", sent) else secrets.token_hex(32)
        # Not with scripts and images: fetched side by side, each would set another.
        if flask.request.endpoint == self.auth.routes or (is_callback() and cookie != sent):
            flask.g.cookie = cookie
        # The store sees only a hash, so reading it does not let anyone pose as a visitor.
        flask.g.browser_id = hashlib.sha256(cookie.encode()).hexdigest()
        user = None if flask.request.endpoint == "health" else current_user()
        flask.g.workspace = self.queue.workspace(user.id if user else flask.g.browser_id)

    def _finish(self, response: Response) -> Response:
        response.headers.update(HEADERS)
        if "/_dash-component-suites/" not in flask.request.path:
            response.headers.setdefault("Cache-Control", "no-store")
        if "cookie" in flask.g:
            set_cookie(response, VISITOR_COOKIE, flask.g.cookie, VISITOR_COOKIE_LIFE, self.auth.home)
        return response


def _answered_once(view: Callable[[], Any]) -> Callable[[], Response]:
    """For JSON that is the same for all. Writing it anew is most of the cost of a visit."""
    content = cache(lambda: view().get_data())
    return lambda: Response(content(), mimetype="application/json")


def _choose_manager(queue: JobQueue, warm_up: Steps) -> PollingManager:
    if isinstance(queue.store, DiskStore):
        return LocalManager(queue.store, queue, warm_up)
    from ..jobs.celery import CeleryPollingManager

    return CeleryPollingManager(queue, warm_up)


def host(
    build: Callable[[Dash], None], warm_up: Steps, settings: Settings, convert: Convert | None = None
) -> Dash:
    """The app whose layout and callbacks `build` sets.

    `warm_up` readies a process for its jobs, and `convert` gives an earlier release's client today's form.
    """
    try:
        site = Site(settings, warm_up, convert)
        # A Celery worker imports the app too, and may have a database other than the web server's.
        if under_gunicorn() or not settings.redis_url:
            site.upgrade()
    except (StorageError, RecordsError) as error:
        raise SystemExit(f"fixedmix cannot start. {error}") from None
    except ModuleNotFoundError as error:
        raise SystemExit(
            f"A Redis URL is set, but {error.name} is missing. Install fixedmix with its 'celery' extra."
        ) from None
    with site.app.server.app_context():
        build(site.app)
    if not settings.has_lasting_records:
        log.warning(UNSHARED_DATABASE, site.records.database.location)
    if under_gunicorn():
        withhold_messages()
        site.auth.announce()
    return site.app


def site_of(server: flask.Flask) -> Site:
    return server.extensions["fixedmix"]


def celery_of(app: Dash) -> Any:
    """The Celery application for workers to load, or None without Redis."""
    site = site_of(app.server)
    return site.manager.handle if site.settings.redis_url else None


def current_workspace() -> Workspace:
    """Whoever sent the current request."""
    return flask.g.workspace


def has_users() -> bool:
    return site_of(flask.current_app).records.users.exist()


def account_links() -> tuple[str, str]:
    """The addresses at which to sign in and to sign out."""
    home = site_of(flask.current_app).auth.home
    return f"{home}sign-in", f"{home}sign-out"


def guest_clients() -> int:
    """How many clients this browser has as a guest, which the user who is signed in could take over."""
    if current_user() is None:
        return 0
    return site_of(flask.current_app).records.clients(flask.g.browser_id).search(limit=0).total


def adopt_guest_clients() -> int:
    return current_workspace().adopt(flask.g.browser_id)


def retention() -> str:
    """A sentence for the page on where clients are kept. Outside a request it speaks of a guest's."""
    kept = "Your clients are kept in this server's database until you delete them."
    if flask.has_request_context() and current_user():
        return f"{kept} You can open them from any browser in which you sign in."
    return f"{kept} Only this browser can open them, and only while it keeps its cookies."
