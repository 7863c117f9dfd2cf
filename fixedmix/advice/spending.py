"""What can be spent at each probability of success, and which scenario is the worst?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..objectives import objective_of
from ..plan import Plan
from ..problem import Problem
from ..problem.cash_flows import spending_flows
from ..results import Point
from ..scenarios.overlap import overlapping
from ..wealth import Ledger, at_chances, follow
from ..wealth.statistics import expected
from ..wording import counted, percent
from .cuts import can_cut
from .text import age_in, exactly, money_name, roughly, rounded_down, when

_CHANCES = np.arange(50, 101) / 100
_FEW = 20
"""A quantile with fewer scenarios than this beyond it moves a good deal from one sample to the next."""


@dataclass(frozen=True)
class WorstStart:
    """The scenario that bears the least spending or, with no withdrawals, that ends poorest."""

    label: str
    """ "1966", or "scenario 37" where the scenarios have no names."""
    named: bool
    spending: float | None
    """The most that it can bear, in the terms of the stated spending."""
    path: pd.Series
    """Its wealth by year, at the stated spending."""
    runs_out: int | None
    """The year in which it then runs out."""
    text: str


def has_withdrawals(problem: Problem) -> bool:
    """Whether any withdrawal falls within the horizon. If none does, that the money lasts is no news."""
    return any(flow.amount < 0 and flow.first_year <= problem.years for flow in problem.plan.cash_flows)


def spending_period(problem: Problem) -> str:
    """What follows an amount of spending in a sentence. Safe spending names only its first phase."""
    first, last = spending_years(problem)
    if any(flow.first_year > first for flow in spending_flows(problem.plan, problem.years)):
        return " a year at first"
    if first == last:
        return f" in year {first}"
    if last < problem.years:
        return f" a year in years {first}–{last}"
    if first == 1:
        return " a year"
    return f" a year from {age_in(problem.plan, first)}"


def lives_on_portfolio(problem: Problem) -> bool:
    """Whether spending is what the portfolio is for, as a few years of school fees are not."""
    first, last = spending_years(problem)
    return objective_of(problem.plan).maximises_spending or first < last == problem.years


def spending_years(problem: Problem) -> tuple[int, int]:
    """The first and the last year with any."""
    flows = spending_flows(problem.plan, problem.years)
    last = max((flow.last_year or problem.years for flow in flows), default=problem.years)
    return min((flow.first_year for flow in flows), default=1), min(last, problem.years)


def bequest_chance(problem: Problem, point: Point) -> float:
    """Of paying every withdrawal at the planned spending, and then leaving the plan's bequest."""
    model, mix = follow(problem, "tax", point.strategy)
    paths = model.paths(mix[None], [problem.years])
    leaves = paths.wealth[0, -1] >= problem.plan.objective.bequest * problem.prices[-1] * (1 - 1e-12)
    return float(expected(leaves & np.isinf(paths.ruin[0]), problem.probabilities))


def spending_curve(problem: Problem, bearable: Floats) -> pd.DataFrame:
    """By `chance`, from 50% to 100%: the safe `spending`, and the count of scenarios that fall `short` of it.

    `bearable` is each scenario's own safe spending.
    """
    chances = np.union1d(_CHANCES, [round(problem.plan.objective.chance, 12)])
    spending = at_chances(bearable[None], problem.probabilities, chances.tolist())[0]
    short = np.searchsorted(np.sort(bearable[problem.probabilities > 0]), spending)
    return pd.DataFrame({"spending": spending, "short": short}, pd.Index(chances, name="chance"))


def scenarios_behind(problem: Problem, chance: float) -> str:
    """How many scenarios a figure at this chance rests on, in words."""
    weights = problem.probabilities[problem.probabilities > 0]
    count = len(weights)
    worst = min(int((1 - chance) * count + 1e-9) + 1, count)
    which = "the very worst" if worst == 1 else f"the worst {worst:,}"
    rough = "" if weights.min() == weights.max() else "about "
    text = f"At a {percent(chance)} probability, the figure is set by {rough}{which}"
    text += f" of {counted(count, 'scenario')}"
    if overlapping(problem.scenarios):
        return f"{text}. They overlap, so those few may all be one bad stretch of history."
    return f"{text}. That is few, so take it as rough." if worst < _FEW else f"{text}."


def worst_start(problem: Problem, point: Point, ledger: Ledger, bearable: Floats | None) -> WorstStart:
    real = problem.deflators("today")
    poverty = (ledger.unpaid * real).sum(axis=0) - ledger.wealth[-1] * real[-1]
    keys = [-poverty] if bearable is None else [-poverty, bearable]
    worst = int(np.lexsort([*keys, problem.probabilities == 0])[0])
    labels, ruin = problem.scenarios.labels, ledger.ruin[worst]
    label = labels[worst] if labels else f"scenario {worst + 1}"
    path = pd.Series((ledger.wealth * problem.deflators())[:, worst], name="wealth").rename_axis("year")
    spending, runs_out = (
        None if bearable is None else float(bearable[worst]),
        int(ruin) if ruin < np.inf else None,
    )
    # A scenario's number means nothing to a client.
    subject = f"The worst start was {label}. It" if _is_year(label) else "The worst scenario"
    text = f"{subject} {_fate(problem, spending, runs_out, path.iloc[-1])}"
    if spending and can_cut(point):
        text += " Both count on the guardrails' cuts in spending."
    return WorstStart(label, bool(labels), spending, path, runs_out, text)


def spending_in_words(plan: Plan, amount: float) -> str:
    return exactly(plan, rounded_down(amount))


def _is_year(label: str) -> bool:
    return len(label) == 4 and label.isdecimal() and 1600 < int(label) < 2200


def _fate(problem: Problem, spending: float | None, runs_out: int | None, final: float) -> str:
    plan = problem.plan
    if spending is None:
        return f"ends with {roughly(plan, final)}, in {money_name(plan)}."
    bears = (
        f"can support spending of {spending_in_words(plan, spending)}{spending_period(problem)}"
        if spending
        else "can support no spending"
    )
    stated = exactly(plan, problem.stated_spending)
    if runs_out is None:
        return f"{bears}; at the planned {stated}, the money lasts."
    return f"{bears}; at the planned {stated}, the money runs out in {when(plan, runs_out)}."
