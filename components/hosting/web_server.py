"""Waitress, made to ask before it stores a large body. All that we use of its private parts is here."""

import io
import logging
import socket
from collections.abc import Callable
from typing import Any

import flask
import waitress.server
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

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
        # They only ever make the app stricter: see access.py.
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
