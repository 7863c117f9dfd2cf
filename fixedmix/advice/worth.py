"""What is the advice worth? From doing nothing to the proposal, one lever at a time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..plan import Choice, Rules, Strategy
from ..problem import Problem
from ..wealth import first_location, follow
from ..wealth.statistics import expected
from ..wording import percent
from .phrases import exactly, points, uncapitalised, when
from .rival import CASH_FLOWS_ONLY, doing_nothing, rival_label, todays_location
from .trades import trades
from .yardstick import NEGLIGIBLE, Yardstick, yardstick_for

Lever = Literal["mix", "location", "band", "glide"]
Effect = Literal["gains", "nothing", "loses"]


@dataclass(frozen=True)
class Step:
    lever: Lever
    label: str
    strategy: Strategy
    """With this lever and those before it."""
    value: float
    gain: float
    """Over the step before."""
    effect: Effect
    text: str


@dataclass(frozen=True)
class Payback:
    tax: float
    """Due now, beyond what doing nothing pays."""
    year: int | None
    """From which the proposal stays ahead in wealth in most scenarios; None if it does not end ahead."""
    text: str


@dataclass(frozen=True)
class Worth:
    """Values are by `yardstick`, in the plan's money. The steps' gains add up to `gain`."""

    yardstick: Yardstick
    start_label: str
    start: float
    steps: tuple[Step, ...]
    """Only the levers that the strategy uses."""
    payback: Payback | None
    """None if the move costs no more tax now than doing nothing."""
    text: str

    @property
    def end(self) -> float:
        return self.steps[-1].value

    @property
    def gain(self) -> float:
        return self.end - self.start


def worth(problem: Problem, choice: Choice) -> Worth | None:
    """Without holdings it starts from the mix alone, and is None if the strategy is no more than that."""
    proposal, staying = problem.strategy(choice), doing_nothing(problem)
    stages = _stages(problem, proposal)
    start, label = (staying, rival_label(problem.plan)) if staying else (stages.pop("mix"), "The mix alone")
    if not stages:
        return None
    yardstick = yardstick_for(problem, proposal)
    values = [yardstick.of(problem, each) for each in (start, *stages.values())]
    steps = tuple(
        _step(problem, yardstick, lever, strategy, before, after)
        for (lever, strategy), before, after in zip(stages.items(), values, values[1:], strict=False)
    )
    start_value, end_value = values[0], values[-1]
    gains = effect_of(start_value, end_value) == "gains"
    payback = _payback(problem, staying, proposal, gains) if staying else None
    return Worth(
        yardstick,
        label,
        start_value,
        steps,
        payback,
        _in_all(problem, yardstick, label, start_value, end_value),
    )


def effect_of(before: float, after: float) -> Effect:
    if abs(after - before) <= NEGLIGIBLE * max(before, after):
        return "nothing"
    return "gains" if after > before else "loses"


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
    problem: Problem, yardstick: Yardstick, lever: Lever, strategy: Strategy, before: float, after: float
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
    amount = yardstick.amount(problem, after - before)
    outcome = {"gains": f"adds {amount}", "nothing": "gains nothing to speak of", "loses": f"loses {amount}"}
    return Step(lever, label, strategy, after, after - before, effect, f"{subject} {outcome[effect]}.")


def _in_all(problem: Problem, yardstick: Yardstick, label: str, start: float, end: float) -> str:
    what = "safe spending" if yardstick.unit == "spending" else "wealth at like risk"
    opening, effect = f"Against {uncapitalised(label)}, the proposal", effect_of(start, end)
    if effect == "nothing":
        return f"{opening} makes next to no difference to {what}."
    share = f" by {percent(abs(end / start - 1), 1)}" if start else ""
    old, new = (yardstick.level(problem, value) for value in (start, end))
    verb = "raises" if effect == "gains" else "lowers"
    return f"{opening} {verb} {what}{share}, from {old} to {new}."


def _payback(problem: Problem, staying: Strategy, proposal: Strategy, gains: bool) -> Payback | None:
    plan, moves = problem.plan, [trades(problem, each) for each in (staying, proposal)]
    anyway, due = (move.tax if move else 0.0 for move in moves)
    tax = due - anyway
    if tax <= 1e-6 * plan.opening_wealth:
        return None
    paid = f"The {exactly(plan, tax)} of {'extra ' if anyway else ''}tax paid now"
    if plan.tax.rule == "paper":
        return Payback(tax, None, f"{paid} is not in these figures, as the paper's rule leaves it out.")
    year = _ahead_from(problem, staying, proposal)
    if year is None:
        text = f"{paid} is not earned back: in most scenarios, doing nothing leaves at least as much."
        text += " What it buys is safety, and the gain shown is after that tax." if gains else ""
    elif year == problem.years and plan.tax.sell_at_end:
        text = (
            f"{paid} is earned back only at the end, when the gains that doing nothing keeps are taxed too."
        )
    else:
        text = f"{paid} is earned back by {when(plan, year)}: from then on, most scenarios are ahead."
    return Payback(tax, year, text)


def _ahead_from(problem: Problem, staying: Strategy, proposal: Strategy) -> int | None:
    """Wealth is before the tax on unsold gains, which favours doing nothing until the final sale.

    Where the money has run out, the one that has left less unpaid is ahead.
    """

    def standing(strategy: Strategy) -> Floats:
        model, mix = follow(problem, "tax", strategy)
        ledger = model.ledger(mix)
        return ledger.wealth - ledger.unpaid.cumsum(axis=0)

    ahead = expected(standing(proposal) > standing(staying), problem.probabilities) > 0.5 + 1e-9
    ahead[0] = False
    year = int(np.flatnonzero(~ahead)[-1]) + 1
    return year if year <= problem.years else None
