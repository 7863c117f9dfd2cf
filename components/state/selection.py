"""The mix selected in a result, and the strategies pinned beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Self

from fixedmix.case import Case
from fixedmix.plan import Choice, Strategy, choice_from_dict, choice_to_dict
from fixedmix.results import TAX_MODES, Frontiers, Point, TaxMode

from .scenarios import Data


@dataclass(frozen=True)
class Selection:
    """The first four fields say what is selected. `choosing.settled` fills in the rest.

    With the rest, the browser moves the selection by itself, and a new solve can keep it.
    """

    result: str
    side: TaxMode
    index: int | None
    """Into that side's points. None for a mix off the frontier, which `mix` then holds."""
    mix: Data | None = None

    client: str = ""
    fingerprint: str = ""
    personal: bool = False
    """Whether the plan has a client in it."""
    stops: dict[TaxMode, list[tuple[int, str]]] = field(default_factory=dict)
    """The slider's stops on each side, from cautious to bold: a point's index and its risk in words."""
    rank: int = 0
    """The stop that it is at, or nearest to."""
    readout: str = ""
    suggested: int | None = None
    """The index of the taxed point that `rule` chooses."""
    rule: str = ""
    grounds: str = ""
    """A digest of what the rule went by."""
    by_rule: bool = False
    """Whether the rule chose this risk, rather than the planner."""
    origin: Data | None = None
    """The result's frontiers, without their points."""
    point: Data | None = None
    anchor: Data | None = None
    """The point last chosen, whose risk each new solve returns to, so that many solves do not drift."""
    kept: str = ""
    """Says how near the last solve kept it to that risk. Empty for a mix chosen since."""
    changes: list[tuple[str, str, str, str]] = field(default_factory=list)
    """What the last solve did: a figure's name, before, after, and "better", "worse" or neither."""
    answer: str = ""
    """The last job of Find a mix that was acted on."""

    def to_dict(self) -> Data:
        return dict(vars(self))

    @classmethod
    def from_dict(cls, content: Data) -> Self:
        return cls(**{each.name: content[each.name] for each in fields(cls) if each.name in content})

    @classmethod
    def of_case(cls, case: Case, label: Data) -> Self | None:
        """The case's own, for the result that has this label."""
        if not (case.frontiers and case.selected):
            return None
        for side in TAX_MODES:
            for index, point in enumerate(case.frontiers.side(side)):
                if case.selected == (point.strategy if isinstance(case.selected, Strategy) else point.mix):
                    return cls(label["id"], side, index)
        return cls(label["id"], "tax", None, choice_to_dict(case.selected))

    @property
    def choice(self) -> Choice:
        return choice_from_dict(self.mix or {})

    def alone(self) -> Frontiers | None:
        """The result that it was made in, with the selected point as its only one."""
        if not (self.origin and self.point):
            return None
        return Frontiers.from_dict(self.origin | {"frontiers": {"tax": [self.point], "no_tax": []}})

    def chosen(self) -> Point | None:
        point = self.anchor or self.point
        return Point.from_dict(point) if point else None


def pins_to_dict(pins: Mapping[str, Choice]) -> Data:
    return {label: choice_to_dict(choice) for label, choice in pins.items()}


def pins_from_dict(content: Data | None) -> dict[str, Choice]:
    return {label: choice_from_dict(choice) for label, choice in (content or {}).items()}
