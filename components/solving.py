"""Solve: after each edit the form is kept and reviewed, and a small problem is solved again by itself."""

import time
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from . import arrival, job_bar
from .clients.keeping import keep_firm, keep_inputs
from .clients.records import Client
from .ids import Id
from .jobs import Job
from .notices import tell
from .pace import is_quick
from .settings.form import Form
from .settings.inputs import TABLES, gather, typed
from .settings.panel import ACTION_FAULT, FOUND, MARKS, edits
from .settings.review import Review
from .state import Data, fingerprint, result_label
from .storage import StorageError
from .widgets import hint

SOLVE = Job(Id.SOLVE, arrival.snapshots, Id.CANCEL)
_PACES = {True: "Solves as you edit", False: "A longer solve: press the button, or Ctrl+Enter"}
_SHORTCUT = {"title": "Ctrl+Enter, or ⌘+Enter", "aria-keyshortcuts": "Control+Enter Meta+Enter"}
_OLD_ERRORS = (Id.NOTICE, ACTION_FAULT, "upload-fault", *(f"{table}-paste-fault" for table in TABLES))


def solve_request(
    review: Review, loaded: Data, client: str, view: Data | None = None, live: bool = False
) -> Data:
    """`view` is from `arrival.view`. A `live` solve was not asked for, and so leaves the page as it is."""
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


def stamp_of(review: Review, loaded: Data) -> str | None:
    return fingerprint(loaded["token"], review.problem.plan) if review.problem else None


def particulars_of(review: Review, last: Data | None = None) -> Data | None:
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
    arrival.register(app, SOLVE)
    _register_review(app)

    @app.callback(
        Output(SOLVE.request_id, "data", allow_duplicate=True),
        inputs={
            "clicks": Input(Id.SOLVE, "n_clicks"),
            "settled": Input(Id.SETTLED, "data"),
            "form": typed(),
            "loaded": State(Id.SCENARIOS, "data"),
            "client": State(Id.CLIENT, "data"),
            "view": arrival.view(),
        },
        prevent_initial_call=True,
    )
    def ask(form: Data, loaded: Data, client: Data | None, view: Data, **_: Any) -> Any:
        review = Review.of(gather(form), loaded)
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
            "view": arrival.view(),
        },
        prevent_initial_call=True,
    )
    def review(
        edits: Data, loaded: Data | None, found: Any, client: Data | None, known: Data, view: Data
    ) -> Any:
        form = gather(edits["form"])
        if not (loaded and client and edits["drawn_for"] == client["hold"]):
            return no_update
        review = Review.of(form, loaded)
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
