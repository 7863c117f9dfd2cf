"""The advice's cards on the strategy: what it is worth, its rules in dollars, and what would close a gap."""

from functools import partial
from typing import Any

from dash import Dash, html

from fixedmix import advice, reports
from fixedmix.advice import FixedComparison, ValueAdded

from ..plan_form.controls import action
from ..state import ResultView
from ..widgets import Slot, hint, message, table
from .display import judged, register_slots, report_table

PART = "advice-rules"
GAP = Slot("gap", "What would close the gap")
WORTH = Slot("worth", "What the advice is worth")
_GUARDRAILS = Slot("guardrails", "Spending guardrails")
_GLIDE = Slot("funding-glide", "The mix at each level of funding")
_FIXED = Slot("against-fixed", "Against the best fixed plan")
_CONVERSIONS = Slot("conversions", "Roth conversions")
RULES = (_GUARDRAILS, _GLIDE, _FIXED, _CONVERSIONS)


def register(app: Dash) -> None:
    register_slots(app, PART, (GAP, WORTH, *RULES), _cards)


def _cards(view: ResultView) -> dict[Slot, Any]:
    worth, comparison = view.cached(advice.value_added, view.proposal), None
    if view.proposal.uses_funding:
        comparison = view.cached(advice.against_fixed, view.proposal, view.advice.point.setting)
    return {
        GAP: _gap(view),
        WORTH: worth and _worth(view, worth),
        _GUARDRAILS: _guardrails(view),
        _GLIDE: _glide(view, comparison),
        _FIXED: comparison and _against_fixed(view, comparison),
        _CONVERSIONS: _conversions(view),
    }


def _gap(view: ResultView) -> list[Any] | None:
    if (gap := view.cached(advice.close_gap, view.proposal)) is None:
        return None
    remedies = [
        html.Li(
            [
                html.Span([html.B(f"{each.label}. "), each.text]),
                action("Try this", "adopt", "remedy", plan=each.plan.to_dict()),
            ]
        )
        for each in gap.remedies
    ]
    return [html.P(gap.text), html.Ul(remedies, className="remedies")]


def _worth(view: ResultView, worth: ValueAdded) -> list[Any]:
    level = partial(worth.metric.level, view.problem)

    def gain(step: advice.Step) -> Any:
        if step.effect == "nothing":
            return judged("next to nothing", "neutral")
        return judged(step.gain_text, "good" if step.effect == "gains" else "bad")

    rows: list[list[Any]] = [
        [worth.start_label, judged(level(worth.start), "neutral")],
        *([html.Span(step.label, title=step.text, className="step"), gain(step)] for step in worth.steps),
        [html.B(view.proposal_name), judged(html.B(level(worth.end)), "neutral")],
    ]
    remarks = [step.text for step in worth.steps if step.effect == "loses" and len(worth.steps) > 1]
    remarks += [worth.payback.text] if worth.payback else []
    return [
        table(["Step by step", worth.metric.label], rows, className="marked"),
        html.P([html.B(worth.text), *(f" {sentence}" for sentence in remarks)]),
        hint(worth.metric.meaning),
    ]


def _guardrails(view: ResultView) -> list[Any] | None:
    if (rails := advice.guardrails(view.problem, view.proposal)) is None:
        return None
    return [
        html.P(rails.headline, className="headline"),
        html.P(" ".join(rails.sentences)),
        *report_table(reports.guardrails_table(view.problem, rails), view.plan, words=True),
    ]


def _glide(view: ResultView, comparison: FixedComparison | None) -> list[Any] | None:
    if (glide := advice.funding_glide(view.problem, view.proposal, comparison)) is None:
        return None
    return [
        html.P(glide.headline, className="headline"),
        *report_table(reports.funding_glide_table(view.problem, glide), view.plan),
    ]


def _against_fixed(view: ResultView, comparison: FixedComparison) -> list[Any]:
    headline = comparison.headline
    figures, *method = report_table(reports.fixed_comparison_table(view.problem, comparison), view.plan)
    return [
        html.P(headline, className="headline") if comparison.better else message(headline, "warning"),
        html.P(" ".join(comparison.sentences)),
        figures,
        html.Details([html.Summary("How they were compared"), *method]),
    ]


def _conversions(view: ResultView) -> list[Any] | None:
    if (effect := view.cached(advice.conversion_effect, view.proposal)) is None:
        return None
    schedule = reports.conversions_table(view.problem, effect)
    return [
        html.P(effect.headline, className="headline"),
        html.P(" ".join(effect.sentences)),
        html.Details([html.Summary("The schedule, in today's money"), *report_table(schedule, view.plan)]),
    ]
