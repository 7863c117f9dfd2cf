"""The commands on the clients in the database, and its audit log."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from .flags import AsJson
from .terminal import console, printable, tell

if TYPE_CHECKING:
    from ..records import Clients
    from ..records.files import Fetch

app = typer.Typer(no_args_is_help=True, help="Import, list and hand over the clients in the database.")
UserName = Annotated[str, typer.Option("--user", metavar="NAME", help="Whose clients.")]


@app.command("import")
def import_cases(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE", help="Saved .fixedmix files.")],
    user: UserName,
) -> None:
    """Add each case as a new client of the user's, and print its id."""
    from ..case import open_case
    from ..files import Upload
    from ..isolation import isolated
    from ..problem import check_names
    from ..records.documents import from_case

    files: dict[str, bytes] = {}
    clients = _clients_of(user, files.__getitem__)
    for path in cases:
        try:
            case = isolated("It", open_case, Upload.from_path(path).content)
            check_names(case.plan, case.scenarios.assets)
        except InputError as error:
            raise InputError(f"{path} was not imported, nor any case after it. {error}") from None
        content, own_files = from_case(case, path.name)
        files.clear()
        files.update(own_files)
        client = clients.add(content, label="" if content.name.strip() else path.stem)
        print(client.id)
        tell(f"Imported {client.title} for {client.owner}.")


@app.command("list")
def list_clients(
    user: UserName,
    search: Annotated[str, typer.Option(metavar="WORDS", help="Only those with these in their name.")] = "",
    as_json: AsJson = False,
) -> None:
    """List the clients that a user owns, or that are shared with them."""
    found = _clients_of(user).search(search, order="name", limit=None).clients
    rows = [(each.id, each.title, each.owner, each.last_advice, each.next_review) for each in found]
    _print_rows(("id", "name", "owner", "last_advice", "next_review"), rows, as_json)


@app.command()
def owners(as_json: AsJson = False) -> None:
    """List the users and the guests' browsers that own clients."""
    from ..records import open_records

    rows = [(each.name, each.clients, each.changed.astimezone().date()) for each in open_records().owners()]
    _print_rows(("owner", "clients", "last_change"), rows, as_json)


@app.command("hand-over")
def hand_over(
    owner: Annotated[str, typer.Argument(metavar="FROM", help="A user or a guest, as 'owners' lists them.")],
    user: Annotated[str, typer.Argument(metavar="TO", help="The user who takes the clients.")],
) -> None:
    """Give a user all the clients of someone who has left, or of a browser that has lost its cookie."""
    from ..records import open_records
    from ..records.users import COMMAND_LINE, folded_name
    from ..wording import counted

    records = open_records()
    found = [each for each in records.owners() if folded_name(each.name) == folded_name(owner)]
    if len(found) != 1:
        raise InputError(f"'{owner}' owns no clients. See who does with: fixedmix clients owners")
    count = records.clients(found[0].id, via=COMMAND_LINE).sharing.hand_over_all(user)
    tell(f"Handed {counted(count, 'client')} over to {user}.")


def audit(
    client: Annotated[str | None, typer.Option(metavar="ID", help="Only this client's entries.")] = None,
    last: Annotated[int | None, typer.Option(metavar="N", min=1, help="Only the latest N entries.")] = None,
    as_json: AsJson = False,
) -> None:
    """Print who opened, changed, exported or deleted which client, and when. The oldest entry is first."""
    from ..records import open_records

    rows = [
        (
            each.time.astimezone().isoformat(timespec="seconds"),
            each.who,
            each.action,
            each.client_id,
            each.detail,
        )
        for each in reversed(open_records().audit.entries(client, last))
    ]
    _print_rows(("time", "who", "action", "client", "detail"), rows, as_json)


def _clients_of(name: str, fetch: "Fetch | None" = None) -> "Clients":
    from ..records import open_records
    from ..records.users import COMMAND_LINE

    records = open_records()
    return records.clients(records.users.named(name).id, fetch, via=COMMAND_LINE)


def _print_rows(keys: Sequence[str], rows: Iterable[Sequence[object]], as_json: bool) -> None:
    if as_json:
        print(json.dumps([dict(zip(keys, row, strict=True)) for row in rows], indent=2, default=str))
        return
    from rich.table import Table

    table = Table(*(key.replace("_", " ").capitalize() for key in keys), box=None)
    for row in rows:
        table.add_row(*("" if cell is None else printable(str(cell)) for cell in row))
    console().print(table)
