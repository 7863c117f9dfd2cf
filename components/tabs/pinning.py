"""Mixes kept for comparison: pinned from the frontier, or typed."""

from itertools import count
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from fixedmix.advice import baselines
from fixedmix.errors import InputError
from fixedmix.plan import Choice, Mix, choice_to_dict
from fixedmix.wording import percent

from ..ids import Id
from ..notices import errors_in
from ..settings.codecs import PERCENT
from ..settings.fields import Field
from ..settings.inputs import control
from ..state import Data, ResultView, shown, shown_on
from ..widgets import button, card, labelled
from .selected_mix import PIN

SELECTED = "Selected"
_PIN_HERE, _ADD = "pin-selected", "pin-typed"


def layout() -> html.Section:
    name = dmc.TextInput(
        id="pin-name", placeholder="Its name", size="xs", **labelled("Name of the typed mix")
    )
    return card(
        "Mixes to compare",
        html.Div(id="pins", className="row"),
        html.H3("Type a mix"),
        html.Div(id="pin-shares", className="shares"),
        html.Div([name, button("Add", _ADD, "light", size="xs")], className="row"),
        html.Div(id="pin-fault"),
        dcc.Store(id=Id.PINNED),
        tools=[button("Pin selected", _PIN_HERE)],
        className="aside",
    )


def register(app: Dash) -> None:
    pinned = Output(Id.PINNED, "data", allow_duplicate=True)
    desk = {"view": shown(), "pins": State(Id.PINNED, "data")}

    @app.callback(
        pinned,
        inputs={"clicks": [Input(id, "n_clicks") for id in (PIN, _PIN_HERE)], **desk},
        prevent_initial_call=True,
    )
    @errors_in()
    def pin(clicks: Any, view: Data, pins: Data | None) -> Any:
        result = ResultView.needed(view)
        pin = choice_to_dict(result.point.strategy)
        if pin in (pins or {}).values():
            return no_update
        return _with(pins, _unused(pins, f"{percent(result.point.stocks or 0, 0)} stocks"), pin)

    @app.callback(
        pinned,
        inputs={
            "clicks": Input(_ADD, "n_clicks"),
            "name": State("pin-name", "value"),
            "shares": State({"share": ALL}, "value"),
            **desk,
        },
        prevent_initial_call=True,
    )
    @errors_in("pin-fault")
    def add(clicks: int, name: str | None, shares: list[str], view: Data, pins: Data | None) -> Data:
        result = ResultView.needed(view)
        problem = result.problem
        mix = {
            asset: _share(asset).read_named(text) or 0.0
            for asset, text in zip(problem.assets, shares, strict=True)
        }
        problem.weights(mix)
        label = (name or "").strip() or _unused(pins, "Typed mix")
        if label in (SELECTED, *baselines(problem)):
            raise InputError(f"There is already a mix named '{label}'. Choose another name.")
        return _with(pins, label, choice_to_dict(_held_like(result, mix)))

    @app.callback(
        pinned, Input({"unpin": ALL}, "n_clicks"), State(Id.PINNED, "data"), prevent_initial_call=True
    )
    def unpin(clicks: list[int | None], pins: Data) -> Any:
        if not any(clicks):
            return no_update
        return {
            label: mix
            for number, (label, mix) in enumerate(pins.items())
            if number != ctx.triggered_id["unpin"]
        }

    @app.callback(Output("pins", "children"), Input(Id.PINNED, "data"), prevent_initial_call=True)
    def list_pins(pins: Data | None) -> list[Any]:
        return [
            button(
                label, {"unpin": number}, "light", rightSection="×", n_clicks=0, **labelled(f"Remove {label}")
            )
            for number, label in enumerate(pins or {})
        ]

    @app.callback(
        Output("pin-shares", "children"),
        shown_on("compare"),
        State("pin-shares", "children"),
        prevent_initial_call=True,
    )
    def offer_shares(view: Data, fields: list[Data] | None) -> Any:
        assets = list(result.frontiers.assets) if (result := ResultView.of(view)) else []
        if not assets or assets == [field["props"]["label"] for field in fields or ()]:
            return no_update
        return [control(_share(asset), "", {"share": str(n)}) for n, asset in enumerate(assets)]


def _share(asset: str) -> Field:
    return Field("", asset, PERCENT, "0")


def _held_like(view: ResultView, mix: Mix) -> Choice:
    """By the selected mix's rules, as the location may have been searched. A searched glide is its own."""
    rules = view.point.rules
    return (rules.but(glide=None) if view.plan.rules.searches_end else rules).with_mix(mix)


def _unused(pins: Data | None, label: str) -> str:
    return next(name for n in count(1) if (name := label if n == 1 else f"{label} ({n})") not in (pins or {}))


def _with(pins: Data | None, label: str, pin: Data) -> Data:
    if label in (pins or {}):
        raise InputError(f"There is already a mix named '{label}'. Choose another name.")
    return (pins or {}) | {label: pin}
