"""The scenario set and its generators."""

from .assumptions import Assumptions
from .economy import Economy, from_economy
from .history import History
from .lognormal import from_assumptions
from .recipes import Provenance, notes, provenance, redraw, with_provenance
from .resampling import from_history
from .scenario_set import Scenarios

__all__ = [
    "Assumptions",
    "Economy",
    "History",
    "Provenance",
    "Scenarios",
    "from_assumptions",
    "from_economy",
    "from_history",
    "notes",
    "provenance",
    "redraw",
    "with_provenance",
]
