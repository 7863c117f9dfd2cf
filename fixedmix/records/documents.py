"""The schema of what is stored of a client. It owes nothing to the page's widgets or to any module's path.

Plans, strategies and results are in the JSON of the plan and case files, which every release reads. A field
that is added here needs a default, and one that changes its meaning needs a new `schema_version`.
"""

import hashlib
import time
import uuid
from collections.abc import Collection
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict

from ..case import Case, pack_scenarios
from ..errors import InputError
from ..plan import Choice, Strategy, choice_to_dict
from ..results import TAX_MODES, Frontiers, TaxMode
from .content import ClientContent, Document

SCHEMA_VERSION = 1

Json = dict[str, Any]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, hide_input_in_errors=True)


class SavedDocument(Record):
    schema_version: int = SCHEMA_VERSION

    @classmethod
    def read(cls, data: Json) -> Self:
        if data.get("schema_version", SCHEMA_VERSION) > SCHEMA_VERSION:
            raise InputError("This client was saved by a later release of fixedmix. Upgrade to open it.")
        return cls.model_validate(data)

    def file_hashes(self) -> Collection[str]:
        """The files that must be kept for as long as this is."""
        return ()

    def document(self) -> Document:
        return Document(self.model_dump(mode="json"), self.file_hashes())


class SavedPart(SavedDocument):
    """Saved apart from the inputs. Two people may each change it without a conflict: the last stands."""

    part: ClassVar[str]

    @classmethod
    def of(cls, content: ClientContent) -> Self | None:
        document = content.parts.get(cls.part)
        return cls.read(document.data) if document and document.data else None


class SavedScenarios(Record):
    sha256: str
    name: str
    example: str | None = None
    """The key of the example that they belong to, if any."""


class SavedForm(Record):
    """Text as it was typed, mistakes and all, by the plan's keys. A field that it lacks is left blank."""

    model_config = ConfigDict(extra="allow")

    settings: Json
    assets: list[Json]
    holdings: list[Json]
    limits: list[Json] = []
    cash_flows: list[Json] = []
    goals: list[Json] = []
    location: dict[str, list[str]] | None = None
    new: bool = False
    """Whether the client began on the page, rather than in an example or a file."""


class SavedInputs(SavedDocument):
    scenarios: SavedScenarios
    plan: Json | None = None
    """None while the form has a mistake in it."""
    form: SavedForm | None = None
    """None if nothing has been typed since the plan came from a file."""

    def file_hashes(self) -> Collection[str]:
        return [self.scenarios.sha256]

    def content(self, *parts: SavedPart | None) -> ClientContent:
        typed = self.form.settings.get("client/name") if self.form else None
        name = str(typed or (self.plan or {}).get("client", {}).get("name", "")).strip()
        documents = {part.part: part.document() for part in parts if part}
        is_example = self.scenarios.example and not (self.form and self.form.new)
        untitled = self.scenarios.name if is_example else "Unnamed client"
        return ClientContent(name, self.scenarios.name, self.document(), documents, untitled)


class SavedFile(Record):
    name: str
    token: str
    """Its SHA-256."""


class SavedSource(SavedPart):
    """Where the scenarios came from. Any other field only spares reading the files again, and may be lost."""

    model_config = ConfigDict(extra="allow")
    part = "source"

    files: list[SavedFile] = []
    assumptions: Json | None = None
    history: Json | None = None
    economy: bool = False
    title: str = ""
    options: Json = {}
    """The planner's corrections to the reading of the files."""
    generator: Json = {}
    """The generator's fields, as typed."""
    reading: Json | None = None
    """As in a case file."""

    def file_hashes(self) -> Collection[str]:
        return [file.token for file in self.files]

    def essentials(self) -> Self:
        return self.model_validate(self.model_dump(include=set(SavedSource.model_fields)))


class SavedResult(SavedPart):
    part = "result"

    id: str
    requested_at: float
    scenarios: str
    """Their SHA-256. They may be earlier ones than those of the inputs."""
    frontiers: Json
    advice: Json | None = None
    review: Json | None = None

    def file_hashes(self) -> Collection[str]:
        return [self.scenarios]


class SavedSelection(SavedPart):
    part = "selection"

    result: str
    side: TaxMode = "tax"
    index: int | None = None
    """Into that side's points. None for a mix off the frontier, which `mix` then holds."""
    mix: Json | None = None
    recommends: bool = False
    """Whether the proposal is the recommendation at this mix's risk, rather than the mix itself."""
    label: str = ""
    by_rule: bool = False
    """Whether fixedmix chose it, rather than the planner."""
    answer: str = ""
    """The last job of Find a mix that was acted on, which a reload must not act on again."""

    @classmethod
    def at(cls, choice: Choice, frontiers: Frontiers, result: str) -> Self:
        """The frontier's point that is this choice or, if none is, the choice itself."""
        for side in TAX_MODES:
            for index, point in enumerate(frontiers.side(side)):
                if choice == (point.strategy if isinstance(choice, Strategy) else point.mix):
                    return cls(result=result, side=side, index=index)
        return cls(result=result, mix=choice_to_dict(choice))


class SavedPins(SavedPart):
    part = "pinned"

    strategies: dict[str, Json] = {}
    """By their labels."""


def from_case(case: Case, file_name: str) -> tuple[ClientContent, dict[str, bytes]]:
    """A client with all that the case holds, and the files that it names, by their SHA-256."""
    packed = pack_scenarios(case.scenarios)
    sha256 = hashlib.sha256(packed).hexdigest()
    result = selection = None
    if case.frontiers:
        frontiers = dict(case.frontiers.to_dict(history=True))
        result = SavedResult(
            id=uuid.uuid4().hex, requested_at=time.time(), scenarios=sha256, frontiers=frontiers
        )
        selection = SavedSelection.at(case.selected, case.frontiers, result.id) if case.selected else None
    pins = SavedPins(strategies={label: choice_to_dict(choice) for label, choice in case.pinned.items()})
    inputs = SavedInputs(scenarios=SavedScenarios(sha256=sha256, name=file_name), plan=case.plan.to_dict())
    return inputs.content(SavedSource(reading=case.reading), result, selection, pins), {sha256: packed}
