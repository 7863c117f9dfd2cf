"""Whatever is slow only the first time, done before the click that needs it."""

import threading
from contextlib import suppress
from typing import Any

import numpy as np
from plotly.io.json import to_json_plotly

from fixedmix import frontier, proving
from fixedmix.case import pack_scenarios, unpack_scenarios
from fixedmix.errors import InputError
from fixedmix.files import Upload, read, template
from fixedmix.isolation import isolated
from fixedmix.plan import Plan
from fixedmix.reports import frontier_figure, mix_figure
from fixedmix.results import Frontiers
from fixedmix.scenarios import Scenarios

_RETIREE: dict[str, Any] = {
    "tax": {"rule": "cost_basis", "rate": 0.2},
    "holdings": {"a": {"value": 60, "basis": 30}, "c": {"value": 40}},
    "cash_flows": [{"amount": -10, "todays_money": True}],
}


def _solved(**keys: Any) -> Frontiers:
    returns = np.random.default_rng(0).normal(0.05, np.linspace(0.02, 0.2, 4), (8, 2, 4))
    # Scenarios from the store are read-only, which is another type to numba.
    scenarios = unpack_scenarios(pack_scenarios(Scenarios(returns, list("abcd"))))
    return frontier.solve(scenarios, Plan(**keys, objective={"points": 3}))


def _first_page() -> None:
    """Solve as the opening example does, and draw once: Plotly takes 0.2 s to load its schema."""
    frontiers = _solved(tax={"rule": "paper", "rate": 0.2})
    to_json_plotly([frontier_figure(frontiers), mix_figure(frontiers, "tax")])


def _retiree() -> None:
    _solved(**_RETIREE)


def _household() -> None:
    _solved(**_RETIREE, band=0.05, accounts={"tax_free": {"holdings": {"b": {"value": 50}}}})


def _parser() -> None:
    """A web server keeps the child that parses its uploads. No other process has threads, or uploads."""
    if threading.current_thread() is not threading.main_thread():
        with suppress(InputError):
            isolated("The template", read, [Upload("template.csv", template().encode())])


STEPS = (_first_page, _parser, _retiree, _household, frontier.warm_up, proving.warm_up)
"""In the order in which a planner comes to need them. None leaves a thread running."""


def warm_up() -> None:
    """Compile every kernel, or load it."""
    for step in STEPS:
        step()
