"""The card of the annual review: the advice on record, and where the client stands against it."""

from datetime import date
from typing import Any

from dash import Dash, Input, Output, dcc, html, no_update

from fixedmix.advice import Review, roll_forward
from fixedmix.errors import InputError
from fixedmix.plan import Plan
from fixedmix.records import NoSuchClient
from fixedmix.wording import counted

from ..holdings.tables import DIALOG as HOLDINGS_DIALOG
from ..ids import Id
from ..plan_form.controls import action, sends
from ..state import ResultView, ViewState, tab_view, validated
from ..widgets import hint, table
from . import history
from .advice import LastAdvice
from .dates import day_in_words
from .session import clients

CARD, _STATEMENT = "review-card", "review-statement"
_TONES = {"stay": "good", "change": "neutral"}


def review_card() -> html.Div:
    return html.Div([html.Div(id=CARD), dcc.Store(id=_STATEMENT)])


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
    try:
        rolled = roll_forward(view.plan, years, horizon=view.problem.years)
    except InputError:
        return None
    label = f"Roll the plan forward {'a year' if years == 1 else counted(years, 'year')}"
    return action(label, "adopt", "push roll", plan=rolled.to_dict())


def _findings(found: Review) -> list[Any]:
    changes = [[each.label, each.before, each.after] for each in found.changes]
    standing = [html.H3("Against the projection"), html.P(found.standing)]
    if found.guardrail_text:
        standing += [html.H3("Against the guardrails"), html.P(found.guardrail_text)]
    changed = table(["What changed", "Then", "Now"], changes) if changes else hint("No input has changed.")
    return [
        html.H2(found.headline, id="review-headline"),
        html.Div([html.Div(standing), changed], className="findings"),
    ]


def _card(view: ResultView, last: LastAdvice) -> html.Section:
    client, entry = view.result.client, last.entry
    # Right after recording, the result still has the review that led to the advice.
    found = None if last.was_for(view.result.scenarios, view.plan) else view.result.review
    due = clients().summary(client).next_review
    when = (
        f" The next review {'was due' if due < date.today() else 'is'} on {day_in_words(due)}." if due else ""
    )
    lead = "Review of the advice of" if found else "Advice on record:"
    roll = _roll(view, last)
    tools = [
        history.download("Its report", "report", client, entry),
        html.Button("History", className="act", **sends(Id.CLIENT_FILE, do="show")),
    ]
    steps = [roll, html.Button("Load a new statement…", className="push", **sends(_STATEMENT))]
    lagging = hint("The ages, dates and amounts are still those of that advice.") if roll else None
    line = html.P([html.B(f"{lead} {day_in_words(entry.given_on)}"), f", by {entry.author}.{when} ", *tools])
    return html.Section(
        [
            html.Header([html.Div([line, lagging]), html.Div(steps, className="steps")]),
            *(_findings(found) if found else []),
        ],
        className=f"card review {_TONES[found.action] if found else ''}",
    )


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

    app.clientside_callback(
        f"() => {{ dash_clientside.set_props('{HOLDINGS_DIALOG}', {{opened: true}}); }}",
        Input(_STATEMENT, "data"),
        prevent_initial_call=True,
    )
