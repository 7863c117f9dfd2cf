"""The technical view: how the selected point was found, and how the paper's methods fare on this problem."""

from collections.abc import Iterator
from typing import Any

from dash import Dash, Input, Output, html, no_update

from fixedmix.advice.text import roughly
from fixedmix.frontier import compare_methods
from fixedmix.frontier.compare_methods import MethodComparison
from fixedmix.reports import history_figure, methods_figure
from fixedmix.results import TaxMode
from fixedmix.wording import percent

from .. import job_bar
from ..charts import BLANK, Chart
from ..jobs import Job
from ..state import Data, ResultView, requested, shown_on
from ..storage import Workspace
from ..widgets import card, hint, table
from . import proof

_HISTORY = Chart("history", "How the selected point's objective rose", 260)
_METHODS = Chart("methods-chart", "How far each method falls short of the best", 260)


def _compare(visitor: Workspace, request: Data) -> Iterator[tuple[float, Data]]:
    for comparison in compare_methods(*requested(visitor, request)):
        yield comparison.progress, comparison.to_dict()


COMPARE = Job("methods", _compare, "methods-cancel")


def layout() -> list[Any]:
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
        proof.layout(),
    ]


def register(app: Dash) -> None:
    proof.register(app)
    job_bar.register(app, COMPARE)
    job_bar.ask_about_result(app, COMPARE)
    _HISTORY.register(app)
    _METHODS.register(app)
    on_this_tab = {"view": shown_on("checks")}

    @app.callback(
        [_HISTORY.figure, Output("history-note", "children")], inputs=on_this_tab, prevent_initial_call=True
    )
    def draw_history(view: Data) -> Any:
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
    def draw_methods(view: Data, status: Data | None) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        if (snapshot := job_bar.snapshot_for(status, result.result)) is None:
            return [True, None, BLANK]
        comparison = MethodComparison.from_dict(snapshot)
        figure = methods_figure(comparison, result.frontiers, result.side)
        return [False, _runs(comparison, result.side), figure]


def _setting(view: ResultView) -> str:
    """What the selected point is the best mix for, in the optimiser's terms."""
    point, standing = view.point, f"{view.point.standing.capitalize()}."
    if point.chance is not None:
        return f"It was searched for at a chance of {percent(point.chance)}. {standing}"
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
