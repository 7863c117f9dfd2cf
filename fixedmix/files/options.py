"""What goes into a read: the files, and the user's word on anything that they leave open."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest
from ..plan import PERIODS_PER_YEAR
from ..sizes import MAX_FILE_BYTES

CHOICES: dict[str, tuple[str, ...]] = {
    "kind": ("scenarios", "history", "assumptions"),
    "units": ("percent", "decimal", "gross", "levels", "log", "cumulative"),
    "frequency": tuple(PERIODS_PER_YEAR),
    "rows": ("scenarios", "periods"),
    "decimal": ("point", "comma"),
    "dates": ("day-first", "month-first"),
    "means": ("arithmetic", "compound"),
}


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
    sheet: str | None = None
    columns: tuple[str, ...] | None = None
    common_part: bool = False
    rows: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    means: str | None = None
    value_column: str | None = None
    inflation_column: str | None = None

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            value = getattr(self, option)
            if value is not None and value not in choices:
                raise InputError(f"'{value}' is not a choice for {option}. {suggest(str(value), choices)}")
        if self.columns is not None:
            names = [self.columns] if isinstance(self.columns, str) else self.columns
            object.__setattr__(self, "columns", tuple(names))

    def answered(self, option: str, choice: str) -> "ReadOptions":
        """These options with the answer to an `AmbiguousError`."""
        change: dict[str, Any] = {option: choice == "yes" if option == "common_part" else choice}
        return replace(self, **change)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"columns": None if self.columns is None else list(self.columns)}

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any]) -> "ReadOptions":
        known = [field.name for field in fields(cls)]
        for key in keys:
            if key not in known:
                raise InputError(f"'{key}' is not an option for reading files. {suggest(key, known)}")
        return cls(**keys)
