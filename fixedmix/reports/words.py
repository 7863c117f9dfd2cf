"""Numbers and assumptions as a planner would say them. Amounts carry no currency sign."""

from ..plan import CashFlow, Goal, Limit, Plan
from ..results import Frontiers, Side
from ..wording import about, chance, counted, largest_first, mix_in_words, money, percent  # noqa: F401

SIDE_NAMES: dict[Side, str] = {"tax": "With tax and costs", "no_tax": "No tax or costs"}


def money_unit(plan: Plan) -> str:
    """The short label for every amount in the results. The assumptions give the rate of inflation."""
    multiple = plan.opening_wealth == 1 and not plan.cash_flows
    label = "future money" if plan.money == "future" else "today's money"
    return f"× opening wealth, {label}" if multiple else label


def withdraws(plan: Plan) -> bool:
    return any(flow.amount < 0 for flow in plan.cash_flows)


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


def flow_in_words(flow: CashFlow, years: int) -> str:
    last = min(flow.last_year or years, years)
    verb = "withdraws" if flow.amount < 0 else "adds"
    # The stated amount is in the first year's money, and grows until the flow starts.
    first = money(abs(flow.amount) * (1 + flow.growth) ** (flow.first_year - 1), exact=True)
    if flow.first_year >= last:
        late = ", past the horizon" if flow.first_year > years else ""
        return f"{verb} {first} in year {flow.first_year}{late}"
    change = f", {'rising' if flow.growth > 0 else 'falling'} {percent(abs(flow.growth))} a year"
    return f"{verb} {first} a year in years {flow.first_year}–{last}{change if flow.growth else ''}"


def goal_in_words(goal: Goal, years: int) -> str:
    if goal.amount is None:
        return f"Never running out in {counted(goal.year or years, 'year')}"
    unit = "today's" if goal.todays_money else "future"
    return f"At least {money(goal.amount, exact=True)} in {unit} money in year {goal.year or years}"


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
    objective = plan.objective
    return {
        "mean_variance": "Expected final wealth, weighed against its variance",
        "mean_cvar": "Expected final wealth, weighed against the mean of the worst "
        f"{percent(objective.tail)} of scenarios",
        "goals": "Expected final wealth, weighed against the chance of meeting the goals",
        "utility": "Expected utility of "
        + (
            "final wealth"
            if objective.discount is None
            else f"each year's wealth, discounted at {percent(objective.discount)}"
        )
        + ", at each degree of risk aversion",
    }[objective.kind]


def assumptions_in_words(plan: Plan, count: int, years: int, source: str) -> str:
    """A line or two that let a chart stand alone."""
    origin = f" ({source})" if source else ""
    sentences = [
        f"{counted(count, 'scenario')} of {counted(years, 'year')}{origin}, rebalanced {plan.rebalance}"
    ]
    flows = [flow_in_words(flow, years) for flow in plan.cash_flows]
    client = flows if len(flows) <= 2 else [counted(len(flows), "cash flow")]
    sentences.append("; ".join([f"Opening wealth {money(plan.opening_wealth, exact=True)}", *client]))
    dearest = max((max(terms.buy_cost, terms.sell_cost) for terms in plan.assets.values()), default=0)
    costs = f"trading costs of up to {percent(dearest)}" if dearest else "no trading costs"
    sentences.append(f"{tax_in_words(plan)}; {costs}")
    if plan.limits or any(terms.min > 0 or terms.max < 1 for terms in plan.assets.values()):
        sentences.append("Bounds or limits apply")
    sentences.append(f"Results in {plan.money_label}")
    return ". ".join(sentences) + "."


def assumptions_of(frontiers: Frontiers) -> str:
    text = assumptions_in_words(frontiers.plan, frontiers.scenario_count, frontiers.years, frontiers.source)
    return f"{text} Partial result: the search had not finished." if frontiers.partial else text
