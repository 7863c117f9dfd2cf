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
    SEASONING_YEARS,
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
    HOUSEHOLD_TERM_ROWS,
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
    unseasoned_drawn: Lanes
    """What the tax-free account pays out of conversions that still owe the penalty."""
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
    roth_basis: Floats
    """(1, years, WIDTH): what was put into the tax-free account, by the years until it is free of penalty."""


@inlined
def workspace(returns: Floats) -> Workspace:
    width = returns.shape[2]
    state, terms = (
        empty_lanes(_STATE_ROWS, width, returns.dtype),
        np.empty((HOUSEHOLD_TERM_ROWS, width), returns.dtype),
    )
    roth_basis = empty_lanes(1, SEASONING_YEARS + 1, returns.dtype)
    return Workspace(state, terms, np.empty(width, np.int64), np.empty(width + 1, np.int64), roth_basis)


@uncounted
def open_accounts(work: Workspace, tables: Tables, start: Floats, end: Floats) -> int:
    """Enter today's holdings of the assets that are held or in a target, and count those."""
    state, terms, given, params, count = work.state, work.terms, tables.terms, tables.settings[0], 0
    for place in range(len(tables.order)):
        asset = tables.order[place]
        held = given[HOLDING, asset] + params.free * start[asset]
        basis = given[HOLDING_BASIS, asset] + params.free * start[asset]
        if start[asset] != 0 or end[asset] != 0 or held + basis + given[SHELTERED, asset] != 0:
            for row in range(len(given)):
                terms[row, count] = given[row, asset]
            terms[FIRST, count] = place < params.listed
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
def calendar_row(calendar: Floats, block: int, date: int, row: int) -> Lanes:
    return load(calendar, (min(block, len(calendar) - 1), date, row))


@uncounted
def _tax_free(params: Record, balances: Balances) -> Lanes:
    return positive(balances.shelter - params.keep * (balances.first + balances.second))


@uncounted
def _pay_income(params: Record, balances: Balances, value: Valuation, year: TaxYear, day: Day) -> None:
    """Interest and dividends go to cash: after a flat tax, or in full and on the US return."""
    if params.us:
        year.interest += value.rated_income
        year.qualified += value.qualified
        year.exempt += value.income - value.rated_income - value.qualified
    else:
        day.income_tax = value.rated_income
    day.cash = value.income - day.income_tax - balances.owed * day.growth


@uncounted
def _pay_bill(law: Figures, balances: Balances, year: TaxYear, day: Day) -> None:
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
    day.bill, balances.loss = filed.bill, filed.loss_carried
    day.cash -= filed.bill
    year.earlier_magi, year.last_magi = year.last_magi, filed.magi
    year.ordinary = year.interest = year.qualified = year.social_security = year.exempt = year.early = spread(
        0.0
    )


@uncounted
def review_funding(
    params: Record, calendar: Floats, block: int, date: int, scale: Lanes, worth: Lanes, level: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The yearly review. Returns the funding ratio, the affordable multiple and the new level of spending."""
    have = worth + calendar_row(calendar, block, date, INCOMING)
    fixed = calendar_row(calendar, block, date, FIXED)
    flexible = scale * calendar_row(calendar, block, date, FLEXIBLE)
    affordable = affordable_multiple(have, fixed, flexible)
    if params.guardrails and date:
        level = spending_level(
            level, affordable, params.trigger, params.max_cut, params.max_raise, params.floor, params.ceiling
        )
    return funded_ratio(have, fixed, flexible), affordable, level


@uncounted
def follow_glide(
    state: Floats, terms: Floats, count: int, params: Record, when: Record, funded: Lanes
) -> None:
    """Move the target along its glide, if it has one."""
    if params.glides_by_year or (params.glides_by_funding and when.starts_year):
        position = spread(when.years) if params.glides_by_year else funded
        set_target(state, terms, count, glide_progress(position, params.glide_start, params.glide_end))


@uncounted
def band_of(state: Floats, count: int, params: Record, total: Lanes) -> Lanes:
    return all_or_nothing(state, count, params.band, total) if params.to_target else spread(params.band)


@uncounted
def _take_rmds(params: Record, when: Record, paid_out: float, balances: Balances, day: Day) -> None:
    """`paid_out` is the cash that a deferred dollar gives now."""
    day.first_rmd = minimum(balances.first_opened * when.rmd_first, balances.first)
    day.second_rmd = minimum(balances.second_opened * when.rmd_second, balances.second)
    balances.first -= day.first_rmd
    balances.second -= day.second_rmd
    balances.shelter = positive(balances.shelter - params.keep * (day.first_rmd + day.second_rmd))
    day.cash += paid_out * (day.first_rmd + day.second_rmd)


@uncounted
def _convert(params: Record, when: Record, balances: Balances, year: TaxYear, day: Day) -> None:
    """The whole year's conversion, at its start. What is still due as an RMD is not converted."""
    known = year.earnings + params.per_year * year.ordinary
    room = conversion_room(params.fill_to * year.prices, known, params.per_year * year.social_security)
    day.first_converted, day.second_converted = in_order(
        room,
        positive(balances.first - balances.first_opened * (when.rmd_first * (params.per_year - 1))),
        positive(balances.second - balances.second_opened * (when.rmd_second * (params.per_year - 1))),
    )
    balances.first -= day.first_converted
    balances.second -= day.second_converted
    balances.shelter += (1.0 - params.keep) * (day.first_converted + day.second_converted)
    year.ordinary += day.first_converted + day.second_converted


@uncounted
def _open_return(calendar: Floats, block: int, date: int, when: Record, year: TaxYear, day: Day) -> None:
    """Put the date's pensions, benefits and RMDs on the US return."""
    if when.starts_year:
        year.prices = calendar_row(calendar, block, date, PRICES)
        year.earnings = calendar_row(calendar, block, date, EARNINGS)
        year.earnings_tax = calendar_row(calendar, block, date, EARNINGS_TAX)
    year.ordinary += calendar_row(calendar, block, date, PENSIONS) + day.first_rmd + day.second_rmd
    year.social_security += calendar_row(calendar, block, date, BENEFITS)


@uncounted
def _save(
    params: Record, calendar: Floats, block: int, date: int, tax_free: Lanes, balances: Balances
) -> None:
    first = calendar_row(calendar, block, date, TO_FIRST)
    second = calendar_row(calendar, block, date, TO_SECOND)
    balances.first += first
    balances.second += second
    balances.shelter += params.keep * (first + second) + tax_free


@uncounted
def _draw(
    params: Record,
    when: Record,
    paid_out: float,
    converting: bool,
    balances: Balances,
    year: TaxYear,
    day: Day,
) -> None:
    """The shelter pays the shortfall, and goes below 0 if it cannot."""
    wanted = day.shortfall
    if converting:
        wanted = positive(wanted - _tax_free(params, balances))
    day.first_drawn, day.second_drawn = in_order(wanted * (1.0 / paid_out), balances.first, balances.second)
    balances.first -= day.first_drawn
    balances.second -= day.second_drawn
    balances.shelter += (paid_out - params.keep) * (day.first_drawn + day.second_drawn) - day.shortfall
    year.ordinary += day.first_drawn + day.second_drawn
    year.early += when.early_first * day.first_drawn + when.early_second * day.second_drawn


@uncounted
def _add_to(basis: Floats, wait: int, amount: Lanes) -> None:
    store(basis, (0, wait), load(basis, (0, wait)) + amount)


@uncounted
def _five_year_rule(basis: Floats, when: Record, saved: Lanes, balance: Lanes, day: Day) -> Lanes:
    """Keep the tax-free account's `basis`, and return the part of the date's draw that owes the penalty.

    `balance` is the account's before that draw. Today's balance and savings go first, and then the oldest
    conversions.
    """
    if when.years == 0:
        for wait in range(SEASONING_YEARS + 1):
            store(basis, (0, wait), spread(0.0))
        saved = positive(balance - day.first_converted - day.second_converted)
    elif when.starts_year:
        saved = saved + load(basis, (0, 1))
        for wait in range(1, SEASONING_YEARS):
            store(basis, (0, wait), load(basis, (0, wait + 1)))
        store(basis, (0, SEASONING_YEARS), spread(0.0))
    _add_to(basis, 0, saved)
    _add_to(basis, when.wait_first, day.first_converted)
    _add_to(basis, when.wait_second, day.second_converted)
    left, unseasoned = (
        minimum(positive(day.shortfall - day.first_drawn - day.second_drawn), balance),
        spread(0.0),
    )
    for wait in range(SEASONING_YEARS + 1):
        taken = minimum(left, load(basis, (0, wait)))
        _add_to(basis, wait, 0.0 - taken)
        left = left - taken
        if wait:
            unseasoned = unseasoned + taken
    return unseasoned


@uncounted
def _charge_shelter(left: Lanes, balances: Balances, day: Day) -> None:
    """Its accounts share the costs of its trade in proportion."""
    kept = if_positive(left, left / balances.shelter, 0.0)
    balances.first *= kept
    balances.second *= kept
    day.shelter_spent = balances.shelter - left
    balances.shelter = left


@uncounted
def _deferred_growth(
    work: Workspace,
    returns: Floats,
    block: int,
    period: int,
    params: Record,
    balances: Balances,
    grown: Lanes,
) -> Lanes:
    """The growth of the shelter, which has `grown` to this, without what the tax-free account takes first."""
    before, tax_free, number = balances.shelter, _tax_free(params, balances), 0
    while work.tax_free_first[number] >= 0:
        k = work.tax_free_first[number]
        taken = minimum(load(work.state, (REST, k)) * balances.after_costs, tax_free)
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
    params: Record,
    new_year: bool,
    balances: Balances,
    value: Valuation,
    day: Day,
) -> None:
    """A period's returns on every account."""
    state, assets, before = work.state, work.assets, balances.taxable + balances.shelter
    if new_year and not params.flows_at_start:
        balances.first_opened, balances.second_opened = balances.first, balances.second
    apply_returns(
        state, work.terms, assets, count, returns, block, period, new_year, balances.after_costs, value
    )
    day.taxable_return = value.taxable + value.income - balances.taxable
    day.shelter_return = value.shelter - balances.shelter
    day.deferred_growth = _deferred_growth(work, returns, block, period, params, balances, value.shelter)
    balances.first *= day.deferred_growth
    balances.second *= day.deferred_growth
    day.growth = (value.taxable + value.income + value.shelter) / before
    if any_positive(TINY - before):
        # Once the money is gone, the markets' part is taken to be the target's.
        day.growth = if_positive(
            TINY - before, target_growth(state, assets, count, returns, block, period), day.growth
        )


@uncounted
def _apply_transfers(
    tables: Tables,
    block: int,
    date: int,
    to_tax_free: Lanes,
    roth_basis: Floats,
    balances: Balances,
    value: Valuation,
    year: TaxYear,
    day: Day,
) -> None:
    """RMDs, conversions, savings, and the draws that the taxable account needs if it cannot pay."""
    params, when = tables.settings[0], tables.dates[date]
    paid_out, converting = 1.0 if when.on_return else params.keep, date < params.converts_before
    if when.starts_year and params.flows_at_start:
        balances.first_opened, balances.second_opened = balances.first, balances.second
    if when.rmd_first or when.rmd_second:
        _take_rmds(params, when, paid_out, balances, day)
    if when.on_return:
        _open_return(tables.calendar, block, date, when, year, day)
    if converting and when.starts_year:
        _convert(params, when, balances, year, day)
    _save(params, tables.calendar, block, date, to_tax_free, balances)
    day.gains_tax = when.gains_rate * positive(value.taxable - value.basis - balances.loss)
    day.liquid = value.taxable + day.cash - value.selling_costs - day.gains_tax
    day.shortfall = positive(0.0 - day.liquid)
    tax_free = _tax_free(params, balances)
    if any_positive(day.shortfall):
        _draw(params, when, paid_out, converting, balances, year, day)
    if params.converts_before and (when.wait_first or when.wait_second):
        day.unseasoned_drawn = _five_year_rule(roth_basis, when, to_tax_free, tax_free, day)
        year.early += day.unseasoned_drawn
    day.shelter_liquid = balances.shelter - value.shelter_selling_costs
    day.position = if_positive(day.liquid, day.liquid + positive(day.shelter_liquid), day.shelter_liquid)


@uncounted
def _sell_everything(balances: Balances, value: Valuation, day: Day) -> None:
    balances.taxable, balances.owed = positive(day.liquid), spread(0.0)
    day.gain, day.costs = value.taxable - value.basis, value.selling_costs
    _charge_shelter(positive(day.shelter_liquid), balances, day)


@uncounted
def _trade_taxable(
    work: Workspace,
    count: int,
    params: Record,
    when: Record,
    total: Lanes,
    solving: bool,
    balances: Balances,
    value: Valuation,
    day: Day,
) -> tuple[Lanes, Lanes]:
    """Trade to `total` or, if `solving`, to what that leaves after the trade's own tax and costs.

    Returns the sum of what is left for the shelter to hold, and the costs of trading to that.
    """
    state, terms, funds = work.state, work.terms, value.taxable + day.cash
    lost = write_off(state, count) if params.wipeouts or when.years == 0 else spread(0.0)
    band, loss = band_of(state, count, params, value.taxable + value.shelter), balances.loss + lost
    balances.taxable, kept = settle_taxable(
        state,
        terms,
        count,
        band,
        when.gains_rate,
        funds,
        loss,
        positive(balances.shelter),
        total,
        params.precision,
        solving,
    )
    day.sales, gain, day.costs, rest, rest_costs = trade(state, terms, count, kept, balances.taxable)
    day.gain, day.gains_tax = gain - lost, when.gains_rate * positive(gain - loss)
    balances.loss = loss - gain if when.on_return else positive(loss - gain)
    if params.approximate:
        balances.owed = if_positive(day.liquid, balances.taxable - funds + day.costs + day.gains_tax, 0.0)
    return rest, rest_costs


@uncounted
def _trade_shelter(
    work: Workspace,
    count: int,
    params: Record,
    rest: Lanes,
    costs: Lanes,
    solving: bool,
    balances: Balances,
    day: Day,
) -> None:
    solvent = minimum(day.shelter_liquid, rest)
    balances.after_costs = if_positive(solvent, positive(balances.shelter - costs) / rest, 0.0)
    if solving and any_positive(solvent):
        balances.after_costs = settle_shelter(
            work.state,
            work.terms,
            count,
            balances.shelter,
            rest,
            solvent,
            balances.after_costs,
            params.precision,
        )
    _charge_shelter(rest * balances.after_costs, balances, day)


@uncounted
def _list_holdings(
    held: Floats, mix: int, row: int, block: int, work: Workspace, count: int, balances: Balances
) -> None:
    for k in range(count):
        store(held, (mix, row, 0, work.assets[k], block), load(work.state, (HELD, k)))
        store(held, (mix, row, 1, work.assets[k], block), load(work.state, (REST, k)) * balances.after_costs)


@uncounted
def _moved(work: Workspace, count: int, balances: Balances, value: Valuation, day: Day) -> Lanes:
    """The lesser of the date's sales and its purchases."""
    sales = day.sales + shelter_sales(work.state, count, balances.after_costs)
    return positive(sales - positive(value.taxable + value.shelter - balances.taxable - balances.shelter))


@kernel
def simulate(
    batch: Batch, tables: Tables, ends: Floats, journal: Floats | None, places: Ints, held: Floats
) -> None:
    """`ends` are the glides' end mixes. The last three are the books, and are empty unless wanted.

    `journal` (rows, mixes, dates, blocks, WIDTH) gets each of JOURNAL_ENTRIES in its row of `places`, and
    `held` (mixes, years + 1, 2, assets, blocks, WIDTH) each year's holdings. With None for the journal, the
    kernel is compiled without any books.
    """
    returns, params, work = batch.returns, tables.settings[0], workspace(batch.returns)
    state, terms, horizon = work.state, work.terms, returns.shape[1]
    opening_totals = empty_lanes(1, len(ends), returns.dtype)
    for block in range(len(returns)):
        for mix in range(len(ends)):
            scale = scale_of(batch, mix, block)
            if skipped(scale):
                continue
            count = open_accounts(work, tables, batch.mixes[mix], ends[mix])
            balances, year = Balances(state), TaxYear(state)
            balances.first, balances.second = spread(params.first), spread(params.second)
            balances.level = spread(1.0)
            year.earlier_magi = year.last_magi = spread(params.recent_income)
            for date in range(params.last_date + 1):
                when, value, day = tables.dates[date], Valuation(state), Day(state)
                if date:
                    new_year = tables.dates[date - 1].starts_year
                    _grow(work, count, returns, block, date - 1, params, new_year, balances, value, day)
                    _pay_income(params, balances, value, year, day)
                else:
                    day.growth = day.deferred_growth = spread(1.0)
                    for k in range(count):
                        hold(state, terms, k, load(state, (HELD, k)), load(state, (SHELTER, k)), value)
                balances.shelter = value.shelter
                if params.us and when.starts_year and date:
                    year.gain = 0.0 - balances.loss
                    if journal is not None and len(journal):
                        store_all(journal, places, (_FILED, mix, date, block), year)
                    _pay_bill(tables.law[int(when.years) - 1], balances, year, day)

                if when.starts_year and (params.guardrails or params.glides_by_funding):
                    owing = params.rate * positive(value.taxable - value.basis - balances.loss)
                    worth = value.taxable + day.cash + value.shelter - owing
                    day.funded, day.affordable, balances.level = review_funding(
                        params, tables.calendar, block, date, scale, worth, balances.level
                    )
                follow_glide(state, terms, count, params, when, day.funded)
                day.cash += flow_at(batch, block, date, scale * balances.level)
                to_tax_free = dated(batch, block, date, TO_TAX_FREE)
                _apply_transfers(
                    tables, block, date, to_tax_free, work.roth_basis, balances, value, year, day
                )

                selling_up = params.sell_at_end and date == horizon
                if selling_up:
                    _sell_everything(balances, value, day)
                else:
                    solving = date == 0 or date == horizon or not params.approximate
                    # Today's trade is the same in every scenario, so the first block's answer serves all.
                    known = date == 0 and block > 0 and not len(batch.scales)
                    funds = if_positive(day.liquid, value.taxable + day.cash, 0.0)
                    total = load(opening_totals, (0, mix)) if known else funds
                    rest, costs = _trade_taxable(
                        work, count, params, when, total, solving and not known, balances, value, day
                    )
                    _trade_shelter(work, count, params, rest, costs, solving, balances, day)
                    if date == 0:
                        store(opening_totals, (0, mix), balances.taxable)

                wealth = balances.taxable + balances.shelter - balances.owed
                close(batch, mix, block, date, day.growth, day.position, wealth, balances.level)
                if journal is None:
                    continue
                if len(batch.books):
                    enter(batch, GROWTH, date, block, day.growth)
                    stocks = in_stocks(state, terms, count, balances.after_costs, wealth)
                    enter(batch, STOCKS, date, block, stocks)
                if len(held) and when.starts_year and not selling_up:
                    _list_holdings(held, mix, int(when.years), block, work, count, balances)
                if len(journal):
                    day.moved = spread(0.0) if selling_up else _moved(work, count, balances, value, day)
                    day.unpaid = positive(0.0 - day.position)
                    store_all(journal, places, (0, mix, date, block), balances)
                    store_all(journal, places, (_DAY, mix, date, block), day)
