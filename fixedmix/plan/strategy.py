"""What a client follows: a mix, with rules for its target, when to trade, where to hold it,
what to convert and what to spend.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, SerializerFunctionWrapHandler, model_serializer, model_validator

from ..errors import InputError
from ..sizes import MAX_NAMED_ASSETS, MAX_YEARS
from .fields import Money, Number, Share, Whole, Year, between, percent_between
from .section import Section, at_most, explained

Mix = dict[str, float]
TradeTo = Literal["edge", "target"]
_Names = Annotated[tuple[str, ...], at_most(MAX_NAMED_ASSETS)]
_Shares = Annotated[dict[str, Share], at_most(MAX_NAMED_ASSETS)]


def _best_or_mix(value: Any) -> Any:
    if value != "best" and not isinstance(value, Mapping):
        raise ValueError('must be "best" or a mix, such as {"Bonds": 0.6, "Stocks": 0.4}')
    return value


def _best_or_schedule(value: Any) -> Any:
    if value != "best" and not isinstance(value, Mapping | Conversions):
        raise ValueError('must be "best" or a schedule, such as {"fill_to": 100000, "last_year": 8}')
    return value


class Glide(Section):
    """The target runs in a straight line from the mix to `to`: between two years, or two funding ratios."""

    to: Annotated[_Shares | Literal["best"], BeforeValidator(_best_or_mix)]
    from_year: Annotated[Whole, between(0, MAX_YEARS)] = 0
    to_year: Year | None = None
    by: Literal["year", "funding"] = "year"
    from_funding: Annotated[Number, between(0, 10)] = 0.7
    to_funding: Annotated[Number, between(0, 10)] = 1.05

    @model_serializer(mode="wrap")
    def _with_thresholds(self, usual: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A reader of a result must see both thresholds, though they happen to be the defaults."""
        thresholds = {"from_funding": self.from_funding, "to_funding": self.to_funding}
        return usual(self) | (thresholds if self.by == "funding" else {})

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        for key in ("from_year", "to_year") if self.by == "funding" else ("from_funding", "to_funding"):
            if getattr(self, key) != Glide.model_fields[key].default:
                raise InputError(f'a glide by {self.by} does not use this. Remove it, or change "by"', (key,))
        if self.to_funding <= self.from_funding:
            raise InputError(
                f"the glide ends at a funding ratio of {self.to_funding:.0%}, which is not above the "
                f"{self.from_funding:.0%} at which it starts. Raise it",
                ("to_funding",),
            )
        if self.to_year is not None and self.to_year <= self.from_year:
            raise InputError(
                f"the glide ends in year {self.to_year}, which is not after it starts, in year "
                f"{self.from_year}. End it later",
                ("to_year",),
            )
        if self.to != "best" and abs(sum(self.to.values()) - 1) > 1e-6:
            raise InputError(f"adds up to {sum(self.to.values()) * 100:g}%. Make it add up to 100%", ("to",))
        return self


class Location(Section):
    """The order in which assets fill the taxable account. A `sheltered` one leaves it when there is room."""

    taxable: _Names = ()
    sheltered: _Names = ()
    tax_free: _Names = ()
    """The assets that the tax-free account takes first, in order, of those in the shelter."""

    @model_serializer(mode="wrap")
    def _without_empty_list(self, usual: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in usual(self).items() if key != "tax_free" or value}

    @property
    def order(self) -> tuple[str, ...]:
        return self.taxable + self.sheltered

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        if twice := [asset for asset, times in Counter(self.order).items() if times > 1]:
            raise InputError(f"lists '{twice[0]}' twice. Keep it in one place")
        if twice := [asset for asset, times in Counter(self.tax_free).items() if times > 1]:
            raise InputError(f"lists '{twice[0]}' twice. Remove one", ("tax_free",))
        return self


class Conversions(Section):
    """Each year through `last_year`, convert enough to bring ordinary income up to `fill_to`."""

    fill_to: Money
    """In today's money, before deductions."""
    last_year: Year | None = None


class SpendingRule(Section):
    """Guardrails. Spending is a multiple of what is stated, and follows the multiple that is affordable."""

    best: bool = False
    """Whether the search is to choose the trigger and the largest cut and raise."""
    trigger: Share = 0.1
    """How far what is affordable must be from the spending, as a share of it, for a change."""
    max_cut: Share = 0.1
    max_raise: Share = 0.1
    floor: Annotated[Number, percent_between(0, 10)] = 0.75
    ceiling: Annotated[Number, percent_between(0, 10)] = 1.5

    @model_validator(mode="before")
    @classmethod
    def _from_word(cls, value: Any) -> Any:
        if value != "best" and not isinstance(value, Mapping | cls):
            raise ValueError('must be "best" or guardrails, such as {"floor": 0.8}')
        return {"best": True} if value == "best" else value

    @model_serializer
    def _in_full(self) -> dict[str, Any]:
        """A reader of a result must see the whole rule, though parts of it happen to be the defaults."""
        return {key: value for key, value in self if key != "best" or value}

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.floor > self.ceiling:
            raise InputError(
                f"the floor ({self.floor:.0%}) is above the ceiling ({self.ceiling:.0%}). "
                "Lower the one or raise the other",
                ("floor",),
            )
        if self.floor > 1:
            raise InputError(
                f"is {self.floor * 100:g}% of the stated spending, and so above it. Give at most 100%",
                ("floor",),
            )
        if self.ceiling < 1:
            raise InputError(
                f"is {self.ceiling * 100:g}% of the stated spending, and so below it. Give at least 100%",
                ("ceiling",),
            )
        return self


ConversionsKey = Annotated[Conversions | Literal["best"], BeforeValidator(_best_or_schedule)]


class Rules(Section):
    """All of a strategy but its mix. The defaults trade exactly to one constant mix."""

    glide: Glide | None = None
    band: Share = 0.0
    trade_to: TradeTo = "edge"
    location: Location | None = None
    conversions: ConversionsKey | None = None
    spending_rule: SpendingRule | None = None

    @property
    def constant(self) -> bool:
        """Whether every date trades exactly to the one mix, and spends what is stated."""
        return not (self.band or self.glide or self.spending_rule)

    @property
    def glides_by_funding(self) -> bool:
        return self.glide is not None and self.glide.by == "funding"

    @property
    def uses_funding(self) -> bool:
        """Whether the spending or the target responds to the funding ratio."""
        return self.glides_by_funding or self.spending_rule is not None

    @property
    def searches_location(self) -> bool:
        """Whether the order that fills the taxable account is yet to be chosen."""
        return self.location is None or not self.location.order

    @property
    def searches_conversions(self) -> bool:
        return self.conversions == "best"

    @property
    def searches_spending_rule(self) -> bool:
        return self.spending_rule is not None and self.spending_rule.best

    @property
    def searches_end(self) -> bool:
        """Whether the glide's end is yet to be chosen."""
        return self.glide is not None and self.glide.to == "best"

    @property
    def end_mix(self) -> Mix | None:
        return None if self.glide is None or self.glide.to == "best" else self.glide.to

    def but(self, **changes: Any) -> Self:
        """The same with some keys changed, and checked again."""
        return type(self)(**vars(self) | changes)

    def with_mix(self, mix: Mapping[str, float]) -> "Strategy":
        return Strategy(**vars(self) | {"mix": dict(mix)})

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)


class Strategy(Rules):
    """A mix, and the rules by which it is held. Shares and the band are fractions."""

    mix: Annotated[dict[str, float], at_most(MAX_NAMED_ASSETS)]

    def __init__(self, /, **keys: Any) -> None:
        with explained(type(self)):
            super().__init__(**keys)

    @property
    def rules(self) -> Rules:
        return Rules(**{key: getattr(self, key) for key in Rules.model_fields})


Choice = Strategy | Mapping[str, float]
"""A strategy, or a bare mix to be held by the plan's own rules."""


def choice_to_dict(choice: Choice) -> dict[str, Any]:
    return choice.to_dict() if isinstance(choice, Strategy) else dict(choice)


def choice_from_dict(content: Mapping[str, Any]) -> Choice:
    """An asset may be called "mix", but its share is a number."""
    return Strategy(**content) if isinstance(content.get("mix"), Mapping) else dict(content)
