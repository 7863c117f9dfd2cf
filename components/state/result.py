"""A solve's result, with what tells it apart from others."""

import hashlib
import json
from typing import Any, Literal, Self

from fixedmix.advice import Advice, Review
from fixedmix.plan import Firm, Plan
from fixedmix.reports import asset_colours
from fixedmix.results import Frontiers
from fixedmix.scenarios import Scenarios

from .base import FirmField, FrontiersField, Versioned

_NOT_SOLVED_FOR: Any = {"money": True, "firm": True, "client": {"name", "currency"}}


class Labels(Versioned):
    """The part of a plan that only labels a result, so that changing it needs no new solve."""

    name: str = ""
    currency: str = ""
    firm: FirmField = Firm()

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(name=plan.client.name, currency=plan.client.currency, firm=plan.firm)

    def applied_to(self, plan: Plan) -> Plan:
        client = plan.client.model_copy(update={"name": self.name, "currency": self.currency})
        return plan.model_copy(update={"client": client, "firm": self.firm})


class Result(Versioned):
    id: str = ""
    requested_at: float = 0
    """Of two results, the one asked for later stands."""
    client: str = ""
    scenarios: str = ""
    """Their token."""
    fingerprint: str = ""
    colours: dict[str, str] = {}
    frontiers: FrontiersField | None = None
    """None clears the screen."""
    advice: Advice | None = None
    """The recommendation, in the result's own money. A plan without a client has none."""
    review: Review | None = None
    """How the client stands against the advice on record, once the inputs have moved on from it."""
    advising: bool = False
    """Whether those two are still being worked out."""

    @classmethod
    def of(cls, frontiers: Frontiers, scenarios: Scenarios, token: str, **more: Any) -> Self:
        return cls(
            scenarios=token,
            fingerprint=fingerprint(token, frontiers.plan),
            colours=asset_colours(scenarios.assets),
            frontiers=frontiers.to_dict(history=True),
            **more,
        )

    @property
    def money(self) -> Literal["future", "today"]:
        """What its amounts were solved in."""
        return self.frontiers["plan"].get("money", "future") if self.frontiers else "future"


def fingerprint(token: str, plan: Plan) -> str:
    """Equal for inputs that give the same result."""
    keys = plan.model_dump(mode="json", exclude=_NOT_SOLVED_FOR)
    return hashlib.sha256(json.dumps([token, keys], sort_keys=True).encode()).hexdigest()
