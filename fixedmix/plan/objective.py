"""What a solve looks for, and how."""

from typing import Annotated, Literal, Self

from pydantic import field_validator, model_validator

from ..errors import InputError
from ..sizes import MAX_POINTS
from .fields import Chance, Cost, Money, Number, Step, Tail, Whole, between
from .section import Section, at_most

_MOST_STEPS = 50


class Objective(Section):
    kind: Literal["mean_variance", "mean_cvar", "utility", "goals", "spending", "steady_spending"] = (
        "mean_variance"
    )
    betas: tuple[Annotated[Number, between(0, 1)], ...] | None = None
    points: Annotated[Whole, between(2, MAX_POINTS)] = 22
    """How many points cover each frontier when no betas, risk aversions or chances are given."""
    tail: Tail = 0.05
    risk_aversions: tuple[Annotated[Number, between(0, 50)], ...] | None = None
    discount: Cost | None = None
    """For utility: a yearly rate, such as 0.03. Capped, so that a factor such as 0.97 is refused."""
    floor: Annotated[Number, between(1e-9, 1e15)] | None = None
    """For utility: wealth below this amount of money counts as this amount."""

    chances: tuple[Chance, ...] | None = None
    """For spending: the chances to solve for."""
    chance: Chance = 0.9
    """The chance at which safe spending is stated."""
    bequest: Money = 0.0
    """What safe spending must leave at the horizon, in today's money."""

    @field_validator("betas", "risk_aversions", "chances")
    @classmethod
    def _countable(cls, values: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if values is not None and not 1 <= len(values) <= MAX_POINTS:
            raise ValueError(f"must hold between 1 and the limit of {MAX_POINTS} points, not {len(values)}")
        return values

    @model_validator(mode="after")
    def _swept_rightly(self) -> Self:
        by_aversion = self.kind in ("utility", "steady_spending")
        if by_aversion and self.betas:
            raise InputError(f"{self.kind} is swept over risk_aversions, not betas. Remove them", ("betas",))
        if not by_aversion and self.risk_aversions:
            raise InputError(
                "only the utility and steady_spending objectives take these. Remove them", ("risk_aversions",)
            )
        if self.kind == "spending" and self.betas:
            raise InputError("spending is swept over chances, not betas. Remove them", ("betas",))
        return self


class Search(Section):
    """The search method, and the parameters of the paper's algorithm."""

    method: Literal["default", "paper"] = "default"
    steps: Annotated[tuple[Tail | Step, ...], at_most(_MOST_STEPS)] = (0.05, 0.03, 0.01)
    tabu_step: Tail = 0.10
    tabu_iterations: Annotated[Whole, between(0, 10_000)] = 25
    from_tenure: Annotated[Whole, between(0, 100)] = 2
    to_tenure: Annotated[Whole, between(0, 100)] = 4

    @field_validator("steps")
    @classmethod
    def _some_steps(cls, steps: tuple[float, ...]) -> tuple[float, ...]:
        if not steps:
            raise ValueError("must hold at least one step, such as 1%")
        return steps
