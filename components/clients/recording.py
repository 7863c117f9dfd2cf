"""The dialog that puts advice on record."""

from datetime import date
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, set_props

from fixedmix.cautions.mix import RISK_TOLERANCES
from fixedmix.errors import InputError
from fixedmix.plan import RiskTolerance
from fixedmix.reports import AdviceDetails
from fixedmix.wording import mix_in_words, percent

from ..ids import Id
from ..notices import errors_in, tell
from ..server import current_user, current_workspace
from ..state import ClientRef, Model, ViewState, validated, view_stores
from ..widgets import button, hint, message, options
from .advice import Draft
from .dates import a_year_after, day_in_words, read_day
from .session import clients

OPEN, DIALOG, CONFIRM = "record-advice", "record-dialog", "record-confirm"
_SUMMARY, _FAULT, _CAUTION, _VOLATILITY = (
    "record-summary",
    "record-fault",
    "record-caution",
    "record-volatility",
)
_FIELDS = {name: f"record-{name}" for name in ("reasons", "tolerance", "author", "given_on", "next_review")}
_TOLERANCES = {key: key.replace("_", " ").capitalize() for key in RISK_TOLERANCES}
_LONGEST_REASONS, _LONGEST_AUTHOR = 10_000, 200
_NO_TOLERANCE = (
    "The risk tolerance that you give here goes on record. To have it limit recommendations, set it under "
    "Client too."
)


class Entered(Model):
    reasons: str | None
    tolerance: RiskTolerance | None
    author: str | None
    given_on: str | None
    next_review: str | None


def record_button() -> dmc.Button:
    return button("Record this advice", OPEN, size="xs")


def dialog() -> dmc.Modal:
    a_date: Any = {"inputProps": {"type": "date"}, "size": "xs"}
    fields = [
        dmc.Textarea(
            id=_FIELDS["reasons"],
            label="Your reasons",
            placeholder="Why this suits the client. It is printed in the report.",
            autosize=True,
            minRows=4,
            maxRows=12,
            size="xs",
            className="wide",
            **{"data-autofocus": True},
        ),
        dmc.Select(
            id=_FIELDS["tolerance"],
            label="The client's risk tolerance",
            placeholder="Choose",
            data=options({str(key): name for key, name in _TOLERANCES.items()}),
            allowDeselect=False,
            size="xs",
        ),
        dmc.TextInput(id=_FIELDS["author"], label="Adviser", size="xs"),
        dmc.TextInput(id=_FIELDS["given_on"], label="Date of the advice", **a_date),
        dmc.TextInput(id=_FIELDS["next_review"], label="Next review", **a_date),
    ]
    frozen = hint(
        "The inputs, assumptions, trades, alternatives and report are kept exactly as they are now. Later "
        "advice can supersede this, but nobody can edit it."
    )
    return dmc.Modal(
        [
            html.Div(id=_SUMMARY),
            html.Div(fields, className="fields"),
            html.Div(id=_CAUTION),
            html.Div(id=_FAULT),
            html.Footer([frozen, dmc.Button("Record", id=CONFIRM)]),
        ],
        id=DIALOG,
        title="Record this advice",
        size=600,
        closeOnClickOutside=False,
        classNames={"body": "recording"},
        closeButtonProps={"aria-label": "Close"},
    )


def stores() -> list[dcc.Store]:
    return [dcc.Store(id=id) for id in (_VOLATILITY, Id.RECORDED)]


def _summary(draft: Draft) -> list[Any]:
    given, earlier = draft.advice, clients().advice.list(draft.client)
    replaced = earlier and f"This supersedes the advice of {day_in_words(earlier[0].given_on)}."
    return [
        html.Div([html.B(given.headline), hint(mix_in_words(given.point.mix))], className="proposal"),
        *(message(text, "warning") for text in given.unmet),
        hint(replaced or None),
        hint(None if draft.view.plan.client.risk_tolerance else _NO_TOLERANCE),
    ]


def _mismatch(tolerance: RiskTolerance | None, volatility: float) -> str:
    if tolerance is None or volatility <= (most := RISK_TOLERANCES[tolerance][1]):
        return ""
    return (
        f"The advised mix has a yearly volatility of {percent(volatility, 1)}, above the "
        f"{percent(most, 1)} that suits this risk tolerance."
    )


def _details(entered: Entered, volatility: float) -> tuple[AdviceDetails, date | None]:
    user, today = current_user(), date.today()
    reasons, author = (entered.reasons or "").strip(), user.name if user else (entered.author or "").strip()
    given_on = read_day(entered.given_on, "Date of the advice") or today
    next_review = read_day(entered.next_review, "Next review")
    if not 0 < len(reasons) <= _LONGEST_REASONS:
        too_long = f"Shorten your reasons to {_LONGEST_REASONS:,} characters."
        raise InputError(too_long if reasons else "Give your reasons for this advice.")
    if entered.tolerance is None:
        raise InputError("Choose the client's risk tolerance.")
    if not 0 < len(author) <= _LONGEST_AUTHOR:
        raise InputError(f"Give the adviser's name, in at most {_LONGEST_AUTHOR} characters.")
    # The planner's day may be one ahead of the server's.
    if (given_on - today).days > 1:
        raise InputError("The date of the advice cannot be in the future.")
    if next_review and next_review <= given_on:
        raise InputError("The next review must come after the date of the advice.")
    tolerance = ". ".join(
        filter(None, [_TOLERANCES[entered.tolerance], _mismatch(entered.tolerance, volatility)])
    )
    return AdviceDetails(given_on, author, reasons, tolerance), next_review


def _prefill(draft: Draft) -> None:
    user, today = current_user(), date.today()
    author = user.name if user else current_workspace().preferences.get("adviser") or ""
    set_props(_FIELDS["author"], {"value": author, "readOnly": bool(user)})
    set_props(_FIELDS["tolerance"], {"value": draft.view.plan.client.risk_tolerance})
    set_props(_FIELDS["given_on"], {"value": today.isoformat()})
    set_props(_FIELDS["next_review"], {"value": a_year_after(today).isoformat()})
    set_props(_VOLATILITY, {"data": draft.advice.point.volatility})
    tell(None, slot=_FAULT)


def register(app: Dash) -> None:
    on_screen = {
        "client": State(Id.CLIENT, "data"),
        "view": view_stores(),
        "inputs": State(Id.FINGERPRINT, "data"),
    }

    @app.callback(
        Output(_SUMMARY, "children"),
        Output(DIALOG, "opened"),
        inputs={"clicks": Input(OPEN, "n_clicks"), **on_screen},
        running=[(Output(OPEN, "loading"), True, False)],
        prevent_initial_call=True,
    )
    @errors_in()
    @validated
    def open_dialog(clicks: int, client: ClientRef, view: ViewState, inputs: str | None) -> Any:
        draft = Draft.of(clients(), client.id, view, inputs)
        _prefill(draft)
        return _summary(draft), True

    # One client's reasons must not be waiting here for the next.
    app.clientside_callback(
        "() => ['', false]",
        Output(_FIELDS["reasons"], "value"),
        Output(DIALOG, "opened", True),
        Input(Id.CLIENT, "data"),
        Input(Id.RECORDED, "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(_CAUTION, "children"),
        Input(_FIELDS["tolerance"], "value"),
        Input(_VOLATILITY, "data"),
        prevent_initial_call=True,
    )
    @validated
    def caution(tolerance: RiskTolerance | None, volatility: float | None) -> Any:
        text = _mismatch(tolerance, volatility or 0)
        return message(f"{text} The report will say so.", "warning") if text else None

    @app.callback(
        Output(Id.RECORDED, "data"),
        inputs={
            "clicks": Input(CONFIRM, "n_clicks"),
            "entered": {name: State(id, "value") for name, id in _FIELDS.items()},
            **on_screen,
        },
        running=[(Output(CONFIRM, "loading"), True, False)],
        prevent_initial_call=True,
    )
    @errors_in(_FAULT)
    @validated
    def record(clicks: int, entered: Entered, client: ClientRef, view: ViewState, inputs: str | None) -> str:
        draft = Draft.of(clients(), client.id, view, inputs)
        details, next_review = _details(entered, draft.advice.point.volatility or 0)
        entry = draft.record(clients(), details, next_review)
        if current_user() is None:
            current_workspace().preferences.set("adviser", details.author)
        return entry.id
