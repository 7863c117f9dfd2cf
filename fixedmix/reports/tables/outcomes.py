"""How the selected strategy does: beside its baselines, step by step, under other rules, and year by year."""

from typing import Any

from ... import advice
from ...advice.text import uncapitalised
from ...wording import counted
from ..descriptions import (
    SIDE_NAMES,
    fees_left_out,
    goal_in_words,
    goal_name,
    money_unit,
    spending_meaning,
    spending_unit,
)
from ..proposal import PROPOSED, Proposal
from .table import Cell, Kind, Table, Value, statistics_of


def measures_table(proposal: Proposal) -> Table:
    """The figures that the verdict weighs."""
    verdict = proposal.verdict
    rows: list[list[Cell]] = []
    for each in verdict.measures:
        kind: Kind = "rate" if each.kind in ("chance", "share") else "money"
        before, after = Value(each.before, kind), Value(each.after, kind)
        rows.append(
            [each.label, before, after, each.change or ""] if verdict.baseline else [each.label, after]
        )
    cuts = advice.rests_on_cuts(proposal.plan, proposal.point)
    notes = list(filter(None, [cuts, fees_left_out(proposal.problem)]))
    if verdict.baseline is None:
        return Table(f"The main figures ({money_unit(proposal.plan)})", ["", PROPOSED], rows, remarks=notes)
    title = f"Today against proposed ({money_unit(proposal.plan)})"
    header = ["", verdict.baseline_label, PROPOSED, "The proposal is"]
    return Table(title, header, rows, remarks=[advice.baseline_meaning(proposal.plan), *notes])


def value_added_table(proposal: Proposal) -> Table:
    added, title = proposal.value_added, "The value added by the advice"
    if added is None:
        return Table(title, [], [])
    rows: list[list[Cell]] = [[added.start_label, Value(added.start, "money"), Value(None)]]
    rows += [[step.label, Value(step.value, "money"), Value(step.gain, "money")] for step in added.steps]
    rows.append(["In all", Value(added.end, "money"), Value(added.gain, "money")])
    remarks = [" ".join([added.text, *(step.text for step in added.steps)])]
    remarks += [added.payback.text] if added.payback else []
    remarks.append(f"{added.metric.label}: {uncapitalised(added.metric.meaning)}")
    return Table(title, ["Step", added.metric.label, "Gain"], rows, totalled=True, remarks=remarks)


def rebalancing_table(proposal: Proposal) -> Table:
    found, title = (
        advice.rebalancing_rules(proposal.problem, proposal.strategy),
        "The mix under each rule for trading",
    )
    if found is None:
        return Table(title, [], [])
    rows: list[list[Cell]] = [
        [
            f"{rule.label}{' (proposed)' if rule.selected else ''}",
            *(Value(amount, "money") for amount in (rule.value, rule.gain, rule.paid.tax)),
            *(Value(share, "rate") for share in (rule.turnover, rule.drift, rule.point.deepest_fall)),
        ]
        for rule in found.rules
    ]
    header = ["Rule", found.metric.label, "Gain", "Tax along the way", "Turnover a year"]
    return Table(
        title, [*header, "Drift from the mix", "Maximum drawdown (1 in 20)"], rows, remarks=[found.text]
    )


def result_table(proposal: Proposal) -> Table:
    effect = proposal.effect
    points = effect.taxed, effect.untaxed
    rows: list[list[Cell]] = [
        [each.name, *map(each.of, points)] for each in statistics_of(proposal.plan, points)
    ]
    rows.append(
        ["Yearly growth (median)", Value(effect.growth, "rate"), Value(effect.untaxed_growth, "rate")]
    )
    remarks = [effect.text, *([effect.equal_risk.text] if effect.equal_risk else [])]
    return Table(_final_wealth(proposal), ["", *SIDE_NAMES.values()], rows, remarks=remarks)


def goals_table(proposal: Proposal) -> Table:
    plan, years = proposal.plan, proposal.problem.years
    rows: list[list[Cell]] = [
        [goal_name(plan, number), Value(met.chance, "rate"), goal_in_words(goal, years, plan)]
        for number, (goal, met) in enumerate(zip(plan.goals, proposal.outcomes.goals, strict=True))
    ]
    return Table("Goals", ["Goal", "Chance", "What it takes"], rows)


def comparison_table(proposal: Proposal) -> Table:
    """The candidates side by side, after tax; no rows if the selected mix stands alone."""
    candidates = proposal.candidates
    points = [candidate.tax for candidate in candidates]
    rows: list[list[Cell]] = [
        [each.name, *map(each.of, points)] for each in statistics_of(proposal.plan, points)
    ]
    if proposal.trades:
        rows.append(["Tax due now", *(Value(candidate.tax_now, "money") for candidate in candidates)])
    for asset in proposal.problem.assets:
        if any(point.mix[asset] for point in points):
            rows.append(
                [f"Allocation to {asset}", *(Value(round(point.mix[asset], 4), "share") for point in points)]
            )
    header = ["", *(candidate.label for candidate in candidates)]
    return Table(f"{_final_wealth(proposal)}, with tax and costs", header, rows if len(points) > 1 else [])


def spending_table(proposal: Proposal) -> Table:
    plan, curve = proposal.plan, proposal.outcomes.spending
    title = f"Safe spending at each probability of success ({spending_unit(plan)})"
    if curve is None:
        return Table(title, [], [])
    baselines = {
        label: each.spending for label, each in proposal.baselines.items() if each.spending is not None
    }
    chances = sorted({0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.99, 1.0, round(plan.objective.chance, 12)})
    rows: list[list[Cell]] = [
        [
            Value(chance, "share"),
            *(Value(each.at[chance, "spending"], "money") for each in (curve, *baselines.values())),
            Value(curve.at[chance, "short"]),
        ]
        for chance in chances
    ]
    behind = advice.scenarios_behind(proposal.problem, plan.objective.chance)
    cuts = advice.rests_on_cuts(plan, proposal.point)
    remarks = [f"{spending_meaning(proposal.problem)} {cuts}".strip(), behind, proposal.outcomes.worst.text]
    return Table(
        title, ["Probability of success", PROPOSED, *baselines, "Scenarios that fail"], rows, remarks=remarks
    )


def year_table(proposal: Proposal) -> Table:
    plan, outcomes = proposal.plan, proposal.outcomes
    by_year, accounts = outcomes.by_year, outcomes.accounts
    columns: dict[str, tuple[dict[Any, Any], Kind]] = {
        **{f"{each}th percentile": (outcomes.fan[each].to_dict(), "money") for each in outcomes.fan},
        "Expected wealth": (by_year["wealth"].to_dict(), "money"),
        "Paid in or out (−)": (by_year["flows"].to_dict(), "money"),
        "Expected tax": (by_year["tax"].to_dict(), "money"),
        "Expected trading costs": (by_year["costs"].to_dict(), "money"),
        "Turnover": (by_year["turnover"].to_dict(), "rate"),
        "Chance of having run out": (by_year["run_out"].to_dict(), "rate"),
        "The worst scenario": (outcomes.worst.path.to_dict(), "money"),
        "Target in stocks": (outcomes.held.stocks["target"].to_dict(), "rate"),
        "Held in stocks (median)": (outcomes.held.stocks["median"].to_dict(), "rate"),
    }
    if accounts is not None:
        names = advice.account_names(plan) | {"rmd": "RMD"}
        columns |= {f"{names[key]} (median)": (accounts[key].to_dict(), "money") for key in accounts}
    if by_year["withdrawal_tax"].any():
        columns["Expected tax on IRA or 401(k) withdrawals"] = by_year["withdrawal_tax"].to_dict(), "money"
    if plan.age is not None:
        columns["Age at the year's end"] = {year: plan.age + year for year in by_year.index}, "number"
    if start := plan.client.start_year:
        columns["Calendar year"] = {year: start + year - 1 for year in by_year.index[1:]}, "number"
    rows = [
        [Value(year), *(Value(values.get(year), kind) for values, kind in columns.values())]
        for year in by_year.index
    ]
    title = f"The selected mix year by year, with tax and costs ({money_unit(plan)})"
    return Table(title, ["Year", *columns], rows)


def _final_wealth(proposal: Proposal) -> str:
    return f"Wealth after {counted(proposal.problem.years, 'year')} ({money_unit(proposal.plan)})"
