"""Solve: the request, the background job, and its snapshots on their way to the charts."""

import time
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update, set_props

from fixedmix.errors import InputError
from fixedmix.plan import Plan
from fixedmix.scenarios import Scenarios

from . import arrival, job_bar
from .hosting import Job
from .ids import Id
from .notices import tell
from .settings.faults import Fault
from .settings.inputs import gather, typed
from .settings.panel import CAUTIONS, SOLVE_FAULT, checked
from .state import Data, result_label


def solve_request(token: str, scenarios: Scenarios, plan: Plan, view: Data | None = None) -> Data:
    """`view` is from `arrival.view`."""
    label = result_label(token, scenarios, plan)
    return {"scenarios": token, "plan": plan.to_dict(), "label": label, "view": view or {}}


SOLVE = Job(Id.SOLVE, arrival.snapshots, Id.CANCEL)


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
            "view": arrival.view(),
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

    arrival.register(app, SOLVE)
    app.clientside_callback(
        ClientsideFunction("page", "showFault"), Input("refusal", "data"), prevent_initial_call=True
    )


def _point_out(fault: Fault, sections: list[str]) -> None:
    tell(fault.text, "error", SOLVE_FAULT)
    set_props("refusal", {"data": time.time()})
    if fault.section and fault.section not in sections:
        set_props(Id.SECTIONS, {"value": [*sections, fault.section]})
