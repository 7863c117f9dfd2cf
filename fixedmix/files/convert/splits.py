"""Share splits in a history of prices, which would otherwise be read as crashes or windfalls."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...errors import InputError
from ..extract import Series
from ..parse.words import listed
from ..result import Caution, Offer
from .frequency import periods_per_year
from .selection import picked

_RATIOS = [Fraction(each) for each in (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100)]
_THREE_FOR_TWO = Fraction(3, 2)
_MOST_SPLITS = 12


def adjusted_for_splits(
    used: dict[Series, str], wanted: Sequence[str], notes: list[str]
) -> tuple[dict[Series, str], list[Caution]]:
    """The series, with those `wanted` adjusted, and a caution for each other price that seems to split."""
    names = picked(list(dict.fromkeys(wanted)), [each.name for each in used]) if wanted else []
    adjusted, cautions = {}, []
    for series, unit in used.items():
        splits = _splits(series) if unit == "levels" else {}
        if series.name in names:
            series = _adjusted(series, splits, notes)
        elif splits:
            cautions.append(_caution(series, splits))
        adjusted[series] = unit
    return adjusted, cautions


def _splits(series: Series) -> dict[int, Fraction]:
    """By step, the new shares for one old: where the price jumps by such a ratio, far beyond its habit."""
    steps = np.flatnonzero(series.values[0] > 0)
    moves = np.diff(np.log(series.values[0, steps]))
    if len(moves) < 5:
        return {}
    per_year, drift = periods_per_year(series), np.median(moves)
    spread = 1.48 * np.median(np.abs(moves - drift))
    # A market can lose a third in a month, and half in a year.
    ratios = [_THREE_FOR_TWO] * (per_year > 12) + _RATIOS
    ratios += [1 / ratio for ratio in ratios if per_year > 1 or ratio > 3]
    sizes = np.log(np.array(ratios, dtype=float))
    is_jump = np.abs(moves) > 0.8 * np.abs(sizes).min() + 0.05 * (per_year == 1)
    splits = {}
    for at in np.flatnonzero(is_jump & (np.abs(moves - drift) > 3.5 * spread)).tolist():
        misfits = np.abs(moves[at] - drift + sizes)
        if misfits.min() < max(3 * spread, 0.1):
            splits[int(steps[at + 1])] = ratios[int(misfits.argmin())]
    return splits if len(splits) <= _MOST_SPLITS else {}


def _adjusted(series: Series, splits: dict[int, Fraction], notes: list[str]) -> Series:
    if not splits:
        raise InputError(f"'{series.name}' is no price that jumps as in a split. Read it without adjusting.")
    shares = np.ones(series.values.shape[1])
    shares[list(splits)] = list(map(float, splits.values()))
    notes.append(f"'{series.name}' is adjusted for splits: {_listed(series, splits)}.")
    return replace(series, computed=series.values * shares.cumprod())


def _caution(series: Series, splits: dict[int, Fraction]) -> Caution:
    step = next(iter(splits))
    row, column = series.cell(0, step)
    earlier = int(np.flatnonzero(series.values[0, :step] > 0)[-1])
    before, after = (f"{series.table.numbers[series.cell(0, each)]:,.6g}" for each in (earlier, step))
    return Caution(
        f"{series.table.place(row, column)}: '{series.name}' goes from {before} to {after}, as it would in a "
        f"share split ({_listed(series, splits)}). That is read as a return. If it was a split, adjust for "
        "it or load adjusted prices.",
        [Offer(f"Adjust '{series.name}' for its split{'s' * (len(splits) > 1)}", "split", series.name)],
    )


def _listed(series: Series, splits: dict[int, Fraction]) -> str:
    labels = series.periods.labels
    return listed([f"{each.numerator}-for-{each.denominator} at {labels[at]}" for at, each in splits.items()])
