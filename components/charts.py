"""A chart in its card, with the button that saves it as a PNG."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update

from fixedmix.plan import Plan
from fixedmix.reports import file_name, titled

from .clients.session import log_export
from .ids import Id
from .state import ClientRef, Labels, validated
from .widgets import button, card, labelled

Figure = dict[str, Any]
"""In Plotly's JSON."""

# Plotly's own bar would offer to upload the client's chart to its cloud.
_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}
_HIDDEN_AXIS = {"visible": False}
BLANK: Figure = {"data": [], "layout": {"xaxis": _HIDDEN_AXIS, "yaxis": _HIDDEN_AXIS}}


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    height: int | str = 280
    """In pixels, or any CSS length."""

    @property
    def figure(self) -> Output:
        return Output(self.id, "figure")

    @property
    def outputs(self) -> dict[str, Output]:
        """For what `showing` gives."""
        card = Output(f"{self.id}-card", "hidden")
        return {"figure": self.figure, "style": Output(self.id, "style"), "hidden": card}

    def props(self, figure: go.Figure | Figure) -> dict[str, Any]:
        """A figure that needs more room, as for many assets, asks for it."""
        spec = figure.to_dict() if isinstance(figure, go.Figure) else figure
        least = spec["layout"].get("meta", {}).get("height", 0)
        return {"figure": spec, "style": {"height": self.height, "minHeight": least}}

    def showing(self, figure: go.Figure | Figure | None) -> dict[str, Any]:
        """Without a figure, the card is hidden."""
        if figure is None:
            return {"figure": no_update, "style": no_update, "hidden": True}
        return self.props(figure) | {"hidden": False}

    def card(self, *below: Any, tools: Sequence[Any] = (), **props: Any) -> html.Section:
        save = button("PNG", f"download-{self.id}", **labelled(f"Save as PNG: {self.title}"))
        graph = dcc.Graph(id=self.id, figure=BLANK, config=_CONFIG, style={"height": self.height})
        slide = dcc.Store(id=f"{self.id}-slide")
        return card(
            self.title, graph, *below, slide, tools=tools, last=save, **{"id": f"{self.id}-card"} | props
        )

    def register(self, app: Dash) -> None:
        @app.callback(
            Output(f"{self.id}-slide", "data"),
            Input(f"download-{self.id}", "n_clicks"),
            State(self.id, "figure"),
            State(Id.LABELS, "data"),
            State(Id.CLIENT, "data"),
            prevent_initial_call=True,
        )
        @validated
        def make_slide(_: int, figure: Figure, labels: Labels | None, client: ClientRef | None) -> Any:
            if not figure["data"]:
                return no_update
            if client:
                log_export(client, "a chart")
            slide = titled(figure).to_dict()
            meta = slide["layout"]["meta"]
            meta["filename"] = file_name((labels or Labels()).applied_to(Plan()), meta["filename"], "")
            return slide

        app.clientside_callback(
            ClientsideFunction("pictures", "save"),
            Input(f"{self.id}-slide", "data"),
            prevent_initial_call=True,
        )
