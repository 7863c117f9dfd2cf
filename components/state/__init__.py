"""A typed model of what each of the page's Stores holds. `ids.py` says which Store holds which."""

from .base import UNCHECKED, ChoiceField, FrontiersField, Model, PlanField, Versioned, coded, validated
from .client import ClientRef, ClientRequest
from .jobs import JobRequest, JobStatus
from .result import Labels, Result, fingerprint
from .scenarios import ScenarioRef, fetch_scenarios, scenarios_in_use
from .selection import Pins, Selection
from .view import ResultView, ViewState, tab_view, view_store_id, view_stores

__all__ = [
    "UNCHECKED",
    "ChoiceField",
    "ClientRef",
    "ClientRequest",
    "FrontiersField",
    "JobRequest",
    "JobStatus",
    "Labels",
    "Model",
    "Pins",
    "PlanField",
    "Result",
    "ResultView",
    "ScenarioRef",
    "Selection",
    "Versioned",
    "ViewState",
    "coded",
    "fetch_scenarios",
    "fingerprint",
    "scenarios_in_use",
    "tab_view",
    "validated",
    "view_store_id",
    "view_stores",
]
