"""The commands that manage named users."""

import getpass
import json
import sys
from typing import Annotated

import typer

from ..errors import InputError
from .flags import switch
from .terminal import console, tell

app = typer.Typer(no_args_is_help=True, help="Manage the people who sign in to the page.")
Name = Annotated[str, typer.Argument(metavar="NAME", help="The user's name, as typed at sign-in.")]


@app.command()
def add(
    name: Name,
    administrator: Annotated[bool, switch("--administrator", "Let them set the firm's details.")] = False,
) -> None:
    """Add a user, with the password from standard input. The first user is the administrator."""
    from ..records import open_records

    records = open_records()
    user = records.users.add(name, _read_password(), administrator=administrator)
    role = "an administrator" if user.administrator else "a user"
    tell(f"Added {user.name} as {role}, in {records.database.location}.")
    if len(records.users.all()) == 1:
        tell("Users sign in at /sign-in. To keep guests out, set FIXEDMIX_GUESTS=0.")


@app.command("list")
def list_users(as_json: Annotated[bool, switch("--json", "Print a list of JSON objects.")] = False) -> None:
    """List the users."""
    from rich.table import Table

    from ..records import open_records

    users = open_records().users.all()
    if as_json:
        keys = ("name", "administrator", "disabled")
        print(json.dumps([{key: getattr(user, key) for key in keys} for user in users], indent=2))
        return
    table = Table("Name", "Role", "Status", "Added", box=None)
    for user in users:
        role = "administrator" if user.administrator else "user"
        status = "disabled" if user.disabled else "active"
        table.add_row(user.name, role, status, f"{user.created.astimezone():%Y-%m-%d}")
    console().print(table)


@app.command()
def password(name: Name) -> None:
    """Give a user a new password, from standard input. This signs them out everywhere."""
    from ..records import open_records

    users = open_records().users
    user = users.named(name)
    users.set_password(name, _read_password())
    tell(f"{user.name} has a new password.")


@app.command()
def disable(name: Name) -> None:
    """Sign a user out everywhere, and keep them out. Their clients are kept."""
    from ..records import open_records

    open_records().users.set_disabled(name, True)
    tell(f"{name} can no longer sign in.")


@app.command()
def enable(name: Name) -> None:
    """Let a disabled user sign in again."""
    from ..records import open_records

    open_records().users.set_disabled(name, False)
    tell(f"{name} can sign in.")


def _read_password() -> str:
    if not sys.stdin.isatty():
        # PowerShell begins what it pipes with a byte-order mark.
        return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")
    typed = getpass.getpass("Password: ")
    if getpass.getpass("The same again: ") != typed:
        raise InputError("The two passwords differ, so nothing was changed. Try again.")
    return typed
