"""What each sheet of the workbook holds."""

from collections.abc import Iterator, Sequence

from ..results import TAX_MODES
from .descriptions import Passage, byline, heading
from .disclosures import disclosures
from .proposal import AdviceDetails, Proposal
from .rules import rules_in_words
from .summary import advisers_remarks, summary
from .tables import assumptions, findings, outcomes, strategies, trades
from .tables.frontier import frontier_table
from .tables.table import Table
from .tables.years import year_tables

MIX_SHEET = "Selected mix"
FRONTIER_SHEETS = {"tax": "With tax", "no_tax": "No tax"}


def sheets(proposal: Proposal, details: AdviceDetails) -> dict[str, list[Table]]:
    """By name, in order. A sheet with nothing on it is left out."""
    content = {
        "Advice": list(_advice(proposal, details)),
        MIX_SHEET: list(_mix(proposal)),
        "Strategy": list(_strategy(proposal)),
        **{FRONTIER_SHEETS[side]: [frontier_table(proposal.frontiers, side)] for side in TAX_MODES},
        "Year by year": [outcomes.year_table(proposal)],
        **{
            f"{each.key.capitalize()} scenario": year_tables(proposal.problem, each)
            for each in proposal.years
        },
        "Assumptions": list(_assumptions(proposal)),
        "Disclosures": list(_disclosures(proposal, details)),
    }
    return {name: tables for name, tables in content.items() if tables}


def _advice(proposal: Proposal, details: AdviceDetails) -> Iterator[Table]:
    plan, firm, first_page = proposal.plan, details.firm or proposal.plan.firm, summary(proposal)
    cautions = sorted(proposal.cautions, key=lambda caution: not caution.flatters)
    dated = byline(proposal.problem, details.date, details.author)
    yield _prose(heading(plan), [" · ".join(filter(None, [firm.name, *dated]))])
    yield _prose("The verdict", [proposal.verdict.text])
    yield _prose("Cautions", [*first_page.objections, *map(str, cautions)])
    yield from (_prose(question, answers) for question, answers in first_page.answers.items())
    yield from (_prose(each.heading, each.text.splitlines()) for each in advisers_remarks(proposal, details))
    yield findings.review_table(proposal)
    yield outcomes.measures_table(proposal)
    if gap := proposal.gap:
        yield _prose("What would close the gap", [gap.text, *(remedy.text for remedy in gap.remedies)])
    rules = _headed(rules_in_words(proposal.problem, proposal.strategy))
    yield _prose("The rules to follow", rules + [each.text for each in proposal.outcomes.held.overshoots])
    yield outcomes.value_added_table(proposal)
    yield outcomes.spending_table(proposal)
    yield _prose("Lifespan", [proposal.lifespan.text] if proposal.lifespan else [])
    yield findings.stress_table(proposal)
    yield outcomes.rebalancing_table(proposal)


def _mix(proposal: Proposal) -> Iterator[Table]:
    yield trades.mix_table(proposal)
    yield trades.where_table(proposal)
    yield from trades.trades_tables(proposal)
    yield trades.due_table(proposal)
    yield _prose("What the limits on today's trades cost", [each.text for each in proposal.limit_costs])
    yield findings.ranges_table(proposal)
    yield outcomes.result_table(proposal)
    yield outcomes.goals_table(proposal)
    yield outcomes.comparison_table(proposal)


def _strategy(proposal: Proposal) -> Iterator[Table]:
    problem = proposal.problem
    if rails := proposal.guardrails:
        yield _prose("Spending guardrails", [" ".join([rails.headline, *rails.sentences])])
        yield strategies.guardrails_table(problem, rails)
        yield strategies.spending_range_table(problem, rails)
    if proposal.history:
        yield strategies.historical_table(problem, proposal.history)
    if glide := proposal.funding_glide:
        yield _prose("A mix that follows funding", [glide.headline])
        yield strategies.funding_glide_table(problem, glide)
    if comparison := proposal.comparison:
        yield _prose(
            "Against a simpler, fixed plan", [" ".join([comparison.headline, *comparison.sentences])]
        )
        yield strategies.fixed_comparison_table(problem, comparison)
    if proposal.conversions:
        yield _prose("Converting to a Roth", [proposal.conversions.text])
        yield strategies.conversions_table(problem, proposal.conversions)


def _assumptions(proposal: Proposal) -> Iterator[Table]:
    yield assumptions.settings_table(proposal)
    yield assumptions.assets_table(proposal)
    yield assumptions.holdings_table(proposal.plan)
    yield assumptions.flows_table(proposal)
    yield assumptions.limits_table(proposal)
    yield assumptions.correlations_table(proposal)


def _disclosures(proposal: Proposal, details: AdviceDetails) -> Iterator[Table]:
    firm = details.firm or proposal.plan.firm
    yield from (_prose(each.heading, [each.text]) for each in disclosures(proposal.problem))
    yield _prose(f"From {firm.name or 'the firm'}", firm.disclosure.splitlines())


def _headed(passages: Sequence[Passage]) -> list[str]:
    return [f"{each.heading}. {each.text}" for each in passages]


def _prose(title: str, paragraphs: Sequence[str]) -> Table:
    return Table(title, [], [], remarks=list(filter(str.strip, paragraphs)))
