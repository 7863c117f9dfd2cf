"""Everything that fills the page at once: a client from the list, a new one, an example, a case or a plan.

None of them replaces anything: the client who was on the page stays in the list.
"""

import uuid
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, no_update, set_props

from fixedmix.case import CASE_SUFFIX, Case, open_case
from fixedmix.errors import InputError
from fixedmix.examples import examples
from fixedmix.files import Upload
from fixedmix.isolation import isolated
from fixedmix.plan import Plan
from fixedmix.problem import check_names
from fixedmix.records import ClientContent, NoSuchClient, OpenClient, RecordsError
from fixedmix.records.documents import from_case

from .clients.session import add_firm, clients, show_conflicts
from .clients.storing import RestoredClient, saved_inputs, saved_source
from .ids import Id
from .notices import errors_in, tell
from .plan_form.callbacks import show_form
from .plan_form.carry_over import next_client
from .plan_form.controls import EnteredForm, form_controls
from .plan_form.form import Form
from .plan_form.validation import Validation
from .scenarios.source import Source
from .server import current_workspace
from .solve import SOLVE, SolveRequest, fingerprint_of, is_quick, labels_of, solve_request
from .state import (
    ClientRef,
    JobStatus,
    ScenarioRef,
    Versioned,
    scenarios_in_use,
    validated,
)
from .uploads import dropped, uploads_of
from .widgets import Group, message

EXAMPLES = examples(Path(__file__).parent.parent / "data")
OPEN, NEW, _VISIT = "open", "new-client", "visit"
STORES = (Id.CLIENT, Id.CLIENT_REQUEST, _VISIT, Id.LEFT_CLIENT)
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_OUTDATED = (
    "These inputs no longer give the result that was saved with them: the calculation has been corrected "
    "since, or the tax year has moved on. Press Solve before you rely on it."
)


class Visit(Versioned):
    client: str | None
    taken: list[str]
    """The clients that the browser's other tabs have open."""


def register(app: Dash) -> None:
    for function, *dependencies in (
        ("showAddress", Output(Id.LEFT_CLIENT, "data"), Input(Id.CLIENT, "data")),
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


def _visit(id: str | None, taken: list[str]) -> SolveRequest | None:
    """Without an id, the client used last. `taken` are open in other tabs."""
    if id is None and (latest := clients().latest()) and latest.id not in taken:
        id = latest.id
    if id is not None:
        try:
            return _open(id, in_other_tab=id in taken)
        except NoSuchClient:
            tell("That client is not here: it was deleted, or it is not yours to open.", "warning")
        except InputError as error:
            tell(f"That client was not opened. {error}", "error")
    return _open_example(next(iter(EXAMPLES)))


def _opened(id: str) -> OpenClient:
    """A full disk takes no note of the opening, and the planner must still be able to see and export."""
    try:
        return clients().open(id)
    except RecordsError as error:
        tell(str(error), "error")
        return OpenClient(clients().summary(id), clients().content(id), uuid.uuid4().hex, ())


def _open(
    id: str, *, solve: bool = False, from_plan: bool = False, in_other_tab: bool = False
) -> SolveRequest | None:
    """Put a client on the page. Returns a request if it is to `solve`, or if a solve is due and quick."""
    opened = _opened(id)
    restored = RestoredClient.of(id, opened.content)
    client = ClientRef(
        id=id,
        editor=opened.editor,
        opened_version=opened.summary.version,
        opened_digest=saved_inputs(restored.form, restored.scenario_ref).document().digest,
        from_plan=from_plan,
    )
    validation = Validation.of(restored.form, restored.scenario_ref)
    _show(client, restored, validation)
    show_conflicts(opened.summary, None, *_remarks(opened, restored, in_other_tab))
    problem = validation.problem
    if problem and not restored.result.frontiers and (solve or is_quick(problem)):
        return solve_request(validation, restored.scenario_ref, id, live=not solve)
    # A solve that is still running rejoins the page.
    set_props(SOLVE.client_id, {"data": id})
    return None


def _show(client: ClientRef, restored: RestoredClient, validation: Validation) -> None:
    stores: dict[str, Any] = {
        Id.CLIENT: client,
        Id.SCENARIOS: restored.scenario_ref,
        Id.RESULT: restored.result,
        Id.SELECTED: restored.selection,
        Id.PINNED: restored.pins,
        Id.FINGERPRINT: fingerprint_of(validation, restored.scenario_ref),
        Id.LABELS: labels_of(validation),
        SOLVE.status_id: JobStatus(),
    }
    if not client.from_plan:  # That has the scenarios that are on the page, and so their source.
        stores[Id.SOURCE] = restored.source
    for store, data in stores.items():
        set_props(store, {"data": data})
    show_form(restored.form)


def _remarks(opened: OpenClient, restored: RestoredClient, in_other_tab: bool) -> list[Any]:
    remarks = []
    if opened.also_open or (in_other_tab and not opened.summary.draft):
        who = f"with {' and '.join(opened.also_open)}" if opened.also_open else "in another tab"
        remarks.append(
            message(f"This client is also open {who}. If both are changed, both versions are kept.")
        )
    if restored.is_outdated:
        tell(_OUTDATED, "warning")
    return remarks


def _begin(content: ClientContent, *, label: str = "", draft: bool = False, from_plan: bool = False) -> None:
    if request := _open(clients().add(content, label=label, draft=draft).id, from_plan=from_plan):
        set_props(SOLVE.request_id, {"data": request})


def show_source(source: Source) -> None:
    set_props(Id.SOURCE, {"data": source})


def _open_example(key: str) -> SolveRequest | None:
    example = EXAMPLES[key]
    scenarios = example.scenarios()
    form = Form.from_plan(example.plan(), scenarios.assets)
    add_firm(form)
    inputs = saved_inputs(form, ScenarioRef.keep(scenarios, f"{example.title} (illustrative)", key))
    set_props(Id.GROUP, {"value": "client" if form.cash_flows else "markets"})
    return _open(clients().add(inputs.content(), draft=True).id, solve=True)


def _open_blank(last: Form, scenario_ref: ScenarioRef, source: Source | None) -> None:
    form = next_client(last, scenarios_in_use(scenario_ref).inflation is not None)
    add_firm(form)
    _begin(saved_inputs(form, scenario_ref).content(saved_source(source or Source())), draft=True)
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
    inputs = saved_inputs(Form.from_plan(plan, assets), scenario_ref.but(example=None))
    _begin(inputs.content(), label=_label(plan, name), from_plan=True)


def _open_case(case: Case, name: str) -> None:
    check_names(case.plan, case.scenarios.assets)
    content, files = from_case(case, name)
    for file in files.values():
        current_workspace().keep(file)
    _begin(content, label=_label(case.plan, name))
