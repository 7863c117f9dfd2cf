"""From the page's state to the documents that are stored of a client, and back."""

import time
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from math import isclose
from typing import Self

from pydantic import ValidationError

from fixedmix.errors import InputError
from fixedmix.objectives import completed, measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.records import ClientContent, NoSuchClient
from fixedmix.records.documents import (
    SavedForm,
    SavedInputs,
    SavedPins,
    SavedResult,
    SavedScenarios,
    SavedSelection,
    SavedSource,
)
from fixedmix.results import Frontiers
from fixedmix.scenarios import Scenarios

from ..plan_form.form import Form, holding_row
from ..results.selection import resolve_selection
from ..scenarios.source import Source
from ..state import Pins, Result, ResultView, ScenarioRef, Selection, fetch_scenarios, fingerprint
from ..storage import Workspace

_NOT_SAVED = "opened"
_PROOF = ("upper_bound", "proved_gap", "proof_note")


def plan_of(form: Form) -> Plan | None:
    try:
        return form.to_plan()
    except InputError:
        return None


def saved_inputs(form: Form, scenario_ref: ScenarioRef) -> SavedInputs:
    plan, texts = plan_of(form), asdict(form)
    del texts[_NOT_SAVED]
    scenarios = SavedScenarios(
        sha256=scenario_ref.token, name=scenario_ref.name, example=scenario_ref.example
    )
    return SavedInputs(
        scenarios=scenarios, plan=plan.to_dict() if plan else None, form=SavedForm.model_validate(texts)
    )


def saved_source(source: Source) -> SavedSource:
    """That of the scenarios in use, and so not one that ended in an error."""
    in_use = source.to_save
    return SavedSource.model_validate(in_use.model_dump(exclude={"editing", "offer", "error", "earlier"}))


def saved_selection(selection: Selection) -> SavedSelection:
    return SavedSelection.model_validate(selection.model_dump(include=set(SavedSelection.model_fields)))


def saved_pins(pins: Pins) -> SavedPins:
    return SavedPins.model_validate(pins.model_dump())


def keep_result(workspace: Workspace, result: Result, selection: Selection | None = None) -> None:
    """Only a job calls this: the browser never writes a result."""
    saved = SavedResult.model_validate(result.model_dump(mode="json", include=set(SavedResult.model_fields)))
    clients, order = workspace.clients, min(result.requested_at, time.time())
    if clients.save_part(result.client, saved.part, saved.document(), order=order) and selection:
        clients.save_part(result.client, SavedSelection.part, saved_selection(selection).document())


def keep_proof(workspace: Workspace, proved: Result) -> None:
    """Only the bounds are taken from it, as the rest of it has been through the browser."""
    stored = last_result(workspace, proved.client)
    if not (stored and stored.id == proved.id and proved.frontiers):
        return
    sides = stored.frontiers["frontiers"]
    points = [
        point | {key: value for key, value in bounded.items() if key in _PROOF}
        for point, bounded in zip(sides["no_tax"], proved.frontiers["frontiers"]["no_tax"], strict=True)
    ]
    saved = stored.model_copy(
        update={"frontiers": stored.frontiers | {"frontiers": sides | {"no_tax": points}}}
    )
    workspace.clients.save_part(proved.client, saved.part, saved.document(), order=stored.requested_at)


def last_result(workspace: Workspace, client: str) -> SavedResult | None:
    try:
        data = workspace.clients.part(client, SavedResult.part)
    except NoSuchClient:
        return None
    return SavedResult.read(data) if data else None


def restored_form(inputs: SavedInputs, assets: tuple[str, ...]) -> Form:
    """The saved text, unless it no longer says what it did: then the saved plan, which keeps its meaning."""
    if inputs.form is None:
        return Form.from_plan(Plan(**inputs.plan or {}), assets)
    plan = None
    with suppress(InputError):  # One that is no longer accepted shows its mistake beside the field.
        plan = Plan(**inputs.plan) if inputs.plan else None
    typed = _laid_over(plan or Plan(), inputs.form)
    if plan is None or plan_of(typed) == plan:
        return typed
    return replace(Form.from_plan(plan, typed.names), new=typed.new)


def _laid_over(plan: Plan, saved: SavedForm) -> Form:
    """Each field that was added since has what the plan means without it."""
    base = Form.from_plan(plan, [row["asset"] for row in saved.assets])
    texts = saved.model_dump(include={each.name for each in fields(Form)} - {_NOT_SAVED})
    texts["settings"] = {key: saved.settings.get(key, text) for key, text in base.settings.items()}
    texts["assets"] = [blank | row for blank, row in zip(base.assets, saved.assets, strict=True)]
    texts["holdings"] = [holding_row(plan, row["asset"]) | row for row in saved.holdings]
    return replace(base, **texts)


def restored_source(saved: SavedSource | None, scenarios: Scenarios | None, ref: ScenarioRef) -> Source:
    source = Source()
    for candidate in (saved, saved.essentials()) if saved else ():
        with suppress(ValidationError):
            source = Source.model_validate(candidate.model_dump())
            break
    if source.files or source.kind or ref.example or scenarios is None:
        return source
    return Source.of_scenarios(scenarios, ref.name, saved.reading if saved else None)


def is_result_of(solved: Plan, entered: Plan, assets: tuple[str, ...]) -> bool:
    """A plan from a file may spell out what the form leaves to its default, or the other way round."""
    spellings = solved, plan_of(Form.from_plan(solved, assets)) or solved
    return fingerprint("", entered) in (fingerprint("", each) for each in spellings)


def still_holds(frontiers: Frontiers, scenarios: Scenarios) -> bool:
    """Whether the simulation gives the same today. A later release, or a new year's tax law, may not."""
    if not frontiers.tax:
        return True
    point = frontiers.tax[len(frontiers.tax) // 2]
    try:
        again = measure(Problem(scenarios, frontiers.plan), "tax", point.strategy)
    except InputError:
        return False
    return isclose(again.mean, point.mean, rel_tol=1e-6, abs_tol=1e-6)


@dataclass(frozen=True)
class RestoredClient:
    """All that a tab shows of a client."""

    form: Form
    scenario_ref: ScenarioRef
    source: Source
    pins: Pins
    result: Result
    selection: Selection | None = None
    is_outdated: bool = False
    """Whether the result no longer holds, even for the inputs that it was solved from."""

    @classmethod
    def of(cls, id: str, content: ClientContent) -> Self:
        inputs = SavedInputs.read(content.inputs.data)
        named, scenarios = inputs.scenarios, _if_kept(inputs.scenarios.sha256)
        ref = ScenarioRef.of(named.sha256, scenarios, named.name, named.example)
        form = restored_form(inputs, scenarios.assets if scenarios else ())
        source = restored_source(SavedSource.of(content), scenarios, ref)
        pins = Pins.model_validate((SavedPins.of(content) or SavedPins()).model_dump())
        self = cls(form, ref, source, pins, Result(client=id))
        if saved := SavedResult.of(content):
            solved_on = scenarios if saved.scenarios == ref.token else _if_kept(saved.scenarios)
            with suppress(InputError):  # A plan that is no longer accepted has no result.
                if solved_on:
                    return self._with_result(saved, solved_on)._with_selection(SavedSelection.of(content))
        return self

    def _with_result(self, saved: SavedResult, scenarios: Scenarios) -> Self:
        frontiers = completed(Frontiers.from_dict(saved.frontiers), scenarios)
        identity = {"id": saved.id, "requested_at": saved.requested_at, "client": self.result.client}
        result = Result.of(frontiers, scenarios, saved.scenarios, **identity)
        if not still_holds(frontiers, scenarios):
            return replace(self, result=result.but(fingerprint=""), is_outdated=True)
        if (entered := plan_of(self.form)) and is_result_of(frontiers.plan, entered, scenarios.assets):
            result = result.but(fingerprint=fingerprint(saved.scenarios, entered))
        with suppress(ValidationError):  # An earlier release's advice is worked out again when it is wanted.
            result = Result.model_validate(
                result.model_dump() | {"advice": saved.advice, "review": saved.review}
            )
        return replace(self, result=result)

    def _with_selection(self, saved: SavedSelection | None) -> Self:
        own = saved if saved and saved.result == self.result.id else None
        selection = Selection.model_validate(own.model_dump()) if own else Selection()
        try:
            resolved = resolve_selection(ResultView(self.result, selection, self.result.money))
        except (InputError, LookupError):
            return self
        return replace(self, selection=resolved.but(by_rule=own.by_rule) if own else resolved)


def _if_kept(token: str) -> Scenarios | None:
    """An earlier release's cache may have dropped them. What was typed must open all the same."""
    try:
        return fetch_scenarios(token)
    except InputError:
        return None
