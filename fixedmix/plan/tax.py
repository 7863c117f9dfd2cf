"""The tax rule and its rates."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from .fields import Cost, Growth, Money, Share, Whole, Year, between, check_years
from .section import Section

Person = Literal["client", "partner"]
FilingStatus = Literal["single", "joint"]
US_ONLY = ("filing_status", "state_rate", "earnings", "recent_income", "survivor", "law_year")
"""The keys of `Tax` that only the US rule reads."""


class Earnings(Section):
    """A wage in today's money. It places other income in the brackets, and pays its own tax."""

    amount: Money
    first_year: Year = 1
    last_year: Year | None = None
    growth: Growth = 0.0

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        check_years(self.first_year, self.last_year)
        return self


class Survivor(Section):
    """`who` lives alone, and files a single return, from `from_year` on."""

    who: Person
    from_year: Year
    spending: Share = 1.0
    """The share of the stated spending that goes on."""


class Tax(Section):
    rule: Literal["cost_basis", "paper", "us"] = "cost_basis"
    rate: Share = 0.0
    income_rate: Share | None = None
    sell_at_end: bool = True
    filing_status: FilingStatus | None = None
    """Joint if the client has a partner, when not given."""
    state_rate: Cost = 0.0
    earnings: Earnings | None = None
    recent_income: Money = 0.0
    """The income that sets Medicare's surcharge in the first two years."""
    survivor: Survivor | None = None
    law_year: Annotated[Whole, between(1900, 2200)] | None = None
    """Which year's figures to use; the latest that is not after the plan's start when not given."""

    @property
    def blank(self) -> bool:
        """Whether the rate on gains is 0 only because none was given."""
        return not self.rate and "rate" not in self.model_fields_set
