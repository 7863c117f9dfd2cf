"""The Frontier tab: both frontiers, the selected mix, and the mixes along each frontier.

The card beside the frontier: the selected mix, what it leads to, and what tax takes from it.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Output, State, html, no_update

from fixedmix import reports
from fixedmix.advice import (
    WITH_CUTS,
    TaxEffect,
    baselines,
    can_cut,
    dominated,
    no_tax_mixes_after_tax,
    rests_on_cuts,
    scenarios_behind,
    spending_in_words,
    tax_effect,
)
from fixedmix.objectives import measure, objective_of
from fixedmix.plan import Plan
from fixedmix.reports.descriptions import has_client
from fixedmix.results import TAX_MODES, Frontiers, Point
from fixedmix.wording import chance, counted, percent

from ..charts import BLANK, Chart, Figure
from ..ids import Id
from ..state import ResultView, ViewState, tab_view, validated
from ..widgets import Props, button, card, hint, labelled, message, table
from .display import Menu, growth_in_words, left, mix_bar, mix_key
from .selector import propose_button

CHART_PART = "frontier-chart"
"""Drawn apart from the rest of the tab, as it also stands under the advice."""
# Between them they fill the first screen.
_TALL, _SHORT = "clamp(330px, 58vh - 170px, 520px)", "clamp(210px, 42vh - 126px, 360px)"
_FRONTIER = Chart(Id.FRONTIER, "Frontiers", _TALL)
_MIXES = Chart(Id.MIX_TAX, "Mixes, with tax", _SHORT), Chart(Id.MIX_NO_TAX, "Mixes, no tax", _SHORT)
_RUN_OUT = Chart(Id.RUN_OUT, "Chance of running out, at every point", 240)
_REWARD = Menu(Id.REWARD, "What to draw against risk", "Expected wealth")
_RISK = Menu(Id.RISK, "Measure of risk", "Standard deviation")


def layout() -> list[Any]:
    compact: Props = {"rightSectionWidth": 16, "comboboxProps": {"width": 200, "position": "bottom-start"}}
    axes = [
        _REWARD.layout(w=130, **compact),
        html.Span("by", className="hint"),
        _RISK.layout(w=148, **compact),
        dmc.Switch(id=Id.ZOOM, label="Zoom", checked=False, size="xs"),
    ]
    chart = _FRONTIER.card(hint(None, id="frontier-note"), tools=axes, className="with-axes")
    return [
        html.Div([chart, _selected_mix_card()], className="with-aside"),
        html.Div([chart.card() for chart in reversed(_MIXES)], className="halves"),
        card("What tax takes from the selected mix", html.P(id="tax-effect")),
        _RUN_OUT.card(hidden=True),
    ]


def axes(frontiers: Frontiers, risk: str | None, reward: str | None) -> dict[str, Any]:
    """The figures' arguments for the values of the two lists."""
    key = Menu.chosen(risk, _risks(frontiers.plan))
    return {"risk": key, "reward": Menu.chosen(reward, _rewards(frontiers, key))}


def _risks(plan: Plan) -> dict[Any, str]:
    names = {key: each.short_name for key, each in reports.risk_measures(plan).items()}
    usual = reports.usual_risk(plan)
    return {usual: names[usual]} | names


def _rewards(frontiers: Frontiers, risk: Any) -> dict[Any, str]:
    return {key: each.short_name for key, each in reports.reward_measures(frontiers, risk).items()}


def so_far(frontiers: Frontiers, colours: Mapping[str, str], view: ViewState) -> dict[str, Props]:
    """The props of the charts that follow a solve, by their ids."""
    drawn = axes(frontiers, view.risk, view.reward)
    mixes = [reports.mix_spec(frontiers, side, risk=drawn["risk"], colours=colours) for side in TAX_MODES]
    return _by_id([reports.frontier_spec(frontiers, **drawn), *mixes])


def figures(view: ResultView) -> dict[str, Props]:
    """As `so_far`, for a finished result with its selection."""
    return _by_id([_frontier(view), *_mixes(view)])


def _by_id(drawn: list[Figure]) -> dict[str, Props]:
    return {chart.id: chart.props(figure) for chart, figure in zip((_FRONTIER, *_MIXES), drawn, strict=True)}


def _markers(view: ResultView) -> dict[str, Point]:
    choices = baselines(view.problem)
    if (found := view.result.advice) and view.selection.recommends and view.selection.at_suggested_risk:
        choices["Recommendation"] = found.strategy
    choices |= view.pinned()
    return {label: measure(view.problem, "tax", choice) for label, choice in choices.items()}


def _frontier(view: ResultView) -> Figure:
    return reports.frontier_spec(
        view.frontiers,
        **axes(view.frontiers, view.risk, view.reward),
        zoom=view.zoom,
        selected=view.point,
        markers=_markers(view),
        taxed_no_tax=no_tax_mixes_after_tax(view.problem, view.frontiers),
    )


def _mixes(view: ResultView) -> list[Figure]:
    drawn = {"risk": Menu.chosen(view.risk, _risks(view.plan)), "colours": view.colours}
    return [
        reports.mix_spec(view.frontiers, side, view.index if view.side == side else None, **drawn)
        for side in TAX_MODES
    ]


def _notes(view: ResultView) -> str:
    ring = "The ring is the best mix found at this level of risk, and not the recommendation."
    notes = [view.selection.recommends and ring, _note(view), rests_on_cuts(view.plan, view.point)]
    return " ".join(note for note in notes if note)


def _note(view: ResultView) -> str | None:
    if view.point.chance:
        return scenarios_behind(view.problem, view.point.chance)
    searched = objective_of(view.plan).maximises_spending
    if searched or axes(view.frontiers, view.risk, view.reward)["reward"] != "spending":
        return None
    return "These mixes were not searched for spending. To find the most, make it the objective under Rules."


def _run_out(view: ResultView) -> Figure | None:
    if not view.plan.withdraws or objective_of(view.plan).sweep.key == "chance":
        return None
    risk = Menu.chosen(view.risk, _risks(view.plan))
    return reports.run_out_spec(view.frontiers, risk=risk, selected=view.point, markers=_markers(view))


def register(app: Dash) -> None:
    for chart in (_FRONTIER, *_MIXES, _RUN_OUT):
        chart.register(app)

    @app.callback(
        [_FRONTIER.figure, _RISK.output, _REWARD.output, Output("frontier-note", "children")],
        inputs={"view": tab_view(CHART_PART), "offered": [State(Id.RISK, "data"), State(Id.REWARD, "data")]},
        prevent_initial_call=True,
    )
    @validated
    def draw_frontier(view: ViewState, offered: list[list[Props]]) -> Any:
        if (result := ResultView.of(view)) is None:
            return [BLANK, no_update, no_update, None] if view.is_empty else no_update
        risks = _risks(result.plan)
        return [
            no_update if view.drawn else _frontier(result),
            _RISK.offer(risks, result.risk, offered[0]),
            _REWARD.offer(
                _rewards(result.frontiers, Menu.chosen(result.risk, risks)), result.reward, offered[1]
            ),
            _notes(result),
        ]

    @app.callback(
        output={
            "mixes": [{"figure": chart.figure, "style": Output(chart.id, "style")} for chart in _MIXES],
            "run_out": _RUN_OUT.outputs,
            "card": [Output(BODY, "children"), Output("tax-effect", "children"), Output(_PROPOSE, "hidden")],
        },
        inputs={"view": tab_view("frontier")},
        prevent_initial_call=True,
    )
    @validated
    def draw_rest(view: ViewState) -> Any:
        if (result := ResultView.of(view)) is None:
            blank = [chart.props(BLANK) for chart in _MIXES]
            cleared = {"mixes": blank, "run_out": _RUN_OUT.showing(None), "card": [None, None, True]}
            return cleared if view.is_empty else no_update
        mixes: list[Props] = [{"figure": no_update, "style": no_update}] * 2
        if not view.drawn:
            mixes = [chart.props(figure) for chart, figure in zip(_MIXES, _mixes(result), strict=True)]
        return {
            "mixes": mixes,
            "run_out": _RUN_OUT.showing(_run_out(result)),
            "card": _selected_mix(result),
        }


PIN, BODY, _PROPOSE = "pin", "selected-mix", "propose-selected"
_SPENT = "With no tax the guardrails allow more spending, so less may be left."


def _selected_mix_card() -> html.Section:
    pin = button("Pin", PIN, **labelled("Pin this mix, to compare it with others"))
    why = "Make this very mix the proposal, in place of the recommendation"
    propose = propose_button(id=_PROPOSE, hidden=True, title=why)
    return card("Selected mix", html.Div(id=BODY), tools=[propose, pin], className="aside")


def _selected_mix(view: ResultView) -> list[Any]:
    """The card, the sentences on tax, and whether to hide the button that proposes the mix."""
    effect, mix = tax_effect(view.problem, view.frontiers, view.point), view.point.mix
    worse = view.index is not None and dominated(view.frontiers.side(view.side))[view.index]
    heeding = effect.equal_risk.text if effect.equal_risk and view.side == "tax" else None
    body = [
        html.Div([mix_bar(mix, view.colours), mix_key(mix, view.colours)], id="weights"),
        message("Another mix leaves more, and is less likely to run out.", "warning") if worse else None,
        table(
            [f"After {counted(view.frontiers.years, 'year')}", "With tax", "No tax"], _figures(view, effect)
        ),
        hint(heeding, id="equal-risk"),
        hint(_SPENT) if view.point.rules.spending_rule else None,
        hint(f"{view.amounts_label} {_standing(view)}.", id="standing"),
    ]
    return [body, effect.text, not view.selection.recommends]


def _standing(view: ResultView) -> str:
    if view.frontiers.partial:
        return "Partial: not yet the best"
    blended = view.index is None and view.selection.anchor
    return "Between two of the frontier's points" if blended else view.point.standing.capitalize()


def _figures(view: ResultView, effect: TaxEffect) -> list[list[str]]:
    plan = view.plan
    amount = partial(left, plan)

    def row(label: str, show: Callable[[Point], str]) -> list[str]:
        return [label, show(effect.taxed), show(effect.untaxed)]

    rows = [
        row("Expected wealth", lambda point: amount(point.mean)),
        row("Median", lambda point: amount(point.median)),
        row("Bad case (1 in 20)", lambda point: amount(point.bad_case)),
    ]
    if not has_client(plan):
        rows.append(row("Standard deviation", lambda point: amount(point.risk)))
    cuts = f", {WITH_CUTS}" if can_cut(view.point) else ""
    if plan.withdraws:
        rows.append(row(f"Probability of success{cuts}", lambda point: chance(1 - point.run_out)))
    else:
        rows.append(["Yearly growth", *map(growth_in_words, (effect.growth, effect.untaxed_growth))])
    if effect.taxed.safe_spending is not None:
        label = f"Safe spending ({percent(plan.objective.chance)}){cuts}"
        rows.append(row(label, lambda point: spending_in_words(plan, point.safe_spending or 0)))
    if objective_of(plan).maximises == "steady_spending":
        rows.append(row("Steady spending", lambda point: spending_in_words(plan, point.steady_spending or 0)))
    return [*rows, row("Maximum drawdown (1 in 20)", lambda point: percent(point.deepest_fall or 0, 0))]
