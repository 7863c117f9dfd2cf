"""Files from an upload control."""

import base64
from typing import Any

from dash import Input, State, set_props
from dash.exceptions import PreventUpdate

from fixedmix.files import Upload


def dropped(id: str) -> dict[str, Any]:
    """A callback's argument that holds the files of an upload control with `multiple=True`."""
    return {"contents": Input(id, "contents"), "names": State(id, "filename")}


def uploads_of(id: str, files: dict[str, Any]) -> list[Upload]:
    if not files["contents"]:
        raise PreventUpdate
    # Emptied, the control takes the same file again, and does not send it along with the next one.
    set_props(id, {"contents": None})
    # The control lists files as they finish loading. By name, the assets' order is the same each time.
    pairs = sorted(zip(files["names"], files["contents"], strict=True), key=lambda pair: pair[0].casefold())
    return [Upload(name, base64.b64decode(content.partition(",")[2])) for name, content in pairs]
