"""The first page of an export: what to do, why, what it costs and what could go wrong."""

from dataclasses import dataclass

from ..advice import Advice, Trades, rests_on_cuts
from ..advice.text import exactly, roughly
from ..plan import Plan
from ..wording import chance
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
    answers = {
        "What to do": _actions(proposal),
        "Why": _reasons(proposal),
        "What it costs": costs_in_words(proposal.plan, advice, proposal.trades),
        "What could go wrong": _risks(proposal),
    }
    objections = [*advice.unmet, *([comparison.headline] if comparison and not comparison.better else [])]
    return Summary(" ".join(_standing(proposal)), objections, answers)


def _standing(proposal: Proposal) -> list[str]:
    goals = [goal for goal in proposal.outcomes.goals if goal.amount is not None]
    chances = [f"The chance of meeting the goal '{goal.label}' is {chance(goal.chance)}." for goal in goals]
    # Where the plan has spending, the verdict is about that, and the main figures give the goals.
    return [*(chances if proposal.verdict.affordable is None else ()), *proposal.verdict.affordability]


def _actions(proposal: Proposal) -> list[str]:
    """A spending that the plan cannot bear must not read as an instruction."""
    rails, short = proposal.guardrails, proposal.verdict.affordable is False
    actions = (
        ["Close the gap, as the plan falls short: see the ways below."] if short and proposal.gap else []
    )
    actions.append(proposal.advice.on_the_mix)
    if rails:
        actions.append(f"If the spending stays as planned: {rails.headline}" if short else rails.headline)
    return actions + ([proposal.conversions.headline] if proposal.conversions else [])


def _reasons(proposal: Proposal) -> list[str]:
    reasons, comparison = list(proposal.advice.reasons), proposal.comparison
    if comparison:
        reasons = [reason for reason in reasons if reason != comparison.headline]
    if comparison and comparison.better:
        # A glide by funding buys its gain with the bad case, so the two stand together.
        figures = comparison.sentences[: 2 if proposal.funding_glide else 1]
        reasons.append(" ".join([comparison.headline, *figures]))
    return reasons or ["This mix is the planner's own choice."]


def costs_in_words(plan: Plan, advice: Advice, trades: Trades | None) -> list[str]:
    costs = list(advice.costs)
    if trades and (tax := trades.conversion_tax):
        costs.insert(1, f"This year's Roth conversion costs about {roughly(plan, tax)} in tax.")
    if trades and (tax := trades.withdrawal_tax) > 0:
        what = "RMD and any other withdrawal" if trades.rmds else "withdrawal"
        costs.insert(1, f"Today's {what} from the IRA or 401(k) costs about {roughly(plan, tax)} in tax.")
    if trades and trades.costs:
        costs.insert(1, f"Today's trades cost {exactly(plan, trades.costs)} to place.")
    return costs or ["Nothing is due now."]


def _risks(proposal: Proposal) -> list[str]:
    """The chance of a cut comes first."""
    risks, rails = list(proposal.advice.risks), proposal.guardrails
    if rails and rails.poor_years:
        # The verdict above has said what the figures count on.
        cuts = rests_on_cuts(proposal.plan, proposal.point)
        risks = [" ".join(rails.sentences[:2]), *(risk for risk in risks if risk != cuts)]
    return risks


def advisers_remarks(proposal: Proposal, details: AdviceDetails) -> list[Passage]:
    stated = (proposal.plan.client.risk_tolerance or "").replace("_", " ").capitalize()
    texts = {
        "The reasons for this advice": details.reasons,
        "Your risk tolerance": details.risk_tolerance or stated,
    }
    return [Passage(heading, text.strip()) for heading, text in texts.items() if text.strip()]
