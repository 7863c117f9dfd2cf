"""Errors that a user can mend. Each message gives the place and the remedy."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

Place = tuple[str | int, ...]

COMPILING = "fixedmix.compiling"
"""The logger that is told, at the level INFO, why a first call is slow."""


class InputError(ValueError):
    """Bad input. `place` is the path of the plan's key at fault, such as ("assets", "Cash", "min")."""

    def __init__(self, message: str, place: Place = ()) -> None:
        super().__init__(message)
        self.place = place


class AmbiguousError(InputError):
    """A file has several plausible readings; setting `option` to one of `choices` settles it."""

    def __init__(self, message: str, option: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them when none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    if nearest := get_close_matches(name.strip().casefold(), by_folded, n=1, cutoff=0.5):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}."
