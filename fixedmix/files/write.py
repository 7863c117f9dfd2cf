"""CSV text that a spreadsheet opens safely and that reads back as it was."""

import re

import numpy as np
import pandas as pd

from ..scenarios import Scenarios

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def as_text(cell: object) -> object:
    """An apostrophe stops a spreadsheet from running text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unescaped(name: str) -> str:
    """The reverse of `as_text`."""
    return name[1:] if name.startswith("'") and _FORMULA.match(name) else name


def csv_text(frame: pd.DataFrame) -> str:
    """The frame at full precision. Its index is written if it has a name."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    safe = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, frame.iloc[:, position].map(as_text))
    header = [as_text(name) for name in frame.columns]
    return str(safe.to_csv(index=False, header=header, lineterminator="\n"))


def write_scenarios(scenarios: Scenarios, *, inflation: bool = True) -> str:
    """The clean CSV. Finer steps than years name the second column `quarter` or `month`.

    Without `inflation` it holds the assets alone, and its scenarios are numbered even if they have names.
    """
    is_named = inflation and len(set(scenarios.labels or ())) == scenarios.count
    frame = scenarios.to_frame(inflation=inflation, labels=is_named)
    frame.index.names = ["scenario", {1: "period", 4: "quarter", 12: "month"}[scenarios.periods_per_year]]
    if not scenarios.equally_likely:
        probabilities = np.repeat(scenarios.probabilities, scenarios.returns.shape[1])
        frame.insert(0, "probability", probabilities, allow_duplicates=True)
    return csv_text(frame)


def template() -> str:
    """A small clean CSV to type over."""
    returns = [
        [[0.031, 0.052, 0.124], [0.029, -0.013, 0.187], [0.033, 0.041, -0.062]],
        [[0.03, 0.078, -0.153], [0.021, 0.064, 0.046], [0.018, 0.022, 0.219]],
        [[0.032, -0.026, 0.081], [0.041, 0.015, 0.009], [0.044, 0.057, 0.138]],
    ]
    inflation = [[0.024, 0.027, 0.031], [0.019, 0.012, 0.016], [0.035, 0.046, 0.038]]
    return write_scenarios(Scenarios(returns, ["Cash", "Bonds", "Stocks"], inflation=inflation))
