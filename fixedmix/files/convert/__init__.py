"""Raw series, checked and converted into scenarios, history or assumptions."""

from .assumptions import build_assumptions
from .history import build_history
from .scenarios import build_scenarios

BUILDERS = {"scenarios": build_scenarios, "history": build_history, "assumptions": build_assumptions}
