"""Everything that fills the page at once: an example, a saved case or plan, or the last visit."""

import time
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, no_update, set_props

from fixedmix.case import CASE_SUFFIX, Case, open_case
from fixedmix.errors import InputError
from fixedmix.examples import examples
from fixedmix.files import Upload
from fixedmix.isolation import isolated
from fixedmix.plan import Plan
from fixedmix.problem import check_names

from .hosting import visitor
from .ids import Id
from .notices import errors_in, tell
from .settings.form import Form
from .settings.panel import show_form
from .solving import SOLVE, solve_request
from .source.source import Source
from .state import Data, Loaded, Selection, pins_to_dict, result_label, scenarios_in_use
from .uploads import dropped, uploads_of
from .widgets import button

EXAMPLES = examples(Path(__file__).parent.parent / "data")
OPEN = "open"
_SET_ASIDE = "set-aside"
_KEPT = (Id.RESULT, Id.SELECTED, Id.PINNED)
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


def register(app: Dash) -> None:
    @app.callback(Output(SOLVE.request_id, "data"), Input("page", "id"), Input({"example": ALL}, "n_clicks"))
    def start(*_: Any) -> Any:
        if isinstance(ctx.triggered_id, dict):
            return _open_example(ctx.triggered_id["example"])
        if (page := _last_page())["inputs"] is None:
            return _open_example(next(iter(EXAMPLES)))
        _restore(page)
        return no_update

    @app.callback(
        inputs={"files": dropped(OPEN), "loaded": State(Id.SCENARIOS, "data")}, prevent_initial_call=True
    )
    def open_file(files: Data, loaded: Data | None) -> None:
        errors_in()(open_saved)(uploads_of(OPEN, files)[0], loaded)

    @app.callback(Input({"undo": ALL}, "n_clicks"), prevent_initial_call=True)
    def undo(clicks: list[int | None]) -> None:
        if any(clicks) and (page := visitor().recall(_SET_ASIDE)):
            # As if asked for now, so that the solve of what replaced it does not replace it again.
            page[Id.RESULT] = (page[Id.RESULT] or {"frontiers": None}) | {"asked": time.time()}
            _restore(page)
            tell(None)

    for store in _KEPT:
        _remember(app, store)


def _remember(app: Dash, store: str) -> None:
    @app.callback(Input(store, "data"), prevent_initial_call=True)
    def remember(data: Any) -> None:
        visitor().remember(store, data)


def _last_page() -> Data:
    return {name: visitor().recall(name) for name in ("inputs", Id.SOURCE, *_KEPT)}


def _restore(page: Data) -> None:
    """A running solve rejoins by itself."""
    for store in _KEPT:
        if page[store] is not None:
            set_props(store, {"data": page[store]})
    set_props(Id.SCENARIOS, {"data": page["inputs"]["loaded"]})
    show_source(Source(**(page[Id.SOURCE] or {})))
    show_form(Form(**page["inputs"]["form"]))


def show_source(source: Source) -> None:
    set_props(Id.SOURCE, {"data": asdict(source)})
    visitor().remember(Id.SOURCE, asdict(replace(source, editing="")))


def _set_aside() -> None:
    """Keep the page that is about to be replaced, and offer it back, unless it is an untouched example."""
    page = _last_page()
    if page["inputs"] is None or (_is_untouched(**page["inputs"]) and not page[Id.PINNED]):
        tell(None)
        return
    visitor().remember(_SET_ASIDE, page)
    back = button("Undo", {"undo": "opening"}, ml="xs")
    tell([f"This has replaced your settings for {page['inputs']['loaded']['name']}.", back])


def _is_untouched(form: Data, loaded: Data) -> bool:
    if loaded["example"] is None:
        return False
    entered = Form(**form)
    return entered == Form.from_plan(EXAMPLES[loaded["example"]].plan(), entered.names)


def _show(case: Case, loaded: Loaded) -> None:
    _set_aside()
    show_source(Source())
    show_form(Form.from_plan(case.plan, case.scenarios.assets))
    set_props(Id.SCENARIOS, {"data": asdict(loaded)})
    set_props(Id.PINNED, {"data": pins_to_dict(case.pinned)})
    set_props(Id.TABS, {"value": "frontier"})


def _open_example(key: str) -> Data:
    example = EXAMPLES[key]
    case = Case(example.scenarios(), example.plan())
    loaded = Loaded.keep(case.scenarios, f"{example.title} (illustrative)", key)
    _show(case, loaded)
    return solve_request(loaded.token, case.scenarios, _as_entered(case.plan, case))


def _as_entered(plan: Plan, case: Case) -> Plan:
    """The plan as the form will give it back, so that its result does not look out of date."""
    return Form.from_plan(plan, case.scenarios.assets).to_plan()


def is_saved(upload: Upload) -> bool:
    return upload.name.lower().endswith((".json", CASE_SUFFIX))


def open_saved(upload: Upload, loaded: Data | None) -> None:
    try:
        if upload.name.lower().endswith(_TABLES):
            raise InputError("Open takes a saved case or plan. Drop other files under Scenarios.")
        if upload.content.startswith(b"PK") or upload.name.lower().endswith(CASE_SUFFIX):
            _open_case(isolated("It", open_case, upload.content), upload.name)
        else:
            _open_plan(isolated("It", Plan.from_json, upload.content), loaded)
    except InputError as error:
        raise InputError(f"{upload.name} was not opened. {error}") from None


def _open_plan(plan: Plan, loaded: Data | None) -> None:
    assets = scenarios_in_use(loaded).assets
    try:
        check_names(plan, assets)
    except InputError as error:
        raise InputError(f"{error} If the plan is for other scenarios, load them first.") from None
    _set_aside()
    show_form(Form.from_plan(plan, assets))
    # The settings are now the planner's own, and none is dropped with the example's scenarios.
    set_props(Id.SCENARIOS, {"data": (loaded or {}) | {"example": None}})


def _open_case(case: Case, name: str) -> None:
    check_names(case.plan, case.scenarios.assets)
    loaded = Loaded.keep(case.scenarios, name)
    plan = case.frontiers.plan if case.frontiers else case.plan
    label = result_label(loaded.token, case.scenarios, _as_entered(plan, case))
    _show(case, loaded)
    set_props(
        Id.RESULT, {"data": label | {"frontiers": case.frontiers and case.frontiers.to_dict(history=True)}}
    )
    selection = Selection.of_case(case, label)
    set_props(Id.SELECTED, {"data": selection and selection.to_dict()})
