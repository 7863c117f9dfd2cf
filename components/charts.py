"""A chart in its card, with the button that saves it as a PNG."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update

from fixedmix.reports import titled

from .widgets import button, card, labelled

# Plotly's own bar would offer to upload the client's chart to its cloud.
_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}
_HIDDEN_AXIS = {"visible": False}
BLANK = {"data": [], "layout": {"xaxis": _HIDDEN_AXIS, "yaxis": _HIDDEN_AXIS}}


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    height: int = 280

    @property
    def figure(self) -> Output:
        return Output(self.id, "figure")

    def card(self, *below: Any, tools: Sequence[Any] = (), **props: Any) -> html.Section:
        save = button("PNG", f"download-{self.id}", **labelled(f"Save as PNG: {self.title}"))
        graph = dcc.Graph(id=self.id, figure=BLANK, config=_CONFIG, style={"height": self.height})
        slide = dcc.Store(id=f"{self.id}-slide")
        return card(self.title, graph, *below, slide, tools=[*tools, save], **props)

    def register(self, app: Dash) -> None:
        @app.callback(
            Output(f"{self.id}-slide", "data"),
            Input(f"download-{self.id}", "n_clicks"),
            State(self.id, "figure"),
            prevent_initial_call=True,
        )
        def make_slide(_: int, figure: dict[str, Any]) -> Any:
            return titled(figure) if figure["data"] else no_update

        app.clientside_callback(
            ClientsideFunction("pictures", "save"),
            Input(f"{self.id}-slide", "data"),
            prevent_initial_call=True,
        )
