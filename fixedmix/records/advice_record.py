"""All that is frozen when advice is recorded, beside the report itself."""

from dataclasses import asdict
from datetime import date
from typing import Self

from .. import advice
from ..advice import Advice
from ..case import Case
from ..plan import Plan, Strategy, choice_from_dict
from ..problem import Problem
from ..reports import AdviceDetails, client_report
from ..results import Frontiers
from ..scenarios import Scenarios, provenance
from .advice import NewAdvice
from .documents import Json, Record, SavedDocument, SavedScenarios, SavedSource


class Trade(Record):
    account: str
    asset: str
    held: float
    amount: float
    """Negative for a sale."""
    gain: float


class Alternative(Record):
    label: str
    strategy: Json
    figures: Json
    """A point, after tax."""
    tax_now: float | None
    pinned: bool
    """Whether the planner chose to consider it."""


class AdviceRecord(SavedDocument):
    scenarios: SavedScenarios
    provenance: Json
    """How the scenarios were made, and who published their assumptions and when."""
    source: SavedSource
    plan: Json
    frontiers: Json
    strategy: Json
    advice: Json
    """What was said of the strategy, and its figures."""
    trades: list[Trade]
    alternatives: list[Alternative]
    review: Json | None = None

    @classmethod
    def of(
        cls, case: Case, given: Advice, scenarios: SavedScenarios, source: SavedSource, details: AdviceDetails
    ) -> Self:
        assert case.frontiers
        problem = Problem(case.scenarios, case.frontiers.plan)
        return cls(
            scenarios=scenarios,
            provenance=asdict(provenance(case.scenarios)),
            source=source.essentials(),
            plan=problem.plan.to_dict(),
            frontiers=dict(case.frontiers.to_dict()),
            strategy=given.strategy.to_dict(),
            advice=given.model_dump(mode="json"),
            trades=_trades(problem, given.strategy),
            alternatives=_alternatives(problem, case, given),
            review=details.review.model_dump(mode="json") if details.review else None,
        )

    def file_hashes(self) -> list[str]:
        return [self.scenarios.sha256, *self.source.file_hashes()]

    def case(self, scenarios: Scenarios) -> Case:
        pinned = {each.label: choice_from_dict(each.strategy) for each in self.alternatives if each.pinned}
        frontiers, strategy = Frontiers.from_dict(self.frontiers), Strategy(**self.strategy)
        return Case(scenarios, Plan(**self.plan), frontiers, strategy, pinned, self.source.reading)

    def with_report(
        self, scenarios: Scenarios, details: AdviceDetails, next_review: date | None
    ) -> NewAdvice:
        """The report is made from this record, so the two cannot differ."""
        return NewAdvice(
            given_on=details.date,
            headline=self.advice["headline"],
            reasons=details.reasons,
            risk_tolerance=details.risk_tolerance,
            document=self.document(),
            report=client_report(self.case(scenarios), details).encode(),
            author=details.author,
            next_review=next_review,
        )


def _trades(problem: Problem, strategy: Strategy) -> list[Trade]:
    if (found := advice.trades(problem, strategy)) is None:
        return []
    return [
        Trade(
            account=found.names[key], asset=str(asset), held=row["now"], amount=row["trade"], gain=row["gain"]
        )
        for key, account in found.accounts.items()
        for asset, row in account.iterrows()
        if row["trade"]
    ]


def _alternatives(problem: Problem, case: Case, given: Advice) -> list[Alternative]:
    choices = advice.baselines(problem)
    if given.best and given.best.strategy != given.strategy:
        choices["Best mix found"] = given.best.strategy
    return [
        Alternative(
            label=each.label,
            strategy=each.tax.strategy.to_dict(),
            figures=dict(each.tax.to_dict()),
            tax_now=each.tax_now,
            pinned=each.label in case.pinned,
        )
        for each in advice.compare(problem, {**choices, **case.pinned})
    ]
