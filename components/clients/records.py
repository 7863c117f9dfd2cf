"""The clients as they are stored: a list of entries, and for each a note per part of the page."""

import hashlib
import secrets
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from ..ids import Id
from ..plan_form.form import Form
from ..state import Data
from ..storage import Workspace

STORES = (Id.SOURCE, Id.RESULT, Id.SELECTED, Id.PINNED)
"""Those that are kept as they are."""
_INPUTS, _LIST = "inputs", "clients"
_DRAFTS_KEPT = 20


def _token() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class Client:
    """The client in a tab. Only the tab whose `hold` is in the entry may write to it."""

    id: str = field(default_factory=_token)
    hold: str = field(default_factory=_token)
    from_plan: bool = False
    """Whether it came from a plan file, opened on the scenarios of the client before it."""

    def offshoot(self) -> Self:
        """Where this tab's work goes once it has lost its hold. Each of its callbacks arrives at the same."""
        return replace(self, id=hashlib.sha256(f"{self.id}{self.hold}".encode()).hexdigest()[:12])


@dataclass(frozen=True)
class Entry:
    name: str = ""
    """The client's, as in the plan."""
    label: str = ""
    """What the list calls it instead."""
    scenarios: str = ""
    example: bool = False
    draft: bool = False
    """Whether it is only an example, a blank or a second view, as yet unchanged. Those are not listed."""
    hold: str = ""
    changed: float = field(default_factory=time.time)
    opened: float = field(default_factory=time.time)

    @property
    def title(self) -> str:
        return self.label or self.name or (self.scenarios if self.example else "Unnamed client")


@dataclass(frozen=True)
class Page:
    """All that a tab shows of a client."""

    form: Form
    loaded: Data
    stores: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Clients:
    visitor: Workspace

    def entries(self) -> dict[str, Entry]:
        """By id, the one opened last first."""
        found = [(id, Entry(**keys)) for id, keys in (self.visitor.recall(_LIST) or {}).items()]
        return dict(sorted(found, key=lambda pair: -pair[1].opened))

    def page(self, id: str) -> Page | None:
        if (inputs := self.visitor.recall(_note(id, _INPUTS))) is None:
            return None
        stores = {str(store): self.visitor.recall(_note(id, store)) for store in STORES}
        return Page(Form(**inputs["form"]), inputs["loaded"], stores)

    def add(self, page: Page, client: Client | None = None, **details: Any) -> Client:
        """`details` are those of its entry."""
        client = client or Client()
        entry = Entry(hold=client.hold, **_described(page.form, page.loaded) | details)
        # The entry comes first, so that a store that fills up leaves nothing that cannot be deleted.
        self._edit(lambda entries: entries | {client.id: asdict(entry)})
        self.visitor.remember(_note(client.id, _INPUTS), _inputs(page.form, page.loaded))
        for store, data in page.stores.items():
            self.visitor.remember(_note(client.id, store), data)
        for id in [id for id, each in self.entries().items() if each.draft][_DRAFTS_KEPT:]:
            self.delete(id)
        return client

    def copy_label(self, title: str) -> str:
        titles = {entry.title for entry in self.entries().values() if not entry.draft}
        labels = (f"{title} (copy{f' {number}' * (number > 1)})" for number in range(1, len(titles) + 2))
        return next(label for label in labels if label not in titles)

    def claim(self, id: str) -> Client:
        client = Client(id)
        self.change(id, hold=client.hold, opened=time.time())
        return client

    def held_by(self, client: Client) -> Entry | None:
        """None if another tab has taken the client, or deleted it."""
        entry = self.entries().get(client.id)
        return entry if entry and entry.hold == client.hold else None

    def keep_inputs(self, id: str, entry: Entry, form: Form, loaded: Data) -> Entry:
        inputs = _inputs(form, loaded)
        if self.visitor.recall(_note(id, _INPUTS)) == inputs:
            return entry
        self.visitor.remember(_note(id, _INPUTS), inputs)
        now = time.time()
        details: Data = _described(form, loaded) | {"draft": False, "changed": now, "opened": now}
        if details["name"] != entry.name:
            details["label"] = ""
        self.change(id, **details)
        return replace(entry, **details)

    def keep_store(self, id: str, store: str, data: Any) -> None:
        self.visitor.remember(_note(id, store), data)

    def change(self, id: str, **details: Any) -> None:
        self._edit(lambda entries: entries | {id: entries[id] | details} if id in entries else entries)

    def leave(self, left: Client, successor: Client) -> None:
        """Drop what a tab leaves if it is a draft, or just the scenarios for the plan that follows it."""
        entry, page = self.held_by(left), self.page(left.id)
        if entry is None or page is None:
            return
        if entry.draft or (successor.from_plan and not entry.label and page.form.is_blank):
            self.delete(left.id)

    def delete(self, id: str) -> None:
        self.visitor.discard(*(_note(id, part) for part in (_INPUTS, *STORES)), client=id)
        self._edit(lambda entries: {other: entry for other, entry in entries.items() if other != id})

    def _edit(self, change: Callable[[Data], Data]) -> None:
        self.visitor.amend(_LIST, lambda entries: change(entries or {}))


def _note(id: str, part: str) -> str:
    return f"client/{id}/{part}"


def _inputs(form: Form, loaded: Data) -> Data:
    return {"form": asdict(replace(form, opened={})), "loaded": loaded}


def _described(form: Form, loaded: Data) -> Data:
    name = str(form.settings["client/name"] or "").strip()
    return {"name": name, "scenarios": loaded["name"], "example": bool(loaded["example"]) and not form.new}
