"""The drop zone and the Build menu, and the callbacks that put new scenarios to use."""

from collections.abc import Sequence
from typing import Annotated, Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props
from pydantic import BeforeValidator

from fixedmix.errors import InputError
from fixedmix.files import Upload, template

from .. import holdings, opening
from ..ids import MONEY_BASIS_ID, Id
from ..notices import errors_in, tell
from ..opening import EXAMPLES
from ..plan_form.callbacks import NewForm
from ..plan_form.carry_over import carried_over, renamed, with_inflation, without_example
from ..plan_form.controls import EnteredForm, form_controls
from ..state import Model, ScenarioRef, Versioned, scenarios_in_use, validated
from ..uploads import dropped, uploads_of
from ..widgets import Group, Props, button, message
from . import assumptions_dialog, generators, import_options, table_editor
from .source import Source, WaitingFiles

_HISTORY, _ECONOMY, _FAULT = "build-history", "build-economy", "upload-fault"
_WAITING = "waiting-files"
_BUSY = [(Output("source-panel", "className"), "reading", "")]

NEW_SCENARIOS = {
    way: f"new-scenarios-{way}" for way in ("files", "corrections", "grid", "economy", "assumptions")
}
"""A store of `NewScenarios` for each way that they come."""


class NewScenarios(Versioned):
    scenario_ref: ScenarioRef
    replaced_example: str | None = None
    renamed: dict[str, str] = {}
    """The new names of assets, by their old ones."""


class Current(Model):
    """What is in use as the planner makes a change."""

    source: Source | None
    scenario_ref: ScenarioRef | None
    waiting: Annotated[WaitingFiles, BeforeValidator(lambda stored: stored or WaitingFiles())]
    form: EnteredForm

    @property
    def new_generator(self) -> generators.Texts:
        return generators.new_texts(self.form.horizon)


def layout() -> html.Section:
    prompt = html.Button(
        [
            html.Strong("Drop files here, or choose them"),
            html.Small("Scenarios, past returns or assumptions: CSV, Excel or zip"),
        ]
    )
    builders = [
        dmc.MenuItem("From past returns…", id=_HISTORY),
        dmc.MenuItem("From assumptions…", id=assumptions_dialog.OPEN),
        dmc.MenuItem("From an illustrative economy", id=_ECONOMY),
    ]
    menu = dmc.Menu(
        [dmc.MenuTarget(button("Build ▾", "build", "subtle")), dmc.MenuDropdown(builders)],
        position="bottom-end",
    )
    return html.Section(
        [
            html.Header([html.H2("Scenarios"), menu, button("Template", "template", "subtle")]),
            dcc.Upload(prompt, id=Id.UPLOAD, multiple=True, className="drop", className_active="drop over"),
            html.Div(id="in-use"),
            html.Div(id=_FAULT),
            assumptions_dialog.layout(),
            dcc.Store(id=Id.SOURCE),
            dcc.Store(id=Id.SCENARIOS),
            dcc.Store(id=_WAITING),
            _carry_over_stores(),
        ],
        id="source-panel",
    )


def register(app: Dash) -> None:
    import_options.register(app)
    assumptions_dialog.register(app)
    _register_carry_over(app)
    app.clientside_callback(
        f"() => document.querySelector('#{Id.UPLOAD} input').click()",
        Input(_HISTORY, "n_clicks"),
        prevent_initial_call=True,
    )
    current: Group = {"source": State(Id.SOURCE, "data"), "scenario_ref": State(Id.SCENARIOS, "data")}
    current |= {"waiting": State(_WAITING, "data"), "form": form_controls()}

    def on(way: str, **inputs: Any) -> Any:
        new = Output(NEW_SCENARIOS[way], "data")
        return app.callback(
            new, inputs=inputs | {"current": current}, running=_BUSY, prevent_initial_call=True
        )

    @on("files", files={id: dropped(id) for id in (Id.UPLOAD, import_options.ADD_FILES)})
    @errors_in(_FAULT)
    @validated
    def take_files(files: Group, current: Current) -> Any:
        return _take(uploads_of(ctx.triggered_id, files[ctx.triggered_id]), current)

    @on("corrections", controls=import_options.corrections())
    @validated
    def correct(controls: Group, current: Current) -> Any:
        changed = import_options.corrected(_source_of(current), controls)
        return (changed and _use(changed, current)) or no_update

    @on("grid", controls=table_editor.controls())
    @errors_in(_FAULT)
    @validated
    def point(controls: Group, current: Current) -> Any:
        return _point(_source_of(current), controls, current) or no_update

    @on("economy", clicks=Input(_ECONOMY, "n_clicks"))
    @validated
    def build_economy(clicks: int, current: Current) -> Any:
        return _use(Source(economy=True, generator=current.new_generator), current) or no_update

    @on(
        "assumptions",
        clicks=Input(assumptions_dialog.BUILD, "n_clicks"),
        entered=assumptions_dialog.entered(),
    )
    @errors_in(assumptions_dialog.FAULT)
    @validated
    def build_assumptions(clicks: int, entered: Group, current: Current) -> Any:
        source, pasted = _entered(entered, current)
        set_props(assumptions_dialog.DIALOG, {"opened": False})
        return _use(source, current, pasted) or no_update

    @app.callback(Input({"source": ALL}, "n_clicks"), State(Id.SOURCE, "data"), prevent_initial_call=True)
    @validated
    def go_back(clicks: list[int | None], source: Source) -> None:
        if any(clicks):
            opening.show_source(source.earlier or Source())

    @app.callback(Output("in-use", "children"), Input(Id.SCENARIOS, "data"), Input(Id.SOURCE, "data"))
    @validated
    def describe(scenario_ref: ScenarioRef | None, source: Source | None) -> list[Any]:
        return _in_use(scenario_ref, source or Source())

    @app.callback(Output(Id.DOWNLOAD, "data", True), Input("template", "n_clicks"), prevent_initial_call=True)
    def send_template(_: int) -> Props:
        return dcc.send_string(template(), "scenarios-template.csv")


def _source_of(current: Current) -> Source:
    return current.source or Source()


def _take(uploads: list[Upload], current: Current) -> Any:
    """Read dropped files. A saved case or plan among them is opened, as that is what was meant."""
    if not (uploads := holdings.take(uploads)):
        return no_update
    saved = [upload for upload in uploads if opening.is_saved(upload)]
    if len(saved) > 1:
        raise InputError(f"{saved[0].name} and {saved[1].name} are both plans or cases. Drop one at a time.")
    if not (tables := [upload for upload in uploads if not opening.is_saved(upload)]):
        opening.open_saved(saved[0], current.scenario_ref)
        return no_update
    earlier = _source_of(current).files if ctx.triggered_id == import_options.ADD_FILES else []
    new = _use(Source(files=earlier, generator=current.new_generator), current, tables)
    return _with_plan(new, saved[0]) if saved else new or no_update


def _point(source: Source, controls: Group, current: Current) -> NewScenarios | None:
    """Follow a correction in the grid. The controls above it also fire when they are only redrawn."""
    trigger = ctx.triggered_id
    if source.table is None:
        return None
    if trigger == table_editor.EDITS:
        edits = table_editor.GridEdits.model_validate(controls["edits"]).edits
        new = _use(table_editor.with_edits(source, edits), current)
        return new and new.but(renamed=table_editor.renamed(source, edits))
    if "table-action" in trigger:
        return _use(table_editor.after_action(source, trigger["table-action"]), current)
    key = trigger["table"]
    if (value := controls["values"][key]) == table_editor.values_of(source)[key] or value is None:
        return None
    if key == "index":
        opening.show_source(source.showing(int(value), current.waiting))
        return None
    return _use(table_editor.with_value(source, key, value), current)


def _with_plan(new: NewScenarios | None, plan: Upload) -> Any:
    """Open the plan that came with new scenarios. If it will not open, the settings carry over as usual."""
    if new is None:
        raise InputError(f"{plan.name} was not opened. Open it once the scenarios are in use.")
    try:
        opening.open_saved(plan, new.scenario_ref)
    except InputError as error:
        tell(str(error), "error", _FAULT)
        return new
    return no_update


def _entered(entered: Group, current: Current) -> tuple[Source, list[Upload]]:
    """The source, and the table that was pasted for it, if any."""
    source = Source(generator=current.new_generator)
    if entered["way"] == "type":
        typed = assumptions_dialog.assumptions_from(entered["rows"], entered["means"])
        return source.but(assumptions=typed.to_dict()), []
    if not (entered["text"] or "").strip():
        raise InputError("Paste a table first.")
    pasted = Upload("the pasted table", entered["text"].encode())
    return source.but(options={"kind": "assumptions", "means": entered["means"]}), [pasted]


def _use(source: Source, current: Current, added: Sequence[Upload] = ()) -> NewScenarios | None:
    """Put the source's scenarios to use and announce them. With an error, the earlier ones stay in use."""
    waiting, files = current.waiting.adding(added)
    source = source.but(files=list({file.name: file for file in [*source.files, *files]}.values()))
    source, scenarios = source.derived(_source_of(current), waiting)
    if (waiting := waiting.needed_by(source)) != current.waiting:
        set_props(_WAITING, {"data": waiting})
    opening.show_source(source)
    # Of files that hold no table at all, the tab has nothing to show.
    if not source.editing and (source.kind or source.table or (source.error and source.error.choices)):
        set_props(Id.TABS, {"value": "scenarios"})
    if scenarios is None:
        return None
    scenario_ref = ScenarioRef.keep(scenarios, source.name)
    set_props(Id.SCENARIOS, {"data": scenario_ref})
    return NewScenarios(
        scenario_ref=scenario_ref,
        replaced_example=current.scenario_ref.example if current.scenario_ref else None,
    )


def _in_use(scenario_ref: ScenarioRef | None, source: Source) -> list[Any]:
    parts: list[Any] = (
        [html.P([html.Strong(scenario_ref.name), html.Span(scenario_ref.size)], className="in-use")]
        if scenario_ref
        else []
    )
    if source.error:
        asked = bool(source.error.choices)
        text = "A question about your files waits in the Scenarios tab." if asked else source.error.text
        if source.is_refused and source.table and not asked:
            text = f"{source.name} was not read. In the Scenarios tab, see why and point at its table."
        still = " Until then, the scenarios above stay in use." if scenario_ref else ""
        back = html.Div(
            button("Go back to them" if scenario_ref else "Dismiss", {"source": "earlier"}), className="row"
        )
        parts.append(message([text + still, back], "warning" if asked else "error"))
    return parts


def _carry_over_stores() -> html.Div:
    return html.Div([dcc.Store(id=id) for id in NEW_SCENARIOS.values()])


def _register_carry_over(app: Dash) -> None:
    @app.callback(
        Output(Id.FORM, "data"),
        inputs={"stores": {id: Input(id, "data") for id in NEW_SCENARIOS.values()}, "form": form_controls()},
        prevent_initial_call=True,
    )
    @validated
    def carry_over(stores: dict[str, NewScenarios | None], form: EnteredForm) -> Any:
        if (new := stores[ctx.triggered_id]) is None:
            return no_update
        scenarios = scenarios_in_use(new.scenario_ref)
        before = after = form
        if new.replaced_example:
            after = without_example(after, EXAMPLES[new.replaced_example].plan(), scenarios.assets)
        after = carried_over(renamed(after, new.renamed), scenarios.assets)
        after = with_inflation(after, scenarios.inflation is not None)
        if after.settings["money"] != before.settings["money"]:
            set_props(MONEY_BASIS_ID, {"value": after.settings["money"]})
        return no_update if after == before else NewForm(form=after)
