"""`read --holdings`: custodians' exports as one clean CSV."""

import sys
from pathlib import Path

from .flags import ReadFlags
from .terminal import tell


def print_holdings(paths: list[Path], flags: ReadFlags) -> None:
    from ..files import Upload, csv_text
    from ..holdings import read_isolated

    options = {key: getattr(flags, key) for key in ("sheet", "encoding", "decimal", "value_column")}
    holdings = read_isolated([Upload.from_path(path) for path in paths], options)
    tell(*holdings.summary(), *(f"Warning: {warning}" for warning in holdings.warnings))
    sys.stdout.write(csv_text(holdings.to_frame()))
