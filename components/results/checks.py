"""The Checks tab: how far the result can be trusted.

It has the out-of-sample check, how the selected point was found, the paper's methods, and the no-tax proof.
"""

from collections.abc import Iterator
from typing import Annotated, Any

from dash import Dash, Input, Output, State, html, no_update

from fixedmix.advice import OutOfSample, check_out_of_sample, same_risk
from fixedmix.advice.text import roughly
from fixedmix.errors import InputError
from fixedmix.frontier import compare_methods
from fixedmix.frontier.compare_methods import MethodComparison
from fixedmix.proving import prove_progressively, why_not
from fixedmix.reports import (
    history_figure,
    methods_figure,
    out_of_sample_figure,
    risk_order,
    weight_range_figure,
)
from fixedmix.results import Frontiers, Point, TaxMode
from fixedmix.wording import money, percent

from .. import job_bar
from ..charts import BLANK, Chart
from ..clients.storing import keep_proof
from ..ids import Id
from ..jobs import Job
from ..notices import errors_in
from ..plan_form.controls import control
from ..plan_form.fields import NUMBER, PERCENT, Field
from ..state import (
    JobRequest,
    JobStatus,
    Result,
    ResultView,
    Versioned,
    ViewState,
    coded,
    fetch_scenarios,
    tab_view,
    validated,
    view_stores,
)
from ..storage import Workspace
from ..widgets import card, hint, message, table
from . import frontier


def layout() -> list[Any]:
    return [
        *_out_of_sample_cards(),
        html.H2("The technical view", className="divider"),
        *_search_cards(),
    ]


def register(app: Dash) -> None:
    _register_out_of_sample(app)
    _register_search(app)


_CURVES = Chart("out-of-sample-curves", "On the scenarios fitted to, and on others", 360)
_WEIGHTS = Chart("out-of-sample-weights", "How far the selected mix's allocation moves", 360)


class OutOfSampleSnapshot(Versioned):
    check: Annotated[OutOfSample, coded(OutOfSample.from_dict, OutOfSample.to_dict)]


@validated
def _check(workspace: Workspace, request: JobRequest) -> Iterator[tuple[float, OutOfSampleSnapshot]]:
    for check in check_out_of_sample(*request.inputs(workspace)):
        yield check.progress, OutOfSampleSnapshot(check=check)


OUT_OF_SAMPLE = Job("out-of-sample", _check, "out-of-sample-cancel")


def _out_of_sample_cards() -> list[Any]:
    why = hint(
        "A search finds whatever happened to do well in these scenarios, so its frontier flatters. This "
        "check scores the mixes on scenarios that the search never saw, then solves again on resampled sets "
        "to see how firm the allocation is."
    )
    return [
        card(
            "Out-of-sample check",
            why,
            job_bar.layout(OUT_OF_SAMPLE, "Check"),
            html.P(id="out-of-sample-verdict"),
        ),
        html.Div(
            [_CURVES.card(), _WEIGHTS.card()], id="out-of-sample-charts", className="halves", hidden=True
        ),
    ]


def _register_out_of_sample(app: Dash) -> None:
    job_bar.register(app, OUT_OF_SAMPLE)
    job_bar.ask_about_result(app, OUT_OF_SAMPLE)
    _CURVES.register(app)
    _WEIGHTS.register(app)

    @app.callback(
        [
            Output("out-of-sample-charts", "hidden"),
            Output("out-of-sample-verdict", "children"),
            _CURVES.figure,
            _WEIGHTS.figure,
        ],
        inputs={"view": tab_view("checks"), "status": Input(OUT_OF_SAMPLE.status_id, "data")},
        prevent_initial_call=True,
    )
    @validated
    def draw(view: ViewState, status: JobStatus[OutOfSampleSnapshot] | None) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        if not (snapshot := status and status.snapshot_for(result.result.id)):
            return [True, None, BLANK, BLANK]
        check, side = snapshot.check.restated(result.money), result.side
        position = _position(check, result)
        curves = out_of_sample_figure(
            check, side, risk=frontier.axes(result.frontiers, result.risk, None)["risk"]
        )
        weights = weight_range_figure(check, side, position, colours=result.colours)
        return [False, check.summary(side, position), curves, weights]


def _position(check: OutOfSample, view: ResultView) -> float:
    """How far along the check's own frontier the point of the selected mix's risk is."""
    fitted = check.fitted.side(view.side)
    return same_risk(fitted, view.point) / max(len(fitted) - 1, 1)


_HISTORY = Chart("history", "How the selected point's objective rose", 260)
_METHODS = Chart("methods-chart", "How far each method falls short of the best", 260)


class MethodsSnapshot(Versioned):
    comparison: Annotated[MethodComparison, coded(MethodComparison.from_dict, MethodComparison.to_dict)]


@validated
def _compare(workspace: Workspace, request: JobRequest) -> Iterator[tuple[float, MethodsSnapshot]]:
    for comparison in compare_methods(*request.inputs(workspace)):
        yield comparison.progress, MethodsSnapshot(comparison=comparison)


COMPARE = Job("methods", _compare, "methods-cancel")


def _search_cards() -> list[Any]:
    why = hint(
        "With tax the problem has several peaks, and a simple search can stop on the wrong one. Run four "
        "methods on your own problem to see which find the highest."
    )
    methods = card(
        "Compare search methods", why, job_bar.layout(COMPARE, "Compare"), html.Div(id="methods-table")
    )
    return [
        html.Div([_HISTORY.card(hint(None, id="history-note")), methods], className="halves"),
        _METHODS.card(id="methods-card", hidden=True),
        _proof_card(),
    ]


def _register_search(app: Dash) -> None:
    _register_proof(app)
    job_bar.register(app, COMPARE)
    job_bar.ask_about_result(app, COMPARE)
    _HISTORY.register(app)
    _METHODS.register(app)
    on_this_tab = {"view": tab_view("checks")}

    @app.callback(
        [_HISTORY.figure, Output("history-note", "children")], inputs=on_this_tab, prevent_initial_call=True
    )
    @validated
    def draw_history(view: ViewState) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        setting = _setting(result)
        if result.index is None or not result.point.history:
            return [BLANK, f"{setting} No search is on record for this mix."]
        return [history_figure(result.frontiers, result.side, result.index), setting]

    @app.callback(
        [Output("methods-card", "hidden"), Output("methods-table", "children"), _METHODS.figure],
        inputs=on_this_tab | {"status": Input(COMPARE.status_id, "data")},
        prevent_initial_call=True,
    )
    @validated
    def draw_methods(view: ViewState, status: JobStatus[MethodsSnapshot] | None) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        if not (snapshot := status and status.snapshot_for(result.result.id)):
            return [True, None, BLANK]
        comparison = snapshot.comparison
        figure = methods_figure(comparison, result.frontiers, result.side)
        return [False, _runs(comparison, result.side), figure]


def _setting(view: ResultView) -> str:
    """What the selected point is the best mix for, in the optimiser's terms."""
    point, standing = view.point, f"{view.point.standing.capitalize()}."
    if point.chance is not None:
        return f"It was searched for at a probability of success of {percent(point.chance)}. {standing}"
    if point.certainty_equivalent is not None:
        sure = roughly(view.plan, point.certainty_equivalent)
        return f"At a risk aversion of {point.risk_aversion:.3g}, it is as good as a sure {sure}. {standing}"
    if point.beta is None:
        return standing
    return f"β = {point.beta:.3g}: the weight on the mean, against 1 − β on risk. {standing}"


def _runs(comparison: MethodComparison, side: TaxMode) -> html.Div:
    rows = [
        [
            run.method,
            f"{run.misses} of {len(run.objectives)}",
            percent(max(run.shortfalls), 2),
            f"{run.scored:,}",
            f"{run.seconds:.2f}",
        ]
        for run in comparison.runs
        if run.side == side
    ]
    return table(
        ["With tax" if side == "tax" else "No tax", "Missed", "At worst", "Mixes tried", "Seconds"], rows
    )


_FIELDS = (Field("gap", "To within", PERCENT, "0.5"), Field("seconds", "For at most, seconds", NUMBER, "120"))


_UNITS = (
    "No mix can score above a point's ceiling. Scores are in units of the money paid in, and for one below 1 "
    "the percentage is of that money."
)


class ProofRequest(JobRequest):
    solved: Result
    gap: float
    seconds: float


@validated
def _prove(workspace: Workspace, request: ProofRequest) -> Iterator[tuple[float, Result]]:
    scenarios = fetch_scenarios(request.scenarios, workspace)
    solved = Frontiers.from_dict(request.solved.frontiers or {})
    for share, frontiers in prove_progressively(scenarios, solved, gap=request.gap, seconds=request.seconds):
        proved = request.solved.but(frontiers=frontiers.to_dict(history=True))
        keep_proof(workspace, proved)
        yield share, proved


PROVE = Job("prove", _prove, "prove-cancel")


def _proof_card() -> html.Section:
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


def _register_proof(app: Dash) -> None:
    job_bar.register(app, PROVE)

    @app.callback(
        Output(PROVE.request_id, "data"),
        inputs={
            "clicks": Input(PROVE.name, "n_clicks"),
            "typed": [State({"proof": field.key}, "value") for field in _FIELDS],
            "view": view_stores(),
        },
        prevent_initial_call=True,
    )
    @errors_in("proof-fault")
    @validated
    def ask(clicks: int, typed: list[str | None], view: ViewState) -> ProofRequest:
        result = ResultView.needed(view)
        if result.frontiers.partial:
            raise InputError("This result is partial. Solve to the end first.")
        limits = {
            field.key: field.read(text or field.blank, ()) for field, text in zip(_FIELDS, typed, strict=True)
        }
        return result.request(ProofRequest, solved=result.result, **limits)

    @app.callback(
        Output(Id.RESULT, "data", allow_duplicate=True),
        Input(PROVE.status_id, "data"),
        State(Id.RESULT, "data"),
        prevent_initial_call=True,
    )
    @validated
    def adopt(status: JobStatus[Result], result: Result | None) -> Any:
        """A bound is true whenever the proof stops, so a cancelled one counts too."""
        proved = result and status.snapshot_for(result.id)
        return proved if proved and status.state in ("done", "cancelled") else no_update

    @app.callback(
        [Output("proof-controls", "hidden"), Output("proof-table", "children")],
        inputs={"view": tab_view("checks"), "status": Input(PROVE.status_id, "data")},
        prevent_initial_call=True,
    )
    @validated
    def draw(view: ViewState, status: JobStatus[Result] | None) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        if reason := why_not(result.plan):
            return [True, message(reason)]
        latest = (status and status.snapshot_for(result.result.id)) or result.result
        return [False, _standings(Frontiers.from_dict(latest.frontiers or {}).restated(result.money).no_tax)]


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
