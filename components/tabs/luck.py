"""Is it luck? The frontier on scenarios that it was not fitted to."""

from collections.abc import Iterator
from typing import Any

from dash import Dash, Input, Output, html, no_update

from fixedmix.advice import OutOfSample, check_out_of_sample, same_risk
from fixedmix.reports import out_of_sample_figure, weight_range_figure

from .. import job_bar
from ..charts import BLANK, Chart
from ..jobs import Job
from ..state import Data, ResultView, requested, shown_on
from ..storage import Workspace
from ..widgets import card, hint
from . import frontier

_CURVES = Chart("luck-curves", "On the scenarios fitted to, and on others", 360)
_WEIGHTS = Chart("luck-weights", "How far the selected mix's weights move", 360)


def _check(visitor: Workspace, request: Data) -> Iterator[tuple[float, Data]]:
    for luck in check_out_of_sample(*requested(visitor, request)):
        yield luck.progress, luck.to_dict()


LUCK = Job("luck", _check, "luck-cancel")


def layout() -> list[Any]:
    why = hint(
        "A search finds whatever happened to do well in these scenarios, so its frontier flatters. This "
        "check scores the mixes on scenarios that the search never saw, then solves again on resampled sets "
        "to see how firm the weights are."
    )
    return [
        card("Is it luck?", why, job_bar.layout(LUCK, "Check"), html.P(id="luck-verdict")),
        html.Div([_CURVES.card(), _WEIGHTS.card()], id="luck-charts", className="halves", hidden=True),
    ]


def register(app: Dash) -> None:
    job_bar.register(app, LUCK)
    job_bar.ask_about_result(app, LUCK)
    _CURVES.register(app)
    _WEIGHTS.register(app)

    @app.callback(
        [
            Output("luck-charts", "hidden"),
            Output("luck-verdict", "children"),
            _CURVES.figure,
            _WEIGHTS.figure,
        ],
        inputs={"view": shown_on("checks"), "status": Input(LUCK.status_id, "data")},
        prevent_initial_call=True,
    )
    def draw(view: Data, status: Data | None) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        if (snapshot := job_bar.snapshot_for(status, result.result)) is None:
            return [True, None, BLANK, BLANK]
        luck, side = OutOfSample.from_dict(snapshot).restated(result.money), result.side
        position = _position(luck, result)
        curves = out_of_sample_figure(
            luck, side, risk=frontier.axes(result.frontiers, result.risk, None)["risk"]
        )
        weights = weight_range_figure(luck, side, position, colours=result.colours)
        return [False, luck.summary(side, position), curves, weights]


def _position(luck: OutOfSample, view: ResultView) -> float:
    """How far along the check's own frontier the point of the selected mix's risk is."""
    fitted = luck.fitted.side(view.side)
    return same_risk(fitted, view.point) / max(len(fitted) - 1, 1)
