"""The drop zone and the Build menu, and the callbacks that put new scenarios to use."""

from dataclasses import asdict
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from fixedmix.errors import InputError
from fixedmix.files import Upload, template
from fixedmix.scenarios import Scenarios

from .. import opening
from ..hosting import visitor
from ..ids import Id
from ..notices import errors_in
from ..settings.adapting import carried_over, without_example
from ..settings.form import Form
from ..settings.inputs import gather, typed
from ..settings.panel import show_form
from ..state import Data, Loaded
from ..uploads import dropped, uploads_of
from ..widgets import button, message
from . import reading, typing_in
from .source import Source

_HISTORY, _ECONOMY, _FAULT = "upload-history", "build-economy", "upload-fault"
_BUSY = [(Output("source-panel", "className"), "reading", ""), (Output(Id.SOLVE, "disabled"), True, False)]


def layout() -> html.Section:
    prompt = html.Button(
        [
            html.Strong("Drop files here, or choose them"),
            html.Small("Scenarios, past returns or assumptions: CSV, Excel or zip"),
        ]
    )
    builders = [
        dcc.Upload(dmc.MenuItem("From past returns…", closeMenuOnClick=False), id=_HISTORY, multiple=True),
        dmc.MenuItem("From assumptions…", id=typing_in.OPEN),
        dmc.MenuItem("From an illustrative economy", id=_ECONOMY),
    ]
    menu = dmc.Menu(
        [dmc.MenuTarget(button("Build ▾", "build", "subtle")), dmc.MenuDropdown(builders)],
        id="build-menu",
        position="bottom-end",
    )
    return html.Section(
        [
            html.Header([html.H2("Scenarios"), menu, button("Template", "template", "subtle")]),
            dcc.Upload(prompt, id=Id.UPLOAD, multiple=True, className="drop", className_active="drop over"),
            html.Div(id="in-use"),
            html.Div(id=_FAULT),
            typing_in.layout(),
            dcc.Store(id=Id.SOURCE),
            dcc.Store(id=Id.SCENARIOS),
            dcc.Store(id="shelf", data=[]),
        ],
        id="source-panel",
    )


def register(app: Dash) -> None:
    reading.register(app)
    typing_in.register(app)
    desk = {"form": typed(), "loaded": State(Id.SCENARIOS, "data"), "shelf": State("shelf", "data")}
    source = State(Id.SOURCE, "data")

    def on(**inputs: Any) -> Any:
        return app.callback(inputs=inputs | {"desk": desk}, running=_BUSY, prevent_initial_call=True)

    @on(files={id: dropped(id) for id in (Id.UPLOAD, _HISTORY, reading.ADD_FILES)}, source=source)
    @errors_in(_FAULT)
    def take_files(files: Data, source: Data | None, desk: Data) -> None:
        earlier = source["files"] if source and ctx.triggered_id == reading.ADD_FILES else []
        set_props("build-menu", {"opened": False})
        _take(uploads_of(ctx.triggered_id, files[ctx.triggered_id]), earlier, desk)

    @on(controls=reading.corrections())
    def correct(controls: Data, desk: Data) -> None:
        if (changed := reading.corrected(controls)) is None:
            raise PreventUpdate
        _use(changed, desk)

    @on(clicks=Input(_ECONOMY, "n_clicks"))
    def build_economy(clicks: int, desk: Data) -> None:
        _use(Source(economy=True), desk)

    @on(clicks=Input(typing_in.BUILD, "n_clicks"), entered=typing_in.entered())
    @errors_in(typing_in.FAULT)
    def build_assumptions(clicks: int, entered: Data, desk: Data) -> None:
        _use(_entered(entered), desk)
        set_props(typing_in.DIALOG, {"opened": False})

    @app.callback(Output("in-use", "children"), Input(Id.SCENARIOS, "data"), Input(Id.SOURCE, "data"))
    def describe(loaded: Data | None, source: Data | None) -> list[Any]:
        return _in_use(Loaded(**loaded) if loaded else None, Source(**(source or {})))

    @app.callback(Output(Id.DOWNLOAD, "data", True), Input("template", "n_clicks"), prevent_initial_call=True)
    def send_template(_: int) -> Data:
        return dcc.send_string(template(), "scenarios-template.csv")


def _take(uploads: list[Upload], earlier: list[Data], desk: Data) -> None:
    """Read dropped files. A saved case or plan among them is opened, as that is what was meant."""
    saved = [upload for upload in uploads if opening.is_saved(upload)]
    if len(saved) > 1:
        raise InputError(f"{saved[0].name} and {saved[1].name} are both plans or cases. Drop one at a time.")
    loaded = desk["loaded"]
    if files := [_kept(upload) for upload in uploads if not opening.is_saved(upload)]:
        names = {file["name"] for file in files}
        loaded = _use(Source([file for file in earlier if file["name"] not in names] + files), desk)
    if saved and (loaded or not files):
        opening.open_saved(saved[0], loaded)
    elif saved:
        raise InputError(f"{saved[0].name} was not opened. Open it once the scenarios are in use.")


def _kept(upload: Upload) -> Data:
    return {"name": upload.name, "token": visitor().keep(upload.content)}


def _entered(entered: Data) -> Source:
    if entered["way"] == "type":
        return Source(typed=typing_in.assumptions_from(entered["rows"], entered["means"]).to_dict())
    if not (entered["text"] or "").strip():
        raise InputError("Paste a table first.")
    pasted = _kept(Upload("the pasted table", entered["text"].encode()))
    return Source([pasted], options={"kind": "assumptions", "means": entered["means"]})


def _use(source: Source, desk: Data) -> Data | None:
    """Derive the source's scenarios and put them to use. With trouble, the earlier ones stay in use."""
    source, scenarios = source.derived()
    opening.show_source(source)
    if scenarios or (source.trouble and (source.trouble["choices"] or source.kind)):
        set_props(Id.TABS, {"value": "scenarios"})
    if scenarios is None:
        return None
    loaded = asdict(Loaded.keep(scenarios, source.name))
    set_props(Id.SCENARIOS, {"data": loaded})
    show_form(_adapted(scenarios, desk))
    return loaded


def _adapted(scenarios: Scenarios, desk: Data) -> Form:
    form = gather(desk["form"])
    if example := (desk["loaded"] or {}).get("example"):
        form = without_example(form, opening.EXAMPLES[example].plan(), scenarios.assets)
    form, shelf = carried_over(form, scenarios.assets, desk["shelf"])
    set_props("shelf", {"data": shelf})
    return form


def _in_use(loaded: Loaded | None, source: Source) -> list[Any]:
    parts: list[Any] = (
        [html.P([html.Strong(loaded.name), html.Span(loaded.size)], className="in-use")] if loaded else []
    )
    if source.trouble:
        asked = bool(source.trouble["choices"])
        text = "A question about your files waits in the Scenarios tab." if asked else source.trouble["text"]
        still = " Until then, the scenarios above stay in use." if loaded else ""
        parts.append(message(text + still, "warning" if asked else "error"))
    return parts
