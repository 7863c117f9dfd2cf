"""The Compare tab: the selected mix beside doing nothing and pinned ones, and under each rule for trading."""

from collections.abc import Callable
from typing import Any

from dash import Dash, Output, html, no_update

from fixedmix import advice
from fixedmix.advice import Candidate, Rebalancing, RuleResult
from fixedmix.advice.comparison import main_figures, side_by_side
from fixedmix.advice.text import roughly
from fixedmix.advice.value_metric import effect_of
from fixedmix.reports import frontier_spec
from fixedmix.wording import counted, percent

from ..charts import Chart
from ..state import Data, ResultView, shown_on
from ..widgets import Slot, card, hint, message, swatch, table
from . import frontier, pinning
from .pieces import growth_in_words, left, share_in_words

_CHART = Chart("compare-chart", "Where each mix stands", 330)
_RULES = Slot("rebalancing", "The selected mix under each rule for when to trade")


def layout() -> list[Any]:
    return [
        card("Side by side, with tax and costs", html.Div(id="side-by-side")),
        html.Div([_CHART.card(), pinning.layout()], className="with-aside"),
        _RULES.card(),
    ]


def register(app: Dash) -> None:
    _CHART.register(app)
    pinning.register(app)

    @app.callback(
        output={"chart": _CHART.figure, "table": Output("side-by-side", "children"), "rules": _RULES.outputs},
        inputs={"view": shown_on("compare")},
        prevent_initial_call=True,
    )
    def draw(view: Data) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        problem, strategy = result.problem, result.point.strategy
        chosen = advice.compare(problem, {pinning.SELECTED: strategy})
        others = advice.compare(problem, advice.baselines(problem) | result.pinned())
        chart = frontier_spec(
            result.frontiers,
            **frontier.axes(result.frontiers, result.risk, result.reward),
            selected=result.point if result.side == "tax" else chosen[0].tax,
            markers={other.label: other.tax for other in others},
        )
        rules = advice.rebalancing_rules(problem, strategy)
        return {
            "chart": chart,
            "table": _side_by_side(result, chosen + others),
            "rules": _RULES.showing(rules and _rules(result, rules)),
        }


def _side_by_side(view: ResultView, mixes: list[Candidate]) -> list[Any]:
    labels = [mix.label for mix in mixes]
    tables = [
        table([f"Over {counted(view.frontiers.years, 'year')}", *labels], _figures(view, mixes)),
        table(["The mix at first", *labels], _shares(view, mixes)),
    ]
    broken = [f"{mix.label} breaks the plan. {'; '.join(mix.breaches)}." for mix in mixes if mix.breaches]
    unfit = [f"{label} is left out. {why}" for label, why in view.unfit_pins.items()]
    more = " Pin a mix or type one below, to set it beside this." if len(mixes) == 1 else ""
    return [
        html.Div(tables, className="halves" if len(mixes) <= 2 else "stacked"),
        *(message(text, "warning") for text in broken + unfit),
        hint(view.amounts_label + more),
    ]


def _figures(view: ResultView, mixes: list[Candidate]) -> list[list[Any]]:
    problem, plan = view.problem, view.plan

    def row(label: str, show: Callable[[Candidate], str]) -> list[Any]:
        return [label, *map(show, mixes)]

    main = [side_by_side(problem, [], main_figures(problem, mix.tax, mix.tax_now)) for mix in mixes]
    return [
        *([each[0].label, *(measure.after_text for measure in each)] for each in zip(*main, strict=True)),
        row("Expected wealth", lambda mix: left(plan, mix.tax.mean, exact=True)),
        row("Lost to tax and costs", lambda mix: roughly(plan, mix.no_tax.mean - mix.tax.mean)),
        row("Yearly growth, after tax", lambda mix: growth_in_words(mix.growth)),
        row("Yearly volatility", lambda mix: percent(mix.tax.volatility or 0, 1)),
    ]


def _shares(view: ResultView, mixes: list[Candidate]) -> list[list[Any]]:
    points = [mix.tax for mix in mixes]
    rows: list[list[Any]] = [
        [swatch(asset, view.colours[asset]), *(share_in_words(point.mix[asset]) for point in points)]
        for asset in view.frontiers.assets
        if any(point.mix[asset] for point in points)
    ]
    rows.append(["In stocks, on average", *(percent(point.stocks or 0, 0) for point in points)])
    rules = [advice.rule_label(view.problem, point.rules.band, point.rules.trade_to) for point in points]
    if len(set(rules)) > 1:
        rows.append(["When to trade", *(html.Small(rule) for rule in rules)])
    if any(point.end_mix for point in points):
        rows.append(["Glides", *("Yes" if point.end_mix else "No" for point in points)])
    return rows


def _rules(view: ResultView, found: Rebalancing) -> list[Any]:
    plan = view.plan

    def gain(exact: float, own: float) -> str:
        return "–" if effect_of(exact, own) == "nothing" else found.metric.change(view.problem, exact, own)

    def row(rule: RuleResult) -> list[Any]:
        return [
            html.B(f"{rule.label} (yours)") if rule.selected else rule.label,
            found.metric.level(view.problem, rule.value),
            gain(rule.value - rule.gain, rule.value),
            roughly(plan, rule.paid.tax),
            percent(rule.turnover, 1),
            percent(rule.drift, 1),
            percent(rule.point.deepest_fall or 0, 0),
        ]

    head = [
        "Rule",
        found.metric.label,
        "Gain",
        "Tax along the way",
        "Turnover a year",
        "Drift",
        "Deepest fall",
    ]
    own = next(rule for rule in found.rules if rule.selected)
    return [
        table(head, map(row, found.rules)),
        html.P(found.text),
        *(message(f"Under your rule, {each.text}", "warning") for each in own.overshoots),
        hint(f"Drift is how much is away from the mix, in an average year. {view.amounts_label}"),
    ]
