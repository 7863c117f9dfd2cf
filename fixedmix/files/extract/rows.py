"""Which rows are data, the scenario and period of each, and the choices of rows that a table offers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd

from ...arrays import Bools, Ints
from ...errors import AmbiguousError, InputError, suggest
from ..formats import Table
from ..layout import KEYS, SERIES, TIMES, TableLayout
from ..options import ReadOptions
from ..parse import words
from ..parse.dates import Periods, unlabelled
from ..parse.numbers import shown
from ..parse.words import listed
from .keys import Keys, filled_labels, in_order, nth_of_each, read_scenarios, read_steps, sample
from .series import RawSeries

NO_SCENARIO = pd.Index([""], dtype=object)

MAX_CHOICES = 300


def read_keys(
    table: Table, part: TableLayout, options: ReadOptions, raw: RawSeries | None = None
) -> Keys | None:
    """None if no row is data. With `raw`, the other rows are accounted for in it, or refused."""
    rows = described_rows(table, part)
    if not len(rows):
        return None
    figures = part.having(*SERIES) or sorted(set(range(table.width)) - set(part.having(*KEYS)))
    is_data = table.has_figures(rows, figures)
    periods, step, fault_column = _row_steps(table, rows, part, options)
    scenarios, scenario = NO_SCENARIO, np.zeros_like(step)
    is_labelled = step >= 0
    for column in part.having("scenario") if part.kind == "scenarios" else ():
        # A row that has its scenario and its period is data even without figures, and is refused for that.
        is_data = is_data if periods is None else is_labelled
        scenarios, scenario = read_scenarios(table, rows, column, is_data)
        fault_column, is_labelled = np.where(step < 0, fault_column, column), is_labelled & (scenario >= 0)
    if part.kind == "history" and (before := int(is_data.argmax()) - 1) >= 0:
        # A first row of failed formulas is data too, so that it is not passed over in silence.
        is_data[before] = any(words.is_error(table.text(rows[before], column)) for column in figures)
    if periods is None and scenarios is NO_SCENARIO:
        is_labelled = ~_are_remarks(table, rows, len(figures))
    if not (is_data := is_data & is_labelled).any() or (
        part.kind == "history" and not (periods and periods.dates)
    ):
        return None
    if raw is not None:
        _set_aside(raw, table, part, rows, is_labelled, fault_column)
    if not is_data.all():
        rows, scenario, step = rows[is_data], scenario[is_data], step[is_data]
    if periods is not None:
        is_used = np.bincount(step, minlength=len(periods)) > 0
        periods, step = periods.only(is_used), (np.cumsum(is_used) - 1)[step]
    keys = Keys(table, rows, scenario, scenarios, step, periods or unlabelled(1))
    if raw is not None:
        raw.used_rows[raw.part] = rows
    return keys if part.kind == "history" else _completed(keys, part, raw or RawSeries(table))


def _row_steps(
    table: Table, rows: Ints, part: TableLayout, options: ReadOptions
) -> tuple[Periods | None, Ints, Ints | int]:
    """The periods, each row's step or −1, and the column that gave them."""
    if not (times := part.having(*TIMES)):
        return None, np.zeros(len(rows), dtype=np.int64), 0
    units = {column: _unit(table, part, column, is_alone=len(times) == 1) for column in times}
    past = part.kind == "history"
    periods, step, column = read_steps(table, rows, units, options, past=past)
    if past and not periods.dates and units[column] != "date":
        return read_steps(table, rows, {column: "date"}, options, past=past)
    return periods, step, column


def _unit(table: Table, part: TableLayout, column: int, *, is_alone: bool) -> str:
    """What the column counts, by its heading or else by its role."""
    own = part.columns[column]
    if (unit := words.time_unit(own.name or table.heading(part, column))) is not None:
        return unit
    if is_alone:
        return "date" if own.role == "date" else ""
    figures = sample(table, part.top - 1, column)
    return "years" if len(figures) and 1700 < np.median(figures) < 2300 else ""


def _are_remarks(table: Table, rows: Ints, width: int) -> Bools:
    """A summary, or a note with a figure or two, as opposed to a scenario with a bad cell."""
    remarks = [
        row
        for row in rows[np.any(table.is_text, axis=1)[rows]].tolist()
        if words.is_summary(table.words(slice(row, row + 1))) or table.is_number[row].sum() < width / 3
    ]
    return np.isin(rows, remarks)


def _completed(keys: Keys, part: TableLayout, raw: RawSeries) -> Keys:
    """What neither a column nor the header says of scenarios and periods follows from the rows' order."""
    title, count = keys.table.title, len(keys.rows)
    has_scenario, has_time = bool(part.having("scenario")), bool(part.having(*TIMES))
    if has_scenario and has_time:
        return _from_own_starts(keys)
    repeats = _names_index(keys, part)
    if part.across == "scenarios":
        step = keys.step if has_time else nth_of_each(repeats)
        return replace(keys, step=step, periods=keys.periods if has_time else unlabelled(step.max() + 1))
    if has_scenario and part.across == "assets":
        step = nth_of_each(keys.scenario * count + repeats)
        if step.max():
            raw.doubt(f"{title} has no column for the period, so a scenario's rows are taken in their order.")
        return replace(keys, step=step, periods=unlabelled(step.max() + 1))
    if has_scenario:
        return keys
    if has_time and count < 2 * len(keys.periods) * (repeats.max() + 1):
        return replace(keys, scenarios=pd.Index([keys.table.name], dtype=object))
    if has_time:
        raw.doubt(f"{title} has no column for the scenario, so each run of periods is taken for one.")
    elif part.across == "assets":
        raw.doubt(f"{title} has no column of scenarios or dates, so each row is taken for one year's draw.")
    elif 0 < len(breaks := keys.rows[1:][np.diff(keys.rows) > 1]) < count - 1:
        raw.doubt(
            f"{title}: the figures start again at {keys.table.row_name(breaks[0])}, and are read as more "
            "scenarios of the same asset. If they are a summary or another asset, put its name above them."
        )
    scenario = nth_of_each(keys.step * count + repeats)
    return replace(keys, scenario=scenario, scenarios=in_order(scenario.max() + 1))


def _names_index(keys: Keys, part: TableLayout) -> Ints:
    names = part.having("names")
    return keys.table.distinct(keys.rows, names[0])[0] if names else np.zeros_like(keys.rows)


def _from_own_starts(keys: Keys) -> Keys:
    """Windows of history, and periods counted on through the file, start each scenario at another label."""
    first = np.full(len(keys.scenarios), len(keys.periods))
    last = np.zeros_like(first)
    np.minimum.at(first, keys.scenario, keys.step)
    np.maximum.at(last, keys.scenario, keys.step)
    if len(set(first)) < max(3, len(first) / 2) or np.ptp(last - first):
        return keys
    is_used = np.arange(len(keys.periods)) <= last[0] - first[0]
    return replace(keys, step=keys.step - first[keys.scenario], periods=keys.periods.only(is_used))


def _set_aside(
    raw: RawSeries, table: Table, part: TableLayout, rows: Ints, is_data: Bools, fault_column: Ints | int
) -> None:
    """Accounts for the `rows` that hold figures but are not data, for want of a label in `fault_column`.

    Summaries, and whatever stands outside the data, are noted. Any other is an error in a guessed layout.
    """
    if is_data.all():
        return
    what = "date or year" if not part.having("scenario") else "scenario or period"
    what = what if part.having(*TIMES) else "scenario"
    figures = table.is_number.sum(axis=1)[rows]
    first, last = rows[is_data][[0, -1]]
    is_full = (figures >= max(1, 0.5 * np.median(figures[is_data]))) & (rows >= first - 1)
    # A fact sheet may put its benchmark's row below each year's.
    is_strict = not raw.is_stated and not (part.kind == "history" and part.across == "periods")
    labels, unlabelled_rows = [], []
    for at in np.flatnonzero(~is_data & is_full)[:1000]:
        row, column = rows[at], np.broadcast_to(fault_column, rows.shape)[at]
        label = next(filter(None, table.line(row)))
        if words.is_key(label):
            continue
        is_summary = words.is_summary(label) and table.is_text[row].any()
        if is_summary or row > last + 1:
            labels.append(label)
        elif first < row < last and is_strict:
            cell = repr(table.text(row, column)) if table.is_filled[row, column] else "an empty cell"
            raise InputError(
                f"{table.place(row, column)}: {cell} is no {what}. Correct it, or delete the row."
            )
        else:
            unlabelled_rows.append(f"{table.row_name(row)} ('{label}')")
    if unlabelled_rows:
        verbs = ("has", "is") if len(unlabelled_rows) == 1 else ("have", "are")
        raw.warnings.append(
            f"{table.title}, {listed(unlabelled_rows, 3)} {verbs[0]} no {what}, and {verbs[1]} left out."
        )
    if labels:
        raw.notes.append(f"{table.title}: left out as summaries or notes: {listed(labels)}.")


def described_rows(table: Table, part: TableLayout) -> Ints:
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


def pick_values(table: Table, part: TableLayout, column: int) -> list[str]:
    """What the column holds in the rows of figures that the other picks leave."""
    rows = described_rows(table, part.with_fields([column], keep=None))
    rows = rows[table.has_figures(rows, [at for at in range(table.width) if at != column])]
    cells = (shown(cell) for cell in table.distinct(rows, column)[1][:MAX_CHOICES])
    return list({words.folded(cell): cell for cell in cells if cell}.values())


def with_picks(raw: RawSeries, table: Table, part: TableLayout, options: ReadOptions) -> TableLayout:
    """The description with a value for each column that picks rows."""
    part = _as_asked(raw, table, part, options)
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
            raw.notes.append(f"Only the rows with '{keep}' under {name} are read.")
        part = part.with_fields([column], keep=keep)
    return part


def _as_asked(raw: RawSeries, table: Table, part: TableLayout, options: ReadOptions) -> TableLayout:
    """A value in the options may be in any column of labels, or be the label of one of several tables."""
    raw.picks += [each for each in options.pick if words.plain(each) == words.plain(part.name or "")]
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
                raw.picks.append(wanted)
                part = part.with_fields([column], role="pick", keep=fitting[0])
                break
    return part


def _same(one: str, other: str) -> bool:
    return words.folded(one) == words.folded(other)


def value_column(raw: RawSeries, names: Sequence[str], options: ReadOptions, best: int | None) -> int:
    """Which of several columns holds the figures. `best` counts unless they differ in horizon or currency."""
    labels = _told_apart(names)
    if options.value_column is not None and (matches := matching(options.value_column, names)):
        chosen = matches[0] if len(matches) == 1 else None
    elif len(names) == 1:
        return 0
    elif options.value_column is not None:
        raise InputError(
            f"{raw.table.title} has no column of figures named '{options.value_column}'. "
            f"{suggest(options.value_column, labels)}"
        )
    else:
        chosen = best if len({words.variant(name) for name in names} - {()}) < 2 else None
    if chosen is None:
        raise AmbiguousError(
            f"{raw.table.title} has several columns that could hold the figures: "
            f"{', '.join(map(repr, names))}. Choose one.",
            "value_column",
            labels,
        )
    raw.value_column, raw.value_columns = labels[chosen], tuple(labels)
    raw.notes.append(f"The figures are those under '{names[chosen]}'.")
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
