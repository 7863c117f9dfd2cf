"""A household's dates, step by step as docs/methods/model.md lists them.

This is the bookkeeping. The law is in `tax.provisions`, the rules in `policies.decisions`, and the passes
over the assets in `rebalancing`.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..policies import decisions
from ..policies.decisions import (
    affordable_multiple,
    conversion_room,
    funded_ratio,
    glide_progress,
    in_order,
    spending_level,
)
from ..tax import provisions
from ..tax.provisions import Figures, Income, file_return
from .batch import GROWTH, STOCKS, TO_TAX_FREE, Batch, close, dated, enter, flow_at, scale_of, skipped
from .compiled import inlined, kernel, share, uncounted
from .household_tables import (
    BENEFITS,
    EARNINGS,
    EARNINGS_TAX,
    FIXED,
    FLEXIBLE,
    INCOMING,
    PENSIONS,
    PRICES,
    TO_FIRST,
    TO_SECOND,
    Record,
    Tables,
)
from .lanes import (
    Lanes,
    Variables,
    any_positive,
    empty_lanes,
    if_positive,
    load,
    minimum,
    positive,
    spread,
    store,
    store_all,
)
from .rebalancing import (
    BASIS,
    END,
    FIRST,
    HELD,
    OWN_TERM_ROWS,
    REST,
    SHELTER,
    START,
    STATE_ROWS,
    TINY,
    Valuation,
    all_or_nothing,
    apply_returns,
    hold,
    in_stocks,
    set_target,
    settle_shelter,
    settle_taxable,
    shelter_sales,
    target_growth,
    trade,
    write_off,
)
from .terms import HOLDING, HOLDING_BASIS, SHELTERED

share(decisions)
share(provisions)


class Balances(Variables):
    """What a household carries from one date to the next."""

    taxable: Lanes
    shelter: Lanes
    """The tax-free account, and the two tax-deferred ones after tax."""
    first: Lanes
    second: Lanes
    """The tax-deferred accounts, at face."""
    first_opened: Lanes
    second_opened: Lanes
    """As the year opened."""
    after_costs: Lanes
    """The share of its holdings that the shelter's last trade left."""
    loss: Lanes
    """Carried forward. Under the US rule the year's gains come off it, so it can be negative."""
    owed: Lanes
    """In the approximate model: the last trade's tax and costs, which the next date pays."""
    level: Lanes
    """The multiple of the stated spending that the guardrails allow."""


class Day(Variables):
    """What happens at one date. The tax-deferred accounts' amounts are at face."""

    cash: Lanes
    growth: Lanes
    taxable_return: Lanes
    shelter_return: Lanes
    deferred_growth: Lanes
    income_tax: Lanes
    bill: Lanes
    funded: Lanes
    affordable: Lanes
    first_rmd: Lanes
    second_rmd: Lanes
    first_converted: Lanes
    second_converted: Lanes
    first_drawn: Lanes
    second_drawn: Lanes
    liquid: Lanes
    shelter_liquid: Lanes
    position: Lanes
    """What selling everything would leave: in the taxable account, in the shelter after the draws, in all."""
    shortfall: Lanes
    """What the taxable account cannot pay."""
    gain: Lanes
    gains_tax: Lanes
    costs: Lanes
    shelter_spent: Lanes
    """The costs of the shelter's trade, less anything that goes unpaid."""
    sales: Lanes
    moved: Lanes
    unpaid: Lanes


class TaxYear(Variables):
    """What goes on the US return, so far."""

    prices: Lanes
    earnings: Lanes
    earnings_tax: Lanes
    ordinary: Lanes
    interest: Lanes
    qualified: Lanes
    gain: Lanes
    social_security: Lanes
    exempt: Lanes
    early: Lanes
    earlier_magi: Lanes
    """Of two years before."""
    last_magi: Lanes


DATE_ENTRIES = Balances.names + Day.names
JOURNAL_ENTRIES = DATE_ENTRIES + tuple(f"filed_{name}" for name in TaxYear.names)
_DAY, _FILED, _STATE_ROWS = len(Balances.names), len(DATE_ENTRIES), len(STATE_ROWS)


class Workspace(NamedTuple):
    """The assets in play for one mix, as `rebalancing` takes them."""

    state: Floats
    terms: Floats
    assets: Ints
    tax_free_first: Ints
    """Where the assets that the tax-free account takes first are laid out, and then −1."""


@inlined
def workspace(returns: Floats) -> Workspace:
    width = returns.shape[2]
    state, terms = (
        empty_lanes(_STATE_ROWS, width, returns.dtype),
        np.empty((OWN_TERM_ROWS, width), returns.dtype),
    )
    return Workspace(state, terms, np.empty(width, np.int64), np.empty(width + 1, np.int64))


@uncounted
def lay_out(work: Workspace, tables: Tables, start: Floats, end: Floats) -> int:
    """Lay out today's holdings of the assets that are held or aimed at, and count those."""
    state, terms, given, own, count = work.state, work.terms, tables.terms, tables.settings[0], 0
    for place in range(len(tables.order)):
        asset = tables.order[place]
        held = given[HOLDING, asset] + own.free * start[asset]
        basis = given[HOLDING_BASIS, asset] + own.free * start[asset]
        if start[asset] != 0 or end[asset] != 0 or held + basis + given[SHELTERED, asset] != 0:
            for row in range(len(given)):
                terms[row, count] = given[row, asset]
            terms[FIRST, count] = place < own.listed
            terms[START, count], terms[END, count], work.assets[count] = start[asset], end[asset], asset
            store(state, (HELD, count), spread(held))
            store(state, (BASIS, count), spread(basis))
            store(state, (SHELTER, count), spread(given[SHELTERED, asset]))
            count += 1
    set_target(state, terms, count, spread(0.0))
    found = 0
    for number in range(len(tables.tax_free_first)):
        for k in range(count):
            if work.assets[k] == tables.tax_free_first[number]:
                work.tax_free_first[found] = k
                found += 1
    work.tax_free_first[found] = -1
    return count


@uncounted
def own_row(calendar: Floats, block: int, date: int, row: int) -> Lanes:
    return load(calendar, (min(block, len(calendar) - 1), date, row))


@uncounted
def _tax_free(own: Record, home: Balances) -> Lanes:
    return positive(home.shelter - own.keep * (home.first + home.second))


@uncounted
def _pay_income(own: Record, home: Balances, value: Valuation, year: TaxYear, day: Day) -> None:
    """Interest and dividends go to cash: after a flat tax, or in full and on the US return."""
    if own.us:
        year.interest += value.rated_income
        year.qualified += value.qualified
        year.exempt += value.income - value.rated_income - value.qualified
    else:
        day.income_tax = value.rated_income
    day.cash = value.income - day.income_tax - home.owed * day.growth


@uncounted
def _pay_bill(law: Figures, home: Balances, year: TaxYear, day: Day) -> None:
    """File the return of the year that has ended, and clear it for the next."""
    income = Income(
        year.earnings,
        year.ordinary,
        year.interest,
        year.qualified,
        year.gain,
        year.social_security,
        year.exempt,
        year.early,
    )
    filed = file_return(law, year.prices, income, year.earlier_magi, year.earnings_tax)
    day.bill, home.loss = filed.bill, filed.loss_carried
    day.cash -= filed.bill
    year.earlier_magi, year.last_magi = year.last_magi, filed.magi
    year.ordinary = year.interest = year.qualified = year.social_security = year.exempt = year.early = spread(
        0.0
    )


@uncounted
def respond(
    own: Record, calendar: Floats, block: int, date: int, scale: Lanes, worth: Lanes, level: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The yearly review. Returns the funding ratio, the affordable multiple and the new level of spending."""
    have, fixed = worth + own_row(calendar, block, date, INCOMING), own_row(calendar, block, date, FIXED)
    flexible = scale * own_row(calendar, block, date, FLEXIBLE)
    affordable = affordable_multiple(have, fixed, flexible)
    if own.guardrails and date:
        level = spending_level(
            level, affordable, own.trigger, own.max_cut, own.max_raise, own.floor, own.ceiling
        )
    return funded_ratio(have, fixed, flexible), affordable, level


@uncounted
def aim(state: Floats, terms: Floats, count: int, own: Record, when: Record, funded: Lanes) -> None:
    """Move the target along its glide, if it has one."""
    if own.glides_by_year or (own.glides_by_funding and when.starts_year):
        position = spread(when.years) if own.glides_by_year else funded
        set_target(state, terms, count, glide_progress(position, own.glide_start, own.glide_end))


@uncounted
def band_of(state: Floats, count: int, own: Record, total: Lanes) -> Lanes:
    return all_or_nothing(state, count, own.band, total) if own.to_target else spread(own.band)


@uncounted
def _take_rmds(own: Record, when: Record, paid_out: float, home: Balances, day: Day) -> None:
    """`paid_out` is the cash that a deferred dollar gives now."""
    day.first_rmd = minimum(home.first_opened * when.rmd_first, home.first)
    day.second_rmd = minimum(home.second_opened * when.rmd_second, home.second)
    home.first -= day.first_rmd
    home.second -= day.second_rmd
    home.shelter = positive(home.shelter - own.keep * (day.first_rmd + day.second_rmd))
    day.cash += paid_out * (day.first_rmd + day.second_rmd)


@uncounted
def _convert(own: Record, when: Record, home: Balances, year: TaxYear, day: Day) -> None:
    """The whole year's conversion, at its start. What is still due as an RMD is not converted."""
    known = year.earnings + own.per_year * year.ordinary
    room = conversion_room(own.fill_to * year.prices, known, own.per_year * year.social_security)
    day.first_converted, day.second_converted = in_order(
        room,
        positive(home.first - home.first_opened * (when.rmd_first * (own.per_year - 1))),
        positive(home.second - home.second_opened * (when.rmd_second * (own.per_year - 1))),
    )
    home.first -= day.first_converted
    home.second -= day.second_converted
    home.shelter += (1.0 - own.keep) * (day.first_converted + day.second_converted)
    year.ordinary += day.first_converted + day.second_converted


@uncounted
def _open_return(calendar: Floats, block: int, date: int, when: Record, year: TaxYear, day: Day) -> None:
    """Put the date's pensions, benefits and RMDs on the US return."""
    if when.starts_year:
        year.prices = own_row(calendar, block, date, PRICES)
        year.earnings = own_row(calendar, block, date, EARNINGS)
        year.earnings_tax = own_row(calendar, block, date, EARNINGS_TAX)
    year.ordinary += own_row(calendar, block, date, PENSIONS) + day.first_rmd + day.second_rmd
    year.social_security += own_row(calendar, block, date, BENEFITS)


@uncounted
def _save(own: Record, calendar: Floats, block: int, date: int, tax_free: Lanes, home: Balances) -> None:
    first, second = own_row(calendar, block, date, TO_FIRST), own_row(calendar, block, date, TO_SECOND)
    home.first += first
    home.second += second
    home.shelter += own.keep * (first + second) + tax_free


@uncounted
def _draw(
    own: Record, when: Record, paid_out: float, converting: bool, home: Balances, year: TaxYear, day: Day
) -> None:
    """The shelter pays the shortfall, and goes below 0 if it cannot."""
    wanted = day.shortfall
    if converting:
        wanted = positive(wanted - _tax_free(own, home))
    day.first_drawn, day.second_drawn = in_order(wanted * (1.0 / paid_out), home.first, home.second)
    home.first -= day.first_drawn
    home.second -= day.second_drawn
    home.shelter += (paid_out - own.keep) * (day.first_drawn + day.second_drawn) - day.shortfall
    year.ordinary += day.first_drawn + day.second_drawn
    year.early += when.early_first * day.first_drawn + when.early_second * day.second_drawn


@uncounted
def _shrink_shelter(left: Lanes, home: Balances, day: Day) -> None:
    """Its accounts share the costs of its trade in proportion."""
    kept = if_positive(left, left / home.shelter, 0.0)
    home.first *= kept
    home.second *= kept
    day.shelter_spent = home.shelter - left
    home.shelter = left


@uncounted
def _deferred_growth(
    work: Workspace, returns: Floats, block: int, period: int, own: Record, home: Balances, grown: Lanes
) -> Lanes:
    """The growth of the shelter, which has `grown` to this, without what the tax-free account takes first."""
    before, tax_free, number = home.shelter, _tax_free(own, home), 0
    while work.tax_free_first[number] >= 0:
        k = work.tax_free_first[number]
        taken = minimum(load(work.state, (REST, k)) * home.after_costs, tax_free)
        tax_free -= taken
        before -= taken
        grown -= taken * (load(returns, (block, period, work.assets[k])) + 1.0)
        number += 1
    return if_positive(before, positive(grown) / before, 0.0)


@uncounted
def _grow(
    work: Workspace,
    count: int,
    returns: Floats,
    block: int,
    period: int,
    own: Record,
    new_year: bool,
    home: Balances,
    value: Valuation,
    day: Day,
) -> None:
    """A period's returns on every account."""
    state, assets, before = work.state, work.assets, home.taxable + home.shelter
    if new_year and not own.flows_at_start:
        home.first_opened, home.second_opened = home.first, home.second
    apply_returns(state, work.terms, assets, count, returns, block, period, new_year, home.after_costs, value)
    day.taxable_return = value.taxable + value.income - home.taxable
    day.shelter_return = value.shelter - home.shelter
    day.deferred_growth = _deferred_growth(work, returns, block, period, own, home, value.shelter)
    home.first *= day.deferred_growth
    home.second *= day.deferred_growth
    day.growth = (value.taxable + value.income + value.shelter) / before
    if any_positive(TINY - before):
        # Once the money is gone, the markets' part is taken to be the target's.
        day.growth = if_positive(
            TINY - before, target_growth(state, assets, count, returns, block, period), day.growth
        )


@uncounted
def _move_money(
    tables: Tables,
    block: int,
    date: int,
    to_tax_free: Lanes,
    home: Balances,
    value: Valuation,
    year: TaxYear,
    day: Day,
) -> None:
    """RMDs, conversions, savings, and the draws that the taxable account needs if it cannot pay."""
    own, when = tables.settings[0], tables.dates[date]
    paid_out, converting = 1.0 if when.on_return else own.keep, date < own.converts_before
    if when.starts_year and own.flows_at_start:
        home.first_opened, home.second_opened = home.first, home.second
    if when.rmd_first or when.rmd_second:
        _take_rmds(own, when, paid_out, home, day)
    if when.on_return:
        _open_return(tables.calendar, block, date, when, year, day)
    if converting and when.starts_year:
        _convert(own, when, home, year, day)
    _save(own, tables.calendar, block, date, to_tax_free, home)
    day.gains_tax = when.gains_rate * positive(value.taxable - value.basis - home.loss)
    day.liquid = value.taxable + day.cash - value.selling_costs - day.gains_tax
    day.shortfall = positive(0.0 - day.liquid)
    if any_positive(day.shortfall):
        _draw(own, when, paid_out, converting, home, year, day)
    day.shelter_liquid = home.shelter - value.shelter_selling_costs
    day.position = if_positive(day.liquid, day.liquid + positive(day.shelter_liquid), day.shelter_liquid)


@uncounted
def _sell_everything(home: Balances, value: Valuation, day: Day) -> None:
    home.taxable, home.owed = positive(day.liquid), spread(0.0)
    day.gain, day.costs = value.taxable - value.basis, value.selling_costs
    _shrink_shelter(positive(day.shelter_liquid), home, day)


@uncounted
def _trade_taxable(
    work: Workspace,
    count: int,
    own: Record,
    when: Record,
    total: Lanes,
    solving: bool,
    home: Balances,
    value: Valuation,
    day: Day,
) -> tuple[Lanes, Lanes]:
    """Trade to `total` or, if `solving`, to what that leaves after the trade's own tax and costs.

    Returns the sum of what is left for the shelter to hold, and the costs of trading to that.
    """
    state, terms, funds = work.state, work.terms, value.taxable + day.cash
    lost = write_off(state, count) if own.wipeouts or when.years == 0 else spread(0.0)
    band, loss = band_of(state, count, own, value.taxable + value.shelter), home.loss + lost
    home.taxable, kept = settle_taxable(
        state,
        terms,
        count,
        band,
        when.gains_rate,
        funds,
        loss,
        positive(home.shelter),
        total,
        own.precision,
        solving,
    )
    day.sales, gain, day.costs, rest, rest_costs = trade(state, terms, count, kept, home.taxable)
    day.gain, day.gains_tax = gain - lost, when.gains_rate * positive(gain - loss)
    home.loss = loss - gain if when.on_return else positive(loss - gain)
    if own.approximate:
        home.owed = if_positive(day.liquid, home.taxable - funds + day.costs + day.gains_tax, 0.0)
    return rest, rest_costs


@uncounted
def _trade_shelter(
    work: Workspace,
    count: int,
    own: Record,
    rest: Lanes,
    costs: Lanes,
    solving: bool,
    home: Balances,
    day: Day,
) -> None:
    solvent = minimum(day.shelter_liquid, rest)
    home.after_costs = if_positive(solvent, positive(home.shelter - costs) / rest, 0.0)
    if solving and any_positive(solvent):
        home.after_costs = settle_shelter(
            work.state, work.terms, count, home.shelter, rest, solvent, home.after_costs, own.precision
        )
    _shrink_shelter(rest * home.after_costs, home, day)


@uncounted
def _list_holdings(
    held: Floats, mix: int, row: int, block: int, work: Workspace, count: int, home: Balances
) -> None:
    for k in range(count):
        store(held, (mix, row, 0, work.assets[k], block), load(work.state, (HELD, k)))
        store(held, (mix, row, 1, work.assets[k], block), load(work.state, (REST, k)) * home.after_costs)


@uncounted
def _moved(work: Workspace, count: int, home: Balances, value: Valuation, day: Day) -> Lanes:
    """The lesser of the date's sales and its purchases."""
    sales = day.sales + shelter_sales(work.state, count, home.after_costs)
    return positive(sales - positive(value.taxable + value.shelter - home.taxable - home.shelter))


@kernel
def simulate(
    batch: Batch, tables: Tables, ends: Floats, journal: Floats | None, places: Ints, held: Floats
) -> None:
    """`ends` are the glides' end mixes. The last three are the books, and are empty unless wanted.

    `journal` (rows, mixes, dates, blocks, WIDTH) gets each of JOURNAL_ENTRIES in its row of `places`, and
    `held` (mixes, years + 1, 2, assets, blocks, WIDTH) each year's holdings. With None for the journal, the
    kernel is compiled without any books.
    """
    returns, own, work = batch.returns, tables.settings[0], workspace(batch.returns)
    state, terms, horizon = work.state, work.terms, returns.shape[1]
    opening_totals = empty_lanes(1, len(ends), returns.dtype)
    for block in range(len(returns)):
        for mix in range(len(ends)):
            scale = scale_of(batch, mix, block)
            if skipped(scale):
                continue
            count = lay_out(work, tables, batch.mixes[mix], ends[mix])
            home, year = Balances(state), TaxYear(state)
            home.first, home.second, home.level = spread(own.first), spread(own.second), spread(1.0)
            year.earlier_magi = year.last_magi = spread(own.recent_income)
            for date in range(own.last_date + 1):
                when, value, day = tables.dates[date], Valuation(state), Day(state)
                if date:
                    new_year = tables.dates[date - 1].starts_year
                    _grow(work, count, returns, block, date - 1, own, new_year, home, value, day)
                    _pay_income(own, home, value, year, day)
                else:
                    day.growth = day.deferred_growth = spread(1.0)
                    for k in range(count):
                        hold(state, terms, k, load(state, (HELD, k)), load(state, (SHELTER, k)), value)
                home.shelter = value.shelter
                if own.us and when.starts_year and date:
                    year.gain = 0.0 - home.loss
                    if journal is not None and len(journal):
                        store_all(journal, places, (_FILED, mix, date, block), year)
                    _pay_bill(tables.law[int(when.years) - 1], home, year, day)

                if when.starts_year and (own.guardrails or own.glides_by_funding):
                    owing = own.rate * positive(value.taxable - value.basis - home.loss)
                    worth = value.taxable + day.cash + value.shelter - owing
                    day.funded, day.affordable, home.level = respond(
                        own, tables.calendar, block, date, scale, worth, home.level
                    )
                aim(state, terms, count, own, when, day.funded)
                day.cash += flow_at(batch, block, date, scale * home.level)
                to_tax_free = dated(batch, block, date, TO_TAX_FREE)
                _move_money(tables, block, date, to_tax_free, home, value, year, day)

                selling_up = own.sell_at_end and date == horizon
                if selling_up:
                    _sell_everything(home, value, day)
                else:
                    solving = date == 0 or date == horizon or not own.approximate
                    # Today's trade is the same in every scenario, so the first block's answer serves all.
                    known = date == 0 and block > 0 and not len(batch.scales)
                    funds = if_positive(day.liquid, value.taxable + day.cash, 0.0)
                    total = load(opening_totals, (0, mix)) if known else funds
                    rest, costs = _trade_taxable(
                        work, count, own, when, total, solving and not known, home, value, day
                    )
                    _trade_shelter(work, count, own, rest, costs, solving, home, day)
                    if date == 0:
                        store(opening_totals, (0, mix), home.taxable)

                wealth = home.taxable + home.shelter - home.owed
                close(batch, mix, block, date, day.growth, day.position, wealth, home.level)
                if journal is None:
                    continue
                if len(batch.books):
                    enter(batch, GROWTH, date, block, day.growth)
                    stocks = in_stocks(state, terms, count, home.after_costs, wealth)
                    enter(batch, STOCKS, date, block, stocks)
                if len(held) and when.starts_year and not selling_up:
                    _list_holdings(held, mix, int(when.years), block, work, count, home)
                if len(journal):
                    day.moved = spread(0.0) if selling_up else _moved(work, count, home, value, day)
                    day.unpaid = positive(0.0 - day.position)
                    store_all(journal, places, (0, mix, date, block), home)
                    store_all(journal, places, (_DAY, mix, date, block), day)
