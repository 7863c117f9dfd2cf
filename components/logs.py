"""The server's log, which never holds a client's name or figures."""

import logging
import traceback

from fixedmix.isolation import ChildTraceback

log = logging.getLogger("fixedmix")


def log_fault(error: BaseException) -> None:
    """Log an exception's kind and place. Its message is left out, as it may quote a client's figures."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    if isinstance(error.__cause__, ChildTraceback):
        frames += str(error.__cause__)
    log.error("%s (message withheld) at:\n%s", type(error).__name__, frames.rstrip())
