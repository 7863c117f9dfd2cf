"""How one table is laid out, as a record and as the JSON of the `description` option, and corrections to it.

Detection writes a layout, a planner may correct it, and the cells are then read by it.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import groupby
from typing import Any

from ..errors import InputError, suggest

KINDS = ("scenarios", "history", "assumptions")
UNITS = ("percent", "decimal", "gross", "levels", "log", "cumulative")
ACROSS = ("assets", "periods", "scenarios")

TIMES = ("date", "period")
KEYS = (*TIMES, "scenario", "names", "pick", "probability")
ASSETS = ("asset", "excess", "risk-free")
# "figures" are judged by their name and their size. Of several "value" columns, one is chosen.
SERIES = (*ASSETS, "inflation", "dividends", "figures", "value")
ROLES = (*KEYS, *SERIES, "mean", "volatility", "variance", "correlation", "ignore")

_MAX_COLUMNS = 500_000

# A second column in one of these roles takes it from the first.
_SOLE = ("date", "scenario", "names", "probability", "inflation", "risk-free", "value", "mean", "volatility")


@dataclass(frozen=True)
class ColumnLayout:
    """One column. A `name` replaces its heading, and a column whose role is "pick" has a value to `keep`.

    A `heading` must be the file's, so that a description is not laid over columns that have moved.
    """

    role: str
    name: str | None = None
    units: str | None = None
    keep: str | None = None
    heading: str | None = None


@dataclass(frozen=True)
class TableLayout:
    """Rows and columns count from 0 here, and as in a spreadsheet in the file; both after being `turned`.

    The data runs from below the header to the table's end, unless its rows are given. `across` is what the
    columns of figures run over, and `name` is that of an asset which no column names.
    """

    kind: str
    columns: Mapping[int, ColumnLayout] = field(default_factory=dict)
    header_row: int | None = None
    first_row: int | None = None
    last_row: int | None = None
    skip_rows: tuple[int, ...] = ()
    across: str = "assets"
    turned: bool = False
    name: str | None = None
    file: str | None = None
    sheet: str | None = None

    @property
    def top(self) -> int:
        below_header = 0 if self.header_row is None else self.header_row + 1
        return below_header if self.first_row is None else self.first_row

    def having(self, *roles: str) -> list[int]:
        return sorted(column for column, each in self.columns.items() if each.role in roles)

    def with_roles(self, **columns: Iterable[int]) -> "TableLayout":
        """`with_roles(period=[0], figures=[1, 2])`"""
        fields = {int(column): ColumnLayout(role) for role, own in columns.items() for column in own}
        return replace(self, columns={**self.columns, **fields})

    def with_fields(self, columns: Iterable[int], **changes: str | None) -> "TableLayout":
        before = {column: self.columns.get(column, ColumnLayout("ignore")) for column in map(int, columns)}
        after = {column: replace(each, **changes) for column, each in before.items()}  # type: ignore[arg-type]
        return replace(self, columns={**self.columns, **after})


def letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def to_dict(descriptions: Sequence[TableLayout]) -> dict[str, Any]:
    """The description file's content."""
    return {"version": 1, "tables": [_table_dict(each) for each in descriptions]}


def to_json(descriptions: Sequence[TableLayout]) -> str:
    """With a line for each column, to be edited."""
    text = json.dumps(to_dict(descriptions), indent=2, ensure_ascii=False)
    return re.sub(r'\{\n +"role".*?\n +\}', lambda own: re.sub(r"\n *", " ", own[0]), text, flags=re.S) + "\n"


def _table_dict(table: TableLayout) -> dict[str, Any]:
    keys: dict[str, Any] = {"file": table.file, "sheet": table.sheet, "kind": table.kind, "name": table.name}
    keys |= {"turned": table.turned, "across": table.across != "assets" and table.across}
    for key in ("header_row", "first_row", "last_row"):
        keys[key] = None if (row := getattr(table, key)) is None else row + 1
    keys["skip_rows"] = [row + 1 for row in table.skip_rows]
    columns = {}
    runs = groupby(enumerate(sorted(table.columns)), lambda at: (at[1] - at[0], table.columns[at[1]]))
    for (_, each), run in runs:
        ends = [column for _, column in run]
        place = ":".join(dict.fromkeys([letters(ends[0]), letters(ends[-1])]))
        columns[place] = {key: value for key, value in asdict(each).items() if value is not None}
    return {key: value for key, value in keys.items() if value} | {"columns": columns}


def from_json(content: bytes) -> tuple[TableLayout, ...]:
    try:
        return from_dict(json.loads(content))
    except json.JSONDecodeError as error:
        raise _fault(f"line {error.lineno} is not JSON ({error.msg}). Correct it.") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise _fault("it is not JSON. Start from what `fixedmix read --describe` prints.") from None


def from_dict(keys: Any) -> tuple[TableLayout, ...]:
    """The file's content, or that of one of its tables."""
    if isinstance(keys, Mapping) and "tables" not in keys:
        keys = {"tables": [keys]}
    keys = _checked(keys, "the file", version=(1,), tables=list)
    tables, room = [], _MAX_COLUMNS
    for each in keys.get("tables", ()):
        tables.append(_table(each, room))
        room -= len(tables[-1].columns)
    return tuple(tables)


def _table(keys: Any, room: int) -> TableLayout:
    rows = dict.fromkeys(("header_row", "first_row", "last_row"), int)
    texts = dict.fromkeys(("name", "file", "sheet"), str)
    others = {"kind": KINDS, "across": ACROSS, "turned": bool, "skip_rows": list, "columns": dict}
    keys = _checked(keys, "a table", **rows, **texts, **others)
    if "kind" not in keys:
        raise _fault(f"a table needs its 'kind': {', '.join(KINDS)}.")
    keys |= {key: _row(keys[key], key) for key in rows if key in keys}
    keys["skip_rows"] = tuple(_row(row, "skip_rows") for row in keys.get("skip_rows", ()))
    columns: dict[int, ColumnLayout] = {}
    for place, each in keys.get("columns", {}).items():
        if len(columns) + len(span := _span(place)) > room:
            raise _fault(f"it has more than {_MAX_COLUMNS:,} columns. Check the range {place}.")
        columns |= dict.fromkeys(span, _field(each, place))
    return TableLayout(**keys | {"columns": columns})


def _field(keys: Any, place: str) -> ColumnLayout:
    keys = {"role": keys} if isinstance(keys, str) else keys
    keys = _checked(keys, f"column {place}", role=ROLES, units=UNITS, name=str, keep=str, heading=str)
    return ColumnLayout(**{"role": "figures"} | keys)


def _row(number: Any, key: str) -> int:
    if type(number) is not int or not 0 < number < 10**9:
        raise _fault(f"'{key}' takes the number of a row, counted from 1.")
    return number - 1


def _span(place: str) -> range:
    if not re.fullmatch(r"[A-Za-z]{1,4}(:[A-Za-z]{1,4})?", str(place)):
        raise _fault(f"'{place}' is no column. Give its letter, such as C, or a range such as C:H.")
    ends = [
        sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(end)))
        for end in place.upper().split(":")
    ]
    return range(min(ends) - 1, max(ends))


def _checked(keys: Any, place: str, **known: Any) -> dict[str, Any]:
    """The keys that are not null. Each of `known` is a type or a tuple of choices."""
    if not isinstance(keys, Mapping):
        raise _fault(f"{place} must stand in braces, with keys such as {', '.join(list(known)[:2])}.")
    given = {key: value for key, value in keys.items() if value is not None}
    for key, value in given.items():
        if key not in known:
            raise _fault(f"{place} has no key '{key}'. {suggest(str(key), known)}")
        if isinstance(wanted := known[key], tuple):
            if value not in wanted:
                raise _fault(f"'{value}' is no {key} for {place}. {suggest(str(value), map(str, wanted))}")
        elif type(value) is not wanted:
            kinds = {str: "text in quotes", int: "a number", bool: "true or false", list: "a [list]"}
            raise _fault(f"'{key}' of {place} must be {kinds.get(wanted, 'in braces')}.")
    return given


def _fault(text: str) -> InputError:
    return InputError(f"In the description, {text}")


def with_column(part: TableLayout, column: int, key: str, value: str | None) -> TableLayout:
    """`key` is "role", "name", "units" or "keep". With periods across, an asset's columns change together."""
    before = part.columns.get(column, ColumnLayout("ignore"))
    is_block = part.across != "assets" and before.role in SERIES and (key != "role" or value in SERIES)
    own = (
        [at for at in part.having(*SERIES) if part.columns[at].name == before.name] if is_block else [column]
    )
    if key != "role":
        return part.with_fields(own, **{key: value or None})
    if value in _SOLE and not (part.across != "assets" and value in SERIES):
        part = part.with_fields(part.having(str(value)), role="ignore", units=None)
    name = None if value in KEYS else before.name
    return part.with_fields(own, role=value, name=name, units=None, keep=None)


def with_row(part: TableLayout, row: int, role: str) -> TableLayout:
    """The row as the "header", the "first" or the "last" of the data, as "skipped", or as any other."""
    if role == "header":
        return with_header(part, row)
    if row == part.header_row:
        part = with_header(part, None)
    skipped = {*part.skip_rows, row} if role == "skipped" else {*part.skip_rows} - {row}
    part = replace(part, skip_rows=tuple(sorted(skipped)))
    if role == "first" or (role == "data" and row < part.top):
        part = with_header(part, None) if (part.header_row or 0) > row else part
        return replace(part, first_row=row)
    if role == "last" or (role == "data" and part.last_row is not None and row > part.last_row):
        return replace(part, last_row=row)
    return part


def with_header(part: TableLayout, row: int | None) -> TableLayout:
    """The names came from the old header, and go with it."""
    columns = {column: replace(each, name=None, heading=None) for column, each in part.columns.items()}
    last = None if part.last_row is not None and row is not None and part.last_row <= row else part.last_row
    first = part.header_row if row is None else None
    return replace(part, columns=columns, header_row=row, first_row=first, last_row=last)


def with_shape(part: TableLayout, **changes: Any) -> TableLayout:
    """Another `kind`, `across` or `turned` leaves no role as it was, so the columns are sketched afresh."""
    if "turned" in changes:
        part = replace(part, header_row=None, first_row=None, last_row=None, skip_rows=())
    return replace(replace(part, columns={}, across="assets"), **changes)


def without_guessed_units(part: TableLayout, stated: TableLayout | None) -> TableLayout:
    """Units that were only worked out are worked out again, as a correction elsewhere may change them."""
    given = stated.columns if stated else {}
    columns = {
        at: replace(each, units=given[at].units if at in given else None) for at, each in part.columns.items()
    }
    return replace(part, columns=columns)


def table_below(part: TableLayout) -> TableLayout:
    """A further table of the same kind, such as a matrix below the means, with its columns to be sketched."""
    top = part.top if part.last_row is None else part.last_row + 1
    return TableLayout(
        part.kind, first_row=top, across=part.across, turned=part.turned, file=part.file, sheet=part.sheet
    )
