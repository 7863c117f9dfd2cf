"""The tables that the workbook and the client report share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..advice import worse_off
from ..files import csv_text
from ..results import SIDES, Frontiers, Side
from .dossier import Dossier
from .values import Kind, Value, statistics_of
from .words import SIDE_NAMES, counted, goal_in_words, largest_first, money_unit

Cell = str | Value


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    totalled: bool = False
    """Whether the last row is a total."""

    def columns(self, start: int, stop: int) -> "Table":
        """Some of the columns, after the first, which names the rows."""
        rows = [[row[0], *row[start:stop]] for row in self.rows]
        return replace(self, header=[self.header[0], *self.header[start:stop]], rows=rows)


def frontier_csv(frontiers: Frontiers) -> str:
    """One row per point, with shares as fractions."""
    table = frontiers.table()
    figures = table.shape[1] - len(frontiers.assets)
    flags = [flag for side in SIDES for flag in worse_off(frontiers.side(side))]
    labels = {"worse_off": flags, "money": frontiers.plan.money_label, "partial": frontiers.partial}
    for position, (name, values) in enumerate(labels.items(), figures):
        table.insert(position, name, values, allow_duplicates=True)
    return csv_text(table)


def frontier_table(frontiers: Frontiers, side: Side) -> Table:
    points, plan = frontiers.side(side), frontiers.plan
    statistics = statistics_of(plan, points)
    rows: list[list[Cell]] = []
    for point, worse in zip(points, worse_off(points), strict=True):
        remarks = ["best so far" if frontiers.partial else point.standing, point.proof_note]
        remarks.append("poorer, and likelier to run out, than another mix" if worse else None)
        shares = [Value(point.mix[asset], "share") for asset in frontiers.assets]
        rows.append([*(each.of(point) for each in statistics), *shares, "; ".join(filter(None, remarks))])
    title = f"{SIDE_NAMES[side]}: wealth after {counted(frontiers.years, 'year')} ({money_unit(plan)})"
    return Table(title, [*(each.name for each in statistics), *frontiers.assets, "Standing"], rows)


def mix_table(dossier: Dossier) -> Table:
    wealth = dossier.trades.wealth if dossier.trades else dossier.plan.opening_wealth
    shares = [*largest_first(dossier.point.mix), ("Total", 1.0)]
    rows: list[list[Cell]] = [
        [asset, Value(share, "share"), Value(share * wealth, "money")] for asset, share in shares
    ]
    return Table("The selected mix", ["Asset", "Share", "Amount today"], rows, totalled=True)


def result_table(dossier: Dossier) -> Table:
    effect = dossier.effect
    points = effect.taxed, effect.untaxed
    rows: list[list[Cell]] = [
        [each.name, *map(each.of, points)] for each in statistics_of(dossier.plan, points)
    ]
    rows.append(
        ["Yearly growth (median)", Value(effect.growth, "rate"), Value(effect.untaxed_growth, "rate")]
    )
    return Table(_final_wealth(dossier), ["", *SIDE_NAMES.values()], rows)


def goals_table(dossier: Dossier) -> Table:
    rows: list[list[Cell]] = [
        [goal.name or f"Goal {number}", Value(met.chance, "rate"), goal_in_words(goal, dossier.problem.years)]
        for number, (goal, met) in enumerate(zip(dossier.plan.goals, dossier.outcomes.goals, strict=True), 1)
    ]
    return Table("Goals", ["Goal", "Chance", "What it takes"], rows)


def trades_table(dossier: Dossier) -> Table:
    header = ["Asset", "Held now", "Buy or sell (−)", "Held after", "Gain realised", "Trading cost"]
    if dossier.trades is None:
        return Table("Trades", header, [])
    moves = dossier.trades.table[["now", "trade", "target", "gain", "cost"]]
    moves = moves[moves.any(axis=1)]
    lines: list[tuple[Any, ...]] = [*moves.itertuples(), ("Total", *moves.sum())]
    rows = [[asset, *(Value(amount, "money") for amount in amounts)] for asset, *amounts in lines]
    return Table("Trades from today's holdings", header, rows, totalled=True)


def comparison_table(dossier: Dossier) -> Table:
    """The candidates side by side, after tax; no rows if the selected mix stands alone."""
    candidates = dossier.candidates
    points = [candidate.tax for candidate in candidates]
    rows: list[list[Cell]] = [
        [each.name, *map(each.of, points)] for each in statistics_of(dossier.plan, points)
    ]
    if dossier.trades:
        rows.append(["Tax due now", *(Value(candidate.tax_now, "money") for candidate in candidates)])
    for asset in dossier.problem.assets:
        if any(point.mix[asset] for point in points):
            rows.append(
                [f"Share in {asset}", *(Value(round(point.mix[asset], 4), "share") for point in points)]
            )
    header = ["", *(candidate.label for candidate in candidates)]
    return Table(f"{_final_wealth(dossier)}, with tax and costs", header, rows if len(points) > 1 else [])


def year_table(dossier: Dossier) -> Table:
    fan, by_year = dossier.outcomes.fan, dossier.outcomes.by_year
    columns: dict[str, tuple[str, Kind]] = {
        "wealth": ("Expected wealth", "money"),
        "flows": ("Paid in or out (−)", "money"),
        "tax": ("Expected tax", "money"),
        "costs": ("Expected trading costs", "money"),
        "turnover": ("Turnover", "rate"),
        "run_out": ("Chance of having run out", "rate"),
    }
    rows = [
        [
            Value(year),
            *(Value(amount, "money") for amount in fan.loc[year]),
            *(Value(by_year.at[year, key], kind) for key, (_, kind) in columns.items()),
        ]
        for year in fan.index
    ]
    header = ["Year", *(f"{each}th percentile" for each in fan), *(name for name, _ in columns.values())]
    return Table(
        f"The selected mix year by year, with tax and costs ({money_unit(dossier.plan)})", header, rows
    )


def assets_table(dossier: Dossier) -> Table:
    """Each asset's return and risk in the scenarios, and those of its terms that any asset sets."""
    plan, assets = dossier.plan, dossier.problem.assets
    names = {
        "min": "Least share",
        "max": "Most share",
        "buy_cost": "Cost to buy",
        "sell_cost": "Cost to sell",
    }
    names["fee"] = "Yearly fee"
    if plan.tax.rule == "cost_basis":
        names |= {"income_yield": "Income yield", "income_tax_rate": "Tax on income"}
    changed = {key for asset in assets for key in plan.terms(asset).model_dump(exclude_defaults=True)}
    keys = [key for key in names if key in changed]
    usual_rate = plan.tax.rate if plan.tax.income_rate is None else plan.tax.income_rate

    def term(asset: str, key: str) -> Cell:
        value = getattr(plan.terms(asset), key)
        return value if value == "all" else Value(usual_rate if value is None else value, "share")

    rows = [
        [asset, Value(mean, "rate"), Value(volatility, "rate"), *(term(asset, key) for key in keys)]
        for asset, mean, volatility, _ in dossier.problem.scenarios.statistics().itertuples()
    ]
    return Table("Assets", ["Asset", "Mean yearly return", "Volatility", *(names[key] for key in keys)], rows)


def _final_wealth(dossier: Dossier) -> str:
    return f"Wealth after {counted(dossier.problem.years, 'year')} ({money_unit(dossier.plan)})"
