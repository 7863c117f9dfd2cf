"""Cash flows that miss the horizon, point the wrong way or are out of scale."""

import re
from collections.abc import Iterator

from ..errors import Place
from ..plan import CashFlow
from ..problem import Problem
from ..problem.cash_flows import spending_flows
from ..scenarios import provenance
from ..wording import counted, money, percent
from .caution import YEARS_NOT_AGES, Caution, Remedy, named, setting

_SPENDS = re.compile(r"\b(spend\w*|living|expenses?|withdraw\w*|draw\w*|mortgage|tuition|college)\b", re.I)
_EARNS = re.compile(r"\b(income|salary|saving|inheritance|sale|refund|annuity|pension|grant|fund)s?\b", re.I)
_OLDEST_PLANNED = 90
"""About one 65-year-old in three lives to this age."""
_OFTEN_OUTLIVED = 0.4
_STRETCHED = 1.5
_FEWEST_FAILURES = 3
_SMALLEST_DRAW = 0.005


def cautions(problem: Problem) -> Iterator[Caution]:
    for number, flow in enumerate(problem.plan.cash_flows):
        yield from _past_horizon(problem, flow, number)
        yield from _wrong_way(flow, number)
    yield from _no_wealth(problem)
    yield from _stretched_outlook(problem)
    if problem.stated_spending:
        yield from _short_horizon(problem)
        yield from _monthly_amount(problem)
        yield from _doubtful_chance(problem)


def _past_horizon(problem: Problem, flow: CashFlow, number: int) -> Iterator[Caution]:
    age, name, years = problem.plan.age, named(flow.name, "Cash flow", number), problem.years
    place = ("cash_flows", number)
    if flow.first_year > years:
        key, text = (
            "first_year",
            f"starts in year {flow.first_year}, after the horizon of {years} years, so it is left out",
        )
    elif flow.amount > 0 and (flow.last_year or 0) > max(years, age or 50):
        key, text = "last_year", f"is paid until year {flow.last_year}, so it runs for the whole of the plan"
    else:
        return
    remedy = None
    stated = {end: year for end in ("first_year", "last_year") if (year := getattr(flow, end) or 0) > years}
    if age is not None and min(stated.values()) >= age:
        remedy = Remedy(
            f"Read {stated[key]} as an age", {(*place, end): year - age + 1 for end, year in stated.items()}
        )
    yield Caution("past_horizon", (*place, key), f"{name} {text}.", YEARS_NOT_AGES, remedy)


def _wrong_way(flow: CashFlow, number: int) -> Iterator[Caution]:
    if flow.amount > 0 and not flow.account and _SPENDS.search(flow.name) and not _EARNS.search(flow.name):
        place = ("cash_flows", number, "amount")
        changes: dict[Place, float | None] = {
            place: -flow.amount,
            ("cash_flows", number, "tax_rate"): None,
            ("cash_flows", number, "taxed_as"): None,
        }
        yield Caution(
            "spending_paid_in",
            place,
            f"'{flow.name}' is counted as money paid in, not as a withdrawal.",
            "Make it spending, which a plan file writes as a negative amount.",
            Remedy("Make it a withdrawal", changes),
        )


def _no_wealth(problem: Problem) -> Iterator[Caution]:
    plan = problem.plan
    if (
        plan.initial_wealth is None
        and not plan.has_holdings
        and any(abs(f.amount) > 10 for f in plan.cash_flows)
    ):
        yield Caution(
            "no_opening_wealth",
            ("initial_wealth",),
            "No opening wealth or holdings are given, so the plan opens with next to nothing.",
            "Give them, or an opening wealth of 0.",
        )


def _stretched_outlook(problem: Problem) -> Iterator[Caution]:
    outlook = provenance(problem.given).outlook_years
    if outlook and problem.years > _STRETCHED * outlook:
        yield Caution(
            "stretched_outlook",
            ("years",),
            f"The expected returns are a {outlook}-year outlook, but are used for all {problem.years} years. "
            "They reflect today's prices and yields, which say little about the later years.",
            "Use the publisher's long-term figures, if there are any.",
        )


def _short_horizon(problem: Problem) -> Iterator[Caution]:
    age, years = problem.plan.age, problem.years
    youngest = min(
        (each for each in (age, problem.plan.client.partner_age) if each is not None), default=None
    )
    to_the_end = any((flow.last_year or years) >= years for flow in spending_flows(problem.plan, years))
    if youngest is not None and to_the_end and youngest + years < _OLDEST_PLANNED:
        yield Caution(
            "short_horizon",
            ("years",),
            f"The plan ends at age {youngest + years}{'' if youngest == age else ' for the partner'}, "
            "and says nothing of whether the money lasts after that. Many people live longer.",
            f"A horizon of {_OLDEST_PLANNED - youngest} years reaches {_OLDEST_PLANNED}, "
            "given scenarios that long.",
        )
    elif problem.plan.client.sex and to_the_end and (alive := problem.alive[-1]) >= _OFTEN_OUTLIVED:
        yield Caution(
            "short_horizon",
            ("years",),
            f"There is a chance of {percent(alive, 0)} that someone lives to the plan's last year. No figure "
            "counts running out after that, not even the chance of running out while alive.",
            "Lengthen the horizon, given scenarios that long.",
        )


def _monthly_amount(problem: Problem) -> Iterator[Caution]:
    plan = problem.plan
    flows = [flow for flow in plan.cash_flows if flow.amount < 0]
    total = -sum(flow.amount for flow in flows)
    if total < _SMALLEST_DRAW * plan.opening_wealth and any(flow.last_year is None for flow in flows):
        first = plan.cash_flows.index(flows[0])
        place = ("cash_flows", first, "amount")
        yield Caution(
            "small_withdrawal",
            place,
            f"The withdrawals come to {money(total, exact=True, currency=plan.client.currency)} a year, "
            f"only {percent(total / plan.opening_wealth)} of the portfolio.",
            "An amount is for a whole year. Was this one for a month?",
            setting("Multiply it by 12", place, flows[0].amount * 12) if len(flows) == 1 else None,
        )


def _doubtful_chance(problem: Problem) -> Iterator[Caution]:
    objective, count = problem.plan.objective, int((problem.probabilities > 0).sum())
    place, chance = ("objective", "chance"), objective.chance
    if chance < 0.5:
        yield Caution(
            "low_chance",
            place,
            f"Safe spending is stated at a {percent(chance)} probability of success, "
            "so the money usually runs out.",
            "This is the probability that the money lasts, not of running out.",
            setting(f"Make it {percent(1 - chance)}", place, round(1 - chance, 12)),
        )
    elif count * (1 - chance) < _FEWEST_FAILURES - 1e-9:
        yield Caution(
            "few_scenarios",
            place,
            f"With {counted(count, 'scenario')}, safe spending at {percent(chance)} rests on the worst "
            "few of them, and other scenarios could give much less.",
            "Use more scenarios or a lower probability.",
        )
