"""Who is signed in, and the offer of the clients that they made as a guest."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc, html

from fixedmix.wording import counted

from .. import server
from ..notices import errors_in
from ..plan_form.controls import sends
from ..state import Versioned, validated
from ..widgets import button, message
from .session import ask_to_open

ACCOUNT, OFFER, KEPT = "account", "guest-offer", "clients-kept-in-brief"
_ANSWER = "guest-answer"


class Answer(Versioned):
    adopt: bool


def layout() -> html.Div:
    return html.Div([html.Div(id=ACCOUNT), dcc.Store(id=_ANSWER)])


def _account() -> Any:
    """Nothing on a server without users."""
    sign_in, sign_out = server.account_links()
    if (user := server.current_user()) is None:
        return html.A("Sign in", href=sign_in, className="account-link") if server.has_users() else None
    name = button([html.Span(user.name), "▾"], "user", "subtle", size="xs", color="dark", fz="sm")
    items = [
        dmc.MenuLabel(f"Signed in as {user.name}"),
        dmc.MenuItem("Sign out", href=sign_out, refresh=True),
    ]
    return dmc.Menu([dmc.MenuTarget(name), dmc.MenuDropdown(items)], position="bottom-end", shadow="md")


def _offer() -> html.Div | None:
    if not (count := server.guest_clients()):
        return None
    them = "it" if count == 1 else "them"
    answers = [
        html.Button(f"Move {them} to my account", className="act", **sends(_ANSWER, adopt=True)),
        html.Button("Not now", className="act", **sends(_ANSWER, adopt=False)),
    ]
    text = (
        f"This browser has {counted(count, 'client')} from before you signed in. "
        f"In your account, you could open {them} from any browser."
    )
    return message([text, html.Div(answers, className="row")])


def register(app: Dash) -> None:
    @app.callback(
        Output(ACCOUNT, "children"), Output(OFFER, "children"), Output(KEPT, "children"), Input("page", "id")
    )
    def show(_: str) -> tuple[Any, ...]:
        return _account(), _offer(), server.retention()

    @app.callback(Output(OFFER, "children", True), Input(_ANSWER, "data"), prevent_initial_call=True)
    @errors_in()
    @validated
    def answer(answer: Answer) -> Any:
        if not answer.adopt:
            return None
        moved = server.adopt_guest_clients()
        ask_to_open(None)
        return message(f"Moved {counted(moved, 'client')} to your account.")
