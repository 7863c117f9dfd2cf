"""The best fixed mix at every level of risk, with and without tax.

The names in `__all__` are the whole public library; every module beneath is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .advice import evaluate
    from .errors import InputError
    from .files import read_scenarios
    from .frontier import best_mix, solve
    from .plan import Plan, Strategy
    from .proving import prove
    from .reports import frontier_figure, mixes_figure
    from .results import Frontiers, Point
    from .scenarios import Scenarios

__all__ = [
    "Frontiers",
    "InputError",
    "Plan",
    "Point",
    "Scenarios",
    "Strategy",
    "best_mix",
    "evaluate",
    "frontier_figure",
    "mixes_figure",
    "prove",
    "read_scenarios",
    "solve",
]

# In order of how long each takes to import.
_MODULES = ("errors", "plan", "scenarios", "results", "files", "frontier", "advice", "proving", "reports")


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command which only reads a file does not wait for numba and Plotly."""
    if name in __all__:
        for module in (import_module(f"{__name__}.{each}") for each in _MODULES):
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
