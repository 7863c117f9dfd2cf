"""The commands that copy the client database, and bring a copy back."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from .terminal import tell

if TYPE_CHECKING:
    from ..records.backup import Counts

File = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, which is one file.")]


def backup(file: File) -> None:
    """Copy every user, client and piece of advice to a file. The server can go on running."""
    from ..records import open_records
    from ..records.backup import back_up

    database = open_records().database
    counts = back_up(database, file)
    tell(f"Copied {_in_words(counts)} from {database.location} to {file}.")
    if not counts.clients:
        tell(
            "If you expected clients, give this command the server's FIXEDMIX_DATA or FIXEDMIX_DATABASE_URL."
        )


def restore(
    file: File,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", "--force", help="Replace the records that are there.", metavar=" ")
    ] = False,
) -> None:
    """Bring a backup back, into SQLite or PostgreSQL."""
    from ..records import backup, open_records

    database = open_records().database
    try:
        counts = backup.restore(database, file, overwrite=overwrite)
    except backup.HasRecords as error:
        raise InputError(f"{error} To replace them all, back them up and then add --overwrite.") from None
    tell(f"Restored {_in_words(counts)} to {database.location}.")


def _in_words(counts: "Counts") -> str:
    from ..wording import counted

    users, clients = counted(counts.users, "user"), counted(counts.clients, "client")
    return f"{users}, {clients} and {counted(counts.advice, 'piece')} of advice"
