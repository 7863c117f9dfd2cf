"""What the page's stores hold, as typed values. The scenarios stay on the server, behind a token."""

from .result import Result, fingerprint, result_label
from .scenarios import Data, ScenarioRef, fetch_scenarios, requested, scenarios_in_use
from .selection import Selection, pins_from_dict, pins_to_dict
from .view import ResultView, is_empty, shown, shown_on, view_store

__all__ = [
    "Data",
    "Result",
    "ResultView",
    "ScenarioRef",
    "Selection",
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
