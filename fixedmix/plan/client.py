"""The client's part of a plan: who they are, their accounts, their cash flows and their goals."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..errors import InputError
from ..sizes import MAX_NAMED_ASSETS
from .fields import Age, Growth, Money, Number, Share, Whole, Year, between, check_years, text_up_to
from .section import Section, at_most
from .tax import Person

Account = Literal["taxable", "deferred", "tax_free"]
ACCOUNTS: dict[Account, str] = {"taxable": "Taxable", "deferred": "Tax-deferred", "tax_free": "Tax-free"}
Sex = Literal["female", "male"]
RiskTolerance = Literal[
    "conservative", "moderately_conservative", "moderate", "moderately_aggressive", "aggressive"
]


class Client(Section):
    name: Annotated[str, text_up_to(200)] = ""
    age: Age | None = None
    """In year 1."""
    partner_age: Age | None = None
    sex: Sex | None = None
    """For the life table. Without it, the client is taken to live to the horizon."""
    partner_sex: Sex | None = None
    risk_tolerance: RiskTolerance | None = None
    currency: Annotated[str, text_up_to(5)] = ""
    """The sign to put before amounts."""
    start_year: Annotated[Whole, between(1900, 2200)] | None = None
    """The calendar year of year 1."""


class CashFlow(Section):
    """Paid in (positive) or withdrawn (negative): amount × (1 + growth)^(year − 1) in each of its years."""

    name: str = ""
    amount: Annotated[Number, between(-1e15, 1e15)]
    first_year: Year = 1
    last_year: Year | None = None
    growth: Growth = 0.0
    todays_money: bool = False
    """Whether it also rises with prices."""
    spending: bool = False
    """Marks the withdrawals that safe spending scales. With none marked, it scales them all."""
    tax_rate: Share | None = None
    taxed_as: Literal["ordinary", "social_security"] | None = None
    """How a payment in goes on the US return. Under the other rules it pays the flat rate on income."""
    account: Account | None = None
    owner: Person | None = None
    """Whose benefit it is, whose tax-deferred account it goes into, and by whose age it is dated."""

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        check_years(self.first_year, self.last_year)
        if self.amount < 0 and self.account:
            raise InputError(
                "a withdrawal takes no account, as the accounts are drawn on in order. Remove it",
                ("account",),
            )
        if self.amount < 0 and self.tax_rate:
            raise InputError(
                "a withdrawal is what the client gets to spend, so it takes no tax rate. Remove it",
                ("tax_rate",),
            )
        if self.amount > 0 and self.spending:
            raise InputError("only a withdrawal can be spending. Make the amount negative", ("spending",))
        if self.account and self.tax_rate is not None:
            raise InputError(
                "savings into an account take no tax rate. Remove the rate or the account", ("tax_rate",)
            )
        if self.taxed_as and (self.amount < 0 or self.account):
            raise InputError(
                "only income is taxed, not a withdrawal or savings into an account. Remove it", ("taxed_as",)
            )
        if self.taxed_as and self.tax_rate is not None:
            raise InputError(
                "income goes on the tax return or pays a flat rate, not both. Remove one", ("taxed_as",)
            )
        return self


class Holding(Section):
    value: Money
    basis: Money | None = None
    """What was paid for it; the value itself when not given."""


Holdings = Annotated[dict[str, Holding], at_most(MAX_NAMED_ASSETS)]


class TaxFree(Section):
    """A Roth, an ISA or a TFSA. A basis here is allowed, as statements give one, and plays no part."""

    holdings: Holdings = Field(default={})


class OwnDeferred(TaxFree):
    """One person's IRA, 401(k), SIPP or RRSP."""

    minimums_from: Age | None = None
    """The age at which RMDs start."""
    divisors: Annotated[dict[int, Annotated[Number, between(1, 1000)]], at_most(150)] | None = None
    """By age, in place of the US table."""


class Deferred(OwnDeferred):
    """The client's tax-deferred account, or the household's if the partner has none."""

    rate: Share | None = None
    """The tax on withdrawals from it and from the partner's."""
    age: Age | None = None
    """The owner's, in year 1."""


class Accounts(Section):
    """The shelter. The taxable account is the plan's own `holdings`."""

    deferred: Deferred | None = None
    partner_deferred: OwnDeferred | None = None
    tax_free: TaxFree | None = None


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
