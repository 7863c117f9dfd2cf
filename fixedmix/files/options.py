"""What goes into a read: the files, and the user's word on anything that they leave open."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest
from ..plan import PERIODS_PER_YEAR
from ..sizes import MAX_FILE_BYTES
from .layout import KINDS, UNITS, TableLayout, from_dict, to_dict

CHOICES: dict[str, tuple[str, ...]] = {
    "kind": KINDS,
    "units": UNITS,
    "frequency": tuple(PERIODS_PER_YEAR),
    "rows": ("scenarios", "periods"),
    "decimal": ("point", "comma"),
    "dates": ("day-first", "month-first"),
    "means": ("arithmetic", "compound"),
    "weeks": ("start", "end"),
}
_REPEATABLE = ("pick", "leave_out", "split")


def check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{name} holds {size / 1e6:,.1f} MB; the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB a file. "
            "Use fewer scenarios or decimal places, or one file per asset."
        )


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    def __repr__(self) -> str:
        return f"<Upload: {self.name}, {len(self.content):,} bytes>"

    @classmethod
    def from_path(cls, path: str | Path) -> "Upload":
        file = Path(path)
        if file.is_dir():
            raise InputError(f"{path} is a folder. Give the files in it, or a zip of it.")
        try:
            check_size(file.name, file.stat().st_size)
            return cls(file.name, file.read_bytes())
        except OSError as error:
            raise InputError(f"{path} cannot be opened: {error.strerror}. Check the path.") from None


@dataclass(frozen=True)
class ReadOptions:
    """Corrections to a reading. Whatever is left at its default is worked out from the files."""

    kind: str | None = None
    units: str | None = None
    frequency: str | None = None
    sheet: str | tuple[str, ...] | None = None
    columns: tuple[str, ...] | None = None
    common_part: bool = False
    rows: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    means: str | None = None
    value_column: str | None = None
    inflation_column: str | None = None
    pick: tuple[str, ...] = ()
    weeks: str | None = None
    risk_free: str | None = None
    dividends: str | None = None
    description: tuple[TableLayout, ...] = ()
    leave_out: tuple[str, ...] = ()
    split: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            value = getattr(self, option)
            if value is not None and value not in choices:
                raise InputError(f"'{value}' is not a choice for {option}. {suggest(str(value), choices)}")
        for option in ("encoding", "value_column", "inflation_column", "risk_free", "dividends"):
            if not isinstance(getattr(self, option), str | None):
                raise InputError(f"The option {option} takes a name. Give it as text.")
        if self.columns is not None:
            object.__setattr__(self, "columns", _several(self.columns))
        if not isinstance(self.sheet, str):
            object.__setattr__(
                self, "sheet", self.sheets[0] if len(self.sheets) == 1 else self.sheets or None
            )
        for option in _REPEATABLE:
            object.__setattr__(self, option, _several(getattr(self, option)))
        if not isinstance(self.description, tuple):
            object.__setattr__(self, "description", from_dict(self.description) if self.description else ())

    @property
    def sheets(self) -> tuple[str, ...]:
        return _several(self.sheet)

    def answered(self, option: str, choice: str) -> "ReadOptions":
        """These options with the answer to an `AmbiguousError`, or with an `Offer` taken up."""
        answers = {"common_part": choice == "yes"} | {
            each: (*getattr(self, each), choice) for each in _REPEATABLE
        }
        change: dict[str, Any] = {option: answers.get(option, choice)}
        return replace(self, **change)

    def describing(self, descriptions: Iterable[TableLayout]) -> "ReadOptions":
        """With these descriptions in place of the options whose answers they hold."""
        answered: dict[str, Any] = dict.fromkeys(("sheet", "rows", "value_column", "risk_free", "dividends"))
        return replace(self, **answered, pick=(), description=tuple(descriptions))

    def to_dict(self) -> dict[str, Any]:
        """Those that are set, as JSON data."""
        keys = {key: list(value) if isinstance(value, tuple) else value for key, value in vars(self).items()}
        keys["description"] = self.description and to_dict(self.description)
        return {key: value for key, value in keys.items() if value or (key == "columns" and value == [])}

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any]) -> "ReadOptions":
        known = [field.name for field in fields(cls)]
        for key in keys:
            if key not in known:
                raise InputError(f"'{key}' is not an option for reading files. {suggest(key, known)}")
        return cls(**keys)


def _several(names: str | Iterable[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(map(str, names or ()))
