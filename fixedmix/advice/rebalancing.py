"""How would the same mix fare under each rule for when to trade?"""

from dataclasses import dataclass

from ..objectives import describe
from ..plan import Choice, Strategy
from ..plan.strategy import TradeTo
from ..problem import Problem
from ..results import Point
from ..wealth import follow
from ..wealth.statistics import expected
from ..wording import percent
from .baseline import CASH_FLOWS_ONLY
from .drift import Overshoot, drift_and_overshoots
from .outcomes import Payments, payments
from .text import points
from .value_metric import ValueMetric, effect_of, value_metric_for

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
        _result(problem, metric, strategy.but(band=band, trade_to=trade_to), exact, (band, trade_to) == own)
        for band, trade_to in sorted({*_USUAL, own})
    )
    return Rebalancing(metric, rules, _in_words(problem, metric, rules))


def rule_label(problem: Problem, band: float, trade_to: TradeTo) -> str:
    if band == CASH_FLOWS_ONLY:
        return "Only with cash flows"
    if band:
        return f"Band of {points(band)}, to {'its edge' if trade_to == 'edge' else 'the mix'}"
    return f"Exactly to the mix, {problem.plan.rebalance}"


def _result(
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


def _in_words(problem: Problem, metric: ValueMetric, rules: tuple[RuleResult, ...]) -> str:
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
    return f", with a deeper fall in a bad case ({percent(own, 0)} against {percent(usual, 0)})"
