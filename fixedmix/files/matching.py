"""Which table each of the user's descriptions is for."""

from collections import defaultdict
from collections.abc import Sequence

from ..errors import InputError, suggest
from .description import Description
from .finding import view_of
from .labels.words import plain
from .tables import Table


def assign(descriptions: Sequence[Description], tables: Sequence[Table]) -> dict[Table, list[Description]]:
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
            for table in _sheets(each, by_file[file]):
                stated[table].append(each)
    return dict(stated)


def _sheets(description: Description, tables: Sequence[Table]) -> list[Table]:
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


def fits(descriptions: Sequence[Description], tables: Sequence[Table]) -> bool:
    """Whether these tables have the shape of those described: the same columns, under the same headings."""
    try:
        stated = assign(descriptions, tables)
    except InputError:
        return False
    return bool(stated) and all(_fits(parts, table) for table, parts in stated.items())


def _fits(parts: Sequence[Description], table: Table) -> bool:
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
