"""What every export must disclose about a projection. It claims no compliance with any rule."""

from collections.abc import Iterator

from ..advice.text import listed
from ..asset_classes import ASSET_CLASSES
from ..problem import Problem
from ..scenarios import provenance
from ..wealth import RULES
from ..wording import counted, percent
from .descriptions import Passage


def disclosures(problem: Problem) -> list[Passage]:
    texts = {
        "These figures are hypothetical": [
            "They are projections from assumed markets. They are not real investment results, and "
            "guarantee no future result. Investments can lose value."
        ],
        "Results vary": [
            "They may differ each time the analysis is run, and over time, as the scenarios, the "
            "assumptions, the law and your circumstances change."
        ],
        "The method": _method(problem),
        "Its limits": _limits(problem),
        "The key assumptions": _assumptions(problem),
        "The asset classes considered": _asset_classes(problem),
        "Fees and costs": _fees(problem),
    }
    return [Passage(heading, " ".join(sentences)) for heading, sentences in texts.items()]


def _method(problem: Problem) -> Iterator[str]:
    count = int((problem.probabilities > 0).sum())
    yield (
        f"The plan was followed through {counted(count, 'scenario')} of {counted(problem.years, 'year')}, "
        "each a possible course of markets, with its cash flows, trades and tax."
    )
    weighted = "" if problem.scenarios.equally_likely else ", each weighted by how likely it is"
    yield f"A probability is the share of those scenarios in which a thing happens{weighted}."
    yield "A computer search compared many mixes on the same scenarios."


def _limits(problem: Problem) -> Iterator[str]:
    yield "Markets can do worse than any of the scenarios, so a probability of 100% is no certainty."
    yield "A mix that is chosen on these scenarios tends to look better on them than it will turn out."
    yield "Every figure assumes that you keep to the plan, through any fall."
    law = "the law does not change" if problem.law else "its rates never change"
    yield f"Tax is simplified, and {law}. {RULES[problem.plan.tax.rule].not_modelled}"
    yield "This is not tax or legal advice."


def _assumptions(problem: Problem) -> Iterator[str]:
    plan, origin = problem.plan, provenance(problem.given)
    yield f"Market scenarios: {origin.method or 'as supplied by the planner'}."
    yield f"Source of their assumptions: {origin.source.rstrip('.') or 'not stated'}."
    yield f"Date of the assumptions: {origin.as_of.rstrip('.') or 'not stated'}."
    if origin.outlook_years:
        yield f"They are an outlook for {counted(origin.outlook_years, 'year')}."
    if plan.inflation == "scenarios":
        yield "Each scenario has its own inflation."
    else:
        yield f"Inflation is a steady {percent(plan.inflation)} a year."
    if problem.law:
        yield f"US federal tax follows the law of {problem.law.year}. {problem.law.source}"
    yield "Each asset's return and risk, and your own figures, are listed with the assumptions."


def _asset_classes(problem: Problem) -> Iterator[str]:
    for kind, name in ASSET_CLASSES.items():
        if assets := [asset for asset in problem.assets if problem.plan.class_of(asset) == kind]:
            yield f"{name}: {listed(assets)}."
    yield "The planner chose these, and the search favours none of them."
    yield "Investments that were not considered may have similar or better qualities."


def _fees(problem: Problem) -> Iterator[str]:
    plan, fees = problem.plan, problem.column("fee")
    trading = problem.column("buy_cost").any() or problem.column("sell_cost").any()
    if plan.advisory_fee:
        yield f"An adviser's fee of {percent(plan.advisory_fee)} a year is deducted in every projection."
    else:
        yield "No adviser's fee is deducted; one would lower every result."
    if fees.any():
        yield f"Fund fees of up to {percent(fees.max())} a year are deducted."
    else:
        yield "No fund fees are deducted."
    yield "Trading costs are deducted." if trading else "No trading costs are deducted."
