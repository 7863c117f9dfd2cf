"""What a client holds: documents of JSON, and the files that they name. `documents` has their schema."""

import hashlib
import json
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import select

from .access import Transaction
from .models import ClientRow, PartRow

_INPUTS = "inputs"


@dataclass(frozen=True)
class Document:
    data: Any
    files: Collection[str] = frozenset()
    """The SHA-256 of each file that `data` refers to."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "files", frozenset(self.files))

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.data, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class ClientContent:
    name: str
    scenarios_name: str
    inputs: Document
    """Checked against the client's version when saved."""
    parts: Mapping[str, Document] = field(default_factory=dict)
    """By name, such as the latest result. Of these, the last that is written stands."""
    untitled: str = "Unnamed client"


def read_content(transaction: Transaction, client: ClientRow) -> ClientContent:
    used = transaction.files.used
    rows = transaction.session.execute(select(PartRow.name, PartRow.data).filter_by(client_id=client.id))
    parts = {name: Document(data, used(client.id, f"part/{name}")) for name, data in rows.all()}
    inputs = Document(client.inputs, used(client.id, _INPUTS))
    return ClientContent(client.name, client.scenarios_name, inputs, parts, client.untitled)


def write_inputs(transaction: Transaction, client: ClientRow, content: ClientContent) -> None:
    """A file that is lost does not stop this, so that what was typed is kept."""
    client.name, client.untitled = content.name.strip(), content.untitled
    client.scenarios_name = content.scenarios_name
    client.inputs, client.digest = content.inputs.data, content.inputs.digest
    client.version += 1
    set_label(client, client.label)
    transaction.session.add(client)
    transaction.files.use(client.id, _INPUTS, content.inputs.files)


def write_part(
    transaction: Transaction, client: ClientRow, name: str, part: Document, sequence: float | None = None
) -> bool:
    """False if the stored part is later in the sequence."""
    row = transaction.session.get(PartRow, (client.id, name)) or PartRow(client_id=client.id, name=name)
    if sequence is not None and row.sequence is not None and sequence < row.sequence:
        return False
    row.data, row.sequence = part.data, sequence
    transaction.session.add(row)
    transaction.files.use(client.id, f"part/{name}", part.files)
    return True


def set_label(client: ClientRow, label: str) -> None:
    client.label = label
    client.title = label or client.name or client.untitled
    client.search_text = folded(f"{client.title} {client.name} {client.scenarios_name}")


def folded(text: str) -> str:
    """Without case or accents, which the two databases would compare differently."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
