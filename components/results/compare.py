"""The Compare tab: the proposal beside other mixes, pinned or typed, and under each rule for rebalancing."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from fixedmix import advice
from fixedmix.advice import Candidate, Rebalancing, RuleResult, baselines
from fixedmix.advice.comparison import main_figures, side_by_side
from fixedmix.advice.text import listed, roughly, uncapitalised
from fixedmix.advice.value_metric import effect_of
from fixedmix.errors import InputError, suggest
from fixedmix.plan import Choice
from fixedmix.reports import frontier_spec
from fixedmix.reports.descriptions import has_client
from fixedmix.reports.proposal import BEST
from fixedmix.wording import classes_in_words, counted, percent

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
from .selection import held_like
from .selector import propose_button

_CHART = Chart("compare-chart", "Where each mix stands", 330)
_RULES = Slot("rebalancing", "The proposal under each rule for rebalancing")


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
        problem, strategy, alternatives = result.problem, result.proposal, _alternatives(result)
        chosen = advice.compare(problem, {result.proposal_name: strategy})
        others = advice.compare(problem, alternatives)
        chart = frontier_spec(
            result.frontiers,
            **frontier.axes(result.frontiers, result.risk, result.reward),
            selected=result.point
            if result.side == "tax" and result.point.strategy == strategy
            else chosen[0].tax,
            markers={other.label: other.tax for other in others},
        )
        rules = result.cached(advice.rebalancing_rules, strategy)
        return {
            "chart": chart,
            "table": _side_by_side(result, chosen + others),
            "rules": _RULES.showing(rules and _rules(result, rules)),
        }


def _alternatives(view: ResultView) -> dict[str, Choice]:
    """Doing nothing, the search's best and the pins, but for the one that is the proposal."""
    best = view.advice.best if has_client(view.plan) else None
    found: dict[str, Choice] = {BEST: best.strategy} if best and best.strategy != view.proposal else {}
    others = baselines(view.problem) | found | view.pinned()
    return {label: each for label, each in others.items() if label != view.selection.label}


def _proposals(mixes: list[Candidate]) -> list[Any]:
    buttons = [
        propose_button(mix.label, mix.tax.strategy, **labelled(f"Propose {mix.label}")) for mix in mixes[1:]
    ]
    return ["Make it the proposal", html.B("Proposed"), *buttons]


def _side_by_side(view: ResultView, mixes: list[Candidate]) -> list[Any]:
    labels = [mix.label for mix in mixes]
    rows = _figures(view, mixes) + ([_proposals(mixes)] if len(mixes) > 1 else [])
    tables = [
        table([f"Over {counted(view.frontiers.years, 'year')}", *labels], rows),
        table(["Allocation at first", *labels], _shares(view, mixes)),
    ]
    broken = [f"{mix.label} breaks the plan. {'; '.join(mix.breaches)}." for mix in mixes if mix.breaches]
    unfit = [f"{label} is left out. {why}" for label, why in view.unfit_pins.items()]
    more = " Pin a mix or type one below, to set it beside this." if len(mixes) == 1 else ""
    return [
        html.Div(
            tables,
            className="halves" if len(mixes) <= 2 else "stacked",
            style={"--column": f"{66 / len(mixes):.1f}%"},
        ),
        *(message(text, "warning") for text in broken + unfit),
        hint(f"{view.amounts_label}{more}{_on_cuts(view, mixes)}"),
    ]


def _on_cuts(view: ResultView, mixes: list[Candidate]) -> str:
    labels: dict[str, list[str]] = {}
    for mix in mixes:
        labels.setdefault(advice.rests_on_cuts(view.plan, mix.tax), []).append(mix.label)
    return "".join(f" {listed(names)}: {uncapitalised(text)}" for text, names in labels.items() if text)


def _figures(view: ResultView, mixes: list[Candidate]) -> list[list[Any]]:
    problem, plan = view.problem, view.plan

    def row(label: str, show: Callable[[Candidate], str]) -> list[Any]:
        return [label, *map(show, mixes)]

    measures = [side_by_side(problem, [], main_figures(problem, mix.tax, mix.tax_now)) for mix in mixes]
    # Only some of the mixes may count on cuts. The note under the table names them.
    labels = {each.key: each.label.removesuffix(f", {advice.WITH_CUTS}") for own in measures for each in own}
    main = [{each.key: each.after_text for each in own} for own in measures]
    growth = row("Yearly growth, after tax", lambda mix: growth_in_words(mix.growth))
    return [
        *([labels[key], *(texts.get(key, "–") for texts in main)] for key in labels),
        row("Expected wealth", lambda mix: left(plan, mix.tax.mean, exact=True)),
        row(
            "Expected wealth if there were no tax or costs",
            lambda mix: left(plan, mix.no_tax.mean, exact=True),
        ),
        *([growth] if any(mix.growth is not None for mix in mixes) else []),
        row("Yearly volatility", lambda mix: percent(mix.tax.volatility or 0, 1)),
    ]


def _shares(view: ResultView, mixes: list[Candidate]) -> list[list[Any]]:
    points = [mix.tax for mix in mixes]
    rows: list[list[Any]] = [
        [swatch(asset, view.colours[asset]), *(share_in_words(point.mix[asset]) for point in points)]
        for asset in view.frontiers.assets
        if any(point.mix[asset] for point in points)
    ]
    rows.append(
        ["By class", *(html.Small(classes_in_words(view.plan.class_of, point.mix)) for point in points)]
    )
    rules = [advice.rule_label(view.problem, point.rules.band, point.rules.trade_to) for point in points]
    if len(set(rules)) > 1:
        rows.append(["Rebalancing", *(html.Small(rule) for rule in rules)])
    if any(point.end_mix for point in points):
        rows.append(["Glides", *("Yes" if point.end_mix else "No" for point in points)])
    if any(point.rules.spending_rule for point in points):
        rows.append(["Guardrails", *("Yes" if point.rules.spending_rule else "No" for point in points)])
    if any(point.rules.conversions for point in points):
        rows.append(["Roth conversions", *("Yes" if point.rules.conversions else "No" for point in points)])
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
        "Maximum drawdown",
    ]
    own = next(rule for rule in found.rules if rule.selected)
    return [
        table(head, map(row, found.rules)),
        html.P(found.text),
        *(message(f"Under your rule, {each.text}", "warning") for each in own.overshoots),
        hint(f"Drift is how much is away from the mix, in an average year. {view.amounts_label}"),
    ]


_TAKEN = ("Selected mix", "Recommendation", "Your proposal", BEST)
_PIN_HERE, _ADD, _PASTE = "pin-selected", "pin-typed", "pin-paste"
_LINE = re.compile(r"(.*?[^\s,;:])[\s,;:]+?(-?[\d.]+(?:,\d+)? ?%?)")


def _pins_card() -> html.Section:
    name = dmc.TextInput(
        id="pin-name", placeholder="Its name", size="xs", **labelled("Name of the typed mix")
    )
    return card(
        "Mixes to compare",
        html.Div(id="pins", className="row"),
        html.H3("Type a mix"),
        html.Div(id="pin-shares", className="shares"),
        dmc.Textarea(
            id=_PASTE,
            placeholder="Or paste a model: an asset and its share on each line",
            debounce=400,
            autosize=True,
            maxRows=4,
            size="xs",
            mt=6,
            **labelled("A model portfolio, pasted"),
        ),
        html.Div([name, button("Add", _ADD, "light", size="xs")], className="row"),
        html.Div(id="pin-fault"),
        dcc.Store(id=Id.PINNED),
        tools=[button("Pin the proposal", _PIN_HERE)],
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
        pins = result.pins
        pin = result.proposal if ctx.triggered_id == _PIN_HERE else result.point.strategy
        if pin in pins.values():
            return no_update
        return _with(pins, _unused(pins, classes_in_words(result.plan.class_of, pin.mix)), pin)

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
        if label in (*_TAKEN, *baselines(problem)):
            raise InputError(f"There is already a mix named '{label}'. Choose another name.")
        return _with(pins, label, held_like(result, result.advice.point, mix))

    @app.callback(
        Output({"share": ALL}, "value"),
        inputs={"text": Input(_PASTE, "value"), "view": view_stores()},
        prevent_initial_call=True,
    )
    @errors_in("pin-fault")
    @validated
    def paste(text: str | None, view: ViewState) -> Any:
        if not (text and text.strip()):
            raise PreventUpdate
        shares = pasted_shares(text, ResultView.needed(view).frontiers.assets)
        set_props(_PASTE, {"value": ""})
        return shares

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


def pasted_shares(text: str, assets: Sequence[str]) -> list[str]:
    """Each asset's share as it was written. A line is a name and a share, as two spreadsheet columns are."""
    names, shares = {asset.casefold(): asset for asset in assets}, dict[str, str]()
    for number, line in enumerate(text.splitlines(), 1):
        if not (found := _LINE.fullmatch(line.strip())):
            if line.strip() and (shares or line.strip().casefold().startswith(tuple(names))):
                raise InputError(f"Line {number} needs an asset's name and then its share, such as 40%.")
            continue  # A blank line, or the heading.
        name, share = found.groups()
        if (asset := names.get(name.casefold())) is None:
            if name.casefold() == "total":
                continue
            raise InputError(f"Line {number}: there is no asset '{name}'. {suggest(name, assets)}")
        if asset in shares:
            raise InputError(f"Line {number}: '{asset}' is there twice.")
        shares[asset] = share
    if not shares:
        raise InputError("Paste a line for each asset: its name and then its share, such as 40%.")
    return [shares.get(asset, "") for asset in assets]


def _unused(pins: Mapping[str, Choice], label: str) -> str:
    return next(name for n in count(1) if (name := label if n == 1 else f"{label} ({n})") not in pins)


def _with(pins: Mapping[str, Choice], label: str, pin: Choice) -> Pins:
    if label in pins:
        raise InputError(f"There is already a mix named '{label}'. Choose another name.")
    return Pins(strategies={**pins, label: pin})
