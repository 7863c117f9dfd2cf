"""Whatever is slow only the first time, done before the first click."""

import numpy as np
from plotly.io.json import to_json_plotly

from fixedmix import frontier, proving
from fixedmix.plan import Plan
from fixedmix.reports import frontier_figure, mix_figure
from fixedmix.scenarios import Scenarios


def warm_up() -> None:
    """Compile or load the kernels, and draw once: Plotly takes 0.2 s to load its schema. Leaves no thread."""
    frontier.warm_up()
    proving.warm_up()
    returns = np.random.default_rng(0).normal([0.02, 0.08], [0.01, 0.2], (8, 2, 2))
    frontiers = frontier.solve(Scenarios(returns, ["a", "b"]), Plan(objective={"points": 2}))
    to_json_plotly([frontier_figure(frontiers), mix_figure(frontiers, "tax")])
