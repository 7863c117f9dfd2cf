"""What every part of a plan shares: no unknown keys, no changes, and errors in a planner's words."""

from collections.abc import Iterator, Sized
from contextlib import contextmanager
from typing import Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from .parsing import explain


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


@contextmanager
def explained(model: type[BaseModel]) -> Iterator[None]:
    """For the sections that users make directly: pydantic's complaints become an InputError."""
    try:
        yield
    except ValidationError as error:
        raise explain(error, model) from None


def at_most(most: int) -> BeforeValidator:
    """A cap on a list, checked before its entries are."""

    def check(entries: Any) -> Any:
        if isinstance(entries, Sized) and not isinstance(entries, str) and len(entries) > most:
            raise ValueError(f"has {len(entries):,} entries; the limit is {most:,}. Remove or combine some")
        return entries

    return BeforeValidator(check)
