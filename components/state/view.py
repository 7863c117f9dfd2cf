"""All that the results' side of the page is drawn from."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self, TypeVar

from dash import Input, State

from fixedmix.advice import Advice, assess, recommend
from fixedmix.advice.proposal import reworded
from fixedmix.errors import InputError
from fixedmix.objectives import completed, measure
from fixedmix.plan import Choice, Plan, Strategy
from fixedmix.problem import Problem
from fixedmix.reports.descriptions import has_client
from fixedmix.results import Frontiers, Point, TaxMode
from fixedmix.scenarios import Scenarios

from ..ids import MONEY_BASIS_ID, Id
from ..storage import Workspace
from .base import Versioned
from .jobs import JobRequest
from .memo import remembered
from .result import Labels, Result
from .scenarios import fetch_scenarios
from .selection import Pins, Selection

Request = TypeVar("Request", bound=JobRequest)
Found = TypeVar("Found")

_SOURCES: dict[str, tuple[Any, str]] = {
    "result": (Id.RESULT, "data"),
    "selected": (Id.SELECTED, "data"),
    "money": (MONEY_BASIS_ID, "value"),
    "labels": (Id.LABELS, "data"),
    "pinned": (Id.PINNED, "data"),
    "risk": (Id.RISK, "value"),
    "reward": (Id.REWARD, "value"),
    "time": (Id.TIME, "value"),
    "zoom": (Id.ZOOM, "checked"),
}


class ViewState(Versioned):
    """The values of `view_stores`, as the browser has them."""

    result: Result | None = None
    selected: Selection | None = None
    money: Literal["future", "today"] | None = None
    labels: Labels | None = None
    pinned: Pins | None = None
    risk: str | None = None
    reward: str | None = None
    time: str | None = None
    zoom: bool | None = None
    drawn: bool = False
    """Whether the charts of this very view came with the solve, and so are on the screen already."""

    @property
    def is_empty(self) -> bool:
        """Whether a client without a result was opened, so that the last one must leave the screen."""
        return bool(self.result and not self.result.frontiers)


def view_stores(dependency: type[Input] | type[State] = State) -> dict[str, Any]:
    """A callback's argument that arrives as a `ViewState`."""
    return {name: dependency(*source) for name, source in _SOURCES.items()}


def view_store_id(part: str) -> str:
    return f"view-{part}"


def tab_view(part: str) -> Input:
    """As `view_stores`, for drawing a tab. It changes only while that tab is open: others cost nothing."""
    return Input(view_store_id(part), "data")


@dataclass(frozen=True)
class ResultView:
    """The result on the screen, the mix selected in it, and how the planner has asked to see them."""

    result: Result
    selection: Selection
    money: Literal["future", "today"] = "future"
    labels: Labels | None = None
    pins: dict[str, Choice] = field(default_factory=dict)
    risk: str | None = None
    reward: str | None = None
    time: str | None = None
    zoom: bool = False
    workspace: Workspace | None = None
    """Given in a job, which has no request to tell it."""

    @classmethod
    def of(cls, view: ViewState | None) -> Self | None:
        """None without a result, and while a new one waits for its selection."""
        if not (view and view.result and view.result.frontiers):
            return None
        self = cls.unresolved(view)
        return self if self.selection.result == self.result.id else None

    @classmethod
    def unresolved(cls, view: ViewState, workspace: Workspace | None = None) -> Self:
        """Its selection may be another result's. A solve that opens an example knows only the result."""
        result = view.result or Result()
        return cls(
            result,
            view.selected or Selection(),
            view.money or result.money,
            view.labels,
            view.pinned.strategies if view.pinned else {},
            view.risk,
            view.reward,
            view.time,
            bool(view.zoom),
            workspace,
        )

    @classmethod
    def needed(cls, view: ViewState) -> Self:
        if (self := cls.of(view)) is None:
            raise InputError("There is no result yet. Press Solve first.")
        return self

    @cached_property
    def frontiers(self) -> Frontiers:
        solved = Frontiers.from_dict(self.result.frontiers or {})
        if any(point.volatility is None for point in solved.tax + solved.no_tax):
            solved = completed(solved, self.scenarios)
        plan = self.labels.applied_to(solved.plan) if self.labels else solved.plan
        return replace(solved, plan=plan).restated(self.money)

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
        return fetch_scenarios(self.result.scenarios, self.workspace)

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
        return measure(self.problem, self.side, self.selection.mix or {})

    @property
    def proposal(self) -> Strategy:
        """What the Advice, Outcomes and Compare tabs show, and what is reported, saved and put on record."""
        return self._recommendation.strategy if self.selection.recommends else self.point.strategy

    @cached_property
    def advice(self) -> Advice:
        """The proposal, with the reasons for it."""
        if has_client(self.plan) and self.frontiers.tax:
            found = self._recommendation
            if self.problem.strategy(found.strategy) == self.problem.strategy(self.proposal):
                return found if self._is_as_solved else reworded(self.problem, self.frontiers, found)
        return assess(self.problem, self.frontiers, self.proposal)

    @property
    def proposal_name(self) -> str:
        if not has_client(self.plan):
            return "Selected mix"
        own = self.selection.label or "Your proposal"
        return "Recommendation" if self.advice.origin == "recommended" else own

    @cached_property
    def _recommendation(self) -> Advice:
        """In the result's own money, so that the way in which amounts are shown cannot change the advice."""
        solved = replace(self, money=self.result.money, labels=None)
        if self.selection.recommends and not self.selection.at_suggested_risk:
            return solved.cached(recommend, solved.frontiers, solved.point)
        if self.result.advising:
            raise InputError("The recommendation is still being worked out. Try again in a moment.")
        return self.result.advice or solved.cached(recommend, solved.frontiers)

    @property
    def _is_as_solved(self) -> bool:
        solved = Plan(**self.result.frontiers["plan"]) if self.result.frontiers else self.plan
        return (solved.money, solved.client.currency) == (self.plan.money, self.plan.client.currency)

    def cached(self, search: Callable[..., Found], *arguments: Any) -> Found:
        """`search(self.problem, *arguments)`, worked out once. The arguments' reprs must tell them apart."""
        problem = self.problem  # First, as it refuses scenarios that are not this visitor's.
        key = search.__qualname__, self.result.scenarios, self.plan, arguments
        return remembered(repr(key), lambda: search(problem, *arguments))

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

    def request(self, kind: type[Request], **more: Any) -> Request:
        """The request for a job that looks further into this result."""
        return kind(result=self.result.id, scenarios=self.result.scenarios, plan=self.plan, **more)
