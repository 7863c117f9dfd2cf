"""Axes of money and of time, and the measures of risk and reward that a frontier can be drawn in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from statistics import median
from typing import Any, Literal, TypeVar

from ...advice import can_cut
from ...errors import InputError
from ...objectives import objective_of
from ...plan import Plan
from ...problem.cash_flows import spending_flows
from ...results import Frontiers, Point
from ...wording import counted, money, percent
from ..descriptions import has_client, money_unit, spending_unit
from .style import RULE, Spec, axis, escaped, percent_axis

TimeKey = Literal["year", "age", "calendar"]
RiskKey = Literal["volatility", "stocks", "fall", "run_out", "chance", "goals", "sd", "variance", "tail"]
RewardKey = Literal["median", "mean", "spending", "steady", "return"]
_LEVEL: Spec = {"showgrid": False, "autotickangles": [0, -90]}
_LEAST_LOWER_HALF = 0.2
"""An axis turns logarithmic when the lower half of its values would get less than this share of it."""
_Key = TypeVar("_Key", RiskKey, RewardKey)
_NARROW = 44
"""The letters of an axis title that fit across a phone."""


def amount(value: float, plan: Plan, exact: bool = False) -> str:
    """For a hover or a label. The currency sign is the user's text."""
    return escaped(money(value, exact=exact, currency=plan.client.currency))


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
    return median(values) - min(values) < _LEAST_LOWER_HALF * (max(values) - min(values))


def log_money_axis(title: str, plan: Plan, values: Sequence[float]) -> Spec:
    low, high = min(values) / 1.2, max(values) * 1.2
    powers = range(floor(log10(low)), ceil(log10(high)) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
        if len(ticks) <= 6:
            break
    return axis(title, type="log", **_labelled(ticks, plan))


def failing(chance: float, count: int) -> int:
    """How many of `count` equally likely scenarios may run out at this probability of success."""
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
        f"Probability of success, over {counted(count, 'scenario')}",
        tickvals=ticks,
        ticktext=[f"{percent(tick)}<br>{known.get(tick, failing(tick, count)):,} fail" for tick in ticks],
        tickangle=0,
    )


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


@dataclass(frozen=True)
class Measure:
    name: str
    short_name: str
    unit: str
    attribute: str
    """Of a Point."""
    kind: Literal["money", "share", "number"] = "money"
    higher_is_safer: bool = False
    default: float = 0.0
    """For a point that lacks it."""

    def of(self, point: Point) -> float:
        return getattr(point, self.attribute) or self.default

    def values(self, points: Sequence[Point]) -> list[float]:
        return [self.of(point) for point in points]

    def shown(self, point: Point, plan: Plan) -> str:
        value = self.of(point)
        if self.kind == "share":
            return percent(round(value, 3 if value < 0.2 or value > 0.95 else 2))
        return amount(value, plan) if self.kind == "money" else money(value)

    def axis(self, plan: Plan, points: Sequence[Point], *, upright: bool = False, log: bool = False) -> Spec:
        values, unit = self.values(points), f"({self.unit}{', log scale' if log else ''})"
        title = f"{self.name}{'<br>' if upright or len(self.name + unit) > _NARROW else ' '}{unit}"
        # Reversed where higher is safer, so that lower risk is always on the left.
        order = {"autorange": "reversed" if self.higher_is_safer else True}
        if self.kind == "money":
            return (log_money_axis if log else money_axis)(title, plan, values) | order
        return (percent_axis if self.kind == "share" else axis)(title) | order


def both_axes(
    plan: Plan, x: Measure, y: Measure, points: Sequence[Point], others: Sequence[Point] = ()
) -> Spec:
    """Logarithmic where a few rich `points` would squeeze the rest into a corner, if `others` allow it.

    Two amounts go together: with only risk on that scale, more of it would seem to pay ever better.
    """
    everything = [*points, *others]
    amounts = [measure for measure in (x, y) if measure.kind == "money"]
    log = any(is_skewed(each.values(points)) for each in amounts) and all(
        min(each.values(everything)) > 0 for each in amounts
    )
    return {
        "xaxis": x.axis(plan, everything, log=log and x in amounts),
        "yaxis": y.axis(plan, everything, upright=True, log=log and y in amounts),
    }


def risk_measures(plan: Plan) -> dict[RiskKey, Measure]:
    """Those that mean something for this plan: the planner's first, then the objectives' own."""
    unit, worst = money_unit(plan), f"worst {percent(plan.objective.tail)}"
    measures: dict[RiskKey, Measure] = {
        "volatility": _share("Yearly volatility", "% a year", "volatility"),
        "stocks": _share("Allocation to stocks", "average held", "stocks"),
        "fall": _share("Maximum drawdown", "in a bad case, 1 in 20", "deepest_fall"),
    }
    if plan.withdraws:
        measures["run_out"] = _share("Chance of running out", "% of scenarios", "run_out")
    if own_risk(plan) == "chance":
        usual = plan.objective.chance
        measures["chance"] = _share("Probability of success", "% of scenarios", "chance", True, usual)
    if plan.goals:
        name = "Chance of the goal" if len(plan.goals) == 1 else "Score on the goals"
        of = "% of scenarios" if len(plan.goals) == 1 else "their chances, averaged by weight"
        measures["goals"] = _share(name, of, "goal_chance", True)
    return measures | {
        "sd": Measure("Risk: standard deviation of final wealth", "Standard deviation", unit, "risk"),
        "variance": Measure(
            "Risk: variance of final wealth", "Variance", f"{unit}, squared", "variance", "number"
        ),
        "tail": Measure(
            f"Mean final wealth in the {worst} of scenarios",
            f"Mean of the {worst}",
            unit,
            "tail_mean",
            higher_is_safer=True,
        ),
    }


def reward_measures(frontiers: Frontiers, risk: RiskKey | None = None) -> dict[RewardKey, Measure]:
    """Those that can be drawn against `risk`, with the usual one first."""
    plan, spending = frontiers.plan, spending_flows(frontiers.plan, frontiers.years)
    unit, risk = money_unit(plan), risk or own_risk(plan)
    safe_unit = spending_unit(plan) + (", with cuts" if any(map(can_cut, frontiers.tax)) else "")
    if risk == "chance":
        name = "Most that can be spent"
        return {"spending": Measure(name, "Spending", safe_unit, "safe_spending")}
    measures: dict[RewardKey, Measure] = {
        "mean": Measure("Expected final wealth", "Expected wealth", unit, "mean"),
        "median": Measure("Median final wealth", "Median wealth", unit, "median"),
        "return": _share("Yearly return", "median, before tax and inflation", "yearly_return"),
    }
    # Under the spending objective each point's is at a chance of its own, so only that axis compares them.
    if spending and own_risk(plan) != "chance":
        name = f"Safe spending, {percent(plan.objective.chance)} success"
        measures["spending"] = Measure(name, "Safe spending", safe_unit, "safe_spending")
    aims_at_steady = objective_of(plan).maximises == "steady_spending"
    if spending and (aims_at_steady or plan.spending_rule):
        name = "Steady spending"
        measures["steady"] = Measure(name, name, "a year, in today's money", "usual_steady_spending")
    if aims_at_steady:
        return _starting_with("steady", measures)
    if risk not in ("volatility", "stocks", "fall"):
        return measures
    # A mean follows the few richest scenarios, which says little to one who thinks in yearly risk.
    lives_on_it = any((flow.last_year or frontiers.years) >= frontiers.years for flow in spending)
    # Under guardrails, safe spending is only where spending starts, however it is cut later.
    of_spending: RewardKey = "steady" if "steady" in measures else "spending"
    return _starting_with(of_spending if of_spending in measures and lives_on_it else "median", measures)


def _starting_with(first: RewardKey, measures: dict[RewardKey, Measure]) -> dict[RewardKey, Measure]:
    return {first: measures[first]} | measures


def own_risk(plan: Plan) -> RiskKey:
    return objective_of(plan).risk_axis


def usual_risk(plan: Plan) -> RiskKey:
    """What a reader is shown first: the planner's measure for a client, and the paper's without one."""
    return "volatility" if has_client(plan) and own_risk(plan) != "chance" else own_risk(plan)


def risk_measure(plan: Plan, key: RiskKey | None) -> Measure:
    """The measure asked for, or the objective's own."""
    return _chosen(risk_measures(plan), key or own_risk(plan), "risk")


def reward_measure(frontiers: Frontiers, risk: RiskKey | None, key: RewardKey | None) -> Measure:
    measures = reward_measures(frontiers, risk)
    return _chosen(measures, key or next(iter(measures)), "reward")


def risk_order(points: Sequence[Point]) -> list[int]:
    """The points' indices as charts order them: by falling chance, and then by rising expected wealth."""

    def risk_taken(at: int) -> tuple[float, ...]:
        point = points[at]
        return -(point.chance or 0), point.mean, point.variance, point.beta or 0

    return sorted(range(len(points)), key=risk_taken)


def _even_ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 6
    scale = 10.0 ** floor(log10(rough))
    step = next(each * scale for each in (1, 2, 5, 10) if each * scale >= rough)
    return [step * number for number in range(floor(low / step), ceil(high / step) + 1)]


def _labelled(ticks: list[float], plan: Plan) -> Spec:
    texts = [amount(tick, plan, exact=abs(tick) < 100) for tick in ticks]
    return {"tickvals": ticks, "ticktext": texts}


def _share(name: str, unit: str, attribute: str, safer: bool = False, default: float = 0.0) -> Measure:
    return Measure(name, name, unit, attribute, "share", safer, default)


def _chosen(measures: Mapping[_Key, Measure], key: _Key, noun: str) -> Measure:
    if key not in measures:
        raise InputError(f"This plan has no '{key}' measure of {noun}. Choose from: {', '.join(measures)}.")
    return measures[key]
