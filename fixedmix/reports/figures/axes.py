"""Axes of money, in the client's currency, and of time, as years, ages or the calendar."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from statistics import median
from typing import Any, Literal

from ...errors import InputError
from ...plan import Plan
from ...wording import counted, money, percent
from .style import RULE, Spec, axis, plain

TimeKey = Literal["year", "age", "calendar"]

_LEVEL: Spec = {"showgrid": False, "autotickangles": [0, -90]}
_SQUEEZED = 0.2
"""An axis turns logarithmic when the lower half of its values would get less than this share of it."""


def amount(value: float, plan: Plan, exact: bool = False) -> str:
    """For a hover or a label. The currency sign is the user's text."""
    return plain(money(value, exact=exact, currency=plan.client.currency))


def money_axis(title: str, plan: Plan, values: Sequence[float] = (), **keys: Any) -> Spec:
    """Give the `values` if some may be negative: Plotly would put the currency sign before the minus."""
    if min(values, default=0) < 0:
        ticks = _even_ticks(min(values), max(*values, 0))
        keys |= _labelled(ticks, plan) | {"zeroline": True, "zerolinecolor": RULE}
    elif plan.client.currency:
        keys["tickprefix"] = amount(0, plan).removesuffix("0")
    return axis(title, **keys)


def is_skewed(values: Sequence[float]) -> bool:
    """Whether a logarithmic scale is both needed and possible."""
    if len(values) < 4 or min(values) <= 0:
        return False
    return median(values) - min(values) < _SQUEEZED * (max(values) - min(values))


def log_money_axis(title: str, plan: Plan, values: Sequence[float]) -> Spec:
    low, high = min(values) / 1.2, max(values) * 1.2
    powers = range(floor(log10(low)), ceil(log10(high)) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
        if len(ticks) <= 6:
            break
    return axis(title, type="log", **_labelled(ticks, plan))


def failing(chance: float, count: int) -> int:
    """How many of `count` equally likely scenarios may run out at this chance of lasting."""
    return int((1 - chance) * count + 1e-9)


def chance_axis(chances: Sequence[float], count: int, short: Mapping[Any, int] | None = None) -> Spec:
    """Under each chance, how many of `count` scenarios fail at it: a high one rests on very few.

    `short` gives those counts where they are known. Otherwise the scenarios are taken as equally likely.
    """
    known = short or {}
    span = max(chances, default=0) - min(chances, default=0)
    step = 10 if span > 0.3 else 5 if span > 0.1 else 2
    ticks = [each / 100 for each in range(0, 101, step)] if span > 0.04 else sorted(set(chances))
    return axis(
        f"Chance that it lasts, over {counted(count, 'scenario')}",
        tickvals=ticks,
        ticktext=[f"{percent(tick)}<br>{known.get(tick, failing(tick, count)):,} fail" for tick in ticks],
        tickangle=0,
    )


def _even_ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 6
    scale = 10.0 ** floor(log10(rough))
    step = next(each * scale for each in (1, 2, 5, 10) if each * scale >= rough)
    return [step * number for number in range(floor(low / step), ceil(high / step) + 1)]


def _labelled(ticks: list[float], plan: Plan) -> Spec:
    texts = [amount(tick, plan, exact=abs(tick) < 100) for tick in ticks]
    return {"tickvals": ticks, "ticktext": texts}


@dataclass(frozen=True)
class Timeline:
    """Traces are always drawn against years from now; only their labels differ."""

    key: TimeKey
    name: str
    origin: int = 0
    """What today is called."""

    def date(self, year: int) -> str:
        """The moment at which a year ends."""
        if not year:
            return "Today"
        if self.key == "calendar":
            return f"End of {self.origin + year - 1}"
        return f"{self.name} {self.origin + year}"

    def during(self, year: int) -> str:
        if not year:
            return "Today"
        if self.key == "year":
            return f"Year {year}"
        return f"{'Age ' if self.key == 'age' else ''}{self.origin + year - 1}"

    def dates_axis(self, years: int) -> Spec:
        """For what is measured at a moment, such as wealth."""
        title = "Start of the year" if self.key == "calendar" else self.name
        return axis(title, range=[0, years], **_LEVEL, **self._ticks(range(years + 1), self.origin))

    def years_axis(self, years: int, first: int = 1) -> Spec:
        """For bars of what happens during each year. A `first` of 0 leaves room for today's."""
        ticks = self._ticks(range(1, years + 1), self.origin - (self.key != "year"))
        if not first:
            clear = [pair for pair in zip(*ticks.values(), strict=True) if pair[0] > years / 12]
            ticks["tickvals"], ticks["ticktext"] = map(list, zip((0, "Now"), *clear, strict=True))
        return axis(self.name, range=[first - 0.6, years + 0.6], **_LEVEL, **ticks)

    @staticmethod
    def _ticks(places: range, offset: int) -> Spec:
        step = next(step for step in (1, 2, 5, 10, 20) if len(places) <= 8 * step + 1)
        shown = [place for place in places if not (place + offset) % step]
        return {"tickvals": shown, "ticktext": [str(place + offset) for place in shown]}


YEARS = Timeline("year", "Year")


def time_scales(plan: Plan) -> dict[TimeKey, Timeline]:
    """Those that the plan knows enough for, with the usual one first."""
    scales = [YEARS]
    if plan.client.start_year is not None:
        scales.append(Timeline("calendar", "Calendar year", plan.client.start_year))
    if plan.age is not None:
        scales.insert(0, Timeline("age", "Age", plan.age))
    return {scale.key: scale for scale in scales}


def timeline(plan: Plan, key: TimeKey | None = None) -> Timeline:
    scales = time_scales(plan)
    if key is not None and key not in scales:
        raise InputError(f"This plan cannot show time as '{key}'. Choose from: {', '.join(scales)}.")
    return scales[key or next(iter(scales))]
