"""The command that serves the page."""

import argparse
import errno
import signal
import socket
import sys
from collections.abc import Sequence

from dash import Dash

from .access import is_loopback
from .site import site_of
from .web_server import create_server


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
    site = site_of(app.server)
    site.door.address = options.host
    server = create_server(app.server, listeners, site.door.admits_uploads)
    site.start(replace=True)
    port = listeners[0].getsockname()[1]
    print(f"fixedmix is at {_address(options.host, port)}{site.door.home} (Ctrl+C stops it)", flush=True)
    if not is_loopback(options.host) or site.board.settings.hosts:
        site.door.announce()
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
