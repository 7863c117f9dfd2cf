"""The client report: one HTML file that asks for nothing else, and prints on A4 or Letter."""

from datetime import date

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from plotly.offline import get_plotlyjs

from ..case import Case
from ..cautions import cautions
from ..results import Point
from ..scenarios import notes
from ..wealth import RULES
from . import tables, words
from .dossier import Dossier
from .figures.style import FONT
from .values import Value


def client_report(case: Case) -> str:
    """The report on a solved case's selected mix, after tax."""
    dossier = Dossier(case)
    problem, today = dossier.problem, date.today()
    return _template(large=problem.paid_in >= 1000).render(
        dossier=dossier,
        plan=dossier.plan,
        point=dossier.point,
        outcomes=dossier.outcomes,
        years=problem.years,
        milestones=_milestones(problem.years),
        rule=RULES[dossier.plan.tax.rule],
        notes=notes(case.scenarios) + [each.text for each in cautions(problem, dossier.frontiers)],
        blind=None,
        figures={name: figure.to_dict() for name, figure in dossier.figures().items()},
        date=f"{today.day} {today:%B %Y}",
        font=FONT,
        plotly=get_plotlyjs(),
    )


def _milestones(years: int) -> list[int]:
    """Up to six round years, ending with the last."""
    step = next(step for step in (1, 2, 5, 10, 20) if years <= 6 * step)
    return [*range(step, years, step), years]


def _verdict(selected: Point, current: Point) -> str:
    """What the move from today's mix gains and gives up, in the figures that the report has just given."""

    def safety(point: Point) -> tuple[float, float]:
        return -point.run_out, point.bad_case

    richer, safer = selected.median > current.median, safety(selected) > safety(current)
    if selected.median >= current.median and safety(selected) >= safety(current):
        return "On these figures the move is worth making." if richer or safer else "It changes nothing."
    if safer:
        return "The move buys safety, and gives up wealth in the middle outcome for it."
    if richer:
        return "The move adds wealth in the middle outcome, and gives up safety for it."
    return "On these figures the move does not pay."


def _template(large: bool) -> Template:
    """With `large` amounts, as when the plan is in real money, cents are left out."""

    def exact(amount: float) -> str:
        return words.money(round(amount) if large else amount, exact=True)

    def shown(cell: tables.Cell) -> str:
        amount = cell.number if isinstance(cell, Value) and cell.kind == "money" else None
        return str(cell) if amount is None else exact(amount)

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"words": words, "tables": tables, "verdict": _verdict}
    environment.filters |= {
        each.__name__: each for each in (exact, shown, words.about, words.money, words.percent, words.chance)
    }
    return environment.get_template("report.html")
