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
from .plan_form.controls import gather, typed
from .plan_form.validation import FormError
from .results.scenarios import DOWNLOAD as SCENARIOS_CSV
from .scenarios.source import Source
from .state import Data, ResultView, pins_from_dict, scenarios_in_use, shown

SAVES = {"save-case": "The whole case: scenarios, plan and results", "save-plan": "The plan alone (JSON)"}
EXPORTS = {
    "export-report": "Client report, to print",
    "export-workbook": "Workbook (Excel)",
    "export-charts": "All charts (PNGs in a zip)",
    "export-frontier": "Both frontiers (CSV)",
}


def layout() -> html.Div:
    return html.Div([dcc.Download(id=Id.DOWNLOAD), dcc.Store(id="slides"), dcc.Store(id="pictures")])


def _named(desk: Data, what: str, suffix: str) -> str:
    """The name as it is typed, even while another field is at fault."""
    name = str(gather(desk["form"]).settings["client/name"] or "")
    return reports.file_name(Plan(client={"name": name[:100]}), what, suffix)


def _current(desk: Data) -> ResultView:
    """The result on the screen, unless it may be another client's."""
    view = ResultView.needed(desk["view"])
    if view.result.scenarios != desk["loaded"]["token"]:
        raise InputError("Nothing was exported: the result is from earlier scenarios. Press Solve first.")
    if view.result.fingerprint != desk["fingerprint"]:
        tell("The export holds the result as it was last solved, without your changes since.", "warning")
    return view


def _solved(desk: Data) -> Case:
    view = _current(desk)
    return Case(view.scenarios, view.plan, view.frontiers, view.point.strategy, view.pinned())


def _entered(desk: Data) -> Plan:
    form = gather(desk["form"])
    try:
        return form.to_plan()
    except InputError as error:
        raise InputError(f"Nothing was saved. {FormError.of(error, form).text}") from None


def _case(desk: Data) -> Data:
    view, scenarios, plan = (
        ResultView.of(desk["view"]),
        scenarios_in_use(desk["loaded"]),
        _entered(desk),
    )
    if view and view.result.scenarios != desk["loaded"]["token"]:
        tell(
            "The case was saved without the result on the screen, which is from earlier scenarios.", "warning"
        )
        view = None
    frontiers, mix = (view.frontiers, view.point.strategy) if view else (None, None)
    reading = Source(**desk["source"] or {}).reading
    case = Case(scenarios, plan, frontiers, mix, pins_from_dict(desk["pinned"]), reading)
    return dcc.send_bytes(save_case(case), _named(desk, "case", CASE_SUFFIX))


def _plan(desk: Data) -> Data:
    return dcc.send_string(
        json.dumps(_entered(desk).to_dict(), indent=2, ensure_ascii=False) + "\n",
        _named(desk, "plan", ".json"),
    )


def _csv(text: str, name: str) -> Data:
    # Without a byte-order mark, Excel garbles accented names.
    return dcc.send_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"), name)


_FILES: dict[str, Callable[[Data], Data]] = {
    "save-case": _case,
    "save-plan": _plan,
    "export-report": lambda desk: dcc.send_string(
        reports.client_report(_solved(desk), reports.AdviceDetails(date.today())),
        _named(desk, "report", ".html"),
    ),
    "export-workbook": lambda desk: dcc.send_bytes(
        reports.workbook(_solved(desk), reports.AdviceDetails(date.today())),
        _named(desk, "workbook", ".xlsx"),
    ),
    "export-frontier": lambda desk: _csv(
        reports.frontier_csv(_current(desk).frontiers), _named(desk, "frontiers", ".csv")
    ),
    SCENARIOS_CSV: lambda desk: _csv(
        write_scenarios(scenarios_in_use(desk["loaded"])), _named(desk, "scenarios", ".csv")
    ),
}


def register(app: Dash) -> None:
    desk = {
        "view": shown(),
        "form": typed(),
        "loaded": State(Id.SCENARIOS, "data"),
        "source": State(Id.SOURCE, "data"),
        "pinned": State(Id.PINNED, "data"),
        "fingerprint": State(Id.FINGERPRINT, "data"),
    }
    download = Output(Id.DOWNLOAD, "data", allow_duplicate=True)

    def offer(id: str, output: Output, make: Callable[[Data], Any]) -> None:
        @app.callback(
            output,
            inputs={"clicks": Input(id, "n_clicks"), "desk": desk},
            running=[(Output("export", "loading"), True, False)],
            prevent_initial_call=True,
        )
        @errors_in()
        def send(clicks: int, desk: Data) -> Any:
            return make(desk)

    for id, make in _FILES.items():
        offer(id, download, make)

    # Only the browser can turn a figure into a picture, so the zip goes there and back.
    offer("export-charts", Output("slides", "data"), lambda desk: reports.all_figures(_solved(desk)))
    app.clientside_callback(
        ClientsideFunction("pictures", "drawAll"),
        Output("pictures", "data"),
        Input("slides", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        download, Input("pictures", "data"), State(Id.PARTICULARS, "data"), prevent_initial_call=True
    )
    def send_zip(pictures: list[list[str]], particulars: Data | None) -> Data:
        return dcc.send_bytes(
            _zipped(pictures), reports.file_name(Plan(**particulars or {}), "charts", ".zip")
        )


def _zipped(pictures: list[list[str]]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, address in pictures:
            archive.writestr(f"{name}.png", base64.b64decode(address.partition(",")[2]))
    return buffer.getvalue()
