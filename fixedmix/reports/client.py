"""The client report: one HTML file that asks for nothing else, and prints on A4 or Letter."""

from datetime import date
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from plotly.offline import get_plotlyjs

from ..case import Case
from ..scenarios import notes
from ..wealth import RULES
from . import tables, words
from .dossier import CURRENT, Dossier
from .figures.style import FONT


def client_report(case: Case) -> str:
    """The report on a solved case's selected mix, after tax."""
    dossier = Dossier(case)
    problem, today = dossier.problem, date.today()
    return _template().render(
        dossier=dossier,
        plan=dossier.plan,
        point=dossier.point,
        outcomes=dossier.outcomes,
        years=problem.years,
        milestones=_milestones(problem.years),
        current=next((each.tax for each in dossier.candidates[1:2] if each.label == CURRENT), None),
        rule=RULES[dossier.plan.tax.rule],
        notes=notes(case.scenarios) + words.cautions(problem),
        figures={name: figure.to_dict() for name, figure in dossier.figures().items()},
        date=f"{today.day} {today:%B %Y}",
        font=FONT,
        plotly=get_plotlyjs(),
    )


def _milestones(years: int) -> list[int]:
    """Up to six round years, ending with the last."""
    step = next(step for step in (1, 2, 5, 10, 20) if years <= 6 * step)
    return [*range(step, years, step), years]


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"words": words, "tables": tables}
    environment.filters |= {
        "about": words.about,
        "money": words.money,
        "percent": words.percent,
        "chance": words.chance,
    }
    return environment.get_template("report.html")
