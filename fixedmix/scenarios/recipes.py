"""What a generated set remembers of its making: enough to draw more, and what its user should know."""

from collections.abc import Callable

from .assumptions import Assumptions
from .economy import Economy, from_economy
from .history import History
from .lognormal import from_assumptions
from .resampling import from_history
from .scenario_set import Scenarios

_BUILDERS: dict[str, tuple[Callable[..., object], Callable[..., Scenarios]]] = {
    "history": (History, from_history),
    "assumptions": (Assumptions, from_assumptions),
    "economy": (Economy, from_economy),
}


def redraw(scenarios: Scenarios, seed: int, count: int | None = None) -> Scenarios | None:
    """Fresh draws of the same assets, years and inflation, or None if no generator here can make them."""
    recipe = scenarios.recipe or {}
    if recipe.get("builder") not in _BUILDERS:
        return None
    inputs, build = _BUILDERS[recipe["builder"]]
    # Seeds that people type are small. Moving far from them keeps these draws apart from the set itself.
    fresh = build(
        inputs(**recipe["inputs"]),
        count or scenarios.count,
        scenarios.years,
        2**40 + seed,
        **recipe["options"],
    )
    if scenarios.inflation is None:
        fresh = fresh.with_inflation(None)
    elif fresh.inflation is None:
        return None
    return fresh.select(scenarios.assets)


def notes(scenarios: Scenarios) -> list[str]:
    """Cautions to show beside a generated set, such as how few years stand behind it."""
    return list((scenarios.recipe or {}).get("notes", ()))
