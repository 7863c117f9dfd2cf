"""What comes out of an import: the content, and everything that was understood on the way."""

from dataclasses import dataclass, replace

from ..scenarios import Assumptions, History, Scenarios
from .layout import TableLayout

Content = Scenarios | History | Assumptions


@dataclass(frozen=True)
class Column:
    """A series that the files offer. `why` says why it is left out; text cannot be `selectable`."""

    name: str
    used: bool = True
    why: str = ""
    selectable: bool = True
    role: str = "asset"
    units: str | None = None


@dataclass(frozen=True)
class Offer:
    """A correction that the user may want, and the `option` and `choice` that do it."""

    text: str
    option: str
    choice: str
    warning: str = ""
    """The one that it answers, if it has its own."""


@dataclass(frozen=True)
class Caution:
    warning: str
    answers: list[Offer]

    @property
    def offers(self) -> list[Offer]:
        return [replace(offer, warning=self.warning) for offer in self.answers]


@dataclass(frozen=True)
class ImportSummary:
    """A field named like one of `ReadOptions` holds the value used, or None where it played no part."""

    kind: str
    content: Content
    layout: str
    units: str
    columns: tuple[Column, ...]
    frequency: str | None = None
    sheet: str | tuple[str, ...] | None = None
    sheets: tuple[str, ...] = ()
    rows: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    means: str | None = None
    value_column: str | None = None
    value_columns: tuple[str, ...] = ()
    inflation_column: str | None = None
    weeks: str | None = None
    descriptions: tuple[TableLayout, ...] = ()
    offers: tuple[Offer, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def used(self) -> tuple[str, ...]:
        return self.content.assets

    @property
    def left_out(self) -> dict[str, str]:
        unused = (
            each
            for each in self.columns
            if not each.used and each.name != self.inflation_column and each.role != "dividends"
        )
        return {column.name: column.why for column in unused}

    def summary(self) -> list[str]:
        """What was understood, a sentence a line, without the warnings."""
        facts = [self.layout, f"values as {self.units}"]
        if self.frequency:
            facts.append(f"{self.frequency} steps")
        if self.means:
            facts.append(f"{self.means} means")
        if self.sheet:
            names = [self.sheet] if isinstance(self.sheet, str) else self.sheet
            facts.append(f"sheet{'s' * (len(names) > 1)} {', '.join(map(repr, names))}")
        lines = [f"Read as {self.kind}: {'; '.join(facts)}.", f"Used: {', '.join(self.used)}."]
        by_reason: dict[str, list[str]] = {}
        for name, why in self.left_out.items():
            by_reason.setdefault(why, []).append(name)
        lines += [f"Left out ({why}): {', '.join(names)}." for why, names in by_reason.items()]
        return [*lines, *self.notes]
