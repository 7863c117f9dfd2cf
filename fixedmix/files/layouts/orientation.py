"""Whether the rows of one asset's block of figures are its scenarios, as is usual, or its periods."""

import re

import numpy as np

from ...arrays import Floats
from ...errors import AmbiguousError
from ..labels import words
from ..options import ReadOptions
from ..tables import Table
from .headers import period_header


def orientation(table: Table, top: int, left: int, options: ReadOptions) -> str:
    """`top` and `left` are the block's corner, labels included."""
    if by_words := _by_words(table, top, left):
        return by_words
    header, index = (
        period_header(table, top, options, left),
        period_header(table.transposed, left, options, top),
    )
    is_time_across, is_time_down = (bool(each and each[0].unit) for each in (header, index))
    has_header = header is not None or not table.is_number[top].any()
    block = table.numbers[top + has_header :, left + (index is not None) :]
    block = block[np.isfinite(block).any(axis=1)][:, np.isfinite(block).any(axis=0)]
    height, width = block.shape
    if is_time_across != is_time_down:
        return "periods" if is_time_down else "scenarios"
    if min(height, width) > 1 and _is_start(block[0]) != _is_start(block[:, 0]):
        return "periods" if _is_start(block[0]) else "scenarios"
    # Months fill whole years, with or without a starting point; a round hundred is a count of scenarios.
    if not is_time_across and width >= 100 and width > height and width % 12 > 1:
        raise AmbiguousError(
            f"{table.title} has {height:,} rows of {width:,} figures, and does not say which way time runs. "
            "Say whether its rows are scenarios or periods.",
            "rows",
            ("periods", "scenarios"),
        )
    return "scenarios"


def _by_words(table: Table, top: int, left: int) -> str | None:
    """The labels' own word ("Trial 7") goes before the corner's, which may name the row or the column."""
    across = [label for label in table.line(top)[left + 1 :] if label]
    down = [table.text(row, left) for row in range(top + 1, min(top + 9, table.height))]
    for labels, rows in (down, "scenarios"), (across[:9], "periods"):
        if any(words.is_scenario(part[0]) for label in labels if (part := words.numbered(label))):
            return rows
    corner = re.split(r"[\\/]", table.text(top, left))[0]
    if words.is_scenario(corner):
        return "scenarios"
    return "periods" if words.time_unit(corner) is not None and words.are_scenario_labels(across) else None


def _is_start(figures: Floats) -> bool:
    """One figure throughout, and one that a base case's constant return would not be."""
    return bool(np.mean(figures == figures[0]) > 0.9 and (figures[0] in (0, 1, 10) or figures[0] > 15))
