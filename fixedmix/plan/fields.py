"""The kinds of number in a plan, each with a message that says what is allowed."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ..errors import InputError
from ..sizes import MAX_YEARS


def percent_between(low: float, high: float) -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"must lie between {low:.0%} and {high:.0%}, not {value * 100:,g}%")
        return value

    return AfterValidator(check)


def between(low: float, high: float) -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"must lie between {low:,g} and {high:,g}, not {value:,g}")
        return value

    return AfterValidator(check)


def _whole(value: Any) -> Any:
    """Spreadsheets and JavaScript write 20 as 20.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _number_or(word: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if value.strip().casefold() != word:
            raise ValueError(f'must be a number or "{word}", not {value!r}')
        return word

    return BeforeValidator(check)


def text_up_to(most: int) -> AfterValidator:
    def check(text: str) -> str:
        if len(text) > most:
            raise ValueError(f"is {len(text):,} characters long; the limit is {most:,}. Shorten it")
        return text

    return AfterValidator(check)


def _divides_one(step: float) -> float:
    if not 1e-4 <= step <= 1 or abs(round(1 / step) * step - 1) > 1e-9:
        raise ValueError(f"must divide 100% evenly and be at least 0.01%; {step * 100:g}% does not. Try 1%")
    return step


def _within_year_limit(years: int) -> int:
    if not 1 <= years <= MAX_YEARS:
        raise ValueError(f"must lie between 1 and the limit of {MAX_YEARS} years, not {years}")
    return years


def check_years(first: int, last: int | None) -> None:
    if last is not None and last < first:
        raise InputError(
            f"the last year ({last}) comes before the first ({first}). Swap them", ("last_year",)
        )


Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Share = Annotated[Number, percent_between(0, 1)]
Yield = Annotated[Share | Literal["all"], _number_or("all")]
Cost = Annotated[Number, percent_between(0, 0.5)]
Tail = Annotated[Number, percent_between(0.01, 1)]
Growth = Annotated[Number, percent_between(-0.5, 0.5)]
Money = Annotated[Number, between(0, 1e15)]
Step = Annotated[Number, AfterValidator(_divides_one)]
Year = Annotated[Whole, AfterValidator(_within_year_limit)]
Age = Annotated[Whole, between(0, 120)]
Chance = Annotated[Number, percent_between(0.01, 1)]
Inflation = Annotated[Growth | Literal["scenarios"], _number_or("scenarios")]
