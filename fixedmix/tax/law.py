"""A year's US federal figures, read from `data/usYEAR.json` and checked."""

import json
from datetime import date
from functools import cache
from itertools import pairwise
from math import inf
from pathlib import Path
from typing import Annotated, Generic, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, ValidationError, model_validator

from ..errors import InputError
from ..plan import FilingStatus, Plan
from ..plan.fields import Age, Money, Number, Share, Whole
from ..plan.parsing import explain
from ..plan.section import Section

DATA = Path(__file__).with_name("data")
_Figure = TypeVar("_Figure")


def _rising(figures: tuple[float, ...]) -> tuple[float, ...]:
    if not figures or any(later <= earlier for earlier, later in pairwise(figures)):
        raise ValueError("must hold figures that each lie above the one before. Check them")
    return figures


_Rates = Annotated[tuple[Share, ...], AfterValidator(_rising)]
_Amounts = Annotated[tuple[Money, ...], AfterValidator(_rising)]


class Bracket(NamedTuple):
    rate: float
    start: float
    end: float


class ByStatus(Section, Generic[_Figure]):
    single: _Figure
    joint: _Figure

    def of(self, status: FilingStatus) -> _Figure:
        return self.single if status == "single" else self.joint


class Provision(Section):
    indexed: bool
    """Whether its amounts rise with prices."""
    law: str


class Amount(Provision, ByStatus[Money]): ...


class Thresholds(Provision, ByStatus[_Amounts]):
    def _check_count(self, count: int) -> None:
        for status in ("single", "joint"):
            if len(self.of(status)) != count:
                raise InputError(f"must hold {count} thresholds, to match the rates. Check them", (status,))


class RateSchedule(Thresholds):
    """Each rate but the first starts at a threshold."""

    rates: _Rates

    @model_validator(mode="after")
    def _matched(self) -> Self:
        self._check_count(len(self.rates) - 1)
        return self


class TaxableBenefits(Thresholds):
    rates: _Rates

    @model_validator(mode="after")
    def _matched(self) -> Self:
        if len(self.rates) != 2:
            raise InputError("must hold two rates. Check them", ("rates",))
        self._check_count(2)
        return self


class AgedDeduction(Amount):
    age: Age


class SeniorDeduction(Provision):
    age: Age
    amount: Money
    first_year: Whole
    last_year: Whole
    phase_out_rate: Share
    phase_out_from: ByStatus[Money]


class InvestmentIncomeTax(Amount):
    rate: Share


class CapitalLoss(Provision):
    yearly_offset: Money


class MinimumTax(Provision):
    rates: tuple[Share, Share]
    upper_rate_from: Money
    exemption: ByStatus[Money]
    phase_out_rate: Share
    phase_out_from: ByStatus[Money]


class Irmaa(Thresholds):
    age: Age
    look_back_years: Literal[2]
    tier_starts_at_threshold: tuple[bool, ...]
    part_b_standard_monthly: Money
    part_b_surcharge_monthly: _Amounts
    part_d_surcharge_monthly: _Amounts
    top_threshold_indexed_from: Whole | None = None
    """For the reader: the model lets every tier rise with prices from the start."""

    @model_validator(mode="after")
    def _matched(self) -> Self:
        tiers = len(self.tier_starts_at_threshold)
        self._check_count(tiers)
        for key in ("part_b_surcharge_monthly", "part_d_surcharge_monthly"):
            if len(getattr(self, key)) != tiers + 1 or getattr(self, key)[0]:
                raise InputError(
                    f"must hold 0 and then {tiers} amounts, one for each tier. Check them", (key,)
                )
        return self


class EarlyWithdrawal(Section):
    rate: Share
    before_age: Number
    law: str


class RmdAge(Section):
    born_from: date | None
    born_to: date | None
    age: Number


class Law(Section):
    year: Whole
    source: str = ""
    """Where the figures came from, in a sentence for the report."""
    ordinary: RateSchedule
    preferential: RateSchedule
    standard_deduction: Amount
    aged_deduction_each: AgedDeduction
    senior_deduction_each: SeniorDeduction
    social_security: TaxableBenefits
    net_investment_income: InvestmentIncomeTax
    capital_loss: CapitalLoss
    amt: MinimumTax
    irmaa: Irmaa
    early_withdrawal: EarlyWithdrawal
    rmd_start_age: tuple[RmdAge, ...]

    def brackets(self, status: FilingStatus, price_level: float = 1.0) -> list[Bracket]:
        """The brackets of ordinary taxable income."""
        level = price_level if self.ordinary.indexed else 1.0
        edges = [0.0, *(edge * level for edge in self.ordinary.of(status)), inf]
        return [Bracket(rate, *ends) for rate, ends in zip(self.ordinary.rates, pairwise(edges), strict=True)]


def law_years() -> list[int]:
    """The years for which there are figures, in order."""
    return sorted(int(path.stem[2:]) for path in DATA.glob("us[0-9][0-9][0-9][0-9].json"))


def load_law(year: int) -> Law:
    if year not in (known := law_years()):
        raise InputError(
            f"tax › law_year: there are no US tax figures for {year}. Choose {' or '.join(map(str, known))}, "
            "or leave it out.",
            ("tax", "law_year"),
        )
    return _read(DATA / f"us{year}.json", year)


def law_for(plan: Plan) -> Law:
    """The year that the plan names, or the latest that is not after its start, or else the earliest."""
    known = law_years()
    started = [year for year in known if year <= (plan.client.start_year or known[-1])]
    return load_law(plan.tax.law_year or max(started, default=known[0]))


@cache
def _read(path: Path, year: int) -> Law:
    try:
        law = Law.model_validate(json.loads(path.read_bytes()))
    except ValidationError as error:
        problem = str(explain(error, Law))
    except ValueError as error:
        problem = f"it is not valid JSON ({error}). Correct it."
    else:
        if law.year == year:
            return law
        problem = f"year: is {law.year}, but the file is named for {year}. Make them agree."
    raise InputError(f"The tax figures in {path.name} cannot be used: {problem}", ("tax", "law_year"))
