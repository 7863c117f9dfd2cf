"""The annual review: what has changed since the recorded advice, and whether to stay the course."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..plan import CashFlow, Goal, Plan, Strategy
from ..policies import spending_level
from ..problem import Problem
from ..results import Frontiers
from ..wealth import follow, funding_today
from ..wealth.statistics import chance, quantiles
from ..wording import classes_in_words, counted, percent
from .accounts import account_names, holdings_by_account
from .baseline import current_mix
from .proposal import Advice
from .recommend import recommend
from .record import Record
from .rolling import roll_forward, roll_strategy
from .text import exactly, roughly

if TYPE_CHECKING:
    from ..case import Case

Guardrail = Literal["cut", "raise", "within"]
_TOO_SOON = 1 / 12
_AS_DIRECTED = 0.005
"""Spending this close to what the guardrails direct is that amount, rounded."""
_NEW_OUTLOOK = 0.004
"""A mean return moves by less than this from one set of draws to the next."""
_SETTINGS = {
    "use": "The assets in use",
    "assets": "The assets' bounds, costs or yields",
    "limits": "The limits on the mix",
    "trade_limits": "The limits on today's trades",
    "inflation": "Inflation",
    "band": "The rebalancing band",
    "spending_rule": "The guardrails",
    "funding": "How funding is measured",
    "recommendation": "The tolerance or the rounding",
}


class InputChange(Record):
    label: str
    before: str
    after: str


class Review(Record):
    action: Literal["stay", "change"]
    headline: str
    years: float
    """Since the recorded advice."""
    changes: tuple[InputChange, ...]
    """The passing of time is not among them."""
    percentile: float | None
    """The share of the recorded scenarios that had less by now. None if it is too soon or too late."""
    standing: str
    guardrail: Guardrail | None
    guardrail_text: str | None
    advice: Advice


def review(
    recorded: "Case", recorded_on: date, problem: Problem, frontiers: Frontiers, today: date
) -> Review:
    """`recorded.selected` is the strategy that was advised. `frontiers` are today's problem's."""
    if recorded.selected is None:
        raise InputError("The recorded case has no advised mix to review. Record the advice first.")
    then = Problem(recorded.scenarios, recorded.frontiers.plan if recorded.frontiers else recorded.plan)
    advised, elapsed = then.strategy(recorded.selected), max((today - recorded_on).days, 0) / 365.25
    aged = min(_years_aged(then, problem), then.years - 1)
    expected = _rolled(then, aged)
    advice = recommend(problem, frontiers, standing=roll_strategy(advised, aged, then.years))
    percentile, standing = _against_projection(then, advised, problem.plan, elapsed)
    guardrail, guardrail_text = _against_guardrails(expected, advised, problem)
    return Review(
        action="stay" if advice.action == "stay" else "change",
        headline=_headline(advice, guardrail),
        years=elapsed,
        changes=tuple(each for each in _changes(then, expected, problem) if each.before != each.after),
        percentile=percentile,
        standing=standing,
        guardrail=guardrail,
        guardrail_text=guardrail_text and guardrail_text + _on_the_floor(expected, advised, problem),
        advice=advice,
    )


def _years_aged(then: Problem, now: Problem) -> int:
    """By the plans' own calendars, as a planner may review a plan without moving it on."""
    before, after = then.plan, now.plan
    for old, new in ((before.client.start_year, after.client.start_year), (before.age, after.age)):
        if old is not None and new is not None:
            return max(new - old, 0)
    return max(then.years - now.years, 0)


def _rolled(then: Problem, years: int) -> Problem:
    """The recorded problem as time alone would have left it, if anything is left of it."""
    try:
        return Problem(then.given, roll_forward(then.plan, years, horizon=then.years))
    except InputError:
        return then


def _headline(advice: Advice, guardrail: Guardrail | None) -> str:
    course = "Stay the course" if advice.action == "stay" else "A change to the investments is worth making"
    spending = {"cut": ", and cut spending as the guardrails direct", "raise": ", and spending can rise"}
    return f"{course}{spending.get(guardrail or '', '')}."


def _against_projection(
    then: Problem, advised: Strategy, plan: Plan, elapsed: float
) -> tuple[float | None, str]:
    worth = f"The portfolio is worth {exactly(plan, plan.opening_wealth)}"
    if elapsed < _TOO_SOON:
        return None, f"{worth}. It is too soon to compare that with the projection."
    if elapsed > then.years:
        return None, f"{worth}. The recorded projection has ended."
    projected, probabilities = _projected(then, advised, elapsed), then.probabilities
    share = float(chance(projected < plan.opening_wealth, probabilities))
    low, median, high = (
        roughly(plan, each) for each in quantiles(projected[None], probabilities, [0.1, 0.5, 0.9])[:, 0]
    )
    way, part = ("behind", 1 - share) if share < 0.5 else ("ahead of", share)
    rank = f"{way} {'almost all' if part > 0.99 else percent(part, 0)}"
    return share, (
        f"{worth}, which is {rank} of the recorded scenarios at this date. "
        f"Their median was {median}, and eight in ten lay between {low} and {high}."
    )


def _projected(then: Problem, advised: Strategy, elapsed: float) -> Floats:
    """(scenarios,): what the statements would show, at face value and in the money of the day."""
    model, mix = follow(then, "tax", advised)
    statement = model.statement(mix)
    closing = statement.closing.sum(axis=0)[then.plan.flows_at == "end" :]
    balances = np.vstack([statement.opening.sum(axis=0)[:1], closing])
    year = min(int(elapsed), then.years - 1)
    part, change = elapsed - year, balances[year + 1] - balances[year]
    mean = then.probabilities @ change
    # Over part of a year, the spread grows with the square root of the time.
    return balances[year] + part * mean + np.sqrt(part) * (change - mean)


def _against_guardrails(
    expected: Problem, advised: Strategy, problem: Problem
) -> tuple[Guardrail | None, str | None]:
    rule, plan, stated = advised.spending_rule, problem.plan, problem.stated_spending
    if rule is None or not stated or plan.flows_at != "start":
        return None, None
    # The floor and the ceiling are multiples of the spending that was first planned, not of today's.
    level = float(np.clip(stated / (expected.stated_spending or stated), rule.floor, rule.ceiling))
    funding, terms = (
        funding_today(problem),
        (rule.trigger, rule.max_cut, rule.max_raise, rule.floor, rule.ceiling),
    )
    factor = float(spending_level(level, funding.affordable * level, *terms)) / level
    low, high = (roughly(plan, funding.portfolio_at_affordable(1 + sign * rule.trigger)) for sign in (-1, 1))
    # The rule acts once a year. Once its change is in the plan, it must not be asked for again.
    directed = float(spending_level(1.0, funding.affordable * level, *terms))
    if abs(level - directed) < _AS_DIRECTED < abs(directed - 1):
        way: Guardrail = "cut" if directed < 1 else "raise"
        change = _monthly_change(plan, stated / level, stated)
        return way, f"The guardrails call for a {way} in spending {change}, and the plan now includes it."
    change = (
        f"{_monthly_change(plan, stated, stated * factor)}. The other figures and the trades are for the old "
        f"amount, until the plan's spending is changed to {exactly(plan, round(stated * factor))} a year"
    )
    if factor < 1 - 1e-9:
        return "cut", f"The portfolio is below the lower guardrail of {low}: cut spending {change}."
    if factor > 1 + 1e-9:
        return "raise", f"The portfolio is above the upper guardrail of {high}: spending can rise {change}."
    if funding.affordable < 1 - rule.trigger:
        return (
            "within",
            f"The portfolio is below the lower guardrail of {low}, but spending can be cut no further.",
        )
    if funding.affordable > 1 + rule.trigger:
        return (
            "within",
            f"The portfolio is above the upper guardrail of {high}, but spending can rise no further.",
        )
    return "within", f"The portfolio is between the guardrails of {low} and {high}: spending stays as it is."


def _on_the_floor(expected: Problem, advised: Strategy, problem: Problem) -> str:
    """A floor is a share of the spending, so it falls with each cut, which flatters the plan."""
    plan, recorded, entered = problem.plan, advised.spending_rule, problem.plan.spending_rule
    if not (recorded and entered):
        return ""
    named, now = recorded.floor * expected.stated_spending, entered.floor * problem.stated_spending
    if now >= named * (1 - _AS_DIRECTED):
        return ""
    return (
        f" The plan now lets spending fall to {roughly(plan, now)} a year, below the recorded floor of "
        f"{roughly(plan, named)}, which makes it look safer. Raise the floor, unless the client has agreed."
    )


def _monthly_change(plan: Plan, before: float, after: float) -> str:
    return f"from {roughly(plan, before / 12)} to {roughly(plan, after / 12)} a month"


def _changes(then: Problem, expected: Problem, now: Problem) -> Iterator[InputChange]:
    """Every input before and after, changed or not."""
    for label in (before := _inputs(expected)) | (after := _inputs(now)):
        yield InputChange(label=label, before=before.get(label, "None"), after=after.get(label, "None"))
    old, new = (each.scenarios.statistics()["mean"] for each in (then, now))
    for asset in now.assets:
        if asset in old and abs(new[asset] - old[asset]) >= _NEW_OUTLOOK:
            label = f"Expected return of {asset}"
            yield InputChange(label=label, before=percent(old[asset], 1), after=percent(new[asset], 1))
    for key, label in _SETTINGS.items():
        if getattr(expected.plan, key) != getattr(now.plan, key):
            yield InputChange(label=label, before="As recorded", after="Changed")


def _inputs(problem: Problem) -> dict[str, str]:
    """In words, by label. Amounts that follow prices have three figures, so that rounding is no change."""
    plan, client = problem.plan, problem.plan.client
    inputs = {"Portfolio": exactly(plan, plan.opening_wealth)}
    for account, holdings in holdings_by_account(plan).items() if plan.has_shelter else ():
        inputs[account_names(plan)[account]] = exactly(plan, sum(each.value for each in holdings.values()))
    if mix := current_mix(plan):
        inputs["Allocation"] = classes_in_words(plan.class_of, mix)
    for noun, entries in (("Cash flow", plan.cash_flows), ("Goal", plan.goals)):
        for entry in entries:
            label = entry.name or noun
            repeats = sum(each == label or each.startswith(f"{label} (") for each in inputs)
            inputs[f"{label} ({repeats + 1})" if repeats else label] = _entry_in_words(problem, entry)
    return inputs | {
        "Horizon": counted(problem.years, "year"),
        "Household": "A couple" if client.partner_age is not None else "One person",
        "Risk tolerance": (client.risk_tolerance or "not stated").replace("_", " ").capitalize(),
        "Probability of success wanted": percent(plan.objective.chance),
        "Bequest": roughly(plan, plan.objective.bequest),
        "Adviser's fee": percent(plan.advisory_fee),
        "Tax": _tax_in_words(plan),
    }


def _entry_in_words(problem: Problem, entry: CashFlow | Goal) -> str:
    amount = "Never running out" if entry.amount is None else roughly(problem.plan, abs(entry.amount))
    if isinstance(entry, Goal):
        return f"{amount} by year {entry.year or problem.years}"
    first, last = entry.first_year, min(entry.last_year or problem.years, problem.years)
    if first >= last:
        return f"{amount} in year {first}"
    return f"{amount} a year" + (f" in years {first}–{last}" if (first, last) != (1, problem.years) else "")


def _tax_in_words(plan: Plan) -> str:
    if plan.tax.rule == "us":
        return f"US federal, and {percent(plan.tax.state_rate)} state"
    return f"{percent(plan.tax.rate)} on gains, {percent(plan.income_rate)} on income"
