"""What the browser and the log are told when something goes wrong."""

from typing import NoReturn

import flask
from dash import html
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from fixedmix.errors import InputError
from fixedmix.sizes import MAX_FILE_BYTES

from ..config import MEGABYTE
from ..logs import log_fault

# A scenario set may come as one file to an asset, dropped together.
MAX_UPLOAD_BYTES = 3 * MAX_FILE_BYTES
TOO_LARGE = (
    f"That upload is too large. The limit is {MAX_FILE_BYTES // MEGABYTE} MB for a file, and "
    f"{MAX_UPLOAD_BYTES // MEGABYTE} MB for files dropped together. Use fewer scenarios, or zip the files."
)
FAULT = "Something went wrong in fixedmix. Your inputs are unchanged. Try again, or reload the page."


def in_base64(size: int) -> int:
    return -(-size // 3) * 4


MAX_REQUEST_BYTES = in_base64(MAX_UPLOAD_BYTES) + 10 * MEGABYTE


def banner() -> html.Div:
    """The strip that reports faults and a lost connection. assets/connection.js reads the limits from it."""
    limits: dict = {
        "data-max-file": in_base64(MAX_FILE_BYTES) + 200,  # with the media type that comes before it
        "data-max-request": MAX_REQUEST_BYTES,
        "data-too-large": TOO_LARGE,
    }
    return html.Div(
        [html.Span(id="banner-text"), html.Button("Dismiss", id="banner-dismiss")],
        id="banner",
        role="alert",
        hidden=True,
        **limits,
    )


def pass_on(error: Exception) -> NoReturn:
    """Dash's `on_error`. Without one, Dash prints the exception's message."""
    raise error


def is_callback() -> bool:
    return flask.request.path.endswith("/_dash-update-component")


def answer_fault(error: Exception) -> flask.Response | HTTPException:
    if isinstance(error, RequestEntityTooLarge):
        return plain(TOO_LARGE, 413)
    if isinstance(error, HTTPException):
        return error
    if not isinstance(error, InputError):
        log_fault(error)
    message = str(error) if isinstance(error, InputError) else FAULT
    if not is_callback():
        return plain(message, 503)
    shown = {"banner": {"hidden": False}, "banner-text": {"children": message}}
    return flask.jsonify(multi=True, response={}, sideUpdate=shown)


def plain(message: str, status: int) -> flask.Response:
    return flask.Response(message, status, mimetype="text/plain")
