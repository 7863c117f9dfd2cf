"""What a client follows: a mix, with rules for where to aim, when to trade and where to hold it."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from ..errors import InputError
from ..sizes import MAX_NAMED_ASSETS, MAX_YEARS
from .fields import Share, Whole, Year, between
from .section import Section, at_most, explained

Mix = dict[str, float]
TradeTo = Literal["edge", "target"]
_Names = Annotated[tuple[str, ...], at_most(MAX_NAMED_ASSETS)]
_Shares = Annotated[dict[str, Share], at_most(MAX_NAMED_ASSETS)]


def _best_or_mix(value: Any) -> Any:
    if value != "best" and not isinstance(value, Mapping):
        raise ValueError('must be "best" or a mix, such as {"Bonds": 0.6, "Stocks": 0.4}')
    return value


class Glide(Section):
    """The target runs in a straight line from the mix, at `from_year`, to `to`, at `to_year`."""

    to: Annotated[_Shares | Literal["best"], BeforeValidator(_best_or_mix)]
    from_year: Annotated[Whole, between(0, MAX_YEARS)] = 0
    to_year: Year | None = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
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

    @property
    def order(self) -> tuple[str, ...]:
        return self.taxable + self.sheltered

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        if twice := [asset for asset, times in Counter(self.order).items() if times > 1]:
            raise InputError(f"lists '{twice[0]}' twice. Keep it in one place")
        return self


class Rules(Section):
    """All of a strategy but its mix. The defaults trade exactly to one constant mix."""

    glide: Glide | None = None
    band: Share = 0.0
    trade_to: TradeTo = "edge"
    location: Location | None = None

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
