"""What the guardrails would have done for a client who started in one of history's worst years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..plan import Choice, Plan, Strategy
from ..problem import Problem
from ..scenarios import History, Scenarios
from ..scenarios.overlap import overlapping
from ..wealth import follow, spending_shares
from ..wording import counted, percent
from .guardrails import a_month, planned_monthly
from .text import listed

START_YEARS = (1929, 1966, 2000)
_FEWEST_YEARS = 5
"""A shorter stretch of history says too little, unless the plan is as short."""


@dataclass(frozen=True)
class HistoricalStart:
    year: int
    spending: pd.Series
    """A month and in today's money, by year of the plan with spending, for as long as the history lasts."""
    depth: float
    """How far below the plan it fell, as a share."""
    years_below: int
    runs_out: int | None
    """The year of the plan in which the money ran out."""
    years: int
    """How many the history covers."""
    text: str


@dataclass(frozen=True)
class HistoricalStarts:
    starts: tuple[HistoricalStart, ...]
    planned: pd.Series
    """The stated spending in the same terms."""
    note: str
    """Which starts the history does not allow, and any other limit."""

    @property
    def text(self) -> str:
        return " ".join([*(start.text for start in self.starts), self.note]).strip()


def historical_starts(problem: Problem, choice: Choice) -> HistoricalStarts | None:
    """None without a spending rule. Today's plan and tax law meet the returns and inflation of the past."""
    strategy = problem.strategy(choice)
    if strategy.spending_rule is None or not problem.stated_spending:
        return None
    model, mix = follow(problem, "tax", strategy)
    planned = pd.Series(planned_monthly(problem, model.statement(mix)), pd.RangeIndex(1, problem.years + 1))
    history = history_behind(problem.given)
    replays = [_replay(problem, strategy, history, year) for year in START_YEARS] if history else []
    starts = tuple(filter(None, replays))
    return HistoricalStarts(starts, planned[planned > 0], _note(problem.plan, history, starts))


def history_behind(scenarios: Scenarios) -> History | None:
    """From the recipe of resampled years, or pieced together from windows that are named by their year."""
    recipe, labels = scenarios.recipe or {}, scenarios.labels or ()
    if recipe.get("builder") == "history":
        history = History(**recipe["inputs"]).select(scenarios.assets)
        return history.with_inflation(None) if scenarios.inflation is None else history
    dated = labels and all(len(label) == 4 and label.isdecimal() for label in labels)
    if not dated or scenarios.periods_per_year > 1 or (len(labels) > 1 and not overlapping(scenarios)):
        return None
    calendar = np.add.outer([int(label) for label in labels], np.arange(scenarios.years)).ravel()
    years, rows = np.unique(calendar, return_index=True)
    inflation = None if scenarios.inflation is None else scenarios.inflation.ravel()[rows]
    returns = scenarios.returns.reshape(len(calendar), -1)[rows]
    return History(years.tolist(), scenarios.assets, returns, inflation=inflation)


def _replay(problem: Problem, strategy: Strategy, history: History, year: int) -> HistoricalStart | None:
    record = history.to_frame(inflation=True).reindex(range(year, year + problem.years))
    known = int(record.notna().all(axis=1).cumprod().sum())
    if known < min(_FEWEST_YEARS, problem.years):
        return None
    # No decision looks ahead, so whatever fills the years after the history ends changes none before.
    values, width, plan = record.fillna(0).to_numpy()[None], len(history.assets), problem.plan
    inflation = None if history.inflation is None else values[:, :, width]
    if inflation is not None:
        plan = plan.model_copy(update={"inflation": "scenarios"})
    past = Problem(Scenarios(values[:, :, :width], history.assets, inflation=inflation), plan)
    model, mix = follow(past, "tax", strategy)
    statement = model.statement(mix)
    planned, shares = (
        planned_monthly(past, statement)[:known],
        spending_shares(model, mix[None])[0, :known, 0],
    )
    years = np.flatnonzero(planned)
    if not len(years):
        return None
    spending = pd.Series((shares * planned)[years], pd.Index(years + 1, name="year"))
    unpaid = np.flatnonzero(statement.unpaid[:known, 0] > 0)
    depth, below = max(1 - float(shares[years].min()), 0.0), int((shares[years] < 1 - 1e-9).sum())
    runs_out = int(unpaid[0]) + 1 if len(unpaid) else None
    lowest = a_month(plan, float((shares * planned)[years][shares[years].argmin()]))
    text = f"From {year}, spending never falls below the plan."
    if below:
        text = (
            f"From {year}, spending falls as low as {lowest} a month, {percent(depth, 0)} below the plan, "
            f"and is below it for {counted(below, 'year')}."
        )
    if runs_out:
        text += f" The money runs out after {counted(runs_out - 1, 'year')}."
    elif known < problem.years:
        text += f" The history covers only {known} of its {problem.years} years."
    return HistoricalStart(year, spending, depth, below, runs_out, known, text)


def _note(plan: Plan, history: History | None, starts: tuple[HistoricalStart, ...]) -> str:
    missing = listed([str(year) for year in START_YEARS if year not in {start.year for start in starts}])
    if history is None:
        return (
            f"Starts in {missing} cannot be shown, as these scenarios were not built from a market history."
        )
    sentences = []
    if missing:
        sentences.append(
            f"The history runs from {history.years[0]} to {history.years[-1]}, and does not cover {missing}."
        )
    if starts and history.inflation is None:
        sentences.append(
            f"It has no inflation, so a steady {percent(float(plan.inflation))} is assumed. "
            "That flatters a start before years of high inflation, such as 1966."
        )
    return " ".join(sentences)
