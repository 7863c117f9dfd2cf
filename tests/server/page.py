"""A tiny page, whose one job does whatever its request says."""

import os
import time
from pathlib import Path

from dash import Input, Output, dcc, html

from components.jobs import Job
from components.server import banner, current_workspace, retention
from components.server.app import manager
from fixedmix.errors import InputError

FIGURE = "1234567.89"  # stands for a client's money


def count(visitor, request):
    """Counts to `steps`, then waits for the file `until` to exist, then ends as `ending` says."""
    text = visitor.fetch(request["token"]).decode() if "token" in request else ""
    steps = request.get("steps", 1)
    for step in range(1, steps + 1):
        time.sleep(request.get("pause", 0))
        yield step / (steps + 1), {"count": step, "text": text, "pid": os.getpid()}
    while "until" in request and not Path(request["until"]).exists():
        time.sleep(0.01)
    match request.get("ending"):
        case "bad input":
            raise InputError("The minimum is above the maximum.", ("assets", "Cash", "min"))
        case "fault":
            raise ValueError(FIGURE)
        case "memory":
            bytearray(2**60)
    yield 1.0, {"count": "all", "text": text, "pid": os.getpid()}


COUNT = Job("count", count, "cancel")


def warm_up():
    pass


def build(app):
    app.layout = html.Div(
        [
            banner(),
            COUNT.layout(),
            dcc.Store(id="order"),
            dcc.Store(id="answer"),
            html.Button("Cancel", id="cancel"),
            dcc.Upload(id="first"),
            dcc.Upload(id="second"),
            html.P(id="uploaded"),
            html.P(id="shown"),
            html.P(retention(), id="retention"),
        ]
    )
    COUNT.register(app)

    @app.callback(Output("answer", "data"), Input("order", "data"), prevent_initial_call=True)
    def obey(order):
        verb, *arguments = order
        match verb:
            case "keep":
                return current_workspace().keep(arguments[0].encode())
            case "fetch":
                return current_workspace().fetch(*arguments).decode()
            case "measure":
                return len(arguments[0])
            case "latest":
                return manager().latest(COUNT.name)
            case "fault":
                raise ValueError(FIGURE)
            case "crash":
                os._exit(1)
            case "unsendable":
                return {FIGURE: object()}
        return getattr(current_workspace(), verb)(*arguments)

    @app.callback(Output("uploaded", "children"), Input("first", "contents"), Input("second", "contents"))
    def tally(*contents):
        return f"{sum(map(bool, contents))} uploaded"

    @app.callback(Output("shown", "children"), Input(COUNT.status_id, "data"), prevent_initial_call=True)
    def show(status):
        time.sleep(status["request"].get("drawing", 0))
        return f"{status['state']} {(status['snapshot'] or {}).get('count')} {status['message']}"
