"""What the page's stores hold. The scenarios themselves stay on the server, behind a token."""

import hashlib
import json
import time
import uuid
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from dash import Input, State

from fixedmix.advice import current_mix
from fixedmix.case import pack_scenarios, unpack_scenarios
from fixedmix.errors import InputError
from fixedmix.objectives import measure
from fixedmix.plan import Mix, Plan
from fixedmix.problem import Problem
from fixedmix.reports import asset_colours
from fixedmix.reports.words import counted
from fixedmix.results import Frontiers, Point, Side
from fixedmix.scenarios import Scenarios

from .hosting import Visitor, visitor
from .ids import MONEY_BASIS_ID, Id

Data = dict[str, Any]
HELD = "Current holdings"


@dataclass(frozen=True)
class Loaded:
    """The scenarios in use. `example` is the key of the example that they belong to, if any."""

    token: str
    name: str
    size: str
    example: str | None = None

    @classmethod
    def keep(cls, scenarios: Scenarios, name: str, example: str | None = None) -> Self:
        counts = (scenarios.count, "scenario"), (scenarios.years, "year"), (len(scenarios.assets), "asset")
        size = " × ".join(counted(*each) for each in counts)
        return cls(visitor().keep(pack_scenarios(scenarios)), name, size, example)


def fetch_scenarios(token: str, owner: Visitor | None = None) -> Scenarios:
    return unpack_scenarios((owner or visitor()).fetch(token))


def scenarios_in_use(loaded: Data | None) -> Scenarios:
    if not loaded:
        raise InputError("There are no scenarios yet. Drop a file, build some, or open an example.")
    return fetch_scenarios(loaded["token"])


def fingerprint(token: str, plan: Plan) -> str:
    """Equal for inputs that give the same frontiers."""
    keys = plan.model_dump(mode="json", exclude={"money"})
    return hashlib.sha256(json.dumps([token, keys], sort_keys=True).encode()).hexdigest()


def result_label(token: str, scenarios: Scenarios, plan: Plan) -> Data:
    """All of a result but its "frontiers". Of two results, the one asked for later stands."""
    return {
        "id": uuid.uuid4().hex,
        "asked": time.time(),
        "scenarios": token,
        "fingerprint": fingerprint(token, plan),
        "colours": asset_colours(scenarios.assets),
    }


def shown(dependency: type[Input] | type[State] = State) -> dict[str, Any]:
    """A callback's argument from which to make a `Shown`."""
    return {
        "result": dependency(Id.RESULT, "data"),
        "selected": dependency(Id.SELECTED, "data"),
        "money": dependency(MONEY_BASIS_ID, "value"),
    }


def view_store(tab: str) -> str:
    return f"view-{tab}"


def shown_on(tab: str) -> Input:
    """As `shown`, for drawing a tab. It changes only while that tab is open, so hidden ones cost nothing."""
    return Input(view_store(tab), "data")


def is_empty(view: Data | None) -> bool:
    """Whether a case without a result was opened, so that the last one must leave the screen."""
    return bool(view and view["result"] and not view["result"]["frontiers"])


@dataclass(frozen=True)
class Shown:
    """The result on the screen, in the money chosen, and the mix selected in it.

    `selected` has the "side", the "mix" and its "index" there, which is None for a mix off the frontier.
    """

    result: Data
    selected: Data
    money: Any

    @classmethod
    def of(cls, view: Data | None) -> Self | None:
        if view is None:
            return None
        result, selected = view["result"], view["selected"]
        return cls(**view) if result and selected and selected["result"] == result.get("id") else None

    @classmethod
    def needed(cls, view: Data) -> Self:
        if (self := cls.of(view)) is None:
            raise InputError("There is no result yet. Press Solve first.")
        return self

    @cached_property
    def frontiers(self) -> Frontiers:
        return Frontiers.from_dict(self.result["frontiers"]).restated(self.money)

    @property
    def plan(self) -> Plan:
        return self.frontiers.plan

    @property
    def amounts_label(self) -> str:
        return f"Amounts are in {self.plan.money_label}."

    @property
    def colours(self) -> dict[str, str]:
        return self.result["colours"]

    @cached_property
    def scenarios(self) -> Scenarios:
        return fetch_scenarios(self.result["scenarios"])

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.scenarios, self.plan)

    @property
    def side(self) -> Side:
        return self.selected["side"]

    @property
    def index(self) -> int | None:
        return self.selected["index"]

    @cached_property
    def point(self) -> Point:
        if self.index is not None:
            return self.frontiers.side(self.side)[self.index]
        return measure(self.problem, self.side, self.selected["mix"])

    @property
    def nearest(self) -> int:
        """The selected point's index or, for a mix off the frontier, that of the closest in mean."""
        if self.index is not None:
            return self.index
        points = self.frontiers.side(self.side)
        return min(range(len(points)), key=lambda index: abs(points[index].mean - self.point.mean))

    def taxed(self, mixes: list[Mix]) -> list[Point]:
        """What each mix delivers with tax and costs."""
        return [measure(self.problem, "tax", mix) for mix in mixes]

    def pinned(self, pinned: dict[str, Mix] | None) -> dict[str, Mix]:
        """Those of the pinned mixes that hold only this result's assets."""
        assets = set(self.frontiers.assets)
        return {
            label: mix
            for label, mix in (pinned or {}).items()
            if all(asset in assets for asset, share in mix.items() if share)
        }

    def rivals(self, pinned: dict[str, Mix] | None) -> dict[str, Mix]:
        """The mixes to set beside the selected one, by label."""
        held = current_mix(self.plan)
        return ({HELD: held} if held else {}) | self.pinned(pinned)

    def request(self, **more: Any) -> Data:
        """The request for a job that looks further into this result."""
        return {
            "result": self.result["id"],
            "asked": time.time(),
            "scenarios": self.result["scenarios"],
            "plan": self.plan.to_dict(),
        } | more


def requested(owner: Visitor, request: Data) -> tuple[Scenarios, Plan]:
    """What a job is to work on."""
    return fetch_scenarios(request["scenarios"], owner), Plan(**request["plan"])
