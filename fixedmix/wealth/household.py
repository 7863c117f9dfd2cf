"""The model that covers everything: three accounts, a band, a glide, guardrails, and flat or US tax."""

from collections.abc import Collection
from copy import copy
from typing import Self

import numpy as np

from ..arrays import Floats
from ..plan import Plan, Rules
from ..problem import Problem
from .batch import GROWTH, STOCKS, Batch
from .calendar import single_precision_inputs
from .household_kernel import DATE_ENTRIES, JOURNAL_ENTRIES, simulate
from .household_tables import Tables, tables_for
from .journal import DEFERRED, PARTNER, TAX_FREE, Journal
from .lanes import WIDTH
from .model import Paths, WealthModel
from .return_stats import ReturnStats, return_stats_of
from .statistics import expected

_NO_JOURNAL, _NO_HOLDINGS = np.empty((0, 0, 0, 0, WIDTH)), np.empty((0, 0, 0, 0, 0, WIDTH))
_NO_PLACES = np.empty(0, np.int64)


class Household(WealthModel):
    heaviness = 8

    def __init__(self, problem: Problem, rules: Rules, taxed: bool = True) -> None:
        """Without a location in `rules`, nothing moves between the accounts that need not."""
        super().__init__(problem, rules, taxed)
        self.tables = self._searching = tables_for(problem, rules, taxed)
        self._end = None if rules.end_mix is None else problem.weights(rules.end_mix)

    @classmethod
    def supports(cls, plan: Plan, rules: Rules) -> bool:
        return True

    def approximated(self) -> Self:
        """In single precision, with one pass to a date's trade, whose tax and costs wait for the next date.

        Its books, holdings and return statistics are still the exact model's.
        """
        model = copy(self)
        model.approximate, model.heaviness = True, max(self.heaviness // 4, 1)
        model._searching = tables_for(self.problem, self.rules, self.taxed, approximate=True)
        return model

    def return_stats(self, mixes: Floats) -> ReturnStats:
        """Of what is really held, which depends on the tax and the cash flows."""
        each_mix = [self._return_stats(mix) for mix in mixes]
        return ReturnStats(*(np.concatenate(each) for each in zip(*each_mix, strict=True)))

    def holdings(self, mix: Floats) -> Floats:
        return self._one_mix(mix, (), with_holdings=True)[2][0]

    def account_holdings(self, mix: Floats) -> Floats:
        journal, _, held = self._one_mix(mix, ("taxable", "shelter", "first", "second"), with_holdings=True)
        return self.by_account(held[0], journal.balances[:, :: self.problem.periods_per_year].swapaxes(0, 1))

    def journal(self, mix: Floats, wanted: Collection[str] | None = None) -> tuple[Journal, Floats]:
        everything = JOURNAL_ENTRIES if len(self.tables.law) else DATE_ENTRIES
        journal, paths, _ = self._one_mix(mix, wanted or everything, with_holdings=False)
        return journal, paths.ruin[0]

    def today(self, mixes: Floats) -> tuple[Journal, Floats]:
        """Today alone, with a column for each mix: the journal and the holdings (mixes, accounts, assets)."""
        tables = self.tables._replace(settings=self.tables.settings.copy())
        tables.settings["last_date"] = 0
        batch = self._blank(mixes, np.full(len(self.flows), -1))._replace(returns=self.returns[:1])
        blocked, held = self._recorded(batch, DATE_ENTRIES, True, tables)
        entries = {name: row[None, :, 0, 0, 0] for name, row in blocked.items()}
        journal = Journal(
            self.problem, self.taxed, entries | {"wealth": entries["taxable"] + entries["shelter"]}
        )
        held = self.by_account(np.moveaxis(held[..., 0, 0], 0, -1), journal.balances.swapaxes(0, 1))
        return journal, np.moveaxis(held[0], -1, 0)

    def by_account(self, held: Floats, balances: Floats) -> Floats:
        """Split `held` (years, 2, assets, columns) among the accounts, at face: (years, 4, assets, columns).

        The tax-free account takes its listed assets first, and the three share the rest in proportion.
        """
        shared, first, room = held[:, 1].copy(), np.zeros_like(held[:, 1]), balances[:, TAX_FREE].copy()
        for asset in self.tables.tax_free_first:
            first[:, asset] = np.minimum(shared[:, asset], room)
            shared[:, asset] -= first[:, asset]
            room -= first[:, asset]
        total = shared.sum(axis=1, keepdims=True)
        shares = np.divide(shared, total, out=np.zeros_like(shared), where=total > 0)
        deferred, partner = (shares * balances[:, account, None] for account in (DEFERRED, PARTNER))
        return np.stack([held[:, 0], deferred, partner, first + shares * room[:, None]], axis=1)

    def ends(self, mixes: Floats) -> Floats:
        """Where each mix's glide ends."""
        width = len(self.problem.assets)
        return np.ascontiguousarray(
            mixes[:, -width:] if self._end is None else np.tile(self._end, (len(mixes), 1))
        )

    def _simulate(self, batch: Batch) -> None:
        if len(batch.books):
            simulate(batch, self.tables, self.ends(batch.mixes), _NO_JOURNAL, _NO_PLACES, _NO_HOLDINGS)
        elif self.approximate:
            returns, calendar = single_precision_inputs(self.problem, self.taxed)
            self._simulate_without_books(batch._replace(returns=returns, calendar=calendar), self._searching)
        else:
            self._simulate_without_books(batch, self.tables)

    def _simulate_without_books(self, batch: Batch, tables: Tables) -> None:
        # The exact model shares one compiled kernel with its books, which saves compiling a third.
        journal = None if self.approximate else _NO_JOURNAL
        simulate(batch, tables, self.ends(batch.mixes), journal, _NO_PLACES, _NO_HOLDINGS)

    def _return_stats(self, mix: Floats) -> ReturnStats:
        books = self._run(mix[None], self._final_rows, tallied=True, booked=True).books
        stocks = expected(self._unblocked(books[STOCKS, :-1].mean(axis=0)), self.problem.probabilities)
        returns = np.ascontiguousarray(books[GROWTH, 1:].swapaxes(0, 1)[:, :, None] - 1)
        return return_stats_of(self.problem, returns, np.ones((1, 1)), np.array([stocks]))

    def _recorded(
        self, batch: Batch, wanted: Collection[str], with_holdings: bool, tables: Tables
    ) -> tuple[dict[str, Floats], Floats]:
        """Run a batch, for the `wanted` entries (mixes, dates, blocks, WIDTH) and the kernel's `held`."""
        mixes, blocks, dates = len(batch.mixes), len(batch.returns), tables.settings[0].last_date + 1
        # The entries that are not wanted all overwrite one spare row.
        rows = {name: row for row, name in enumerate(wanted)}
        places = np.array([rows.get(name, len(rows)) for name in JOURNAL_ENTRIES])
        journal = np.zeros((len(rows) + 1, mixes, dates, blocks, WIDTH)) if rows else _NO_JOURNAL
        years = (dates - 1) // self.problem.periods_per_year + 1
        held = np.zeros((mixes * with_holdings, years, 2, len(self.problem.assets), blocks, WIDTH))
        simulate(batch, tables, self.ends(batch.mixes), journal, places, held)
        return dict(zip(rows, journal, strict=False)), held

    def _one_mix(
        self, mix: Floats, wanted: Collection[str], with_holdings: bool
    ) -> tuple[Journal, Paths, Floats]:
        batch, count = (
            self._blank(mix[None], np.arange(len(self.flows)), tallied=True),
            len(self.problem.probabilities),
        )
        blocked, held = self._recorded(batch, wanted, with_holdings, self.tables)
        entries = {name: row.reshape(len(self.flows), -1)[:, :count] for name, row in blocked.items()}
        paths = self._paths(batch)
        return (
            Journal(self.problem, self.taxed, entries | {"wealth": paths.wealth[0]}),
            paths,
            self._unblocked(held),
        )
