"""Standard error carries what was assumed and how far a search has come; standard output, only results."""

import logging
import re
import sys
from collections.abc import Iterable
from typing import TypeVar

from rich.console import Console

Result = TypeVar("Result")

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """A name from a file must not move the cursor or recolour the terminal."""
    return _CONTROL.sub(" ", text)


def tell(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)


class TellOnce(logging.Handler):
    told = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self.told:
            self.told = True
            tell(record.getMessage())


def console() -> Console:
    """For tables. Nothing is wrapped in a file or a pipe, and no text is read as markup."""
    width = None if sys.stdout.isatty() else 10_000
    return Console(width=width, markup=False, emoji=False, highlight=False)


def last_of(snapshots: Iterable[tuple[float, Result]], label: str) -> Result:
    """Runs through (share done, result) pairs, with a progress bar if a person is watching."""
    from rich.progress import Progress, TimeElapsedColumn

    with Progress(
        *Progress.get_default_columns()[:3],
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
    ) as progress:
        task = progress.add_task(label, total=1)
        for done, snapshot in snapshots:
            progress.update(task, completed=done)
            latest = snapshot
    return latest
