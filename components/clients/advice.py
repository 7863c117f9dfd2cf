"""A client's advice: what a solve recommends, given what is on record, and what goes on record."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

from fixedmix.advice import Advice, Review, recommend, review
from fixedmix.case import Case
from fixedmix.errors import InputError
from fixedmix.plan import ACCOUNTS, Plan, Strategy
from fixedmix.records import AdviceEntry, Clients
from fixedmix.records.advice_record import AdviceRecord
from fixedmix.records.documents import SavedInputs, SavedSource
from fixedmix.reports import AdviceDetails

from ..state import Labels, Result, ResultView, ViewState, fetch_scenarios, fingerprint
from ..storage import Workspace
from .storing import RestoredClient, plan_of

_NOT_COMPARED = "The holdings are still those of that advice, so they cannot be compared with its projection."
_REFUSAL = "This cannot be recorded"


@dataclass(frozen=True)
class LastAdvice:
    entry: AdviceEntry
    record: AdviceRecord

    @classmethod
    def of(cls, clients: Clients, client: str) -> Self | None:
        if not (entries := clients.advice.list(client)):
            return None
        return cls(entries[0], AdviceRecord.read(clients.advice.document(client, entries[0].id).data))

    @cached_property
    def plan(self) -> Plan:
        return Plan(**self.record.plan)

    @property
    def strategy(self) -> Strategy:
        return Strategy(**self.record.strategy)

    def has_same_holdings(self, plan: Plan) -> bool:
        """Whether no statement has been entered since."""
        held = (plan.holdings_in(each) == self.plan.holdings_in(each) for each in ACCOUNTS)
        return plan.opening_wealth == self.plan.opening_wealth and all(held)

    def awaits_trades(self, plan: Plan) -> bool:
        """Whether the holdings are those from before its trades, so that there is no course to stay on."""
        return self.record.advice["action"] == "trade" and self.has_same_holdings(plan)

    def was_for(self, token: str, plan: Plan) -> bool:
        return fingerprint(token, plan) == fingerprint(self.record.scenarios.sha256, self.plan)

    def is_on_show(self, view: ResultView) -> bool:
        """Whether a report of this view would be that of this advice."""
        same_inputs = view.result.scenarios == self.record.scenarios.sha256 and view.plan == self.plan
        pinned = {each.label for each in self.record.alternatives if each.pinned}
        return same_inputs and view.proposal == self.strategy and pinned == set(view.pinned())

    def details(self) -> AdviceDetails:
        entry = self.entry
        return AdviceDetails(entry.given_on, entry.author, entry.reasons, entry.risk_tolerance)


def advised(workspace: Workspace, result: Result) -> Result:
    """With its recommendation. Once the inputs have moved on from advice on record, that is a review's."""
    view = ResultView.unresolved(ViewState(result=result), workspace)
    last = LastAdvice.of(workspace.clients, result.client)
    if last is None or last.was_for(result.scenarios, view.plan) or last.awaits_trades(view.plan):
        # Solving again must not undo a review's verdict to leave well alone.
        stays = last and last.record.advice["action"] == "stay"
        standing = last.strategy if last and stays else None
        return result.but(advice=recommend(view.problem, view.frontiers, standing=standing))
    recorded = last.record.case(fetch_scenarios(last.record.scenarios.sha256, workspace))
    found = review(recorded, last.entry.given_on, view.problem, view.frontiers, date.today())
    if last.has_same_holdings(view.plan):
        if found.guardrail in ("cut", "raise"):  # Spending must not move on an old statement.
            return result.but(advice=found.advice)
        update = {"percentile": None, "standing": _NOT_COMPARED, "guardrail": None, "guardrail_text": None}
        found = found.model_copy(update=update)
    return result.but(advice=found.advice, review=found)


def check_current(result: Result, token: str, entered: Plan | None, refusal: str) -> None:
    """Figures must never leave the page under inputs that they were not solved from."""
    if entered is None:
        raise InputError(f"{refusal}: there is a mistake in the inputs. Correct it, and solve again.")
    if result.scenarios != token:
        raise InputError(f"{refusal}: the result is from earlier scenarios. Press Solve first.")
    if result.fingerprint != fingerprint(token, entered):
        raise InputError(f"{refusal}: the result is for earlier inputs. Press Solve first.")


def case_of(view: ResultView) -> Case:
    return Case(view.scenarios, view.plan, view.frontiers, view.proposal, view.pinned())


def review_of(view: ResultView) -> Review | None:
    """The annual review, if its advice is what is proposed. Otherwise its conclusion would not be true."""
    found = view.result.review
    return found if found and found.advice.strategy == view.proposal else None


@dataclass(frozen=True)
class Draft:
    """What would be recorded. All of it is the server's own but the choice of a mix and of the money."""

    client: str
    view: ResultView
    inputs: SavedInputs
    source: SavedSource

    @classmethod
    def of(cls, clients: Clients, client: str, on_screen: ViewState, entered: str | None) -> Self:
        """`entered` is the fingerprint of the inputs on the screen."""
        content, chosen = clients.content(client), ResultView.needed(on_screen)
        if chosen.frontiers.partial:
            raise InputError(f"{_REFUSAL}: the search was stopped early. Solve to the end first.")
        if clients.summary(client).conflict_of:
            raise InputError(f"{_REFUSAL} on a conflicting copy. Choose which version to keep first.")
        stored = RestoredClient.of(client, content)
        plan, token = plan_of(stored.form), stored.scenario_ref.token
        if entered and not (plan and entered == fingerprint(token, plan)):
            raise InputError(
                f"{_REFUSAL}: the client has been changed elsewhere. Reload the page to see how."
            )
        if stored.result.id != chosen.result.id:
            raise InputError(
                f"{_REFUSAL}: the client has been solved again elsewhere. Reload, or press Solve."
            )
        check_current(stored.result, token, plan, _REFUSAL)
        labels = Labels.of(plan) if plan else None
        view = replace(chosen, result=stored.result, labels=labels, pins=stored.pins.strategies)
        return cls(
            client, view, SavedInputs.read(content.inputs.data), SavedSource.of(content) or SavedSource()
        )

    @property
    def advice(self) -> Advice:
        return self.view.advice

    def record(self, clients: Clients, details: AdviceDetails, next_review: date | None) -> AdviceEntry:
        details = replace(details, review=review_of(self.view), advice=self.advice)
        record = AdviceRecord.of(case_of(self.view), self.advice, self.inputs.scenarios, self.source, details)
        return clients.advice.record(
            self.client, record.with_report(self.view.scenarios, details, next_review)
        )
