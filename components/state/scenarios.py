"""The scenarios in use. They stay on the server, and the browser holds their token."""

from typing import Self

from fixedmix.case import pack_scenarios, unpack_scenarios
from fixedmix.errors import InputError
from fixedmix.scenarios import Scenarios
from fixedmix.wording import counted

from ..server import current_workspace
from ..storage import Workspace
from .base import Versioned


class ScenarioRef(Versioned):
    token: str
    name: str
    size: str
    example: str | None = None
    """The key of the example that they belong to, if any."""

    @classmethod
    def of(cls, token: str, scenarios: Scenarios | None, name: str, example: str | None = None) -> Self:
        size = "no longer on the server"
        if scenarios:
            counts = (
                (scenarios.count, "scenario"),
                (scenarios.years, "year"),
                (len(scenarios.assets), "asset"),
            )
            size = " × ".join(counted(*each) for each in counts)
        return cls(token=token, name=name, size=size, example=example)

    @classmethod
    def keep(cls, scenarios: Scenarios, name: str, example: str | None = None) -> Self:
        return cls.of(current_workspace().keep(pack_scenarios(scenarios)), scenarios, name, example)


def fetch_scenarios(token: str, workspace: Workspace | None = None) -> Scenarios:
    return unpack_scenarios((workspace or current_workspace()).fetch(token))


def scenarios_in_use(scenario_ref: ScenarioRef | None) -> Scenarios:
    if not scenario_ref:
        raise InputError("There are no scenarios yet. Drop a file, build some, or open an example.")
    return fetch_scenarios(scenario_ref.token)
