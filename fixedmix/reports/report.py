"""The client report: one HTML file that asks for nothing else, and prints on A4 or Letter."""

from collections.abc import Callable
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .. import advice, wording
from ..case import Case
from ..plan import ACCOUNTS
from ..scenarios import notes
from ..wealth import RULES
from . import descriptions
from .catalog import chart_catalog
from .descriptions import moment, rules_in_words
from .figures.axes import timeline
from .figures.frontier import dominated_points
from .figures.style import FONT
from .figures.svg import picture
from .proposal import AdviceDetails, Proposal
from .tables import assumptions
from .tables import trades as trade_tables
from .tables.table import Cell, Value


def client_report(case: Case, details: AdviceDetails) -> str:
    """The report on a solved case's selected strategy, after tax."""
    proposal = Proposal(case)
    problem, plan = proposal.problem, proposal.plan
    return (
        _environment(proposal)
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
            pinned={label: advice.verdict(problem, each) for label, each in proposal.pinned.items()},
            rules=rules_in_words(problem, proposal.strategy),
            tax_rule=RULES[plan.tax.rule],
            notes=notes(case.scenarios),
            clock=timeline(plan),
            milestones=_milestones(problem.years),
            charts=chart_catalog(proposal),
            font=FONT,
            picture=picture,
        )
    )


def _milestones(years: int) -> list[int]:
    """Up to six round years, ending with the last."""
    step = next(step for step in (1, 2, 5, 10, 20) if years <= 6 * step)
    return [*range(step, years, step), years]


def _environment(proposal: Proposal) -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.globals |= {
        "advice": advice,
        "descriptions": descriptions,
        "assumptions": assumptions,
        "trade_tables": trade_tables,
    }
    environment.globals |= {"ACCOUNTS": ACCOUNTS, "moment": moment, "flagged": dominated_points}
    environment.filters |= _filters(proposal.plan.client.currency, whole=proposal.is_real_money)
    return environment


def _filters(currency: str, whole: bool) -> dict[str, Callable[..., str]]:
    """With `whole` amounts, as when the plan is in real money, cents are left out."""

    def exact(amount: float) -> str:
        return wording.money(round(amount) if whole else amount, exact=True, currency=currency)

    def shown(cell: Cell) -> str:
        if isinstance(cell, Value) and cell.kind == "money" and cell.number is not None:
            return exact(cell.number) if cell.number else "–"
        return str(cell)

    return {
        "exact": exact,
        "shown": shown,
        "about": partial(wording.about, currency=currency),
        "percent": wording.percent,
        "chance": wording.chance,
        "counted": wording.counted,
        "in_words": wording.mix_in_words,
        "css_string": _css_string,
    }


def _css_string(text: str) -> Markup:
    """HTML's escapes mean nothing inside a style sheet, so every letter takes one of CSS's own."""
    return Markup('"{}"').format("".join(f"\\{ord(letter):06x}" for letter in text))
