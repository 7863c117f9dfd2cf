"""The clients that one user or guest may reach.

Each tab that opens a client is an editor, and the database remembers the version that it has seen. An edit to
any other version would overwrite someone's work, so it goes to a copy, and both people are told.
"""

import hashlib
import itertools
import secrets
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any

from sqlalchemy import delete, select, update

from ..errors import InputError
from ..wording import counted
from . import listing
from .access import Access, NotAllowed, Transaction
from .advice import AdviceHistory
from .audit import AuditEntry, read_entries
from .content import ClientContent, Document, read_content, set_label, write_inputs, write_part
from .listing import ClientList, ClientSummary, Order, summaries, summary_of
from .models import AuditRow, ClientRow, EditorRow, PartRow, ShareRow, now
from .notes import Notes
from .sharing import Sharing
from .users import actor_names

_DRAFTS_KEPT, _DRAFT_LIFE = 20, timedelta(days=7)
_PRESENT_FOR, _EDITOR_LIFE = timedelta(minutes=15), timedelta(days=90)
_LONGEST_LABEL = 200


class HasAdvice(InputError):
    def __init__(self, count: int) -> None:
        super().__init__(
            f"This client has {counted(count, 'piece')} of advice on record, which your firm may be required "
            "to keep. Deleting the client erases that advice and its reports for good."
        )


@dataclass(frozen=True)
class OpenClient:
    summary: ClientSummary
    content: ClientContent
    editor: str
    also_open: tuple[str, ...]
    """The colleagues who have lately opened or changed it, and have not left."""


@dataclass(frozen=True)
class Conflict:
    """Why an edit went to a copy. `original` is None if the client was deleted or is no longer shared."""

    original: str | None
    who: str = ""
    when: datetime | None = None


@dataclass(frozen=True)
class Saved:
    summary: ClientSummary
    conflict: Conflict | None = None
    copies: int = 0
    """How many copies hold edits that clashed with this client's."""


@dataclass(frozen=True)
class Deleted:
    """Where a cache may still hold something of a client."""

    files: frozenset[str]
    actors: frozenset[str]


@dataclass(frozen=True)
class Clients:
    access: Access

    @property
    def notes(self) -> Notes:
        return Notes(self.access)

    @property
    def advice(self) -> AdviceHistory:
        return AdviceHistory(self.access)

    @property
    def sharing(self) -> Sharing:
        return Sharing(self.access)

    def search(
        self, text: str = "", *, order: Order = "opened", limit: int | None = 50, offset: int = 0
    ) -> ClientList:
        """The listed clients whose title, name or scenarios hold each of the words."""
        with self.access.read() as transaction:
            return listing.search(transaction, text, order, limit, offset)

    def latest(self) -> ClientSummary | None:
        """The client that was opened last or, failing that, the draft."""
        with self.access.read() as transaction:
            return listing.latest(transaction)

    def has(self, id: str) -> bool:
        with self.access.read() as transaction:
            return transaction.find(id) is not None

    def summary(self, id: str) -> ClientSummary:
        with self.access.read() as transaction:
            return summary_of(transaction, transaction.client(id))

    def content(self, id: str) -> ClientContent:
        with self.access.read() as transaction:
            return read_content(transaction, transaction.client(id))

    def part(self, id: str, name: str) -> Any:
        with self.access.read() as transaction:
            data = select(PartRow.data).filter_by(client_id=transaction.client(id).id, name=name)
            return transaction.session.scalar(data)

    def file(self, sha256: str) -> bytes:
        """A file of any of these clients."""
        with self.access.read() as transaction:
            return transaction.files.read(sha256)

    def conflicts(self, id: str) -> list[ClientSummary]:
        with self.access.read() as transaction:
            return summaries(transaction, ClientRow.conflict_of == transaction.client(id).id)

    def activity(self, id: str, limit: int | None = 100) -> list[AuditEntry]:
        with self.access.read() as transaction:
            return read_entries(transaction.session, transaction.client(id).id, limit)

    def add(
        self, content: ClientContent, *, label: str = "", draft: bool = False, id: str | None = None
    ) -> ClientSummary:
        """An `id` that is taken adds nothing, and gives the client that has it."""
        with self.access.write() as transaction:
            if id and transaction.session.get(ClientRow, id):
                return summary_of(transaction, transaction.client(id))
            client = create(transaction, content, label, id)
            if draft:
                _drop_old_drafts(transaction)
            else:
                transaction.keep(client)
            return summary_of(transaction, client)

    def was_migrated(self, old_id: str) -> bool:
        with self.access.read() as transaction:
            return _was_migrated(transaction, old_id)

    def migrate(
        self, old_id: str, content: ClientContent, label: str, changed: datetime, opened: datetime
    ) -> bool:
        """Add a client of an earlier release, unless that was done before. It keeps its address if it can."""
        with self.access.write() as transaction:
            if _was_migrated(transaction, old_id):
                return False
            is_used = transaction.session.scalar(select(AuditRow.id).filter_by(client_id=old_id).limit(1))
            client = create(transaction, content, label, None if is_used else old_id)
            client.draft, client.changed, client.opened = False, changed, opened
            transaction.log(client, "migrated", f"was {old_id}")
            return True

    def open(self, id: str) -> OpenClient:
        with self.access.write() as transaction:
            client, session = transaction.client(id), transaction.session
            editors = EditorRow.client_id == client.id
            session.execute(delete(EditorRow).where(editors, EditorRow.seen < now() - _EDITOR_LIFE))
            present = select(EditorRow.actor).where(editors, EditorRow.seen > now() - _PRESENT_FOR)
            others = set(session.scalars(present)) - {transaction.actor}
            editor = secrets.token_hex(8)
            _bring_up_to_date(transaction, client, editor)
            if not client.draft:
                transaction.log(client, "opened")
            names = tuple(sorted(map(actor_names(session), others)))
            return OpenClient(
                summary_of(transaction, client), read_content(transaction, client), editor, names
            )

    def close(self, id: str, editor: str) -> None:
        with self.access.write() as transaction:
            if (client := transaction.find(id)) and (row := _editor(transaction, client, editor)):
                transaction.session.delete(row)
                in_use = transaction.session.scalar(
                    select(EditorRow.id).filter_by(client_id=client.id).limit(1)
                )
                if client.draft and not in_use:
                    _erase(transaction, client)

    def save(self, id: str, editor: str, content: ClientContent) -> Saved:
        """Save the inputs: to the client, or to a copy if it has changed or gone since this editor saw it."""
        with self.access.write() as transaction:
            saved_to, conflict = _save(transaction, _followed(transaction, id, editor), editor, content)
            copies = summaries(transaction, ClientRow.conflict_of == saved_to.id)
            return Saved(summary_of(transaction, saved_to), conflict, len(copies))

    def save_part(
        self,
        id: str,
        name: str,
        part: Document,
        *,
        editor: str | None = None,
        order: float | None = None,
        keep: bool = False,
    ) -> bool:
        """False if the client has gone, `editor` is behind, or the stored part has a higher `order`.

        With `keep` it counts as the planner's change, which lists a draft.
        """
        with self.access.write() as transaction:
            client = transaction.find(_followed(transaction, id, editor) if editor else id)
            if client is None or (editor and _is_behind(_editor(transaction, client, editor), client)):
                return False
            written = write_part(transaction, client, name, part, order)
            if written and keep:
                transaction.log_change(client)
            return written

    def prefer(self, copy_id: str) -> ClientSummary:
        """Exchange what a conflict's copy holds with what its original holds. Returns the original."""
        with self.access.write() as transaction:
            copy = transaction.client(copy_id)
            original = transaction.client(copy.conflict_of or "")
            contents = [read_content(transaction, each) for each in (copy, original)]
            transaction.files.hold(transaction.files.used(copy.id) | transaction.files.used(original.id))
            names = {name for content in contents for name in content.parts}
            for client, content in zip((original, copy), contents, strict=True):
                write_inputs(transaction, client, content)
                for name in names:
                    write_part(transaction, client, name, content.parts.get(name, Document(None)))
            set_label(copy, _free_label(transaction, original.title, "replaced version"))
            copy.changed, copy.changed_by = original.changed, original.changed_by
            transaction.log_change(original)
            return summary_of(transaction, original)

    def rename(self, id: str, label: str) -> ClientSummary:
        with self.access.write() as transaction:
            client = transaction.client(id)
            set_label(client, label.strip()[:_LONGEST_LABEL])
            transaction.log_change(client)
            return summary_of(transaction, client)

    def set_next_review(self, id: str, day: date | None) -> None:
        with self.access.write() as transaction:
            client = transaction.client(id)
            if client.next_review != day:
                client.next_review = day
                transaction.log_change(client)

    def copy(self, id: str) -> ClientSummary:
        """A client of the actor's own with the same content, but no notes or advice."""
        with self.access.write() as transaction:
            original = transaction.client(id)
            label = _free_label(transaction, original.title, "copy")
            copy = create(transaction, read_content(transaction, original), label)
            transaction.keep(copy)
            transaction.log(original, "copied", f"to {copy.id}")
            return summary_of(transaction, copy)

    def log_export(self, id: str, kind: str) -> None:
        with self.access.write() as transaction:
            transaction.log(transaction.client(id), "exported", kind)

    def delete(self, id: str, *, with_advice: bool = False) -> Deleted:
        with self.access.write() as transaction:
            deleted = _delete(transaction, transaction.client(id), with_advice)
        self.access.database.erase_deleted()
        return deleted

    def delete_all(self, *, with_advice: bool = False) -> dict[str, Deleted]:
        """Every client that the actor owns, or none."""
        with self.access.write() as transaction:
            own = transaction.session.scalars(select(ClientRow).filter_by(owner=transaction.actor)).all()
            deleted = {client.id: _delete(transaction, client, with_advice) for client in own}
        self.access.database.erase_deleted()
        return deleted


def create(transaction: Transaction, content: ClientContent, label: str, id: str | None = None) -> ClientRow:
    """A draft that belongs to the actor."""
    actor = transaction.actor
    client = ClientRow(
        id=id or secrets.token_hex(8), owner=actor, changed_by=actor, label=label, draft=True, version=0
    )
    write_inputs(transaction, client, content)
    for name, part in content.parts.items():
        write_part(transaction, client, name, part)
    return client


def _was_migrated(transaction: Transaction, old_id: str) -> bool:
    """By the log, so that a client who has since been deleted does not come back."""
    entry = select(AuditRow.id).filter_by(actor=transaction.actor, action="migrated", detail=f"was {old_id}")
    return transaction.session.scalar(entry.limit(1)) is not None


def _save(
    transaction: Transaction, id: str, editor: str, content: ClientContent
) -> tuple[ClientRow, Conflict | None]:
    client, digest = transaction.find(id), content.inputs.digest
    if client is None:
        return _copy_for(transaction, id, editor, content), Conflict(None)
    seen = _editor(transaction, client, editor)
    if digest == client.digest:
        _bring_up_to_date(transaction, client, editor)
    elif not _is_behind(seen, client):
        if content.name.strip() != client.name and not client.conflict_of:
            client.label = ""
        write_inputs(transaction, client, content)
        _bring_up_to_date(transaction, client, editor)
        transaction.log_change(client)
    elif seen is None or digest != seen.digest:
        conflict = Conflict(client.id, actor_names(transaction.session)(client.changed_by), client.changed)
        return _conflict_copy(transaction, client, editor, content), conflict
    return client, None


def _editor(transaction: Transaction, client: ClientRow, editor: str) -> EditorRow | None:
    return transaction.session.get(EditorRow, (client.id, str(editor)))


def _is_behind(editor: EditorRow | None, client: ClientRow) -> bool:
    return editor is None or editor.version != client.version


def _bring_up_to_date(transaction: Transaction, client: ClientRow, editor: str) -> None:
    seen = {"actor": transaction.actor, "version": client.version, "digest": client.digest, "seen": now()}
    transaction.session.merge(EditorRow(client_id=client.id, id=str(editor), **seen))
    (transaction.session.get(ShareRow, (client.id, transaction.actor)) or client).opened = now()


def _copy_id(transaction: Transaction, id: str, editor: str) -> str:
    """The same for each of a tab's requests, as several may be under way before it hears of the copy."""
    return hashlib.sha256(ascii((transaction.actor, id, editor)).encode()).hexdigest()[:16]


def _followed(transaction: Transaction, id: str, editor: str) -> str:
    """Where this editor's work on that client now goes."""
    while transaction.session.get(ClientRow, copy_id := _copy_id(transaction, id, editor)):
        id = copy_id
    return id


def _copy_for(
    transaction: Transaction, id: str, editor: str, content: ClientContent, label: str = ""
) -> ClientRow:
    copy = create(transaction, content, label, _copy_id(transaction, id, editor))
    transaction.keep(copy)
    _bring_up_to_date(transaction, copy, editor)
    return copy


def _conflict_copy(
    transaction: Transaction, original: ClientRow, editor: str, content: ClientContent
) -> ClientRow:
    """It is open to the same people as the original."""
    content = replace(content, parts={**read_content(transaction, original).parts, **content.parts})
    label = _free_label(transaction, original.title, "conflicting copy")
    copy = _copy_for(transaction, original.id, editor, content, label)
    copy.conflict_of, copy.owner = original.id, original.owner
    colleagues = transaction.session.scalars(select(ShareRow.user_id).filter_by(client_id=original.id)).all()
    transaction.session.add_all(ShareRow(client_id=copy.id, user_id=each) for each in colleagues)
    transaction.session.execute(delete(EditorRow).filter_by(client_id=original.id, id=str(editor)))
    transaction.log(original, "copied", f"to {copy.id}, as two edits clashed")
    return copy


def _free_label(transaction: Transaction, title: str, kind: str) -> str:
    similar = select(ClientRow.title).where(
        transaction.may_open, ClientRow.title.startswith(title, autoescape=True)
    )
    taken = set(transaction.session.scalars(similar))
    labels = (
        f"{title} ({kind} {number})" if number > 1 else f"{title} ({kind})" for number in itertools.count(1)
    )
    return next(label for label in labels if label not in taken)


def _drop_old_drafts(transaction: Transaction) -> None:
    """A draft holds nobody's work: any change would have listed it."""
    drafts = select(ClientRow).where(ClientRow.draft)
    surplus = drafts.filter_by(owner=transaction.actor).order_by(ClientRow.opened.desc()).offset(_DRAFTS_KEPT)
    stale = drafts.where(ClientRow.opened < now() - _DRAFT_LIFE).limit(_DRAFTS_KEPT)
    for query in (surplus, stale):
        for draft in transaction.session.scalars(query).all():
            _erase(transaction, draft)


def _delete(transaction: Transaction, client: ClientRow, with_advice: bool) -> Deleted:
    session = transaction.session
    is_spare_copy = client.conflict_of is not None and not client.advice_count
    if client.owner != transaction.actor and not is_spare_copy:
        raise NotAllowed
    if client.advice_count and not with_advice:
        raise HasAdvice(client.advice_count)
    actors = session.scalars(select(AuditRow.actor).filter_by(client_id=client.id).distinct())
    deleted = Deleted(
        transaction.files.used(client.id), frozenset({client.owner, transaction.actor, *actors})
    )
    if not client.draft:
        advice = f"with {counted(client.advice_count, 'piece')} of advice" if client.advice_count else ""
        transaction.log(client, "deleted", advice)
    session.execute(update(ClientRow).filter_by(conflict_of=client.id).values(conflict_of=None))
    _erase(transaction, client)
    return deleted


def _erase(transaction: Transaction, client: ClientRow) -> None:
    transaction.files.release(transaction.files.used(client.id))
    transaction.session.flush()
    transaction.session.delete(client)
    transaction.session.flush()
