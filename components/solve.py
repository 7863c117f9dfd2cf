"""The solve: when it starts, its request, the task that a worker runs, and its way to the screen.

After each edit the form is saved and reviewed, and a small problem is solved again by itself. Snapshots carry
their figures, and the last one its selection too, so that drawing them takes no further trip to the server.
"""

import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from fixedmix.errors import InputError
from fixedmix.frontier import estimated_work, solve_progressively
from fixedmix.problem import Problem
from fixedmix.records import RecordsError
from fixedmix.reports.descriptions import has_client
from fixedmix.results import Frontiers

from . import job_bar
from .clients.advice import advised
from .clients.session import keep_firm, save_inputs
from .clients.storing import keep_result, last_result
from .ids import Id
from .jobs import Job
from .notices import tell
from .plan_form.callbacks import ACTION_FAULT, FOUND, MARKS, Edits, edits
from .plan_form.controls import TABLES, EnteredForm, form_controls
from .plan_form.form import Form
from .plan_form.validation import Validation
from .results import frontier
from .results.selection import resolve_selection
from .state import (
    ClientRef,
    JobRequest,
    Labels,
    Result,
    ResultView,
    ScenarioRef,
    Selection,
    Versioned,
    ViewState,
    fingerprint,
    validated,
    view_stores,
)
from .storage import Workspace
from .widgets import Group, Props, hint

_QUICK_WORK = 3e6
"""In the units of `estimated_work`. The retiree example is about a quarter of it."""
_WORTH_DRAWING = 0.2
"""Seconds. A solve that ends sooner sends only its last snapshot."""


def is_quick(problem: Problem) -> bool:
    """Whether a solve should be over in a few seconds. It goes by size, so that the page is predictable."""
    return estimated_work(problem) <= _QUICK_WORK


class SolveRequest(JobRequest):
    client: str
    view: ViewState = ViewState()
    """Without the last result, which the server has."""
    tab: str | None = None
    """The tab that was open. None for a solve that opens a client."""
    live: bool = False
    """Whether an edit set it off rather than the button. Only its finished result replaces the last."""
    clears: tuple[str, ...] = ()
    """The places whose errors are old once it is done."""


class SolveSnapshot(Versioned):
    result: Result | None = None
    selected: Selection | None = None
    """Only once the search has ended."""
    figures: dict[str, Props] | None = None
    """The props of the charts, by their ids."""


def _view_stores() -> Group:
    return {name: state for name, state in view_stores().items() if name != "result"}


@validated
def snapshots(workspace: Workspace, request: SolveRequest) -> Iterator[tuple[float, SolveSnapshot]]:
    started, (scenarios, plan) = time.monotonic(), request.inputs(workspace)
    identity = {"id": request.result, "requested_at": request.requested_at, "client": request.client}
    for frontiers in solve_progressively(scenarios, plan, start=_last_answer(workspace, request.client)):
        if request.live and frontiers.partial:
            yield frontiers.progress, SolveSnapshot()
            continue
        result = Result.of(frontiers, scenarios, request.scenarios, **identity)
        if not frontiers.partial:
            yield from _conclusion(workspace, request, result.but(advising=has_client(plan)))
        elif time.monotonic() - started > _WORTH_DRAWING:
            yield frontiers.progress, _so_far(frontiers, request.view, result)
        else:
            yield frontiers.progress, SolveSnapshot(result=result)


def _last_answer(workspace: Workspace, client: str) -> Frontiers | None:
    """It only saves time, so nothing that is wrong with it may stop a solve."""
    with suppress(InputError):
        if last := last_result(workspace, client):
            return Frontiers.from_dict(last.frontiers)
    return None


def _conclusion(
    workspace: Workspace, request: SolveRequest, result: Result
) -> Iterator[tuple[float, SolveSnapshot]]:
    """The frontier goes to the screen first, and the recommendation follows it."""
    snapshot = _finished(workspace, request, result)
    _keep(workspace, result, snapshot.selected)
    yield 1.0, snapshot
    if result.advising:
        with suppress(InputError):  # The Advice tab then meets the same fault, and says so.
            result = advised(workspace, result)
        _keep(workspace, result)
        yield 1.0, snapshot.but(result=result.but(advising=False))


def _keep(workspace: Workspace, result: Result, selection: Selection | None = None) -> None:
    # With a full disk the planner must still get the answer. Saving the inputs has told them already.
    with suppress(RecordsError):
        keep_result(workspace, result, selection)


def _so_far(frontiers: Frontiers, view: ViewState, result: Result) -> SolveSnapshot:
    figures = frontier.so_far(frontiers.restated(view.money or result.money), result.colours, view)
    return SolveSnapshot(result=result, figures=figures)


def _finished(workspace: Workspace, request: SolveRequest, result: Result) -> SolveSnapshot:
    view = ResultView.unresolved(request.view.but(result=result), workspace)
    view = replace(view, selection=resolve_selection(view))
    unseen = request.live and request.tab != "frontier"
    return SolveSnapshot(
        result=result, selected=view.selection, figures=None if unseen else frontier.figures(view)
    )


def _register_delivery(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("clients", "followAdvice"),
        Input(SOLVE.status_id, "data"),
        Input(Id.RESULT, "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("results", "followSolve"),
        Input(SOLVE.status_id, "data"),
        *view_stores().values(),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("results", "showResults"),
        Input(SOLVE.request_id, "data"),
        State(Id.TABS, "value"),
        State(Id.SELECTED, "data"),
        prevent_initial_call=True,
    )


SOLVE = Job(Id.SOLVE, snapshots, Id.CANCEL)
_MODES = {True: "Solves as you edit", False: "A longer solve: press the button, or Ctrl+Enter"}
_SHORTCUT = {"title": "Ctrl+Enter, or ⌘+Enter", "aria-keyshortcuts": "Control+Enter Meta+Enter"}
_OLD_ERRORS = (Id.NOTICE, ACTION_FAULT, "upload-fault", *(f"{table}-paste-fault" for table in TABLES))


def solve_request(
    validation: Validation, scenario_ref: ScenarioRef, client: str, **more: Any
) -> SolveRequest:
    assert validation.problem
    plan = validation.problem.plan
    return SolveRequest(
        result=uuid.uuid4().hex, scenarios=scenario_ref.token, plan=plan, client=client, **more
    )


def fingerprint_of(validation: Validation, scenario_ref: ScenarioRef) -> str | None:
    return fingerprint(scenario_ref.token, validation.problem.plan) if validation.problem else None


def labels_of(validation: Validation) -> Labels | None:
    return Labels.of(validation.problem.plan) if validation.problem else None


def layout() -> html.Footer:
    return html.Footer(
        [
            html.Div(id=ACTION_FAULT),
            html.Div(id="cautions", role="status"),
            html.Div(id="solve-fault"),
            job_bar.layout(SOLVE, "Solve", hint(None, id="solve-mode"), size="sm", buttonProps=_SHORTCUT),
            *(dcc.Store(id=id) for id in (Id.RESULT, "refusal")),
        ]
    )


def register(app: Dash) -> None:
    job_bar.register(app, SOLVE)
    _register_delivery(app)
    _register_review(app)

    @app.callback(
        Output(SOLVE.request_id, "data", allow_duplicate=True),
        inputs={
            "clicks": Input(Id.SOLVE, "n_clicks"),
            "ready": Input(Id.FORM_READY, "data"),
            "form": form_controls(),
            "scenario_ref": State(Id.SCENARIOS, "data"),
            "client": State(Id.CLIENT, "data"),
            "view": _view_stores(),
            "tab": State(Id.TABS, "value"),
        },
        prevent_initial_call=True,
    )
    @validated
    def ask(
        form: EnteredForm,
        scenario_ref: ScenarioRef | None,
        client: ClientRef | None,
        view: ViewState,
        tab: str,
        **_: Any,
    ) -> Any:
        validation = Validation.of(form, scenario_ref)
        if validation.fault:
            set_props("refusal", {"data": validation.fault.place.to_dict() | {"at": time.time()}})
        if validation.fault or not (client and scenario_ref):
            return no_update
        return solve_request(validation, scenario_ref, client.id, view=view, tab=tab, clears=_OLD_ERRORS)

    app.clientside_callback(
        ClientsideFunction("settings", "reveal"), Input("refusal", "data"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("page", "showNewErrors"),
        Input(Id.SOURCE, "data"),
        prevent_initial_call=True,
    )


def _register_review(app: Dash) -> None:
    @app.callback(
        output={
            "request": Output(SOLVE.request_id, "data", allow_duplicate=True),
            "marks": Output(MARKS, "data"),
            "fingerprint": Output(Id.FINGERPRINT, "data"),
            "labels": Output(Id.LABELS, "data"),
        },
        inputs={
            "edits": edits(),
            "scenario_ref": Input(Id.SCENARIOS, "data"),
            "found": Input(FOUND, "data"),
            "client": State(Id.CLIENT, "data"),
            "before": State(Id.FINGERPRINT, "data"),
            "view": _view_stores(),
            "tab": State(Id.TABS, "value"),
        },
        prevent_initial_call=True,
    )
    @validated
    def review(
        edits: Edits,
        scenario_ref: ScenarioRef | None,
        found: Any,
        client: ClientRef | None,
        before: str | None,
        view: ViewState,
        tab: str,
    ) -> Any:
        if not (scenario_ref and client and edits.drawn_for == client.editor):
            return no_update
        validation = Validation.of(edits.form, scenario_ref)
        id, title = _kept(client, edits.form, scenario_ref)
        now, labels = fingerprint_of(validation, scenario_ref), labels_of(validation) or view.labels
        quick = bool(validation.problem and is_quick(validation.problem))
        request: Any = no_update
        if quick and now != before:
            # What was said of a file that has just been dropped is no old error.
            clears = () if f"{Id.SCENARIOS}.data" in ctx.triggered_prop_ids else _OLD_ERRORS
            request = solve_request(
                validation, scenario_ref, id, view=view, tab=tab, live=True, clears=clears
            )
        marks = validation.marks(found)
        marks.texts |= {"solve-mode": validation.problem and _MODES[quick]} | (
            {Id.TITLE: title} if title else {}
        )
        return {
            "request": request,
            "marks": vars(marks),
            "fingerprint": no_update if now == before else now,
            "labels": no_update if labels == view.labels else labels,
        }


def _kept(client: ClientRef, form: Form, scenario_ref: ScenarioRef) -> tuple[str, str | None]:
    """The id under which the form is now kept, and its title in the list."""
    try:
        saved = save_inputs(client, form, scenario_ref)
        if len(ctx.triggered) == 1 and '"firm/' in ctx.triggered[0]["prop_id"]:
            keep_firm(form)
    except InputError as error:
        tell(f"Your last change is on the page, but was not saved. {error}", "error")
        return client.id, None
    return saved.id, saved.title
