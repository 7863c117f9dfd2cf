"""What the reading of one statement has set aside, and what it has to say."""

from dataclasses import dataclass, field

from .lines import Line

_MOST_WARNINGS = 12


@dataclass(frozen=True)
class SetAside:
    """A line that is not counted. With a `warning`, the reader is not sure of that."""

    line: Line
    why: str
    warning: str = ""


@dataclass
class Findings:
    set_aside: list[SetAside] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _warnings: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        more = len(self._warnings) - _MOST_WARNINGS
        return self._warnings[:_MOST_WARNINGS] + [f"There are {more:,} more warnings like these."] * (
            more > 0
        )

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text and text not in self._warnings:
            self._warnings.append(text)

    def leave_out(self, line: Line, why: str, warning: str = "") -> None:
        self.set_aside.append(SetAside(line, why, warning))
        self.warn(warning)


def span(rows: list[int]) -> str:
    first, last = min(rows) + 1, max(rows) + 1
    return f"row {first}" if first == last else f"rows {first}–{last}"


def quoted(line: Line) -> str:
    """How a warning about one line begins."""
    return f"{line.place}: '{line.name}' ({line.value or 0:,.2f})"
