"""A plan and its assumptions, in words."""

from datetime import date
from typing import NamedTuple

from ..advice import WITH_CUTS, account_names, can_cut, holdings_by_account, spending_in_words
from ..advice.text import age_in, ages_after, exactly, listed, money_name
from ..objectives import objective_of
from ..plan import CashFlow, Goal, Limit, Plan
from ..problem import Problem
from ..problem.cash_flows import spending_flows
from ..results import Frontiers, Point, TaxMode
from ..scenarios.recipes import without_seed
from ..sizes import MAX_YEARS
from ..tax import law_for
from ..wording import counted, mix_in_words, money, percent

SIDE_NAMES: dict[TaxMode, str] = {"tax": "With tax and costs", "no_tax": "No tax or costs"}


class Passage(NamedTuple):
    heading: str
    text: str


def has_client(plan: Plan) -> bool:
    """An opening wealth alone, as in the paper's example, is nobody in particular."""
    return bool(plan.has_holdings or plan.cash_flows or plan.goals or plan.client.name or plan.age)


def money_unit(plan: Plan) -> str:
    """The short label for every amount in the results. The assumptions give the rate of inflation."""
    label = money_name(plan)
    multiple = plan.opening_wealth == 1 and not plan.cash_flows
    return f"× opening wealth, {label}" if multiple else label


def spending_unit(plan: Plan) -> str:
    """Safe spending is in the terms of the stated spending, whatever money the results are in."""
    level = all(flow.todays_money for flow in spending_flows(plan, plan.years or MAX_YEARS))
    return "a year, in today's money" if level else "a year, at first"


def spending_meaning(problem: Problem) -> str:
    """It may be a few years of college and no living costs at all, so the reader must be told what it is."""
    plan, bequest = problem.plan, problem.plan.objective.bequest
    flows = [
        f"{flow.name or 'your spending'} ({flow_span(plan, flow, problem.years).lower()})"
        for flow in spending_flows(plan, problem.years)
    ]
    what = listed(flows) if len(flows) <= 3 else "the planned withdrawals, in proportion"
    leaving = f" and leaving {exactly(plan, bequest)}" if bequest else ""
    meaning = f"Safe spending is the most that can go to {what}, with the money lasting{leaving}."
    # The report's heading names one kind of money, and safe spending may be in the other.
    indexed = {flow.todays_money for flow in spending_flows(plan, problem.years)}
    if plan.money == "future" and indexed == {True}:
        return f"{meaning} It is in today's money, and rises with prices."
    if plan.money == "today" and indexed == {False}:
        return f"{meaning} It is not in today's money: it does not follow prices."
    return meaning


def flow_span(plan: Plan, flow: CashFlow, years: int) -> str:
    """By the age of whoever the flow belongs to or, for one of a couple's that names nobody, by both ages."""
    first, last = flow.first_year, flow.last_year or years
    if first > years:
        return f"From {_dated(plan, flow, first)}, past the horizon"
    if first == last:
        return f"Once, {'in' if plan.age is None else 'at'} {_dated(plan, flow, first)}"
    start = "now" if first == 1 else _dated(plan, flow, first)
    if last < years:
        return f"From {start} through {_dated(plan, flow, last)}"
    return f"From {start} on"


def _dated(plan: Plan, flow: CashFlow, year: int) -> str:
    if flow.owner is None and plan.age is not None and plan.age != plan.client.partner_age:
        return ages_after(plan, year - 1)
    return age_in(plan, year, flow.owner)


def goal_name(plan: Plan, number: int) -> str:
    return plan.goals[number].name or f"Goal {number + 1}"


def tax_in_words(plan: Plan) -> str:
    tax = plan.tax
    if tax.rule == "paper":
        return f"{percent(tax.rate)} tax on rebalancing sales at a profit"
    if tax.rule == "us":
        state = f" and {percent(tax.state_rate)} state tax" if tax.state_rate else ""
        end = "everything sold" if tax.sell_at_end else "a step-up in basis"
        return f"US federal tax by the law of {law_for(plan).year}{state}, with {end} at the end"
    income = tax.rate if tax.income_rate is None else tax.income_rate
    varies = any(terms.income_tax_rate not in (None, income) for terms in plan.assets.values())
    return (
        f"{percent(tax.rate)} tax on gains and {percent(income)} on income"
        f"{' (some assets have their own rate)' if varies else ''}, "
        f"{'with everything sold' if tax.sell_at_end else 'with a step-up in basis'} at the end"
    )


def balances_in_words(plan: Plan) -> str:
    names, held = account_names(plan), holdings_by_account(plan)
    totals = {names[key]: sum(each.value for each in holdings.values()) for key, holdings in held.items()}
    return "; ".join(f"{name} {exactly(plan, total)}" for name, total in totals.items() if total) + "."


def survivor_in_words(plan: Plan) -> str:
    if (survivor := plan.tax.survivor) is None:
        return ""
    return (
        f"From {age_in(plan, survivor.from_year, survivor.who)}, the {survivor.who} lives alone, "
        f"files a single return, and spends {percent(survivor.spending)} of what the couple did."
    )


def fees_left_out(problem: Problem) -> str:
    """Figures said to be after costs must not be taken to cover fees that nobody entered."""
    missing = {"fund": not problem.column("fee").any(), "advice": not problem.plan.advisory_fee}
    kinds = " or ".join(kind for kind, left_out in missing.items() if left_out)
    return f"No {kinds} fees are included." if kinds else ""


def first_amount(flow: CashFlow) -> float:
    """The stated amount is year 1's, and grows until the flow starts."""
    return abs(flow.amount) * (1 + flow.growth) ** (flow.first_year - 1)


def flow_in_words(flow: CashFlow, years: int, currency: str = "") -> str:
    last = min(flow.last_year or years, years)
    verb = "withdraws" if flow.amount < 0 else "adds"
    first = money(first_amount(flow), exact=True, currency=currency)
    real = " (today's money)" if flow.todays_money else ""
    if flow.first_year >= last:
        late = ", past the horizon" if flow.first_year > years else ""
        return f"{verb} {first}{real} in year {flow.first_year}{late}"
    change = f", {'rising' if flow.growth > 0 else 'falling'} {percent(abs(flow.growth))} a year"
    return f"{verb} {first} a year{real} in years {flow.first_year}–{last}{change if flow.growth else ''}"


def goal_in_words(goal: Goal, years: int, plan: Plan) -> str:
    year = goal.year or years
    if goal.amount is None:
        return "Never running out " + (
            f"in {counted(year, 'year')}" if plan.age is None else f"before age {plan.age + year}"
        )
    amount = money(goal.amount, exact=True, currency=plan.client.currency)
    unit = "today's" if goal.todays_money else "future"
    return f"At least {amount} in {unit} money " + (
        f"in year {year}" if plan.age is None else f"at age {plan.age + year}"
    )


def heading(plan: Plan) -> str:
    return f"Investment plan for {plan.client.name}" if plan.client.name else "Investment plan"


def day_in_words(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def byline(problem: Problem, day: date, author: str = "") -> list[str]:
    """The date, the author, the ages, the horizon and the money."""
    plan = problem.plan
    has_age = plan.age is not None or plan.client.partner_age is not None
    until = "" if plan.age is None else f", to {ages_after(plan, problem.years)}"
    return [
        day_in_words(day),
        *([f"Prepared by {author}"] if author else []),
        *([ages_after(plan, 0).capitalize()] if has_age else []),
        f"{counted(problem.years, 'year')}{until}",
        f"In {money_name(plan)}, after tax and costs",
    ]


def limit_in_words(limit: Limit) -> str:
    terms = (
        asset if weight == 1 else f"{weight:g} × {asset}" for asset, weight in limit.weights.items() if weight
    )
    ends = (
        (("exactly", limit.min),)
        if limit.min == limit.max
        else (("at least", limit.min), ("at most", limit.max))
    )
    bounds = " and ".join(f"{word} {percent(end)}" for word, end in ends if end is not None)
    return f"{' + '.join(terms).replace('+ -', '− ')} is {bounds}"


def objective_in_words(plan: Plan) -> str:
    return objective_of(plan).explanation(plan)


def point_in_words(point: Point, plan: Plan) -> str:
    gliding = f", gliding to {mix_in_words(point.end_mix)}" if point.end_mix else ""
    text = f"Mix: {mix_in_words(point.mix)}{gliding}."
    if point.safe_spending is None:
        return text
    at = percent(point.chance or plan.objective.chance)
    safe, cuts = spending_in_words(plan, point.safe_spending), f", {WITH_CUTS}" if can_cut(point) else ""
    return f"{text} Safe spending: {safe} a year, at a {at} probability of success{cuts}."


def assumptions_in_words(plan: Plan, count: int, years: int, source: str) -> str:
    """A line or two that let a chart stand alone."""
    currency = plan.client.currency
    origin = f" ({without_seed(source)})" if source else ""
    sentences = [
        f"{counted(count, 'scenario')} of {counted(years, 'year')}{origin}, rebalanced {plan.rebalance}"
        + (f" within a band of {plan.band * 100:g} points" if plan.band else "")
        + (f", on a glide path by {plan.glide.by}" if plan.glide else "")
        + (", with spending guardrails" if plan.spending_rule else "")
    ]
    flows = [flow_in_words(flow, years, currency) for flow in plan.cash_flows]
    client = flows if len(flows) <= 2 else [counted(len(flows), "cash flow")]
    opening = money(plan.opening_wealth, exact=True, currency=currency)
    sentences.append("; ".join([f"Opening wealth {opening}", *client]))
    dearest = max((max(terms.buy_cost, terms.sell_cost) for terms in plan.assets.values()), default=0)
    costs = f"trading costs of up to {percent(dearest)}" if dearest else "no trading costs"
    sentences.append(f"{tax_in_words(plan)}; {costs}")
    if plan.advisory_fee:
        sentences.append(f"After an adviser's fee of {percent(plan.advisory_fee)}")
    if plan.has_shelter:
        sentences.append(f"Traditional IRA and 401(k) money counts after {percent(plan.deferred_rate)} tax")
    if plan.limits or any(terms.min > 0 or terms.max < 1 for terms in plan.assets.values()):
        sentences.append("Bounds or limits apply")
    sentences.append(f"Results in {plan.money_label}")
    return ". ".join(sentences) + "."


def assumptions_of(frontiers: Frontiers) -> str:
    text = assumptions_in_words(frontiers.plan, frontiers.scenario_count, frontiers.years, frontiers.source)
    return f"{text} Partial result: the search had not finished." if frontiers.partial else text


def moment(plan: Plan, year: int) -> str:
    """The end of a year of the plan, for the middle of a sentence."""
    return f"the end of year {year}" if plan.age is None else ages_after(plan, year)
