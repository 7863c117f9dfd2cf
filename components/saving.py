"""What the planner takes away: the case, the plan, the report, the workbook, tables and pictures."""

import base64
import io
import json
import zipfile
from collections.abc import Callable
from datetime import date
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from fixedmix import reports
from fixedmix.case import CASE_SUFFIX, Case, save_case
from fixedmix.errors import InputError
from fixedmix.files import write_scenarios
from fixedmix.plan import Plan

from .ids import Id
from .notices import errors_in, tell
from .plan_form.controls import EnteredForm, form_controls
from .plan_form.validation import FormError
from .results.scenarios import DOWNLOAD as SCENARIOS_CSV
from .scenarios.source import Source
from .state import Labels, Model, ResultView, ScenarioRef, ViewState, scenarios_in_use, validated, view_stores
from .widgets import Props

SAVES = {"save-case": "The whole case: scenarios, plan and results", "save-plan": "The plan alone (JSON)"}
EXPORTS = {
    "export-report": "Client report, to print",
    "export-workbook": "Workbook (Excel)",
    "export-charts": "All charts (PNGs in a zip)",
    "export-frontier": "Both frontiers (CSV)",
}


class PageState(Model):
    """All that a download may need."""

    view: ViewState
    form: EnteredForm
    scenario_ref: ScenarioRef
    source: Source | None
    fingerprint: str | None


def layout() -> html.Div:
    return html.Div([dcc.Download(id=Id.DOWNLOAD), dcc.Store(id="slides"), dcc.Store(id="pictures")])


def _named(page: PageState, what: str, suffix: str) -> str:
    """The name as it is typed, even while another field is at fault."""
    name = str(page.form.settings["client/name"] or "")
    return reports.file_name(Plan(client={"name": name[:100]}), what, suffix)


def _current(page: PageState) -> ResultView:
    """The result on the screen, unless it may be another client's."""
    view = ResultView.needed(page.view)
    if view.result.scenarios != page.scenario_ref.token:
        raise InputError("Nothing was exported: the result is from earlier scenarios. Press Solve first.")
    if view.result.fingerprint != page.fingerprint:
        tell("The export holds the result as it was last solved, without your changes since.", "warning")
    return view


def _solved(page: PageState) -> Case:
    view = _current(page)
    return Case(view.scenarios, view.plan, view.frontiers, view.point.strategy, view.pinned())


def _entered(page: PageState) -> Plan:
    form = page.form
    try:
        return form.to_plan()
    except InputError as error:
        raise InputError(f"Nothing was saved. {FormError.of(error, form).text}") from None


def _case(page: PageState) -> Props:
    view, scenarios, plan = (
        ResultView.of(page.view),
        scenarios_in_use(page.scenario_ref),
        _entered(page),
    )
    if view and view.result.scenarios != page.scenario_ref.token:
        tell(
            "The case was saved without the result on the screen, which is from earlier scenarios.", "warning"
        )
        view = None
    frontiers, mix = (view.frontiers, view.point.strategy) if view else (None, None)
    reading = page.source.reading.model_dump() if page.source and page.source.reading else None
    case = Case(
        scenarios, plan, frontiers, mix, page.view.pinned.strategies if page.view.pinned else {}, reading
    )
    return dcc.send_bytes(save_case(case), _named(page, "case", CASE_SUFFIX))


def _plan(page: PageState) -> Props:
    return dcc.send_string(
        json.dumps(_entered(page).to_dict(), indent=2, ensure_ascii=False) + "\n",
        _named(page, "plan", ".json"),
    )


def _csv(text: str, name: str) -> Props:
    # Without a byte-order mark, Excel garbles accented names.
    return dcc.send_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"), name)


_FILES: dict[str, Callable[[PageState], Props]] = {
    "save-case": _case,
    "save-plan": _plan,
    "export-report": lambda page: dcc.send_string(
        reports.client_report(_solved(page), reports.AdviceDetails(date.today())),
        _named(page, "report", ".html"),
    ),
    "export-workbook": lambda page: dcc.send_bytes(
        reports.workbook(_solved(page), reports.AdviceDetails(date.today())),
        _named(page, "workbook", ".xlsx"),
    ),
    "export-frontier": lambda page: _csv(
        reports.frontier_csv(_current(page).frontiers), _named(page, "frontiers", ".csv")
    ),
    SCENARIOS_CSV: lambda page: _csv(
        write_scenarios(scenarios_in_use(page.scenario_ref)), _named(page, "scenarios", ".csv")
    ),
}


def register(app: Dash) -> None:
    page = {
        "view": view_stores(),
        "form": form_controls(),
        "scenario_ref": State(Id.SCENARIOS, "data"),
        "source": State(Id.SOURCE, "data"),
        "fingerprint": State(Id.FINGERPRINT, "data"),
    }
    download = Output(Id.DOWNLOAD, "data", allow_duplicate=True)

    def offer(id: str, output: Output, make: Callable[[PageState], Any]) -> None:
        @app.callback(
            output,
            inputs={"clicks": Input(id, "n_clicks"), "page": page},
            running=[(Output("export", "loading"), True, False)],
            prevent_initial_call=True,
        )
        @errors_in()
        @validated
        def send(clicks: int, page: PageState) -> Any:
            return make(page)

    for id, make in _FILES.items():
        offer(id, download, make)

    # Only the browser can turn a figure into a picture, so the zip goes there and back.
    offer("export-charts", Output("slides", "data"), lambda page: reports.all_figures(_solved(page)))
    app.clientside_callback(
        ClientsideFunction("pictures", "drawAll"),
        Output("pictures", "data"),
        Input("slides", "data"),
        prevent_initial_call=True,
    )

    @app.callback(download, Input("pictures", "data"), State(Id.LABELS, "data"), prevent_initial_call=True)
    @validated
    def send_zip(pictures: list[list[str]], labels: Labels | None) -> Props:
        return dcc.send_bytes(
            _zipped(pictures), reports.file_name((labels or Labels()).applied_to(Plan()), "charts", ".zip")
        )


def _zipped(pictures: list[list[str]]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, address in pictures:
            archive.writestr(f"{name}.png", base64.b64decode(address.partition(",")[2]))
    return buffer.getvalue()
