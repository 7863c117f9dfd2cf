"""A background job's controls: the button that starts it, its progress, Cancel, and its messages."""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, State, html

from .jobs import Job
from .notices import errors_in
from .state import JobRequest, ResultView, ViewState, validated, view_stores
from .widgets import labelled


def layout(job: Job, label: str, *beside: Any, size: str = "xs", **start: Any) -> html.Div:
    """The start button's id is the job's name, and `start` has more of its props."""
    controls = [
        *beside,
        dmc.Button(label, id=job.name, size=size, className="start", **start),
        dmc.Progress(
            id=f"{job.name}-progress", value=0, transitionDuration=80, **labelled(f"{label}: progress")
        ),
        dmc.Button(
            "Cancel", id=job.cancel_id, size=size, variant="default", disabled=True, className="cancel"
        ),
    ]
    return html.Div(
        [
            html.Div(id=f"{job.name}-message", className="job-message", role="status"),
            html.Div(controls, className="job-controls"),
            job.layout(),
        ],
        id=f"{job.name}-bar",
        className="job",
    )


def register(app: Dash, job: Job) -> None:
    job.register(app)
    parts = [
        (f"{job.name}-bar", "className"),
        (f"{job.name}-progress", "value"),
        (job.cancel_id, "disabled"),
        (f"{job.name}-message", "children"),
    ]
    app.clientside_callback(
        ClientsideFunction("page", "showProgress"),
        *(Output(*part) for part in parts),
        Input(job.status_id, "data"),
        *(State(*part) for part in parts),
        prevent_initial_call=True,
    )


def ask_about_result(app: Dash, job: Job) -> None:
    """Let the job's button start it on the result shown."""

    @app.callback(
        Output(job.request_id, "data"),
        inputs={"clicks": Input(job.name, "n_clicks"), "view": view_stores()},
        prevent_initial_call=True,
    )
    @errors_in()
    @validated
    def ask(clicks: int, view: ViewState) -> JobRequest:
        return ResultView.needed(view).request(JobRequest)
