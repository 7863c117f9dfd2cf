"""Exports as they are dropped. They are read at once and never stored, for their account numbers' sake."""

import base64

from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import Upload
from fixedmix.holdings import exports_among, read_apart

from ..notices import tell
from ..state import Data
from ..uploads import dropped, uploads_of
from ..widgets import button
from .ids import ARRIVED, DIALOG, FILE_FAULT, UPLOAD, WAITING

_WORDS = {"point": "Point (1.5)", "comma": "Comma (1,5)"}


def layout() -> list[dcc.Upload | html.Div]:
    prompt = html.Button(
        [
            html.Strong("Drop the client's exports here, or choose them"),
            html.Small("From any custodian, or any sheet with a name and a value for each position"),
        ]
    )
    return [
        dcc.Upload(prompt, id=UPLOAD, multiple=True, className="drop", className_active="drop over"),
        html.Div(id=FILE_FAULT),
    ]


def take(uploads: list[Upload]) -> list[Upload]:
    """Opens the dialog on the exports among files that were dropped elsewhere, and gives back the others."""
    exports = exports_among(uploads)
    if exports:
        set_props(DIALOG, {"opened": True})
        _read(exports, {})
    return [upload for upload in uploads if upload not in exports]


def _read(uploads: list[Upload], options: Data) -> None:
    tell(None, slot=FILE_FAULT)
    set_props(WAITING, {"data": None})
    try:
        set_props(ARRIVED, {"data": read_apart(uploads, options).to_dict()})
    except InputError as error:
        if isinstance(error, AmbiguousError) and error.choices:
            _ask(error, uploads, options)
        else:
            tell(str(error), "error", FILE_FAULT)


def _ask(question: AmbiguousError, uploads: list[Upload], options: Data) -> None:
    files = [(upload.name, base64.b64encode(upload.content).decode()) for upload in uploads]
    answered = [options | {question.option: choice} for choice in question.choices]
    set_props(WAITING, {"data": {"files": files, "options": answered}})
    answers = [
        button(_WORDS.get(choice, choice), {"holdings-answer": number}, "filled")
        for number, choice in enumerate(question.choices)
    ]
    tell([str(question), html.Div(answers, className="row")], "warning", FILE_FAULT)


def register(app: Dash) -> None:
    @app.callback(inputs={"files": dropped(UPLOAD)}, prevent_initial_call=True)
    def take_files(files: Data) -> None:
        _read(uploads_of(UPLOAD, files), {})

    @app.callback(
        Input({"holdings-answer": ALL}, "n_clicks"), State(WAITING, "data"), prevent_initial_call=True
    )
    def take_answer(clicks: list[int | None], waiting: Data | None) -> None:
        if any(clicks) and waiting:
            uploads = [Upload(name, base64.b64decode(content)) for name, content in waiting["files"]]
            _read(uploads, waiting["options"][ctx.triggered_id["holdings-answer"]])
