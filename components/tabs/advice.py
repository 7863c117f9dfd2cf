"""The Advice tab: the verdict on the selected mix, and what the client must do to hold it."""

from typing import Any

from dash import Dash, Output, html, no_update

from fixedmix.cautions import result_cautions

from ..state import Data, Shown, shown_on
from ..widgets import message


def layout() -> list[Any]:
    return [html.Div(id="advice")]


def register(app: Dash) -> None:
    @app.callback(
        Output("advice", "children"), inputs={"view": shown_on("advice")}, prevent_initial_call=True
    )
    def draw(view: Data) -> Any:
        if (result := Shown.of(view)) is None:
            return no_update
        found = result_cautions(result.problem, result.frontiers, result.point)
        return [message(str(caution), "warning") for caution in found]
