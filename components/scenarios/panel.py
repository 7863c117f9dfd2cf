"""The drop zone and the Build menu, and the callbacks that put new scenarios to use."""

from dataclasses import asdict
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from fixedmix.errors import InputError
from fixedmix.files import Upload, template

from .. import holdings, opening
from ..ids import MONEY_BASIS_ID, Id
from ..notices import errors_in, tell
from ..opening import EXAMPLES
from ..plan_form.carry_over import carried_over, renamed, with_inflation, without_example
from ..plan_form.controls import gather, typed
from ..server import current_workspace
from ..state import Data, ScenarioRef, scenarios_in_use
from ..uploads import dropped, uploads_of
from ..widgets import button, message
from . import assumptions_dialog, import_options, table_editor
from .source import Source

_HISTORY, _ECONOMY, _FAULT = "build-history", "build-economy", "upload-fault"
_BUSY = [(Output("source-panel", "className"), "reading", "")]

NEW_SCENARIOS = {way: f"arrival-{way}" for way in ("files", "corrections", "grid", "economy", "assumptions")}
"""A store for each way that scenarios come. It gets them as "loaded", with the "example" that they replace
and, as "renamed", the new names of assets by their old ones."""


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
    desk = {"source": State(Id.SOURCE, "data"), "loaded": State(Id.SCENARIOS, "data")}

    def on(way: str, **inputs: Any) -> Any:
        arrival = Output(NEW_SCENARIOS[way], "data")
        return app.callback(arrival, inputs=inputs | {"desk": desk}, running=_BUSY, prevent_initial_call=True)

    @on("files", files={id: dropped(id) for id in (Id.UPLOAD, import_options.ADD_FILES)})
    @errors_in(_FAULT)
    def take_files(files: Data, desk: Data) -> Any:
        return _take(uploads_of(ctx.triggered_id, files[ctx.triggered_id]), desk)

    @on("corrections", controls=import_options.corrections())
    def correct(controls: Data, desk: Data) -> Any:
        changed = import_options.corrected(_source_of(desk), controls)
        return (changed and _use(changed, desk)) or no_update

    @on("grid", controls=table_editor.controls())
    def point(controls: Data, desk: Data) -> Any:
        return _point(_source_of(desk), controls, desk) or no_update

    @on("economy", clicks=Input(_ECONOMY, "n_clicks"))
    def build_economy(clicks: int, desk: Data) -> Any:
        return _use(Source(economy=True), desk) or no_update

    @on(
        "assumptions",
        clicks=Input(assumptions_dialog.BUILD, "n_clicks"),
        entered=assumptions_dialog.entered(),
    )
    @errors_in(assumptions_dialog.FAULT)
    def build_assumptions(clicks: int, entered: Data, desk: Data) -> Any:
        source = _entered(entered)
        set_props(assumptions_dialog.DIALOG, {"opened": False})
        return _use(source, desk) or no_update

    @app.callback(Input({"source": ALL}, "n_clicks"), State(Id.SOURCE, "data"), prevent_initial_call=True)
    def go_back(clicks: list[int | None], source: Data) -> None:
        if any(clicks):
            opening.show_source(Source(**source["earlier"]))

    @app.callback(Output("in-use", "children"), Input(Id.SCENARIOS, "data"), Input(Id.SOURCE, "data"))
    def describe(loaded: Data | None, source: Data | None) -> list[Any]:
        return _in_use(ScenarioRef(**loaded) if loaded else None, Source(**(source or {})))

    @app.callback(Output(Id.DOWNLOAD, "data", True), Input("template", "n_clicks"), prevent_initial_call=True)
    def send_template(_: int) -> Data:
        return dcc.send_string(template(), "scenarios-template.csv")


def _source_of(desk: Data) -> Source:
    return Source(**(desk["source"] or {}))


def _take(uploads: list[Upload], desk: Data) -> Any:
    """Read dropped files. A saved case or plan among them is opened, as that is what was meant."""
    if not (uploads := holdings.take(uploads)):
        return no_update
    saved = [upload for upload in uploads if opening.is_saved(upload)]
    if len(saved) > 1:
        raise InputError(f"{saved[0].name} and {saved[1].name} are both plans or cases. Drop one at a time.")
    files = {upload.name: _kept(upload) for upload in uploads if not opening.is_saved(upload)}
    if not files:
        opening.open_saved(saved[0], desk["loaded"])
        return no_update
    earlier = _source_of(desk).files if ctx.triggered_id == import_options.ADD_FILES else []
    arrival = _use(Source([*({file["name"]: file for file in earlier} | files).values()]), desk)
    return _with_plan(arrival, saved[0]) if saved else arrival or no_update


def _point(source: Source, controls: Data, desk: Data) -> Data | None:
    """Follow a correction in the grid. The controls above it also fire when they are only redrawn."""
    trigger = ctx.triggered_id
    if source.table is None:
        return None
    if trigger == table_editor.EDITS:
        edits = controls["edits"]["edits"]
        arrival = _use(table_editor.with_edits(source, edits), desk)
        return arrival and arrival | {"renamed": table_editor.renamed(source, edits)}
    if "table-action" in trigger:
        return _use(table_editor.after_action(source, trigger["table-action"]), desk)
    key = trigger["table"]
    if (value := controls["values"][key]) == table_editor.values_of(source)[key] or value is None:
        return None
    if key == "shown":
        opening.show_source(source.showing(int(value)))
        return None
    return _use(table_editor.with_value(source, key, value), desk)


def _with_plan(arrival: Data | None, plan: Upload) -> Any:
    """Open the plan that came with new scenarios. If it will not open, the settings carry over as usual."""
    if arrival is None:
        raise InputError(f"{plan.name} was not opened. Open it once the scenarios are in use.")
    try:
        opening.open_saved(plan, arrival["loaded"])
    except InputError as error:
        tell(str(error), "error", _FAULT)
        return arrival
    return no_update


def _kept(upload: Upload) -> Data:
    return {"name": upload.name, "token": current_workspace().keep(upload.content)}


def _entered(entered: Data) -> Source:
    if entered["way"] == "type":
        return Source(typed=assumptions_dialog.assumptions_from(entered["rows"], entered["means"]).to_dict())
    if not (entered["text"] or "").strip():
        raise InputError("Paste a table first.")
    pasted = _kept(Upload("the pasted table", entered["text"].encode()))
    return Source([pasted], options={"kind": "assumptions", "means": entered["means"]})


def _use(source: Source, desk: Data) -> Data | None:
    """Put the source's scenarios to use and announce them. With trouble, the earlier ones stay in use."""
    source, scenarios = source.derived(after=_source_of(desk))
    opening.show_source(source)
    # Of files that hold no table at all, the tab has nothing to show.
    if not source.editing and (source.kind or source.table or (source.trouble and source.trouble["choices"])):
        set_props(Id.TABS, {"value": "scenarios"})
    if scenarios is None:
        return None
    loaded = asdict(ScenarioRef.keep(scenarios, source.name))
    set_props(Id.SCENARIOS, {"data": loaded})
    return {"loaded": loaded, "assets": scenarios.assets, "example": (desk["loaded"] or {}).get("example")}


def _in_use(loaded: ScenarioRef | None, source: Source) -> list[Any]:
    parts: list[Any] = (
        [html.P([html.Strong(loaded.name), html.Span(loaded.size)], className="in-use")] if loaded else []
    )
    if source.trouble:
        asked = bool(source.trouble["choices"])
        text = "A question about your files waits in the Scenarios tab." if asked else source.trouble["text"]
        if source.is_refused and source.table and not asked:
            text = f"{source.name} was not read. In the Scenarios tab, see why and point at its table."
        still = " Until then, the scenarios above stay in use." if loaded else ""
        back = html.Div(
            button("Go back to them" if loaded else "Dismiss", {"source": "earlier"}), className="row"
        )
        parts.append(message([text + still, back], "warning" if asked else "error"))
    return parts


def _carry_over_stores() -> html.Div:
    return html.Div([dcc.Store(id=id) for id in NEW_SCENARIOS.values()])


def _register_carry_over(app: Dash) -> None:
    @app.callback(
        Output(Id.FORM, "data"),
        inputs={"arrivals": {id: Input(id, "data") for id in NEW_SCENARIOS.values()}, "form": typed()},
        prevent_initial_call=True,
    )
    def carry_over(arrivals: Data, form: Data) -> Any:
        arrival = arrivals[ctx.triggered_id]
        scenarios = scenarios_in_use(arrival["loaded"])
        before = after = gather(form)
        if arrival["example"]:
            after = without_example(after, EXAMPLES[arrival["example"]].plan(), scenarios.assets)
        after = carried_over(renamed(after, arrival.get("renamed") or {}), scenarios.assets)
        after = with_inflation(after, scenarios.inflation is not None)
        if after.settings["money"] != before.settings["money"]:
            set_props(MONEY_BASIS_ID, {"value": after.settings["money"]})
        return no_update if after == before else asdict(after)
