"""The scenarios in use."""

from dataclasses import dataclass
from typing import Any, Self

from fixedmix.case import pack_scenarios, unpack_scenarios
from fixedmix.errors import InputError
from fixedmix.plan import Plan
from fixedmix.scenarios import Scenarios
from fixedmix.wording import counted

from ..server import current_workspace
from ..storage import Workspace

Data = dict[str, Any]
"""JSON on its way to or from the browser."""


@dataclass(frozen=True)
class ScenarioRef:
    """The scenarios in use. `example` is the key of the example that they belong to, if any."""

    token: str
    name: str
    size: str
    example: str | None = None

    @classmethod
    def keep(cls, scenarios: Scenarios, name: str, example: str | None = None) -> Self:
        counts = (scenarios.count, "scenario"), (scenarios.years, "year"), (len(scenarios.assets), "asset")
        size = " × ".join(counted(*each) for each in counts)
        return cls(current_workspace().keep(pack_scenarios(scenarios)), name, size, example)


def fetch_scenarios(token: str, owner: Workspace | None = None) -> Scenarios:
    return unpack_scenarios((owner or current_workspace()).fetch(token))


def scenarios_in_use(loaded: Data | None) -> Scenarios:
    if not loaded:
        raise InputError("There are no scenarios yet. Drop a file, build some, or open an example.")
    return fetch_scenarios(loaded["token"])


def requested(owner: Workspace, request: Data) -> tuple[Scenarios, Plan]:
    """What a job is to work on."""
    return fetch_scenarios(request["scenarios"], owner), Plan(**request["plan"])
