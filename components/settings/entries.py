"""The lists that grow and shrink: limits, cash flows and goals."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, ctx, html, no_update

from fixedmix.errors import Place

from ..widgets import button, hint, labelled
from .fields import DIRECTION, ENTRY_FIELDS, GROUP, NAME, WEIGHT
from .form import Form, Row
from .inputs import control, controls, fault_slot, field_grid, gather, path_of, typed

NOUNS = {"limits": "Limit", "cash_flows": "Cash flow", "goals": "Goal"}
_NEW: dict[str, dict[str, Row]] = {
    "limits": {"Add a group": {"assets": []}, "Add a weighted rule": {"weights": {}}},
    "cash_flows": {"Add a withdrawal": {"direction": "out"}, "Add a contribution": {"direction": "in"}},
    "goals": {"Add a goal": {"kind": "wealth"}},
}


def layout(name: str, form: Form) -> html.Div:
    adders = [button(label, {"list": name, "add": label}, "light") for label in _NEW[name]]
    return html.Div(
        [
            html.Div(_entries(name, form), id=f"{name}-entries"),
            html.Div(adders, className="row"),
            fault_slot((name,)),
        ]
    )


def _entries(name: str, form: Form) -> list[html.Div]:
    return [_entry((name, number), row, form.names) for number, row in enumerate(getattr(form, name))]


def _entry(place: tuple[str, int], row: Row, assets: list[str]) -> html.Div:
    name, number = place
    noun = f"{NOUNS[name]} {number + 1}"
    title = dmc.TextInput(
        id={"field": path_of((*place, NAME.key))},
        value=row.get(NAME.key, ""),
        placeholder=f"{noun} (name it if you like)",
        variant="unstyled",
        debounce=True,
        size="xs",
        **labelled(f"Name of {noun.lower()}"),
    )
    remove = button(
        "Remove", {"list": name, "remove": number}, "subtle", **labelled(f"Remove {noun.lower()}")
    )
    fields = controls(((DIRECTION,) if name == "cash_flows" else ()) + ENTRY_FIELDS[name], row, place)
    if name == "limits":
        fields = [*(_group if "assets" in row else _weights)(place, row, assets), *fields]
    return html.Div([html.Header([title, remove]), field_grid(fields), fault_slot(place)], className="entry")


def _group(place: Place, row: Row, assets: list[str]) -> list[Any]:
    chooser = dmc.MultiSelect(
        id={"field": path_of((*place, GROUP.key))},
        label=GROUP.label,
        placeholder=GROUP.blank,
        data=list(dict.fromkeys([*assets, *row["assets"]])),
        value=row["assets"],
        searchable=True,
        hidePickedOptions=True,
        size="xs",
    )
    return [html.Div(chooser, className="wide")]


def _weights(place: Place, row: Row, assets: list[str]) -> list[Any]:
    # A weight on an asset that the scenarios have lost stays in sight, to be cleared.
    weights = dict.fromkeys(assets, "") | {asset: text for asset, text in row["weights"].items() if text}
    return [
        *(
            control(WEIGHT, text, {"field": path_of((*place, WEIGHT.key, asset))}, label=asset)
            for asset, text in weights.items()
        ),
        html.Div(
            hint(
                "Each share is multiplied by its weight, and the sum must be as below. For “abroad at most "
                "half of US”, weigh them 1 and −0.5, at most 0. For a least yield, weigh each asset by "
                "its yield, such as 2%."
            ),
            className="wide",
        ),
    ]


def register(app: Dash) -> None:
    for name in NOUNS:
        _register_list(app, name)


def _register_list(app: Dash, name: str) -> None:
    @app.callback(
        Output(f"{name}-entries", "children"),
        inputs={
            "adds": Input({"list": name, "add": ALL}, "n_clicks"),
            "removes": Input({"list": name, "remove": ALL}, "n_clicks"),
            "form": typed(),
        },
        prevent_initial_call=True,
    )
    def edit(adds: list[int], removes: list[int], form: dict[str, Any]) -> Any:
        # Dash also calls this when the buttons are drawn.
        if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:
            return no_update
        edited = gather(form)
        rows = getattr(edited, name)
        if "add" in ctx.triggered_id:
            rows.append(_NEW[name][ctx.triggered_id["add"]])
        else:
            del rows[ctx.triggered_id["remove"]]
        return _entries(name, edited)
