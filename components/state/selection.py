"""The mix selected in a result, and the strategies pinned beside it."""

from fixedmix.results import Frontiers, Point, TaxMode

from .base import ChoiceField, FrontiersField, PointField, Versioned


class Selection(Versioned):
    """The first six fields say what is selected. `resolve_selection` fills in the rest.

    With the rest, the browser moves the selection by itself, and a new solve can keep it.
    """

    result: str = ""
    side: TaxMode = "tax"
    index: int | None = None
    """Into that side's points. None for a mix off the frontier, which `mix` then holds."""
    mix: ChoiceField | None = None
    recommends: bool = False
    """Whether the proposal is the recommendation at this mix's risk, rather than the mix itself."""
    label: str = ""
    """The name of a pinned or typed mix that the planner has made the proposal."""

    client: str = ""
    fingerprint: str = ""
    personal: bool = False
    """Whether the plan has a client in it."""
    stops: dict[TaxMode, list[tuple[int, str]]] = {}
    """The slider's stops on each side, from lower to higher risk: a point's index and its readout."""
    rank: int = 0
    """The stop that it is at, or nearest to."""
    readout: str = ""
    """Lines: the mix, its risk and, for a client, its main figures."""
    suggested: int | None = None
    """The index of the taxed point that `rule` chooses."""
    rule: str = ""
    grounds: str = ""
    """A digest of what the rule went by."""
    by_rule: bool = False
    """Whether the rule chose this risk, rather than the planner."""
    origin: FrontiersField | None = None
    """The result's frontiers, without their points."""
    point: PointField | None = None
    anchor: PointField | None = None
    """The point last chosen, whose risk each new solve returns to, so that many solves do not drift."""
    kept: str = ""
    """Says how near the last solve kept it to that risk. Empty for a mix chosen since."""
    changes: list[tuple[str, str, str, str]] = []
    """What the last solve did: a figure's name, before, after, and its tone."""
    answer: str = ""
    """The last job of Find a mix that was acted on."""

    @property
    def at_suggested_risk(self) -> bool:
        return self.by_rule or (
            self.side == "tax" and self.index is not None and self.index == self.suggested
        )

    def alone(self) -> Frontiers | None:
        """The result that it was made in, with the selected point as its only one."""
        if not (self.origin and self.point):
            return None
        return Frontiers.from_dict({**self.origin, "frontiers": {"tax": [self.point], "no_tax": []}})

    def chosen(self) -> Point | None:
        point = self.anchor or self.point
        return Point.from_dict(point) if point else None


class Pins(Versioned):
    strategies: dict[str, ChoiceField] = {}
    """By their labels."""
