"""The steps of one date for a household, as docs/model.md lists them.

`state` (rows, assets, WIDTH) and `terms` (rows, assets) hold the assets in play, in the location's order.
"""

import numpy as np

from ..arrays import Floats, Ints
from .compiled import uncounted
from .lanes import Lanes, any_positive, if_positive, load, spread, store
from .terms import BUY, INCOME_RATE, IS_STOCK, SELL, TERM_ROWS, YIELD, income_of

# HELD is in the taxable account and GAIN its gain per unit sold. WANTED is the household's amount after the
# trade and KEPT the taxable part of that. EARNED is for `income_of`.
HELD, BASIS, GAIN, EARNED, SHELTER, WANTED, KEPT = range(7)
STATE_ROWS = 7
# Rows of `terms` after those that every rule has. FIRST is 1 for an asset of the location's first list.
FIRST, START, END, TARGET = range(len(TERM_ROWS), len(TERM_ROWS) + 4)
OWN_TERM_ROWS = TARGET + 1

_TOLERANCE = 1e-13
_SECANT_STEPS = 8


@uncounted
def apply_returns(
    state: Floats,
    terms: Floats,
    assets: Ints,
    count: int,
    returns: Floats,
    block: int,
    period: int,
    new_year: bool,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Step 1. Returns the taxable income and its tax, and the growth of the shelter and of the whole."""
    income = tax = before = after = sheltered = grown = aimed = spread(0.0)
    for k in range(count):
        own = load(returns, (block, period, assets[k]))
        held, shelter = load(state, (HELD, k)), load(state, (SHELTER, k))
        paid, value = income_of(state, EARNED, k, terms[YIELD, k], held, own, new_year)
        store(state, (HELD, k), value)
        store(state, (SHELTER, k), shelter * (own + 1.0))
        income += paid
        tax += terms[INCOME_RATE, k] * paid
        before += held
        after += held * (own + 1.0)
        sheltered += shelter
        grown += shelter * (own + 1.0)
        aimed += terms[TARGET, k] * (own + 1.0)
    # Once the money is gone, the markets' part is taken to be the target's.
    growth = if_positive(before + sheltered, (after + grown) / (before + sheltered), aimed)
    return income, tax, if_positive(sheltered, grown / sheltered, 0.0), growth


@uncounted
def value_accounts(
    state: Floats, terms: Floats, count: int
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Ready the holdings for trading. Returns the taxable account's value, what selling it would cost and
    gain, the loss on holdings that have become worthless, and the shelter's value and cost of selling."""
    value = costs = gain = lost = shelter = shelter_costs = spread(0.0)
    for k in range(count):
        held, basis = load(state, (HELD, k)), load(state, (BASIS, k))
        lost += if_positive(held, 0.0, basis)
        basis = if_positive(held, basis, 0.0)
        store(state, (BASIS, k), basis)
        store(state, (GAIN, k), if_positive(held, 1.0 - basis / held, 0.0))
        value += held
        costs += terms[SELL, k] * held
        gain += held - basis
        shelter += load(state, (SHELTER, k))
        shelter_costs += terms[SELL, k] * load(state, (SHELTER, k))
    return value, costs, gain, lost, shelter, shelter_costs


@uncounted
def set_target(terms: Floats, count: int, glided: float) -> None:
    """Step 4: the target, `glided` of the way from the mix to the glide's end."""
    for k in range(count):
        terms[TARGET, k] = (1 - glided) * terms[START, k] + glided * terms[END, k]


@uncounted
def all_or_nothing(state: Floats, terms: Floats, count: int, band: float, total: Lanes) -> Lanes:
    """The band when trading to the target: none if any share is outside it, and otherwise the widest."""
    furthest = spread(0.0)
    for k in range(count):
        gap = load(state, (HELD, k)) + load(state, (SHELTER, k)) - terms[TARGET, k] * total
        furthest = max(furthest, abs(gap))
    # A share that is on the band's edge on paper must not pass it by rounding.
    return if_positive(furthest - (band + 1e-14) * total, 0.0, 1.0)


@uncounted
def rebalance_to_band(state: Floats, terms: Floats, count: int, band: Lanes, total: Lanes) -> Lanes:
    """Step 5: the least trade to within the band. Returns the first list's part that can stay taxable."""
    above = below = kept = spread(0.0)
    room = band * total
    for k in range(count):
        gap = load(state, (HELD, k)) + load(state, (SHELTER, k)) - terms[TARGET, k] * total
        gap = max(min(gap, room), 0.0 - room)
        store(state, (WANTED, k), gap)
        above += max(gap, 0.0)
        below += max(0.0 - gap, 0.0)
    # The larger side shrinks to match the other, so that the amounts add up to the total.
    ratio = if_positive(above + below, min(above, below) / max(above, below), 0.0)
    of_above, of_below = if_positive(above - below, ratio, 1.0), if_positive(above - below, 1.0, ratio)
    for k in range(count):
        gap = load(state, (WANTED, k))
        wanted = max(terms[TARGET, k] * total + gap * if_positive(gap, of_above, of_below), 0.0)
        store(state, (WANTED, k), wanted)
        kept += terms[FIRST, k] * min(load(state, (HELD, k)), wanted)
    return kept


@uncounted
def _locate(state: Floats, terms: Floats, count: int, kept: Lanes, taxable: Lanes) -> tuple[Lanes, Lanes]:
    """Step 6: fill the taxable account in order. Returns the costs and the gain of trading to that."""
    costs = gain = spread(0.0)
    short, left = max(taxable - kept, 0.0), taxable
    for k in range(count):
        held, wanted = load(state, (HELD, k)), load(state, (WANTED, k))
        start = terms[FIRST, k] * min(held, wanted)
        added = min(wanted - start, short)
        own = min(start + added, left)
        short -= added
        left -= own
        store(state, (KEPT, k), own)
        sold = max(held - own, 0.0)
        costs += terms[SELL, k] * sold + terms[BUY, k] * max(own - held, 0.0)
        gain += load(state, (GAIN, k)) * sold
    return costs, gain


@uncounted
def settle_taxable(
    state: Floats,
    terms: Floats,
    count: int,
    band: Lanes,
    rate: float,
    funds: Lanes,
    loss: Lanes,
    liquid: Lanes,
    shelter: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    """Step 7: the taxable total at which the books balance, with that trade's costs and net gain.

    `liquid` is what selling everything leaves. The band makes the equation curved, so this is the secant
    method, from above, kept within a bracket. It leaves the amounts for that total in WANTED and KEPT.
    """
    total = high = if_positive(liquid, funds, 0.0)
    low = costs = gain = before = over_before = spread(0.0)
    tolerance = _TOLERANCE * (abs(funds) + shelter)
    for step in range(200):
        kept = rebalance_to_band(state, terms, count, band, total + shelter)
        costs, gain = _locate(state, terms, count, kept, total)
        over = total + costs + rate * max(gain - loss, 0.0) - funds
        unsettled = min(abs(over) - tolerance, high - low - 1e-3 * tolerance)
        if not any_positive(unsettled):
            break
        high, low = if_positive(over, total, high), if_positive(over, low, total)
        guess = total - (over * (total - before) / (over - over_before) if step else over)
        if step > _SECANT_STEPS and step % 2:
            guess = spread(-np.inf)
        # A guess that is not a number fails both tests.
        guess = if_positive(guess - low, if_positive(high - guess, guess, (low + high) / 2), (low + high) / 2)
        before, over_before = total, over
        total = if_positive(unsettled, guess, total)
    return total, costs, gain - loss


@uncounted
def trade_taxable(state: Floats, count: int) -> tuple[Lanes, Lanes]:
    """Move to KEPT and update the bases. Returns the money sold and bought."""
    sales = purchases = spread(0.0)
    for k in range(count):
        held, own = load(state, (HELD, k)), load(state, (KEPT, k))
        sold, bought = max(held - own, 0.0), max(own - held, 0.0)
        basis = load(state, (BASIS, k)) - sold * (1.0 - load(state, (GAIN, k))) + bought
        store(state, (BASIS, k), if_positive(own, basis, 0.0))
        store(state, (HELD, k), own)
        sales += sold
        purchases += bought
    return sales, purchases


@uncounted
def trade_shelter(
    state: Floats, terms: Floats, count: int, funds: Lanes, liquid: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Step 8: the shelter takes what the taxable account has not. Returns its total, its sales and purchases.

    Its equation is convex and piecewise linear, so Newton's method from above ends on the root.
    """
    rest = spread(0.0)
    for k in range(count):
        own = max(load(state, (WANTED, k)) - load(state, (KEPT, k)), 0.0)
        store(state, (WANTED, k), own)
        rest += own
    inverse = 1.0 / rest
    for k in range(count):
        store(state, (WANTED, k), if_positive(rest, load(state, (WANTED, k)) * inverse, terms[TARGET, k]))
    total = if_positive(liquid, funds, 0.0)
    for _ in range(count + 2):
        over, slope, room = total - funds, spread(1.0), spread(np.inf)
        for k in range(count):
            share = load(state, (WANTED, k))
            bought = share * total - load(state, (SHELTER, k))
            cost = if_positive(bought, terms[BUY, k], -terms[SELL, k])
            over += cost * bought
            slope += cost * share
            room = min(room, if_positive(bought, bought, np.inf))
        step = if_positive(total, over / slope, 0.0)
        total = max(total - step, 0.0)
        # No share is above 1, so after a step this short every purchase is still one.
        if not any_positive(step - max(room, 1e-15 * funds)):
            break
    sales = purchases = spread(0.0)
    for k in range(count):
        held, own = load(state, (SHELTER, k)), load(state, (WANTED, k)) * total
        store(state, (SHELTER, k), own)
        sales += max(held - own, 0.0)
        purchases += max(own - held, 0.0)
    return total, sales, purchases


@uncounted
def in_stocks(state: Floats, terms: Floats, count: int, wealth: Lanes) -> Lanes:
    """The share held in stocks or, where nothing is left, the target's."""
    held, aimed = spread(0.0), 0.0
    for k in range(count):
        held += terms[IS_STOCK, k] * (load(state, (HELD, k)) + load(state, (SHELTER, k)))
        aimed += terms[IS_STOCK, k] * terms[TARGET, k]
    return if_positive(wealth, held / wealth, aimed)
