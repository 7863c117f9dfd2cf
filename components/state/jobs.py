"""What a background job is asked, and what the page hears back."""

import time
from typing import Any, Generic, Literal, TypeVar

from pydantic import Field

from fixedmix.plan import Plan
from fixedmix.scenarios import Scenarios

from ..storage import Workspace
from .base import Model, PlanField, Versioned
from .scenarios import fetch_scenarios

Snapshot = TypeVar("Snapshot")


class JobRequest(Versioned):
    """A job that needs more has a subclass."""

    result: str
    """The id of the result that the job looks into or, for a solve, is to make."""
    scenarios: str
    """Their token."""
    plan: PlanField
    requested_at: float = Field(default_factory=time.time)

    def inputs(self, workspace: Workspace) -> tuple[Scenarios, Plan]:
        return fetch_scenarios(self.scenarios, workspace), self.plan


class _Subject(Model):
    result: str


class JobStatus(Model, Generic[Snapshot]):
    id: str | None = None
    state: Literal["idle", "waiting", "running", "done", "cancelled", "failed"] = "idle"
    progress: float = 0
    message: str = ""
    place: list[Any] = []
    """That of the InputError which ended the job."""
    request: _Subject | None = None
    snapshot: Snapshot | None = None

    def snapshot_for(self, result: str) -> Snapshot | None:
        """The latest snapshot, if the job was asked about the result with this id and not an earlier one."""
        return self.snapshot if self.request and self.request.result == result else None
