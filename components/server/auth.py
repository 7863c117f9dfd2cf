"""Who may use the server: the checks of host and origin, named users, guests and the shared password."""

import hmac
import ipaddress
import sys
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

import flask
import flask_login
from dash import Dash
from flask import request
from flask.sessions import SecureCookieSessionInterface
from itsdangerous import BadData, URLSafeTimedSerializer
from werkzeug import Response

from fixedmix.records import RecordsError, User
from fixedmix.records.users import Users

from ..config import Settings
from .faults import is_callback, plain
from .throttle import Throttle

SHARED_COOKIE, SESSION_COOKIE = "fixedmix-signed-in", "fixedmix-session"
SIGNED_IN_FOR = timedelta(hours=12)
OWNER_HEADER = "Fixedmix-Owner"
SIGN_IN_PAGE = Path(__file__).with_name("sign_in.html")


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def set_cookie(response: Response, name: str, value: str, lifetime: timedelta, path: str) -> None:
    # Strict would withhold the cookie from a visit by a link, and the visitor would be taken for a new one.
    response.set_cookie(name, value, lifetime, path=path, secure=_is_https(), httponly=True, samesite="Lax")


def current_user() -> User | None:
    """None for a guest."""
    return getattr(flask_login.current_user, "user", None)


@dataclass(eq=False)
class _Session(flask_login.UserMixin):
    """Flask-Login keeps `id` in the cookie. It is the session's token, so the server can end the session."""

    id: str
    user: User


class _SessionCookie(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: flask.Flask) -> bool:
        return _is_https()


class Auth:
    def __init__(
        self, app: Dash, settings: Settings, users: Users, throttle: Throttle, password: str
    ) -> None:
        self.settings, self.users, self.throttle, self.password = settings, users, throttle, password
        self.home, self.routes = app.config.requests_pathname_prefix, app.config.routes_pathname_prefix
        # A new shared password signs out every guest.
        self.signer = URLSafeTimedSerializer(app.server.secret_key, salt=password)
        self.address: str | None = None  # Known only when fixedmix starts the server itself.
        self.announced = False
        self._keep_sessions(app.server)
        for name, view in (("sign-in", self.sign_in), ("sign-out", self.sign_out)):
            app.server.add_url_rule(self.routes + name, name, view, methods=["GET", "POST"])
        for root in {"/", self.routes}:  # A container's health check need not know the prefix.
            app.server.add_url_rule(f"{root}health", "health", _ok)
        # The page asks here, after a failed request, whether it can carry on.
        app.server.add_url_rule(f"{self.routes}signed-in", "signed-in", _ok)
        app.server.after_request(_name_owner)

    def _keep_sessions(self, server: flask.Flask) -> None:
        server.session_interface = _SessionCookie()
        server.config.update(
            SESSION_COOKIE_NAME=SESSION_COOKIE,
            SESSION_COOKIE_PATH=self.home,
            SESSION_COOKIE_SAMESITE="Lax",
            SESSION_REFRESH_EACH_REQUEST=False,
            # The cookie outlasts its session, so that a user is asked to sign in and not taken for a guest.
            PERMANENT_SESSION_LIFETIME=timedelta(days=400),
        )
        manager = flask_login.LoginManager(server, add_context_processor=False)
        manager.session_protection = None  # It would end a session when a laptop changes networks.
        manager.user_loader(self._session)

    def _session(self, token: str) -> _Session | None:
        user = self.users.signed_in(token)
        return _Session(token, user) if user else None

    def announce(self) -> None:
        """Print a generated password, once."""
        is_used = self.settings.guests and not (self.settings.password or self.settings.proxy_signs_in)
        if is_used and not self.announced:
            self.announced = True
            print(f"Password for visitors from other machines: {self.password}", file=sys.stderr, flush=True)

    def check(self) -> Response | None:
        """The refusal that this request earns, if any."""
        # A load balancer knows the server by its address, whatever names visitors use.
        if not (self._host_is_ours() or (request.endpoint == "health" and self.settings.hosts)):
            return plain("This server does not answer to that name. Add it to FIXEDMIX_HOSTS.", 400)
        if request.method not in ("GET", "HEAD") and self._is_from_another_site():
            return plain("Requests from other sites are refused. Behind a proxy, set FIXEDMIX_HOSTS.", 403)
        if request.endpoint in ("health", "sign-in", "sign-out"):
            return None
        is_admitted = current_user() or (self._admits_as_guest() and not flask.session)
        # A tab that was opened by one person must not save its client under the next person's name.
        if is_admitted and request.headers.get(OWNER_HEADER, "") in ("", _owner()):
            return None
        if request.method == "GET" and request.path.rstrip("/") == self.routes.rstrip("/"):
            return flask.redirect(self._with_query(f"{self.home}sign-in"))
        return plain("Sign in first.", 401)

    def admits_uploads(self) -> bool:
        """Whether this request's body is worth receiving, judged by its headers alone."""
        try:
            return is_callback() and self.check() is None
        except RecordsError:
            return False

    def sign_in(self) -> Response:
        if flask.session and not current_user():
            flask.session.clear()
        if self._needs_password():
            self.announce()
        elif self.settings.guests and not self.users.exist():
            return flask.redirect(self.home)
        if request.method != "POST":
            return self._sign_in_page()
        request.max_content_length = 10_000
        name = request.form.get("username", "").strip() if self.users.exist() else ""
        password, address = request.form.get("password", ""), self._client_address()
        if not self.throttle.allows(address, name):
            return self._sign_in_page("Too many wrong passwords. Wait a while, then try again.", 429)
        response = self._sign_in_user(name, password) if name else self._sign_in_guest(password)
        if response is None:
            wrong = (
                "That name and password do not match." if self.users.exist() else "That is not the password."
            )
            return self._sign_in_page(wrong, 401)
        self.throttle.reset(address, name)
        return response

    def sign_out(self) -> Response:
        """A link only asks, as any site could make a browser follow one."""
        if request.method != "POST":
            return self._page(200, user=current_user())
        self._end_session()
        response = flask.redirect(f"{self.home}sign-in", 303)
        response.delete_cookie(SHARED_COOKIE, self.home)
        return response

    def _sign_in_user(self, name: str, password: str) -> Response | None:
        if (token := self.users.sign_in(name, password, SIGNED_IN_FOR)) is None:
            return None
        self._end_session()
        flask.session.permanent = True
        flask_login.login_user(self._session(token))
        return flask.redirect(self._with_query(self.home), 303)

    def _sign_in_guest(self, password: str) -> Response | None:
        if not (self.settings.guests and hmac.compare_digest(password.encode(), self.password.encode())):
            return None
        self._end_session()
        response = flask.redirect(self._with_query(self.home), 303)
        set_cookie(response, SHARED_COOKIE, self.signer.dumps(True), SIGNED_IN_FOR, self.home)
        return response

    def _end_session(self) -> None:
        if current_user():
            self.users.sign_out(flask_login.current_user.id)
        flask_login.logout_user()
        flask.session.clear()

    def _with_query(self, path: str) -> str:
        """A link to a client still leads to it after signing in."""
        return f"{path}?{urlencode({'client': client})}" if (client := request.args.get("client")) else path

    def _sign_in_page(self, message: str = "", status: int = 200) -> Response:
        return self._page(
            status,
            signing_in=True,
            message=message,
            name=request.form.get("username", ""),
            has_users=self.users.exist(),
            shared=self.settings.guests and self._needs_password(),
            generated=not self.settings.password,
            open_to_guests=self._admits_as_guest() and not current_user(),
        )

    def _page(self, status: int, **values: Any) -> Response:
        template = SIGN_IN_PAGE.read_text(encoding="utf-8")
        return flask.Response(flask.render_template_string(template, home=self.home, **values), status)

    def _client_address(self) -> str:
        """Anyone can send X-Forwarded-For, so only what our own proxies added to it counts."""
        route, proxies = request.access_route, self.settings.proxies
        return route[-proxies] if 0 < proxies <= len(route) else request.remote_addr or ""

    def _admits_as_guest(self) -> bool:
        return self.settings.guests and (not self._needs_password() or self._knows_password())

    def _knows_password(self) -> bool:
        try:
            return self.signer.loads(
                request.cookies.get(SHARED_COOKIE, ""), int(SIGNED_IN_FOR.total_seconds())
            )
        except BadData:
            return False

    def _is_from_another_site(self) -> bool:
        """Browsers say where a request comes from, and no page can forge that. Other programs say nothing."""
        if site := request.headers.get("Sec-Fetch-Site"):
            return site not in ("same-origin", "none")
        # Over plain HTTP they send only these.
        if not (origin := request.headers.get("Origin") or request.referrer):
            return False
        try:
            sender = urlsplit(origin)
        except ValueError:
            return True
        ours = {request.host.lower(), request.headers.get("X-Forwarded-Host", request.host).lower()}
        # A proxy may leave the port out of the host that it passes on.
        return ours.union(self.settings.hosts).isdisjoint({sender.netloc.lower(), sender.hostname})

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


def _ok() -> Response:
    return plain("ok", 200)


def _is_https() -> bool:
    return request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"


def _owner() -> str:
    return user.id if (user := current_user()) else "guest"


def _name_owner(response: Response) -> Response:
    if is_callback() or request.endpoint == "signed-in":
        with suppress(RecordsError):
            response.headers[OWNER_HEADER] = _owner()
    return response
