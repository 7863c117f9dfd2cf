"""The first page of an export: what to do, why, what it costs and what could go wrong."""

from dataclasses import dataclass

from ..advice.text import roughly
from .descriptions import Passage
from .proposal import AdviceDetails, Proposal


@dataclass(frozen=True)
class Summary:
    standing: str
    """What bears out the verdict's headline, where the answers do not."""
    objections: list[str]
    """The limits that the proposal breaks, and whether a simpler plan would do as well."""
    answers: dict[str, list[str]]
    """By the client's question."""


def summary(proposal: Proposal) -> Summary:
    advice, comparison = proposal.advice, proposal.comparison
    rails, conversions = proposal.guardrails, proposal.conversions
    actions = [advice.headline, *(each.headline for each in (rails, conversions) if each)]
    reasons, costs, risks = list(advice.reasons), list(advice.costs), list(advice.risks)
    objections = list(advice.unmet)
    if comparison and not comparison.better:
        objections.append(comparison.headline)
    elif comparison and not any(comparison.headline in reason for reason in reasons):
        reasons.append(f"{comparison.headline} {comparison.sentences[0]}")
    if comparison and proposal.funding_glide:
        risks.insert(0, comparison.sentences[1])
    if conversions and proposal.trades and proposal.trades.conversion_tax:
        tax = roughly(proposal.plan, proposal.trades.conversion_tax)
        costs.append(f"This year's Roth conversion adds about {tax} to the year's tax.")
    if rails and rails.poor_years:
        risks.insert(0, " ".join(rails.sentences[:2]))
    answers = {
        "What to do": actions,
        "Why": reasons or list(proposal.verdict.sentences),
        "What it costs": costs or ["Nothing is due now."],
        "What could go wrong": risks,
    }
    return Summary(_standing(proposal), objections, answers)


def _standing(proposal: Proposal) -> str:
    return " ".join(proposal.verdict.sentences)


def advisers_remarks(proposal: Proposal, details: AdviceDetails) -> list[Passage]:
    stated = (proposal.plan.client.risk_tolerance or "").replace("_", " ").capitalize()
    texts = {
        "The reasons for this advice": details.reasons,
        "Your risk tolerance": details.risk_tolerance or stated,
    }
    return [Passage(heading, text.strip()) for heading, text in texts.items() if text.strip()]
