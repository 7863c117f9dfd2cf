"""Numbers and assumptions as a planner would say them. Amounts carry no currency sign."""

from collections.abc import Mapping

from ..plan import CashFlow, Goal, Limit, Plan
from ..problem import Problem
from ..results import Frontiers, Side

SIDE_NAMES: dict[Side, str] = {"tax": "With tax and costs", "no_tax": "No tax or costs"}
_SUFFIXES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


def money(amount: float, *, exact: bool = False) -> str:
    """1.53, 2,480, 845k or 2.53M. With `exact`, 2,534,120."""
    size = float(f"{abs(amount):.3g}")
    if size < 5e-5:
        return "0"
    if size < 100 and not (exact and amount == round(amount)):
        text = f"{abs(amount):.{2 if size >= 0.1 else 4}f}"
    elif exact or size < 10_000:
        text = f"{abs(amount):,.0f}"
    else:
        unit, suffix = next(pair for pair in _SUFFIXES if size >= pair[0])
        text = f"{size / unit:,g}{suffix}"
    return f"−{text}" if amount < 0 else text


def about(amount: float) -> str:
    """2,530,000: a projection has no more than three figures worth reading."""
    return money(float(f"{amount:.3g}"), exact=True)


def percent(fraction: float, digits: int | None = None) -> str:
    """28% or 0.25%: up to two decimals, unless `digits` fixes them."""
    text = f"{fraction * 100:,.{2 if digits is None else digits}f}"
    if digits is None:
        text = text.rstrip("0").rstrip(".")
    return f"{text.replace('-', '−' if text.strip('-0.') else '')}%"


def chance(probability: float) -> str:
    """Whole percent, but a small chance never reads as none, nor a large one as certain."""
    if 1e-9 < probability < 0.01:
        return "under 1%"
    if 0.99 < probability < 1 - 1e-9:
        return "over 99%"
    return percent(probability, 0)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def money_unit(plan: Plan) -> str:
    """The short label for every amount in the results. The assumptions give the rate of inflation."""
    multiple = plan.opening_wealth == 1 and not plan.cash_flows
    label = "future money" if plan.money == "future" else "today's money"
    return f"× opening wealth, {label}" if multiple else label


def largest_first(mix: Mapping[str, float]) -> list[tuple[str, float]]:
    """The assets that a mix holds, with their shares."""
    return sorted(((asset, share) for asset, share in mix.items() if share), key=lambda held: -held[1])


def mix_in_words(mix: Mapping[str, float], most: int = 8) -> str:
    held = largest_first(mix)
    rest = f" and {len(held) - most} more" if len(held) > most else ""
    return ", ".join(f"{asset} {percent(share)}" for asset, share in held[:most]) + rest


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


def cautions(problem: Problem, remedies: bool = True) -> list[str]:
    """Settings that are allowed, but more often forgotten than meant. A client is spared the remedies."""
    plan = problem.plan
    terms = [plan.terms(asset) for asset in problem.assets]
    taxed = plan.tax.rate or plan.tax.income_rate or any(each.income_tax_rate for each in terms)
    if not taxed and not any(each.buy_cost or each.sell_cost for each in terms):
        return ["No tax rate and no trading costs are set, so the two frontiers are the same."]
    if taxed and plan.tax.rule == "cost_basis" and not any(each.income_yield for each in terms):
        return [
            "No income yields are set, so interest and dividends are treated as gains, untaxed until sold. "
            "That understates the tax on cash and bonds." + " Give each asset its income yield." * remedies
        ]
    return []
