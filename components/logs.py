"""The server's log, which never holds a client's name or figures."""

import logging
import threading
import traceback

from fixedmix.isolation import ChildTraceback

log = logging.getLogger("fixedmix")
_OTHERS_LOGS = ("waitress", "celery.app.trace", "concurrent.futures", "sqlalchemy.pool.impl.QueuePool")


def log_fault(error: BaseException) -> None:
    """Log an exception's kind and place. Its message is left out, as it may quote a client's figures."""
    log.error("%s", _described(error))


def withhold_messages() -> None:
    """Do the same for an exception that ends a thread, or that one of the libraries around us logs."""
    threading.excepthook = lambda ended: log_fault(ended.exc_value or ended.exc_type())
    for name in _OTHERS_LOGS:
        logging.getLogger(name).addFilter(_withhold)


def _withhold(record: logging.LogRecord) -> bool:
    if record.exc_info and (error := record.exc_info[1]):
        record.msg, record.args, record.exc_info = _described(error), None, None
    return True


def _described(error: BaseException) -> str:
    frames = "".join(traceback.format_tb(error.__traceback__))
    if isinstance(error.__cause__, ChildTraceback):
        frames += str(error.__cause__)
    return f"{type(error).__name__} (message withheld) at:\n{frames.rstrip()}"
