"""A tiny page, whose one job does whatever its request says."""

import os
import threading
import time
from pathlib import Path

from dash import Input, Output, dcc, html
from threadpoolctl import threadpool_info

from components.jobs import Job
from components.server import adopt_guest_clients, banner, current_workspace, guest_clients, retention
from fixedmix.cores import thread_count
from fixedmix.errors import InputError
from fixedmix.records import ClientContent, Document

FIGURE = "1234567.89"  # stands for a client's money


def count(workspace, request):
    """Counts to `steps`, then waits for the file `until` to exist, then ends as `ending` says."""
    text = workspace.fetch(request["token"]).decode() if "token" in request else ""
    steps = request.get("steps", 1)
    for step in range(1, steps + 1):
        time.sleep(request.get("pause", 0))
        yield step / (steps + 1), {"count": step, "text": text, "pid": os.getpid(), "threads": thread_count()}
    while "until" in request and not Path(request["until"]).exists():
        time.sleep(0.01)
    match request.get("ending"):
        case "bad input":
            raise InputError("The minimum is above the maximum.", ("assets", "Cash", "min"))
        case "fault":
            raise ValueError(FIGURE)
        case "fault in a thread":
            (thread := threading.Thread(target=int, args=[FIGURE])).start()
            thread.join()
        case "blas":
            import scipy.linalg  # noqa: F401

            text = sorted({pool["num_threads"] for pool in threadpool_info()})
        case "result":
            workspace.clients.save_part(request["client"], "result", Document(text))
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
            case "add":
                name, *tokens = arguments
                return current_workspace().clients.add(ClientContent(name, "", Document(name, tokens))).id
            case "result":
                return current_workspace().clients.part(*arguments, "result")
            case "names":
                return [client.name for client in current_workspace().clients.search().clients]
            case "adopt":
                return [guest_clients(), adopt_guest_clients(), guest_clients()]
            case "measure":
                return len(arguments[0])
            case "latest":
                return COUNT.latest(*arguments)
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
