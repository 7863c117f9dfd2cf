"""The Scenarios tab: where they came from, and what each asset does in them."""

from typing import Any

from dash import Dash, Input, Output, html, no_update

from fixedmix.reports import asset_colours, correlation_figure, growth_figure, inflation_figure
from fixedmix.reports.figures.scenarios import growth_height, inflation_in_words
from fixedmix.scenarios import Scenarios, notes
from fixedmix.wording import percent

from ..charts import BLANK, Chart
from ..ids import Id
from ..scenarios import import_options
from ..state import ScenarioRef, scenarios_in_use, validated
from ..widgets import button, card, hint, message, swatch, table

DOWNLOAD = "download-scenarios"
_GROWTH = Chart("growth", "Growth of each asset")
_CORRELATIONS = Chart("correlations", "Correlations of yearly returns")
_INFLATION = Chart("inflation-fan", "Inflation", 260)
_BESIDE_THE_TABLE = 9
_STEPS = {1: "yearly", 4: "quarterly", 12: "monthly"}


def layout() -> list[Any]:
    statistics = card("The scenarios in use", html.Div(id="statistics"), tools=[button("CSV", DOWNLOAD)])
    return [
        import_options.layout(),
        html.Div(
            [statistics, _CORRELATIONS.card(className="pans")], id="scenario-figures", className="halves"
        ),
        _INFLATION.card(hint(None, id="inflation-words"), id="inflation-card", className="pans", hidden=True),
        _GROWTH.card(className="pans"),
    ]


def register(app: Dash) -> None:
    for chart in (_GROWTH, _CORRELATIONS, _INFLATION):
        chart.register(app)

    @app.callback(
        Output("statistics", "children"),
        Output("scenario-figures", "className"),
        _GROWTH.figure,
        Output(_GROWTH.id, "style"),
        _CORRELATIONS.figure,
        Output(_CORRELATIONS.id, "style"),
        Output("inflation-card", "hidden"),
        _INFLATION.figure,
        Output("inflation-words", "children"),
        Input(Id.SCENARIOS, "data"),
        Input(Id.TABS, "value"),
        prevent_initial_call=True,
    )
    @validated
    def draw(scenario_ref: ScenarioRef | None, tab: str) -> Any:
        if tab != "scenarios" or not scenario_ref:
            return no_update
        scenarios = scenarios_in_use(scenario_ref)
        yearly, assets = scenarios.compounded(), len(scenarios.assets)
        rows = assets + (yearly.inflation is not None)
        return (
            _statistics(scenarios, yearly, scenario_ref),
            "halves" if rows <= _BESIDE_THE_TABLE else "stacked",
            growth_figure(yearly),
            {"height": growth_height(assets), "minWidth": 180 * min(assets, 4)},
            correlation_figure(yearly),
            {"height": min(max(50 + 32 * rows, 260), 760), "minWidth": 210 + 24 * min(rows, 24)},
            *_inflation(yearly),
        )


def _statistics(scenarios: Scenarios, yearly: Scenarios, scenario_ref: ScenarioRef) -> list[Any]:
    names: list[Any] = [swatch(*pair) for pair in asset_colours(scenarios.assets).items()]
    names.append(html.Em("Inflation"))
    figures = yearly.statistics(inflation=True).to_numpy()
    rows = [[name, *(percent(each, 2) for each in row)] for name, row in zip(names, figures, strict=False)]
    odds = "equally likely" if scenarios.equally_likely else "each with its own probability"
    lacking = " They have no inflation of their own." if scenarios.inflation is None else ""
    steps = _STEPS[scenarios.periods_per_year]
    return [
        hint(f"{scenario_ref.name}: {scenario_ref.size}, in {steps} steps, {odds}.{lacking}"),
        table(["Asset", "Yearly mean", "Volatility", "Compound growth"], rows),
        *map(message, notes(scenarios)),
    ]


def _inflation(yearly: Scenarios) -> tuple[bool, Any, str | None]:
    """Whether the card is hidden, its figure, and the words under it."""
    if yearly.inflation is None:
        return True, BLANK, None
    return False, inflation_figure(yearly), inflation_in_words(yearly)
