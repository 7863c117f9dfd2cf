"""Advice on record. It can be superseded, but the database refuses to change it."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import date, datetime
from importlib.metadata import version

from sqlalchemy import select

from ..errors import InputError
from .access import Access, Transaction
from .content import Document
from .database import RecordsError
from .files import MissingFile
from .models import AdviceRow, ClientRow, now
from .users import actor_names, is_user


@dataclass(frozen=True)
class NewAdvice:
    given_on: date
    headline: str
    reasons: str
    risk_tolerance: str
    document: Document
    report: bytes
    author: str = ""
    """For a guest. A user's advice always carries the name that they signed in with."""
    next_review: date | None = None


@dataclass(frozen=True)
class AdviceEntry:
    id: str
    number: int
    given_on: date
    recorded: datetime
    author: str
    release: str
    headline: str
    reasons: str
    risk_tolerance: str
    report_sha256: str
    superseded: bool


@dataclass(frozen=True)
class AdviceHistory:
    access: Access

    def record(self, client_id: str, advice: NewAdvice) -> AdviceEntry:
        with self.access.write() as transaction:
            client = transaction.client(client_id)
            transaction.keep(client)
            row = _row(transaction, client, advice)
            if not transaction.files.use(client.id, f"advice/{row.id}", advice.document.files):
                raise MissingFile
            transaction.session.add(row)
            client.advice_count, client.last_advice = row.number, row.given_on
            client.next_review = advice.next_review or client.next_review
            transaction.log(client, "recorded advice", f"number {row.number}")
            return _entry(row, client)

    def list(self, client_id: str) -> list[AdviceEntry]:
        """The latest first."""
        with self.access.read() as transaction:
            client = transaction.client(client_id)
            rows = select(AdviceRow).filter_by(client_id=client.id).order_by(AdviceRow.number.desc())
            return [_entry(row, client) for row in transaction.session.scalars(rows)]

    def document(self, client_id: str, advice_id: str) -> Document:
        with self.access.read() as transaction:
            row = _find(transaction, transaction.client(client_id), advice_id)
            return Document(row.data, transaction.files.used(row.client_id, f"advice/{row.id}"))

    def report(self, client_id: str, advice_id: str) -> bytes:
        """Byte for byte as it was given."""
        with self.access.write() as transaction:
            client = transaction.client(client_id)
            row = _find(transaction, client, advice_id)
            if hashlib.sha256(row.report).hexdigest() != row.report_sha256:
                raise RecordsError("This report no longer matches its checksum. Get it from a backup.")
            transaction.log(client, "exported", f"the report of advice number {row.number}")
            return row.report


def _find(transaction: Transaction, client: ClientRow, advice_id: str) -> AdviceRow:
    if row := transaction.session.scalar(select(AdviceRow).filter_by(id=str(advice_id), client_id=client.id)):
        return row
    raise InputError("This client has no such advice on record.")


def _row(transaction: Transaction, client: ClientRow, advice: NewAdvice) -> AdviceRow:
    signed_in_as = actor_names(transaction.session)(transaction.actor)
    return AdviceRow(
        id=secrets.token_hex(8),
        client_id=client.id,
        number=client.advice_count + 1,
        given_on=advice.given_on,
        recorded=now(),
        actor=transaction.actor,
        author=signed_in_as if is_user(transaction.actor) else advice.author.strip() or signed_in_as,
        release=version("fixedmix"),
        headline=advice.headline,
        reasons=advice.reasons,
        risk_tolerance=advice.risk_tolerance,
        report_sha256=hashlib.sha256(advice.report).hexdigest(),
        data=advice.document.data,
        report=advice.report,
    )


def _entry(row: AdviceRow, client: ClientRow) -> AdviceEntry:
    return AdviceEntry(
        id=row.id,
        number=row.number,
        given_on=row.given_on,
        recorded=row.recorded,
        author=row.author,
        release=row.release,
        headline=row.headline,
        reasons=row.reasons,
        risk_tolerance=row.risk_tolerance,
        report_sha256=row.report_sha256,
        superseded=row.number < client.advice_count,
    )
