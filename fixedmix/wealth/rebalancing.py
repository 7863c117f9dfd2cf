"""The household kernel's passes over the assets: returns, the band, asset location and the trades.

`state` (rows, assets, WIDTH) and `terms` (rows, assets) hold the assets in play, in the location's order.
The shelter's holdings are after tax: a deferred dollar counts as 1 − its rate.
"""

import numpy as np

from ..arrays import Floats, Ints
from .compiled import uncounted
from .lanes import (
    Lanes,
    Variables,
    any_positive,
    if_positive,
    load,
    maximum,
    minimum,
    positive,
    spread,
    store,
)
from .terms import BUY, INCOME_RATE, IS_STOCK, QUALIFIED, SELL, TERM_ROWS, YIELD, income_of

# HELD is in the taxable account and PRICE_PAID its basis per unit. SHELTER is before the date's trade, and
# REST after it but before its costs. WANTED is the household's amount after it. EARNED is for `income_of`.
HELD, BASIS, PRICE_PAID, EARNED, SHELTER, REST, WANTED, TARGET = STATE_ROWS = range(8)
# Rows of `terms` after those that every rule has. FIRST is 1 for an asset of the location's first list.
FIRST, START, END = range(len(TERM_ROWS), len(TERM_ROWS) + 3)
HOUSEHOLD_TERM_ROWS = END + 1

TINY = 1e-30
"""Far below any amount of money, and still a number in single precision."""
_SECANT_STEPS = 8


class Valuation(Variables):
    """The holdings added up, before a date's trade."""

    taxable: Lanes
    basis: Lanes
    selling_costs: Lanes
    shelter: Lanes
    shelter_selling_costs: Lanes
    income: Lanes
    """What the taxable account has paid out in the period."""
    rated_income: Lanes
    """Weighted by each asset's INCOME_RATE."""
    qualified: Lanes


@uncounted
def hold(state: Floats, terms: Floats, k: int, held: Lanes, shelter: Lanes, value: Valuation) -> None:
    """Set an asset's holdings, and add them to the valuation."""
    basis = load(state, (BASIS, k))
    store(state, (HELD, k), held)
    store(state, (SHELTER, k), shelter)
    store(state, (PRICE_PAID, k), basis / maximum(held, TINY))
    value.taxable += held
    value.basis += basis
    value.selling_costs += terms[SELL, k] * held
    value.shelter += shelter
    value.shelter_selling_costs += terms[SELL, k] * shelter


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
    after_costs: Lanes,
    value: Valuation,
) -> None:
    """`after_costs` is the share of REST that the shelter's last trade left."""
    for k in range(count):
        asset_return = load(returns, (block, period, assets[k]))
        paid, held = income_of(
            state, EARNED, k, terms[YIELD, k], load(state, (HELD, k)), asset_return, new_year
        )
        hold(state, terms, k, held, load(state, (REST, k)) * (asset_return + 1.0) * after_costs, value)
        value.income += paid
        value.rated_income += terms[INCOME_RATE, k] * paid
        value.qualified += terms[QUALIFIED, k] * paid


@uncounted
def write_off(state: Floats, count: int) -> Lanes:
    """The loss on the holdings that have become worthless, which is their whole basis."""
    lost = spread(0.0)
    for k in range(count):
        held = load(state, (HELD, k))
        lost += if_positive(held, 0.0, load(state, (BASIS, k)))
        store(state, (PRICE_PAID, k), if_positive(held, load(state, (PRICE_PAID, k)), 0.0))
    return lost


@uncounted
def target_growth(state: Floats, assets: Ints, count: int, returns: Floats, block: int, period: int) -> Lanes:
    growth = spread(0.0)
    for k in range(count):
        growth += load(state, (TARGET, k)) * (load(returns, (block, period, assets[k])) + 1.0)
    return growth


@uncounted
def set_target(state: Floats, terms: Floats, count: int, glided: Lanes) -> None:
    """The target is `glided` of the way from the mix to the glide's end."""
    for k in range(count):
        store(state, (TARGET, k), (1.0 - glided) * terms[START, k] + glided * terms[END, k])


@uncounted
def _gap(state: Floats, k: int, total: Lanes) -> Lanes:
    return load(state, (HELD, k)) + load(state, (SHELTER, k)) - load(state, (TARGET, k)) * total


@uncounted
def all_or_nothing(state: Floats, count: int, band: float, total: Lanes) -> Lanes:
    """The band when trading to the target: none if any share is outside it, and otherwise the widest."""
    furthest = spread(0.0)
    for k in range(count):
        furthest = maximum(furthest, abs(_gap(state, k, total)))
    # A share that is on the band's edge on paper must not pass it by rounding.
    return if_positive(furthest - (band + 1e-14) * total, 0.0, 1.0)


@uncounted
def rebalance_to_band(state: Floats, terms: Floats, count: int, band: Lanes, total: Lanes) -> Lanes:
    """Set WANTED by the least trade into the band. Returns the first list's part that can stay taxable."""
    above = below = kept = spread(0.0)
    room = band * total
    for k in range(count):
        gap = maximum(minimum(_gap(state, k, total), room), 0.0 - room)
        store(state, (WANTED, k), gap)
        above += positive(gap)
        below -= minimum(gap, 0.0)
    # The larger side shrinks to match the other, so that the amounts add up to the total.
    ratio = minimum(above, below) / maximum(maximum(above, below), TINY)
    of_above, of_below = if_positive(above - below, ratio, 1.0), if_positive(above - below, 1.0, ratio)
    for k in range(count):
        gap = load(state, (WANTED, k))
        wanted = positive(load(state, (TARGET, k)) * total + gap * if_positive(gap, of_above, of_below))
        store(state, (WANTED, k), wanted)
        kept += terms[FIRST, k] * minimum(load(state, (HELD, k)), wanted)
    return kept


@uncounted
def _locate(
    first: float, held: Lanes, wanted: Lanes, short: Lanes, left: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """An asset's taxable part, as that account is filled in order, and `short` and `left` after it.

    `short` is the room beyond what the first list keeps, and `left` all that is still to be placed.
    """
    start = first * minimum(held, wanted)
    added = minimum(wanted - start, short)
    taxable = minimum(start + added, left)
    return taxable, short - added, left - taxable


@uncounted
def _price_trade(state: Floats, terms: Floats, count: int, kept: Lanes, total: Lanes) -> tuple[Lanes, Lanes]:
    """The costs and the gain of trading the taxable account to `total`."""
    costs = gain = spread(0.0)
    short, left = positive(total - kept), total
    for k in range(count):
        held = load(state, (HELD, k))
        taxable, short, left = _locate(terms[FIRST, k], held, load(state, (WANTED, k)), short, left)
        stays = minimum(held, taxable)
        costs += terms[SELL, k] * (held - stays) + terms[BUY, k] * (taxable - stays)
        gain += (1.0 - load(state, (PRICE_PAID, k))) * (held - stays)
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
    shelter: Lanes,
    total: Lanes,
    precision: float,
    solving: bool,
) -> tuple[Lanes, Lanes]:
    """The taxable total at which the books balance, and what `rebalance_to_band` returns for it.

    The band makes the equation curved, so this is the secant method from `total` down, within a bracket.
    Without `solving`, `total` is taken as it is.
    """
    high = total
    low = kept = before = over_before = spread(0.0)
    for step in range(200):
        kept = rebalance_to_band(state, terms, count, band, total + shelter)
        if not solving:
            break
        costs, gain = _price_trade(state, terms, count, kept, total)
        over, tolerance = (
            total + costs + rate * positive(gain - loss) - funds,
            precision * (abs(funds) + shelter),
        )
        unsettled = minimum(abs(over) - tolerance, high - low - 1e-3 * tolerance)
        if not any_positive(unsettled):
            break
        high, low = if_positive(over, total, high), if_positive(over, low, total)
        guess = total - (over * (total - before) / (over - over_before) if step else over)
        if step > _SECANT_STEPS and step % 2:
            guess = spread(-np.inf)
        # A guess that is not a number fails both tests.
        middle = 0.5 * (low + high)
        guess = if_positive(guess - low, if_positive(high - guess, guess, middle), middle)
        before, over_before = total, over
        total = if_positive(unsettled, guess, total)
    return total, kept


@uncounted
def trade(
    state: Floats, terms: Floats, count: int, kept: Lanes, total: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Trade the taxable account to `total`, and give the shelter the rest of WANTED.

    Returns the taxable account's sales, gain and costs, then the sum of REST and the costs of trading to it.
    """
    sales = gain = costs = rest = shelter_costs = spread(0.0)
    short, left = positive(total - kept), total
    for k in range(count):
        held, wanted, paid = load(state, (HELD, k)), load(state, (WANTED, k)), load(state, (PRICE_PAID, k))
        taxable, short, left = _locate(terms[FIRST, k], held, wanted, short, left)
        stays = minimum(held, taxable)
        sold, bought, sheltered = held - stays, taxable - stays, positive(wanted - taxable)
        store(state, (HELD, k), taxable)
        store(state, (BASIS, k), paid * stays + bought)
        store(state, (REST, k), sheltered)
        change = sheltered - load(state, (SHELTER, k))
        sales += sold
        gain += sold - paid * sold
        costs += terms[SELL, k] * sold + terms[BUY, k] * bought
        rest += sheltered
        shelter_costs += maximum(terms[BUY, k] * change, -terms[SELL, k] * change)
    return sales, gain, costs, rest, shelter_costs


@uncounted
def settle_shelter(
    state: Floats,
    terms: Floats,
    count: int,
    funds: Lanes,
    rest: Lanes,
    solvent: Lanes,
    share: Lanes,
    precision: float,
) -> Lanes:
    """The share of REST that the shelter's `funds` buy, from a guess at it, where `solvent` is positive.

    The equation is convex and piecewise linear, so Newton's method ends on the root.
    """
    for _ in range(count + 3):
        over, slope, room = share * rest - funds, rest, spread(np.inf)
        for k in range(count):
            wanted = load(state, (REST, k))
            bought = share * wanted - load(state, (SHELTER, k))
            cost = if_positive(bought, terms[BUY, k], -terms[SELL, k])
            over += cost * bought
            slope += cost * wanted
            room = minimum(room, if_positive(wanted, abs(bought), np.inf))
        step = if_positive(solvent, over / slope, 0.0)
        share = positive(share - step)
        # After a step this short, every purchase is still one, and every sale.
        if not any_positive(abs(step) * rest - maximum(room, 0.1 * precision * funds)):
            break
    return share


@uncounted
def shelter_sales(state: Floats, count: int, after_costs: Lanes) -> Lanes:
    sales = spread(0.0)
    for k in range(count):
        sales += positive(load(state, (SHELTER, k)) - load(state, (REST, k)) * after_costs)
    return sales


@uncounted
def in_stocks(state: Floats, terms: Floats, count: int, after_costs: Lanes, wealth: Lanes) -> Lanes:
    """The share held in stocks after the trade or, where nothing is left, the target's."""
    held = of_target = spread(0.0)
    for k in range(count):
        held += terms[IS_STOCK, k] * (load(state, (HELD, k)) + load(state, (REST, k)) * after_costs)
        of_target += terms[IS_STOCK, k] * load(state, (TARGET, k))
    return if_positive(wealth, held / wealth, of_target)
