"""The list of clients: each in brief, searched and sorted by the database."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session

from .access import Transaction
from .content import folded
from .models import ClientRow, ShareRow
from .users import actor_names, is_user

Order = Literal["opened", "name", "review", "advice"]
_MOST_WORDS = 20
_OPENED = func.coalesce(ShareRow.opened, ClientRow.opened)
_ORDERS: dict[str, Any] = {
    "opened": _OPENED.desc(),
    "name": ClientRow.search_text,
    "review": ClientRow.next_review.asc().nulls_last(),
    "advice": ClientRow.last_advice.desc().nulls_last(),
}


@dataclass(frozen=True)
class ClientSummary:
    id: str
    title: str
    name: str
    label: str
    scenarios_name: str
    draft: bool
    version: int
    changed: datetime
    changed_by: str
    opened: datetime
    """By whoever asks."""
    owner: str
    own: bool
    shared: bool
    last_advice: date | None
    advice_count: int
    next_review: date | None
    conflict_of: str | None


@dataclass(frozen=True)
class ClientList:
    clients: list[ClientSummary]
    total: int
    """How many match, on this page and the others."""


@dataclass(frozen=True)
class Owner:
    id: str
    name: str
    clients: int
    changed: datetime


def owners(session: Session) -> list[Owner]:
    """Everyone who has clients, for whoever runs the server. It names no client."""
    name_of = actor_names(session)
    counts = select(ClientRow.owner, func.count(), func.max(ClientRow.changed)).where(~ClientRow.draft)
    return [
        Owner(id, name_of(id) if is_user(id) else f"guest-{id[:12]}", count, changed)
        for id, count, changed in session.execute(counts.group_by(ClientRow.owner).order_by(ClientRow.owner))
    ]


def summary_of(transaction: Transaction, client: ClientRow) -> ClientSummary:
    return summaries(transaction, ClientRow.id == client.id)[0]


def search(transaction: Transaction, text: str, order: Order, limit: int | None, offset: int) -> ClientList:
    words = folded(text).split()[:_MOST_WORDS]
    matches = [~ClientRow.draft, *(ClientRow.search_text.contains(word, autoescape=True) for word in words)]
    count = select(func.count(ClientRow.id)).where(transaction.may_open, *matches)
    found = summaries(transaction, *matches, order=[_ORDERS[order]], limit=limit, offset=offset)
    return ClientList(found, transaction.session.scalars(count).one())


def latest(transaction: Transaction) -> ClientSummary | None:
    found = summaries(transaction, order=[ClientRow.draft, _ORDERS["opened"]], limit=1)
    return found[0] if found else None


def summaries(
    transaction: Transaction,
    *conditions: ColumnElement[bool],
    order: Sequence[Any] = (),
    limit: int | None = None,
    offset: int = 0,
) -> list[ClientSummary]:
    is_shared = select(ShareRow).where(ShareRow.client_id == ClientRow.id).correlate(ClientRow).exists()
    query: Select = (
        select(ClientRow, _OPENED, is_shared)
        .outerjoin(ShareRow, (ShareRow.client_id == ClientRow.id) & (ShareRow.user_id == transaction.actor))
        .where(transaction.may_open, *conditions)
        .order_by(*order, ClientRow.search_text, ClientRow.id)
    )
    name_of = actor_names(transaction.session)
    return [
        ClientSummary(
            id=client.id,
            title=client.title,
            name=client.name,
            label=client.label,
            scenarios_name=client.scenarios_name,
            draft=client.draft,
            version=client.version,
            changed=client.changed,
            changed_by=name_of(client.changed_by),
            opened=opened,
            owner=name_of(client.owner),
            own=client.owner == transaction.actor,
            shared=bool(shared),
            last_advice=client.last_advice,
            advice_count=client.advice_count,
            next_review=client.next_review,
            conflict_of=client.conflict_of,
        )
        for client, opened, shared in transaction.session.execute(query.limit(limit).offset(offset))
    ]
