"""Solve: the request, the background job, and its snapshots on their way to the charts."""

import time
from collections.abc import Iterator
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update, set_props

from fixedmix.errors import InputError
from fixedmix.frontier import solve_progressively
from fixedmix.plan import Plan
from fixedmix.scenarios import Scenarios

from . import job_bar
from .hosting import Job, Visitor
from .ids import Id
from .notices import tell
from .settings.faults import Fault
from .settings.inputs import gather, typed
from .settings.panel import CAUTIONS, SOLVE_FAULT, checked
from .state import Data, requested, result_label
from .tabs.frontier import STREAMED, figures


def solve_request(token: str, scenarios: Scenarios, plan: Plan, view: Data | None = None) -> Data:
    """`view` holds the charts' "risk" and "zoom"."""
    label = result_label(token, scenarios, plan)
    return {"scenarios": token, "plan": plan.to_dict(), "label": label, "view": view or {}}


def _solve(visitor: Visitor, request: Data) -> Iterator[tuple[float, Data]]:
    """Snapshots carry their own figures, so that drawing one takes no further trip to the server."""
    for frontiers in solve_progressively(*requested(visitor, request)):
        drawn = figures(frontiers, request["label"]["colours"], **request["view"])
        yield (
            frontiers.progress,
            {"result": frontiers.to_dict(history=True), "figures": [figure.to_dict() for figure in drawn]},
        )


SOLVE = Job(Id.SOLVE, _solve, Id.CANCEL)


def layout() -> html.Footer:
    return html.Footer(
        [
            html.Div(id=CAUTIONS),
            html.Div(id=SOLVE_FAULT),
            job_bar.layout(SOLVE, "Solve", size="sm"),
            dcc.Store(id=Id.RESULT),
            dcc.Store(id="refusal"),
        ]
    )


def register(app: Dash) -> None:
    job_bar.register(app, SOLVE)

    @app.callback(
        Output(SOLVE.request_id, "data", allow_duplicate=True),
        inputs={
            "clicks": Input(Id.SOLVE, "n_clicks"),
            "settled": Input(Id.SETTLED, "data"),
            "form": typed(),
            "loaded": State(Id.SCENARIOS, "data"),
            "view": {"risk": State(Id.RISK, "value"), "zoom": State(Id.ZOOM, "checked")},
            "sections": State(Id.SECTIONS, "value"),
        },
        prevent_initial_call=True,
    )
    def ask(form: Data, loaded: Data, view: Data, sections: list[str], **_: Any) -> Any:
        tell(None)
        try:
            scenarios, problem = checked(gather(form), loaded)
        except InputError as error:
            _point_out(Fault.of(error), sections)
            return no_update
        return solve_request(loaded["token"], scenarios, problem.plan, view)

    app.clientside_callback(
        ClientsideFunction("page", "followSolve"),
        *(Output(chart.id, "figure", allow_duplicate=True) for chart in STREAMED),
        Output(Id.RESULT, "data"),
        Output("results", "className"),
        Input(SOLVE.status_id, "data"),
        State(Id.RESULT, "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("page", "showResults"),
        Output(Id.TABS, "value"),
        Input(SOLVE.request_id, "data"),
        State(Id.TABS, "value"),
        prevent_initial_call=True,
    )

    app.clientside_callback(
        ClientsideFunction("page", "showFault"), Input("refusal", "data"), prevent_initial_call=True
    )


def _point_out(fault: Fault, sections: list[str]) -> None:
    tell(fault.text, "error", SOLVE_FAULT)
    set_props("refusal", {"data": time.time()})
    if fault.section and fault.section not in sections:
        set_props(Id.SECTIONS, {"value": [*sections, fault.section]})
