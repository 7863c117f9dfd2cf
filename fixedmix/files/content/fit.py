"""The units in which one series' figures are something that a market could give."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats

# Where the evidence ties and a column must be left out either way, returns go before levels.
UNITS = ("decimal", "percent", "gross", "levels")
# A log-likelihood ratio of 3 is odds of twenty to one.
_DECISIVE = 3
# A typical yearly return is rarely below the first as percent, or above the second as a decimal.
_SMALL, _LARGE = 0.4, 0.7


@dataclass(frozen=True)
class Fit:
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


def fit(values: Floats, opening: bool | None, per_year: float, *, is_signed: bool) -> Fit:
    """`values` are shaped (scenarios, periods). `opening` is whether the first period is numbered 0."""
    has_start = values.shape[1] > 1 and opening is not False and _is_start(values[:, 0])
    figures = values[:, has_start:][np.isfinite(values[:, has_start:])]
    if not figures.any():
        return Fit(frozenset(UNITS), frozenset())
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
    return Fit(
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
