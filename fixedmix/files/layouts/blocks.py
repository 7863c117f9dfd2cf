"""One table of assumptions given again further down, for another currency or horizon."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...errors import AmbiguousError
from ..description import Description
from ..labels.header import listed
from ..labels.words import plain
from ..options import ReadOptions
from ..tables import Table


@dataclass(frozen=True)
class Block:
    """It runs from the row of its `label` to before `end`, and its first asset is in the row `first`."""

    label: str
    top: int
    first: int
    end: int


def chosen_block(table: Table, moments: Description, options: ReadOptions) -> Block | None:
    """None where the table is given only once."""
    starts = _starts(table, moments)
    if len(starts) < 2:
        return None
    tops = [_label_row(table, moments, start) for start in starts]
    labels = [table.words(slice(top, top + 1)) for top in tops]
    if len(set(labels)) < len(labels):
        labels = [f"from {table.row_name(start)}" for start in starts]
    blocks = list(map(Block, labels, tops, starts, [*tops[1:], table.height]))
    wanted = list(map(plain, options.pick))
    if chosen := [block for block in blocks if plain(block.label) in wanted]:
        return chosen[0]
    message = f"{table.title} gives its assets' figures several times: {listed(labels, 12)}. Choose one."
    raise AmbiguousError(message, "pick", labels)


def _starts(table: Table, moments: Description) -> list[int]:
    """Where the first asset comes with a mean after a row without figures, and under no other headings."""
    side, mean = moments.having("names")[0], moments.having("mean")[0]
    rows = moments.top + np.flatnonzero(table.is_number[moments.top :, mean])
    starts = [int(rows[0])]
    for before, row in pairwise(rows.tolist()):
        is_again = row > before + 1 and table.text(row, side) == table.text(starts[0], side)
        heads = [table.text(at, mean) for at in range(before + 1, row) if table.is_text[at, mean]]
        is_alike = (
            heads[-1] == table.heading(moments, mean) if heads else table.numbers[row, mean] not in (1, 100)
        )
        starts += [row] * bool(
            is_again and is_alike and table.is_number[row].sum() == table.is_number[starts[0]].sum()
        )
    return starts


def _label_row(table: Table, moments: Description, start: int) -> int:
    """The nearest line of one cell above the block, short of any figures."""
    for row in reversed(range(max(0, start - 5), start)):
        if table.is_number[row].any() and row != moments.header_row:
            break
        if table.is_text[row].sum() == 1:
            return row
    return start
