"""One trade to a mix under the `cost_basis` rule, with its costs and tax paid from the portfolio.

`portfolio` (rows, held assets, WIDTH) keeps each asset's value and basis divided by its share of the mix. An
asset is then sold exactly when its scaled value is above the new wealth, and is traded to that wealth.
`rates` (4, held assets) keeps the shares and the costs weighted by them.
"""

import numpy as np

from ..arrays import Floats
from .compiled import uncounted
from .lanes import Lanes, any_positive, if_positive, load, maximum, minimum, positive, spread, store

# GAIN is the taxable gain per unit of scaled value sold. EARNED is for `terms.income_of`.
VALUE, BASIS, GAIN, EARNED = range(4)
SHARE, INVERSE, ROUND_TRIP, BUYING = range(4)


@uncounted
def set_rates(rates: Floats, k: int, share: float, buy: float, sell: float) -> None:
    rates[SHARE, k] = share
    rates[INVERSE, k] = 1 / share
    rates[ROUND_TRIP, k] = share * (buy + sell)
    rates[BUYING, k] = share * buy


@uncounted
def hold(portfolio: Floats, k: int, share: float, value: Lanes, basis: Lanes) -> Lanes:
    """Set an asset's scaled value before trading. Returns the loss realised if it has become worthless."""
    store(portfolio, (VALUE, k), value)
    store(portfolio, (BASIS, k), if_positive(value, basis, 0.0))
    store(portfolio, (GAIN, k), if_positive(value, share - share * basis / value, 0.0))
    return share * if_positive(value, 0.0, basis)


@uncounted
def _newton_step(
    portfolio: Floats, rates: Floats, count: int, rate: float, funds: Lanes, loss: Lanes, wealth: Lanes
) -> tuple[Lanes, Lanes]:
    """How far `wealth` is above the root, and how far it can move before an asset changes sides."""
    costs = gain = cost_slope = gain_slope = spread(0.0)
    room = spread(np.inf)
    buying = 0.0
    for k in range(count):
        excess = load(portfolio, (VALUE, k)) - wealth
        round_trip = if_positive(excess, rates[ROUND_TRIP, k], 0.0)
        gain_rate = if_positive(excess, load(portfolio, (GAIN, k)), 0.0)
        costs += (round_trip - rates[BUYING, k]) * excess
        gain += gain_rate * excess
        cost_slope += round_trip
        gain_slope += gain_rate
        buying += rates[BUYING, k]
        room = minimum(room, abs(excess))
    # The equation's left side is the higher of two rising lines, one without tax and one with it.
    over, slope = wealth + costs - funds, (1.0 + buying) - cost_slope
    return maximum(over / slope, (over + rate * (gain - loss)) / (slope - rate * gain_slope)), room


@uncounted
def _wealth_after_trade(
    portfolio: Floats, rates: Floats, count: int, rate: float, funds: Lanes, loss: Lanes
) -> Lanes:
    """The wealth that leaves enough of `funds` for the costs and tax of trading to it; 0 if none does.

    Losses bend the equation both ways, yet Newton's steps cannot circle. As rate + sell cost < 1, the slope
    between two points is less than the sum of theirs, so each step lands between the nearest earlier ones on
    either side of the root. No linear piece is then visited twice, and there are `count` + 1 of them.
    """
    wealth = positive(funds)
    for _ in range(count + 3):
        step, room = _newton_step(portfolio, rates, count, rate, funds, loss, wealth)
        previous, wealth = wealth, positive(wealth - step)
        if not any_positive(abs(wealth - previous) - maximum(room, 1e-14 * wealth)):
            break
    return wealth


@uncounted
def trade(
    portfolio: Floats, rates: Floats, count: int, rate: float, funds: Lanes, loss: Lanes
) -> tuple[Lanes, Lanes]:
    """Trade to the mix and update the bases. Returns the new wealth, and the gain net of `loss`."""
    wealth = _wealth_after_trade(portfolio, rates, count, rate, funds, loss)
    gain = spread(0.0)
    for k in range(count):
        excess = load(portfolio, (VALUE, k)) - wealth
        realised = load(portfolio, (GAIN, k)) * positive(excess)
        gain += realised
        # A purchase adds its price to the basis; a sale takes away its price less its gain.
        store(portfolio, (BASIS, k), load(portfolio, (BASIS, k)) - excess + realised * rates[INVERSE, k])
    return wealth, gain - loss


@uncounted
def traded(portfolio: Floats, rates: Floats, count: int, wealth: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The money sold, the money bought and the costs of the trade that ended at `wealth`."""
    sold = bought = costs = spread(0.0)
    for k in range(count):
        excess = load(portfolio, (VALUE, k)) - wealth
        sale = positive(excess)
        sold += rates[SHARE, k] * sale
        bought += rates[SHARE, k] * (sale - excess)
        costs += rates[ROUND_TRIP, k] * sale - rates[BUYING, k] * excess
    return sold, bought, costs


@uncounted
def sell_all(portfolio: Floats, rates: Floats, count: int, loss: Lanes) -> tuple[Lanes, Lanes]:
    """The costs of selling everything, and its gain net of `loss`."""
    costs = gain = spread(0.0)
    for k in range(count):
        value = load(portfolio, (VALUE, k))
        costs += (rates[ROUND_TRIP, k] - rates[BUYING, k]) * value
        gain += rates[SHARE, k] * (value - load(portfolio, (BASIS, k)))
    return costs, gain - loss
