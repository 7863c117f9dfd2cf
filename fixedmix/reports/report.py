"""The client report: one HTML file that asks for nothing else, and prints on A4 or Letter."""

from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .. import advice, wording
from ..advice.text import exactly, roughly
from ..case import Case
from ..plan import Plan
from ..scenarios import notes
from ..wealth import RULES
from . import descriptions
from .catalog import chart_catalog
from .disclosures import disclosures
from .figures.axes import timeline
from .figures.frontier import dominated_points
from .figures.style import FONT
from .figures.svg import picture
from .proposal import AdviceDetails, Proposal
from .rules import rules_in_words
from .summary import advisers_remarks, summary
from .tables import assumptions, findings, strategies, trades
from .tables.table import cell_text
from .tables.years import year_tables


def client_report(case: Case, details: AdviceDetails) -> str:
    """The report on a solved case's proposal, after tax. The same arguments give the same text."""
    proposal = Proposal(case, details.review, details.advice)
    problem, plan = proposal.problem, proposal.plan
    return (
        _environment(plan)
        .get_template("report.html")
        .render(
            proposal=proposal,
            details=details,
            firm=details.firm or plan.firm,
            problem=problem,
            plan=plan,
            point=proposal.point,
            outcomes=proposal.outcomes,
            verdict=proposal.verdict,
            trades=proposal.trades,
            summary=summary(proposal),
            remarks=advisers_remarks(proposal, details),
            cuts=advice.rests_on_cuts(plan, proposal.point),
            alternatives={
                label: advice.verdict(problem, each) for label, each in proposal.alternatives.items()
            },
            rules=rules_in_words(problem, proposal.strategy),
            disclosures=disclosures(problem),
            tax_rule=RULES[plan.tax.rule],
            notes=notes(case.scenarios),
            clock=timeline(plan),
            milestones=_milestones(problem.years),
            scenario_tables=[year_tables(problem, years) for years in proposal.years],
            charts=chart_catalog(proposal),
            font=FONT,
        )
    )


def _milestones(years: int) -> list[int]:
    """Up to six round years, ending with the last."""
    step = next(step for step in (1, 2, 5, 10, 20) if years <= 6 * step)
    return [*range(step, years, step), years]


def _environment(plan: Plan) -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.globals |= {
        "advice": advice,
        "descriptions": descriptions,
        "tables": {
            "assumptions": assumptions,
            "findings": findings,
            "strategies": strategies,
            "trades": trades,
        },
        "picture": picture,
        "classes_in_words": wording.classes_in_words,
        "dominated_points": dominated_points,
    }
    environment.filters |= {
        "exact": partial(exactly, plan),
        "about": partial(roughly, plan),
        "shown": partial(cell_text, plan=plan),
        "percent": wording.percent,
        "chance": wording.chance,
        "counted": wording.counted,
        "in_words": wording.mix_in_words,
        "css_string": _css_string,
    }
    return environment


def _css_string(text: str) -> Markup:
    """HTML's escapes mean nothing inside a style sheet, so every letter takes one of CSS's own."""
    return Markup('"{}"').format("".join(f"\\{ord(letter):06x}" for letter in text))
