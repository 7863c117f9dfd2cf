"""What the planner did in the grid, as the source that follows from it."""

from dataclasses import replace

from fixedmix.files import ReadOptions, pointing
from fixedmix.files.description import Description

from ..state import Data
from .source import Source


def with_edits(source: Source, edits: list[Data]) -> Source:
    """Each has a "column" with a "key" and a "value", or a "row" with a "value"."""
    parts, shown = _parts(source)
    for edit in edits:
        if "column" in edit:
            parts[shown] = pointing.with_column(
                parts[shown], edit["column"], edit["key"], edit["value"].strip()
            )
        else:
            parts[shown] = pointing.with_row(parts[shown], edit["row"] - 1, edit["value"])
    return _described(source, parts, shown)


def renamed(source: Source, edits: list[Data]) -> dict[str, str]:
    """The new names of assets, by their old ones."""
    columns = source.table["preview"]["columns"] if source.table else []
    names = {
        columns[edit["column"]]["series"]: edit["value"].strip()
        for edit in edits
        if edit.get("key") == "name"
    }
    return {old: new for old, new in names.items() if old and new and old != new}


def with_value(source: Source, key: str, value: int | str | bool | None) -> Source:
    """One of the controls above the grid."""
    parts, shown = _parts(source)
    row = int(value) - 1 if value and key.endswith("_row") else None
    if key == "header_row":
        parts[shown] = pointing.with_header(parts[shown], row)
    elif key == "last_row":
        parts[shown] = replace(parts[shown], last_row=row)
    else:
        parts[shown] = pointing.with_shape(parts[shown], **{key: value})
    return _described(source, parts, shown)


def after_action(source: Source, action: str) -> Source:
    if action == "reset":
        return Source(source.files, building=source.building, editing="table")
    parts, shown = _parts(source)
    if action == "another":
        parts.insert(shown + 1, pointing.table_below(parts[shown]))
        shown += 1
    elif action == "drop":
        dropped, shown = parts.pop(shown).file, 0
        if dropped not in [part.file for part in parts]:
            source = replace(source, files=[file for file in source.files if file["name"] != dropped])
    return _described(source, parts, shown)


def _parts(source: Source) -> tuple[list[Description], int]:
    assert source.table is not None
    stated = ReadOptions.from_dict(source.options).description
    parts = source.descriptions
    before = stated if len(stated) == len(parts) else [None] * len(parts)
    return list(map(pointing.without_guessed_units, parts, before)), source.table["shown"]


def _described(source: Source, parts: list[Description], shown: int) -> Source:
    options = ReadOptions.from_dict(source.options).describing(parts)
    if not any(part.having("names") for part in parts):
        # The columns' roles now say which are the assets and which is the inflation.
        options = replace(options, columns=None, inflation_column=None)
    assert source.table is not None
    return replace(source, options=options.to_dict(), table=source.table | {"shown": shown}, editing="table")
