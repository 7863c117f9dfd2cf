"""What a solve gives: points, each with its mix and figures, on a tax and a no-tax frontier."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import sqrt
from typing import Any, Literal, NamedTuple, NotRequired, Required, TypedDict, cast

import pandas as pd

from .plan import Location, Mix, Plan, Rules, Strategy

TaxMode = Literal["tax", "no_tax"]
TAX_MODES: tuple[TaxMode, TaxMode] = ("tax", "no_tax")
BAD_CASE = 0.05
"""The bad case is the final wealth that this share of scenarios falls below."""
STEADY_AVERSION = 4.0
"""The risk aversion at which steady spending is stated."""

_AMOUNTS = ("mean", "median", "bad_case", "tail_mean", "certainty_equivalent")
_UNTABLED = ["mix", "end_mix", "rules", "goal_chances", "other_money"]


class Improvement(NamedTuple):
    """A moment in the search for a point, and the best objective found by then."""

    iteration: int
    scored: int
    """Mixes scored so far: for this point by the paper's method, for the whole frontier by the default."""
    phase: str
    objective: float


class PointJson(TypedDict, total=False):
    """A point in `solve --json` and in a case file. A figure that it does not have is left out."""

    beta: Required[float | None]
    mix: Required[Mix]
    end_mix: Mix
    rules: dict[str, Any]
    """In the keys of a plan file."""
    mean: Required[float]
    variance: Required[float]
    median: Required[float]
    bad_case: Required[float]
    tail_mean: Required[float]
    run_out: Required[float]
    objective: float
    goal_chance: float
    goal_chances: list[float]
    unpaid: float
    run_out_alive: float
    steady_spending: float
    usual_steady_spending: float
    safe_spending: float
    chance: float
    volatility: float
    yearly_return: float
    deepest_fall: float
    stocks: float
    risk_aversion: float
    certainty_equivalent: float
    upper_bound: float
    proved_gap: float
    proof_note: str
    other_money: dict[str, float]
    history: list[tuple[int, int, str, float]]


class FrontiersJson(TypedDict):
    """A result in `solve --json` and in a case file. The plan and the location are as in a plan file."""

    assets: list[str]
    frontiers: dict[TaxMode, list[PointJson]]
    money: str
    years: int
    scenario_count: int
    source: str
    progress: float
    plan: dict[str, Any]
    location: NotRequired[dict[str, list[str]]]


@dataclass(frozen=True, kw_only=True)
class Point:
    """A strategy and its figures. Amounts are in the plan's money; scores are in units of money paid in.

    A result saved before a figure existed has None for it.
    """

    beta: float | None = None
    """The weight on the mean: as asked for or, on an evenly covered frontier, from its slope here."""
    mix: Mix
    rules: Rules = field(default_factory=Rules)
    mean: float
    variance: float
    objective: float | None = None
    median: float
    bad_case: float
    tail_mean: float
    """The mean of the plan's `tail` share of worst scenarios."""
    run_out: float
    """The chance that the money runs out within the horizon."""
    goal_chance: float | None = None
    """The goals' score: their chances averaged by weight, which is itself no chance of anything."""
    goal_chances: tuple[float, ...] | None = None
    unpaid: float | None = None
    """The withdrawals that go unpaid, on average over all scenarios, in today's money."""
    run_out_alive: float | None = None
    """The chance that a withdrawal goes unpaid while the client or the partner is alive."""
    steady_spending: float | None = None
    """The sure yearly spending that is as good as the plan's, in today's money.

    It is at `STEADY_AVERSION` or, where it is the objective, at the point's `risk_aversion`.
    """
    usual_steady_spending: float | None = None
    """The same at `STEADY_AVERSION` whatever the objective, to compare points by."""
    safe_spending: float | None = None
    """In the terms of the stated spending, at `chance` or else at the plan's."""
    chance: float | None = None
    """For the spending objective: the chance that this point is the best mix for."""
    volatility: float | None = None
    """Of the yearly return of what is really held. These four are after fees, before tax and inflation."""
    yearly_return: float | None = None
    """Compound, in the median scenario."""
    deepest_fall: float | None = None
    """From a peak, in the bad case."""
    stocks: float | None = None
    """The share really held in stocks, on average over the horizon."""
    risk_aversion: float | None = None
    certainty_equivalent: float | None = None
    upper_bound: float | None = None
    """From a proof: no mix within the bounds and limits has a higher objective at this beta."""
    proved_gap: float | None = None
    """From a proof: the gap asked for, if the upper bound came within it."""
    proof_note: str | None = None
    """From a proof: why the point is not proved."""
    other_money: dict[str, float] | None = field(default=None, compare=False, repr=False)
    """The amounts in the money that the plan does not use, where each scenario has its own prices."""
    history: tuple[Improvement, ...] = field(default=(), compare=False, repr=False)
    """How the search got here: its start, each rise and its end. Empty until the search has finished."""

    @property
    def risk(self) -> float:
        """The standard deviation of final wealth."""
        return sqrt(self.variance)

    @property
    def strategy(self) -> Strategy:
        return self.rules.with_mix(self.mix)

    @property
    def end_mix(self) -> Mix | None:
        """Where the glide ends, if there is one."""
        end = self.rules.end_mix
        return None if end is None else {asset: end.get(asset, 0.0) for asset in self.mix}

    @property
    def setting(self) -> float | None:
        """What the objective was swept over to find it: a chance, a risk aversion or a beta."""
        return next((each for each in (self.chance, self.risk_aversion, self.beta) if each is not None), None)

    @property
    def standing(self) -> str:
        if self.proved_gap is None:
            return "best found"
        return f"within {self.proved_gap * 100:g}% of the best possible mix on these scenarios"

    def beats(self, other: "Point") -> bool:
        """Whether this is richer and clearly less likely to run out.

        A few points of that chance are a fair price for a shallower fall, and are not held against a mix.
        Nor is a gamble: a deeper fall that still leaves the money running out much of the time.
        """
        is_bolder = (self.deepest_fall or 0) > (other.deepest_fall or 0)
        if is_bolder and self.run_out > max(0.25, other.run_out / 2):
            return False
        margin = 0.05 if is_bolder else 0.01
        return self.mean > other.mean and other.run_out - self.run_out >= margin - 1e-9

    def to_dict(self, history: bool = False) -> PointJson:
        content = vars(self) | {
            "mix": dict(self.mix),
            "end_mix": self.end_mix,
            "rules": self.rules.to_dict() or None,
            "goal_chances": self.goal_chances and list(self.goal_chances),
            "history": None,
        }
        if history and self.history:
            content["history"] = [list(step) for step in self.history]
        given = {key: value for key, value in content.items() if value is not None or key == "beta"}
        return cast(PointJson, given)

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> "Point":
        keys: dict[str, Any] = {key: value for key, value in content.items() if key != "end_mix"}
        keys["rules"] = Rules(**keys.get("rules", {}))
        keys["goal_chances"] = tuple(keys.get("goal_chances") or ()) or None
        keys["history"] = tuple(Improvement(*step) for step in keys.get("history", ()))
        return cls(**keys)


@dataclass(frozen=True, kw_only=True)
class Frontiers:
    """Both frontiers, with what they were solved from.

    Points come in the order of the plan's betas or, where it has none, from lower risk to higher.
    """

    assets: tuple[str, ...]
    plan: Plan
    years: int
    scenario_count: int
    source: str = ""
    tax: tuple[Point, ...] = ()
    no_tax: tuple[Point, ...] = ()
    progress: float = 1.0

    @property
    def partial(self) -> bool:
        """Whether the search was still going: points may be missing, or not yet the best."""
        return self.progress < 1

    @property
    def location(self) -> Location | None:
        """The plan's or, if it has accounts and none, the one that the search found."""
        return self.tax[0].rules.location if self.tax else self.plan.location

    def side(self, side: TaxMode) -> tuple[Point, ...]:
        return self.tax if side == "tax" else self.no_tax

    def table(self) -> pd.DataFrame:
        """One row per point: its frontier, its figures, then each asset's share, and at a glide's end."""
        points = [(side, point) for side in TAX_MODES for point in self.side(side)]
        figures = pd.DataFrame([{"frontier": s, **p.to_dict(), "risk": p.risk} for s, p in points])
        shares = pd.DataFrame([point.mix for _, point in points], columns=list(self.assets))
        ends = pd.DataFrame([point.end_mix or {} for _, point in points]).add_prefix("end: ")
        # An asset may well be called "stocks", and the name must go on meaning its share.
        figures = figures.drop(columns=_UNTABLED, errors="ignore")
        figures = figures.rename(columns={name: f"{name} (figure)" for name in self.assets})
        return pd.concat([figures, shares, ends], axis=1)

    def restated(self, money: Literal["future", "today"]) -> "Frontiers":
        """The same result in future or today's money."""
        if money == self.plan.money:
            return self
        plan = self.plan.model_copy(update={"money": money})
        tax, no_tax = (
            tuple(_restated(point, plan, self.years) for point in self.side(side)) for side in TAX_MODES
        )
        return replace(self, plan=plan, tax=tax, no_tax=no_tax)

    def to_dict(self, history: bool = False) -> FrontiersJson:
        content: FrontiersJson = {
            "assets": list(self.assets),
            "frontiers": {side: [point.to_dict(history) for point in self.side(side)] for side in TAX_MODES},
            "money": self.plan.money_label,
            "years": self.years,
            "scenario_count": self.scenario_count,
            "source": self.source,
            "progress": self.progress,
            "plan": self.plan.to_dict(),
        }
        if self.location:
            content["location"] = self.location.model_dump(mode="json")
        return content

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> "Frontiers":
        tax, no_tax = (
            tuple(Point.from_dict(point) for point in content["frontiers"][side]) for side in TAX_MODES
        )
        return cls(
            assets=tuple(content["assets"]),
            plan=Plan(**content["plan"]),
            tax=tax,
            no_tax=no_tax,
            years=content["years"],
            scenario_count=content["scenario_count"],
            source=content["source"],
            progress=content["progress"],
        )


def _restated(point: Point, plan: Plan, years: int) -> Point:
    """A point in `plan`'s money, from the other."""
    amounts: dict[str, Any] = {key: value for key in _AMOUNTS if (value := getattr(point, key)) is not None}
    if plan.inflation == "scenarios":
        other: dict[str, Any] = point.other_money or {}
        return replace(point, **other, other_money=amounts | {"variance": point.variance})
    factor = (1 + plan.inflation) ** (years if plan.money == "future" else -years)
    amounts = {key: value * factor for key, value in amounts.items()}
    return replace(point, variance=point.variance * factor**2, **amounts)
