"""A caution, and the change to a plan that answers it."""

from dataclasses import dataclass
from typing import Any

from ..errors import Place
from ..plan import Plan
from ..scenarios import Scenarios
from ..scenarios.overlap import overlapping

YEARS_NOT_AGES = (
    "Years count from 1, which is this year. If that is an age, give the year in which it is reached."
)
_HARMLESS = {"limit_never_binds", "no_opening_wealth", "below_risk_tolerance"}
"""Kinds that cannot make the advice look sounder than it is."""


@dataclass(frozen=True)
class Remedy:
    label: str
    """For a button."""
    changes: dict[Place, Any]
    """New values for keys of the plan, as its file holds them. None clears a key."""

    def applied_to(self, plan: Plan) -> Plan:
        keys = plan.to_dict()
        for (*path, last), value in self.changes.items():
            part: Any = keys
            for key in path:
                part = part[key] if isinstance(key, int) else part.setdefault(key, {})
            if value is None:
                part.pop(last, None)
            else:
                part[last] = value
        return Plan(**keys)


@dataclass(frozen=True)
class Caution:
    """Something allowed, but more often a mistake than meant, or a result that would mislead."""

    kind: str
    place: Place
    """The plan's key that it is about. Empty where it is about the result as a whole."""
    text: str
    """What is amiss, in words fit for the client's report."""
    advice: str = ""
    """What the planner can do about it."""
    remedy: Remedy | None = None

    @property
    def flatters(self) -> bool:
        """Whether the plan may look safer or richer than it is, so that a reader must see this first."""
        return self.kind not in _HARMLESS

    def __str__(self) -> str:
        return f"{self.text} {self.advice}".strip()

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "place": list(self.place), "text": str(self)}


def setting(label: str, place: Place, value: Any) -> Remedy:
    return Remedy(label, {place: value})


def named(name: str, noun: str, number: int) -> str:
    """An entry of a list, for the start of a sentence."""
    return f"'{name}'" if name else f"{noun} {number + 1}"


def from_history(scenarios: Scenarios) -> bool:
    """A saved CSV has no recipe, but its windows still overlap, and may be named by their years."""
    labels = scenarios.labels or ("",)
    years = all(label.isdecimal() and len(label) == 4 for label in labels) and max(labels) < "2200"
    return years or overlapping(scenarios) or (scenarios.recipe or {}).get("builder") == "history"
