"""A band or a glide with neither tax nor costs. The accounts are then one, and a trade needs no solving."""

import numpy as np

from ..arrays import Floats
from ..plan import Rules
from ..problem import Problem
from .compiled import kernel
from .household import NO_HOLDINGS, Home, Household, lay_out
from .household_steps import HELD, OWN_TERM_ROWS, STATE_ROWS, TARGET, WANTED, aim, all_or_nothing, apportion
from .lanes import empty_lanes, if_positive, load, spread, store
from .walk import TO_DEFERRED, TO_TAX_FREE, Walk, close, dated, flow_at, scale_of, skipped


class UntaxedHousehold(Household):
    heaviness = 2

    def __init__(self, problem: Problem, rules: Rules) -> None:
        super().__init__(problem, rules, taxed=False)

    def _walk(self, walk: Walk, held: Floats = NO_HOLDINGS) -> None:
        if len(walk.books) or len(held):
            super()._walk(walk, held)
        else:
            _walk(walk, self._household, self._ends(walk.mixes))


@kernel
def _walk(walk: Walk, home: Home, ends: Floats) -> None:
    returns, mixes, width = walk.returns, walk.mixes, ends.shape[1]
    state, terms = empty_lanes(STATE_ROWS, width), np.empty((OWN_TERM_ROWS, width))
    assets = np.empty(width, np.int64)
    for block in range(len(returns)):
        for mix in range(len(mixes)):
            scale = scale_of(walk, mix, block)
            if skipped(scale):
                continue
            count, wealth = lay_out(state, terms, assets, home, mixes[mix], ends[mix]), spread(0.0)
            for date in range(returns.shape[1] + 1):
                value = aimed = spread(0.0)
                for k in range(count):
                    if date:
                        own = load(returns, (block, date - 1, assets[k])) + 1.0
                        store(state, (HELD, k), load(state, (WANTED, k)) * own)
                        aimed += terms[TARGET, k] * own
                    value += load(state, (HELD, k))
                growth = if_positive(wealth, value / wealth, aimed) if date else spread(1.0)
                saved = dated(walk, block, date, TO_DEFERRED) + dated(walk, block, date, TO_TAX_FREE)
                position = value + saved + flow_at(walk, block, date, scale)
                wealth = max(position, 0.0)
                aim(terms, count, home.glided[date])
                band = (
                    all_or_nothing(state, terms, count, home.band, value)
                    if home.to_target
                    else spread(home.band)
                )
                apportion(state, terms, count, band, wealth)
                close(walk, mix, block, date, growth, position, wealth)
