"""What the advice is worth: each lever, today's tax, each rule for rebalancing, and the adviser's fee."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..objectives import describe, measure
from ..plan import Choice, Rules, Strategy
from ..plan.strategy import TradeTo
from ..problem import Problem
from ..results import Point
from ..wealth import first_location, follow
from ..wealth.ledger import Ledger
from ..wealth.statistics import chance, expected
from ..wording import percent
from .baseline import CASH_FLOWS_ONLY, baseline_label, doing_nothing, todays_location
from .drift import Overshoot, drift_and_overshoots
from .outcomes import Payments, payments
from .record import Record
from .spending import lives_on_portfolio, spending_period
from .text import exactly, points, roughly, uncapitalised, when
from .trades import trades
from .value_metric import Effect, ValueMetric, effect_of, value_metric_for


@dataclass(frozen=True)
class Payback:
    tax: float
    """Due now, beyond what doing nothing pays."""
    year: int | None
    """From which the proposal stays ahead in wealth in most scenarios; None if it does not end ahead."""
    text: str


def payback(problem: Problem, staying: Strategy, proposal: Strategy, gains: bool) -> Payback | None:
    """`gains` says whether the proposal is worth more than staying, risk counted."""
    plan, moves = problem.plan, [trades(problem, each) for each in (staying, proposal)]
    anyway, due = (move.tax if move else 0.0 for move in moves)
    tax = due - anyway
    if tax <= 1e-6 * plan.opening_wealth:
        return None
    paid = f"The {exactly(plan, tax)} of {'extra ' if anyway else ''}tax paid now"
    if plan.tax.rule == "paper":
        return Payback(tax, None, f"{paid} is not in these figures, as the paper's rule leaves it out.")
    if proposal.spending_rule:
        # Wealth that a cut in spending leaves is not tax earned back.
        paid, proposal = (
            f"With spending held as planned, {uncapitalised(paid)}",
            proposal.but(spending_rule=None),
        )
    moved = _ledger(problem, proposal)
    if chance(np.isfinite(moved.ruin), problem.probabilities) > 0.5:
        return Payback(tax, None, f"{paid} is not earned back, as the money runs out in most scenarios.")
    year = _ahead_from(problem, _ledger(problem, staying), moved)
    if year is None:
        text = f"{paid} is not earned back: taking the scenarios one by one, "
        text += "doing nothing leaves at least as much in most."
        text += " The gain shown is after that tax, and comes where markets do badly." if gains else ""
    elif year == problem.years and plan.tax.sell_at_end:
        text = (
            f"{paid} is earned back only at the end, when the gains that doing nothing keeps are taxed too."
        )
    else:
        text = f"{paid} is earned back by {when(plan, year)}"
        text += ": from then on, the proposal is ahead of doing nothing in most scenarios."
    return Payback(tax, year, text)


def _ledger(problem: Problem, strategy: Strategy) -> Ledger:
    model, mix = follow(problem, "tax", strategy)
    return model.ledger(mix)


def _ahead_from(problem: Problem, staying: Ledger, proposal: Ledger) -> int | None:
    """Wealth is before the tax on unsold gains, which favours doing nothing until the final sale.

    Where the money has run out, the one that has left less unpaid is ahead.
    """

    def standing(ledger: Ledger) -> Floats:
        return ledger.wealth - ledger.unpaid.cumsum(axis=0)

    ahead = expected(standing(proposal) > standing(staying), problem.probabilities) > 0.5 + 1e-9
    ahead[0] = False
    year = int(np.flatnonzero(~ahead)[-1]) + 1
    return year if year <= problem.years else None


_PARTLY_CUTS = " That counts on spending being cut when the guardrails call for it."
Lever = Literal["mix", "location", "band", "glide", "conversions", "spending_rule"]


@dataclass(frozen=True)
class Step:
    lever: Lever
    label: str
    strategy: Strategy
    """With this lever and those before it."""
    value: float
    gain: float
    """Over the step before."""
    gain_text: str
    effect: Effect
    text: str


@dataclass(frozen=True)
class ValueAdded:
    """Values are by `metric`, in the plan's money. The steps' gains add up to `gain`."""

    metric: ValueMetric
    start_label: str
    start: float
    steps: tuple[Step, ...]
    """Only the levers that the strategy uses."""
    gain_text: str
    payback: Payback | None
    """None if the move costs no more tax now than doing nothing."""
    text: str

    @property
    def end(self) -> float:
        return self.steps[-1].value

    @property
    def gain(self) -> float:
        return self.end - self.start


def value_added(problem: Problem, choice: Choice) -> ValueAdded | None:
    """Without holdings it starts from the mix alone, and is None if the strategy is no more than that."""
    proposal, staying = problem.strategy(choice), doing_nothing(problem)
    stages = _stages(problem, proposal)
    start, label = (
        (staying, baseline_label(problem.plan)) if staying else (stages.pop("mix"), "The mix alone")
    )
    if not stages:
        return None
    metric = value_metric_for(problem, proposal)
    values = [metric.of(problem, each) for each in (start, *stages.values())]
    steps = tuple(
        _step(problem, metric, lever, strategy, before, after)
        for (lever, strategy), before, after in zip(stages.items(), values, values[1:], strict=False)
    )
    first, last = values[0], values[-1]
    return ValueAdded(
        metric=metric,
        start_label=label,
        start=first,
        steps=steps,
        gain_text=metric.change(problem, first, last),
        payback=payback(problem, staying, proposal, effect_of(first, last) == "gains") if staying else None,
        text=_in_all(problem, metric, label, first, last) + (_PARTLY_CUTS if proposal.spending_rule else ""),
    )


def _stages(problem: Problem, proposal: Strategy) -> dict[Lever, Strategy]:
    strategy = Rules(location=todays_location(problem)).with_mix(proposal.mix)
    stages: dict[Lever, Strategy] = {"mix": strategy}
    if problem.plan.has_shelter:
        stages["location"] = strategy = strategy.but(location=proposal.location or first_location(problem))
    if proposal.band:
        stages["band"] = strategy = strategy.but(band=proposal.band, trade_to=proposal.trade_to)
    if proposal.glide:
        stages["glide"] = strategy = strategy.but(glide=proposal.glide)
    if proposal.conversions:
        stages["conversions"] = strategy = strategy.but(conversions=proposal.conversions)
    if proposal.spending_rule:
        stages["spending_rule"] = strategy.but(spending_rule=proposal.spending_rule)
    return stages


def _step(
    problem: Problem, metric: ValueMetric, lever: Lever, strategy: Strategy, before: float, after: float
) -> Step:
    band = (
        "Trading only with cash flows"
        if strategy.band == CASH_FLOWS_ONLY
        else f"A band of {points(strategy.band)}"
    )
    label, subject = {
        "mix": ("Allocation", "Moving to this mix and keeping to it"),
        "location": ("Asset location", "Changing which account holds what"),
        "band": ("Rebalancing", f"{band}, in place of trading exactly to the mix,"),
        "glide": ("Glide path", "The glide, in place of keeping the starting mix,"),
        "conversions": ("Roth conversions", "Converting to a Roth"),
        "spending_rule": ("Guardrails", "Accepting cuts in spending when markets are poor"),
    }[lever]
    effect = effect_of(before, after)
    amount, signed = metric.amount(problem, before, after), metric.change(problem, before, after)
    outcome = {"gains": f"adds {amount}", "nothing": "gains nothing to speak of", "loses": f"loses {amount}"}
    return Step(
        lever, label, strategy, after, after - before, signed, effect, f"{subject} {outcome[effect]}."
    )


def _in_all(problem: Problem, metric: ValueMetric, label: str, start: float, end: float) -> str:
    what = "safe spending" if metric.unit == "spending" else "risk-adjusted wealth"
    opening, effect = f"Against {uncapitalised(label)}, the proposal", effect_of(start, end)
    if effect == "nothing":
        return f"{opening} makes next to no difference to {what}."
    share = f" by {percent(abs(end / start - 1), 1)}" if min(start, end) > 0 else ""
    old, new = (metric.level(problem, value) for value in (start, end))
    verb = "raises" if effect == "gains" else "lowers"
    return f"{opening} {verb} {what}{share}, from {old} to {new}."


_USUAL: tuple[tuple[float, TradeTo], ...] = (
    (0.0, "edge"),
    (0.02, "edge"),
    (0.05, "edge"),
    (0.05, "target"),
    (0.1, "edge"),
    (CASH_FLOWS_ONLY, "edge"),
)
_NOTICED = 0.01
"""The least drift, or deepening of a fall, that is worth a mention."""


@dataclass(frozen=True)
class RuleResult:
    label: str
    selected: bool
    """Whether it is the strategy's own rule."""
    point: Point
    """After tax. Its `strategy` has this rule, and its risks are those of what is really held."""
    value: float
    gain: float
    """Both by the metric; the gain is over trading exactly."""
    paid: Payments
    turnover: float
    """In an average year, the opening trade apart."""
    drift: float
    """The share of the portfolio that is away from the target, in an average year."""
    overshoots: tuple[Overshoot, ...]


@dataclass(frozen=True)
class Rebalancing:
    metric: ValueMetric
    rules: tuple[RuleResult, ...]
    """From trading exactly to trading least."""
    text: str


def rebalancing_rules(problem: Problem, choice: Choice) -> Rebalancing | None:
    """None under the paper's rule, which always trades exactly."""
    if problem.plan.tax.rule == "paper":
        return None
    strategy = problem.strategy(choice)
    metric = value_metric_for(problem, strategy)
    own = (strategy.band, strategy.trade_to if 0 < strategy.band < CASH_FLOWS_ONLY else "edge")
    exact = metric.of(problem, strategy.but(band=0.0))
    rules = tuple(
        _rule_result(
            problem, metric, strategy.but(band=band, trade_to=trade_to), exact, (band, trade_to) == own
        )
        for band, trade_to in sorted({*_USUAL, own})
    )
    return Rebalancing(metric, rules, _rules_in_words(problem, metric, rules))


def rule_label(problem: Problem, band: float, trade_to: TradeTo) -> str:
    if band == CASH_FLOWS_ONLY:
        return "Only with cash flows"
    if band:
        return f"Band of {points(band)}, to {'its edge' if trade_to == 'edge' else 'the mix'}"
    return f"Exactly to the mix, {problem.plan.rebalance}"


def _rule_result(
    problem: Problem, metric: ValueMetric, strategy: Strategy, exact: float, selected: bool
) -> RuleResult:
    model, mix = follow(problem, "tax", strategy)
    point, ledger = describe(model, mix[None])[0], model.ledger(mix)
    drift, overshoots = drift_and_overshoots(model, mix)
    value = (point.safe_spending or 0.0) if metric.unit == "spending" else metric.of(problem, strategy)
    return RuleResult(
        label=rule_label(problem, strategy.band, strategy.trade_to),
        selected=selected,
        point=point,
        value=value,
        gain=value - exact,
        paid=payments(problem, ledger),
        turnover=float(expected(ledger.turnover[1:], problem.probabilities).mean()),
        drift=drift,
        overshoots=overshoots,
    )


def _rules_in_words(problem: Problem, metric: ValueMetric, rules: tuple[RuleResult, ...]) -> str:
    """Trading only with cash flows is never put forward: what it holds is soon another mix."""
    exact, *bands, loosest = rules
    best = max(bands, key=lambda rule: rule.value)
    if effect_of(exact.value, best.value) == "gains":
        to = "its edge" if best.point.rules.trade_to == "edge" else "the mix"
        text = (
            f"A band of {points(best.point.rules.band)}, traded to {to}, adds "
            f"{metric.amount(problem, exact.value, best.value)} over trading exactly"
            f"{_deeper(exact, best)}. No other band does better."
        )
    else:
        text = "No band does better here than trading exactly to the mix."
    if loosest.drift < _NOTICED:
        return text
    return (
        f"{text} Trading only with cash flows leaves {percent(loosest.drift, 0)} of the portfolio "
        f"away from the mix in an average year{_deeper(exact, loosest)}."
    )


def _deeper(exact: RuleResult, other: RuleResult) -> str:
    usual, own = exact.point.deepest_fall or 0.0, other.point.deepest_fall or 0.0
    if own - usual < _NOTICED:
        return ""
    return f", with a larger maximum drawdown ({percent(own, 0)} against {percent(usual, 0)})"


class FeeCost(Record):
    rate: float
    first_year: float
    """On today's portfolio."""
    cost: float
    """In safe spending, for a client who lives on the portfolio, and otherwise in median final wealth."""
    text: str


def fee_cost(problem: Problem, choice: Choice) -> FeeCost | None:
    """None without a fee."""
    plan = problem.plan
    if not plan.advisory_fee:
        return None
    free = Problem(problem.given, plan.model_copy(update={"advisory_fee": 0.0}))
    paying, spared = (measure(each, "tax", problem.strategy(choice)) for each in (problem, free))
    if spared.safe_spending and lives_on_portfolio(problem):
        cost = spared.safe_spending - (paying.safe_spending or 0)
        effect = f"safe spending by about {roughly(plan, cost)}{spending_period(problem)}"
    else:
        cost = spared.median - paying.median
        effect = f"median final wealth by about {roughly(plan, cost)}"
    first_year = plan.advisory_fee * plan.opening_wealth
    text = (
        f"The adviser's fee of {percent(plan.advisory_fee)} a year, about {roughly(plan, first_year)} at "
        f"first, is deducted in every figure. It lowers {effect}."
    )
    return FeeCost(rate=plan.advisory_fee, first_year=first_year, cost=cost, text=text)
