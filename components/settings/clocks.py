"""Times by age. The plan holds only years, so the page converts both ways."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from fixedmix.errors import InputError, Place

CLOCKS = {"year": "Years from now", "age": "Client's age", "partner_age": "Partner's age"}


@dataclass(frozen=True)
class Clock:
    """Years of the plan, or the ages of someone who is `age` in year 1.

    A flow starts in the year that opens at an age. All else falls on the birthday: "until 65" and "from 65"
    neither overlap nor leave a gap.
    """

    name: str
    age: int | None

    @classmethod
    def named(cls, name: str | None, client: Mapping[str, Any]) -> Self:
        """`client` has the keys of the plan's section."""
        return cls(name or "year", client.get(name or ""))

    def shown(self, key: str, year: int) -> int:
        return year if self.age is None else self.age + year - (key == "first_year")

    def year(self, key: str, time: int, place: Place) -> int:
        if self.name == "year":
            return time
        who = "client" if self.name == "age" else "partner"
        if self.age is None:
            raise InputError(f"Give the {who}'s age, or count in years from now.", place)
        starts = key in ("first_year", "from_year")
        if time < self.age + (not starts):
            remedy = "Leave it empty if it has begun" if starts else "Give a later age"
            raise InputError(f"The {who} is already {self.age}. {remedy}, or count in years from now.", place)
        return time - self.age + (key == "first_year")


def usual_clock(age: object) -> str:
    return "year" if age in (None, "") else "age"
