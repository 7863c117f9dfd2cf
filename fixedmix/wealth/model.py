"""What every rule shares: mixes in, wealth out, in future money."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..problem import Problem
from .compiled import inlined
from .lanes import WIDTH, Lanes, if_positive, in_blocks, store

_BLOCKED_RETURNS: WeakKeyDictionary[Problem, Floats] = WeakKeyDictionary()
_NO_BOOKS = np.empty((3, 0, 0, WIDTH))


@dataclass(frozen=True)
class Ledger:
    """One mix's accounts, each shaped (years + 1, scenarios). Row 0 is the opening trade."""

    wealth: Floats
    tax: Floats
    costs: Floats
    flows: Floats
    """As really paid: a withdrawal stops at what is left."""
    turnover: Floats
    """The share of the portfolio that moved from one asset to another."""


class WealthModel(ABC):
    """A rule applied to a problem. One model may serve several threads at once."""

    title: ClassVar[str]
    summary: ClassVar[str]
    """The rule in a sentence, for a planner."""
    not_modelled: ClassVar[str]

    def __init__(self, problem: Problem) -> None:
        if problem not in _BLOCKED_RETURNS:
            _BLOCKED_RETURNS[problem] = in_blocks(problem.returns)
        self.problem = problem
        self.returns = _BLOCKED_RETURNS[problem]
        """(blocks, periods, assets, WIDTH). A block stays in the processor's cache for a whole batch."""
        self.flows = problem.flows
        self.opening = float(problem.plan.opening_wealth)
        self._final_rows = self._rows(np.array([len(self.flows)]))
        self._yearly_rows = self._rows(np.arange(problem.years + 1) * problem.periods_per_year)

    def final(self, mixes: Floats) -> Floats:
        """Wealth at the horizon: (mixes, assets) in, (mixes, scenarios) out."""
        return self._wealth(mixes, self._final_rows, _NO_BOOKS)[:, 0]

    def yearly(self, mixes: Floats) -> Floats:
        """Wealth after the opening trade and at each year's end: (mixes, years + 1, scenarios)."""
        return self._wealth(mixes, self._yearly_rows, _NO_BOOKS)

    def ledger(self, mix: Floats) -> Ledger:
        problem = self.problem
        dates = len(self.flows) + 1
        books = np.zeros((3, dates, len(self.returns), WIDTH))
        wealth = self._wealth(mix[None], np.arange(dates), books)[0]
        tax, costs, moved = self._unblocked(books)
        opening = np.full_like(wealth[:1], self.opening)
        gross = np.vstack([opening, wealth[:-1] * (1 + np.einsum("sti,i->ts", problem.returns, mix))])
        due = np.append(0, self.flows)[:, None]
        return Ledger(
            wealth=wealth[:: problem.periods_per_year],
            tax=self._by_year(tax),
            costs=self._by_year(costs),
            flows=self._by_year(np.maximum(due, np.minimum(tax + costs - gross, 0))),
            turnover=self._by_year(np.divide(moved, gross, out=np.zeros_like(gross), where=gross > 0)),
        )

    @abstractmethod
    def _walk(self, mixes: Floats, rows: Ints, wealth: Floats, books: Floats) -> None:
        """Run the rule's kernel, which reports each date through `record` and, if asked, `enter`.

        Date 0 is the opening and date t the end of period t. `rows` gives each date's row in `wealth`
        (mixes, rows, blocks, WIDTH), or −1. `books` is (3, dates, blocks, WIDTH) for one mix, or empty.
        """

    def _wealth(self, mixes: Floats, rows: Ints, books: Floats) -> Floats:
        mixes = np.array(mixes, dtype=np.float64, order="C")
        if mixes.ndim != 2 or mixes.shape[1] != len(self.problem.assets):
            raise ValueError(f"Mixes must be shaped (mixes, {len(self.problem.assets)}), not {mixes.shape}.")
        wealth = np.empty((len(mixes), rows[-1] + 1, len(self.returns), WIDTH))
        self._walk(mixes, rows, wealth, books)
        return self._unblocked(wealth)

    def _unblocked(self, values: Floats) -> Floats:
        padded = values.reshape(*values.shape[:2], len(self.returns) * WIDTH)
        return np.ascontiguousarray(padded[:, :, : len(self.problem.probabilities)])

    def _rows(self, dates: Ints) -> Ints:
        rows = np.full(len(self.flows) + 1, -1)
        rows[dates] = np.arange(len(dates))
        return rows

    def _by_year(self, by_date: Floats) -> Floats:
        periods = by_date[1:].reshape(self.problem.years, self.problem.periods_per_year, -1)
        return np.vstack([by_date[:1], periods.sum(axis=1)])


def funded_years(problem: Problem) -> Bools:
    """(years + 1,): the year ends at which there should be money, as some has been paid in or is due out."""
    flows = problem.yearly_flows
    started = np.logical_or.accumulate(flows > 0) | (problem.plan.opening_wealth > 0)
    return np.append(False, started | (flows < 0))


def ran_out(problem: Problem, yearly: Floats, year: int) -> Bools:
    """Whether the money has run out by the end of `year`: (…, years + 1, scenarios) in, (…, scenarios) out.

    A saver who has yet to start has not run out. A later contribution does not undo running out.
    """
    empty = (yearly[..., : year + 1, :] <= 0) & funded_years(problem)[: year + 1, None]
    return np.logical_or.reduce(empty, axis=-2)


@inlined
def held_assets(mixes: Floats) -> tuple[Ints, Ints, Floats]:
    """Each mix's count of assets with a share (mixes,), then those assets and shares (mixes, assets)."""
    counts = np.empty(len(mixes), np.int64)
    assets = np.empty(mixes.shape, np.int64)
    shares = np.empty(mixes.shape)
    for mix in range(len(mixes)):
        count = 0
        for asset in range(mixes.shape[1]):
            if mixes[mix, asset] != 0:
                assets[mix, count] = asset
                shares[mix, count] = mixes[mix, asset]
                count += 1
        counts[mix] = count
    return counts, assets, shares


@inlined
def record(out: Floats, mix: int, row: int, block: int, wealth: Lanes) -> None:
    if row >= 0:
        store(out, (mix, row, block), wealth)


@inlined
def enter(books: Floats, date: int, block: int, tax: Lanes, costs: Lanes, moved: Lanes) -> None:
    """Write a date's tax, its costs, and the money moved between assets."""
    store(books, (0, date, block), tax)
    store(books, (1, date, block), costs)
    store(books, (2, date, block), moved)


@inlined
def above_ruin(growth: Lanes) -> Lanes:
    """Shares add up to 1 only to rounding, which must not leave a speck of wealth after a total loss."""
    return if_positive(growth - 1e-14, growth, 0.0)
