"""What every rule shares: mixes in, wealth out, in future money."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..plan import Plan, Rules, Strategy
from ..problem import Problem
from .batch import BOOK_ENTRIES, BOOK_ROWS, DEBT, FIRST_UNPAID, RUIN, SLACK, TALLY_ROWS, UNPAID, WEIGHT, Batch
from .calendar import blocked_returns, calendar_of
from .journal import STATEMENT_ACCOUNTS, Journal
from .lanes import WIDTH, in_blocks
from .ledger import LEDGER_ENTRIES, Ledger, ledger_of
from .return_stats import ReturnStats, return_stats_of
from .statement import Statement, statement_of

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
    first_unpaid: Floats
    """(mixes, scenarios): the first year in which a withdrawal or tax goes unpaid, or infinity."""


class WealthModel(ABC):
    """A tax rule applied to a problem, for strategies that share their `rules` and differ in their mix.

    A mix is a row of `width` shares: one for each asset, and as many again for a glide's end if that is
    being searched. One model may serve several threads at once.
    """

    linear: ClassVar[bool] = False
    """Whether wealth is linear in the cash flows, until it runs out."""
    heaviness = 1
    """About how many times as long a return takes as under the lightest rules."""
    approximate = False
    """Whether it is only good enough to search by, so that finalists must be scored again."""

    def __init__(self, problem: Problem, rules: Rules, taxed: bool = True) -> None:
        self.problem, self.rules, self.taxed = problem, rules, taxed
        self.width = len(problem.assets) * (2 if rules.searches_end else 1)
        self.returns, self._calendar = blocked_returns(problem), calendar_of(problem, taxed)
        self.flows, self.ruin_year = self._calendar.flows, self._calendar.ruin_year
        """`flows` is (dates, scenarios or 1): all the cash flows as stated, after their own tax."""
        self._final_rows = self._rows([problem.years])
        self._yearly_rows = self._rows(range(problem.years + 1))

    @classmethod
    @abstractmethod
    def supports(cls, plan: Plan, rules: Rules) -> bool:
        """Whether the model covers everything that the plan and the rules ask for."""

    def approximated(self) -> Self:
        """A faster model to search by, if there is one."""
        return self

    @cached_property
    def opening(self) -> float:
        return float(self.problem.plan.opening_wealth)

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
        return self._paths(self._run(mixes, self._rows(years), tallied=True))

    def spending(self, mixes: Floats) -> tuple[Floats, Paths]:
        """The spending that is paid, in today's money (mixes, years, scenarios), and the paths' ends."""
        spent = np.zeros((len(mixes), self.problem.years, len(self.returns), WIDTH))
        batch = self._blank(mixes, self._final_rows, tallied=True)._replace(spent=spent)
        self._simulate(batch)
        return self._unblocked(spent), self._paths(batch)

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
        journal, ruin = self.journal(mix, LEDGER_ENTRIES)
        return ledger_of(journal, self.flows - (journal["level"] - 1) * self._calendar.spending, ruin)

    def statement(self, mix: Floats) -> Statement:
        return statement_of(self.journal(mix)[0], self.rules.uses_funding)

    def journal(self, mix: Floats, wanted: Collection[str] | None = None) -> tuple[Journal, Floats]:
        """Every date's entries, or at least those that are `wanted`, and each scenario's year of ruin."""
        batch = self._run(mix[None], np.arange(len(self.flows)), tallied=True, booked=True)
        paths, entries = (
            self._paths(batch),
            dict(zip(BOOK_ENTRIES, self._unblocked(batch.books), strict=False)),
        )
        wealth = entries["wealth"] = entries["taxable"] = paths.wealth[0]
        entries["taxable_return"] = np.vstack([0 * wealth[:1], wealth[:-1] * (entries["growth"][1:] - 1)])
        entries["shortfall"], entries["shelter_spent"] = entries["unpaid"], 0 - entries["unpaid"]
        entries["level"] = np.broadcast_to(1.0, wealth.shape)
        return Journal(self.problem, self.taxed, entries), paths.ruin[0]

    def holdings(self, mix: Floats) -> Floats:
        """After each year's last trade: (years + 1, 2, assets, scenarios), taxable and then sheltered.

        Those of the last year are 0 if everything is sold then, under a rule that follows each holding.
        """
        taxable = self.yearly(mix[None])[0][:, None] * mix[:, None]
        return np.stack([taxable, np.zeros_like(taxable)], axis=1)

    def account_holdings(self, mix: Floats) -> Floats:
        """As `holdings`, but at face for each of STATEMENT_ACCOUNTS: (years + 1, 4, assets, scenarios)."""
        taxable = self.holdings(mix)[:, :1]
        return np.concatenate([taxable, *[np.zeros_like(taxable)] * (len(STATEMENT_ACCOUNTS) - 1)], axis=1)

    @abstractmethod
    def _simulate(self, batch: Batch) -> None:
        """Run the rule's kernel, which reports each date through `close` and, if there are books, `enter`."""

    def _paths(self, batch: Batch) -> Paths:
        ruin, unpaid, slack, first_unpaid = (
            self._unblocked(batch.tallies[:, :, row]) for row in (RUIN, UNPAID, SLACK, FIRST_UNPAID)
        )
        return Paths(
            self._unblocked(batch.wealth), np.minimum(ruin, first_unpaid), unpaid, slack, first_unpaid
        )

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
            tallies[:, :, RUIN] = tallies[:, :, FIRST_UNPAID] = tallies[:, :, SLACK] = np.inf
        books = np.zeros((len(BOOK_ROWS), len(rows), blocks, WIDTH)) if booked else _NOTHING
        dates = self._calendar.table, self.ruin_year, self._calendar.years
        return Batch(self.returns, *dates, mixes, scales, rows, wealth, tallies, books, _NOTHING)

    def _unblocked(self, values: Floats) -> Floats:
        padded = values.reshape(*values.shape[:-2], len(self.returns) * WIDTH)
        return np.ascontiguousarray(padded[..., : len(self.problem.probabilities)])

    def _rows(self, years: Sequence[int]) -> Ints:
        rows = np.full(len(self.flows), -1)
        rows[np.multiply(years, self.problem.periods_per_year)] = np.arange(len(years))
        return rows
