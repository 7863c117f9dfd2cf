"""A solve on its way to the screen. Snapshots carry their figures, and the last one its selection too, so
that drawing them takes no further trip to the server."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dash import ClientsideFunction, Dash, Input, State

from fixedmix.frontier import solve_progressively
from fixedmix.results import Frontiers

from .choosing import settled
from .ids import Id
from .jobs import Job
from .state import Data, Shown, requested, shown
from .storage import Workspace
from .tabs import frontier

_WORTH_DRAWING = 0.2
"""Seconds. A solve that ends sooner sends only its last snapshot."""


def view() -> dict[str, Any]:
    """The states that a solve's request carries as its "view"."""
    states = {name: state for name, state in shown().items() if name != "result"}
    return states | {"tab": State(Id.TABS, "value")}


def snapshots(visitor: Workspace, request: Data) -> Iterator[tuple[float, Data]]:
    """A "live" request was made by an edit: only its finished result may replace the last."""
    started, live = time.monotonic(), request.get("live")
    for frontiers in solve_progressively(*requested(visitor, request)):
        snapshot: Data = {}
        if not (live and frontiers.partial):
            snapshot["result"] = frontiers.to_dict(history=True)
        if not frontiers.partial:
            snapshot |= _finished(visitor, request, snapshot["result"])
        elif not live and time.monotonic() - started > _WORTH_DRAWING:
            snapshot["figures"] = _so_far(frontiers, request)
        yield frontiers.progress, snapshot


def _so_far(frontiers: Frontiers, request: Data) -> Any:
    view = request["view"]
    money = view.get("money") or frontiers.plan.money
    return frontier.so_far(frontiers.restated(money), request["label"]["colours"], view)


def _finished(visitor: Workspace, request: Data, frontiers: Data) -> Data:
    view = Shown.unsettled(request["view"] | {"result": request["label"] | {"frontiers": frontiers}}, visitor)
    view = replace(view, selection=settled(view))
    finished = {"selected": view.selection.to_dict()}
    if request.get("live") and request["view"].get("tab") != "frontier":
        return finished
    return finished | {"figures": frontier.figures(view)}


def register(app: Dash, solve: Job) -> None:
    app.clientside_callback(
        ClientsideFunction("results", "followSolve"),
        Input(solve.status_id, "data"),
        *shown().values(),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("results", "showResults"),
        Input(solve.request_id, "data"),
        State(Id.TABS, "value"),
        State(Id.SELECTED, "data"),
        prevent_initial_call=True,
    )
