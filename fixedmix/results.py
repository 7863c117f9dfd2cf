"""What a solve gives: points, each with its mix and figures, on a tax and a no-tax frontier."""

from dataclasses import asdict, dataclass, replace
from math import sqrt
from typing import Any, Literal

import pandas as pd

from .plan import Plan

Side = Literal["tax", "no_tax"]
SIDES: tuple[Side, Side] = ("tax", "no_tax")
BAD_CASE = 0.05
"""The bad case is the final wealth that this share of scenarios falls below."""

_AMOUNTS = ("mean", "median", "bad_case", "tail_mean", "certainty_equivalent")


@dataclass(frozen=True, kw_only=True)
class Point:
    """A mix and its final wealth. Amounts are in the plan's money; scores are in units of money paid in."""

    beta: float | None = None
    """The weight on the mean: as asked for or, on an evenly covered frontier, from its slope here."""
    mix: dict[str, float]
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
    """The weighted chance of the plan's goals, if it has any."""
    risk_aversion: float | None = None
    certainty_equivalent: float | None = None
    upper_bound: float | None = None
    """From a proof: no mix within the bounds and limits has a higher objective at this beta."""
    proved_gap: float | None = None
    """From a proof: the gap asked for, if the upper bound came within it."""
    proof_note: str | None = None
    """From a proof: why the point is not proved."""

    @property
    def risk(self) -> float:
        """The standard deviation of final wealth."""
        return sqrt(self.variance)

    @property
    def standing(self) -> str:
        if self.proved_gap is None:
            return "best found"
        return f"within {self.proved_gap * 100:g}% of the best possible mix on these scenarios"

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None or key == "beta"}


@dataclass(frozen=True, kw_only=True)
class Frontiers:
    """Both frontiers, with what they were solved from.

    Points come in the order of the plan's betas or, where it has none, from cautious to bold.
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

    def side(self, side: Side) -> tuple[Point, ...]:
        return self.tax if side == "tax" else self.no_tax

    def table(self) -> pd.DataFrame:
        """One row per point: its frontier, its figures, then each asset's share."""
        points = [(side, point) for side in SIDES for point in self.side(side)]
        figures = pd.DataFrame([{"frontier": s} | p.to_dict() | {"risk": p.risk} for s, p in points])
        shares = pd.DataFrame([point.mix for _, point in points], columns=list(self.assets))
        return pd.concat([figures.drop(columns="mix", errors="ignore"), shares], axis=1)

    def restated(self, money: Literal["future", "today"]) -> "Frontiers":
        """The same result in future or today's money."""
        plan = self.plan.model_copy(update={"money": money})
        factor = plan.deflator(self.years) / self.plan.deflator(self.years)
        tax, no_tax = (tuple(_scaled(point, factor) for point in self.side(side)) for side in SIDES)
        return replace(self, plan=plan, tax=tax, no_tax=no_tax)

    def to_dict(self) -> dict[str, Any]:
        return {
            "assets": list(self.assets),
            "frontiers": {side: [point.to_dict() for point in self.side(side)] for side in SIDES},
            "money": self.plan.money_label,
            "years": self.years,
            "scenario_count": self.scenario_count,
            "source": self.source,
            "progress": self.progress,
            "plan": self.plan.to_dict(),
        }

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Frontiers":
        tax, no_tax = (tuple(Point(**point) for point in content["frontiers"][side]) for side in SIDES)
        return cls(
            assets=tuple(content["assets"]),
            plan=Plan(**content["plan"]),
            tax=tax,
            no_tax=no_tax,
            **{key: content[key] for key in ("years", "scenario_count", "source", "progress")},
        )


def _scaled(point: Point, factor: float) -> Point:
    amounts = {key: value * factor for key in _AMOUNTS if (value := getattr(point, key)) is not None}
    return replace(point, variance=point.variance * factor**2, **amounts)
