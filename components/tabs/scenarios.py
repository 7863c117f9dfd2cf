"""The Scenarios tab: where they came from, and what each asset does in them."""

from typing import Any

from dash import Dash, Input, Output, html, no_update

from fixedmix.reports import asset_colours, correlation_figure, growth_figure
from fixedmix.reports.words import percent
from fixedmix.scenarios import Scenarios, notes

from ..charts import Chart
from ..ids import Id
from ..source import reading
from ..state import Data, scenarios_in_use
from ..widgets import button, card, hint, message, swatch, table

DOWNLOAD = "download-scenarios"
_GROWTH = Chart("growth", "Growth of each asset")
_CORRELATIONS = Chart("correlations", "Correlations of yearly returns")
_STEPS = {1: "yearly", 4: "quarterly", 12: "monthly"}


def layout() -> list[Any]:
    statistics = card("The scenarios in use", html.Div(id="statistics"), tools=[button("CSV", DOWNLOAD)])
    return [
        reading.layout(),
        html.Div([statistics, _CORRELATIONS.card()], className="halves"),
        _GROWTH.card(),
    ]


def register(app: Dash) -> None:
    _GROWTH.register(app)
    _CORRELATIONS.register(app)

    @app.callback(
        Output("statistics", "children"),
        _GROWTH.figure,
        _CORRELATIONS.figure,
        Output(_GROWTH.id, "style"),
        Output(_CORRELATIONS.id, "style"),
        Input(Id.SCENARIOS, "data"),
        Input(Id.TABS, "value"),
        prevent_initial_call=True,
    )
    def draw(loaded: Data | None, tab: str) -> Any:
        if tab != "scenarios" or not loaded:
            return no_update
        scenarios = scenarios_in_use(loaded)
        yearly, assets = scenarios.compounded(), len(scenarios.assets)
        return (
            _statistics(scenarios, yearly, loaded),
            growth_figure(yearly),
            correlation_figure(yearly),
            {"height": min(90 + 150 * -(-assets // 4), 1200)},
            {"height": min(max(120 + 24 * assets, 260), 720)},
        )


def _statistics(scenarios: Scenarios, yearly: Scenarios, loaded: Data) -> list[Any]:
    colours = asset_colours(scenarios.assets)
    rows = [
        [swatch(asset, colours[asset]), *(percent(row[key], 2) for key in ("mean", "volatility", "compound"))]
        for asset, row in yearly.statistics().iterrows()
    ]
    odds = "equally likely" if scenarios.equally_likely else "each with its own probability"
    return [
        hint(f"{loaded['name']}: {loaded['size']}, in {_STEPS[scenarios.periods_per_year]} steps, {odds}."),
        table(["Asset", "Yearly mean", "Volatility", "Compound growth"], rows),
        *map(message, notes(scenarios)),
    ]
