"""Is it luck? The frontier on scenarios that it was not fitted to."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, html, no_update

from fixedmix.advice import Luck, check_luck
from fixedmix.reports import luck_figure, weight_range_figure
from fixedmix.reports.words import money, percent

from .. import job_bar
from ..charts import BLANK, Chart
from ..hosting import Job, Visitor
from ..state import Data, Shown, requested, shown_on
from ..widgets import card, hint

_CURVES = Chart("luck-curves", "On the scenarios fitted to, and on others", 360)
_WEIGHTS = Chart("luck-weights", "How far the selected mix's weights move", 360)


def _check(visitor: Visitor, request: Data) -> Iterator[tuple[float, Data]]:
    for luck in check_luck(*requested(visitor, request)):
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
        if (result := Shown.of(view)) is None:
            return no_update
        if (snapshot := job_bar.snapshot_for(status, result.result)) is None:
            return [True, None, BLANK, BLANK]
        luck, side, position = _restated(Luck.from_dict(snapshot), result), result.side, _position(result)
        weights = weight_range_figure(luck, side, position, colours=result.colours)
        return [False, _verdict(luck, result, position), luck_figure(luck, side), weights]


def _restated(luck: Luck, view: Shown) -> Luck:
    return replace(luck, fitted=luck.fitted.restated(view.money), scored=luck.scored.restated(view.money))


def _position(view: Shown) -> float:
    """How far along its frontier the selected mix is, or the point nearest to it."""
    return view.nearest / max(len(view.frontiers.side(view.side)) - 1, 1)


def _verdict(luck: Luck, view: Shown, position: float) -> list[Any]:
    fitted, scored = (each.side(view.side) for each in (luck.fitted, luck.scored))
    at = round(position * (len(fitted) - 1))
    words: list[Any] = [
        f"{luck.method} At the selected point, expected wealth goes from {money(fitted[at].mean)} to ",
        html.B(money(scored[at].mean)),
        f" and risk from {money(fitted[at].risk)} to ",
        html.B(money(scored[at].risk)),
        ".",
    ]
    if (movement := luck.movement(view.side, position)) is not None:
        words += [
            " Between two resamples, ",
            html.B(percent(movement, 0)),
            " of the portfolio changes hands.",
        ]
    return words
