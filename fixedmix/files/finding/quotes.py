"""A price service's open, high, low and close, known by their figures and so in any language."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from ...arrays import Floats
from ..labels import words
from .keys import Keys

BEST_VALUES = (
    "total return",
    "return",
    "returns",
    "adj close",
    "adjusted close",
    "close",
    "close last",
    "price",
)


def best(keys: Keys, columns: Sequence[int], names: Sequence[str]) -> int | None:
    """Which of the columns is plainly the asset's figure: its total return, or its adjusted close."""
    plain = [words.plain(name) for name in names]
    if named := [plain.index(name) for name in BEST_VALUES if name in plain]:
        return named[0]
    if len(columns) > 3 and len(sets := quotes(keys, columns)) == 1:
        prices = _prices(keys, columns)
        adjusted = [
            at for at in range(len(columns)) if at not in sets[0] and _moves_with(prices, at, sets[0][0])
        ]
        return adjusted[0] if len(adjusted) == 1 else sets[0][0]
    generic = [at for at, name in enumerate(names) if words.is_value(name)]
    return generic[0] if len(generic) == 1 else None


def quotes(keys: Keys, columns: Sequence[int]) -> list[tuple[int, ...]]:
    """Each close with its open, high and low, as positions in `columns`. The four stand side by side."""
    if len(keys.scenarios) > 1 or not keys.periods.dates:
        return []
    prices, sets, left = _prices(keys, columns), [], 0
    while left + 4 <= len(columns):
        four = prices[:, left : left + 4]
        if order := _as_quote(four[(four > 0).all(axis=1)]):
            sets.append(tuple(left + at for at in order))
        left += 4 if order else 1
    return sets


def _prices(keys: Keys, columns: Sequence[int]) -> Floats:
    """The latest rows, in order of time. Old records often have only a close."""
    return keys.table.numbers[keys.rows[keys.step.argsort()[-300:]]][:, columns]


def _as_quote(four: Floats) -> tuple[int, ...] | None:
    """The close lies between the low and the high, and the open is near the close before."""
    if len(four) < 6 or np.median(four.max(axis=1) / four.min(axis=1)) > 1.8:
        return None
    if not np.ptp(four, axis=1).any():
        # A fund is priced once a day, so its four are one.
        return (3, 0, 1, 2) if np.median(four) > 2 and np.ptp(four) else None
    logs = np.log(four)
    gaps = {}
    for order in permutations(range(4)):
        close, opening, high, low = logs.T[list(order)]
        gap, move = np.median(np.abs(opening[1:] - close[:-1])), np.median(np.abs(close - opening))
        is_between = np.mean((low <= close) & (close <= high)) > 0.95
        is_inside = np.mean((low <= opening) & (opening <= high)) > 0.95
        # Four assets that started together keep their order for long stretches, and wander apart.
        changes_sides = np.mean(np.diff(close > opening)) > 0.25
        is_path = np.std(np.diff(close)) < np.std(close)
        if is_between and is_path and (gap < 0.3 * move or (is_inside and changes_sides)):
            gaps[order] = gap
    return min(gaps, key=gaps.__getitem__, default=None)


def _moves_with(prices: Floats, one: int, other: int) -> bool:
    moves = np.diff(np.log(prices[:, [one, other]][(prices[:, [one, other]] > 0).all(axis=1)]), axis=0)
    return len(moves) > 5 and bool(np.median(np.abs(np.diff(moves))) < 0.15 * np.median(np.abs(moves[:, 1])))
