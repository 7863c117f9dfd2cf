"""The settings' state after each edit: which fields matter, what is wrong, what is doubtful."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from dash import html

from fixedmix.cautions import Caution, plan_cautions
from fixedmix.errors import InputError
from fixedmix.frontier import check
from fixedmix.plan import ACCOUNTS, Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from fixedmix.wealth import RULES
from fixedmix.wording import counted, money

from ..state import Data, scenarios_in_use
from ..widgets import Tone, hint, message
from . import location
from .catalog import BOUNDS, ROWS, SETTINGS
from .clocks import Clock
from .form import Form
from .inputs import standing
from .lists import ENTRY_FIELDS
from .matching import awaits_matches
from .notes import Fault, Spot, caution_message
from .rows import filled

_UNMATCHED = Fault("The earlier assets have not been matched to the new ones.", Spot("matching"))
_MOST_CAUTIONS = 20
"""More are counted, and take their turn as these are answered."""


@dataclass(frozen=True)
class Review:
    """It has either a fault, or the scenarios and the problem that the form poses on them."""

    form: Form
    fault: Fault | None = None
    scenarios: Scenarios | None = None
    problem: Problem | None = None

    @classmethod
    def of(cls, form: Form, loaded: Data | None) -> Self:
        try:
            scenarios = scenarios_in_use(loaded)
            problem = Problem(scenarios, form.to_plan())
            check(problem)
        except InputError as error:
            return cls(form, _UNMATCHED if awaits_matches(form) else Fault.of(error, form))
        return cls(form, None, scenarios, problem)

    @cached_property
    def cautions(self) -> list[tuple[Caution, Spot]]:
        found = plan_cautions(self.problem) if self.problem else []
        return [(caution, Spot.of(caution.place, self.form)) for caution in found]

    def marks(self, found: location.Lists | None) -> "Marks":
        """`found` is the location of the latest result."""
        marks = Marks(fields=self._fields(), slots=self._slots(), texts=self._texts(found))
        marks.hidden["glide-end"] = self.form.settings["page/glide"] != "own"
        marks.doubtful = [spot.selector for _, spot in self.cautions if spot.selector]
        marks.faulty = self.fault.spot.cell if self.fault else None
        return marks

    @property
    def _tone(self) -> Tone:
        return "info" if self.fault and self.fault.is_unfinished(self.form) else "error"

    def _fields(self) -> dict[str, Data]:
        facts = self.form.facts()
        fields = {each.key: standing(each, facts) for row in ROWS.values() for each in row}
        if self.problem and self.scenarios:
            clock = Clock.named(facts["page/horizon"], self.problem.plan.client.model_dump())
            longest = clock.shown("years", self.scenarios.years)
            ageless = clock.name != "year" and clock.age is None
            fields["years"]["placeholder"] = f"{longest} years on" if ageless else f"{longest}, the longest"
        for name, number in self.form.opened.items():
            row = getattr(self.form, name)[number]
            fields |= {f"{name}/{number}/{each.key}": standing(each, row) for each in ENTRY_FIELDS[name]}
        if self.fault and self._tone == "error" and (path := self.fault.spot.field):
            fields[path] = fields.get(path, {}) | {"error": True}
            if any(each.key == path and not each.lapses for each in SETTINGS):
                fields[path]["display"] = "block"
        return fields

    def _slots(self) -> dict[str, list[Any]]:
        slots = defaultdict(list)
        if (fault := self.fault) and fault.spot.slot and fault != _UNMATCHED:
            slots[fault.spot.slot].append(message([fault.text, *fault.way_out(self.form)], self._tone))
        for caution, spot in self.cautions[:_MOST_CAUTIONS]:
            if spot.slot:
                slots[spot.slot].append(caution_message(caution))
        return dict(slots)

    def _texts(self, found: location.Lists | None) -> dict[str, Any]:
        form = self.form
        rule = RULES[form.settings["tax/rule"]]
        return {f"{name}-summary": text for name, text in summaries(form).items()} | {
            "rule-note": [
                rule.summary,
                html.Details([html.Summary("What is not modelled"), rule.not_modelled]),
            ],
            "accounts-total": self.problem and _totals(self.problem.plan),
            "location-lists": location.layout(form, found),
            "cautions": self._cautions_in_brief(),
            "solve-fault": self.fault and self._fault_in_brief(self.fault),
        }

    def _fault_in_brief(self, fault: Fault) -> html.Div:
        show = [fault.spot.link("Show")] if fault.spot.slot else []
        return html.Div(
            [html.Span(fault.text), *fault.way_out(self.form), *show], className=f"message {self._tone}"
        )

    def _cautions_in_brief(self) -> list[Any]:
        lines = [(caution.text, spot) for caution, spot in self.cautions]
        if self.form.unmatched and self.fault != _UNMATCHED:
            lines.insert(0, (_UNMATCHED.text, _UNMATCHED.spot))
        parts: list[Any] = [
            spot.link(text, "caution-line", title=text, tabIndex=-1 if number else 0)
            for number, (text, spot) in enumerate(lines[:_MOST_CAUTIONS])
        ]
        if len(lines) > _MOST_CAUTIONS:
            parts.append(hint(f"And {len(lines) - _MOST_CAUTIONS} more."))
        return parts


@dataclass
class Marks:
    """For assets/settings.js, which changes only what differs from the screen."""

    fields: dict[str, Data]
    """Props by the field's id."""
    slots: dict[str, list[Any]]
    """Messages by slot. The other slots are empty."""
    texts: dict[str, Any]
    """Children by id."""
    hidden: dict[str, bool] = field(default_factory=dict)
    doubtful: list[str] = field(default_factory=list)
    """CSS selectors of what has a caution."""
    faulty: str | None = None
    """That of the table cell at fault."""


def summaries(form: Form) -> dict[str, str]:
    """What each folded section holds, so that nothing bears on the result unseen."""
    settings = form.settings
    bounded = sum(any(filled(row.get(bound.key)) for bound in BOUNDS) for row in form.assets)
    limits = [f"{counted(bounded, 'asset')} bounded"] * bool(bounded)
    limits += [counted(len(form.limits), "limit")] * bool(form.limits)
    swept = {"utility": "risk_aversions", "spending": "chances"}.get(settings["objective/kind"], "betas")
    return {
        "limits": ", ".join(limits) or "none",
        "conventions": ("the paper's rule" if settings["tax/rule"] == "paper" else "cost basis")
        + f", flows at the {settings['flows_at']}",
        "objective": f"{'chosen' if filled(settings[f'objective/{swept}']) else 'evenly spread'}, "
        f"in {settings['step']}% steps",
        "search": "the paper's algorithm" if settings["search/method"] == "paper" else "default",
        "firm": settings["firm/name"] or "not named",
    }


def _totals(plan: Plan) -> list[Any]:
    def amount(value: float) -> str:
        return money(value, exact=True, currency=plan.client.currency)

    if not plan.has_holdings:
        return []
    held = [
        f"{amount(plan.balance(key))} {name.lower()}" for key, name in ACCOUNTS.items() if plan.balance(key)
    ]
    return [html.B(f"{amount(plan.opening_wealth)} in all"), f": {', '.join(held)}" if len(held) > 1 else ""]
