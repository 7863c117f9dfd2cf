"""The `cost_basis` rule: income is taxed as it comes, and gains over average cost when they are sold."""

import numpy as np

from ..arrays import Floats, Ints
from ..problem import Problem
from .compiled import kernel, uncounted
from .lanes import Lanes, empty_lanes, load, spread, store
from .model import WealthModel, enter, held_assets, record
from .trade import BASIS, SHARE, VALUE, hold, set_rates, trade, traded

# Rows of the table of terms, which has a column per asset.
BUY, SELL, YIELD_CAP, YIELD_SHIFT, INCOME_RATE, HOLDING, HOLDING_BASIS = range(7)
# Columns of the table of openings, which has a row per mix. The held assets' scaled bases follow.
WEALTH, LOSS, TAX, COSTS, MOVED, BASES = range(6)


class CostBasis(WealthModel):
    title = "Cost basis"
    summary = (
        "Interest and dividends are taxed as they come, and every sale is taxed on its gain over the "
        "average price paid, with losses carried forward."
    )
    not_modelled = (
        "Tax lots, tax brackets, short-term against long-term gains, wash sales, costs added to the basis "
        "and separate accounts are not modelled."
    )

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        plan = problem.plan
        self.terms = np.array([_asset_terms(problem, asset) for asset in problem.assets]).T.copy()
        self._rate = float(plan.tax.rate)

    def openings(self, mixes: Floats) -> Floats:
        """Where each mix stands after the opening trade: (mixes, BASES + assets)."""
        table = np.zeros((len(mixes), BASES + mixes.shape[1]))
        if self.problem.plan.holdings:
            _open(self.terms, self._rate, mixes, table)
        else:
            table[:, WEALTH] = table[:, BASES:] = self.opening
        return table

    def _walk(self, mixes: Floats, rows: Ints, wealth: Floats, books: Floats) -> None:
        rule = (self.terms, self._rate, self.problem.plan.tax.sell_at_end)
        _walk(self.returns, self.flows, self.openings(mixes), *rule, mixes, rows, wealth, books)


def _asset_terms(problem: Problem, asset: str) -> list[float]:
    tax, terms, holding = problem.plan.tax, problem.plan.terms(asset), problem.plan.holdings.get(asset)
    # Income is min(cap, (return + shift)⁺), which covers both a stated yield and "all".
    cap, shift = (
        (np.inf, 0) if terms.income_yield == "all" else (terms.income_yield / problem.periods_per_year, 1)
    )
    income_rate = next(
        rate for rate in (terms.income_tax_rate, tax.income_rate, tax.rate) if rate is not None
    )
    value = holding.value if holding else 0.0
    basis = holding.basis if holding and holding.basis is not None else value
    return [terms.buy_cost, terms.sell_cost, cap, shift, income_rate, value, basis]


@kernel
def _open(terms: Floats, rate: float, mixes: Floats, openings: Floats) -> None:
    width = mixes.shape[1]
    portfolio, rates, results = empty_lanes(3, width), np.empty((4, width)), empty_lanes(1, BASES)
    for mix in range(len(mixes)):
        count, funds, loss = 0, spread(0.0), spread(0.0)
        dropped = dropping_costs = 0.0
        for asset in range(width):
            share, value, basis = mixes[mix, asset], terms[HOLDING, asset], terms[HOLDING_BASIS, asset]
            funds += value
            if share != 0:
                set_rates(rates, count, share, terms[BUY, asset], terms[SELL, asset])
                loss += hold(portfolio, count, share, spread(value / share), spread(basis / share))
                count += 1
            else:
                # Sold whole, whatever the new wealth is.
                dropped += value
                dropping_costs += terms[SELL, asset] * value
                loss += basis - value
        wealth, gain = trade(portfolio, rates, count, rate, funds - dropping_costs, loss)
        sold, bought, costs = traded(portfolio, rates, count, wealth)
        store(results, (0, WEALTH), wealth)
        store(results, (0, LOSS), max(0.0 - gain, 0.0))
        store(results, (0, TAX), rate * max(gain, 0.0))
        store(results, (0, COSTS), costs + dropping_costs)
        store(results, (0, MOVED), min(sold + dropped, bought))
        for column in range(BASES):
            openings[mix, column] = results[0, column, 0]
        for k in range(count):
            openings[mix, BASES + k] = portfolio[BASIS, k, 0]


@uncounted
def _sell_all(
    portfolio: Floats, rates: Floats, terms: Floats, assets: Ints, loss: Lanes
) -> tuple[Lanes, Lanes]:
    """The costs of the final sale, and its gain net of `loss`."""
    costs = gain = spread(0.0)
    for k in range(len(assets)):
        value = load(portfolio, (VALUE, k))
        costs += (rates[SHARE, k] * terms[SELL, assets[k]]) * value
        gain += rates[SHARE, k] * (value - load(portfolio, (BASIS, k)))
    return costs, gain - loss


@kernel
def _walk(
    returns: Floats,
    flows: Floats,
    openings: Floats,
    terms: Floats,
    rate: float,
    sell_at_end: bool,
    mixes: Floats,
    rows: Ints,
    out: Floats,
    books: Floats,
) -> None:
    counts, assets, shares = held_assets(mixes)
    portfolio, rates = empty_lanes(3, mixes.shape[1]), np.empty((4, mixes.shape[1]))
    zero = spread(0.0)
    for block in range(len(returns)):
        for mix in range(len(mixes)):
            count, opening = counts[mix], openings[mix]
            for k in range(count):
                set_rates(rates, k, shares[mix, k], terms[BUY, assets[mix, k]], terms[SELL, assets[mix, k]])
                store(portfolio, (BASIS, k), spread(opening[BASES + k]))
            wealth, loss = spread(opening[WEALTH]), spread(opening[LOSS])
            record(out, mix, rows[0], block, wealth)
            if books.size:
                enter(books, 0, block, spread(opening[TAX]), spread(opening[COSTS]), spread(opening[MOVED]))
            for period in range(len(flows)):
                growth = income_tax = zero
                for k in range(count):
                    asset, share = assets[mix, k], shares[mix, k]
                    own = load(returns, (block, period, asset))
                    income = min(max(own + terms[YIELD_SHIFT, asset], 0.0), terms[YIELD_CAP, asset])
                    value = wealth * (own + 1.0 - income)
                    loss += hold(portfolio, k, share, value, load(portfolio, (BASIS, k)))
                    growth += share * (own + 1.0)
                    income_tax += (share * terms[INCOME_RATE, asset]) * income
                income_tax *= wealth
                funds = wealth * growth - income_tax + flows[period]
                if sell_at_end and period == len(flows) - 1:
                    costs, gain = _sell_all(portfolio, rates, terms, assets[mix, :count], loss)
                    wealth = max(funds - costs - rate * max(gain, 0.0), 0.0)
                    sold = bought = zero
                else:
                    wealth, gain = trade(portfolio, rates, count, rate, funds, loss)
                    sold, bought, costs = traded(portfolio, rates, count if books.size else 0, wealth)
                loss = max(0.0 - gain, 0.0)
                record(out, mix, rows[period + 1], block, wealth)
                if books.size:
                    tax = income_tax + rate * max(gain, 0.0)
                    enter(books, period + 1, block, tax, costs, min(sold, bought))
