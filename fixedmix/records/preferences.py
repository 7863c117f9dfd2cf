"""Small things that are remembered for a user or a guest, such as the asset class chosen for a ticker."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sqlalchemy import delete

from .database import Database
from .models import PreferenceRow

SERVER = "server"
"""The owner of the server's signing key, and of the password that it made."""
FIRM = "firm"
"""The owner of what all named users share."""


@dataclass(frozen=True)
class Preferences:
    """JSON values by name. They never expire."""

    database: Database
    owner: str

    def get(self, name: str) -> Any:
        with self.database.read() as session:
            row = session.get(PreferenceRow, (self.owner, name))
            return row.value if row else None

    def set(self, name: str, value: Any) -> None:
        self.update(name, lambda _: value)

    def setdefault(self, name: str, first: Callable[[], Any]) -> Any:
        """The value that is there, or else the first that any process offers."""
        if self.get(name) is None:
            self.update(name, lambda value: first() if value is None else value)
        return self.get(name)

    def clear(self) -> None:
        with self.database.write() as session:
            session.execute(delete(PreferenceRow).filter_by(owner=self.owner))
        self.database.erase_deleted()

    def update(self, name: str, change: Callable[[Any], Any]) -> None:
        """`change` is given the present value, or None, and no other tab can come between."""
        with self.database.write() as session:
            row = session.get(PreferenceRow, (self.owner, name))
            value = change(row.value if row else None)
            if value is not None:
                session.merge(PreferenceRow(owner=self.owner, name=name, value=value))
            elif row:
                session.delete(row)
