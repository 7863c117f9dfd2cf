"""The command that serves the page, on a waitress that asks before it stores a large body.

All that we use of waitress's private parts is here.
"""

import argparse
import errno
import io
import logging
import signal
import socket
import sys
from collections.abc import Callable, Sequence
from typing import Any

import flask
import waitress.server
from dash import Dash
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from ..logs import withhold_messages
from .app import site_of
from .auth import is_loopback
from .faults import MAX_REQUEST_BYTES

# Up to this a body is received regardless. A sender that is cut off may never see the reason.
UNASKED_BYTES = 500_000


def create_server(app: flask.Flask, listeners: list[socket.socket], admits: Callable[[], bool]) -> Any:
    """`admits` is called in the context of a request of which only the headers have come."""

    class Channel(HTTPChannel):
        def parser_class(self, adjustments: Any) -> _Parser:  # type: ignore[override]
            return _Parser(adjustments, self.wants_body)

        def wants_body(self, parser: HTTPRequestParser) -> bool:
            with app.request_context(_environ(parser, self.addr[0])):
                return parser.content_length <= MAX_REQUEST_BYTES and admits()

    servers: dict[int, Any] = {}
    server = waitress.server.create_server(
        app,
        servers,
        sockets=listeners,
        # Up to three may be waiting for a job's news, and three for a file to be parsed.
        threads=12,
        connection_limit=400,
        max_request_body_size=MAX_REQUEST_BYTES + 1,
        # They only ever make the app stricter: see auth.py.
        clear_untrusted_proxy_headers=False,
    )
    for listener in listeners:
        servers[listener.fileno()].channel_class = Channel
    # Waitress warns whenever a request waits for a thread, however briefly.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    return server


class _Parser(HTTPRequestParser):
    """Passes a request that will be refused to the app at once, without its body, and then hangs up."""

    def __init__(self, adjustments: Any, wants_body: Callable[[HTTPRequestParser], bool]) -> None:
        super().__init__(adjustments)
        self.wants_body = wants_body
        self.asked = False

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        self._ask(self.content_length)

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        self._ask(self.body_bytes_received)  # A body sent in chunks states no length.
        return consumed

    def _ask(self, size: int) -> None:
        if size > UNASKED_BYTES and not self.asked:
            self.asked = True
            if not self.wants_body(self):
                self.close()
                self.body_rcv, self.content_length, self.expect_continue = None, 0, False
                self.headers, self.completed = {**self.headers, "CONNECTION": "close"}, True


def _environ(parser: Any, address: str) -> dict[str, Any]:
    return {f"HTTP_{name}": value for name, value in parser.headers.items()} | {
        "REQUEST_METHOD": parser.command,
        "PATH_INFO": parser.path,
        "REMOTE_ADDR": address,
        "SERVER_NAME": "localhost",
        "SERVER_PORT": "80",
        "wsgi.url_scheme": "http",
        "wsgi.input": io.BytesIO(),
    }


def serve(app: Dash, arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="fixedmix-dashboard", description="Serve the fixedmix dashboard.")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on; any but loopback needs a password"
    )
    parser.add_argument("--port", default=8050, type=_port, help="the port to listen on (default: 8050)")
    options = parser.parse_args(arguments)
    try:
        listeners = _listen(options.host, options.port)
    except (OSError, ValueError) as error:
        parser.exit(2, f"{_why_not(error, options.host, options.port)}\n")
    withhold_messages()
    site = site_of(app.server)
    site.auth.address = options.host
    server = create_server(app.server, listeners, site.auth.admits_uploads)
    site.start(replace=True)
    port = listeners[0].getsockname()[1]
    print(f"fixedmix is at {_address(options.host, port)}{site.auth.home} (Ctrl+C stops it)", flush=True)
    if not is_loopback(options.host) or site.settings.hosts:
        site.auth.announce()
    # As a container's first process, Python would ignore this signal.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    server.run()


def _listen(host: str, port: int) -> list[socket.socket]:
    """Waitress would bind with SO_REUSEADDR, which on Windows lets a second server take a port in use."""
    name = None if host == "*" else host.strip("[]")
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    listeners = []
    for family, address in dict.fromkeys((family, address) for family, *_, address in found):
        listeners.append(listener := socket.socket(family))
        listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
        if family == socket.AF_INET6:
            listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        listener.bind(address)
    return listeners


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError("give a number from 0 to 65535")
    return int(text)


def _address(host: str, port: int) -> str:
    name = "localhost" if host in ("0.0.0.0", "::") else host
    return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"


def _why_not(error: Exception, host: str, port: int) -> str:
    if getattr(error, "errno", None) == errno.EADDRINUSE:
        return f"Port {port} is taken, perhaps by another fixedmix. Stop that, or choose another with --port."
    reason = getattr(error, "strerror", None) or "No such address"
    return f"fixedmix cannot listen on {host}, port {port}. {reason}. Choose another --host or --port."
