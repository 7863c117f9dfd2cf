"""The keys of a plan, their defaults, and the checks that need no scenarios."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ..asset_classes import AssetClass, guess_class
from ..errors import InputError
from ..sizes import MAX_CASH_FLOWS, MAX_GOALS, MAX_LIMITS, MAX_NAMED_ASSETS
from .advice import Firm, Recommendation, TradeLimits
from .checks import check_household
from .client import ACCOUNTS, Account, Accounts, CashFlow, Client, Goal, Holding, Holdings
from .fields import Cost, Inflation, Money, Number, Share, Step, Whole, Year, Yield, between, percent_between
from .objective import Objective, Search
from .parsing import parse_json
from .section import Section, at_most, explained
from .strategy import ConversionsKey, Glide, Location, Rules, SpendingRule, TradeTo
from .tax import FilingStatus, Person, Tax

PLAN_VERSION = 1
Frequency = Literal["yearly", "quarterly", "monthly"]
PERIODS_PER_YEAR: dict[str, int] = {"yearly": 1, "quarterly": 4, "monthly": 12}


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
    income_kind: Literal["interest", "qualified", "exempt"] = "interest"
    """How its income goes on the US return."""
    asset_class: AssetClass | None = None
    """Guessed from the asset's name when not given."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_order(self.min, self.max)
        return self


_PLAIN_TERMS = AssetTerms()


class Limit(Section):
    """min ≤ Σ weight × share of the asset ≤ max."""

    name: str = ""
    weights: Annotated[dict[str, Number], at_most(MAX_NAMED_ASSETS)]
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


class Funding(Section):
    """How the funding ratio values what is still to be paid in and withdrawn."""

    rate: Annotated[Number, percent_between(-0.1, 0.2)] = 0.03
    """The yearly discount rate, above inflation."""
    reserve_years: Annotated[Number, between(0, 50)] = 1.0
    """Years of spending to have in hand at the horizon."""


class Plan(Section):
    """Bounds, costs, tax, the client and the objective. Rates and shares are fractions (0.28)."""

    version: Whole = PLAN_VERSION
    years: Year | None = None
    rebalance: Frequency = "yearly"
    step: Step = 0.01
    initial_wealth: Money | None = None
    use: Annotated[tuple[str, ...], at_most(MAX_NAMED_ASSETS)] | None = None
    """The assets to choose among; all of the scenarios' when not given."""
    assets: Annotated[dict[str, AssetTerms], at_most(MAX_NAMED_ASSETS)] = Field(default={})
    limits: Annotated[tuple[Limit, ...], at_most(MAX_LIMITS)] = ()
    advisory_fee: Annotated[Number, percent_between(0, 0.1)] = 0.0
    """A yearly share of all the accounts."""
    tax: Tax = Tax()
    client: Client = Client()
    firm: Firm = Firm()
    cash_flows: Annotated[tuple[CashFlow, ...], at_most(MAX_CASH_FLOWS)] = ()
    flows_at: Literal["end", "start"] = "end"
    count_unpaid: bool = False
    """Whether withdrawals that go unpaid count against final wealth, which can then be negative."""
    holdings: Holdings = Field(default={})
    """Those of the taxable account."""
    accounts: Accounts = Accounts()
    goals: Annotated[tuple[Goal, ...], at_most(MAX_GOALS)] = ()
    inflation: Inflation = 0.025
    money: Literal["future", "today"] = "future"
    location: Location | None = None
    band: Share = 0.0
    trade_to: TradeTo = "edge"
    glide: Glide | None = None
    conversions: ConversionsKey | None = None
    spending_rule: SpendingRule | None = None
    funding: Funding = Funding()
    recommendation: Recommendation = Recommendation()
    trade_limits: TradeLimits = TradeLimits()
    objective: Objective = Objective()
    search: Search = Search()

    def __init__(self, /, **keys: Any) -> None:
        with explained(type(self)):
            super().__init__(**keys)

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
        held, stated = self.opening_wealth, self.initial_wealth
        if self.has_holdings and stated is not None and abs(held - stated) > 1e-9 * max(held, 1):
            raise InputError(
                f"is {stated:,.2f}, but the holdings add up to {held:,.2f}. Clear it or make them agree",
                ("initial_wealth",),
            )
        if self.objective.kind == "goals" and not self.goals:
            raise InputError("the goals objective needs at least one goal. Add one", ("goals",))
        if self.objective.kind in ("spending", "steady_spending") and not self.withdraws:
            raise InputError(
                f"the {self.objective.kind} objective needs a withdrawal. Add one", ("cash_flows",)
            )
        if self.has_shelter and self.deferred_rate == 1:
            raise InputError("takes the whole of the account. Lower it", ("accounts", "deferred", "rate"))
        check_household(self)
        return self

    def holdings_in(self, account: Account) -> dict[str, Holding]:
        """At face value. Both partners' tax-deferred accounts are added up."""
        section = self if account == "taxable" else getattr(self.accounts, account)
        holdings = dict(section.holdings) if section else {}
        if account == "deferred" and self.accounts.partner_deferred:
            for asset, more in self.accounts.partner_deferred.holdings.items():
                own = holdings[asset].value if asset in holdings else 0.0
                holdings[asset] = Holding.model_construct(value=own + more.value)
        return holdings

    def balance(self, account: Account) -> float:
        """At face value."""
        return sum(holding.value for holding in self.holdings_in(account).values())

    def deferred_balance(self, owner: Person) -> float:
        """One partner's tax-deferred account, at face value."""
        account = self.accounts.deferred if owner == "client" else self.accounts.partner_deferred
        return sum(holding.value for holding in account.holdings.values()) if account else 0.0

    @property
    def has_holdings(self) -> bool:
        return any(self.holdings_in(account) for account in ACCOUNTS)

    @property
    def has_shelter(self) -> bool:
        """Whether a deferred or a tax-free account holds money, or will."""
        saves = any(flow.amount and flow.account in ("deferred", "tax_free") for flow in self.cash_flows)
        return saves or self.balance("deferred") + self.balance("tax_free") > 0

    @property
    def withdraws(self) -> bool:
        return any(flow.amount < 0 for flow in self.cash_flows)

    @property
    def opening_wealth(self) -> float:
        """At face value."""
        if self.has_holdings:
            return sum(self.balance(account) for account in ACCOUNTS)
        return 1.0 if self.initial_wealth is None else self.initial_wealth

    @property
    def income_rate(self) -> float:
        return self.tax.rate if self.tax.income_rate is None else self.tax.income_rate

    @property
    def deferred_rate(self) -> float:
        deferred = self.accounts.deferred
        return self.income_rate if deferred is None or deferred.rate is None else deferred.rate

    @property
    def age(self) -> int | None:
        """The client's in year 1 or, failing that, the age of the deferred account's owner."""
        deferred = self.accounts.deferred
        return deferred.age if self.client.age is None and deferred else self.client.age

    @property
    def ages(self) -> dict[Person, int]:
        """In year 1, of those whose age is given."""
        ages: dict[Person, int | None] = {"client": self.age, "partner": self.client.partner_age}
        return {who: age for who, age in ages.items() if age is not None}

    def survivor_in(self, year: int) -> Person | None:
        """Who lives alone in that year, if the first death has come."""
        survivor = self.tax.survivor
        return survivor.who if survivor and year >= survivor.from_year else None

    def is_spending(self, flow: CashFlow) -> bool:
        """Whether safe spending and guardrails scale it: it is marked, or a withdrawal where none is."""
        return flow.amount < 0 and (
            flow.spending or not any(f.spending and f.amount for f in self.cash_flows)
        )

    def owner_of_savings(self, flow: CashFlow) -> Person:
        """Whose tax-deferred account they go into."""
        return "partner" if flow.owner == "partner" and self.accounts.partner_deferred else "client"

    @property
    def rules(self) -> Rules:
        return Rules(**{key: getattr(self, key) for key in Rules.model_fields})

    @property
    def filing_status(self) -> FilingStatus:
        """Today's, under the US rule."""
        return "single" if self.client.partner_age is None else "joint"

    @property
    def money_label(self) -> str:
        """How to read every amount in the results."""
        if self.money == "future":
            return "future money"
        if self.inflation == "scenarios":
            return "today's money (each scenario's own inflation)"
        return f"today's money ({self.inflation * 100:g}% inflation)"

    def terms(self, asset: str) -> AssetTerms:
        return self.assets.get(asset, _PLAIN_TERMS)

    def income_rate_of(self, asset: str) -> float:
        own = self.terms(asset).income_tax_rate
        return self.income_rate if own is None else own

    def class_of(self, asset: str) -> AssetClass:
        return self.terms(asset).asset_class or guess_class(asset)

    def to_dict(self) -> dict[str, Any]:
        """The plan file's content. Defaults are left out, so that the file stays short."""
        content: dict[str, Any] = {"version": PLAN_VERSION} | self.model_dump(
            mode="json", exclude_defaults=True
        )
        # A rate of 0 that was meant must not come back as one that was forgotten.
        if not self.tax.rate and not self.tax.blank:
            content["tax"] = content.get("tax", {}) | {"rate": 0.0}
        return content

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
