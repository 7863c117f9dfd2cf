"""What the page's stores hold, as typed values. The scenarios stay on the server, behind a token."""

from .loaded import Data, Loaded, fetch_scenarios, requested, scenarios_in_use
from .result import Result, fingerprint, result_label
from .selection import Selection, pins_from_dict, pins_to_dict
from .shown import Shown, is_empty, shown, shown_on, view_store

__all__ = [
    "Data",
    "Loaded",
    "Result",
    "Selection",
    "Shown",
    "fetch_scenarios",
    "fingerprint",
    "is_empty",
    "pins_from_dict",
    "pins_to_dict",
    "requested",
    "result_label",
    "scenarios_in_use",
    "shown",
    "shown_on",
    "view_store",
]
