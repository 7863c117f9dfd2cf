"""The proof that the no-tax frontier is close to the best possible."""

from collections.abc import Iterator
from typing import Any

from dash import Dash, Input, Output, State, html, no_update

from fixedmix.errors import InputError
from fixedmix.proving import prove_progressively, why_not
from fixedmix.reports import risk_order
from fixedmix.results import Frontiers, Point
from fixedmix.wording import money

from .. import job_bar
from ..ids import Id
from ..jobs import Job
from ..notices import errors_in
from ..settings.codecs import NUMBER, PERCENT
from ..settings.fields import Field
from ..settings.inputs import control
from ..state import Data, Result, ResultView, fetch_scenarios, shown, shown_on
from ..storage import Workspace
from ..widgets import card, hint, message, table

_FIELDS = (Field("gap", "To within", PERCENT, "0.5"), Field("seconds", "For at most, seconds", NUMBER, "120"))


_UNITS = (
    "The objective is in units of money paid in. The gap is a share of the objective or, where that is "
    "below 1, of the money paid in."
)


def _prove(visitor: Workspace, request: Data) -> Iterator[tuple[float, Data]]:
    scenarios, solved = (
        fetch_scenarios(request["scenarios"], visitor),
        Frontiers.from_dict(request["frontiers"]),
    )
    for share, frontiers in prove_progressively(scenarios, solved, **request["limits"]):
        yield share, frontiers.to_dict(history=True)


PROVE = Job("prove", _prove, "prove-cancel")


def layout() -> html.Section:
    why = hint(
        "A search cannot tell whether a better mix exists. Without tax, a proof can: it puts a ceiling on "
        "the objective of every mix within the bounds and limits. Points with tax always read “best found”."
    )
    fields = [control(field, "", {"proof": field.key}, w=130) for field in _FIELDS]
    return card(
        "Prove the no-tax frontier",
        why,
        html.Div(id="proof-fault"),
        html.Div(job_bar.layout(PROVE, "Prove", *fields), id="proof-controls"),
        html.Div(id="proof-table"),
    )


def register(app: Dash) -> None:
    job_bar.register(app, PROVE)

    @app.callback(
        Output(PROVE.request_id, "data"),
        inputs={
            "clicks": Input(PROVE.name, "n_clicks"),
            "typed": [State({"proof": field.key}, "value") for field in _FIELDS],
            "view": shown(),
        },
        prevent_initial_call=True,
    )
    @errors_in("proof-fault")
    def ask(clicks: int, typed: list[str], view: Data) -> Data:
        result = ResultView.needed(view)
        if result.frontiers.partial:
            raise InputError("This result is partial. Solve to the end first.")
        limits = {
            field.key: field.read(text or field.blank, ()) for field, text in zip(_FIELDS, typed, strict=True)
        }
        return result.request(frontiers=result.result.frontiers, limits=limits)

    @app.callback(
        Output(Id.RESULT, "data", allow_duplicate=True),
        Input(PROVE.status_id, "data"),
        State(Id.RESULT, "data"),
        prevent_initial_call=True,
    )
    def adopt(status: Data, result: Data) -> Any:
        """A bound is true whenever the proof stops, so a cancelled one counts too."""
        proved = job_bar.snapshot_for(status, Result(**result or {}))
        ended = status["state"] in ("done", "cancelled")
        return result | {"frontiers": proved} if proved and ended else no_update

    @app.callback(
        [Output("proof-controls", "hidden"), Output("proof-table", "children")],
        inputs={"view": shown_on("checks"), "status": Input(PROVE.status_id, "data")},
        prevent_initial_call=True,
    )
    def draw(view: Data, status: Data | None) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        if reason := why_not(result.plan):
            return [True, message(reason)]
        latest = job_bar.snapshot_for(status, result.result) or result.result.frontiers
        return [False, _standings(Frontiers.from_dict(latest or {}).restated(result.money).no_tax)]


def _standings(points: tuple[Point, ...]) -> list[Any]:
    if all(point.upper_bound is None for point in points):
        return []
    proved = sum(point.proved_gap is not None for point in points)
    rows = [_row(points[index]) for index in risk_order(points)]
    head = ["Standing", "β", "Risk", "Expected wealth", "Objective", "Ceiling"]
    return [html.P(html.B(f"{proved} of {len(points)} points proved.")), table(head, rows), hint(_UNITS)]


def _row(point: Point) -> list[Any]:
    standing = [point.standing.capitalize(), html.Small(point.proof_note) if point.proof_note else None]
    scores = ("–" if score is None else f"{score:.4f}" for score in (point.objective, point.upper_bound))
    return [standing, f"{point.beta:.3g}", money(point.risk), money(point.mean), *scores]
