"""All that the results' side of the page is drawn from."""

import time
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

from dash import Input, State

from fixedmix.errors import InputError
from fixedmix.objectives import completed, measure
from fixedmix.plan import Choice, Plan
from fixedmix.problem import Problem
from fixedmix.results import Frontiers, Point, TaxMode
from fixedmix.scenarios import Scenarios

from ..ids import MONEY_BASIS_ID, Id
from ..storage import Workspace
from .result import PARTICULARS, Result
from .scenarios import Data, fetch_scenarios
from .selection import Selection, pins_from_dict

_SOURCES: dict[str, tuple[Any, str]] = {
    "result": (Id.RESULT, "data"),
    "selected": (Id.SELECTED, "data"),
    "money": (MONEY_BASIS_ID, "value"),
    "particulars": (Id.PARTICULARS, "data"),
    "pinned": (Id.PINNED, "data"),
    "risk": (Id.RISK, "value"),
    "reward": (Id.REWARD, "value"),
    "time": (Id.TIME, "value"),
    "zoom": (Id.ZOOM, "checked"),
}


def shown(dependency: type[Input] | type[State] = State) -> dict[str, Any]:
    """A callback's argument from which to make a `ResultView`."""
    return {name: dependency(*source) for name, source in _SOURCES.items()}


def view_store(part: str) -> str:
    return f"view-{part}"


def shown_on(part: str) -> Input:
    """As `shown`, for drawing a tab. It changes only while that tab is open, so hidden ones cost nothing."""
    return Input(view_store(part), "data")


def is_empty(view: Data | None) -> bool:
    """Whether a case without a result was opened, so that the last one must leave the screen."""
    return bool(view and view["result"] and not view["result"]["frontiers"])


@dataclass(frozen=True)
class ResultView:
    """The result on the screen, the mix selected in it, and how the planner has asked to see them."""

    result: Result
    selection: Selection
    money: Literal["future", "today"] = "future"
    particulars: Data = field(default_factory=dict)
    """The plan's `client` and `firm` as now entered, which need no new solve."""
    pins: dict[str, Choice] = field(default_factory=dict)
    risk: str | None = None
    reward: str | None = None
    time: str | None = None
    zoom: bool = False
    owner: Workspace | None = None
    """Given in a job, which has no request to tell it."""

    @classmethod
    def of(cls, view: Data | None) -> Self | None:
        """None without a result, and while a new one waits for its selection."""
        if not view or not view["result"] or not view["result"]["frontiers"]:
            return None
        self = cls.unsettled(view)
        return self if self.selection.result == self.result.id else None

    @classmethod
    def unsettled(cls, view: Data, owner: Workspace | None = None) -> Self:
        """Its selection may be another result's. A solve that opens an example knows only the result."""
        result, selected = Result(**view["result"]), view.get("selected")
        return cls(
            result,
            Selection.from_dict(selected) if selected else Selection("", "tax", None),
            view.get("money") or result.money,
            view.get("particulars") or {},
            pins_from_dict(view.get("pinned")),
            view.get("risk"),
            view.get("reward"),
            view.get("time"),
            bool(view.get("zoom")),
            owner,
        )

    @classmethod
    def needed(cls, view: Data) -> Self:
        if (self := cls.of(view)) is None:
            raise InputError("There is no result yet. Press Solve first.")
        return self

    @cached_property
    def frontiers(self) -> Frontiers:
        solved = Frontiers.from_dict(self.result.frontiers or {})
        if any(point.volatility is None for point in solved.tax + solved.no_tax):
            solved = completed(solved, self.scenarios)
        return replace(solved, plan=self._labelled(solved.plan)).restated(self.money)

    def _labelled(self, plan: Plan) -> Plan:
        if not self.particulars:
            return plan
        entered = Plan(**{key: self.particulars.get(key, {}) for key in ("client", "firm")})
        client = plan.client.model_copy(update={key: getattr(entered.client, key) for key in PARTICULARS})
        return plan.model_copy(update={"client": client, "firm": entered.firm})

    @property
    def plan(self) -> Plan:
        return self.frontiers.plan

    @property
    def amounts_label(self) -> str:
        return f"Amounts are in {self.plan.money_label}."

    @property
    def colours(self) -> dict[str, str]:
        return self.result.colours

    @cached_property
    def scenarios(self) -> Scenarios:
        return fetch_scenarios(self.result.scenarios, self.owner)

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.scenarios, self.plan)

    @property
    def side(self) -> TaxMode:
        return self.selection.side

    @property
    def index(self) -> int | None:
        return self.selection.index

    @cached_property
    def point(self) -> Point:
        if self.index is not None:
            return self.frontiers.side(self.side)[self.index]
        return measure(self.problem, self.side, self.selection.choice)

    @property
    def nearest(self) -> int:
        """The selected point's index or, for a mix off the frontier, that of the closest in volatility."""
        if self.index is not None:
            return self.index
        own = self.point.volatility or 0
        gaps = [abs((point.volatility or 0) - own) for point in self.frontiers.side(self.side)]
        return gaps.index(min(gaps))

    @cached_property
    def unfit_pins(self) -> dict[str, str]:
        """Why each of the pins that this result cannot score is left out."""
        return {label: why for label, choice in self.pins.items() if (why := self._fault_in(choice))}

    def pinned(self) -> dict[str, Choice]:
        return {label: choice for label, choice in self.pins.items() if label not in self.unfit_pins}

    def _fault_in(self, choice: Choice) -> str | None:
        try:
            self.problem.strategy(choice)
        except InputError as error:
            return str(error)
        return None

    def request(self, **more: Any) -> Data:
        """The request for a job that looks further into this result."""
        return {
            "result": self.result.id,
            "asked": time.time(),
            "scenarios": self.result.scenarios,
            "plan": self.plan.to_dict(),
        } | more
