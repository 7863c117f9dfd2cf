"""A long computation as the page sees it: write a request to one Store, read statuses from another."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import flask
from dash import Dash, Input, Output, State, dcc, html

from ..storage.workspace import Workspace
from .queue import Status

# Dash sends the next poll this long after the last answer, so polls never overlap. The server sets the pace.
POLL_MILLISECONDS = 5


@dataclass(frozen=True)
class Job:
    """`task` is a module-level generator of (share done, cumulative JSON snapshot); the last is the result.

    The Store `status_id` holds its `Status`. A page that loads without making a request gets the status of
    the visitor's latest job of this name, and follows it to its end.

    A request with a "client" is filed under that client instead. To follow the latest of those, write the
    client to the Store `client_id`.
    """

    name: str
    task: Callable[[Workspace, Any], Iterator[tuple[float, Any]]]
    cancel_id: str

    @property
    def request_id(self) -> str:
        return f"{self.name}-request"

    @property
    def status_id(self) -> str:
        return f"{self.name}-status"

    @property
    def client_id(self) -> str:
        return f"{self.name}-client"

    def layout(self) -> html.Div:
        parts = ("request", "status", "client", "news", "ended")
        return html.Div([dcc.Store(id=f"{self.name}-{part}") for part in parts], hidden=True)

    def register(self, app: Dash) -> None:
        app.server.extensions["jobs"].jobs[self.name] = self.work
        # The status is not the callback's Output, or Dash would hold back all that reads it until the end.
        app.callback(
            Output(f"{self.name}-ended", "data"),
            Input(self.request_id, "data"),
            Input(self.client_id, "data"),
            background=True,
            interval=POLL_MILLISECONDS,
            progress=Output(f"{self.name}-news", "data"),
            cancel=Input(self.cancel_id, "n_clicks"),
            prevent_initial_call=False,
        )(self.work)
        app.clientside_callback(
            f"(news, request) => {{ window.fixedmixJobs.deliver('{self.status_id}', news, request); }}",
            Input(f"{self.name}-news", "data"),
            State(self.request_id, "data"),
            prevent_initial_call=True,
        )

    def latest(self, client: str | None = None) -> Status | None:
        """The status of the current owner's latest job of this name, with its snapshot."""
        return flask.current_app.extensions["jobs"].latest(self.name, client)

    def work(self, set_progress: Callable[[float, dict], None], workspace: Workspace, request: dict) -> None:
        for share, snapshot in self.task(workspace, request):
            set_progress(share, snapshot)
