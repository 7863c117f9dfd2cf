"""What a strategy's Roth conversions come to in dollars, and what they gain against not converting."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..plan import Choice, Conversions, Plan, Strategy
from ..problem import Problem
from ..wealth import Statement, follow
from ..wealth.statistics import quantiles
from ..wording import counted
from .cuts import WITH_CUTS, can_cut
from .paired import Gain, Paired, measured
from .spending import lives_on_portfolio, spending_in_words, spending_period
from .text import exactly, listed, money_name, roughly


@dataclass(frozen=True)
class ConversionEffect:
    """Against the same strategy with no conversions, on the same scenarios."""

    schedule: pd.DataFrame
    """By year of the plan, in today's money: the median `amount`, the `low` and `high` that 1 in 10 pass,
    and the median `tax` that converting adds to that year's bill."""
    tax_by_year: pd.DataFrame
    """Each year's median bill, IRMAA included, in today's money: `converting` and `not_converting`."""
    spending: Gain | None
    """Safe spending or, under guardrails, steady spending. None unless the client lives on the portfolio."""
    estate: Gain
    """Median final wealth after tax, in the plan's money."""
    within_noise: bool
    """Whether neither of the two differs by more than the noise."""
    headline: str
    sentences: tuple[str, ...]

    @property
    def text(self) -> str:
        return " ".join([self.headline, *self.sentences])


def conversion_effect(problem: Problem, choice: Choice) -> ConversionEffect | None:
    """None if the strategy converts nothing in any scenario."""
    plan, strategy = problem.plan, problem.strategy(choice)
    if not isinstance(strategy.conversions, Conversions):
        return None
    without = strategy.but(conversions=None)
    converting, not_converting = (_statement(problem, each) for each in (strategy, without))
    amounts = (converting.converted.sum(axis=0) / converting.prices)[: problem.years]
    if not amounts.any():
        return None
    bills = [_bills(each) for each in (converting, not_converting)]
    schedule = _schedule(problem, amounts, bills[0] - bills[1])
    medians = [quantiles(each, problem.probabilities, [0.5])[0] for each in bills]
    tax_by_year = pd.DataFrame(
        np.transpose(medians),
        pd.RangeIndex(1, problem.years + 1, name="year"),
        ["converting", "not_converting"],
    )
    paired = Paired(problem.given, measured(plan, without), measured(plan, strategy))
    # Under guardrails a saving is spent as it comes, which only steady spending counts.
    kind = "steady" if strategy.spending_rule else "safe"
    spending = paired.gain(attrgetter(f"{kind}_spending")) if _lives_on_it(problem) else None
    estate = paired.gain(attrgetter("median"))
    cuts = f", {WITH_CUTS}," if can_cut(paired.after) else ""
    sentences = [
        _conclusion({f"{kind} spending": spending, "the estate": estate}),
        _effect(plan, f"{kind} spending{spending_period(problem)}{cuts}", spending, spending_in_words),
        _effect(plan, f"the median estate after tax, in {money_name(plan)},", estate, roughly),
        _on_tax(problem, bills[0] - bills[1], int(schedule.index[-1])),
    ]
    within_noise = not any(gain.sign for gain in (spending, estate) if gain)
    headline = _headline(plan, schedule)
    return ConversionEffect(
        schedule, tax_by_year, spending, estate, within_noise, headline, tuple(filter(None, sentences))
    )


def _lives_on_it(problem: Problem) -> bool:
    return bool(problem.stated_spending) and lives_on_portfolio(problem)


def _conclusion(gains: dict[str, Gain | None]) -> str:
    helped, harmed = (
        listed([what for what, gain in gains.items() if gain and gain.sign == way]) for way in (1, -1)
    )
    if helped and harmed:
        return f"Converting is a trade-off: it helps {helped} at the cost of {harmed}."
    if helped or harmed:
        return (
            f"Converting helps {helped}." if helped else f"These conversions do not pay: they lower {harmed}."
        )
    return "The gain from converting is within the noise, so little is lost by not converting."


def _statement(problem: Problem, strategy: Strategy) -> Statement:
    model, mix = follow(problem, "tax", strategy)
    return model.statement(mix)


def _bills(statement: Statement) -> Floats:
    """(years, scenarios), in today's money."""
    assert statement.tax_return
    return statement.tax_return.bill / statement.prices[:-1]


def _schedule(problem: Problem, amounts: Floats, extra_tax: Floats) -> pd.DataFrame:
    low, median, high = quantiles(amounts, problem.probabilities, [0.1, 0.5, 0.9])
    tax = quantiles(extra_tax, problem.probabilities, [0.5])[0]
    columns = {"amount": median, "low": low, "high": high, "tax": tax}
    table = pd.DataFrame(columns, pd.RangeIndex(1, problem.years + 1, name="year"))
    used = np.flatnonzero(high if high.any() else amounts.any(axis=1))
    return table.iloc[used[0] : used[-1] + 1]


def _headline(plan: Plan, schedule: pd.DataFrame) -> str:
    first, start = int(schedule.index[0]), plan.client.start_year or 1
    years = counted(len(schedule), "year")
    total = f"about {roughly(plan, schedule['amount'].sum())} over {years}, in today's money"
    if first > 1:
        return f"From {start + first - 1}, convert {total}, to the Roth account."
    now = f"Convert {exactly(plan, schedule['amount'].iloc[0])} to the Roth account this year"
    return f"{now}." if len(schedule) == 1 else f"{now}, and {total}."


def _effect(plan: Plan, what: str, gain: Gain | None, shown: Callable[[Plan, float], str]) -> str:
    if gain is None:
        return ""
    old, new = shown(plan, gain.before), shown(plan, gain.after)
    if old == new:
        return f"It leaves {what} at {new}."
    noise = "" if gain.sign else ", which is within the noise"
    return f"It {'raises' if gain.amount > 0 else 'lowers'} {what} from {old} to {new}{noise}."


def _on_tax(problem: Problem, extra: Floats, last: int) -> str:
    """`extra` (years, scenarios) is what converting adds to each bill."""
    totals = np.array([extra[:last].sum(axis=0), extra[last:].sum(axis=0)])
    sooner, later = (
        f"{'adds' if total > 0 else 'saves'} {roughly(problem.plan, abs(total))}"
        for total in quantiles(totals, problem.probabilities, [0.5])[0].tolist()
    )
    afterwards = "" if last == problem.years else f", and {later} afterwards"
    return f"In today's money, it typically {sooner} of tax while the conversions last{afterwards}."
