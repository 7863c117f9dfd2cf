"""What the planner takes away: the case, the plan, the report, the workbook, tables and pictures."""

import base64
import io
import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from fixedmix import reports
from fixedmix.case import CASE_SUFFIX, Case, save_case
from fixedmix.errors import InputError
from fixedmix.files import write_scenarios
from fixedmix.plan import Plan
from fixedmix.records import NoSuchClient

from .clients.advice import LastAdvice, case_of, check_current, review_of
from .clients.dates import day_in_words
from .clients.history import RecordedFile, recorded_file
from .clients.session import clients, log_export
from .clients.storing import plan_of
from .ids import Id
from .notices import errors_in, tell
from .plan_form.controls import EnteredForm, form_controls
from .plan_form.validation import FormError
from .results.scenarios import DOWNLOAD as SCENARIOS_CSV
from .scenarios.source import Source
from .server import current_user
from .state import (
    ClientRef,
    Labels,
    Model,
    ResultView,
    ScenarioRef,
    ViewState,
    scenarios_in_use,
    validated,
    view_stores,
)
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
    client: ClientRef


def layout() -> html.Div:
    return html.Div([dcc.Download(id=Id.DOWNLOAD), dcc.Store(id="slides"), dcc.Store(id="pictures")])


def _named(page: PageState, what: str, suffix: str) -> str:
    """The name as it is typed, even while another field is at fault."""
    name = str(page.form.settings["client/name"] or "")
    return reports.file_name(Plan(client={"name": name[:100]}), what, suffix)


def _current(page: PageState) -> ResultView:
    """The result on the screen, unless the inputs have moved on from it."""
    view, plan = ResultView.needed(page.view), plan_of(page.form)
    check_current(view.result, page.scenario_ref.token, plan, "Nothing was exported")
    return replace(view, labels=Labels.of(plan) if plan else None)


def _on_record(page: PageState, view: ResultView) -> LastAdvice | None:
    with suppress(NoSuchClient):
        if (last := LastAdvice.of(clients(), page.client.id)) and last.is_on_show(view):
            return last
    return None


def _todays(view: ResultView) -> reports.AdviceDetails:
    user = current_user()
    return reports.AdviceDetails(
        date.today(), user.name if user else "", review=review_of(view), advice=view.advice
    )


def _report(page: PageState) -> Props:
    """Advice that is on record has one report, with its own date."""
    view = _current(page)
    if last := _on_record(page, view):
        tell(f"This is the report as it was recorded with the advice of {day_in_words(last.entry.given_on)}.")
        return recorded_file(RecordedFile(what="report", client=page.client.id, advice=last.entry.id))
    return dcc.send_string(
        reports.client_report(case_of(view), _todays(view)), _named(page, "report", ".html")
    )


def _workbook(page: PageState) -> Props:
    view = _current(page)
    details = (
        replace(last.details(), advice=view.advice) if (last := _on_record(page, view)) else _todays(view)
    )
    return dcc.send_bytes(reports.workbook(case_of(view), details), _named(page, "workbook", ".xlsx"))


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
    frontiers, mix = (view.frontiers, view.proposal) if view else (None, None)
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


def _frontiers(page: PageState) -> Props:
    return _csv(reports.frontier_csv(_current(page).frontiers), _named(page, "frontiers", ".csv"))


def _scenarios(page: PageState) -> Props:
    return _csv(write_scenarios(scenarios_in_use(page.scenario_ref)), _named(page, "scenarios", ".csv"))


_FILES: dict[str, tuple[str, Callable[[PageState], Props]]] = {
    "save-case": ("the case", _case),
    "save-plan": ("the plan", _plan),
    "export-report": ("the report", _report),
    "export-workbook": ("the workbook", _workbook),
    "export-frontier": ("the frontiers", _frontiers),
    SCENARIOS_CSV: ("the scenarios", _scenarios),
}
"""By the id of its button: what the client's log calls it, and what makes it."""


def register(app: Dash) -> None:
    page = {
        "view": view_stores(),
        "form": form_controls(),
        "scenario_ref": State(Id.SCENARIOS, "data"),
        "source": State(Id.SOURCE, "data"),
        "client": State(Id.CLIENT, "data"),
    }
    download = Output(Id.DOWNLOAD, "data", allow_duplicate=True)

    def offer(id: str, output: Output, what: str, make: Callable[[PageState], Any]) -> None:
        @app.callback(
            output,
            inputs={"clicks": Input(id, "n_clicks"), "page": page},
            running=[(Output("export", "loading"), True, False)],
            prevent_initial_call=True,
        )
        @errors_in()
        @validated
        def send(clicks: int, page: PageState) -> Any:
            made = make(page)
            log_export(page.client, what)
            return made

    for id, (what, make) in _FILES.items():
        offer(id, download, what, make)

    # Only the browser can turn a figure into a picture, so the zip goes there and back.
    offer(
        "export-charts",
        Output("slides", "data"),
        "the charts",
        lambda page: reports.all_figures(case_of(_current(page))),
    )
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
