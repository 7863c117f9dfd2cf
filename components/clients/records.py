"""The clients as they are stored: a list of entries, and for each a note per part of the page."""

import hashlib
import secrets
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ..ids import Id
from ..plan_form.form import Form
from ..state import ClientRef, ScenarioRef
from ..storage import Workspace

STORES = (Id.SOURCE, Id.RESULT, Id.SELECTED, Id.PINNED)
"""Those that are kept as they are."""
_INPUTS, _LIST = "inputs", "clients"
_DRAFTS_KEPT = 20


def _token() -> str:
    return secrets.token_hex(6)


def new_client(id: str | None = None, from_plan: bool = False) -> ClientRef:
    return ClientRef(id=id or _token(), editor=_token(), from_plan=from_plan)


def offshoot_of(client: ClientRef) -> ClientRef:
    """Where a tab's work goes once another has taken its client. All its callbacks agree on it."""
    return client.but(id=hashlib.sha256(f"{client.id}{client.editor}".encode()).hexdigest()[:12])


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
    scenario_ref: ScenarioRef
    stores: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Clients:
    workspace: Workspace

    def entries(self) -> dict[str, Entry]:
        """By id, the one opened last first."""
        found = [(id, Entry(**keys)) for id, keys in (self.workspace.recall(_LIST) or {}).items()]
        return dict(sorted(found, key=lambda pair: -pair[1].opened))

    def page(self, id: str) -> Page | None:
        if (inputs := self.workspace.recall(_note(id, _INPUTS))) is None:
            return None
        stores = {str(store): self.workspace.recall(_note(id, store)) for store in STORES}
        return Page(Form(**inputs["form"]), ScenarioRef.model_validate(inputs["loaded"]), stores)

    def add(self, page: Page, client: ClientRef | None = None, **details: Any) -> ClientRef:
        """`details` are those of its entry."""
        client = client or new_client()
        entry = Entry(hold=client.editor, **_described(page.form, page.scenario_ref) | details)
        # The entry comes first, so that a store that fills up leaves nothing that cannot be deleted.
        self._edit(lambda entries: entries | {client.id: asdict(entry)})
        self.workspace.remember(_note(client.id, _INPUTS), _inputs(page.form, page.scenario_ref))
        for store, data in page.stores.items():
            self.workspace.remember(_note(client.id, store), data)
        for id in [id for id, each in self.entries().items() if each.draft][_DRAFTS_KEPT:]:
            self.delete(id)
        return client

    def copy_label(self, title: str) -> str:
        titles = {entry.title for entry in self.entries().values() if not entry.draft}
        labels = (f"{title} (copy{f' {number}' * (number > 1)})" for number in range(1, len(titles) + 2))
        return next(label for label in labels if label not in titles)

    def claim(self, id: str) -> ClientRef:
        client = new_client(id)
        self.change(id, hold=client.editor, opened=time.time())
        return client

    def held_by(self, client: ClientRef) -> Entry | None:
        """None if another tab has taken the client, or deleted it."""
        entry = self.entries().get(client.id)
        return entry if entry and entry.hold == client.editor else None

    def keep_inputs(self, id: str, entry: Entry, form: Form, scenario_ref: ScenarioRef) -> Entry:
        inputs = _inputs(form, scenario_ref)
        if self.workspace.recall(_note(id, _INPUTS)) == inputs:
            return entry
        self.workspace.remember(_note(id, _INPUTS), inputs)
        now = time.time()
        details: dict[str, Any] = _described(form, scenario_ref) | {
            "draft": False,
            "changed": now,
            "opened": now,
        }
        if details["name"] != entry.name:
            details["label"] = ""
        self.change(id, **details)
        return replace(entry, **details)

    def keep_store(self, id: str, store: str, data: Any) -> None:
        self.workspace.remember(_note(id, store), data)

    def change(self, id: str, **details: Any) -> None:
        self._edit(lambda entries: entries | {id: entries[id] | details} if id in entries else entries)

    def leave(self, left: ClientRef, successor: ClientRef) -> None:
        """Drop what a tab leaves if it is a draft, or just the scenarios for the plan that follows it."""
        entry, page = self.held_by(left), self.page(left.id)
        if entry is None or page is None:
            return
        if entry.draft or (successor.from_plan and not entry.label and page.form.is_blank):
            self.delete(left.id)

    def delete(self, id: str) -> None:
        self.workspace.discard(*(_note(id, part) for part in (_INPUTS, *STORES)), client=id)
        self._edit(lambda entries: {other: entry for other, entry in entries.items() if other != id})

    def _edit(self, change: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
        self.workspace.amend(_LIST, lambda entries: change(entries or {}))


def _note(id: str, part: str) -> str:
    return f"client/{id}/{part}"


def _inputs(form: Form, scenario_ref: ScenarioRef) -> dict[str, Any]:
    return {"form": asdict(replace(form, opened={})), "loaded": scenario_ref.model_dump()}


def _described(form: Form, scenario_ref: ScenarioRef) -> dict[str, Any]:
    name = str(form.settings["client/name"] or "").strip()
    return {
        "name": name,
        "scenarios": scenario_ref.name,
        "example": bool(scenario_ref.example) and not form.new,
    }
