"""Which tables of the uploads are the data: those described, one of them, several together, or a question."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import AmbiguousError, InputError, suggest
from .convert.history import record_lengths
from .convert.non_assets import INFLATION, reasons
from .detect import Extraction, ExtractionError, extract_as_described, recognise
from .extract import RawSeries, view_of
from .formats import Table
from .layout import TableLayout
from .options import ReadOptions
from .parse.words import key, listed, plain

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


def select_tables(
    bundles: Sequence[Sequence[Table]], options: ReadOptions
) -> tuple[list[Extraction], list[str]]:
    """What to read from the tables of all uploads, or what stops that, and notes on what was passed over."""
    tables = [table for bundle in bundles for table in bundle]
    names = [table.choice for table in tables]
    for sheet in options.sheets:
        if not any(_is_named(name, sheet) for name in names):
            raise InputError(f"There is no sheet '{sheet}' with anything on it. {suggest(sheet, names)}")
    stated = assign(options.description, tables)
    for table in [*stated, *_wanted(tables, options)]:
        if table.refusal:
            raise table.refusal
    extractions: list[Extraction] = []
    notes: list[str] = []
    for bundle in bundles:
        if own := [table for table in stated if table in bundle]:
            chosen = [extract_as_described(table, stated[table], options) for table in own]
        elif len(bundles) > 1 and _is_remarks(bundle, options):
            notes.append(f"{bundle[0].title} holds no table, and is left out.")
            continue
        else:
            chosen = _chosen_or_refused(bundle, options)
        rest = [table for table in bundle if table not in {each.table for each in chosen}]
        add_legends(chosen, rest)
        chosen[0] = _with_refusals(chosen[0], [table for table in rest if table.refusal], options)
        extractions += chosen
        if unread := [table.choice for table in rest if table.count]:
            notes.append(f"Not read: {listed(unread, 12)}.")
    return extractions or [ExtractionError(bundles[0][0], "", _unrecognised(bundles[0], options))], notes


def _with_refusals(chosen: Extraction, refused: list[Table], options: ReadOptions) -> Extraction:
    """A sheet that could not be laid out may be the one that was meant, unless the user chose another."""
    if not refused or options.sheets or options.description:
        return chosen
    if isinstance(chosen, RawSeries):
        chosen.warnings += [table.passed_over for table in refused]
    elif not chosen.kind:
        return chosen._replace(error=refused[0].refusal or chosen.error)
    return chosen


def _chosen_or_refused(tables: Sequence[Table], options: ReadOptions) -> list[Extraction]:
    """A refusal of the whole stands by the likeliest table, which is then the one to point at."""
    try:
        return _from_bundle(tables, options)
    except InputError as error:
        table = max(_wanted(tables, options) or tables, key=lambda each: (not each.hidden, each.count))
        extraction = recognise(table, options)
        return [
            ExtractionError(
                table, extraction.kind if extraction else "", error, extraction.parts if extraction else ()
            )
        ]


def _wanted(tables: Sequence[Table], options: ReadOptions) -> list[Table]:
    return [
        table for sheet in dict.fromkeys(options.sheets) for table in tables if _is_named(table.choice, sheet)
    ]


def _is_remarks(bundle: Sequence[Table], options: ReadOptions) -> bool:
    """A README dropped in with the files that it describes."""
    return len(bundle) == 1 and bool(_ASIDE.search(bundle[0].name)) and not recognise(bundle[0], options)


def _is_named(name: str, wanted: str) -> bool:
    return name.strip().casefold() == wanted.strip().casefold()


def _from_bundle(tables: Sequence[Table], options: ReadOptions) -> list[Extraction]:
    wanted = _wanted(tables, options)
    in_view = wanted or [table for table in tables if not table.hidden] or tables
    extractions = [extraction for table in in_view if (extraction := recognise(table, options))]
    if len(extractions) < max(1, len(wanted)):
        raise _unrecognised(
            [table for table in in_view if table not in [each.table for each in extractions]], options
        )
    if len(options.sheets) > 1:
        tell_apart(chosen := extractions)
    else:
        extractions = _of_one_kind(extractions, options)
        extractions = [each for each in extractions if not _ASIDE.search(each.table.name)] or extractions
        if extractions[0].kind == "assumptions":
            return _assumptions(
                extractions, [table for table in tables if wanted and table not in wanted], options
            )
        chosen = _series([each for each in extractions if not is_inflation(each)] or extractions)
    beside = supplementary_sheets(chosen, tables, options)
    raws = [extraction for extraction in chosen if isinstance(extraction, RawSeries)]
    is_one_of_many = len(raws) > 1 or any(len(raw.series) == 1 for raw in raws)
    if is_one_of_many and (
        lost := _lost_assets([each for each in in_view if each not in [own.table for own in beside]], raws)
    ):
        raws[0].warnings.append(
            f"{listed(lost)} is as large as the assets' tables, but could not be read as one."
        )
    return chosen + beside


def _lost_assets(tables: Sequence[Table], raws: Sequence[RawSeries]) -> list[str]:
    used = {raw.table for raw in raws}
    least = min(table.count for table in used) / 2
    return [table.title for table in tables if table not in used and table.count > least and raws[0].series]


def _of_one_kind(extractions: list[Extraction], options: ReadOptions) -> list[Extraction]:
    sizes: Counter[str] = Counter()
    for extraction in extractions:
        sizes[extraction.kind] += extraction.table.count
    # A few figures on a side sheet do not make a workbook of scenarios into something else.
    kinds = [kind for kind, size in sizes.most_common() if size >= 0.2 * max(sizes.values())]
    if options.kind in kinds or (options.kind in sizes and options.kind != "scenarios"):
        kinds = [str(options.kind)]
    elif options.kind:
        tables = [each.table for each in extractions if each.kind == kinds[0]]
        table = max(tables, key=lambda each: each.count)
        raise other_kind(table, kinds[0], options.kind)
    if len(kinds) > 1:
        message = f"{extractions[0].table.file} holds {' and '.join(kinds)}. Choose which to read."
        raise AmbiguousError(message, "kind", kinds)
    return [extraction for extraction in extractions if extraction.kind == kinds[0]]


def other_kind(table: Table, kind: str, wanted: str) -> InputError:
    remedy = "Build scenarios from it" if wanted == "scenarios" else f"Read it as {kind}"
    return InputError(
        f"{table.title} holds {kind}, not {wanted}. {remedy}, or load another file.", ("kind", kind)
    )


def _series(extractions: list[Extraction]) -> list[Extraction]:
    """Tables with different assets or different scenarios go together; versions of one table are rivals."""
    if extractions[0].kind == "scenarios":
        usual = np.quantile([extraction.table.count for extraction in extractions], 0.75, method="higher")
        extractions = [
            each for each in extractions if each.table.sheet is None or each.table.count >= 0.1 * usual
        ]
    raws = [extraction for extraction in extractions if isinstance(extraction, RawSeries)]
    if len(extractions) == 1 or not raws:
        return extractions
    paths = {(series.name, series.scenarios[0]) for raw in raws for series in raw.series}
    is_apart = len(paths) >= sum(len(set(raw.names)) for raw in raws)
    is_history_book = extractions[0].kind == "history" and raws[0].table.sheet
    if is_history_book and (main := _main_history(extractions, raws, lead=3 if is_apart else 1.5)):
        return [main]
    if is_apart and (len(raws) > 1 or len(raws[0].series) == 1):
        return extractions
    raise _which_sheet(extractions)


def _main_history(extractions: list[Extraction], raws: list[RawSeries], lead: float) -> RawSeries | None:
    """The sheet with most assets and `lead` times any other's years of them, as when the rest are sources."""
    lengths = {raw: record_lengths(raw) for raw in raws}
    main, *others = sorted(raws, key=lambda raw: -sum(lengths[raw]))
    is_widest = all(len(lengths[main]) > len(lengths[other]) for other in others)
    is_longest = all(sum(lengths[main]) >= lead * sum(lengths[other]) for other in others)
    is_largest = all(
        main.table.count >= each.table.count for each in extractions if isinstance(each, ExtractionError)
    )
    return main if is_widest and is_longest and is_largest else None


def _assumptions(
    extractions: list[Extraction], others: list[Table], options: ReadOptions
) -> list[Extraction]:
    """One complete table, or one half with its other half, which may be on a sheet that was not asked for."""
    raws = [extraction for extraction in extractions if isinstance(extraction, RawSeries)]
    complete = [
        each for each in extractions if isinstance(each, ExtractionError) or (each.moments and each.matrix)
    ]
    halves = [raw for raw in raws if raw not in complete]
    if not complete:
        spare = (recognise(table, options) for table in others)
        halves += [
            each
            for each in spare
            if isinstance(each, RawSeries) and any(_pair(each, half) or _pair(half, each) for half in raws)
        ]
    sets: list[list[Extraction]] = [[each] for each in complete]
    sets += [[one, other] for one in halves for other in halves if _pair(one, other)]
    if len(sets) > 1:
        raise _which_sheet([each[0] for each in sets])
    return sets[0] if sets else extractions


def _pair(moments: RawSeries, matrix: RawSeries) -> bool:
    if not (moments.moments and matrix.matrix) or moments.matrix or matrix.moments:
        return False
    names = matrix.matrix.row_names
    return (
        names is None
        or len(set(map(key, names)) & set(map(key, moments.names))) > min(len(names), len(moments.names)) / 2
    )


def _which_sheet(extractions: Sequence[Extraction]) -> AmbiguousError:
    choices = list(dict.fromkeys(extraction.table.choice for extraction in extractions))
    table = extractions[0].table
    holder = f"{table.file} has several sheets" if table.sheet else "There are several files"
    message = f"{holder} of {extractions[0].kind}: {', '.join(choices)}. Choose one."
    return AmbiguousError(message, "sheet", choices)


def _unrecognised(tables: Sequence[Table], options: ReadOptions) -> InputError:
    title = tables[0].title if len(tables) == 1 else listed([table.file for table in tables])
    fault = "no table that could be recognised" if any(table.count for table in tables) else "no figures"
    expected = [_EXPECTED[options.kind]] if options.kind else _EXPECTED.values()
    return InputError(f"{title} holds {fault}. {' '.join(expected)}", ("description",))


def is_inflation(extraction: Extraction) -> bool:
    return isinstance(extraction, RawSeries) and {
        why for each, why in reasons(extraction).items() if not each.why
    } == {INFLATION}


def supplementary_sheets(
    chosen: list[Extraction], tables: Sequence[Table], options: ReadOptions
) -> list[Extraction]:
    """The sheets of inflation and of the risk-free return go with returns that lack their own."""
    why = {
        key(each.name): own
        for raw in chosen
        if isinstance(raw, RawSeries)
        for each, own in reasons(raw).items()
    }
    wanted = {key(name) for name in (options.inflation_column, options.risk_free) if name} - set(why)
    lacks_inflation = options.inflation_column is None and INFLATION not in why.values()
    spare = [table for table in tables if table not in [each.table for each in chosen] and not table.hidden]
    extractions = [recognise(table, options) for table in spare if wanted or lacks_inflation]
    return [
        raw
        for raw in extractions
        if isinstance(raw, RawSeries)
        and raw.kind == chosen[0].kind
        and (wanted & set(map(key, raw.names)) or (lacks_inflation and is_inflation(raw)))
    ]


def tell_apart(extractions: list[Extraction]) -> None:
    """ "Stocks" on the sheet "US" and again on "UK", where the user wants both."""
    raws = [each for each in extractions if isinstance(each, RawSeries) and each.kind == "history"]
    uses = Counter(name for raw in raws for name in raw.names)
    for raw in raws:
        raw.series = [
            replace(each, name=f"{raw.table.name} {each.name}") if uses[each.name] > 1 else each
            for each in raw.series
        ]


def add_legends(chosen: Sequence[Extraction], rest: Sequence[Table]) -> None:
    """A sheet of notes may say what each column is, in a line that starts with its name."""
    lines = [line for table in rest if table.count < 100 for line in table.lines(slice(None))]
    for raw in (each for each in chosen if lines and isinstance(each, RawSeries)):
        raw.footnotes += [line for line in lines if len(line) > 1 and line[0] in raw.names]


def assign(descriptions: Sequence[TableLayout], tables: Sequence[Table]) -> dict[Table, list[TableLayout]]:
    """By file and sheet. Files under other names stand in for those described, in order, if as many."""
    files = list(dict.fromkeys(table.file for table in tables))
    named = list(dict.fromkeys(each.file for each in descriptions if each.file is not None))
    absent, spare = (
        [name for name in named if name not in files],
        [name for name in files if name not in named],
    )
    if absent and len(absent) != len(spare) and len(named) > 1:
        raise InputError(f"The description is for '{absent[0]}', which is not among the files. Load it too.")
    renamed = (
        dict(zip(absent, ([name] for name in spare), strict=False))
        if len(named) > 1
        else dict.fromkeys(absent, spare)
    )
    by_file = defaultdict(list)
    for table in tables:
        by_file[table.file].append(table)
    stated = defaultdict(list)
    for each in descriptions:
        for file in files if each.file is None else renamed.get(each.file, [each.file]):
            for table in _described_sheets(each, by_file[file]):
                stated[table].append(each)
    return dict(stated)


def _described_sheets(description: TableLayout, tables: Sequence[Table]) -> list[Table]:
    """A lone sheet is the one meant, whatever it is called."""
    if description.sheet is None or len(tables) == 1:
        return [table for table in tables if table.count] or list(tables[:1])
    sheet = description.sheet.strip().casefold()
    if not (own := [table for table in tables if table.choice.strip().casefold() == sheet]):
        raise InputError(
            f"{tables[0].file} has no sheet '{description.sheet}', which the description is for. "
            f"{suggest(description.sheet, [table.choice for table in tables])}"
        )
    return own


def fits(descriptions: Sequence[TableLayout], tables: Sequence[Table]) -> bool:
    """Whether these tables have the shape of those described: the same columns, under the same headings."""
    try:
        stated = assign(descriptions, tables)
    except InputError:
        return False
    return bool(stated) and all(_fits(parts, table) for table, parts in stated.items())


def _fits(parts: Sequence[TableLayout], table: Table) -> bool:
    """Without any heading to go by, the table must be just as wide."""
    views = [(part, view_of(table, part)) for part in parts]
    if any(
        max(part.columns, default=view.width) >= view.width or part.top >= view.height for part, view in views
    ):
        return False
    headings = [
        plain(view.heading(part, column)) == plain(each.heading)
        for part, view in views
        for column, each in part.columns.items()
        if each.heading is not None
    ]
    return all(headings) if headings else any(max(part.columns) == view.width - 1 for part, view in views)
