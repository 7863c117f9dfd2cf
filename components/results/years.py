"""The proposal year by year: the table for an accountant, taxable income, and the tax on conversions."""

from datetime import date
from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, dcc, html, no_update

from fixedmix import advice, reports
from fixedmix.problem import Problem
from fixedmix.reports.descriptions import has_client

from ..charts import Chart
from ..ids import Id
from ..state import Model, ResultView, Versioned, ViewState, tab_view, validated
from ..widgets import Group, card, hint, labelled, options
from .display import Menu

PART = "outcomes-years"
TIME = Menu(Id.TIME, "Show time as", "By year")
_INCOME = Chart("taxable-income", "Taxable income against the brackets", 300)
_CONVERTING = Chart("conversion-tax", "Tax with and without the Roth conversions", 300)
_SCENARIO, _TABLES, _CARD = "year-scenario", "year-tables", "years-card"
_SCENARIOS = {"typical": "Typical", "poor": "Poor", "good": "Good"}


class PrintedTable(Model):
    title: str
    groups: list[tuple[str, int]]
    header: list[str]
    rows: list[list[str]]
    remarks: list[str]


class YearTables(Versioned):
    """The browser lays them out itself: a thousand cells as Dash components would slow the whole page."""

    tables: list[PrintedTable] = []


def dated(view: ResultView) -> Problem:
    """A plan that names no year starts in this one."""
    client = view.plan.client
    started = client.model_copy(update={"start_year": client.start_year or date.today().year})
    return Problem(view.scenarios, view.plan.model_copy(update={"client": started}))


def times(problem: Problem) -> dict[Any, str]:
    return {key: f"By {scale.name.lower()}" for key, scale in reports.time_scales(problem.plan).items()}


def chosen_time(view: ResultView, problem: Problem) -> Any:
    return TIME.chosen(view.time, times(problem))


def layout() -> html.Div:
    scenario = dmc.SegmentedControl(
        id=_SCENARIO, data=options(_SCENARIOS), value="typical", size="xs", **labelled("Scenario to show")
    )
    charts = [_INCOME.card(hint(None, id="brackets-note"), hidden=True), _CONVERTING.card(hidden=True)]
    tables = card("Year by year", html.Div(id="years"), dcc.Store(id=_TABLES), tools=[scenario])
    return html.Div(
        [tables, html.Div(charts, className="cards")], id=_CARD, className=f"stacked by-{PART}", hidden=True
    )


def register(app: Dash) -> None:
    _INCOME.register(app)
    _CONVERTING.register(app)
    app.clientside_callback(
        ClientsideFunction("years", "show"), Input(_TABLES, "data"), prevent_initial_call=True
    )

    @app.callback(
        output={
            "hidden": Output(_CARD, "hidden"),
            "tables": Output(_TABLES, "data"),
            "income": _INCOME.outputs,
            "law": Output("brackets-note", "children"),
            "converting": _CONVERTING.outputs,
        },
        inputs={"view": tab_view(PART), "scenario": Input(_SCENARIO, "value")},
        prevent_initial_call=True,
    )
    @validated
    def draw(view: ViewState, scenario: str) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        if has_client(result.plan) and result.side == "tax":
            return _years(result, scenario)
        charts = dict.fromkeys(("income", "converting"), _INCOME.showing(None))
        return {"hidden": True, "tables": YearTables(), "law": None} | charts


def _years(view: ResultView, scenario: str) -> Group:
    problem, law = dated(view), view.problem.law
    time = chosen_time(view, problem)
    years = next(each for each in advice.year_by_year(problem, view.proposal) if each.key == scenario)
    effect = view.cached(advice.conversion_effect, view.proposal)
    return {
        "hidden": False,
        "tables": YearTables(tables=[_printed(view, each) for each in reports.year_tables(problem, years)]),
        "income": _INCOME.showing(reports.taxable_income_figure(problem, years, time) if law else None),
        "law": law and f"{years.label}, by the law of {law.year}.",
        "converting": _CONVERTING.showing(effect and reports.conversions_figure(problem, effect, time)),
    }


def _printed(view: ResultView, table: reports.Table) -> PrintedTable:
    return PrintedTable(
        title=table.title,
        groups=list(table.groups),
        header=list(table.header),
        rows=[[reports.cell_text(cell, view.plan) for cell in row] for row in table.rows],
        remarks=list(table.remarks),
    )
