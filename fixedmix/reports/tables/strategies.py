"""Roth conversions, guardrails, the glide by funding, and a responsive strategy beside a fixed one."""

from collections.abc import Callable
from math import inf

from ... import advice
from ...advice.fixed_comparison import steady_spending_name
from ...advice.guardrails import a_month
from ...advice.lifespan import STEADY_SPENDING
from ...advice.text import exactly, money_name, roughly
from ...problem import Problem
from ...results import Point
from ...wording import counted, largest_first, mix_in_words, percent
from ..descriptions import goal_name
from .table import Cell, Kind, Table, Value
from .years import ages_in


def conversions_table(problem: Problem, effect: advice.ConversionEffect) -> Table:
    plan, schedule = problem.plan, effect.schedule
    varies = (schedule["high"] > 1.01 * schedule["low"]).any()
    names = {"amount": "Convert"} | ({"low": "Low (1 in 10)", "high": "High (1 in 10)"} if varies else {})
    names["tax"] = "Extra tax that year"
    rows: list[list[Cell]] = [
        [
            Value((plan.client.start_year or 1) + year - 1),
            ages_in(plan, year),
            *(Value(each, "estimate") for each in amounts),
        ]
        for year, *amounts in schedule[list(names)].itertuples()
    ]
    rows.append(
        [
            "Total",
            "",
            *(Value(schedule[key].sum() if key in ("amount", "tax") else None, "estimate") for key in names),
        ]
    )
    remark = (
        "Amounts are medians over the scenarios, and the totals add those up, so they can differ from a "
        "typical scenario's. The extra tax is against never converting. It includes IRMAA, and any rise in "
        "the tax on that year's gains."
    )
    header = ["Year", "Age" if plan.client.partner_age is None else "Ages", *names.values()]
    return Table("Roth conversions (today's money)", header, rows, totalled=True, remarks=[remark])


def guardrails_table(problem: Problem, rails: advice.Guardrails) -> Table:
    """What to do at the next review, for each value that the portfolio may then have."""
    plan, cut, rise = problem.plan, rails.cut, rails.rise
    low, high = cut.portfolio if cut else 0.0, rise.portfolio if rise else inf
    rows: list[list[Cell]] = []

    def add(values: str, action: str, rail: advice.Guardrail | None) -> None:
        monthly = a_month(plan, rail.monthly if rail else rails.unchanged)
        furthest = a_month(plan, rail.furthest) if rail else monthly
        rows.append([values, action, monthly if furthest == monthly else f"{monthly} to {furthest}"])

    if rise:
        add(f"{exactly(plan, high)} or more" if high else "Any value", "Raise", rise)
    if low < high:
        others = "Any value in between" if cut and rise else "Any other value" if cut or rise else "Any value"
        add(others, "No change", None)
    if cut:
        add(f"{exactly(plan, low)} or less" if low < inf else "Any value", "Cut", cut)
    header = ["Portfolio at the next review", "What to do", "Spending a month"]
    return Table("The guardrails", header, rows, remarks=[rails.terms])


def spending_range_table(problem: Problem, rails: advice.Guardrails) -> Table:
    rows = [
        [Value((problem.plan.client.start_year or 1) + year - 1), *(Value(each, "money") for each in amounts)]
        for year, *amounts in rails.fan.itertuples()
    ]
    names = ["Planned" if key == "planned" else f"{key}th percentile" for key in rails.fan]
    return Table("Spending a month (today's money)", ["Year", *names], rows)


def historical_table(problem: Problem, past: advice.HistoricalStarts) -> Table:
    rows: list[list[Cell]] = [
        [
            Value(start.year),
            a_month(problem.plan, start.spending.min()),
            Value(round(start.depth, 2), "share"),
            f"{start.years_below} of {len(start.spending)}",
            f"Runs out in {start.year + start.runs_out - 1}"
            if start.runs_out
            else "Lasts"
            + ("" if start.years == problem.years else f" so far, to {start.year + start.years - 1}"),
        ]
        for start in past.starts
    ]
    header = ["Starting in", "Lowest spending a month", "Deepest cut", "Years below the plan", "The money"]
    return Table(
        "From history's worst starts (today's money)", header, rows, remarks=list(filter(None, [past.note]))
    )


def funding_glide_table(problem: Problem, glide: advice.FundingGlide) -> Table:
    ends = glide.steps[0].mix, glide.steps[-1].mix
    assets = list(dict.fromkeys(asset for mix in ends for asset, _ in largest_first(mix)))
    edges = {0: " or less", len(glide.steps) - 1: " or more"}
    rows: list[list[Cell]] = [
        [
            percent(step.funded, 0) + edges.get(number, ""),
            *(Value(each and float(f"{each:.3g}"), "money") for each in step.portfolios),
            *(Value(step.mix[asset] or None, "rate") for asset in assets),
        ]
        for number, step in enumerate(glide.steps)
    ]
    reviews = [f"In {counted(years, 'year')}" if years else "Today" for years in glide.reviews]
    remark = (
        "At each review, find the portfolio's value in that year's column and hold the mix beside it, or a "
        "blend of two rows. Values are in today's money, before the year's cash flows. Later years assume "
        "that the accounts keep today's proportions."
    )
    if any(None in step.portfolios for step in glide.steps):
        remark += " A dash means that the plan is better funded than that at any value."
    groups = [("", 1), ("At this portfolio value", len(reviews)), ("Hold this mix", len(assets))]
    return Table(
        "The mix at each level of funding",
        ["Funded", *reviews, *assets],
        rows,
        remarks=[remark],
        groups=groups,
    )


def fixed_comparison_table(problem: Problem, comparison: advice.FixedComparison) -> Table:
    plan, responsive, level = problem.plan, comparison.unseen_responsive, comparison.level
    columns = {"Responsive": responsive, "Best fixed mix": comparison.unseen_fixed}
    if level:
        columns[f"Fixed, spending {roughly(plan, level.spending)}"] = level.point
    rows: list[list[Cell]] = []

    def add(name: str, kind: Kind, figure: Callable[[Point], float | None]) -> None:
        rows.append([name, *(Value(figure(point), kind) for point in columns.values())])

    remarks = [comparison.method, f"The best fixed mix is {mix_in_words(comparison.unseen_fixed.mix)}."]
    if problem.stated_spending:
        cuts = f" (responsive: {advice.WITH_CUTS})" if advice.can_cut(responsive) else ""
        add(steady_spending_name(responsive), "estimate", lambda point: point.steady_spending)
        add(f"Probability of success{cuts}", "chance", lambda point: 1 - point.run_out)
        remarks.append(STEADY_SPENDING)
    for number in range(len(plan.goals)):
        chances = (Value((point.goal_chances or ())[number], "chance") for point in columns.values())
        rows.append([f"Chance: {goal_name(plan, number)}", *chances])
    add(f"Median wealth at the end ({money_name(plan)})", "estimate", lambda point: point.median)
    add("Wealth at the end in a bad case (1 in 20)", "estimate", lambda point: point.bad_case)
    return Table("Responsive against fixed", ["", *columns], rows, remarks=[" ".join(remarks)])
