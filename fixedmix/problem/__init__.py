"""A plan applied to scenarios: checked against each other, and laid out as arrays in asset order."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..errors import InputError, Place, suggest
from ..plan import Account, Choice, Holding, Plan, Rules, Strategy
from ..plan.checks import check_rules_apply
from ..plan.parsing import describe
from ..scenarios import Scenarios
from ..sizes import MAX_ASSETS, MAX_YEARS
from ..tax import law_for
from ..tax.life_table import alive_by_year
from ..tax.rmd import rmd_shares
from .cash_flows import Schedule, price_levels, stated_spending


class Problem:
    """`scenarios` holds just the assets in use, over the horizon, in rebalancing periods, before fees."""

    def __init__(self, scenarios: Scenarios, plan: Plan) -> None:
        check_names(plan, scenarios.assets)
        self.given, self.plan = scenarios, plan
        self.assets = tuple(name for name in scenarios.assets if plan.use is None or name in plan.use)
        self.years = plan.years or scenarios.years
        self._check_sizes()
        chosen = scenarios if self.assets == scenarios.assets else scenarios.select(self.assets)
        self.scenarios = chosen.first_years(self.years).compounded(plan.rebalance)
        self.periods_per_year = self.scenarios.periods_per_year
        self.probabilities = self.scenarios.probabilities
        self.prices = price_levels(plan, self.scenarios)
        """(dates, scenarios), or one column under a steady rate."""
        self.schedule = Schedule(plan, self.prices, self.periods_per_year)
        self.stated_spending = stated_spending(plan, self.years)
        """What safe spending is a multiple of; 0 if nothing is withdrawn within the horizon."""
        self.rmd_shares = rmd_shares(plan, self.years)
        self.partner_rmd_shares = rmd_shares(plan, self.years, "partner")
        self.law = law_for(plan) if plan.tax.rule == "us" else None
        self._check_client()
        self.check_rules(plan.rules)

    def column(self, key: str) -> Floats:
        """One numeric key of the asset table, such as "buy_cost", for each asset."""
        return np.array([getattr(self.plan.terms(asset), key) for asset in self.assets], dtype=np.float64)

    @cached_property
    def returns(self) -> Floats:
        """After the assets' fees and the adviser's, shaped (scenarios, periods, assets)."""
        fees = (self.column("fee") + self.plan.advisory_fee) / self.periods_per_year
        return np.maximum(self.scenarios.returns - fees, -1) if fees.any() else self.scenarios.returns

    @cached_property
    def alive(self) -> Floats:
        """(years,): the chance that the client or the partner is alive as each year starts."""
        return alive_by_year(self.plan, self.years)

    @cached_property
    def stock_assets(self) -> Floats:
        """1 for each asset that counts as stocks, and 0 for the others."""
        return np.array([self.plan.class_of(asset) == "stocks" for asset in self.assets], dtype=np.float64)

    def stocks_in(self, mix: Mapping[str, float]) -> float:
        return float(self.weights(mix) @ self.stock_assets)

    def held(self, account: Account) -> Floats:
        """Today's holdings in an account at face value, for each asset."""
        return self._by_asset(self.plan.holdings_in(account))

    def held_by_partner(self) -> Floats:
        """The part of the tax-deferred holdings that is in the partner's own account."""
        account = self.plan.accounts.partner_deferred
        return self._by_asset(account.holdings if account else {})

    def _by_asset(self, holdings: Mapping[str, Holding]) -> Floats:
        return np.array([holdings[asset].value if asset in holdings else 0.0 for asset in self.assets])

    def deflators(self, money: Literal["future", "today"] | None = None) -> Floats:
        """Factors from each year end's money into `money`, or the plan's: (years + 1, scenarios or 1)."""
        prices = self.prices[:: self.periods_per_year]
        return 1 / prices if (money or self.plan.money) == "today" else np.ones((len(prices), 1))

    @property
    def objective_money(self) -> Literal["future", "today"]:
        """Where inflation is uncertain, an amount of future money is no safe amount."""
        return "today" if self.plan.inflation == "scenarios" else "future"

    @cached_property
    def yearly_flows(self) -> Floats:
        """Each year's net cash flow before tax, at today's prices if inflation is uncertain."""
        prices = self.prices if self.objective_money == "future" else np.ones((len(self.prices), 1))
        schedule = Schedule(self.plan, prices, self.periods_per_year)
        return schedule.by_year(schedule.total(self.plan.cash_flows))[:, 0]

    @property
    def paid_in(self) -> float:
        """The objectives' unit of wealth: opening wealth plus each year's positive net flow."""
        return self.plan.opening_wealth + float(np.maximum(self.yearly_flows, 0).sum())

    def unit_in(self, money: Literal["future", "today"]) -> float:
        """An objective's 1 as an amount. From today's to future money, that takes the median prices."""
        factors = self.deflators(money)[-1] / self.deflators(self.objective_money)[-1]
        return self.paid_in * float(np.median(factors))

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

    def strategy(self, choice: Choice) -> Strategy:
        """A choice, checked, with a share for every asset. A bare mix takes the plan's rules."""
        rules, mix = (choice.rules, choice.mix) if isinstance(choice, Strategy) else (self.plan.rules, choice)
        self.check_rules(rules)
        if rules.searches_end:
            raise InputError(
                "The glide's end is left to the search, so a mix alone cannot be scored. "
                "Give the mix at which the glide ends.",
                ("glide", "to"),
            )
        if rules.searches_conversions or rules.searches_spending_rule:
            key = "conversions" if rules.searches_conversions else "spending_rule"
            raise InputError(
                f'{key}: is "best", which leaves it to the search, so a mix alone cannot be scored. '
                "Give its figures, or score a strategy that a solve has found.",
                (key,),
            )
        return rules.with_mix(dict(zip(self.assets, self.weights(mix).tolist(), strict=True)))

    def check_rules(self, rules: Rules) -> None:
        used = {
            "accounts": self.plan.has_shelter,
            "band": rules.band,
            "glide": rules.glide,
            "spending_rule": rules.spending_rule,
        }
        try:
            check_rules_apply(self.plan, rules)
        except InputError as error:
            raise InputError(f"{describe(error.place)}: {error}.", error.place) from None
        if self.plan.tax.rule == "paper" and (key := next(filter(used.get, used), None)):
            raise InputError(
                f"The paper's tax rule knows one account, traded exactly to one mix, so it cannot cover the "
                f"plan's {key}. Choose the cost-basis rule or the US rule.",
                ("tax", "rule"),
            )
        if rules.glide:
            self._check_glide(rules)
        order = rules.location.order if rules.location else ()
        if order and (missing := [name for name in self.assets if name not in order]):
            raise InputError(
                f"The location leaves out '{missing[0]}'. Put it in one of the two lists.", ("location",)
            )

    def _check_glide(self, rules: Rules) -> None:
        assert rules.glide
        if rules.glide.from_year >= self.years:
            raise InputError(
                f"The glide starts in year {rules.glide.from_year}, and the horizon is {self.years} years. "
                "Start it sooner or lengthen the horizon.",
                ("glide", "from_year"),
            )
        for asset, share in (rules.end_mix or {}).items():
            if share and asset not in self.assets:
                raise InputError(
                    f"The glide ends with '{asset}', which is not in use. {suggest(asset, self.assets)}",
                    ("glide", "to"),
                )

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
        for place, holdings in _holdings(plan):
            for asset, holding in holdings.items():
                if asset not in self.assets and holding.value:
                    raise InputError(
                        f"The client holds '{asset}', which is not in use. To sell it all, "
                        "keep it in use with a maximum of 0%.",
                        (*place, asset),
                    )
        if plan.objective.kind in ("spending", "steady_spending") and not self.stated_spending:
            raise InputError(
                f"The spending starts after the horizon of {self.years} years, so there is none to find. "
                "Start it sooner or lengthen the horizon.",
                ("cash_flows",),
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


def holdings_place(account: Account) -> Place:
    return ("holdings",) if account == "taxable" else ("accounts", account, "holdings")


def _holdings(plan: Plan) -> Iterator[tuple[Place, dict[str, Holding]]]:
    yield ("holdings",), plan.holdings
    yield from ((("accounts", key, "holdings"), each.holdings) for key, each in plan.accounts if each)


def _named_assets(plan: Plan) -> Iterator[tuple[Place, str]]:
    yield from ((("use",), asset) for asset in plan.use or ())
    yield from ((("assets",), asset) for asset in plan.assets)
    for place, holdings in _holdings(plan):
        yield from ((place, asset) for asset in holdings)
    yield from ((("trade_limits", "keep"), asset) for asset in plan.trade_limits.keep)
    yield from (
        (("location", "tax_free"), asset) for asset in (plan.location.tax_free if plan.location else ())
    )
    yield from ((("location",), asset) for asset in (plan.location.order if plan.location else ()))
    yield from ((("glide", "to"), asset) for asset in plan.rules.end_mix or ())
    for number, limit in enumerate(plan.limits):
        yield from ((("limits", number, "weights"), asset) for asset in limit.weights)


def check_names(plan: Plan, assets: tuple[str, ...]) -> None:
    for place, asset in _named_assets(plan):
        if asset not in assets:
            raise InputError(
                f"{describe(place)}: the scenarios have no asset '{asset}'. {suggest(asset, assets)}", place
            )
