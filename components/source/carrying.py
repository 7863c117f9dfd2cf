"""When new scenarios arrive, the settings follow them.

This is a step of its own, so that what was typed while a file was being read is carried over too.
"""

from dataclasses import asdict
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from ..ids import Id
from ..opening import EXAMPLES
from ..settings.adapting import carried_over, without_example
from ..settings.form import Row
from ..settings.inputs import gather, typed
from ..state import Data

ARRIVALS = {way: f"arrival-{way}" for way in ("files", "corrections", "economy", "assumptions")}
"""A store for each way that scenarios come. It gets their "assets", and the "example" that they replace."""


def layout() -> html.Div:
    return html.Div([dcc.Store(id="shelf", data=[]), *(dcc.Store(id=id) for id in ARRIVALS.values())])


def register(app: Dash) -> None:
    @app.callback(
        [Output(Id.FORM, "data"), Output("shelf", "data")],
        inputs={
            "arrivals": {id: Input(id, "data") for id in ARRIVALS.values()},
            "form": typed(),
            "shelf": State("shelf", "data"),
        },
        prevent_initial_call=True,
    )
    def carry_over(arrivals: Data, form: Data, shelf: list[Row]) -> list[Any]:
        arrival = arrivals[ctx.triggered_id]
        before = after = gather(form)
        if arrival["example"]:
            after = without_example(after, EXAMPLES[arrival["example"]].plan(), arrival["assets"])
        after, shelf = carried_over(after, arrival["assets"], shelf)
        return [no_update if after == before else asdict(after), shelf]
