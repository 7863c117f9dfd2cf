"""An illustrative economy: inflation moves interest rates, and both move eight asset classes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from ..arrays import Floats
from ..plan.parsing import explain
from .checks import check_size
from .draws import Draws, recipe_options, seed_in_words, seeded, sobol_normals
from .inflation import LEAST_INFLATION
from .scenario_set import Scenarios

ASSETS = (
    "Cash",
    "Treasury bonds",
    "US large caps",
    "Intl bonds",
    "Intl stocks",
    "Real estate",
    "Govt/corp bonds",
    "US small caps",
)
ILLUSTRATIVE = (
    "These scenarios are illustrative. They come from a simple model of an economy with round-number "
    "parameters, and are neither a forecast nor fitted to market data."
)


@dataclass(frozen=True)
class Parameter:
    """What a form needs to know about one of the economy's parameters. Values are fractions."""

    key: str
    title: str
    description: str
    default: float
    group: str
    low: float
    high: float
    percent: bool

    def shown(self, value: float) -> str:
        return f"{value * 100:g}%" if self.percent else f"{value:g}"


def _field(
    group: str, title: str, description: str, default: float, low: float, high: float, percent: bool = True
) -> Any:
    extra: dict[str, Any] = {"group": group, "low": low, "high": high, "percent": percent}
    return Field(default, title=title, description=description, json_schema_extra=extra)


def _level(group: str, title: str, description: str, default: float) -> Any:
    return _field(group, title, description, default, -0.05, 0.25)


def _volatility(group: str, title: str, description: str, default: float) -> Any:
    return _field(group, title, description, default, 0, 0.6)


def _rate_volatility(title: str, description: str, default: float) -> Any:
    return _field("Rates", title, description, default, 0, 0.05)


def _duration(title: str, default: float) -> Any:
    return _field("Bonds", title, "In years: the % lost when yields rise one point", default, 0, 25, False)


class Economy(BaseModel):
    """The economy's parameters, as yearly fractions. docs/reference/scenarios.md gives the equations."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    inflation: float = _level("Rates", "Inflation", "Its long-run level", 0.025)
    short_rate: float = _level("Rates", "Short rate", "Its long-run level", 0.03)
    long_rate: float = _level("Rates", "Long rate", "Its long-run level", 0.042)
    inflation_now: float = _level("Rates", "Inflation now", "Where every scenario starts", 0.025)
    short_rate_now: float = _level("Rates", "Short rate now", "Where every scenario starts", 0.032)
    long_rate_now: float = _level("Rates", "Long rate now", "Where every scenario starts", 0.042)
    inflation_volatility: float = _rate_volatility("Inflation shock", "A typical year's surprise", 0.011)
    short_volatility: float = _rate_volatility("Short-rate shock", "A typical year's own surprise", 0.007)
    long_volatility: float = _rate_volatility("Long-rate shock", "A typical year's own surprise", 0.007)
    reversion: float = _field(
        "Rates", "Reversion", "The share of its gap that the long rate closes in a year", 0.1, 0, 0.5
    )
    treasury_duration: float = _duration("Treasury duration", 9)
    corporate_duration: float = _duration("Govt/corp duration", 6)
    foreign_duration: float = _duration("Intl bond duration", 7)
    credit_premium: float = _level("Bonds", "Credit premium", "Govt/corp yield over Treasuries", 0.007)
    foreign_bond_premium: float = _level("Bonds", "Intl bond premium", "Their yield over Treasuries", 0.008)
    currency_volatility: float = _volatility("Bonds", "Currency volatility", "Borne by assets abroad", 0.05)
    large_premium: float = _level("Stocks", "Large-cap premium", "Expected return over cash", 0.055)
    small_premium: float = _level("Stocks", "Small-cap premium", "Expected return over cash", 0.066)
    foreign_premium: float = _level("Stocks", "Intl premium", "Expected return over cash", 0.057)
    large_volatility: float = _volatility("Stocks", "Large-cap volatility", "In a year with no crash", 0.125)
    small_volatility: float = _volatility("Stocks", "Small-cap volatility", "In a year with no crash", 0.175)
    foreign_volatility: float = _volatility("Stocks", "Intl volatility", "Before currency and crashes", 0.135)
    crash_chance: float = _field("Stocks", "Chance of a crash", "In any one year", 0.05, 0, 0.5)
    crash_size: float = _field("Stocks", "Size of a crash", "What it takes from stocks", 0.28, 0, 0.9)
    property_premium: float = _level("Property", "Real return", "Expected return over inflation", 0.05)
    property_volatility: float = _volatility("Property", "Volatility", "In a year with no crash", 0.11)

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise explain(error, type(self)) from None

    @classmethod
    def parameters(cls) -> list[Parameter]:
        fields: dict[str, Any] = cls.model_fields
        return [
            Parameter(key, field.title, field.description, field.default, **field.json_schema_extra)
            for key, field in fields.items()
        ]

    @field_validator("*")
    @classmethod
    def _within_range(cls, value: float, info: ValidationInfo) -> float:
        own = next(parameter for parameter in cls.parameters() if parameter.key == info.field_name)
        if not own.low <= value <= own.high:
            low, high, given = map(own.shown, (own.low, own.high, value))
            raise ValueError(f"must lie between {low} and {high}, not {given}")
        return value


@dataclass(frozen=True)
class _Rates:
    """Each scenario's levels at one moment, shaped (scenarios,)."""

    inflation: Floats
    short: Floats
    long: Floats


class _Shocks(NamedTuple):
    """One year's, each shaped (scenarios,). All are standard normal but `crash`, which is uniform."""

    prices: Floats
    long: Floats
    short: Floats
    market: Floats
    small: Floats
    abroad: Floats
    land: Floats
    credit: Floats
    foreign_rates: Floats
    currency: Floats
    crash: Floats


_SHOCK_SIZES = (6, 4, 2, 12, 4, 4, 4, 1, 1, 2, 5)
"""Roughly what each shock does to a mixed portfolio's real wealth. They only rank the Sobol coordinates."""


def from_economy(
    economy: Economy | None = None,
    count: int = 1000,
    years: int = 30,
    seed: int = 0,
    *,
    draws: Draws = "random",
) -> Scenarios:
    economy = economy or Economy()
    check_size(count, years, len(ASSETS))
    random = seeded(seed, draws)
    opening = economy.inflation_now, economy.short_rate_now, economy.long_rate_now
    before = _Rates(*(np.full(count, level) for level in opening))
    returns = np.empty((count, years, len(ASSETS)))
    inflation = np.empty((count, years))
    draw_shocks = _sobol_shocks if draws == "sobol" else _random_shocks
    for year, shocks in enumerate(draw_shocks(count, years, random)):
        after = _next_rates(economy, before, shocks)
        by_asset = _year_of_returns(economy, before, after, shocks)
        returns[:, year] = np.column_stack([by_asset[asset] for asset in ASSETS])
        inflation[:, year] = np.maximum(after.inflation, LEAST_INFLATION)
        before = after
    recipe = {
        "builder": "economy",
        "inputs": economy.model_dump(),
        "options": recipe_options(draws),
        "notes": [ILLUSTRATIVE],
    }
    source = f"illustrative economy {seed_in_words(seed, draws)}"
    return Scenarios(returns, ASSETS, source=source, recipe=recipe, inflation=inflation)


def _random_shocks(count: int, years: int, random: np.random.Generator) -> Iterator[_Shocks]:
    for _ in range(years):
        yield _Shocks._make(
            [*random.standard_normal((len(_Shocks._fields) - 1, count)), random.random(count)]
        )


def _sobol_shocks(count: int, years: int, random: np.random.Generator) -> Iterator[_Shocks]:
    from scipy.special import ndtr

    for *normals, crash in sobol_normals(count, years, _SHOCK_SIZES, random).transpose(1, 2, 0):
        yield _Shocks._make([*normals, ndtr(crash)])


def _next_rates(economy: Economy, now: _Rates, shocks: _Shocks) -> _Rates:
    """The levels a year on."""
    fast = 2 * economy.reversion
    inflation = now.inflation + fast * (economy.inflation - now.inflation)
    inflation += economy.inflation_volatility * shocks.prices
    excess = inflation - economy.inflation
    long = now.long + economy.reversion * (economy.long_rate + excess - now.long)
    long += economy.long_volatility * shocks.long
    short = now.short + fast * (economy.short_rate + (long - economy.long_rate + excess) / 2 - now.short)
    short += economy.short_volatility * (0.6 * shocks.long + 0.8 * shocks.short)
    return _Rates(inflation, np.maximum(short, 0), np.maximum(long, 0))


def _year_of_returns(economy: Economy, before: _Rates, after: _Rates, shocks: _Shocks) -> dict[str, Floats]:
    crashed = shocks.crash < economy.crash_chance
    market = _blend(-shocks.long, shocks.market, 0.15)
    exchange = _lognormal(economy.currency_volatility, shocks.currency)
    rise = after.long - before.long
    foreign_rise = 0.6 * rise + 0.6 * economy.long_volatility * shocks.foreign_rates

    def crash(exposure: float) -> Floats:
        """Divided by its own mean, so that crashes leave expected returns as stated."""
        loss = exposure * economy.crash_size
        return (1 - loss * crashed) / (1 - loss * economy.crash_chance)

    def stocks(premium: float, volatility: float, shock: Floats) -> Floats:
        return (1 + before.short + premium) * _lognormal(volatility, shock) * crash(1)

    def bonds(coupon: Floats, duration: float, change: Floats) -> Floats:
        return (1 + coupon) * np.exp(-duration * change)

    corporate_yield = 0.8 * before.long + 0.2 * before.short + economy.credit_premium
    foreign_yield = before.long + economy.foreign_bond_premium
    growth = {
        "Cash": 1 + (before.short + after.short) / 2,
        "Treasury bonds": bonds(before.long, economy.treasury_duration, rise) / crash(0.15),
        "Govt/corp bonds": bonds(corporate_yield, economy.corporate_duration, rise)
        * _lognormal(0.025, _blend(market, shocks.credit, 0.5))
        * crash(0.1),
        "Intl bonds": bonds(foreign_yield, economy.foreign_duration, foreign_rise) * exchange,
        "US large caps": stocks(economy.large_premium, economy.large_volatility, market),
        "US small caps": stocks(
            economy.small_premium, economy.small_volatility, _blend(market, shocks.small, 0.8)
        ),
        "Intl stocks": stocks(
            economy.foreign_premium, economy.foreign_volatility, _blend(market, shocks.abroad, 0.7)
        )
        * exchange,
        "Real estate": (1 + after.inflation + economy.property_premium)
        * _lognormal(economy.property_volatility, _blend(market, shocks.land, 0.45))
        * crash(0.6),
    }
    return {asset: factor - 1 for asset, factor in growth.items()}


def _blend(shared: Floats, own: Floats, correlation: float) -> Floats:
    return correlation * shared + np.sqrt(1 - correlation**2) * own


def _lognormal(volatility: float, shock: Floats) -> Floats:
    """A growth factor with a mean of 1."""
    return np.exp(volatility * shock - volatility**2 / 2)
