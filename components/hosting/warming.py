"""Whatever is slow only the first time, done before the click that needs it."""

import threading
from contextlib import suppress

import numpy as np
from plotly.io.json import to_json_plotly

from fixedmix import frontier, proving
from fixedmix.errors import InputError
from fixedmix.files import Upload, read, template
from fixedmix.isolation import isolated
from fixedmix.plan import Plan
from fixedmix.reports import frontier_figure, mix_figure
from fixedmix.scenarios import Scenarios


def _first_page() -> None:
    """Solve as the opening example does, and draw once: Plotly takes 0.2 s to load its schema."""
    returns = np.random.default_rng(0).normal(0.05, np.linspace(0.02, 0.2, 4), (8, 2, 4))
    plan = Plan(tax={"rule": "paper", "rate": 0.2}, objective={"points": 3})
    frontiers = frontier.solve(Scenarios(returns, list("abcd")), plan)
    to_json_plotly([frontier_figure(frontiers), mix_figure(frontiers, "tax")])


def _parser() -> None:
    """A web server keeps the child that parses its uploads. No other process has threads, or uploads."""
    if threading.current_thread() is not threading.main_thread():
        with suppress(InputError):
            isolated("The template", read, [Upload("template.csv", template().encode())])


STEPS = (_first_page, _parser, frontier.warm_up, proving.warm_up)
"""In the order in which a planner comes to need them. None leaves a thread running."""


def warm_up() -> None:
    """Compile every kernel, or load it."""
    for step in STEPS:
        step()
