"""What a strategy's Roth conversions come to in dollars, and what they gain against not converting."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..objectives import measure
from ..plan import Choice, Conversions, Plan, Strategy
from ..problem import Problem
from ..wealth import Statement, follow
from ..wealth.statistics import expected, quantiles
from ..wording import counted
from .cuts import WITH_CUTS, can_cut
from .paired import Evaluator, Gain, Paired
from .spending import lives_on_portfolio, spending_in_words, spending_period
from .text import exactly, money_name, roughly


@dataclass(frozen=True)
class ConversionEffect:
    """Against the same strategy with no conversions, on the same scenarios."""

    schedule: pd.DataFrame
    """By year of the plan, in today's money: the median `amount`, the `low` and `high` that 1 in 10 pass,
    and the median `tax` that converting adds to that year's bill."""
    tax_by_year: pd.DataFrame
    """Each year's expected bill, IRMAA included, in today's money: `converting` and `not_converting`."""
    spending: Gain | None
    """Safe spending. None unless the client lives on the portfolio."""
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
    tax_by_year = pd.DataFrame(
        expected(np.array(bills), problem.probabilities).T,
        pd.RangeIndex(1, problem.years + 1, name="year"),
        ["converting", "not_converting"],
    )
    paired = Paired(problem.given, _measured(plan, without), _measured(plan, strategy))
    lives_on_it = problem.stated_spending and lives_on_portfolio(problem)
    spending = paired.gain(lambda point: point.safe_spending) if lives_on_it else None
    estate = paired.gain(lambda point: point.median)
    signs = {gain.sign for gain in (spending, estate) if gain} - {0}
    cuts = f", {WITH_CUTS}," if can_cut(paired.after) else ""
    sentences = [
        _CONCLUSIONS[frozenset(signs)],
        _effect(plan, f"safe spending{spending_period(problem)}{cuts}", spending, spending_in_words),
        _effect(plan, f"the median estate after tax, in {money_name(plan)},", estate, roughly),
        _on_tax(plan, tax_by_year, int(schedule.index[-1])),
    ]
    headline = _headline(plan, schedule)
    return ConversionEffect(
        schedule, tax_by_year, spending, estate, not signs, headline, tuple(filter(None, sentences))
    )


_CONCLUSIONS = {
    frozenset(): "The gain from converting is within the noise, so there is no harm in leaving it.",
    frozenset({1}): "Converting pays.",
    frozenset({-1}): "These conversions do not pay.",
    frozenset({1, -1}): "Converting is a trade-off.",
}


def _statement(problem: Problem, strategy: Strategy) -> Statement:
    model, mix = follow(problem, "tax", strategy)
    return model.statement(mix)


def _measured(plan: Plan, strategy: Strategy) -> Evaluator:
    return lambda scenarios: measure(Problem(scenarios, plan), "tax", strategy)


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


def _on_tax(plan: Plan, bills: pd.DataFrame, last: int) -> str:
    extra = bills["converting"] - bills["not_converting"]
    sooner, later = float(extra.loc[:last].sum()), float(extra.loc[last + 1 :].sum())
    text = f"On average and in today's money, it {'adds' if sooner >= 0 else 'saves'} "
    text += f"{roughly(plan, abs(sooner))} of tax while the conversions last"
    if last == len(bills):
        return f"{text}."
    return f"{text}, and {'saves' if later <= 0 else 'adds'} {roughly(plan, abs(later))} afterwards."
