"""A household with neither tax nor costs. The accounts are then one, and a trade needs no solving."""

from ..arrays import Floats
from ..plan import Rules
from ..problem import Problem
from .batch import Batch, close, flow_at, scale_of, skipped
from .compiled import kernel
from .household import Household
from .household_kernel import band_of, follow_glide, open_accounts, review_funding, workspace
from .household_tables import Tables
from .lanes import if_positive, load, positive, spread, store
from .rebalancing import HELD, WANTED, rebalance_to_band, target_growth


class UntaxedHousehold(Household):
    heaviness = 2

    def __init__(self, problem: Problem, rules: Rules) -> None:
        super().__init__(problem, rules, taxed=False)

    def _simulate_without_books(self, batch: Batch, tables: Tables) -> None:
        _simulate(batch, tables, self.ends(batch.mixes))


@kernel
def _simulate(batch: Batch, tables: Tables, ends: Floats) -> None:
    returns, mixes, params, work = batch.returns, batch.mixes, tables.settings[0], workspace(batch.returns)
    state, terms, assets = work.state, work.terms, work.assets
    for block in range(len(returns)):
        for mix in range(len(mixes)):
            scale = scale_of(batch, mix, block)
            if skipped(scale):
                continue
            count = open_accounts(work, tables, mixes[mix], ends[mix])
            wealth, level, funded = spread(0.0), spread(1.0), spread(0.0)
            for date in range(returns.shape[1] + 1):
                when, value, growth = tables.dates[date], spread(0.0), spread(1.0)
                for k in range(count):
                    if date:
                        grown = load(state, (WANTED, k)) * (load(returns, (block, date - 1, assets[k])) + 1.0)
                        store(state, (HELD, k), grown)
                    value += load(state, (HELD, k))
                if date and len(batch.tallies):
                    of_target = target_growth(state, assets, count, returns, block, date - 1)
                    growth = if_positive(wealth, value / wealth, of_target)
                if when.starts_year and (params.guardrails or params.glides_by_funding):
                    funded, _, level = review_funding(
                        params, tables.calendar, block, date, scale, value, level
                    )
                follow_glide(state, terms, count, params, when, funded)
                position = value + flow_at(batch, block, date, scale * level)
                wealth = positive(position)
                rebalance_to_band(state, terms, count, band_of(state, count, params, value), wealth)
                close(batch, mix, block, date, growth, position, wealth, level)
