"""The model that covers everything: three accounts, a band, a glide, guardrails, and flat or US tax."""

from copy import copy
from typing import Self

import numpy as np

from ..arrays import Floats
from ..plan import Plan, Rules
from ..problem import Problem
from ..tax.provisions import Income, TaxReturn, file_return
from .batch import GROWTH, STOCKS, Batch
from .calendar import single_precision_inputs
from .household_kernel import JOURNAL_ROWS, simulate
from .household_tables import Tables, drawing_order, tables_for
from .journal import DEFERRED, PARTNER, STATEMENT_ACCOUNTS, TAX_FREE, TAXABLE, Journal, opening_balances
from .lanes import WIDTH
from .model import WealthModel
from .return_stats import ReturnStats, return_stats_of
from .statistics import expected

_NO_JOURNAL, _NO_HOLDINGS = np.empty((0, 0, 0, 0, WIDTH)), np.empty((0, 0, 0, 0, 0, WIDTH))
_SPECK = 1e-12
"""The tax-free account is the difference of two sums, so this share of the shelter is only rounding."""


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
        return self._unblocked(self._recorded(mix, with_journal=False, with_holdings=True)[2][0])

    def account_holdings(self, mix: Floats) -> Floats:
        batch, journal, held = self._recorded(mix, with_holdings=True)
        balances = self._journal_of(batch, journal).balances[:, :: self.problem.periods_per_year]
        return self.by_account(self._unblocked(held[0]), balances.swapaxes(0, 1))

    def journal(self, mix: Floats) -> Journal:
        return self._journal_of(*self._recorded(mix)[:2])

    def today(self, mixes: Floats) -> tuple[Journal, Floats]:
        """Today alone, with a column for each mix: the journal, and the holdings (1, 2, assets, mixes)."""
        settings, rows = self.tables.settings.copy(), np.full(len(self.flows), -1)
        settings["last_date"] = 0
        batch = self._blank(mixes, rows)._replace(returns=self.returns[:1])
        journal = np.zeros((len(JOURNAL_ROWS), len(mixes), 1, 1, WIDTH))
        held = np.zeros((len(mixes), 1, 2, len(self.problem.assets), 1, WIDTH))
        simulate(batch, self.tables._replace(settings=settings), self.ends(batch.mixes), journal, held)
        entries = dict(zip(JOURNAL_ROWS, journal[:, None, :, 0, 0, 0], strict=True))
        wealth, savings = entries["taxable"] + entries["shelter"], self.savings[:, :1, :1]
        return self._entered(entries, wealth, np.full(len(mixes), np.inf), savings), np.moveaxis(
            held[..., 0, 0], 0, -1
        )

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
            simulate(batch, self.tables, self.ends(batch.mixes), _NO_JOURNAL, _NO_HOLDINGS)
        elif self.approximate:
            returns, calendar = single_precision_inputs(self.problem, self.taxed)
            self._simulate_without_books(batch._replace(returns=returns, calendar=calendar), self._searching)
        else:
            self._simulate_without_books(batch, self.tables)

    def _simulate_without_books(self, batch: Batch, tables: Tables) -> None:
        # The exact model shares one compiled kernel with its books, which saves compiling a third.
        simulate(
            batch, tables, self.ends(batch.mixes), None if self.approximate else _NO_JOURNAL, _NO_HOLDINGS
        )

    def _return_stats(self, mix: Floats) -> ReturnStats:
        books = self._run(mix[None], self._final_rows, tallied=True, booked=True).books
        stocks = expected(self._unblocked(books[STOCKS, :-1].mean(axis=0)), self.problem.probabilities)
        returns = np.ascontiguousarray(books[GROWTH, 1:].swapaxes(0, 1)[:, :, None] - 1)
        return return_stats_of(self.problem, returns, np.ones((1, 1)), np.array([stocks]))

    def _recorded(
        self, mix: Floats, with_journal: bool = True, with_holdings: bool = False
    ) -> tuple[Batch, Floats, Floats]:
        dates, blocks, problem = len(self.flows), len(self.returns), self.problem
        batch = self._blank(mix[None], np.arange(dates), tallied=True)
        journal = np.zeros((with_journal * len(JOURNAL_ROWS), 1, dates, blocks, WIDTH))
        held = np.zeros((with_holdings * 1, problem.years + 1, 2, len(problem.assets), blocks, WIDTH))
        simulate(batch, self.tables, self.ends(batch.mixes), journal, held)
        return batch, journal, held

    def _journal_of(self, batch: Batch, journal: Floats) -> Journal:
        rows = journal.reshape(len(journal), len(self.flows), -1)[..., : len(self.problem.probabilities)]
        entries = dict(zip(JOURNAL_ROWS, rows, strict=True))
        return self._entered(
            entries, self._unblocked(batch.wealth[0]), self._paths(batch).ruin[0], self.savings
        )

    def _entered(self, entries: dict[str, Floats], wealth: Floats, ruin: Floats, savings: Floats) -> Journal:
        """The kernel's entries (dates, columns), with the shelter told apart into its three accounts."""
        plan, own, shape = self.problem.plan, self.tables.settings[0], wealth.shape
        places = [DEFERRED if who == "client" else PARTNER for who in drawing_order(plan)]

        def deferred(entry: str) -> Floats:
            amounts = np.zeros((len(STATEMENT_ACCOUNTS), *shape))
            amounts[places] = entries[f"first{entry}"], entries[f"second{entry}"]
            return amounts

        def tax_free(shelter: Floats, amounts: Floats, factor: Floats | float = own.keep) -> Floats:
            rest = shelter - factor * (amounts[DEFERRED] + amounts[PARTNER])
            return np.where(abs(rest) > speck, rest, 0)

        speck = _SPECK * (entries["shelter"] + abs(entries["shelter_return"]) + entries["shortfall"])
        balances, rmd, draws, converted = map(deferred, ("", "_rmd", "_drawn", "_converted"))
        opening = np.broadcast_to(
            opening_balances(plan, self.taxed)[:, None, None], (len(balances), 1, shape[1])
        )
        before = np.concatenate([opening, balances[:, :-1]], axis=1)
        returns = before * (entries["deferred_growth"] - 1)
        costs = before + returns + savings - rmd - converted - draws - balances
        costs[abs(costs) <= speck] = 0
        paid_out = np.where(self.tables.dates["on_return"][: shape[0]], 1, own.keep)[:, None]
        withdrawal_tax = (1 - paid_out) * (rmd + draws).sum(axis=0)

        balances[TAXABLE], balances[TAX_FREE] = entries["taxable"], tax_free(entries["shelter"], balances)
        returns[TAXABLE], returns[TAX_FREE] = (
            entries["taxable_return"],
            tax_free(entries["shelter_return"], returns),
        )
        drawn = tax_free(entries["shortfall"] - entries["unpaid"], draws, paid_out)
        # A tax-deferred account that is emptied has its last costs paid out of what it gave.
        draws[TAX_FREE], passed_on = np.maximum(drawn, 0), np.maximum(-drawn, 0)
        costs[TAX_FREE] = tax_free(entries["shelter_costs"] + entries["unpaid"] - passed_on, costs)
        costs[TAXABLE] = entries["costs"] + passed_on
        unknown = np.full(shape, np.nan)
        return Journal(
            wealth=wealth,
            ruin=ruin,
            balances=balances,
            returns=returns,
            rmd=rmd,
            draws=draws,
            converted=converted,
            costs=costs,
            growth=entries["growth"],
            income_tax=entries["income_tax"],
            gains_tax=entries["gains_tax"],
            withdrawal_tax=withdrawal_tax,
            bill=entries["bill"],
            gain=entries["gain"],
            moved=np.maximum(entries["moved"], 0),
            unpaid=entries["unpaid"],
            level=entries["level"],
            funded=entries["funded"] if self.rules.uses_funding else unknown,
            affordable=entries["affordable"] if self.rules.uses_funding else unknown,
            tax_return=self._tax_returns(entries) if own.us and shape[0] > 1 else None,
        )

    def _tax_returns(self, entries: dict[str, Floats]) -> TaxReturn:
        """The lines of each year's return, from the income that the kernel filed."""
        returns = []
        for year, law in enumerate(self.tables.law, 1):
            date = year * self.problem.periods_per_year
            filed = {
                name.removeprefix("filed_"): row[date] for name, row in entries.items() if "filed_" in name
            }
            income = Income(*(filed[name] for name in Income._fields))
            returns.append(
                file_return(law, filed["prices"], income, filed["earlier_magi"], filed["earnings_tax"])
            )
        return TaxReturn(*map(np.array, zip(*returns, strict=True)))
