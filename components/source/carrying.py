"""When new scenarios arrive, the settings follow them.

This is a step of its own, so that what was typed while a file was being read is carried over too.
"""

from dataclasses import asdict
from typing import Any

from dash import Dash, Input, Output, ctx, dcc, html, no_update, set_props

from ..ids import MONEY_BASIS_ID, Id
from ..opening import EXAMPLES
from ..plan_form.carry_over import carried_over, renamed, with_inflation, without_example
from ..plan_form.controls import gather, typed
from ..state import Data, scenarios_in_use

ARRIVALS = {way: f"arrival-{way}" for way in ("files", "corrections", "grid", "economy", "assumptions")}
"""A store for each way that scenarios come. It gets them as "loaded", with the "example" that they replace
and, as "renamed", the new names of assets by their old ones."""


def layout() -> html.Div:
    return html.Div([dcc.Store(id=id) for id in ARRIVALS.values()])


def register(app: Dash) -> None:
    @app.callback(
        Output(Id.FORM, "data"),
        inputs={"arrivals": {id: Input(id, "data") for id in ARRIVALS.values()}, "form": typed()},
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
