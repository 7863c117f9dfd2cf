"""A plan's assumptions and a strategy's rules, in words."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ..advice import spending_in_words
from ..advice.baseline import CASH_FLOWS_ONLY, current_mix
from ..advice.text import ages_after, exactly, listed, money_name, points
from ..asset_classes import ASSET_CLASSES
from ..objectives import objective_of
from ..plan import ACCOUNTS, Account, CashFlow, Goal, Limit, Mix, Plan, Strategy
from ..problem import Problem
from ..problem.cash_flows import spending_flows
from ..results import Frontiers, Point, TaxMode
from ..sizes import MAX_YEARS
from ..wording import counted, largest_first, mix_in_words, money, percent

SIDE_NAMES: dict[TaxMode, str] = {"tax": "With tax and costs", "no_tax": "No tax or costs"}
_HOW_OFTEN = {"yearly": "Once a year", "quarterly": "Every quarter", "monthly": "Every month"}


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
    word, offset = ("Year", 0) if plan.age is None else ("Age", plan.age - 1)
    first, last = flow.first_year, flow.last_year or years
    if first > years:
        return f"{word} {first + offset}, past the horizon"
    if first == last:
        return f"{word} {first + offset}"
    return (
        f"From {word.lower()} {first + offset}"
        if last >= years
        else f"{word}s {first + offset}–{last + offset}"
    )


def goal_name(plan: Plan, number: int) -> str:
    return plan.goals[number].name or f"Goal {number + 1}"


def tax_in_words(plan: Plan) -> str:
    tax = plan.tax
    if tax.rule == "paper":
        return f"{percent(tax.rate)} tax on rebalancing sales at a profit"
    income = tax.rate if tax.income_rate is None else tax.income_rate
    varies = any(terms.income_tax_rate not in (None, income) for terms in plan.assets.values())
    return (
        f"{percent(tax.rate)} tax on gains and {percent(income)} on income"
        f"{' (some assets have their own rate)' if varies else ''}, "
        f"{'with everything sold' if tax.sell_at_end else 'with unsold gains untaxed'} at the end"
    )


def fees_left_out(problem: Problem) -> str:
    """Figures said to be after costs must not be taken to cover fees that nobody entered."""
    return "" if problem.column("fee").any() else "No fund or advice fees are included."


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


def byline(problem: Problem, day: date) -> list[str]:
    """The date, the ages, the horizon and the money."""
    plan = problem.plan
    has_age = plan.age is not None or plan.client.partner_age is not None
    until = "" if plan.age is None else f", to {ages_after(plan, problem.years)}"
    return [
        f"{day.day} {day:%B %Y}",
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


def classes_in_words(plan: Plan, mix: Mix) -> str:
    """Every class, as a small share in stocks does not make the rest safe."""
    shares = {
        kind: sum(share for asset, share in mix.items() if plan.class_of(asset) == kind)
        for kind in ASSET_CLASSES
    }
    return listed(
        [
            f"{percent(round(share, 3))} {'other assets' if kind == 'other' else kind}"
            for kind, share in shares.items()
            if share
        ]
    )


def point_in_words(point: Point, plan: Plan) -> str:
    gliding = f", gliding to {mix_in_words(point.end_mix)}" if point.end_mix else ""
    text = f"Mix: {mix_in_words(point.mix)}{gliding}."
    if point.safe_spending is None:
        return text
    at = percent(point.chance or plan.objective.chance)
    return f"{text} Safe spending: {spending_in_words(plan, point.safe_spending)} a year, at a {at} chance."


def assumptions_in_words(plan: Plan, count: int, years: int, source: str) -> str:
    """A line or two that let a chart stand alone."""
    currency = plan.client.currency
    origin = f" ({source})" if source else ""
    sentences = [
        f"{counted(count, 'scenario')} of {counted(years, 'year')}{origin}, rebalanced {plan.rebalance}"
        + (f" within a band of {plan.band * 100:g} points" if plan.band else "")
        + (", on a glide" if plan.glide else "")
    ]
    flows = [flow_in_words(flow, years, currency) for flow in plan.cash_flows]
    client = flows if len(flows) <= 2 else [counted(len(flows), "cash flow")]
    opening = money(plan.opening_wealth, exact=True, currency=currency)
    sentences.append("; ".join([f"Opening wealth {opening}", *client]))
    dearest = max((max(terms.buy_cost, terms.sell_cost) for terms in plan.assets.values()), default=0)
    costs = f"trading costs of up to {percent(dearest)}" if dearest else "no trading costs"
    sentences.append(f"{tax_in_words(plan)}; {costs}")
    if plan.has_shelter:
        sentences.append(f"Tax-deferred money counts after {percent(plan.deferred_rate)} tax")
    if plan.limits or any(terms.min > 0 or terms.max < 1 for terms in plan.assets.values()):
        sentences.append("Bounds or limits apply")
    sentences.append(f"Results in {plan.money_label}")
    return ". ".join(sentences) + "."


def assumptions_of(frontiers: Frontiers) -> str:
    text = assumptions_in_words(frontiers.plan, frontiers.scenario_count, frontiers.years, frontiers.source)
    return f"{text} Partial result: the search had not finished." if frontiers.partial else text


class Rule(NamedTuple):
    heading: str
    text: str


def rules_in_words(problem: Problem, strategy: Strategy) -> list[Rule]:
    """When to trade and, where they apply, the glide, what goes where and the order of withdrawals."""
    plan = problem.plan
    texts = {
        "When to trade": _trading(plan, strategy),
        "How the targets change": _glide(problem, strategy),
        "What goes where": _location(problem, strategy),
        "Taking money out": _withdrawals(problem),
    }
    rules = (Rule(heading, " ".join(sentences)) for heading, sentences in texts.items())
    return [rule for rule in rules if rule.text]


def moment(plan: Plan, year: int) -> str:
    """The end of a year of the plan, for the middle of a sentence."""
    return f"the end of year {year}" if plan.age is None else f"age {plan.age + year}"


def _trading(plan: Plan, strategy: Strategy) -> Iterator[str]:
    often, band = _HOW_OFTEN[plan.rebalance], strategy.band
    together = ", counting all the accounts together" if plan.has_shelter else ""
    if not band:
        yield f"{often}, trade back to the target shares{together}, so that the risk does not drift."
        return
    if band == CASH_FLOWS_ONLY:
        yield "Trade only to invest or raise cash, and let the shares drift as markets move them."
    else:
        yield f"{often}, compare each share with its target{together}."
        yield f"Leave it alone within {points(band)}: {_example(strategy)}."
        if strategy.trade_to == "edge":
            yield "If one is further off, trade just enough to bring it back to that range."
        else:
            yield "If any is further off, trade everything back to its target."
    yield "Put new money into what is below its target, and raise cash from what is above."


def _example(strategy: Strategy) -> str:
    asset, share = largest_first(strategy.mix)[0]
    low, high = (percent(round(min(max(share + way * strategy.band, 0), 1), 3)) for way in (-1, 1))
    return f"{'at first, ' if strategy.glide else ''}{asset} may run from {low} to {high}"


def _glide(problem: Problem, strategy: Strategy) -> Iterator[str]:
    glide, end, plan = strategy.glide, strategy.end_mix, problem.plan
    if glide is None or end is None:
        return
    last = glide.to_year or problem.years
    start = f"From {moment(plan, glide.from_year)}" if glide.from_year else "From today"
    targets = mix_in_words(end, most=len(end))
    yield f"{start} until {moment(plan, last)}, move the targets in equal steps to {targets}."
    before, after = (round(problem.stocks_in(mix), 3) for mix in (strategy.mix, end))
    if before != after:
        yield f"That takes the share in stocks from {percent(before)} to {percent(after)}."
    if last < problem.years:
        yield "After that, the targets stay as they are."


def _location(problem: Problem, strategy: Strategy) -> Iterator[str]:
    plan, used = problem.plan, _accounts_in_use(problem)
    if strategy.location is None or "taxable" not in used or len(used) == 1:
        return
    # A band lets some of today's holdings stay, though the mix has none of them.
    mixes = strategy.mix, strategy.end_mix, current_mix(plan) if strategy.band else None
    held = {asset for mix in mixes for asset, _ in largest_first(mix or {})}
    taxable, sheltered = (
        [asset for asset in assets if asset in held]
        for assets in (strategy.location.taxable, strategy.location.sheltered)
    )
    if sheltered:
        them = "them" if len(sheltered) > 1 else "it"
        yield (
            f"As far as the retirement accounts have room, hold {', then '.join(sheltered[::-1])} there, "
            f"and move {them} out of the taxable account even if the sale is taxed."
        )
    if taxable:
        rest = "the rest of" if sheltered else "what is in"
        yield f"Leave {rest} the taxable account in place while it fits the targets."
    if len(taxable) > 1:
        yield f"When that account buys, prefer {', then '.join(taxable)}."
        yield "When it sells, take the reverse order."
    yield "Where you can, trade inside the retirement accounts, as trades there are not taxed."


def _withdrawals(problem: Problem) -> Iterator[str]:
    plan, deferred = problem.plan, problem.plan.accounts.deferred
    first, *later = (ACCOUNTS[account].lower() for account in _accounts_in_use(problem))
    if later and plan.withdraws:
        yield f"Draw on the {first} account first, {', '.join(f'then the {name} one' for name in later)}."
    if deferred and problem.rmd_shares.any():
        yield (
            f"From age {deferred.minimums_from}, take each year's required minimum from the tax-deferred "
            "account, and invest what you do not spend in a taxable one."
        )


def _accounts_in_use(problem: Problem) -> list[Account]:
    """Those that hold money or will, in the order in which they are drawn on."""
    plan = problem.plan
    used = {flow.account or "taxable" for flow in plan.cash_flows if flow.amount > 0}
    if problem.rmd_shares.any() or (plan.opening_wealth and not plan.has_holdings):
        used.add("taxable")
    return [account for account in ACCOUNTS if account in used or plan.balance(account)]
