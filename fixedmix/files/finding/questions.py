"""Where a table offers a choice: of the rows to keep, or of the column that holds the figures."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from ...arrays import Ints
from ...errors import AmbiguousError, InputError, suggest
from ..description import Description
from ..labels import words
from ..labels.header import listed
from ..options import ReadOptions
from ..tables import Table, shown
from .found import Found
from .keys import filled_labels

MAX_CHOICES = 300


def described_rows(table: Table, part: Description) -> Ints:
    """From the first row to the last, less those that are skipped or not picked."""
    rows = np.arange(
        part.top, table.height if part.last_row is None else min(part.last_row + 1, table.height)
    )
    is_kept = ~np.isin(rows, part.skip_rows)
    for column in part.having("pick"):
        if (keep := part.columns[column].keep) is not None:
            index, cells = filled_labels(table, rows, column)
            is_kept &= np.array([_same(shown(cell), keep) for cell in cells], dtype=bool)[index]
    return rows if is_kept.all() else rows[is_kept]


def pick_values(table: Table, part: Description, column: int) -> list[str]:
    """What the column holds in the rows of figures that the other picks leave."""
    rows = described_rows(table, part.with_fields([column], keep=None))
    rows = rows[table.has_figures(rows, [at for at in range(table.width) if at != column])]
    cells = (shown(cell) for cell in table.distinct(rows, column)[1][:MAX_CHOICES])
    return list({words.folded(cell): cell for cell in cells if cell}.values())


def with_picks(found: Found, table: Table, part: Description, options: ReadOptions) -> Description:
    """The description with a value for each column that picks rows."""
    part = _as_asked(found, table, part, options)
    for column in part.having("pick"):
        values, keep = pick_values(table, part, column), part.columns[column].keep
        heading = part.columns[column].name or table.heading(part, column)
        name = f"'{heading}'" if heading else table.column_name(column)
        if keep is None and len(values) > 1:
            message = (
                f"{table.title} has rows for several values of {name}: {listed(values, 12)}. Choose one."
            )
            raise AmbiguousError(message, "pick", values)
        if keep is not None and not any(_same(keep, value) for value in values):
            raise InputError(f"{table.title} has no row with '{keep}' under {name}. {suggest(keep, values)}")
        if keep := keep or next(iter(values), None):
            found.notes.append(f"Only the rows with '{keep}' under {name} are read.")
        part = part.with_fields([column], keep=keep)
    return part


def _as_asked(found: Found, table: Table, part: Description, options: ReadOptions) -> Description:
    """A value in the options may be in any column of labels, or be the label of one of several tables."""
    found.picks += [each for each in options.pick if words.plain(each) == words.plain(part.name or "")]
    labels = [
        at for at in part.having("ignore", "names") if options.pick and table.is_text[part.top :, at].any()
    ]
    for wanted in options.pick:
        for column in part.having("pick") + labels:
            heading = part.columns[column].name or table.heading(part, column)
            values = pick_values(table, part, column)
            if fitting := [
                each for each in values if _same(wanted, each) or _same(wanted, f"{heading}={each}")
            ]:
                found.picks.append(wanted)
                part = part.with_fields([column], role="pick", keep=fitting[0])
                break
    return part


def _same(one: str, other: str) -> bool:
    return words.folded(one) == words.folded(other)


def value_column(found: Found, names: Sequence[str], options: ReadOptions, best: int | None) -> int:
    """Which of several columns holds the figures. `best` counts unless they differ in horizon or currency."""
    labels = _told_apart(names)
    if options.value_column is not None and (matches := matching(options.value_column, names)):
        chosen = matches[0] if len(matches) == 1 else None
    elif len(names) == 1:
        return 0
    elif options.value_column is not None:
        raise InputError(
            f"{found.table.title} has no column of figures named '{options.value_column}'. "
            f"{suggest(options.value_column, labels)}"
        )
    else:
        chosen = best if len({words.variant(name) for name in names} - {()}) < 2 else None
    if chosen is None:
        raise AmbiguousError(
            f"{found.table.title} has several columns that could hold the figures: "
            f"{', '.join(map(repr, names))}. Choose one.",
            "value_column",
            labels,
        )
    found.value_column, found.value_columns = labels[chosen], tuple(labels)
    found.notes.append(f"The figures are those under '{names[chosen]}'.")
    return chosen


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """Those of the `names` that are `wanted`: as it stands, as a choice that was offered, or in part."""
    plain = words.plain(wanted)
    for fits in (
        [name == wanted for name in names],
        [label == wanted for label in _told_apart(names)],
        [words.plain(name) == plain for name in names],
        [bool(plain) and f" {plain} " in f" {words.plain(name)} " for name in names],
    ):
        if any(fits):
            return np.flatnonzero(fits).tolist()
    return []


def _told_apart(names: Sequence[str]) -> list[str]:
    """Without the words that all begin with, and numbered where they are still alike."""
    starts = zip(*(name.split()[:-1] for name in names), strict=False)
    shared = len(list(takewhile(lambda each: len(set(each)) == 1, starts))) * (len(set(names)) > 1)
    labels = [" ".join(name.split()[shared:]) for name in names]
    return [
        f"{label} ({labels[: at + 1].count(label)})" if labels.count(label) > 1 else label
        for at, label in enumerate(labels)
    ]
