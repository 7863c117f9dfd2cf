"""The Checks tab: how far the result can be trusted."""

from typing import Any

from dash import Dash, html

from . import luck, search


def layout() -> list[Any]:
    return [*luck.layout(), html.H2("The technical view", className="divider"), *search.layout()]


def register(app: Dash) -> None:
    luck.register(app)
    search.register(app)
