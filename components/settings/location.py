"""The location as two lists. The browser reorders them: see assets/location.js."""

import json
from typing import Any

from dash import html

from ..widgets import hint, labelled
from .form import Form
from .inputs import action

Lists = dict[str, list[str]]
_SIDES = {"taxable": "Taxable account first", "sheltered": "Shelter first"}


def layout(form: Form, found: Lists | None) -> list[Any]:
    """`found` is the location of the latest result."""
    sheltered = form.has_account("deferred") or form.has_account("tax_free")
    if not (sheltered or form.location):
        return [hint("This matters once the client has a tax-deferred or a tax-free account.")]
    if own := form.whole_location():
        lists, words = own, ["In your order. ", action("Find the best", "find_location")]
    elif found and {*found["taxable"], *found["sheltered"]} == set(form.used):
        lists, words = found, ["The best order that the last solve found. Move an asset to set your own."]
    else:
        lists = {"taxable": form.used, "sheltered": []}
        words = ["The next solve will find the best order. Move an asset to set your own."]
    first = next(iter([*lists["taxable"], *lists["sheltered"]]), None)
    columns = [_list(side, lists[side], first) for side in _SIDES]
    return [
        hint(words),
        html.Div(columns, className="location", **_data(lists=json.dumps(lists))),
        hint(
            "The taxable account fills from the top left. Assets on the right leave it as soon as there is "
            "room, even at a gain. Drag an asset, or move it with Shift and the arrow keys.",
        ),
    ]


def _list(side: str, assets: list[str], first: str | None) -> html.Div:
    across = (
        ("ArrowRight", "→", "To the shelter")
        if side == "taxable"
        else ("ArrowLeft", "←", "To the taxable account")
    )
    moves: list[Any] = [
        html.Button(sign, title=title, tabIndex=-1, value=key)
        for key, sign, title in (("ArrowUp", "↑", "Earlier"), ("ArrowDown", "↓", "Later"), across)
    ]
    items = [
        html.Li(
            [html.Span(asset), *moves],
            tabIndex=0 if asset == first else -1,
            draggable="true",
            **_data(asset=asset),
        )
        for asset in assets
    ]
    return html.Div([html.H4(_SIDES[side]), html.Ol(items, **labelled(_SIDES[side]), **_data(side=side))])


def _data(**values: str) -> dict[str, Any]:
    return {f"data-{key}": value for key, value in values.items()}
