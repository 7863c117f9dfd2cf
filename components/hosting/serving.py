"""The command that serves the page."""

import argparse
import errno
import logging
import signal
import sys
from collections.abc import Sequence

from dash import Dash
from waitress.server import create_server

from .access import is_loopback
from .faults import MAX_REQUEST_BYTES
from .site import site_of


def serve(app: Dash, arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="fixedmix-dashboard", description="Serve the fixedmix dashboard.")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on; any but loopback needs a password"
    )
    parser.add_argument("--port", default=8050, type=_port, help="the port to listen on (default: 8050)")
    options = parser.parse_args(arguments)
    try:
        server = create_server(
            app.server,
            host=options.host,
            port=options.port,
            threads=8,
            connection_limit=400,
            # Above the app's own limit, so that the app gives the refusal, in plain words.
            max_request_body_size=2 * MAX_REQUEST_BYTES,
            # They only ever make the app stricter: see access.py.
            clear_untrusted_proxy_headers=False,
        )
    except (OSError, ValueError) as error:
        parser.exit(2, f"{_why_not(error, options.host, options.port)}\n")
    # Waitress warns whenever a request waits for a thread, however briefly.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    site = site_of(app.server)
    site.door.address = options.host
    site.start(replace=True)
    port = getattr(server, "effective_port", options.port)
    print(f"fixedmix is at {_address(options.host, port)}{site.door.home} (Ctrl+C stops it)", flush=True)
    if not is_loopback(options.host) or site.board.settings.hosts:
        site.door.announce()
    # As a container's first process, Python would ignore this signal.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    server.run()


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
