"""Who may use the server: the Host check, the password and the sign-in page."""

import hmac
import ipaddress
import secrets
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import flask
from dash import Dash
from flask import request
from itsdangerous import BadData, URLSafeTimedSerializer
from werkzeug import Response

from ..config import Settings
from ..storage.cache import StorageError, Store
from .faults import is_callback, plain

SIGNED_IN = "fixedmix-signed-in"
SIGNED_IN_FOR = timedelta(hours=12)
GUESSES_A_MINUTE = 10
SIGN_IN_PAGE = Path(__file__).with_name("sign_in.html")


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def set_cookie(response: Response, name: str, value: str, lifetime: timedelta, path: str) -> None:
    secure = request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"
    # Strict would withhold the cookie from a visit by a link, and the visitor would be taken for a new one.
    response.set_cookie(name, value, lifetime, path=path, secure=secure, httponly=True, samesite="Lax")


def _ok() -> Response:
    return plain("ok", 200)


class _Tally:
    """This process's own count of guesses, which starts afresh each minute."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.since = time.monotonic()
        self.lock = threading.Lock()

    def add(self, key: str) -> int:
        with self.lock:
            if time.monotonic() - self.since > 60:
                self.counts, self.since = Counter(), time.monotonic()
            self.counts[key] += 1
            return self.counts[key]

    def clear(self, key: str) -> None:
        with self.lock:
            del self.counts[key]


class Auth:
    def __init__(self, app: Dash, store: Store, settings: Settings) -> None:
        self.store, self.settings = store, settings
        self.home, self.routes = app.config.requests_pathname_prefix, app.config.routes_pathname_prefix
        self.password = settings.password or store.setdefault("password", secrets.token_urlsafe(15))
        # A new password signs everybody out.
        self.signer = URLSafeTimedSerializer(app.server.secret_key, salt=self.password)
        self.address: str | None = None  # Known only when fixedmix starts the server itself.
        self.announced = False
        self.own_guesses = _Tally()
        app.server.add_url_rule(f"{self.routes}sign-in", "sign-in", self.sign_in, methods=["GET", "POST"])
        for root in {"/", self.routes}:  # A container's health check need not know the prefix.
            app.server.add_url_rule(f"{root}health", "health", _ok)
        # The page asks here, after a failed request, whether it can carry on.
        app.server.add_url_rule(f"{self.routes}signed-in", "signed-in", _ok)

    def announce(self) -> None:
        """Print a generated password, once."""
        if not (self.announced or self.settings.password or self.settings.proxy_signs_in):
            self.announced = True
            print(f"Password for visitors from other machines: {self.password}", file=sys.stderr, flush=True)

    def check(self) -> Response | None:
        """The refusal that this request earns, if any."""
        # A load balancer knows the server by its address, whatever names visitors use.
        if not (self._host_is_ours() or (request.endpoint == "health" and self.settings.hosts)):
            return plain("This server does not answer to that name. Add it to FIXEDMIX_HOSTS.", 400)
        if request.method == "POST" and request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
            return plain("Requests from other sites are refused.", 403)
        if request.endpoint in ("health", "sign-in") or not self._needs_password() or self._signed_in():
            return None
        if request.method == "GET" and request.path.rstrip("/") == self.routes.rstrip("/"):
            return flask.redirect(f"{self.home}sign-in")
        return plain("Sign in first.", 401)

    def admits_uploads(self) -> bool:
        """Whether this request's body is worth receiving, judged by its headers alone."""
        return is_callback() and self.check() is None

    def sign_in(self) -> Response:
        if not self._needs_password():
            return flask.redirect(self.home)
        self.announce()
        if request.method != "POST":
            return self._form("", 200)
        request.max_content_length = 10_000
        guesses = f"guesses:{request.remote_addr}"
        if not self._may_guess(guesses):
            return self._form("Too many wrong passwords. Wait a minute, then try again.", 429)
        if not hmac.compare_digest(request.form.get("password", "").encode(), self.password.encode()):
            return self._form("That is not the password.", 401)
        with suppress(StorageError):
            self.store.delete([guesses])
        self.own_guesses.clear(guesses)
        response = flask.redirect(self.home, 303)
        set_cookie(response, SIGNED_IN, self.signer.dumps(True), SIGNED_IN_FOR, self.home)
        return response

    def _may_guess(self, key: str) -> bool:
        """Count the guess before it is checked, so that many at once gain nothing."""
        try:
            count = self.store.update(key, lambda count: min((count or 0) + 1, GUESSES_A_MINUTE + 1), 60)
        except StorageError:
            # A full store must not lock out those who could free its space.
            count = self.own_guesses.add(key)
        return count <= GUESSES_A_MINUTE

    def _form(self, message: str, status: int) -> Response:
        page = flask.render_template_string(
            SIGN_IN_PAGE.read_text(encoding="utf-8"), message=message, generated=not self.settings.password
        )
        return flask.Response(page, status)

    def _signed_in(self) -> bool:
        try:
            return self.signer.loads(request.cookies.get(SIGNED_IN, ""), SIGNED_IN_FOR.total_seconds())
        except BadData:
            return False

    def _needs_password(self) -> bool:
        if self.settings.password:
            return True
        # A proxy on this machine makes visitors from anywhere look local.
        relayed = any(name in request.headers for name in ("Forwarded", "X-Forwarded-For", "X-Real-IP"))
        reachable = relayed or bool(self.settings.hosts) or not self._on_loopback()
        return reachable and not self.settings.proxy_signs_in

    def _on_loopback(self) -> bool:
        address = self.address
        if address is None and "gunicorn.socket" in request.environ:
            address = request.environ["SERVER_NAME"]  # gunicorn puts the address that it is bound to here.
        return is_loopback(request.remote_addr or "") and (address is None or is_loopback(address))

    def _host_is_ours(self) -> bool:
        """A page from elsewhere can point its own name at 127.0.0.1; the Host header gives it away."""
        if not (self.settings.hosts or self._on_loopback()):
            return True
        try:
            name = urlsplit(f"//{request.host}").hostname or ""
        except ValueError:
            return False
        return is_loopback(name) or name in self.settings.hosts
