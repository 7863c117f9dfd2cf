"""What every rule shares: mixes in, wealth out, in future money."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..plan import Rules, Strategy
from ..problem import Problem
from . import calendar
from .batch import BOOK_ROWS, DEBT, RUIN, SLACK, TALLY_ROWS, TAXABLE, UNPAID, WEIGHT, Batch
from .lanes import WIDTH, in_blocks
from .ledger import Ledger, ledger_of
from .return_stats import ReturnStats, return_stats_of

_BLOCKED_RETURNS: WeakKeyDictionary[Problem, Floats] = WeakKeyDictionary()
_NO_SCALES, _NOTHING = np.empty((0, 0, WIDTH)), np.empty((0, 0, 0, WIDTH))


class Paths(NamedTuple):
    """What became of some mixes in each scenario."""

    wealth: Floats
    """(mixes, years asked for, scenarios)"""
    ruin: Floats
    """(mixes, scenarios): the year in which the money runs out, or infinity."""
    unpaid: Floats
    """(mixes, scenarios): the withdrawals that go unpaid, in today's money."""
    slack: Floats
    """(mixes, scenarios): about how much the spending's scale could rise; negative if some goes unpaid."""


class WealthModel(ABC):
    """A tax rule applied to a problem, for strategies that share their `rules` and differ in their mix.

    A mix is a row of `width` shares: one for each asset, and as many again for a glide's end if that is
    being searched. One model may serve several threads at once.
    """

    title: ClassVar[str]
    summary: ClassVar[str]
    """The rule in a sentence, for a planner."""
    not_modelled: ClassVar[str]
    linear: ClassVar[bool] = False
    """Whether wealth is linear in the cash flows, until it runs out."""
    heaviness: ClassVar[int] = 1
    """About how many times as long a return takes as under the lightest rules."""

    def __init__(self, problem: Problem, rules: Rules, taxed: bool = True) -> None:
        if problem not in _BLOCKED_RETURNS:
            _BLOCKED_RETURNS[problem] = in_blocks(problem.returns)
        self.problem, self.rules = problem, rules
        self.width = len(problem.assets) * (2 if rules.searches_end else 1)
        self.returns = _BLOCKED_RETURNS[problem]
        self.opening = float(problem.plan.opening_wealth)
        by_row = calendar.flows_by_row(problem, taxed)
        self.flows = calendar.net_flows(by_row)
        """(dates, scenarios or 1): all the cash flows, after their own tax."""
        self._calendar, self.ruin_year = calendar.blocked(by_row), calendar.ruin_year(problem, self.flows)
        self._final_rows = self._rows([problem.years])
        self._yearly_rows = self._rows(range(problem.years + 1))

    @property
    def funded_years(self) -> Bools:
        """(years + 1,): the year ends at which there should be money, as some has come in or is due out."""
        funded = np.isfinite(self.ruin_year[:: self.problem.periods_per_year])
        return np.append(False, funded[1:])

    @property
    def work(self) -> int:
        """What one mix costs to score, by which a batch is cut up and shared among threads."""
        return self.heaviness * self.problem.returns.size

    def strategy(self, mix: Floats) -> Strategy:
        assets = self.problem.assets
        return self.rules_of(mix).with_mix(dict(zip(assets, mix.tolist(), strict=False)))

    def rules_of(self, mix: Floats) -> Rules:
        """The model's rules, with the glide's end filled in."""
        if not self.rules.searches_end:
            return self.rules
        assets, glide = self.problem.assets, dict(self.rules.glide or ())
        return self.rules.but(
            glide=glide | {"to": dict(zip(assets, mix[len(assets) :].tolist(), strict=True))}
        )

    def final(self, mixes: Floats) -> Floats:
        """Wealth at the horizon: (mixes, width) in, (mixes, scenarios) out."""
        return self._unblocked(self._run(mixes, self._final_rows).wealth[:, 0])

    def yearly(self, mixes: Floats) -> Floats:
        """Wealth after the opening trade and at each year's end: (mixes, years + 1, scenarios)."""
        return self._unblocked(self._run(mixes, self._yearly_rows).wealth)

    def paths(self, mixes: Floats, years: Sequence[int]) -> Paths:
        """With wealth at the end of each of `years`, which are all different."""
        batch = self._run(mixes, self._rows(years), tallied=True)
        tallies = (self._unblocked(batch.tallies[:, :, row]) for row in (RUIN, UNPAID, SLACK))
        return Paths(self._unblocked(batch.wealth), *tallies)

    def slack(self, mixes: Floats, scales: Floats) -> Floats:
        """About how much the spending's `scales` (mixes, blocks, WIDTH) could rise, in the same shape.

        Its sign is exact: negative where a withdrawal goes unpaid or the bequest is missed.
        """
        batch = self._run(mixes, self._final_rows, scales, tallied=True)
        slack, debt, weight = (batch.tallies[:, :, row] for row in (SLACK, DEBT, WEIGHT))
        if bequest := self.problem.plan.objective.bequest:
            spare = batch.wealth[:, 0] - debt - in_blocks(bequest * self.problem.prices[-1][:, None])[:, 0]
            with np.errstate(divide="ignore", invalid="ignore"):
                slack = np.fmin(slack, spare / weight)
        return np.ascontiguousarray(slack)

    def return_stats(self, mixes: Floats) -> ReturnStats:
        """What the markets do to each mix, apart from tax and cash flows."""
        stocks = (mixes * self.problem.stock_assets).sum(axis=1)
        return return_stats_of(
            self.problem, self.returns, np.ascontiguousarray(mixes, dtype=np.float64), stocks
        )

    def ledger(self, mix: Floats) -> Ledger:
        batch = self._run(mix[None], np.arange(len(self.flows)), tallied=True, booked=True)
        wealth, books = self._unblocked(batch.wealth[0]), self._unblocked(batch.books)
        if not self._keeps_accounts:
            books[TAXABLE] = wealth
        return ledger_of(self.problem, wealth, self.flows, self._unblocked(batch.tallies[0, :, RUIN]), books)

    def holdings(self, mix: Floats) -> Floats:
        """After each year's last trade: (years + 1, 2, assets, scenarios), taxable and then sheltered.

        Those of the last year are 0 if everything is sold then, under a rule that follows each holding.
        """
        taxable = self.yearly(mix[None])[0][:, None] * mix[:, None]
        return np.stack([taxable, np.zeros_like(taxable)], axis=1)

    _keeps_accounts: ClassVar[bool] = False

    @abstractmethod
    def _simulate(self, batch: Batch) -> None:
        """Run the rule's kernel, which reports each date through `close` and, if there are books, `enter`."""

    def _run(
        self,
        mixes: Floats,
        rows: Ints,
        scales: Floats = _NO_SCALES,
        tallied: bool = False,
        booked: bool = False,
    ) -> Batch:
        batch = self._blank(mixes, rows, scales, tallied, booked)
        self._simulate(batch)
        return batch

    def _blank(
        self,
        mixes: Floats,
        rows: Ints,
        scales: Floats = _NO_SCALES,
        tallied: bool = False,
        booked: bool = False,
    ) -> Batch:
        mixes, blocks = np.array(mixes, dtype=np.float64, order="C"), len(self.returns)
        if mixes.ndim != 2 or mixes.shape[1] != self.width:
            raise ValueError(f"Mixes must be shaped (mixes, {self.width}), not {mixes.shape}.")
        # A skipped block leaves its wealth unwritten.
        wealth = (np.zeros if len(scales) else np.empty)((len(mixes), rows.max() + 1, blocks, WIDTH))
        tallies = np.zeros((len(mixes), blocks, len(TALLY_ROWS), WIDTH)) if tallied else _NOTHING
        if tallied:
            tallies[:, :, RUIN] = tallies[:, :, SLACK] = np.inf
        books = np.zeros((len(BOOK_ROWS), len(rows), blocks, WIDTH)) if booked else _NOTHING
        return Batch(
            self.returns, self._calendar, self.ruin_year, mixes, scales, rows, wealth, tallies, books
        )

    def _unblocked(self, values: Floats) -> Floats:
        padded = values.reshape(*values.shape[:-2], len(self.returns) * WIDTH)
        return np.ascontiguousarray(padded[..., : len(self.problem.probabilities)])

    def _rows(self, years: Sequence[int]) -> Ints:
        rows = np.full(len(self.flows), -1)
        rows[np.multiply(years, self.problem.periods_per_year)] = np.arange(len(years))
        return rows
