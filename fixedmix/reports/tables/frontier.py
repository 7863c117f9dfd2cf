"""A row for each point of a frontier."""

from collections.abc import Sequence
from typing import Any

from ...files import csv_text
from ...results import TAX_MODES, Frontiers, Point, TaxMode
from ...wording import counted
from ..descriptions import SIDE_NAMES, money_unit
from ..figures.frontier import dominated_points
from .table import Cell, Kind, Table, Value, statistics_of

_RULES: dict[tuple[str, str], tuple[str, Kind]] = {
    ("conversions", "fill_to"): ("Convert up to an income of", "money"),
    ("conversions", "last_year"): ("Last year of conversions", "number"),
    ("spending_rule", "trigger"): ("Guardrail trigger", "share"),
    ("spending_rule", "max_cut"): ("Largest cut", "share"),
    ("spending_rule", "max_raise"): ("Largest raise", "share"),
    ("glide", "from_funding"): ("Glide path starts at funding of", "share"),
    ("glide", "to_funding"): ("Glide path ends at funding of", "share"),
}
"""The figures of a rule that the search may choose differently for each point."""


def frontier_csv(frontiers: Frontiers) -> str:
    """One row per point, with shares as fractions."""
    table, plan, points = frontiers.table(), frontiers.plan, frontiers.tax + frontiers.no_tax
    more: dict[str, Any] = {}
    if any(point.safe_spending is not None for point in points):
        more["safe_spending_chance"] = [point.chance or plan.objective.chance for point in points]
    for number in range(len(plan.goals)):
        more[f"goal_{number + 1}_chance"] = [
            point.goal_chances and point.goal_chances[number] for point in points
        ]
    more |= {key: values for key, (_, _, values) in _rules_of(points).items()}
    more["worse_off"] = [flag for side in TAX_MODES for flag in dominated_points(frontiers, side)]
    more |= {"money": plan.money_label, "partial": frontiers.partial}
    shares = len(frontiers.assets) * (2 if any(point.end_mix for point in points) else 1)
    for position, (name, values) in enumerate(more.items(), table.shape[1] - shares):
        table.insert(position, name, values, allow_duplicates=True)
    return csv_text(table)


def frontier_table(frontiers: Frontiers, side: TaxMode) -> Table:
    points, plan, assets = frontiers.side(side), frontiers.plan, frontiers.assets
    statistics = statistics_of(plan, points)
    rules = _rules_of(points).values()
    rows: list[list[Cell]] = []
    for number, (point, worse) in enumerate(zip(points, dominated_points(frontiers, side), strict=True)):
        remarks = ["best so far" if frontiers.partial else point.standing, point.proof_note]
        remarks.append("dominated by another mix" if worse else None)
        mixes = [point.mix, *([point.end_mix or point.mix] if plan.glide else [])]
        shares = [Value(mix[asset], "share") for mix in mixes for asset in assets]
        chosen = [Value(values[number], kind) for _, kind, values in rules]
        rows.append(
            [*(each.of(point) for each in statistics), *shares, *chosen, "; ".join(filter(None, remarks))]
        )
    ends = [f"End of the glide path: {asset}" for asset in assets if plan.glide]
    title = f"{SIDE_NAMES[side]}: wealth after {counted(frontiers.years, 'year')} ({money_unit(plan)})"
    return Table(
        title,
        [*(each.name for each in statistics), *assets, *ends, *(rule[0] for rule in rules), "Standing"],
        rows,
    )


def _rules_of(points: Sequence[Point]) -> dict[str, tuple[str, Kind, list[float | None]]]:
    """By the CSV's column: the workbook's heading, the kind, and each point's figure, where any has one."""
    columns = {}
    for (rule, key), (name, kind) in _RULES.items():
        rules = [getattr(point.rules, rule) for point in points]
        if rule == "glide":
            rules = [each if each and each.by == "funding" else None for each in rules]
        if any(rules):
            columns[f"{rule}_{key}"] = name, kind, [each and getattr(each, key) for each in rules]
    return columns
