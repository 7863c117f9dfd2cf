"""The Compare tab: the selected mix beside doing nothing and pinned ones, and under each rule for trading.

Mixes kept for comparison: pinned from the frontier, or typed.
"""

from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from fixedmix import advice
from fixedmix.advice import Candidate, Rebalancing, RuleResult, baselines
from fixedmix.advice.comparison import main_figures, side_by_side
from fixedmix.advice.text import roughly
from fixedmix.advice.value_metric import effect_of
from fixedmix.errors import InputError
from fixedmix.plan import Choice, Mix
from fixedmix.reports import frontier_spec
from fixedmix.wording import counted, percent

from ..charts import Chart
from ..ids import Id
from ..notices import errors_in
from ..plan_form.controls import control
from ..plan_form.fields import PERCENT, Field
from ..state import Pins, ResultView, ViewState, tab_view, validated, view_stores
from ..widgets import Props, Slot, button, card, hint, labelled, message, swatch, table
from . import frontier
from .display import growth_in_words, left, share_in_words
from .frontier import PIN

_CHART = Chart("compare-chart", "Where each mix stands", 330)
_RULES = Slot("rebalancing", "The selected mix under each rule for when to trade")


def layout() -> list[Any]:
    return [
        card("Side by side, with tax and costs", html.Div(id="side-by-side")),
        html.Div([_CHART.card(), _pins_card()], className="with-aside"),
        _RULES.card(),
    ]


def register(app: Dash) -> None:
    _CHART.register(app)
    _register_pins(app)

    @app.callback(
        output={"chart": _CHART.figure, "table": Output("side-by-side", "children"), "rules": _RULES.outputs},
        inputs={"view": tab_view("compare")},
        prevent_initial_call=True,
    )
    @validated
    def draw(view: ViewState) -> Any:
        if (result := ResultView.of(view)) is None:
            return no_update
        problem, strategy = result.problem, result.point.strategy
        chosen = advice.compare(problem, {SELECTED: strategy})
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


SELECTED = "Selected"
_PIN_HERE, _ADD = "pin-selected", "pin-typed"


def _pins_card() -> html.Section:
    name = dmc.TextInput(
        id="pin-name", placeholder="Its name", size="xs", **labelled("Name of the typed mix")
    )
    return card(
        "Mixes to compare",
        html.Div(id="pins", className="row"),
        html.H3("Type a mix"),
        html.Div(id="pin-shares", className="shares"),
        html.Div([name, button("Add", _ADD, "light", size="xs")], className="row"),
        html.Div(id="pin-fault"),
        dcc.Store(id=Id.PINNED),
        tools=[button("Pin selected", _PIN_HERE)],
        className="aside",
    )


def _register_pins(app: Dash) -> None:
    pinned = Output(Id.PINNED, "data", allow_duplicate=True)

    @app.callback(
        pinned,
        inputs={"clicks": [Input(id, "n_clicks") for id in (PIN, _PIN_HERE)], "view": view_stores()},
        prevent_initial_call=True,
    )
    @errors_in()
    @validated
    def pin(clicks: Any, view: ViewState) -> Any:
        result = ResultView.needed(view)
        pins, pin = result.pins, result.point.strategy
        if pin in pins.values():
            return no_update
        return _with(pins, _unused(pins, f"{percent(result.point.stocks or 0, 0)} stocks"), pin)

    @app.callback(
        pinned,
        inputs={
            "clicks": Input(_ADD, "n_clicks"),
            "name": State("pin-name", "value"),
            "shares": State({"share": ALL}, "value"),
            "view": view_stores(),
        },
        prevent_initial_call=True,
    )
    @errors_in("pin-fault")
    @validated
    def add(clicks: int, name: str | None, shares: list[str | None], view: ViewState) -> Pins:
        result = ResultView.needed(view)
        problem, pins = result.problem, result.pins
        mix = {
            asset: _share_field(asset).read_named(text) or 0.0
            for asset, text in zip(problem.assets, shares, strict=True)
        }
        problem.weights(mix)
        label = (name or "").strip() or _unused(pins, "Typed mix")
        if label in (SELECTED, *baselines(problem)):
            raise InputError(f"There is already a mix named '{label}'. Choose another name.")
        return _with(pins, label, _held_like(result, mix))

    @app.callback(
        pinned, Input({"unpin": ALL}, "n_clicks"), State(Id.PINNED, "data"), prevent_initial_call=True
    )
    @validated
    def unpin(clicks: list[int | None], pins: Pins) -> Any:
        if not any(clicks):
            return no_update
        dropped = list(pins.strategies)[ctx.triggered_id["unpin"]]
        return Pins(strategies={label: each for label, each in pins.strategies.items() if label != dropped})

    @app.callback(Output("pins", "children"), Input(Id.PINNED, "data"), prevent_initial_call=True)
    @validated
    def list_pins(pins: Pins | None) -> list[Any]:
        return [
            button(
                label, {"unpin": number}, "light", rightSection="×", n_clicks=0, **labelled(f"Remove {label}")
            )
            for number, label in enumerate(pins.strategies if pins else ())
        ]

    @app.callback(
        Output("pin-shares", "children"),
        tab_view("compare"),
        State("pin-shares", "children"),
        prevent_initial_call=True,
    )
    @validated
    def offer_shares(view: ViewState, fields: list[Props] | None) -> Any:
        assets = list(result.frontiers.assets) if (result := ResultView.of(view)) else []
        if not assets or assets == [field["props"]["label"] for field in fields or ()]:
            return no_update
        return [control(_share_field(asset), "", {"share": str(n)}) for n, asset in enumerate(assets)]


def _share_field(asset: str) -> Field:
    return Field("", asset, PERCENT, "0")


def _held_like(view: ResultView, mix: Mix) -> Choice:
    """By the selected mix's rules, as the location may have been searched. A searched glide is its own."""
    rules = view.point.rules
    return (rules.but(glide=None) if view.plan.rules.searches_end else rules).with_mix(mix)


def _unused(pins: Mapping[str, Choice], label: str) -> str:
    return next(name for n in count(1) if (name := label if n == 1 else f"{label} ({n})") not in pins)


def _with(pins: Mapping[str, Choice], label: str, pin: Choice) -> Pins:
    if label in pins:
        raise InputError(f"There is already a mix named '{label}'. Choose another name.")
    return Pins(strategies={**pins, label: pin})
