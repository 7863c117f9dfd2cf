"""The readings that a planner corrected, kept to be offered for the next file of the same shape."""

import json

from fixedmix.errors import InputError
from fixedmix.files import ReadOptions
from fixedmix.files.description import Description

from ..server import current_workspace
from ..state import Data

_NOTE = "readings"
_MOST, _LARGEST = 8, 30_000


def known(own: Data | None) -> list[Data]:
    """The client's `own` reading first, which may have come with a saved case, and then the latest."""
    return [
        each for each in [own, *(current_workspace().recall(_NOTE) or [])] if each and each.get("corrected")
    ]


def descriptions(reading: Data) -> tuple[Description, ...]:
    """None if a case file's reading is damaged, as the case itself may be sound."""
    try:
        return ReadOptions.from_dict(reading["options"]).description if reading["files"][0] else ()
    except (InputError, LookupError, TypeError):
        return ()


def remember(reading: Data, instead_of: Data | None) -> None:
    def change(readings: list[Data] | None) -> list[Data]:
        others = [each for each in readings or [] if each != instead_of and each["files"] != reading["files"]]
        return [reading, *others][:_MOST]

    if len(json.dumps(reading)) <= _LARGEST:
        current_workspace().amend(_NOTE, change)
