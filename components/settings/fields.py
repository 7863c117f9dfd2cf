"""Every field of the plan: its key, its label and how its text is read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fixedmix.errors import InputError, Place

from .codecs import MONEY, NAMES, NUMBER, NUMBERS, PERCENT, PERCENTS, TEXT, WHOLE, YES_NO, YIELD, Codec


@dataclass(frozen=True)
class Field:
    key: str
    """The key in the plan, with "/" between levels."""
    label: str
    codec: Codec = TEXT
    blank: str = ""
    """What leaving it empty means."""
    hint: str = ""
    choices: Mapping[str, str] | None = None
    only: tuple[str, ...] = ()
    """A key and the values of it under which this field matters."""
    wide: bool = False

    def show(self, value: Any) -> Any:
        return "" if value is None else self.codec.show(value)

    def read(self, typed: Any, place: Place) -> Any:
        """The value, or None for an empty field."""
        text = typed if isinstance(typed, list) else "" if typed is None else str(typed).strip()
        try:
            return self.codec.read(text) if text else None
        except InputError as error:
            raise InputError(str(error), place) from None

    def read_named(self, typed: Any, name: str = "") -> Any:
        """As `read`, for a field outside the plan: an error starts with its name, having no place."""
        try:
            return self.read(typed, ())
        except InputError as error:
            raise InputError(f"{name or self.label}: {error}") from None

    def applies(self, typed: Mapping[str, Any]) -> bool:
        return not self.only or typed.get(self.only[0]) in self.only[1:]


_COST_BASIS = ("tax/rule", "cost_basis")
_UTILITY = ("objective/kind", "utility")
_SWEPT_BY_BETA = ("objective/kind", "mean_variance", "mean_cvar", "goals")

HORIZON = (
    Field("initial_wealth", "Opening wealth", MONEY, "1"),
    Field("years", "Horizon, years", WHOLE, "all"),
    Field(
        "rebalance", "Rebalance", choices={"yearly": "Yearly", "quarterly": "Quarterly", "monthly": "Monthly"}
    ),
)
TAX = (
    Field("tax/rule", "Tax rule", choices={"cost_basis": "Cost basis", "paper": "The paper's"}),
    Field("tax/rate", "Tax on gains", PERCENT, "0"),
    Field("tax/income_rate", "Tax on income", PERCENT, "as on gains", only=_COST_BASIS),
    Field(
        "tax/sell_at_end",
        "At the horizon",
        YES_NO,
        choices={"yes": "Sell everything and pay the tax due", "no": "Stay invested, with gains untaxed"},
        only=_COST_BASIS,
        wide=True,
    ),
)
INFLATION = Field("inflation", "Inflation", PERCENT, "2.5")
MONEY_BASIS = Field("money", "Amounts in", choices={"future": "Future money", "today": "Today's money"})
OBJECTIVE = (
    Field(
        "objective/kind",
        "Weigh expected wealth against",
        choices={
            "mean_variance": "The spread of final wealth (mean–variance)",
            "mean_cvar": "Wealth in the worst scenarios (CVaR)",
            "goals": "The chance of the client's goals",
            "utility": "The client's aversion to risk (utility)",
        },
        wide=True,
    ),
    Field("objective/points", "Points", WHOLE, "22"),
    Field("objective/tail", "Worst scenarios", PERCENT, "5"),
    Field("step", "Weights in steps of", PERCENT, choices={s: f"{s}%" for s in ("5", "1", "0.5", "0.1")}),
    Field(
        "objective/betas",
        "Values of β",
        NUMBERS,
        "none: cover the frontier evenly",
        "The weight on expected wealth, from 0 to 1, such as 0; 0.5; 0.9; 1.",
        only=_SWEPT_BY_BETA,
        wide=True,
    ),
    Field(
        "objective/risk_aversions",
        "Risk aversions",
        NUMBERS,
        "none: from cautious to neutral",
        "0 is neutral to risk; most clients lie between 2 and 6.",
        only=_UTILITY,
        wide=True,
    ),
    Field("objective/floor", "Floor on wealth", MONEY, "none", only=_UTILITY),
    Field("objective/discount", "Yearly discount", PERCENT, "final only", only=_UTILITY),
)
SEARCH = (
    Field(
        "search/method",
        "Method",
        choices={"default": "Default: the paper's search, carried further", "paper": "The paper's algorithm"},
        hint="The settings below are those of the paper's algorithm.",
        wide=True,
    ),
    Field("search/steps", "Scaling steps", PERCENTS, "5; 3; 1"),
    Field("search/tabu_step", "Tabu step", PERCENT, "10"),
    Field("search/tabu_iterations", "Tabu moves", WHOLE, "25"),
    Field("search/from_tenure", "“From” tenure", WHOLE, "2"),
    Field("search/to_tenure", "“To” tenure", WHOLE, "4"),
)
SETTINGS = (*HORIZON, *TAX, INFLATION, MONEY_BASIS, *OBJECTIVE, *SEARCH)

ASSET_COLUMNS = (
    Field("min", "Min", PERCENT, "0", "The least share of the mix, %"),
    Field("max", "Max", PERCENT, "100", "The greatest share of the mix, %"),
    Field("buy_cost", "Buy", PERCENT, "0", "The cost of buying, % of the trade"),
    Field("sell_cost", "Sell", PERCENT, "0", "The cost of selling, % of the trade"),
    Field("fee", "Fee", PERCENT, "0", "Yearly fee, %"),
    Field("income_yield", "Yield", YIELD, "0", "Yearly interest or dividends, %. For cash, type: all"),
    Field("income_tax_rate", "Tax", PERCENT, "–", "Tax on this asset's income, %, if not the usual rate"),
)
HOLDING_COLUMNS = (
    Field("value", "Value today", MONEY, "–", "What the holding is worth"),
    Field("basis", "Cost basis", MONEY, "–", "What was paid for it; its value if left empty"),
)

NAME = Field("name", "Name", blank="optional", wide=True)
GROUP = Field("assets", "These assets together", NAMES, "Choose assets", wide=True)
WEIGHT = Field("weights", "Weights", NUMBER, "0")
DIRECTION = Field("direction", "The client", choices={"out": "Withdraws", "in": "Pays in"})
_WEALTH_GOAL = ("kind", "wealth")
ENTRY_FIELDS = {
    "limits": (
        Field("min", "At least", PERCENT, "no minimum"),
        Field("max", "At most", PERCENT, "no maximum"),
    ),
    "cash_flows": (
        Field("amount", "A year, at year 1", MONEY),
        Field("growth", "Growing by", PERCENT, "0"),
        Field("first_year", "From year", WHOLE, "1"),
        Field("last_year", "To year", WHOLE, "the last"),
    ),
    "goals": (
        Field("kind", "Goal", choices={"wealth": "Have at least", "never_run_out": "Never run out"}),
        Field("amount", "Amount", MONEY, only=_WEALTH_GOAL),
        Field(
            "todays_money",
            "In",
            YES_NO,
            choices={"no": "Future money", "yes": "Today's money"},
            only=_WEALTH_GOAL,
        ),
        Field("year", "Year", WHOLE, "the last"),
        Field("weight", "Importance", NUMBER, "1"),
    ),
}
"""The fields that each entry of a list has beside its name."""
