"""A price service's open, high, low and close, known by their figures and so in any language."""

from collections.abc import Callable, Sequence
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
    "nav",
)


def best(keys: Keys, columns: Sequence[int], names: Sequence[str]) -> int | None:
    """Which of the columns is plainly the asset's figure: its total return, or its adjusted close."""
    plain = [words.plain(name) for name in names]
    if named := [plain.index(name) for name in BEST_VALUES if name in plain]:
        return named[0]
    if len(sets := quotes(keys, columns)) == 1:
        adjusted = _beside(keys, columns, sets[0])[0]
        return adjusted[0] if len(adjusted) == 1 else sets[0][0]
    generic = [at for at, name in enumerate(names) if words.is_value(name)]
    return generic[0] if len(generic) == 1 else None


def quotes(keys: Keys, columns: Sequence[int]) -> list[tuple[int, ...]]:
    """Each close with its high, low and any open, as positions in `columns`. No other price is between."""
    if len(keys.scenarios) > 1 or not keys.periods.dates or len(columns) < 3:
        return []
    prices = _prices(keys, columns)
    return _runs(prices, 4, _as_quote) or _runs(prices, 3, _as_range)


def _runs(
    prices: Floats, size: int, order_of: Callable[[Floats], tuple[int, ...] | None]
) -> list[tuple[int, ...]]:
    left, sets = _paths(prices), []
    while len(left) >= size:
        run = prices[:, left[:size]]
        if order := order_of(run[(run > 0).all(axis=1)]):
            sets.append(tuple(left[at] for at in order))
        left = left[size if order else 1 :]
    return sets


def is_alone(keys: Keys, columns: Sequence[int], quote: tuple[int, ...]) -> bool:
    """Whether the other columns are only its volume and the like, and none is another asset's price."""
    return not _beside(keys, columns, quote)[1]


def _beside(keys: Keys, columns: Sequence[int], quote: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """The other prices: those that move with its close, as an adjusted one does, and the rest."""
    prices = _prices(keys, columns)
    is_whole = np.all((prices % 1 == 0) | np.isnan(prices), axis=0)
    others = [at for at in _paths(prices) if at not in quote and is_whole[at] <= is_whole[quote[0]]]
    adjusted = [at for at in others if _moves_with(prices, at, quote[0])]
    return adjusted, [at for at in others if at not in adjusted]


def _paths(prices: Floats) -> list[int]:
    """The columns that build on the figure before, as a price does and a volume or a return does not."""
    logs = [np.log(each[each > 0]) if not (each < 0).any() else each[:0] for each in prices.T]
    return [
        at
        for at, each in enumerate(logs)
        if len(each) > 5 and np.std(np.diff(each)) < min(1.2 * np.std(each), 0.35) and np.ptp(each)
    ]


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
        if is_between and (gap < 0.3 * move or (is_inside and changes_sides)):
            gaps[order] = gap
    return min(gaps, key=gaps.__getitem__, default=None)


def _as_range(three: Floats) -> tuple[int, ...] | None:
    """A close jumps about between its low and high. An asset between two others keeps its place."""
    if len(three) < 12:
        return None
    order = three.mean(axis=0).argsort().tolist()
    low, close, high = three.T[order]
    if np.mean((low <= close) & (close <= high) & (low < high)) < 0.95 or np.median(high / low) > 1.8:
        return None
    place = (close - low)[low < high] / (high - low)[low < high]
    return (order[1], order[2], order[0]) if np.median(np.abs(np.diff(place))) > 0.15 else None


def _moves_with(prices: Floats, one: int, other: int) -> bool:
    moves = np.diff(np.log(prices[:, [one, other]][(prices[:, [one, other]] > 0).all(axis=1)]), axis=0)
    return len(moves) > 5 and bool(np.median(np.abs(np.diff(moves))) < 0.15 * np.median(np.abs(moves[:, 1])))
