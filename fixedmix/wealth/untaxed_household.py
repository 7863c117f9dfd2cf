"""A band or a glide with neither tax nor costs. The accounts are then one, and a trade needs no solving."""

import numpy as np

from ..arrays import Floats
from ..plan import Rules
from ..problem import Problem
from .batch import TO_DEFERRED, TO_TAX_FREE, Batch, close, dated, flow_at, scale_of, skipped
from .compiled import kernel
from .household import NO_HOLDINGS, Household, HouseholdParams, lay_out
from .household_steps import (
    HELD,
    OWN_TERM_ROWS,
    STATE_ROWS,
    TARGET,
    WANTED,
    all_or_nothing,
    rebalance_to_band,
    set_target,
)
from .lanes import empty_lanes, if_positive, load, spread, store


class UntaxedHousehold(Household):
    heaviness = 2

    def __init__(self, problem: Problem, rules: Rules) -> None:
        super().__init__(problem, rules, taxed=False)

    def _simulate(self, batch: Batch, held: Floats = NO_HOLDINGS) -> None:
        if len(batch.books) or len(held):
            super()._simulate(batch, held)
        else:
            _simulate(batch, self._household, self._ends(batch.mixes))


@kernel
def _simulate(batch: Batch, params: HouseholdParams, ends: Floats) -> None:
    returns, mixes, width = batch.returns, batch.mixes, ends.shape[1]
    state, terms = empty_lanes(STATE_ROWS, width), np.empty((OWN_TERM_ROWS, width))
    assets = np.empty(width, np.int64)
    for block in range(len(returns)):
        for mix in range(len(mixes)):
            scale = scale_of(batch, mix, block)
            if skipped(scale):
                continue
            count, wealth = lay_out(state, terms, assets, params, mixes[mix], ends[mix]), spread(0.0)
            for date in range(returns.shape[1] + 1):
                value = aimed = spread(0.0)
                for k in range(count):
                    if date:
                        own = load(returns, (block, date - 1, assets[k])) + 1.0
                        store(state, (HELD, k), load(state, (WANTED, k)) * own)
                        aimed += terms[TARGET, k] * own
                    value += load(state, (HELD, k))
                growth = if_positive(wealth, value / wealth, aimed) if date else spread(1.0)
                saved = dated(batch, block, date, TO_DEFERRED) + dated(batch, block, date, TO_TAX_FREE)
                position = value + saved + flow_at(batch, block, date, scale)
                wealth = max(position, 0.0)
                set_target(terms, count, params.glided[date])
                band = (
                    all_or_nothing(state, terms, count, params.band, value)
                    if params.to_target
                    else spread(params.band)
                )
                rebalance_to_band(state, terms, count, band, wealth)
                close(batch, mix, block, date, growth, position, wealth)
