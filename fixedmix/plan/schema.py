"""The keys of a plan, their defaults, and the checks that need no scenarios."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator, model_validator

from ..errors import InputError
from ..sizes import MAX_POINTS
from .fields import Cost, Growth, Money, Number, Share, Step, Tail, Whole, Year, Yield, between
from .parsing import explain, parse_json

PLAN_VERSION = 1
Frequency = Literal["yearly", "quarterly", "monthly"]
PERIODS_PER_YEAR: dict[str, int] = {"yearly": 1, "quarterly": 4, "monthly": 12}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


def _check_order(low: float | None, high: float | None) -> None:
    if low is not None and high is not None and low > high:
        raise InputError(
            f"the minimum ({low * 100:g}%) is above the maximum ({high * 100:g}%). "
            "Lower the one or raise the other",
            ("min",),
        )


class AssetTerms(Section):
    min: Share = 0.0
    max: Share = 1.0
    buy_cost: Cost = 0.0
    sell_cost: Cost = 0.0
    fee: Cost = 0.0
    income_yield: Yield = 0.0
    income_tax_rate: Share | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_order(self.min, self.max)
        return self


class Limit(Section):
    """min ≤ Σ weight × share of the asset ≤ max."""

    name: str = ""
    weights: dict[str, Number]
    min: Number | None = None
    max: Number | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not any(self.weights.values()):
            raise InputError("name at least one asset, with a weight other than 0", ("weights",))
        if self.min is None and self.max is None:
            raise InputError("give a minimum, a maximum or both", ("max",))
        _check_order(self.min, self.max)
        return self


class Tax(Section):
    rule: Literal["cost_basis", "paper"] = "cost_basis"
    rate: Share = 0.0
    income_rate: Share | None = None
    sell_at_end: bool = True


class CashFlow(Section):
    """Paid in (positive) or withdrawn (negative): amount × (1 + growth)^(year − 1) in each of its years."""

    name: str = ""
    amount: Annotated[Number, between(-1e15, 1e15)]
    first_year: Year = 1
    last_year: Year | None = None
    growth: Growth = 0.0

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.last_year is not None and self.last_year < self.first_year:
            raise InputError(
                f"the last year ({self.last_year}) comes before the first ({self.first_year}). Swap them",
                ("last_year",),
            )
        return self


class Holding(Section):
    value: Money
    basis: Money | None = None
    """What was paid for it; the value itself when not given."""


class Goal(Section):
    """Wealth of at least `amount` at the end of `year` (default: the last), or never running out."""

    name: str = ""
    kind: Literal["wealth", "never_run_out"] = "wealth"
    amount: Money | None = None
    year: Year | None = None
    todays_money: bool = False
    weight: Annotated[Number, between(1e-6, 1e6)] = 1.0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind == "wealth" and self.amount is None:
            raise InputError("give the amount to reach", ("amount",))
        if self.kind == "never_run_out" and self.amount is not None:
            raise InputError("a goal of never running out takes no amount. Remove it", ("amount",))
        return self


class Objective(Section):
    kind: Literal["mean_variance", "mean_cvar", "utility", "goals"] = "mean_variance"
    betas: tuple[Annotated[Number, between(0, 1)], ...] | None = None
    points: Annotated[Whole, between(2, MAX_POINTS)] = 22
    """How many points cover each frontier when no betas or risk aversions are given."""
    tail: Tail = 0.05
    risk_aversions: tuple[Annotated[Number, between(0, 50)], ...] | None = None
    discount: Cost | None = None
    """For utility: a yearly rate, such as 0.03. Capped, so that a factor such as 0.97 is refused."""
    floor: Annotated[Number, between(1e-9, 1e15)] | None = None
    """For utility: wealth below this amount of money counts as this amount."""

    @field_validator("betas", "risk_aversions")
    @classmethod
    def _countable(cls, values: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if values is not None and not 1 <= len(values) <= MAX_POINTS:
            raise ValueError(f"must hold between 1 and the limit of {MAX_POINTS} points, not {len(values)}")
        return values

    @model_validator(mode="after")
    def _swept_rightly(self) -> Self:
        if self.kind == "utility" and self.betas:
            raise InputError("utility is swept over risk_aversions, not betas. Remove them", ("betas",))
        if self.kind != "utility" and self.risk_aversions:
            raise InputError("only the utility objective takes these. Use betas", ("risk_aversions",))
        return self


class Search(Section):
    """The search method, and the parameters of the paper's algorithm."""

    method: Literal["default", "paper"] = "default"
    steps: tuple[Tail | Step, ...] = (0.05, 0.03, 0.01)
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


class Plan(Section):
    """Bounds, costs, tax, the client and the objective. Rates and shares are fractions (0.28)."""

    version: Whole = PLAN_VERSION
    years: Year | None = None
    rebalance: Frequency = "yearly"
    step: Step = 0.01
    initial_wealth: Money | None = None
    use: tuple[str, ...] | None = None
    """The assets to choose among; all of the scenarios' when not given."""
    assets: dict[str, AssetTerms] = {}
    limits: tuple[Limit, ...] = ()
    tax: Tax = Tax()
    cash_flows: tuple[CashFlow, ...] = ()
    holdings: dict[str, Holding] = {}
    goals: tuple[Goal, ...] = ()
    inflation: Growth = 0.025
    money: Literal["future", "today"] = "future"
    objective: Objective = Objective()
    search: Search = Search()

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise explain(error, type(self)) from None

    @field_validator("version")
    @classmethod
    def _known_version(cls, version: int) -> int:
        if version != PLAN_VERSION:
            raise ValueError(
                f"is {version}, but this fixedmix reads version {PLAN_VERSION}. Upgrade fixedmix"
            )
        return version

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        held, stated = sum(holding.value for holding in self.holdings.values()), self.initial_wealth
        if self.holdings and stated is not None and abs(held - stated) > 1e-9 * max(held, 1):
            raise InputError(
                f"is {stated:,.2f}, but the holdings add up to {held:,.2f}. Clear it or make them agree",
                ("initial_wealth",),
            )
        if self.objective.kind == "goals" and not self.goals:
            raise InputError("the goals objective needs at least one goal. Add one", ("goals",))
        return self

    @property
    def opening_wealth(self) -> float:
        if self.holdings:
            return sum(holding.value for holding in self.holdings.values())
        return 1.0 if self.initial_wealth is None else self.initial_wealth

    @property
    def money_label(self) -> str:
        """How to read every amount in the results."""
        if self.money == "future":
            return "future money"
        return f"today's money ({self.inflation * 100:g}% inflation)"

    def deflator(self, year: float) -> float:
        """The factor that turns money of `year` into the money that results are stated in."""
        return (1 + self.inflation) ** -year if self.money == "today" else 1.0

    def terms(self, asset: str) -> AssetTerms:
        return self.assets.get(asset, AssetTerms())

    def to_dict(self) -> dict[str, Any]:
        """The plan file's content. Defaults are left out, so that the file stays short."""
        return {"version": PLAN_VERSION} | self.model_dump(mode="json", exclude_defaults=True)

    @classmethod
    def from_json(cls, content: str | bytes) -> Self:
        keys = parse_json(content)
        try:
            return cls(**keys)
        except InputError as error:
            hint = " A plan file holds fractions: write 0.28 for 28%." if "%, not " in str(error) else ""
            raise InputError(f"{error}{hint}", error.place) from None

    @classmethod
    def load(cls, path: str | Path) -> Self:
        try:
            return cls.from_json(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"Cannot open the plan {path}: {error.strerror}. Check the path.") from None
