"""What every rule's kernel is given, and how it reports each date.

Date 0 is today and date t the end of period t. Scenarios come in blocks of WIDTH, along the last axis.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .compiled import inlined, uncounted
from .lanes import Lanes, any_positive, if_positive, load, minimum, positive, spread, store

# Rows of the calendar. PAID is every flow of the taxable account but the spending, which is positive.
PAID, SPENT, TO_DEFERRED, TO_TAX_FREE, DEFLATOR = CALENDAR_ROWS = range(5)
# Rows of the tallies; see `_tally`.
RUIN, FIRST_UNPAID, UNPAID, SLACK, WEIGHT, DEBT = TALLY_ROWS = range(6)
# Rows of the books. The household's model keeps a journal of its own, and alone writes STOCKS.
GROWTH, INCOME_TAX, GAINS_TAX, GAIN, COSTS, MOVED, SHORT, STOCKS = BOOK_ROWS = range(8)
BOOK_ENTRIES = "growth", "income_tax", "gains_tax", "gain", "costs", "moved", "unpaid"
"""Their names in a journal."""


class Batch(NamedTuple):
    """One batch of mixes through every scenario. An array that is not wanted is empty."""

    returns: Floats
    """(blocks, periods, assets, WIDTH). A block stays in the processor's cache for the whole batch."""
    calendar: Floats
    """(blocks, dates, rows, WIDTH), or a single block if the flows are the same in every scenario."""
    ruin_year: Floats
    """(dates,): the year in which the money has run out if there is none at a date, or infinity."""
    years: Ints
    """(dates,): the year that each date's flows belong to."""
    mixes: Floats
    scales: Floats
    """(mixes, blocks, WIDTH): what to multiply the spending by. A block of negative ones is skipped."""
    rows: Ints
    """(dates,): each date's row in `wealth`, or −1."""
    wealth: Floats
    """(mixes, rows, blocks, WIDTH)"""
    tallies: Floats
    """(mixes, blocks, rows, WIDTH)"""
    books: Floats
    """(rows, dates, blocks, WIDTH), for one mix."""
    spent: Floats
    """(mixes, years, blocks, WIDTH): the spending that is paid, in today's money. It needs the tallies."""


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


@uncounted
def scale_of(batch: Batch, mix: int, block: int) -> Lanes:
    return load(batch.scales, (mix, block)) if len(batch.scales) else spread(1.0)


@uncounted
def skipped(scale: Lanes) -> bool:
    return not any_positive(scale + 1e-300)


@uncounted
def dated(batch: Batch, block: int, date: int, row: int) -> Lanes:
    return load(batch.calendar, (min(block, len(batch.calendar) - 1), date, row))


@uncounted
def flow_at(batch: Batch, block: int, date: int, scale: Lanes) -> Lanes:
    return dated(batch, block, date, PAID) - scale * dated(batch, block, date, SPENT)


@uncounted
def close(
    batch: Batch,
    mix: int,
    block: int,
    date: int,
    growth: Lanes,
    position: Lanes,
    wealth: Lanes,
    level: Lanes = 1.0,
) -> None:
    """Report a date. `position` is what selling everything would leave: negative if a withdrawal is unpaid.

    `growth` is what the period made of a unit of money. It need only be near, as it guides a search.
    `level` is the multiple of the stated spending that guardrails have set.
    """
    if batch.rows[date] >= 0:
        store(batch.wealth, (mix, batch.rows[date], block), wealth)
    if len(batch.tallies):
        _tally(batch, mix, block, date, growth, position, wealth, level)
    if len(batch.books):
        enter(batch, SHORT, date, block, positive(0.0 - position))


@uncounted
def _tally(
    batch: Batch, mix: int, block: int, date: int, growth: Lanes, position: Lanes, wealth: Lanes, level: Lanes
) -> None:
    """Keep the year of ruin, the unpaid withdrawals in today's money, and the slack in the spending's scale.

    WEIGHT is the stated spending so far and DEBT what was unpaid, both grown as the portfolio has. If wealth
    were linear in the scale, this date could bear (position − DEBT) / WEIGHT more. SLACK is the least such.
    """
    tallies, short = batch.tallies, positive(0.0 - position)
    due, year = level * dated(batch, block, date, SPENT), batch.years[date]
    weight = load(tallies, (mix, block, WEIGHT)) * growth + due
    debt = load(tallies, (mix, block, DEBT)) * growth
    slack = if_positive(weight, (position - debt) / weight, if_positive(short, -np.inf, np.inf))
    ruin = if_positive(wealth, np.inf, batch.ruin_year[date])
    store(tallies, (mix, block, WEIGHT), weight)
    store(tallies, (mix, block, DEBT), debt + short)
    store(tallies, (mix, block, SLACK), minimum(load(tallies, (mix, block, SLACK)), slack))
    store(tallies, (mix, block, RUIN), minimum(load(tallies, (mix, block, RUIN)), ruin))
    deflator = dated(batch, block, date, DEFLATOR)
    if any_positive(short):
        first = minimum(load(tallies, (mix, block, FIRST_UNPAID)), if_positive(short, year, np.inf))
        store(tallies, (mix, block, FIRST_UNPAID), first)
        store(tallies, (mix, block, UNPAID), load(tallies, (mix, block, UNPAID)) + short * deflator)
    if len(batch.spent):
        spent = load(batch.spent, (mix, year - 1, block)) + positive(due - short) * deflator
        store(batch.spent, (mix, year - 1, block), spent)


@uncounted
def enter(batch: Batch, row: int, date: int, block: int, amount: Lanes) -> None:
    store(batch.books, (row, date, block), amount)


@uncounted
def above_ruin(growth: Lanes) -> Lanes:
    """Shares add up to 1 only to rounding, which must not leave a speck of wealth after a total loss."""
    return if_positive(growth - 1e-14, growth, 0.0)
