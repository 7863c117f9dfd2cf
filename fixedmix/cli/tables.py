"""Results as tables for a terminal."""

from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Column, Table

from ..advice import Outcomes, Suggestion, dominated, rests_on_cuts, rule_label, scenarios_behind
from ..plan import Conversions, Mix, Rules
from ..problem import Problem
from ..reports import descriptions
from ..reports.tables.table import statistics_of
from ..results import TAX_MODES, Frontiers, Point
from ..wording import counted, mix_in_words, money, percent
from .terminal import console, printable

_LEAST_FOR_MIX = 20


def print_frontiers(problem: Problem, frontiers: Frontiers, suggested: Suggestion | None) -> None:
    out = console()
    for side in TAX_MODES:
        if points := frontiers.side(side):
            out.print(printable(f"{descriptions.SIDE_NAMES[side]}. {_heading(problem)}"), style="bold")
            out.print(_frontier_table(points, frontiers, out))
            remarks = _remarks(points)
            if suggested and side == "tax":
                remarks.append(f"Suggested: {suggested.index + 1}. {suggested.rule}")
            out.print("", *map(printable, remarks), "", sep="\n")
    each_points = [_rules_in_words(problem, point.rules) for point in frontiers.tax]
    shared = [line for line in each_points[0] if all(line in lines for lines in each_points)]
    notes = [*shared, *_on_safe_spending(problem, frontiers.tax)]
    out.print(*map(printable, [*notes, descriptions.assumptions_of(frontiers)]), sep="\n")


def print_evaluation(problem: Problem, results: Sequence[Outcomes]) -> None:
    """`results` are with tax, and then without."""
    points, taxed = [result.point for result in results], results[0]
    rows = [
        [each.name, *(str(each.of(point)) for point in points)]
        for each in statistics_of(problem.plan, points)
    ]
    if problem.stated_spending:
        count = int((problem.probabilities > 0).sum())
        rows += [
            ["Scenarios in which the money lasts", *(f"{each.lasting:,} of {count:,}" for each in results)],
            [
                "Worst start" if taxed.worst.named else "Worst scenario",
                *(each.worst.label for each in results),
            ],
            [
                "Spending that it can support",
                *(money(each.worst.spending or 0, exact=True) for each in results),
            ],
        ]
    console().print(*map(printable, strategy_in_words(problem, taxed.point)), sep="\n")
    remarks = [*(each.text for each in taxed.held.overshoots), *_on_safe_spending(problem, points)]
    print_section(
        _heading(problem), ["", *(descriptions.SIDE_NAMES[side] for side in TAX_MODES)], rows, *remarks
    )


def strategy_in_words(problem: Problem, point: Point) -> list[str]:
    mix = _whole(point.mix) + (f", gliding to {_whole(point.end_mix)}" if point.end_mix else "")
    return [mix, *_rules_in_words(problem, point.rules)]


def print_section(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], *remarks: str | None
) -> None:
    """A table whose first column names its rows, if it has any, with some lines beneath."""
    out = console()
    out.print("", printable(title), sep="\n", style="bold")
    if rows:
        figures = (Column(printable(heading), justify="right", overflow="fold") for heading in headings[1:])
        table = _table(Column(headings[0], overflow="fold"), *figures)
        for row in rows:
            table.add_row(*map(printable, row))
        out.print(table)
    if any(remarks):
        out.print(*[""] * bool(rows), *(printable(remark) for remark in remarks if remark), sep="\n")


def _heading(problem: Problem) -> str:
    return f"Final wealth after {counted(problem.years, 'year')} ({descriptions.money_unit(problem.plan)})"


def _whole(mix: Mix) -> str:
    return mix_in_words(mix, most=len(mix))


def _rules_in_words(problem: Problem, rules: Rules) -> list[str]:
    lines = [f"Rebalancing: {rule_label(problem, rules.band, rules.trade_to).lower()}."] if rules.band else []
    if (glide := rules.glide) and rules.glides_by_funding:
        first, last = percent(glide.from_funding, 0), percent(glide.to_funding, 0)
        lines.append(f"The glide runs from a funding ratio of {first} to one of {last}.")
    elif glide:
        lines.append(f"The glide runs from year {glide.from_year} to year {glide.to_year or problem.years}.")
    if rules.location and problem.plan.has_shelter:
        lists = {
            "Prefer taxable": rules.location.taxable,
            "Move to IRA or Roth (may realise gains)": rules.location.sheltered,
            "First into the Roth": rules.location.tax_free,
        }
        lines += [f"{place}: {', '.join(assets)}." for place, assets in lists.items() if assets]
    if isinstance(conversions := rules.conversions, Conversions):
        income, year = money(conversions.fill_to, exact=True), conversions.last_year or problem.years
        lines.append(f"Roth conversions: up to an income of {income}, through year {year}.")
    if rule := rules.spending_rule:
        lines.append(
            f"Guardrails: {percent(rule.trigger)} either side, with cuts of up to {percent(rule.max_cut)} "
            f"and raises of up to {percent(rule.max_raise)}, between {percent(rule.floor)} and "
            f"{percent(rule.ceiling)} of the plan."
        )
    return lines


def _on_safe_spending(problem: Problem, points: Sequence[Point]) -> list[str]:
    if not problem.stated_spending:
        return []
    highest = max(point.chance or problem.plan.objective.chance for point in points)
    counted_on = f"Safe spending: {scenarios_behind(problem, highest).replace('At a', 'at a', 1)}"
    return [counted_on, *filter(None, [rests_on_cuts(problem.plan, points[0])])]


def _table(*columns: Column) -> Table:
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))


def _frontier_table(points: Sequence[Point], frontiers: Frontiers, out: Console) -> Table:
    """A column for each asset where they fit, and otherwise the mix in words, which can wrap."""
    figures = [_column("#", [f"{'×' if flag else ''}{row}" for row, flag in enumerate(dominated(points), 1)])]
    for statistic in statistics_of(frontiers.plan, points):
        if statistic.short_name:
            figures.append(_column(statistic.short_name, [str(statistic.of(point)) for point in points]))
    shares = [
        _column(asset, [percent(point.mix[asset]) if point.mix[asset] else "·" for point in points])
        for asset in frontiers.assets
    ]
    ends = [printable(_whole(point.end_mix)) for point in points if point.end_mix]
    if ends or _width(figures + shares) > out.width:
        # In a very narrow window, lines that spill over are better than figures cut short.
        out.width = max(out.width, _width(figures) + _LEAST_FOR_MIX * (2 if ends else 1))
        mixes = [printable(_whole(point.mix)) for point in points]
        shares = [(Column("Mix", overflow="fold"), mixes)]
        shares += [(Column("Gliding to", overflow="fold"), ends)] if ends else []
    columns, cells = zip(*figures, *shares, strict=True)
    table = _table(*columns)
    for row in zip(*cells, strict=True):
        table.add_row(*row)
    return table


def _column(name: str, cells: list[str]) -> tuple[Column, list[str]]:
    """As narrow as its cells and the longest word of its heading."""
    heading = printable(name)
    return Column(heading, justify="right", width=max(map(cell_len, [*heading.split(), *cells]))), cells


def _width(columns: list[tuple[Column, list[str]]]) -> int:
    return sum((column.width or 0) + 2 for column, _ in columns)


def _remarks(points: Sequence[Point]) -> list[str]:
    """What the table's cells have no room for, with the rows that each remark is about."""
    remarks = ["× poorer, and likelier to run out, than another mix"] if any(dominated(points)) else []
    rows: dict[str, list[str]] = {}
    for row, point in enumerate(points, 1):
        standing = ". ".join(filter(None, [point.standing, point.proof_note]))
        rows.setdefault(standing, []).append(str(row))
    for standing, which in rows.items():
        remarks.append(f"{'All' if len(rows) == 1 else ', '.join(which)}: {standing}")
    return remarks
