"""What is the advice worth? From doing nothing to the proposal, one lever at a time."""

from dataclasses import dataclass
from typing import Literal

from ..plan import Choice, Rules, Strategy
from ..problem import Problem
from ..wealth import first_location
from ..wording import percent
from .payback import Payback, payback
from .phrases import points, uncapitalised
from .rival import CASH_FLOWS_ONLY, doing_nothing, rival_label, todays_location
from .yardstick import Effect, Yardstick, effect_of, yardstick_for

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
class Worth:
    """Values are by `yardstick`, in the plan's money. The steps' gains add up to `gain`."""

    yardstick: Yardstick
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
    first, last = values[0], values[-1]
    return Worth(
        yardstick=yardstick,
        start_label=label,
        start=first,
        steps=steps,
        gain_text=yardstick.change(problem, first, last),
        payback=payback(problem, staying, proposal, effect_of(first, last) == "gains") if staying else None,
        text=_in_all(problem, yardstick, label, first, last),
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
    amount, signed = yardstick.amount(problem, before, after), yardstick.change(problem, before, after)
    outcome = {"gains": f"adds {amount}", "nothing": "gains nothing to speak of", "loses": f"loses {amount}"}
    return Step(
        lever, label, strategy, after, after - before, signed, effect, f"{subject} {outcome[effect]}."
    )


def _in_all(problem: Problem, yardstick: Yardstick, label: str, start: float, end: float) -> str:
    what = "safe spending" if yardstick.unit == "spending" else "wealth at like risk"
    opening, effect = f"Against {uncapitalised(label)}, the proposal", effect_of(start, end)
    if effect == "nothing":
        return f"{opening} makes next to no difference to {what}."
    share = f" by {percent(abs(end / start - 1), 1)}" if min(start, end) > 0 else ""
    old, new = (yardstick.level(problem, value) for value in (start, end))
    verb = "raises" if effect == "gains" else "lowers"
    return f"{opening} {verb} {what}{share}, from {old} to {new}."
