"""The settings' callbacks: show a form, and check and remember it after each edit."""

from dataclasses import asdict
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update, set_props

from fixedmix.cautions import cautions
from fixedmix.errors import InputError
from fixedmix.frontier import check
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from fixedmix.wealth import RULES
from fixedmix.wording import percent

from ..hosting import visitor
from ..ids import MONEY_BASIS_ID, Id
from ..state import Data, fingerprint, scenarios_in_use
from ..widgets import message
from . import entries, sections, tables
from .faults import Fault
from .fields import ENTRY_FIELDS, SETTINGS
from .form import Form
from .inputs import EVERY_FIELD, gather, typed

_EVERY_SLOT = {"fault": ALL}
# Both stand beside Solve, where they cannot be scrolled out of sight.
CAUTIONS, SOLVE_FAULT = "cautions", "solve-fault"


def layout() -> html.Div:
    blank = html.Div(sections.layout(Form.from_plan(Plan(), ())), id="settings")
    return html.Div(
        [blank, *(dcc.Store(id=id) for id in (Id.FORM, Id.SETTLED, Id.FINGERPRINT, "faulty-cell"))]
    )


def show_form(form: Form) -> None:
    set_props(Id.FORM, {"data": asdict(form)})
    set_props(MONEY_BASIS_ID, {"value": form.settings["money"]})


def checked(form: Form, loaded: Data | None) -> tuple[Scenarios, Problem]:
    """The scenarios in use and the problem that the form poses on them, if it can be solved."""
    scenarios = scenarios_in_use(loaded)
    problem = Problem(scenarios, form.to_plan())
    check(problem)
    return scenarios, problem


def register(app: Dash) -> None:
    entries.register(app)
    tables.register(app)
    app.clientside_callback(ClientsideFunction("tables", "markCell"), Input("faulty-cell", "data"))

    @app.callback(
        Output("settings", "children"),
        Output(Id.SETTLED, "data"),
        Input(Id.FORM, "data"),
        State(Id.SECTIONS, "value"),
        prevent_initial_call=True,
    )
    def draw(form: Data, unfolded: list[str]) -> tuple[Any, ...]:
        return sections.layout(Form(**form), unfolded), no_update

    @app.callback(
        output={
            "fingerprint": Output(Id.FINGERPRINT, "data"),
            "marks": Output(EVERY_FIELD, "error"),
            "displays": Output(EVERY_FIELD, "display"),
            "faults": Output(_EVERY_SLOT, "children"),
            "cell": Output("faulty-cell", "data"),
            "summaries": [Output(f"{name}-summary", "children") for name in sections.FOLDED],
            "rule": Output("rule-note", "children"),
            "cautions": Output(CAUTIONS, "children"),
            "held": Output("opening-wealth", "children"),
            "solve_fault": Output(SOLVE_FAULT, "children"),
        },
        inputs={
            "form": typed(Input),
            "edits": [Input(table, "cellValueChanged") for table in (Id.ASSET_TABLE, Id.HOLDING_TABLE)],
            "settled": Input(Id.SETTLED, "data"),
            "loaded": Input(Id.SCENARIOS, "data"),
            "told": State(SOLVE_FAULT, "children"),
            "slots": State(_EVERY_SLOT, "id"),
        },
        prevent_initial_call=True,
    )
    def review(form: Data, loaded: Data | None, slots: list[Data], told: Any, **_: Any) -> Data:
        paths = [id["field"] for id in form["ids"]]
        return _review(gather(form), loaded, paths, [slot["fault"] for slot in slots], bool(told))


def _review(form: Form, loaded: Data | None, paths: list[str], slots: list[str], told: bool) -> Data:
    fault, stamp, notes, held = Fault("", ()), None, [], None
    if loaded and form.assets:
        try:
            visitor().remember("inputs", {"form": asdict(form), "loaded": loaded})
            problem = checked(form, loaded)[1]
            stamp, notes = fingerprint(loaded["token"], problem.plan), _cautions(problem)
            held = sections.opening_wealth(problem.plan)
        except InputError as error:
            fault = Fault.of(error)
    rule = RULES[form.settings["tax/rule"]]
    return {
        "fingerprint": stamp,
        "marks": [fault.marks(path) for path in paths],
        "displays": ["block" if fault.marks(path) or _applies(form, path) else "none" for path in paths],
        "faults": [message(fault.text, "error") if slot == fault.slot else None for slot in slots],
        "cell": fault.cell(form),
        "summaries": [
            html.Span("needs mending", className="at-fault") if name == fault.section else summary
            for name, summary in zip(sections.FOLDED, sections.summaries(form), strict=True)
        ],
        "rule": [rule.summary, html.Details([html.Summary("What is not modelled"), rule.not_modelled])],
        "cautions": [message(note, "warning") for note in notes],
        "held": held,
        "solve_fault": _beside_solve(fault, wanted=told or fault.slot not in slots),
    }


def _beside_solve(fault: Fault, wanted: bool) -> Any:
    """Unwanted, it is left alone: a press of Solve may have put it there since this review began."""
    if not fault.text:
        return None
    return message(fault.text, "error") if wanted else no_update


def _applies(form: Form, path: str) -> bool:
    if path == "initial_wealth":
        return not form.has_holdings
    name, *rest = path.split("/")
    if name in ENTRY_FIELDS:
        row = getattr(form, name)[int(rest[0])]
        return all(field.applies(row) for field in ENTRY_FIELDS[name] if field.key == rest[1])
    return all(field.applies(form.settings) for field in SETTINGS if field.key == path)


def _cautions(problem: Problem) -> list[str]:
    tax = problem.plan.tax
    tiny = [rate for rate in (tax.rate, tax.income_rate) if rate and rate < 0.01]
    return list(map(str, cautions(problem))) + [
        f"A tax rate is set to {percent(rate)}. If you meant {percent(rate * 100)}, type {rate * 1e4:g}."
        for rate in tiny
    ]
