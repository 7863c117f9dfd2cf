"""Which tables of a workbook or a zip are the data: one of them, several together, or a question."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..errors import AmbiguousError, InputError, suggest
from .companions import add_legends, companions, is_inflation, tell_apart
from .content.history import record_lengths
from .finding import Found
from .labels.header import listed
from .labels.words import key
from .layouts import Failure, Finding, described, recognise
from .matching import assign
from .options import ReadOptions
from .tables import Table

_ASIDE = re.compile(
    r"^(notes?|info|about|cover|checks?)$|"
    r"\b(read ?me|summary|statistics|stats|parameters|params|settings|inputs|contents|metadata|licen[cs]e)\b",
    re.I,
)
_EXPECTED = {
    "scenarios": "Scenarios need a scenario and a period column with a column for each asset, or a row of "
    "figures for each scenario: see the template.",
    "history": "A history needs a column of years or dates, and a column for each asset.",
    "assumptions": "Assumptions need a mean and a volatility for each asset, and a matrix of correlations.",
}


def gather(bundles: Sequence[Sequence[Table]], options: ReadOptions) -> tuple[list[Finding], list[str]]:
    """What to read from the tables of all uploads, or what stops that, and notes on what was passed over."""
    tables = [table for bundle in bundles for table in bundle]
    names = [table.choice for table in tables]
    for sheet in options.sheets:
        if not any(_is_named(name, sheet) for name in names):
            raise InputError(f"There is no sheet '{sheet}' with anything on it. {suggest(sheet, names)}")
    stated = assign(options.description, tables)
    findings: list[Finding] = []
    notes: list[str] = []
    for bundle in bundles:
        if own := [table for table in stated if table in bundle]:
            chosen = [described(table, stated[table], options) for table in own]
        elif len(bundles) > 1 and _is_remarks(bundle, options):
            notes.append(f"{bundle[0].title} holds no table, and is left out.")
            continue
        else:
            chosen = _chosen_or_refused(bundle, options)
        findings += chosen
        rest = [table for table in bundle if table not in {each.table for each in chosen}]
        add_legends(chosen, rest)
        if unread := [table.choice for table in rest if table.count]:
            notes.append(f"Not read: {listed(unread, 12)}.")
    return findings or [Failure(bundles[0][0], "", _unrecognised(bundles[0], options))], notes


def _chosen_or_refused(tables: Sequence[Table], options: ReadOptions) -> list[Finding]:
    """A refusal of the whole stands by the likeliest table, which is then the one to point at."""
    try:
        return _from_bundle(tables, options)
    except InputError as error:
        table = max(_wanted(tables, options) or tables, key=lambda each: (not each.hidden, each.count))
        finding = recognise(table, options)
        return [Failure(table, finding.kind if finding else "", error, finding.parts if finding else ())]


def _wanted(tables: Sequence[Table], options: ReadOptions) -> list[Table]:
    return [
        table for sheet in dict.fromkeys(options.sheets) for table in tables if _is_named(table.choice, sheet)
    ]


def _is_remarks(bundle: Sequence[Table], options: ReadOptions) -> bool:
    """A README dropped in with the files that it describes."""
    return len(bundle) == 1 and bool(_ASIDE.search(bundle[0].name)) and not recognise(bundle[0], options)


def _is_named(name: str, wanted: str) -> bool:
    return name.strip().casefold() == wanted.strip().casefold()


def _from_bundle(tables: Sequence[Table], options: ReadOptions) -> list[Finding]:
    wanted = _wanted(tables, options)
    in_view = wanted or [table for table in tables if not table.hidden] or tables
    findings = [finding for table in in_view if (finding := recognise(table, options))]
    if len(findings) < max(1, len(wanted)):
        raise _unrecognised(
            [table for table in in_view if table not in [each.table for each in findings]], options
        )
    if len(options.sheets) > 1:
        tell_apart(chosen := findings)
    else:
        findings = _of_one_kind(findings, options)
        findings = [each for each in findings if not _ASIDE.search(each.table.name)] or findings
        if findings[0].kind == "assumptions":
            return _assumptions(
                findings, [table for table in tables if wanted and table not in wanted], options
            )
        chosen = _series([each for each in findings if not is_inflation(each)] or findings)
    beside = companions(chosen, tables, options)
    founds = [finding for finding in chosen if isinstance(finding, Found)]
    is_one_of_many = len(founds) > 1 or any(len(found.series) == 1 for found in founds)
    if is_one_of_many and (
        lost := _lost_assets([each for each in in_view if each not in [own.table for own in beside]], founds)
    ):
        founds[0].warnings.append(
            f"{listed(lost)} is as large as the assets' tables, but could not be read as one."
        )
    return chosen + beside


def _lost_assets(tables: Sequence[Table], founds: Sequence[Found]) -> list[str]:
    used = {found.table for found in founds}
    least = min(table.count for table in used) / 2
    return [table.title for table in tables if table not in used and table.count > least and founds[0].series]


def _of_one_kind(findings: list[Finding], options: ReadOptions) -> list[Finding]:
    sizes: Counter[str] = Counter()
    for finding in findings:
        sizes[finding.kind] += finding.table.count
    # A few figures on a side sheet do not make a workbook of scenarios into something else.
    kinds = [kind for kind, size in sizes.most_common() if size >= 0.2 * max(sizes.values())]
    if options.kind in kinds or (options.kind in sizes and options.kind != "scenarios"):
        kinds = [str(options.kind)]
    elif options.kind:
        tables = [each.table for each in findings if each.kind == kinds[0]]
        table = max(tables, key=lambda each: each.count)
        raise other_kind(table, kinds[0], options.kind)
    if len(kinds) > 1:
        message = f"{findings[0].table.file} holds {' and '.join(kinds)}. Choose which to read."
        raise AmbiguousError(message, "kind", kinds)
    return [finding for finding in findings if finding.kind == kinds[0]]


def other_kind(table: Table, kind: str, wanted: str) -> InputError:
    remedy = "Build scenarios from it" if wanted == "scenarios" else f"Read it as {kind}"
    return InputError(
        f"{table.title} holds {kind}, not {wanted}. {remedy}, or load another file.", ("kind", kind)
    )


def _series(findings: list[Finding]) -> list[Finding]:
    """Tables with different assets or different scenarios go together; versions of one table are rivals."""
    if findings[0].kind == "scenarios":
        usual = np.quantile([finding.table.count for finding in findings], 0.75, method="higher")
        findings = [each for each in findings if each.table.sheet is None or each.table.count >= 0.1 * usual]
    founds = [finding for finding in findings if isinstance(finding, Found)]
    if len(findings) == 1 or not founds:
        return findings
    paths = {(series.name, series.scenarios[0]) for found in founds for series in found.series}
    is_apart = len(paths) >= sum(len(set(found.names)) for found in founds)
    is_history_book = findings[0].kind == "history" and founds[0].table.sheet
    if is_history_book and (main := _main_history(findings, founds, lead=3 if is_apart else 1.5)):
        return [main]
    if is_apart and (len(founds) > 1 or len(founds[0].series) == 1):
        return findings
    raise _which_sheet(findings)


def _main_history(findings: list[Finding], founds: list[Found], lead: float) -> Found | None:
    """The sheet with most assets and `lead` times any other's years of them, as when the rest are sources."""
    lengths = {found: record_lengths(found) for found in founds}
    main, *others = sorted(founds, key=lambda found: -sum(lengths[found]))
    is_widest = all(len(lengths[main]) > len(lengths[other]) for other in others)
    is_longest = all(sum(lengths[main]) >= lead * sum(lengths[other]) for other in others)
    is_largest = all(main.table.count >= each.table.count for each in findings if isinstance(each, Failure))
    return main if is_widest and is_longest and is_largest else None


def _assumptions(findings: list[Finding], others: list[Table], options: ReadOptions) -> list[Finding]:
    """One complete table, or one half with its other half, which may be on a sheet that was not asked for."""
    founds = [finding for finding in findings if isinstance(finding, Found)]
    complete = [each for each in findings if isinstance(each, Failure) or (each.moments and each.matrix)]
    halves = [found for found in founds if found not in complete]
    if not complete:
        spare = (recognise(table, options) for table in others)
        halves += [
            each
            for each in spare
            if isinstance(each, Found) and any(_pair(each, half) or _pair(half, each) for half in founds)
        ]
    sets: list[list[Finding]] = [[each] for each in complete]
    sets += [[one, other] for one in halves for other in halves if _pair(one, other)]
    if len(sets) > 1:
        raise _which_sheet([each[0] for each in sets])
    return sets[0] if sets else findings


def _pair(moments: Found, matrix: Found) -> bool:
    if not (moments.moments and matrix.matrix) or moments.matrix or matrix.moments:
        return False
    names = matrix.matrix.row_names
    return (
        names is None
        or len(set(map(key, names)) & set(map(key, moments.names))) > min(len(names), len(moments.names)) / 2
    )


def _which_sheet(findings: Sequence[Finding]) -> AmbiguousError:
    choices = list(dict.fromkeys(finding.table.choice for finding in findings))
    table = findings[0].table
    holder = f"{table.file} has several sheets" if table.sheet else "There are several files"
    message = f"{holder} of {findings[0].kind}: {', '.join(choices)}. Choose one."
    return AmbiguousError(message, "sheet", choices)


def _unrecognised(tables: Sequence[Table], options: ReadOptions) -> InputError:
    title = tables[0].title if len(tables) == 1 else listed([table.file for table in tables])
    fault = "no table that could be recognised" if any(table.count for table in tables) else "no figures"
    expected = [_EXPECTED[options.kind]] if options.kind else _EXPECTED.values()
    return InputError(f"{title} holds {fault}. {' '.join(expected)}", ("description",))
