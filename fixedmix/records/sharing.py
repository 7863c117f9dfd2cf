"""Sharing a client with a colleague, handing it over, and taking over a guest's."""

from dataclasses import dataclass

from sqlalchemy import delete, select, update

from ..errors import InputError
from .access import Access, Transaction
from .models import ClientRow, EditorRow, NoteRow, PreferenceRow, ShareRow, UserRow
from .users import is_user, user_named


@dataclass(frozen=True)
class Sharing:
    """A colleague can open, change and advise. The rest is for the owner."""

    access: Access

    def colleagues(self) -> list[str]:
        """Those whom a client could be shared with. A guest is told of none."""
        if not is_user(self.access.actor):
            return []
        others = select(UserRow.name).where(~UserRow.disabled, UserRow.id != self.access.actor)
        with self.access.read() as transaction:
            return list(transaction.session.scalars(others.order_by(UserRow.folded_name)))

    def shared_with(self, client_id: str) -> list[str]:
        with self.access.read() as transaction:
            names = select(UserRow.name).join(ShareRow).filter_by(client_id=transaction.client(client_id).id)
            return list(transaction.session.scalars(names.order_by(UserRow.folded_name)))

    def share(self, client_id: str, name: str) -> None:
        with self.access.write() as transaction:
            client, colleague = transaction.client(client_id, as_owner=True), _colleague(transaction, name)
            transaction.keep(client)
            transaction.session.merge(ShareRow(client_id=client.id, user_id=colleague.id))
            transaction.log(client, "shared", f"with {colleague.name}")

    def unshare(self, client_id: str, name: str) -> None:
        with self.access.write() as transaction:
            client = transaction.client(client_id, as_owner=True)
            colleague = _user(transaction, name)
            for each in _with_copies(transaction, client):
                transaction.session.execute(
                    delete(ShareRow).filter_by(client_id=each.id, user_id=colleague.id)
                )
            transaction.log(client, "stopped sharing", f"with {colleague.name}")

    def hand_over(self, client_id: str, name: str, keep_access: bool = False) -> None:
        with self.access.write() as transaction:
            client, colleague = transaction.client(client_id, as_owner=True), _colleague(transaction, name)
            transaction.keep(client)
            for each in _with_copies(transaction, client):
                _hand_over(transaction, each, colleague, keep_access)

    def hand_over_all(self, name: str) -> int:
        """For the command line, which may do this for a guest too."""
        with self.access.write() as transaction:
            colleague = _checked(transaction, user_named(transaction.session, name))
            clients = transaction.session.scalars(
                select(ClientRow).filter_by(owner=transaction.actor, draft=False)
            ).all()
            for client in clients:
                _hand_over(transaction, client, colleague, keep_access=False)
            return len(clients)

    def adopt(self, guest: str) -> int:
        """Take over a guest's clients. The caller must know that the guest is this same person."""
        if is_user(guest) or not is_user(self.access.actor):
            raise InputError("Sign in first. Only a named user can take over a browser's clients.")
        with self.access.write() as transaction:
            session, user = transaction.session, transaction.actor
            clients = session.scalars(select(ClientRow).filter_by(owner=guest, draft=False)).all()
            for client in clients:
                client.owner = user
                transaction.log(client, "adopted", "from a guest")
            session.execute(update(NoteRow).filter_by(author=guest).values(author=user))
            session.execute(delete(EditorRow).filter_by(actor=guest))
            for preference in session.scalars(select(PreferenceRow).filter_by(owner=guest)).all():
                if session.get(PreferenceRow, (user, preference.name)) is None:
                    preference.owner = user
            return len(clients)


def _user(transaction: Transaction, name: str) -> UserRow:
    if not is_user(transaction.actor):
        raise InputError("Sign in first. Only a named user can share a client or hand it over.")
    return user_named(transaction.session, name)


def _colleague(transaction: Transaction, name: str) -> UserRow:
    return _checked(transaction, _user(transaction, name))


def _checked(transaction: Transaction, user: UserRow) -> UserRow:
    if user.id == transaction.actor:
        raise InputError(f"{user.name} is the owner already. Choose a colleague.")
    if user.disabled:
        raise InputError(f"{user.name} can no longer sign in. Choose another colleague.")
    return user


def _with_copies(transaction: Transaction, client: ClientRow) -> list[ClientRow]:
    """A copy that was made in a conflict holds the same client's figures, so it goes where they go."""
    copies = transaction.session.scalars(
        select(ClientRow).filter_by(conflict_of=client.id, owner=client.owner)
    )
    return [client, *(each for copy in copies.all() for each in _with_copies(transaction, copy))]


def _hand_over(transaction: Transaction, client: ClientRow, colleague: UserRow, keep_access: bool) -> None:
    transaction.session.execute(delete(ShareRow).filter_by(client_id=client.id, user_id=colleague.id))
    if keep_access:
        transaction.session.add(ShareRow(client_id=client.id, user_id=client.owner))
    client.owner = colleague.id
    transaction.log(client, "handed over", f"to {colleague.name}")
