"""A plan applied to scenarios: checked against each other, and laid out as arrays in asset order."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from .arrays import Floats
from .errors import InputError, Place, suggest
from .plan import Plan
from .plan.parsing import describe
from .scenarios import Scenarios
from .sizes import MAX_ASSETS, MAX_YEARS


class Problem:
    """`scenarios` holds just the assets in use, over the horizon, in rebalancing periods, before fees."""

    def __init__(self, scenarios: Scenarios, plan: Plan) -> None:
        check_names(plan, scenarios.assets)
        self.plan = plan
        self.assets = tuple(name for name in scenarios.assets if plan.use is None or name in plan.use)
        self.years = plan.years or scenarios.years
        self._check_sizes()
        chosen = scenarios if self.assets == scenarios.assets else scenarios.select(self.assets)
        self.scenarios = chosen.first_years(self.years).compounded(plan.rebalance)
        self.periods_per_year = self.scenarios.periods_per_year
        self.probabilities = self.scenarios.probabilities
        self._check_client()

    def column(self, key: str) -> Floats:
        """One numeric key of the asset table, such as "buy_cost", for each asset."""
        return np.array([getattr(self.plan.terms(asset), key) for asset in self.assets], dtype=np.float64)

    @cached_property
    def returns(self) -> Floats:
        """After fees, shaped (scenarios, periods, assets)."""
        fees = self.column("fee") / self.periods_per_year
        return np.maximum(self.scenarios.returns - fees, -1) if fees.any() else self.scenarios.returns

    @cached_property
    def yearly_flows(self) -> Floats:
        """The net cash flow of each year."""
        year = np.arange(1, self.years + 1)
        net = np.zeros(self.years)
        for flow in self.plan.cash_flows:
            active = (year >= flow.first_year) & (year <= (flow.last_year or self.years))
            net += active * flow.amount * (1 + flow.growth) ** (year - 1)
        return net

    @property
    def flows(self) -> Floats:
        """The net cash flow at the end of each period."""
        return np.repeat(self.yearly_flows / self.periods_per_year, self.periods_per_year)

    @property
    def paid_in(self) -> float:
        """The objectives' unit of wealth: opening wealth plus each year's positive net flow."""
        return self.plan.opening_wealth + float(np.maximum(self.yearly_flows, 0).sum())

    def weights(self, mix: Mapping[str, float]) -> Floats:
        """A mix by asset name as a checked vector. Assets not named get 0."""
        for asset, share in mix.items():
            if asset not in self.assets and share:
                raise InputError(f"The mix names '{asset}', not one in use. {suggest(asset, self.assets)}")
            if not 0 <= share <= 1:
                raise InputError(f"The mix gives '{asset}' {share * 100:g}%. Give it between 0% and 100%.")
        vector = np.array([mix.get(asset, 0.0) for asset in self.assets], dtype=np.float64)
        if abs(vector.sum() - 1) > 1e-6:
            raise InputError(f"The mix adds up to {vector.sum() * 100:g}%. Make it add up to 100%.")
        return vector

    def _check_sizes(self) -> None:
        if not self.assets:
            raise InputError("No asset is in use. Choose at least one.", ("use",))
        if len(self.assets) > MAX_ASSETS:
            raise InputError(
                f"{len(self.assets)} assets are in use; the limit in a solve is {MAX_ASSETS}. Choose fewer.",
                ("use",),
            )
        if self.years > MAX_YEARS:
            raise InputError(
                f"The scenarios cover {self.years} years; the limit is {MAX_YEARS}. Set a shorter horizon, "
                "or correct the frequency if the periods are not years.",
                ("years",),
            )

    def _check_client(self) -> None:
        plan = self.plan
        for asset, holding in plan.holdings.items():
            if asset not in self.assets and holding.value:
                raise InputError(
                    f"The client holds '{asset}', which is not in use. To sell it all, "
                    "keep it in use with a maximum of 0%.",
                    ("holdings", asset),
                )
        for number, goal in enumerate(plan.goals):
            if goal.year and goal.year > self.years:
                raise InputError(
                    f"Goal {number + 1} falls in year {goal.year}, past the horizon of {self.years} years. "
                    "Bring it forward or lengthen the horizon.",
                    ("goals", number, "year"),
                )
        if self.paid_in <= 0:
            raise InputError(
                "There is nothing to invest. Give an opening wealth or a contribution.", ("initial_wealth",)
            )
        for asset in self.assets:
            if plan.tax.rate + plan.terms(asset).sell_cost >= 1:
                raise InputError(
                    f"The tax rate and the cost of selling '{asset}' take the whole of a sale. Lower one.",
                    ("tax", "rate"),
                )


def _named_assets(plan: Plan) -> Iterator[tuple[Place, str]]:
    yield from ((("use",), asset) for asset in plan.use or ())
    yield from ((("assets",), asset) for asset in plan.assets)
    yield from ((("holdings",), asset) for asset in plan.holdings)
    for number, limit in enumerate(plan.limits):
        yield from ((("limits", number, "weights"), asset) for asset in limit.weights)


def check_names(plan: Plan, assets: tuple[str, ...]) -> None:
    for place, asset in _named_assets(plan):
        if asset not in assets:
            raise InputError(
                f"{describe(place)}: the scenarios have no asset '{asset}'. {suggest(asset, assets)}", place
            )
