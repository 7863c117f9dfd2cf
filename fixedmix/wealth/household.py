"""The `cost_basis` rule for a whole household: three accounts, a band and a glide."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..plan import Glide, Rules
from ..problem import Problem
from .batch import (
    COSTS,
    DEFERRED,
    DRAWN,
    GAINS_TAX,
    GROWTH,
    INCOME_TAX,
    MINIMUM,
    MOVED,
    STOCKS,
    TAXABLE,
    TO_DEFERRED,
    TO_TAX_FREE,
    Batch,
    close,
    dated,
    enter,
    flow_at,
    scale_of,
    skipped,
)
from .compiled import kernel, uncounted
from .cost_basis import CostBasis
from .household_steps import (
    BASIS,
    END,
    FIRST,
    HELD,
    OWN_TERM_ROWS,
    SHELTER,
    START,
    STATE_ROWS,
    all_or_nothing,
    apply_returns,
    in_stocks,
    set_target,
    settle_taxable,
    trade_shelter,
    trade_taxable,
    value_accounts,
)
from .lanes import WIDTH, any_positive, empty_lanes, if_positive, load, spread, store
from .model import WealthModel
from .return_stats import ReturnStats, return_stats_of
from .statistics import expected
from .terms import HOLDING, HOLDING_BASIS, SHELTERED, asset_terms

NO_HOLDINGS = np.empty((0, 2, 0, 0, WIDTH))


class HouseholdParams(NamedTuple):
    terms: Floats
    order: Ints
    """The assets in the location's order, of which the first `listed` are in its first list."""
    listed: int
    free: float
    """Money that opens in the taxable account at the mix, in place of holdings."""
    deferred: float
    minimums: Floats
    """(dates,): the share of the deferred account, as the year opened, that must leave it."""
    flows_at_start: bool
    glided: Floats
    """(dates,)"""
    band: float
    to_target: bool
    rate: float
    sell_at_end: bool
    periods_per_year: int


class Household(WealthModel):
    title, summary, not_modelled = CostBasis.title, CostBasis.summary, CostBasis.not_modelled
    heaviness = 10
    _keeps_accounts = True

    def __init__(self, problem: Problem, rules: Rules, taxed: bool = True) -> None:
        """Without a location in `rules`, nothing moves between the accounts that need not."""
        super().__init__(problem, rules, taxed)
        plan, assets, per_year = problem.plan, problem.assets, problem.periods_per_year
        location, early = rules.location, plan.flows_at == "start"
        shares = np.repeat(problem.rmd_shares / per_year, per_year)
        order = [assets.index(asset) for asset in (location.order if location else assets) if asset in assets]
        self._household = HouseholdParams(
            terms=asset_terms(problem, taxed),
            order=np.array(order),
            listed=len(set(location.taxable) & set(assets)) if location else len(assets),
            free=0.0 if plan.has_holdings else self.opening,
            deferred=float(taxed * plan.balance("deferred") * (1 - plan.deferred_rate)),
            minimums=np.insert(shares, len(shares) if early else 0, 0),
            flows_at_start=early,
            glided=_glided(problem, rules.glide),
            band=float(rules.band),
            to_target=rules.trade_to == "target",
            rate=float(taxed * plan.tax.rate),
            sell_at_end=plan.tax.sell_at_end,
            periods_per_year=per_year,
        )
        self._end = None if rules.end_mix is None else problem.weights(rules.end_mix)

    def return_stats(self, mixes: Floats) -> ReturnStats:
        """Of what is really held, which depends on the tax and the cash flows."""
        each_mix = [self._return_stats(mix) for mix in mixes]
        return ReturnStats(*(np.concatenate(each) for each in zip(*each_mix, strict=True)))

    def holdings(self, mix: Floats) -> Floats:
        held = np.zeros((self.problem.years + 1, 2, len(self.problem.assets), len(self.returns), WIDTH))
        self._simulate(self._blank(mix[None], self._yearly_rows), held)
        return self._unblocked(held)

    def _return_stats(self, mix: Floats) -> ReturnStats:
        books = self._run(mix[None], self._final_rows, booked=True).books
        stocks = expected(self._unblocked(books[STOCKS, :-1].mean(axis=0)), self.problem.probabilities)
        returns = np.ascontiguousarray(books[GROWTH, 1:].swapaxes(0, 1)[:, :, None] - 1)
        return return_stats_of(self.problem, returns, np.ones((1, 1)), np.array([stocks]))

    def _simulate(self, batch: Batch, held: Floats = NO_HOLDINGS) -> None:
        _simulate(batch, self._household, self._ends(batch.mixes), held)

    def _ends(self, mixes: Floats) -> Floats:
        width = len(self.problem.assets)
        return np.ascontiguousarray(
            mixes[:, -width:] if self._end is None else np.tile(self._end, (len(mixes), 1))
        )


def _glided(problem: Problem, glide: Glide | None) -> Floats:
    years = np.arange(len(problem.prices)) / problem.periods_per_year
    if glide is None:
        return np.zeros_like(years)
    return np.interp(years, (glide.from_year, glide.to_year or problem.years), (0, 1))


@uncounted
def lay_out(
    state: Floats, terms: Floats, assets: Ints, params: HouseholdParams, start: Floats, end: Floats
) -> int:
    """Lay out the assets that are held or aimed at, and count them."""
    given, count = params.terms, 0
    for place in range(len(params.order)):
        asset = params.order[place]
        held = given[HOLDING, asset] + params.free * start[asset]
        basis = given[HOLDING_BASIS, asset] + params.free * start[asset]
        if start[asset] != 0 or end[asset] != 0 or held + basis + given[SHELTERED, asset] != 0:
            for row in range(len(given)):
                terms[row, count] = given[row, asset]
            terms[FIRST, count] = place < params.listed
            terms[START, count], terms[END, count], assets[count] = start[asset], end[asset], asset
            store(state, (HELD, count), spread(held))
            store(state, (BASIS, count), spread(basis))
            store(state, (SHELTER, count), spread(given[SHELTERED, asset]))
            count += 1
    return count


@uncounted
def _list_holdings(held: Floats, row: int, block: int, state: Floats, assets: Ints, count: int) -> None:
    for k in range(count):
        store(held, (row, 0, assets[k], block), load(state, (HELD, k)))
        store(held, (row, 1, assets[k], block), load(state, (SHELTER, k)))


@kernel
def _simulate(batch: Batch, params: HouseholdParams, ends: Floats, held: Floats) -> None:
    returns, mixes, rate, width = batch.returns, batch.mixes, params.rate, ends.shape[1]
    state, terms = empty_lanes(STATE_ROWS, width), np.empty((OWN_TERM_ROWS, width))
    assets, zero, last = np.empty(width, np.int64), spread(0.0), returns.shape[1]
    for block in range(len(returns)):
        for mix in range(len(mixes)):
            scale = scale_of(batch, mix, block)
            if skipped(scale):
                continue
            count = lay_out(state, terms, assets, params, mixes[mix], ends[mix])
            deferred, opened, loss, within_year = spread(params.deferred), zero, zero, 0
            for date in range(last + 1):
                income, income_tax, growth = zero, zero, spread(1.0)
                if date:
                    if within_year == 0 and not params.flows_at_start:
                        opened = deferred
                    income, income_tax, shelter_growth, growth = apply_returns(
                        state, terms, assets, count, returns, block, date - 1, within_year == 0
                    )
                    deferred *= shelter_growth
                    within_year = 0 if within_year + 1 == params.periods_per_year else within_year + 1
                value, costs, gain, lost, sheltered, shelter_costs = value_accounts(state, terms, count)
                loss += lost

                if params.flows_at_start and within_year == 0:
                    opened = deferred
                minimum = min(opened * params.minimums[date], deferred)
                saved = dated(batch, block, date, TO_DEFERRED)
                deferred += saved - minimum
                shelter = max(sheltered - minimum, 0.0) + saved + dated(batch, block, date, TO_TAX_FREE)
                funds = value + income - income_tax + minimum + flow_at(batch, block, date, scale)

                # What selling everything would leave in each account says who pays the withdrawal.
                gain -= loss
                liquid = funds - costs - rate * max(gain, 0.0)
                shortfall = max(0.0 - liquid, 0.0)
                drawn = min(shortfall, deferred)
                shelter -= shortfall
                shelter_liquid = shelter - shelter_costs
                position = if_positive(liquid, liquid + max(shelter_liquid, 0.0), shelter_liquid)

                sold = bought = zero
                selling_up = params.sell_at_end and date == last
                if selling_up:
                    taxable, left = max(liquid, 0.0), max(shelter_liquid, 0.0)
                else:
                    set_target(terms, count, params.glided[date])
                    band = spread(params.band)
                    if params.to_target:
                        band = all_or_nothing(state, terms, count, params.band, value + sheltered)
                    taxable, costs, gain = settle_taxable(
                        state, terms, count, band, rate, funds, loss, liquid, max(shelter, 0.0)
                    )
                    sold, bought = trade_taxable(state, count)
                    left = zero
                    if any_positive(max(shelter, sheltered)):
                        left, sales, purchases = trade_shelter(state, terms, count, shelter, shelter_liquid)
                        sold, bought = sold + sales, bought + purchases
                    if len(held) and batch.rows[date] >= 0:
                        _list_holdings(held, batch.rows[date], block, state, assets, count)
                loss = max(0.0 - gain, 0.0)
                deferred = if_positive(left, (deferred - drawn) * left / shelter, 0.0)

                close(batch, mix, block, date, growth, position, taxable + left)
                if len(batch.books):
                    enter(batch, GROWTH, date, block, growth)
                    enter(batch, INCOME_TAX, date, block, income_tax)
                    enter(batch, GAINS_TAX, date, block, rate * max(gain, 0.0))
                    enter(batch, COSTS, date, block, costs + shelter - left + max(0.0 - position, 0.0))
                    enter(batch, MOVED, date, block, min(sold, bought))
                    enter(batch, STOCKS, date, block, in_stocks(state, terms, count, taxable + left))
                    enter(batch, TAXABLE, date, block, taxable)
                    enter(batch, DEFERRED, date, block, deferred)
                    enter(batch, MINIMUM, date, block, minimum)
                    enter(batch, DRAWN, date, block, minimum + drawn)
