"""A solve's result, with what tells it apart from others."""

import hashlib
import json
import time
import uuid
from dataclasses import dataclass, field
from typing import Any, Literal

from fixedmix.plan import Plan
from fixedmix.reports import asset_colours
from fixedmix.scenarios import Scenarios

from .scenarios import Data

PARTICULARS = {"name", "partner_age", "currency", "start_year"}
"""The client's keys that only label a result. The age is not one: it may set the required minimums."""
_NOT_SOLVED_FOR: Any = {"money": True, "firm": True, "client": PARTICULARS}


@dataclass(frozen=True)
class Result:
    id: str = ""
    asked: float = 0
    """When. Of two results, the one asked for later stands."""
    scenarios: str = ""
    """Their token."""
    fingerprint: str = ""
    colours: dict[str, str] = field(default_factory=dict)
    client: str = ""
    frontiers: Data | None = None
    """As `Frontiers.to_dict` gives them. None clears the screen."""

    @property
    def money(self) -> Literal["future", "today"]:
        """What its amounts were solved in."""
        return (self.frontiers or {})["plan"].get("money", "future")

    def to_dict(self) -> Data:
        return dict(vars(self))


def fingerprint(token: str, plan: Plan) -> str:
    """Equal for inputs that give the same frontiers."""
    keys = plan.model_dump(mode="json", exclude=_NOT_SOLVED_FOR)
    return hashlib.sha256(json.dumps([token, keys], sort_keys=True).encode()).hexdigest()


def result_label(token: str, scenarios: Scenarios, plan: Plan, client: str = "") -> Data:
    """A `Result` that is yet to be given its frontiers."""
    colours = asset_colours(scenarios.assets)
    return Result(uuid.uuid4().hex, time.time(), token, fingerprint(token, plan), colours, client).to_dict()
