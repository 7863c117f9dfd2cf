"""Everything that fills the page at once: a client from the list, a new one, an example, a case or a plan.

None of them replaces anything: the client who was on the page stays in the list.
"""

import time
import uuid
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, no_update, set_props

from fixedmix.case import CASE_SUFFIX, Case, open_case
from fixedmix.errors import InputError
from fixedmix.examples import examples
from fixedmix.files import Upload
from fixedmix.isolation import isolated
from fixedmix.objectives import completed
from fixedmix.plan import Plan
from fixedmix.problem import check_names

from .clients import released
from .clients.keeping import clients, sign
from .clients.records import STORES as KEPT
from .clients.records import Clients, Page, new_client
from .ids import Id
from .notices import errors_in, tell
from .plan_form.callbacks import show_form
from .plan_form.carry_over import next_client
from .plan_form.controls import EnteredForm, form_controls
from .plan_form.form import Form
from .plan_form.validation import Validation
from .scenarios.source import Source
from .solve import SOLVE, SolveRequest, fingerprint_of, is_quick, labels_of, solve_request
from .state import (
    ClientRef,
    JobStatus,
    Pins,
    Result,
    ScenarioRef,
    Selection,
    Versioned,
    fingerprint,
    scenarios_in_use,
    validated,
)
from .storage import StorageError
from .uploads import dropped, uploads_of
from .widgets import Group

EXAMPLES = examples(Path(__file__).parent.parent / "data")
OPEN, NEW, _VISIT, _LEFT = "open", "new-client", "visit", "left-client"
STORES = (Id.CLIENT, Id.CLIENT_REQUEST, _VISIT, _LEFT)
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


class Visit(Versioned):
    client: str | None
    taken: list[str]
    """The clients that the browser's other tabs have open."""


def register(app: Dash) -> None:
    for function, *dependencies in (
        ("showAddress", Output(_LEFT, "data"), Input(Id.CLIENT, "data")),
        ("showTitle", Input(Id.TITLE, "children")),
    ):
        app.clientside_callback(
            ClientsideFunction("clients", function), *dependencies, prevent_initial_call=True
        )
    app.clientside_callback(
        ClientsideFunction("clients", "find"),
        Output(_VISIT, "data"),
        Input("page", "id"),
        Input(Id.CLIENT_REQUEST, "data"),
    )

    @app.callback(
        Output(SOLVE.request_id, "data"), Input(_VISIT, "data"), Input({"example": ALL}, "n_clicks")
    )
    @errors_in()
    @validated
    def start(visit: Visit | None, _: list[int | None]) -> Any:
        if isinstance(ctx.triggered_id, dict):
            return _open_example(ctx.triggered_id["example"])
        return (visit and _visit(visit.client, visit.taken)) or no_update

    @app.callback(
        inputs={"files": dropped(OPEN), "scenario_ref": State(Id.SCENARIOS, "data")},
        prevent_initial_call=True,
    )
    @validated
    def open_file(files: Group, scenario_ref: ScenarioRef | None) -> None:
        errors_in()(open_saved)(uploads_of(OPEN, files)[0], scenario_ref)

    @app.callback(
        inputs={
            "clicks": Input(NEW, "n_clicks"),
            "form": form_controls(),
            "scenario_ref": State(Id.SCENARIOS, "data"),
            "source": State(Id.SOURCE, "data"),
        },
        prevent_initial_call=True,
    )
    @validated
    def start_client(
        clicks: int, form: EnteredForm, scenario_ref: ScenarioRef, source: Source | None
    ) -> None:
        errors_in()(_open_blank)(form, scenario_ref, source)

    @app.callback(Input(_LEFT, "data"), State(Id.CLIENT, "data"), prevent_initial_call=True)
    @validated
    def leave(left: ClientRef, client: ClientRef) -> None:
        clients().leave(left, client)


def _visit(id: str | None, taken: list[str]) -> SolveRequest | None:
    """Without an id, the client used last. `taken` are open in other tabs."""
    kept = clients()
    released.adopt(kept)
    entries = kept.entries()
    if id is not None and not (id in entries and kept.page(id)):
        tell(
            "That client is not here: it was deleted, has expired, or belongs to another browser.", "warning"
        )
        return _open_example(next(iter(EXAMPLES)))
    wanted = id or min(entries, key=lambda each: entries[each].draft, default="")
    if (page := kept.page(wanted)) is None or (id is None and wanted in taken):
        return _open_example(next(iter(EXAMPLES)))
    if wanted not in taken:
        return _show(_claimed(kept, wanted), page)
    title = entries[wanted].title
    if not entries[wanted].draft:
        tell(f"{title} is open in another tab, so this one has a copy. It joins the list once you change it.")
    copy = kept.add(page, label="" if entries[wanted].draft else kept.copy_label(title), draft=True)
    return _show(copy, page)


def _claimed(kept: Clients, id: str) -> ClientRef:
    """A full store takes no new hold, and the planner must still be able to see and save the client."""
    try:
        return kept.claim(id)
    except StorageError as error:
        tell(str(error), "error")
        return ClientRef(id=id, editor=kept.entries()[id].hold)


def _show(client: ClientRef, page: Page, asked: bool = False) -> SolveRequest | None:
    """Put a client on the page. Returns a request for a solve, if one is `asked` for or is quick and due."""
    review = Validation.of(page.form, page.scenario_ref)
    stores: dict[str, Any] = dict.fromkeys(KEPT) | page.stores | _results_of(client, page)
    stores |= {
        Id.CLIENT: client,
        Id.SOURCE: Source.model_validate(stores[Id.SOURCE] or {}).but(editing=""),
        Id.SCENARIOS: page.scenario_ref,
        Id.FINGERPRINT: fingerprint_of(review, page.scenario_ref),
        Id.LABELS: labels_of(review),
        SOLVE.status_id: JobStatus(),
    }
    if client.from_plan:  # It has the scenarios that are on the page, and so their source.
        del stores[Id.SOURCE]
    for store, data in stores.items():
        set_props(store, {"data": data})
    show_form(page.form)
    if review.problem and not stores[Id.RESULT]["frontiers"] and (asked or is_quick(review.problem)):
        return solve_request(review, page.scenario_ref, client.id, live=not asked)
    # A solve that is still running rejoins the page.
    set_props(SOLVE.client_id, {"data": client.id})
    return None


def _results_of(client: ClientRef, page: Page) -> dict[str, Any]:
    """A copy's result and selection become its own."""
    result, selected = page.stores.get(Id.RESULT) or Result().model_dump(), page.stores.get(Id.SELECTED)
    return {
        Id.RESULT: result | {"client": client.id},
        Id.SELECTED: selected and selected | {"client": client.id},
    }


def _begin(page: Page, client: ClientRef | None = None, **details: Any) -> None:
    if request := _show(clients().add(page, client, **details), page):
        set_props(SOLVE.request_id, {"data": request})


def show_source(source: Source) -> None:
    set_props(Id.SOURCE, {"data": source})


def _open_example(key: str) -> Any:
    example = EXAMPLES[key]
    scenarios = example.scenarios()
    form = Form.from_plan(example.plan(), scenarios.assets)
    sign(form)
    page = Page(form, ScenarioRef.keep(scenarios, f"{example.title} (illustrative)", key))
    set_props(Id.GROUP, {"value": "client" if form.cash_flows else "markets"})
    return _show(clients().add(page, draft=True), page, asked=True)


def _open_blank(last: Form, scenario_ref: ScenarioRef, source: Source | None) -> None:
    form = next_client(last, scenarios_in_use(scenario_ref).inflation is not None)
    sign(form)
    _begin(Page(form, scenario_ref, {Id.SOURCE: source and source.model_dump()}), draft=True)
    set_props(Id.GROUP, {"value": "client"})


def is_saved(upload: Upload) -> bool:
    return upload.name.lower().endswith((".json", CASE_SUFFIX))


def open_saved(upload: Upload, scenario_ref: ScenarioRef | None) -> None:
    try:
        if upload.name.lower().endswith(_TABLES):
            raise InputError("Open takes a saved case or plan. Drop other files under Markets.")
        if upload.content.startswith(b"PK") or upload.name.lower().endswith(CASE_SUFFIX):
            _open_case(isolated("It", open_case, upload.content), upload.name)
        else:
            _open_plan(isolated("It", Plan.from_json, upload.content), upload.name, scenario_ref)
    except InputError as error:
        raise InputError(f"{upload.name} was not opened. {error}") from None


def _label(plan: Plan, file_name: str) -> str:
    return "" if plan.client.name.strip() else Path(file_name).stem


def _open_plan(plan: Plan, name: str, scenario_ref: ScenarioRef | None) -> None:
    assets = scenarios_in_use(scenario_ref).assets
    try:
        check_names(plan, assets)
    except InputError as error:
        raise InputError(f"{error} If the plan is for other scenarios, load them first.") from None
    assert scenario_ref
    # The settings are now the planner's own, and none is dropped with the example's scenarios.
    page = Page(Form.from_plan(plan, assets), scenario_ref.but(example=None))
    _begin(page, new_client(from_plan=True), label=_label(plan, name))


def _open_case(case: Case, name: str) -> None:
    assets = case.scenarios.assets
    check_names(case.plan, assets)
    scenario_ref = ScenarioRef.keep(case.scenarios, name)
    # As the form will give it back, so that its result does not look out of date.
    solved = Form.from_plan(case.frontiers.plan if case.frontiers else case.plan, assets).to_plan()
    result, selection = Result(), None
    if case.frontiers:
        frontiers = completed(case.frontiers, case.scenarios)
        result = Result.of(
            frontiers, case.scenarios, scenario_ref.token, id=uuid.uuid4().hex, requested_at=time.time()
        )
        result = result.but(fingerprint=fingerprint(scenario_ref.token, solved))
        selection = Selection.of(case.selected, case.frontiers, result.id) if case.selected else None
    stores: dict[str, Any] = {
        Id.SOURCE: Source.of_scenarios(case.scenarios, name, case.reading).model_dump(),
        Id.RESULT: result.model_dump(),
        Id.SELECTED: selection and selection.model_dump(),
        Id.PINNED: Pins(strategies=dict(case.pinned)).model_dump(),
    }
    _begin(Page(Form.from_plan(case.plan, assets), scenario_ref, stores), label=_label(case.plan, name))
