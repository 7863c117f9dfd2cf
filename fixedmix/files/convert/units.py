"""The units that a series could be in, the one unit for them all, and figures into decimal returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import AmbiguousError
from ..extract import Series

# Where the evidence ties and a column must be left out either way, returns go before levels.
UNITS = ("decimal", "percent", "gross", "levels")
# A log-likelihood ratio of 3 is odds of twenty to one.
_DECISIVE = 3
# A typical yearly return is rarely below the first as percent, or above the second as a decimal.
_SMALL, _LARGE = 0.4, 0.7

OF_LEVELS = ("levels", "cumulative")
_EXAMPLES = {
    "decimal": "decimal (0.05 is 5%)",
    "percent": "percent (5 is 5%)",
    "gross": "gross factors (1.05 is 5%)",
    "levels": "levels (100 then 105 is 5%)",
    "cumulative": "cumulative (the return since the start)",
    "log": "log returns (0.0488 is 5%)",
}
_HINTS = {
    "percent": r"[(\[]\s*%|\bin %|(^|[\s_|])%\s*($|\|)|percent\b|\bpct\b|prozent",
    "decimal": r"\b(decimals?|fractions?)\b",
    "gross": r"\bgross (factor|return)s?\b|\b1 ?\+ ?r\b",
    "levels": r"\b(levels?|prices?|close|nav|cumulative|growth of|value of)\b",
    "log": r"\b(log|ln|logarithmic)[ _-]?(ret|returns?)\b|continuously compounded",
}


@dataclass(frozen=True)
class UnitFit:
    """The units in which a series is `possible`, and among them those in which it looks `likely`."""

    possible: frozenset[str]
    likely: frozenset[str]
    loses_over_one: bool = False
    accumulates: bool = False
    is_small: bool = False

    @property
    def best(self) -> str | None:
        return next((unit for units in (self.likely, self.possible) for unit in UNITS if unit in units), None)

    def allows(self, units: str) -> bool:
        return units in self.possible or units not in UNITS


def fit_units(values: Floats, opening: bool | None, per_year: float, *, is_signed: bool) -> UnitFit:
    """`values` are shaped (scenarios, periods). `opening` is whether the first period is numbered 0."""
    has_start = values.shape[1] > 1 and opening is not False and _is_start(values[:, 0])
    figures = values[:, has_start:][np.isfinite(values[:, has_start:])]
    if not figures.any():
        return UnitFit(frozenset(UNITS), frozenset())
    step = _AsReturns(figures, per_year)
    path = _AsLevels(values, has_start, per_year)
    can_levels = step.is_positive and path.is_possible
    # Gross factors hover about 1 and so may levels; only levels build on the figure before.
    needed = _DECISIVE if step.can_be_gross and not path.is_anchored else -_DECISIVE
    is_levels = can_levels and path.moves_well and path.evidence > needed
    is_gross = step.can_be_gross and not is_levels and (step.middle < 70 or path.evidence < -_DECISIVE)
    is_certain = is_gross or (
        is_levels and (path.is_anchored or path.is_near_one or path.evidence > 0.7 * len(figures))
    )
    verdicts = {
        "decimal": (step.can_be_decimal, step.size <= _LARGE + 0.5 * step.slack * (step.falls > 0)),
        "percent": (step.can_be_percent and not is_signed, step.size > _SMALL and not is_certain),
        "gross": (step.can_be_gross, is_gross),
        "levels": (
            can_levels and not (is_gross and path.evidence < -3 * _DECISIVE),
            is_levels or (is_gross and path.moves_well and path.evidence > 0),
        ),
    }
    return UnitFit(
        frozenset(unit for unit, (is_possible, _) in verdicts.items() if is_possible),
        frozenset(unit for unit, verdict in verdicts.items() if all(verdict)),
        step.loses_over_one,
        _accumulates(values),
        step.size < _SMALL / 2,
    )


class _AsReturns:
    """The figures as one return each. Medians keep a mistyped cell from changing the verdict."""

    def __init__(self, figures: Floats, per_year: float) -> None:
        root = per_year**0.5
        self.middle = float(np.median(figures))
        spread = 1.48 * float(np.median(np.abs(figures - self.middle))) * root
        self.size = max(abs(self.middle) * per_year, spread)
        self.slack = len(figures) ** -0.5
        self.falls = float(np.mean(figures < 0))
        losses = int((figures < -1).sum())
        self.loses_over_one = losses >= max(2, 0.02 * len(figures))
        self.is_positive = self.falls <= 0.02 + (len(figures) > 5) / len(figures) and not self.loses_over_one

        typical = float(np.median(np.abs(figures))) * root
        stops_at_total_loss = self.falls > 0.1 and not losses
        self.can_be_decimal = not self.loses_over_one and typical < (
            3 if stops_at_total_loss else 0.6 + self.slack
        )
        is_plainly_decimal = stops_at_total_loss and len(figures) >= 10 and self.size < 0.3 and spread > 0.03
        self.can_be_percent = abs(self.middle) * per_year < 45 + 60 * self.slack and not is_plainly_decimal
        factor = self.middle / 100 if 70 < self.middle < 140 else self.middle
        is_near_one = factor > 0 and abs(np.log(factor)) * per_year < 0.3 + self.slack * root / 2
        self.can_be_gross = bool(self.is_positive and is_near_one and spread < 0.8 * self.middle)


class _AsLevels:
    """The figures as a path. `evidence` is the log-likelihood ratio of a random walk to fresh draws."""

    def __init__(self, values: Floats, has_start: bool, per_year: float) -> None:
        self.is_anchored = has_start and values[0, 0] > 0
        self.is_near_one = implied_base(values[:, 0]) == 1
        logs = np.log(np.where(values > 0, values, np.nan))
        moves = np.diff(logs)[np.isfinite(np.diff(logs))]
        if not len(moves):
            self.is_possible, self.moves_well, self.evidence = (
                implied_base(values[:, 0]) is not None,
                False,
                0.0,
            )
            return
        start = values[np.arange(len(values)), np.argmax(values > 0, axis=1)]
        self.is_possible = bool(np.nanmedian(start) > 0.45 and np.median(np.abs(moves)) * per_year**0.5 < 1)
        growth, spread = float(moves.mean()) * per_year, float(moves.std()) * per_year**0.5
        slack = spread * (per_year / len(moves)) ** 0.5
        # Cash that grows slowly moves as much later as in its first period; gross factors would not.
        first_move = _median(logs[:, 1] - logs[:, 0])
        is_moving = (
            abs(growth) > 0.004 or spread > 0.03 or (has_start and np.median(moves) > 0.3 * first_move > 0)
        )
        self.moves_well = bool(is_moving and -0.15 - slack < growth < 0.3 + slack and spread < 0.9)
        if not has_start and (base := implied_base(values[:, 0])):
            moves = np.append(moves, logs[values[:, 0] > 0, 0] - np.log(base))
        ratio = (np.nanvar(logs[:, has_start:]) + 1e-14) / (moves.var() + 1e-14)
        self.evidence = len(moves) / 2 * float(np.log(ratio))


def is_persistent(values: Floats) -> bool:
    """Each figure is near the one before, as with a level or a rate, and unlike a risky asset's returns."""
    moves = np.diff(values)[np.isfinite(np.diff(values))]
    return bool(len(moves) > 12 and moves.std() < 0.5 * np.nanstd(values))


def implied_base(first: Floats) -> float | None:
    """The 1, 100 or other power of ten that these first levels are within a period's move of."""
    first = first[first > 0]
    if not len(first):
        return None
    middle = float(np.median(first))
    base = float(10 ** np.round(np.log10(middle)))
    return base if base >= 1 and abs(np.log(middle / base)) < 0.15 + 0.5 * len(first) ** -0.5 else None


def _median(figures: Floats) -> float:
    return float(np.nanmedian(figures)) if np.isfinite(figures).any() else 0.0


def _is_start(first: Floats) -> bool:
    """The same in every scenario, as a starting point is. A lone scenario's must be a round one."""
    if len(first) == 1:
        return first[0] in (0, 1, 10, 100, 1000, 10_000) or bool(np.isnan(first[0]))
    return bool(np.mean(first == first[0]) > 0.9 or np.isnan(first).all())


def _accumulates(values: Floats) -> bool:
    """Returns since the start: they begin near 0, and then wander ever further from it."""
    if values.shape[1] < 6 or values.size < 30 or not np.isfinite(values).all():
        return False
    early, late = np.median(np.abs(values[:, :2]).max(axis=1)), np.median(np.abs(values[:, -1]))
    return bool(early < 60 and late > max(0.25, 4 * early, 4 * np.median(np.abs(np.diff(values)))))


def infer_units(series: Sequence[Series], fits: Sequence[UnitFit], *, is_clean: bool) -> str:
    """The one plausible unit of most of the series."""
    hints = _hinted(series)
    votes = {unit: sum(unit in each.likely for each in fits) for unit in UNITS}
    shared = [unit for unit in UNITS if all(unit in each.possible for each in fits)]
    candidates = [unit for unit in shared if votes[unit]]
    leader = max(UNITS, key=votes.__getitem__)
    if "log" in hints and leader in ("decimal", "percent"):
        raise _question(series, ["log", leader])
    if leader != "levels" and _are_prices_among_paths(series, fits):
        if leader == "gross":
            return "levels"
        raise _question(series, ["levels", leader])
    if leader != "levels" and sum(each.accumulates for each in fits) > len(fits) / 2:
        raise _question(series, ["cumulative", "decimal", "percent"])
    if (
        candidates
        and votes[leader] > max(votes[unit] for unit in candidates)
        and not any(each.loses_over_one for each in fits)
    ):
        candidates = [leader, *candidates]
    elif candidates:
        candidates = [unit for unit in candidates if votes[unit] == max(votes[rival] for rival in candidates)]
    else:
        candidates = [leader] if votes[leader] else shared or list(UNITS)
    if (
        "decimal" in candidates
        and "percent" in shared
        and "percent" in hints
        and series[0].table.sheet is None
    ):
        # In a workbook the heading may say % over cells that are only shown so, and hold decimals.
        raise _question(series, ["percent", "decimal"])
    if is_clean and "decimal" in shared and (votes["decimal"] or "decimal" in candidates):
        return "decimal"
    candidates = [unit for unit in candidates if unit in hints] or candidates
    if len(candidates) > 1:
        raise _question(series, list(dict.fromkeys(candidates + shared)))
    return candidates[0]


def _are_prices_among_paths(series: Sequence[Series], fits: Sequence[UnitFit]) -> bool:
    """A price that no other column explains, where none of those looks like a risky asset's return either."""
    is_price = [bool("levels" in own.likely and "percent" not in own.likely) for own in fits]
    prices = [each.values[0] for each, is_one in zip(series, is_price, strict=True) if is_one]
    others = [each.values[0] for each, is_one in zip(series, is_price, strict=True) if not is_one]
    if not others or len(series[0].values) > 1 or min(np.isfinite(each).sum() for each in others) <= 20:
        return False
    if any((each < 0).any() and not is_persistent(each) for each in others):
        return False
    return any(not any(_is_growth_of(price, each) for each in others) for price in prices)


def _is_growth_of(price: Floats, returns: Floats) -> bool:
    return (
        len(price) == len(returns) and pd.Series(price[1:] / price[:-1]).corr(pd.Series(returns[1:])) > 0.95
    )


def _hinted(series: Sequence[Series]) -> set[str]:
    text = " | ".join([series[0].table.words(slice(0, min(series[0].rows.max(), 6))), series[0].heading])
    return {unit for unit, pattern in _HINTS.items() if re.search(pattern, text, re.I)}


def as_decimals(series: Series, values: Floats, units: str) -> Floats:
    """`values`, the series' last periods, as decimal returns; or, in units `OF_LEVELS`, as levels."""
    if units == "percent":
        return np.where(series.signed[:, -values.shape[1] :], values, values / 100)
    if units == "gross":
        return values / (100 if _typical(values) > 50 else 1) - 1
    if units == "log":
        return np.expm1(values / (100 if _typical(values) > 0.6 else 1))
    if units == "cumulative":
        is_percent = _typical(np.diff(values, prepend=0)[:, :3]) > 0.6 or (values < -1).any()
        return 1 + values / (100 if is_percent else 1)
    return values


def _typical(values: Floats) -> float:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.median(sizes)) if len(sizes) else 0.0


def _question(series: Sequence[Series], choices: Sequence[str]) -> AmbiguousError:
    figures = series[0].values[np.isfinite(series[0].values)][:3]
    examples = [_EXAMPLES[unit] for unit in choices]
    sample = ", ".join(f"{each:g}" for each in figures)
    return AmbiguousError(
        f"{series[0].table.title}: the figures of '{series[0].name}' ({sample}, …) could be "
        f"{', '.join(examples[:-1])} or {examples[-1]}. Choose the units.",
        "units",
        choices,
    )
