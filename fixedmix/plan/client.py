"""The client's part of a plan: who they are, their accounts, their cash flows and their goals."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..errors import InputError
from ..sizes import MAX_NAMED_ASSETS
from .fields import Age, Growth, Money, Number, Share, Whole, Year, between, text_up_to
from .section import Section, at_most

Account = Literal["taxable", "deferred", "tax_free"]
ACCOUNTS: dict[Account, str] = {"taxable": "Taxable", "deferred": "Tax-deferred", "tax_free": "Tax-free"}


class Client(Section):
    """For labels only: none of it changes a result, but that `age` stands in for the deferred account's."""

    name: Annotated[str, text_up_to(200)] = ""
    age: Age | None = None
    """In year 1."""
    partner_age: Age | None = None
    currency: Annotated[str, text_up_to(5)] = ""
    """The sign to put before amounts."""
    start_year: Annotated[Whole, between(1900, 2200)] | None = None
    """The calendar year of year 1."""


class Firm(Section):
    """Who signs the report."""

    name: Annotated[str, text_up_to(200)] = ""
    disclosure: Annotated[str, text_up_to(10_000)] = ""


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
    account: Account | None = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.last_year is not None and self.last_year < self.first_year:
            raise InputError(
                f"the last year ({self.last_year}) comes before the first ({self.first_year}). Swap them",
                ("last_year",),
            )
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
        return self


class Holding(Section):
    value: Money
    basis: Money | None = None
    """What was paid for it; the value itself when not given."""


Holdings = Annotated[dict[str, Holding], at_most(MAX_NAMED_ASSETS)]


class TaxFree(Section):
    """A Roth, an ISA or a TFSA. A basis here is allowed, as statements give one, and plays no part."""

    holdings: Holdings = Field(default={})


class Deferred(TaxFree):
    """An IRA, a 401(k), a SIPP or an RRSP: withdrawals are taxed at `rate`."""

    rate: Share | None = None
    age: Age | None = None
    """The owner's, in year 1."""
    minimums_from: Age | None = None
    divisors: Annotated[dict[int, Annotated[Number, between(1, 1000)]], at_most(150)] | None = None
    """By age, in place of the US table."""


class Accounts(Section):
    """The shelter. The taxable account is the plan's own `holdings`."""

    deferred: Deferred | None = None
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
