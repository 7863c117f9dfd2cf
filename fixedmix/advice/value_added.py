"""When is the tax that a move costs today earned back?

What is the advice worth? From doing nothing to the proposal, one lever at a time.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..plan import Choice, Rules, Strategy
from ..problem import Problem
from ..wealth import first_location, follow
from ..wealth.ledger import Ledger
from ..wealth.statistics import chance, expected
from ..wording import percent
from .baseline import CASH_FLOWS_ONLY, baseline_label, doing_nothing, todays_location
from .text import exactly, points, uncapitalised, when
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


Lever = Literal["mix", "location", "band", "glide"]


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
        text=_in_all(problem, metric, label, first, last),
    )


def _stages(problem: Problem, proposal: Strategy) -> dict[Lever, Strategy]:
    strategy = Rules(location=todays_location(problem)).with_mix(proposal.mix)
    stages: dict[Lever, Strategy] = {"mix": strategy}
    if problem.plan.has_shelter:
        stages["location"] = strategy = strategy.but(location=proposal.location or first_location(problem))
    if proposal.band:
        stages["band"] = strategy = strategy.but(band=proposal.band, trade_to=proposal.trade_to)
    if proposal.glide:
        stages["glide"] = strategy.but(glide=proposal.glide)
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
        "mix": ("The mix", "Moving to this mix and keeping to it"),
        "location": ("What is held where", "Changing which account holds what"),
        "band": ("When to trade", f"{band}, in place of trading exactly to the mix,"),
        "glide": ("The glide", "The glide, in place of keeping the starting mix,"),
    }[lever]
    effect = effect_of(before, after)
    amount, signed = metric.amount(problem, before, after), metric.change(problem, before, after)
    outcome = {"gains": f"adds {amount}", "nothing": "gains nothing to speak of", "loses": f"loses {amount}"}
    return Step(
        lever, label, strategy, after, after - before, signed, effect, f"{subject} {outcome[effect]}."
    )


def _in_all(problem: Problem, metric: ValueMetric, label: str, start: float, end: float) -> str:
    what = "safe spending" if metric.unit == "spending" else "wealth at like risk"
    opening, effect = f"Against {uncapitalised(label)}, the proposal", effect_of(start, end)
    if effect == "nothing":
        return f"{opening} makes next to no difference to {what}."
    share = f" by {percent(abs(end / start - 1), 1)}" if min(start, end) > 0 else ""
    old, new = (metric.level(problem, value) for value in (start, end))
    verb = "raises" if effect == "gains" else "lowers"
    return f"{opening} {verb} {what}{share}, from {old} to {new}."
