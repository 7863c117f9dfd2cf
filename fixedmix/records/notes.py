"""A planner's dated notes on a client."""

import secrets
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from ..errors import InputError
from .access import Access
from .models import NoteRow, now
from .users import actor_names

_LONGEST_NOTE = 20_000


@dataclass(frozen=True)
class Note:
    id: str
    author: str
    written: datetime
    text: str
    own: bool


@dataclass(frozen=True)
class Notes:
    access: Access

    def add(self, client_id: str, text: str) -> Note:
        if not 0 < len(text := text.strip()) <= _LONGEST_NOTE:
            raise InputError(f"A note must have 1 to {_LONGEST_NOTE:,} characters.")
        with self.access.write() as transaction:
            client, author = transaction.client(client_id), transaction.actor
            transaction.keep(client)
            row = NoteRow(
                id=secrets.token_hex(8), client_id=client.id, author=author, written=now(), text=text
            )
            transaction.session.add(row)
            transaction.log(client, "added a note")
            return Note(row.id, actor_names(transaction.session)(author), row.written, text, own=True)

    def list(self, client_id: str) -> list[Note]:
        """The latest first."""
        with self.access.read() as transaction:
            notes = select(NoteRow).filter_by(client_id=transaction.client(client_id).id)
            name_of = actor_names(transaction.session)
            return [
                Note(row.id, name_of(row.author), row.written, row.text, row.author == transaction.actor)
                for row in transaction.session.scalars(notes.order_by(NoteRow.written.desc()))
            ]

    def delete(self, client_id: str, note_id: str) -> None:
        with self.access.write() as transaction:
            client = transaction.client(client_id)
            note = transaction.session.scalar(select(NoteRow).filter_by(id=str(note_id), client_id=client.id))
            if note is None:
                return
            if transaction.actor not in (note.author, client.owner):
                raise InputError("Only its author or the client's owner can delete a note.")
            transaction.session.delete(note)
            transaction.log(client, "deleted a note")
