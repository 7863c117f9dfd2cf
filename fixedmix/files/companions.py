"""What a workbook's other sheets add to those chosen: inflation, the risk-free return, a legend."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from .content.non_assets import reasons
from .content.reasons import INFLATION
from .finding import Found
from .labels.words import key
from .layouts import Finding, recognise
from .options import ReadOptions
from .tables import Table


def is_inflation(finding: Finding) -> bool:
    return isinstance(finding, Found) and {why for each, why in reasons(finding).items() if not each.why} == {
        INFLATION
    }


def companions(chosen: list[Finding], tables: Sequence[Table], options: ReadOptions) -> list[Finding]:
    """The sheets of inflation and of the risk-free return go with returns that lack their own."""
    why = {
        key(each.name): own
        for found in chosen
        if isinstance(found, Found)
        for each, own in reasons(found).items()
    }
    wanted = {key(name) for name in (options.inflation_column, options.risk_free) if name} - set(why)
    lacks_inflation = options.inflation_column is None and INFLATION not in why.values()
    spare = [table for table in tables if table not in [each.table for each in chosen] and not table.hidden]
    findings = [recognise(table, options) for table in spare if wanted or lacks_inflation]
    return [
        found
        for found in findings
        if isinstance(found, Found)
        and found.kind == chosen[0].kind
        and (wanted & set(map(key, found.names)) or (lacks_inflation and is_inflation(found)))
    ]


def tell_apart(findings: list[Finding]) -> None:
    """ "Stocks" on the sheet "US" and again on "UK", where the user wants both."""
    founds = [each for each in findings if isinstance(each, Found) and each.kind == "history"]
    uses = Counter(name for found in founds for name in found.names)
    for found in founds:
        found.series = [
            replace(each, name=f"{found.table.name} {each.name}") if uses[each.name] > 1 else each
            for each in found.series
        ]


def add_legends(chosen: Sequence[Finding], rest: Sequence[Table]) -> None:
    """A sheet of notes may say what each column is, in a line that starts with its name."""
    lines = [line for table in rest if table.count < 100 for line in table.lines(slice(None))]
    for found in (each for each in chosen if lines and isinstance(each, Found)):
        found.footnotes += [line for line in lines if len(line) > 1 and line[0] in found.names]
