"""What a generated set remembers of its making: enough to draw more, and what its user should know."""

import re
from collections.abc import Callable
from dataclasses import dataclass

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


_SEED = re.compile(r" \((?:Sobol draws, )?seed (\d+)\)$")


@dataclass(frozen=True)
class Provenance:
    """Where a set's assumptions came from. What nobody has said is empty or None."""

    method: str
    """How the set was made, in a client's words, or the names of its files."""
    seed: int | None
    source: str
    """Who published the assumptions."""
    as_of: str
    """Their date, as the planner gave it."""
    outlook_years: int | None
    """The horizon that the assumptions were made for."""


def provenance(scenarios: Scenarios) -> Provenance:
    stated = (scenarios.recipe or {}).get("provenance") or {}
    seed, years = _SEED.search(scenarios.source), stated.get("outlook_years")
    return Provenance(
        without_seed(scenarios.source),
        int(seed[1]) if seed else None,
        str(stated.get("source", "")),
        str(stated.get("as_of", "")),
        int(years) if years else None,
    )


def without_seed(source: str) -> str:
    """A set's `source` as a client should read it."""
    return _SEED.sub("", source)


def with_provenance(
    scenarios: Scenarios, source: str = "", as_of: str = "", outlook_years: int | None = None
) -> Scenarios:
    """The same set, whose recipe also says where its assumptions came from."""
    given = {"source": source, "as_of": as_of, "outlook_years": outlook_years}
    stated = {key: value for key, value in given.items() if value}
    return scenarios.with_recipe((scenarios.recipe or {}) | {"provenance": stated}) if stated else scenarios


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
