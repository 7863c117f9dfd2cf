"""The workbook: the advice, the selected mix, both frontiers and the assumptions, with numbers as numbers."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from xlsxwriter import Workbook

from ..case import Case
from ..results import TAX_MODES
from .dossier import Dossier
from .figures.risks import reward_measure, risk_measure, usual_risk
from .figures.style import SIDE_LINES
from .rules import rules_in_words
from .sheet import FIRST_ROW, fill, styles_for
from .tables import assumptions, move, outlook
from .tables.frontier import frontier_table
from .values import Table, statistics_of
from .words import SIDE_NAMES, byline, heading

_SHEETS = {"tax": "With tax", "no_tax": "No tax"}


def workbook(case: Case) -> bytes:
    """An .xlsx file of a solved case."""
    dossier = Dossier(case)
    sheets = {
        "Advice": list(_advice(dossier)),
        "Selected mix": list(_selected(dossier)),
        **{_SHEETS[side]: [frontier_table(dossier.frontiers, side)] for side in TAX_MODES},
        "Year by year": [outlook.year_table(dossier)],
        "Assumptions": list(_assumptions(dossier)),
    }
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        styles = styles_for(book, dossier.plan.client.currency, whole=dossier.is_real_money)
        for name, content in sheets.items():
            fill(book.add_worksheet(name), content, styles)
        book.get_worksheet_by_name("Selected mix").insert_chart("J2", _chart(book, dossier))
    return buffer.getvalue()


def _advice(dossier: Dossier) -> Iterator[Table]:
    plan, verdict = dossier.plan, dossier.verdict
    rules = [f"{rule.heading}. {rule.text}" for rule in rules_in_words(dossier.problem, dossier.strategy)]
    cautions = sorted(dossier.cautions, key=lambda caution: not caution.flatters)
    yield _passage(heading(plan), [" · ".join(filter(None, [plan.firm.name, *byline(dossier.problem)]))])
    yield _passage("The verdict", [verdict.text])
    yield _passage("Cautions", list(map(str, cautions)))
    yield outlook.measures_table(dossier)
    yield _passage("The rules to follow", rules + [each.text for each in dossier.outcomes.held.overshoots])
    yield outlook.worth_table(dossier)
    yield outlook.spending_table(dossier)
    yield outlook.rebalancing_table(dossier)
    yield _passage("Disclosure", list(filter(str.strip, plan.firm.disclosure.splitlines())))


def _selected(dossier: Dossier) -> Iterator[Table]:
    yield move.mix_table(dossier)
    yield move.where_table(dossier)
    yield from move.trades_tables(dossier)
    yield move.due_table(dossier)
    yield outlook.result_table(dossier)
    yield outlook.goals_table(dossier)
    yield outlook.comparison_table(dossier)


def _assumptions(dossier: Dossier) -> Iterator[Table]:
    yield assumptions.settings_table(dossier)
    yield assumptions.assets_table(dossier)
    yield assumptions.holdings_table(dossier.plan)
    yield assumptions.flows_table(dossier)
    yield assumptions.limits_table(dossier)
    yield assumptions.correlations_table(dossier)


def _passage(title: str, paragraphs: Sequence[str]) -> Table:
    return Table(title, [], [], remarks=paragraphs)


def _chart(book: Workbook, dossier: Dossier) -> Any:
    """The frontiers, drawn from their sheets' cells."""
    plan, chart = dossier.plan, book.add_chart({"type": "scatter", "subtype": "marker_only"})
    risk = usual_risk(plan)
    measures = risk_measure(plan, risk), reward_measure(dossier.frontiers, risk, None)
    for side in TAX_MODES:
        if points := dossier.frontiers.side(side):
            keys, last = [each.key for each in statistics_of(plan, points)], FIRST_ROW + len(points) - 1
            columns = (keys.index(measure.attribute) for measure in measures)
            x, y = ([_SHEETS[side], FIRST_ROW, column, last, column] for column in columns)
            colour = {"color": SIDE_LINES[side]["color"]}
            shape = {"type": "circle" if side == "tax" else "diamond", "size": 6}
            marker = shape | {"fill": colour, "border": colour}
            chart.add_series({"name": SIDE_NAMES[side], "categories": x, "values": y, "marker": marker})
    for label, measure in zip((chart.set_x_axis, chart.set_y_axis), measures, strict=True):
        numbers = "0%" if measure.kind == "share" else "#,##0" if dossier.is_real_money else "0.00"
        look = {"num_format": numbers, "label_position": "low", "major_gridlines": {"visible": False}}
        label({"name": f"{measure.name} ({measure.unit})", **look})
    chart.set_title({"name": "The best mixes found", "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 620, "height": 400})
    return chart
