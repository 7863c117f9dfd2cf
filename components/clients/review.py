"""The card of the annual review: the advice on record, and where the client stands against it."""

import time
from datetime import date
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update, set_props

from fixedmix.advice import Review, roll_forward
from fixedmix.errors import InputError
from fixedmix.plan import Plan
from fixedmix.records import NoSuchClient
from fixedmix.wording import counted

from ..holdings.tables import DIALOG as HOLDINGS_DIALOG
from ..ids import Id
from ..notices import errors_in
from ..plan_form.callbacks import FormAction
from ..plan_form.controls import EnteredForm, form_controls, sends
from ..plan_form.validation import Validation
from ..state import ClientRef, ResultView, ScenarioRef, ViewState, tab_view, validated
from ..widgets import hint, message, table
from . import history
from .advice import LastAdvice, review_of
from .dates import day_in_words
from .session import clients

CARD, _STATEMENT, _ROLL = "review-card", "review-statement", "review-roll"


def review_card() -> html.Div:
    return html.Div([html.Div(id=CARD), dcc.Store(id=_STATEMENT), dcc.Store(id=_ROLL)])


def years_behind(recorded: Plan, recorded_on: date, plan: Plan, today: date) -> int:
    """By how many years the plan has yet to be moved on. One with no age or dates never lags."""
    elapsed = round((today - recorded_on).days / 365.25)
    clocks = [(recorded.client.start_year, plan.client.start_year), (recorded.age, plan.age)]
    moved = [now - then for then, now in clocks if then is not None and now is not None]
    if not moved and plan.years and plan.years != recorded.years:
        return 0
    return max(elapsed - max(moved, default=0), 0)


def _roll(view: ResultView, last: LastAdvice) -> html.Button | None:
    if not (years := years_behind(last.plan, last.entry.given_on, view.plan, date.today())):
        return None
    label = f"Roll the plan forward {'a year' if years == 1 else counted(years, 'year')}"
    return html.Button(label, className="push roll", **sends(_ROLL))


def _next_step(view: ResultView, last: LastAdvice, lags: bool) -> str | None:
    if lags:
        return "The ages, dates and amounts in the plan have not moved on since then."
    if last.has_same_holdings(view.plan):
        return "To review it, load a new statement or type in today's holdings."
    if view.result.review is None:
        return "Reviewing…" if view.result.advising else "Press Solve to review it."
    return None


def _findings(view: ResultView, found: Review) -> list[Any]:
    standing = [html.H3("Against the projection"), html.P(found.standing)]
    if found.guardrail_text:
        standing += [html.H3("Against the guardrails"), html.P(found.guardrail_text)]
    changes = [[each.label, each.before, each.after] for each in found.changes]
    changed = table(["What changed", "Then", "Now"], changes)
    unchanged = html.Div([html.H3("What changed"), html.P("Nothing but the date or the scenarios' draws.")])
    departs = "The proposal below is your own choice, and not the one that this review recommends."
    return [
        html.H2(found.headline, id="review-headline"),
        html.Div([html.Div(standing), changed if changes else unchanged], className="findings"),
        None if review_of(view) else message(departs, "warning"),
    ]


def _when_due(day: date | None) -> str:
    if day is None:
        return ""
    return f"The next review {'was due' if day < date.today() else 'is'} on {day_in_words(day)}. "


def _card(view: ResultView, last: LastAdvice) -> html.Section:
    client, entry, roll = view.result.client, last.entry, _roll(view, last)
    # Right after recording, the result still has the review that led to the advice.
    found = None if last.was_for(view.result.scenarios, view.plan) else view.result.review
    line: list[Any] = [
        html.B(
            f"{'Review of the advice of' if found else 'Advice on record:'} {day_in_words(entry.given_on)}"
        ),
        f", by {entry.author}. {_when_due(clients().summary(client).next_review)}",
        history.download("Its report", "report", client, entry),
        html.Button("History", className="act", **sends(Id.CLIENT_FILE, do="show")),
    ]
    steps = [roll, html.Button("Load a new statement…", className="push", **sends(_STATEMENT))]
    about = html.Div([html.P(line), hint(_next_step(view, last, lags=roll is not None))])
    header = html.Header([about, html.Div(steps, className="steps")])
    return html.Section([header, *(_findings(view, found) if found else [])], className="card review")


def register(app: Dash) -> None:
    @app.callback(
        Output(CARD, "children"), tab_view("advice"), Input(Id.RECORDED, "data"), prevent_initial_call=True
    )
    @validated
    def draw(view: ViewState | None, _: str | None) -> Any:
        if (result := ResultView.of(view)) is None:
            return None if view and view.is_empty else no_update
        try:
            last = LastAdvice.of(clients(), result.result.client)
        except NoSuchClient:
            return None
        return last and _card(result, last)

    @app.callback(
        inputs={
            "asked": Input(_ROLL, "data"),
            "form": form_controls(),
            "scenario_ref": State(Id.SCENARIOS, "data"),
            "client": State(Id.CLIENT, "data"),
        },
        prevent_initial_call=True,
    )
    @errors_in()
    @validated
    def roll(asked: Any, form: EnteredForm, scenario_ref: ScenarioRef, client: ClientRef) -> None:
        """From the form, which may be ahead of the result that the card was drawn for."""
        problem, last = Validation.of(form, scenario_ref).problem, LastAdvice.of(clients(), client.id)
        if not (problem and last):
            raise InputError("The plan was not rolled forward. Correct the mistake in the inputs first.")
        if not (years := years_behind(last.plan, last.entry.given_on, problem.plan, date.today())):
            raise InputError("The plan has been rolled forward already. Press Solve.")
        rolled = roll_forward(problem.plan, years, horizon=problem.years)
        adopt = FormAction.model_validate({"do": "adopt", "at": time.time(), "plan": rolled.to_dict()})
        set_props(Id.ACTION, {"data": adopt})

    app.clientside_callback(
        f"() => {{ dash_clientside.set_props('{HOLDINGS_DIALOG}', {{opened: true}}); }}",
        Input(_STATEMENT, "data"),
        prevent_initial_call=True,
    )
