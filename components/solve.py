"""The solve: when it starts, its request, the task that a worker runs, and its way to the screen.

After each edit the form is saved and reviewed, and a small problem is solved again by itself. Snapshots carry
their figures, and the last one its selection too, so that drawing them takes no further trip to the server.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from math import prod
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from fixedmix.frontier import solve_progressively
from fixedmix.problem import Problem
from fixedmix.results import Frontiers

from . import job_bar
from .clients.keeping import keep_firm, keep_inputs
from .clients.records import Client
from .ids import Id
from .jobs import Job
from .notices import tell
from .plan_form.callbacks import ACTION_FAULT, FOUND, MARKS, edits
from .plan_form.controls import TABLES, gather, typed
from .plan_form.form import Form
from .plan_form.validation import Validation
from .results import frontier
from .results.selection import resolve_selection
from .state import Data, ResultView, fingerprint, requested, result_label, shown
from .storage import StorageError, Workspace
from .widgets import hint

_QUICK_WORK = 3e6
"""In scenarios × periods × assets², for a plain solve. The retiree example is about a quarter of it."""
_USUAL_POINTS = 22
# Each factor is roughly how much longer that makes a solve of the examples.
_OBJECTIVES = {"mean_cvar": 4, "goals": 1.5, "spending": 2}


def is_quick(problem: Problem) -> bool:
    """Whether a solve should be over in a few seconds. It goes by size, so that the page is predictable."""
    plan, objective = problem.plan, problem.plan.objective
    scenarios, periods, assets = problem.scenarios.returns.shape
    points = len(objective.betas or objective.risk_aversions or ()) or objective.points
    factors = [
        max(points / _USUAL_POINTS, 1),
        _OBJECTIVES.get(objective.kind, 1),
        2 if plan.has_shelter or plan.band or plan.glide else 1,
        1.5 if plan.has_shelter and not plan.location else 1,
        6 if plan.rules.searches_end else 1,
        10 if plan.search.method == "paper" else 1,
    ]
    return scenarios * periods * assets**2 * prod(factors) <= _QUICK_WORK


_WORTH_DRAWING = 0.2
"""Seconds. A solve that ends sooner sends only its last snapshot."""


def view_states() -> dict[str, Any]:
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
    view = ResultView.unsettled(
        request["view"] | {"result": request["label"] | {"frontiers": frontiers}}, visitor
    )
    view = replace(view, selection=resolve_selection(view))
    finished = {"selected": view.selection.to_dict()}
    if request.get("live") and request["view"].get("tab") != "frontier":
        return finished
    return finished | {"figures": frontier.figures(view)}


def _register_delivery(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("results", "followSolve"),
        Input(SOLVE.status_id, "data"),
        *shown().values(),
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
_PACES = {True: "Solves as you edit", False: "A longer solve: press the button, or Ctrl+Enter"}
_SHORTCUT = {"title": "Ctrl+Enter, or ⌘+Enter", "aria-keyshortcuts": "Control+Enter Meta+Enter"}
_OLD_ERRORS = (Id.NOTICE, ACTION_FAULT, "upload-fault", *(f"{table}-paste-fault" for table in TABLES))


def solve_request(
    review: Validation, loaded: Data, client: str, view: Data | None = None, live: bool = False
) -> Data:
    """`view` is from `view_states`. A `live` solve was not asked for, and so leaves the page as it is."""
    assert review.problem
    assert review.scenarios
    token, plan = loaded["token"], review.problem.plan
    label = result_label(token, review.scenarios, plan, client)
    return {
        "scenarios": token,
        "plan": plan.to_dict(),
        "label": label,
        "client": client,
        "view": view or {},
        "live": live,
    }


def stamp_of(review: Validation, loaded: Data) -> str | None:
    return fingerprint(loaded["token"], review.problem.plan) if review.problem else None


def particulars_of(review: Validation, last: Data | None = None) -> Data | None:
    if not review.problem:
        return last
    return review.problem.plan.model_dump(mode="json", include={"client", "firm"}, exclude_defaults=True)


def layout() -> html.Footer:
    return html.Footer(
        [
            html.Div(id=ACTION_FAULT),
            html.Div(id="cautions", role="status"),
            html.Div(id="solve-fault"),
            job_bar.layout(SOLVE, "Solve", hint(None, id="pace"), size="sm", buttonProps=_SHORTCUT),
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
            "settled": Input(Id.SETTLED, "data"),
            "form": typed(),
            "loaded": State(Id.SCENARIOS, "data"),
            "client": State(Id.CLIENT, "data"),
            "view": view_states(),
        },
        prevent_initial_call=True,
    )
    def ask(form: Data, loaded: Data, client: Data | None, view: Data, **_: Any) -> Any:
        review = Validation.of(gather(form), loaded)
        if review.fault:
            set_props("refusal", {"data": review.fault.spot.to_dict() | {"at": time.time()}})
        if review.fault or not client:
            return no_update
        return solve_request(review, loaded, client["id"], view) | {"clears": _OLD_ERRORS}

    app.clientside_callback(
        ClientsideFunction("settings", "reveal"), Input("refusal", "data"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("page", "showNewErrors"),
        Input(Id.SOURCE, "data"),
        prevent_initial_call=True,
    )


def _register_review(app: Dash) -> None:
    known = {"stamp": (Id.FINGERPRINT, "data"), "particulars": (Id.PARTICULARS, "data")}

    @app.callback(
        output={
            "request": Output(SOLVE.request_id, "data", allow_duplicate=True),
            "marks": Output(MARKS, "data"),
            "known": {name: Output(*store) for name, store in known.items()},
        },
        inputs={
            "edits": edits(),
            "loaded": Input(Id.SCENARIOS, "data"),
            "found": Input(FOUND, "data"),
            "client": State(Id.CLIENT, "data"),
            "known": {name: State(*store) for name, store in known.items()},
            "view": view_states(),
        },
        prevent_initial_call=True,
    )
    def review(
        edits: Data, loaded: Data | None, found: Any, client: Data | None, known: Data, view: Data
    ) -> Any:
        form = gather(edits["form"])
        if not (loaded and client and edits["drawn_for"] == client["hold"]):
            return no_update
        review = Validation.of(form, loaded)
        id, title = _kept(Client(**client), form, loaded)
        now = {"stamp": stamp_of(review, loaded), "particulars": particulars_of(review, known["particulars"])}
        quick = bool(review.problem and is_quick(review.problem))
        request: Any = no_update
        if quick and now["stamp"] != known["stamp"]:
            request = solve_request(review, loaded, id, view, live=True)
            # What was said of a file that has just been dropped is no old error.
            if f"{Id.SCENARIOS}.data" not in ctx.triggered_prop_ids:
                request["clears"] = _OLD_ERRORS
        marks = review.marks(found)
        marks.texts |= {"pace": review.problem and _PACES[quick]} | ({Id.TITLE: title} if title else {})
        changed = {name: no_update if value == known[name] else value for name, value in now.items()}
        return {"request": request, "marks": vars(marks), "known": changed}


def _kept(client: Client, form: Form, loaded: Data) -> tuple[str, str | None]:
    """The id under which the form is now kept, and its title in the list."""
    try:
        client, entry = keep_inputs(client, form, loaded)
        if len(ctx.triggered) == 1 and '"firm/' in ctx.triggered[0]["prop_id"]:
            keep_firm(form)
    except StorageError as error:
        tell(f"Your last change is on the page, but would not outlast a reload. {error}", "error")
        return client.id, None
    return client.id, entry.title
