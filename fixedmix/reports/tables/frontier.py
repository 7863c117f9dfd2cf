"""A row for each point of a frontier."""

from typing import Any

from ...files import csv_text
from ...results import TAX_MODES, Frontiers, TaxMode
from ...wording import counted
from ..descriptions import SIDE_NAMES, money_unit
from ..figures.frontier import dominated_points
from .table import Cell, Table, Value, statistics_of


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
    more["worse_off"] = [flag for side in TAX_MODES for flag in dominated_points(frontiers, side)]
    more |= {"money": plan.money_label, "partial": frontiers.partial}
    shares = len(frontiers.assets) * (2 if any(point.end_mix for point in points) else 1)
    for position, (name, values) in enumerate(more.items(), table.shape[1] - shares):
        table.insert(position, name, values, allow_duplicates=True)
    return csv_text(table)


def frontier_table(frontiers: Frontiers, side: TaxMode) -> Table:
    points, plan, assets = frontiers.side(side), frontiers.plan, frontiers.assets
    statistics = statistics_of(plan, points)
    rows: list[list[Cell]] = []
    for point, worse in zip(points, dominated_points(frontiers, side), strict=True):
        remarks = ["best so far" if frontiers.partial else point.standing, point.proof_note]
        remarks.append("dominated by another mix" if worse else None)
        mixes = [point.mix, *([point.end_mix or point.mix] if plan.glide else [])]
        shares = [Value(mix[asset], "share") for mix in mixes for asset in assets]
        rows.append([*(each.of(point) for each in statistics), *shares, "; ".join(filter(None, remarks))])
    ends = [f"End of the glide path: {asset}" for asset in assets if plan.glide]
    title = f"{SIDE_NAMES[side]}: wealth after {counted(frontiers.years, 'year')} ({money_unit(plan)})"
    return Table(title, [*(each.name for each in statistics), *assets, *ends, "Standing"], rows)
