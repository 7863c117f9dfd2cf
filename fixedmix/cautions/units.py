"""A fraction typed where a percent belongs, and the reverse."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import Place
from ..plan import Limit
from ..problem import Problem
from .caution import Caution, Remedy, named, setting


class _Rate(NamedTuple):
    """A rate of the plan. Below `least` or from `most` up, it is likely out by 100 times."""

    place: Place
    name: str
    value: Any
    least: float = 0.0
    most: float = float("inf")


def cautions(problem: Problem) -> Iterator[Caution]:
    for rate in _rates(problem):
        if isinstance(rate.value, float) and rate.value and not rate.least <= abs(rate.value) < rate.most:
            yield _mistyped(rate)
    for number, limit in enumerate(problem.plan.limits):
        yield from _idle_limit(problem, limit, number)


def _rates(problem: Problem) -> Iterator[_Rate]:
    plan = problem.plan
    yield _Rate(("inflation",), "Inflation", plan.inflation, 0.0015, 0.25)
    yield _Rate(("tax", "rate"), "The tax on gains", plan.tax.rate, 0.01)
    yield _Rate(("tax", "income_rate"), "The tax on income", plan.tax.income_rate, 0.01)
    yield _Rate(("band",), "The band", plan.band, 0.0021)
    yield _Rate(("advisory_fee",), "The adviser's fee", plan.advisory_fee, 0.0005, 0.05)
    yield _Rate(("tax", "state_rate"), "The state tax", plan.tax.state_rate, 0.002, 0.2)
    yield _Rate(("funding", "rate"), "The funding ratio's discount rate", plan.funding.rate, 0.001, 0.2)
    if rule := plan.spending_rule:
        yield _Rate(("spending_rule", "floor"), "The floor under spending", rule.floor, 0.0101)
        yield _Rate(("spending_rule", "max_cut"), "The largest cut", rule.max_cut, 0.005)
        yield _Rate(("spending_rule", "max_raise"), "The largest raise", rule.max_raise, 0.005)
    if deferred := plan.accounts.deferred:
        yield _Rate(("accounts", "deferred", "rate"), "The tax on the deferred account", deferred.rate, 0.01)
    for asset in problem.assets:
        terms, place = plan.terms(asset), ("assets", asset)
        yield _Rate((*place, "min"), f"The minimum of '{asset}'", terms.min, 0.0099)
        yield _Rate((*place, "max"), f"The maximum of '{asset}'", terms.max, 0.0099)
        yield _Rate((*place, "income_yield"), f"The yield of '{asset}'", terms.income_yield, 0.001, 0.2)
        yield _Rate(
            (*place, "income_tax_rate"), f"The tax on income from '{asset}'", terms.income_tax_rate, 0.01
        )
        yield _Rate((*place, "fee"), f"The yearly fee of '{asset}'", terms.fee, 0.0001, 0.05)
        yield _Rate((*place, "buy_cost"), f"The cost of buying '{asset}'", terms.buy_cost, most=0.1)
        yield _Rate((*place, "sell_cost"), f"The cost of selling '{asset}'", terms.sell_cost, most=0.1)
    for number, flow in enumerate(plan.cash_flows):
        name, where = named(flow.name, "cash flow", number), ("cash_flows", number)
        yield _Rate((*where, "growth"), f"The yearly growth of {name}", flow.growth, 0.001, 0.25)
        yield _Rate((*where, "tax_rate"), f"The tax on {name}", flow.tax_rate, 0.01)
    for number, limit in enumerate(plan.limits):
        # A limit with other weights, such as a yield, has a scale of its own.
        if set(limit.weights.values()) <= {0, 1}:
            name = named(limit.name, "limit", number)
            yield _Rate(("limits", number, "min"), f"The minimum of {name}", limit.min, 0.0099)
            yield _Rate(("limits", number, "max"), f"The maximum of {name}", limit.max, 0.0099)


def _mistyped(rate: _Rate) -> Caution:
    small = abs(rate.value) < rate.least
    meant = float(f"{rate.value * (100 if small else 0.01):.12g}")
    return Caution(
        "fraction_for_percent" if small else "percent_for_fraction",
        rate.place,
        f"{rate.name} is {_percent(rate.value)}, which is unusually {'small' if small else 'large'}.",
        f"Was {_percent(meant)} meant?",
        setting(f"Make it {_percent(meant)}", rate.place, meant),
    )


def _idle_limit(problem: Problem, limit: Limit, number: int) -> Iterator[Caution]:
    """A limit that lies beyond every mix, such as a maximum of 30 for 30%."""
    weights = [limit.weights.get(asset, 0.0) for asset in problem.assets]
    if not any(weights):
        return
    for key, end, sign in (("max", limit.max, 1), ("min", limit.min, -1)):
        furthest = max(sign * weight for weight in weights)
        # A floor of 0 under a group, or a cap of 100% over one, is only a way to leave that side open.
        if end is None or end in (0, 1) or sign * end <= furthest:
            continue
        place = ("limits", number, key)
        remedy: Remedy | None = None
        if abs(end) > 1 and sign * end / 100 < furthest:
            remedy = setting(f"Make it {_percent(end / 100)}", place, end / 100)
        yield Caution(
            "limit_never_binds",
            place,
            f"{named(limit.name, 'Limit', number)} can never bind: its {key}imum is {_percent(end)}, "
            f"and no mix goes past {_percent(sign * furthest + 0.0)}.",
            f"Was {_percent(end / 100)} meant?" if remedy else "Check it and its weights.",
            remedy,
        )


def _percent(fraction: float) -> str:
    """With every figure, as the smallest are the point here."""
    return f"{fraction * 100:,.6g}%"
