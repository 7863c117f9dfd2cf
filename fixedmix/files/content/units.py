"""Whether figures are decimals, percent, gross factors or levels, judged by what markets could do."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import AmbiguousError
from ..layouts import Series

# Where the evidence ties and a column must be left out either way, returns go before levels.
UNITS = ("decimal", "percent", "gross", "levels")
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
# A log-likelihood ratio of 3 is odds of twenty to one.
_DECISIVE = 3


@dataclass(frozen=True)
class Fit:
    """The units in which a series is `possible`, and among them those in which it looks `likely`."""

    possible: frozenset[str]
    likely: frozenset[str]
    loses_over_one: bool = False
    accumulates: bool = False

    @property
    def best(self) -> str | None:
        return next((unit for units in (self.likely, self.possible) for unit in UNITS if unit in units), None)

    def allows(self, units: str) -> bool:
        return units in self.possible or units not in UNITS


def fit(series: Series, per_year: float) -> Fit:
    values = series.values[:500]
    has_opening = values.shape[1] > 1 and series.periods.opening is not False and _is_opening(values[:, 0])
    figures = values[:, has_opening:][np.isfinite(values[:, has_opening:])]
    if not figures.any():
        return Fit(frozenset(UNITS), frozenset())
    middle = float(np.median(figures))
    spread = 1.48 * float(np.median(np.abs(figures - middle))) * per_year**0.5
    size = max(abs(middle) * per_year, spread)
    slack = len(figures) ** -0.5
    falls, losses = np.mean(figures < 0), int((figures < -1).sum())
    loses_over_one = losses >= max(2, 0.02 * len(figures))
    is_positive = (figures < 0).sum() <= 0.02 * len(figures) + (len(figures) > 5) and not loses_over_one

    typical = float(np.median(np.abs(figures))) * per_year**0.5
    is_wild = falls > 0.1 and not losses and typical < 3
    can_decimal = not loses_over_one and (typical < 0.6 + slack or is_wild)
    looks_decimal = len(figures) >= 10 and falls >= 0.1 and size < 0.3 and spread > 0.03 and not losses
    can_percent = (
        not series.signed[:500].any() and abs(middle) * per_year < 45 + 60 * slack and not looks_decimal
    )
    factor = middle / 100 if 70 < middle < 140 else middle
    can_gross = (
        is_positive
        and factor > 0
        and abs(np.log(factor)) * per_year < 0.3 + slack * per_year**0.5 / 2
        and spread < 0.8 * middle
    )

    can_levels, grows, evidence = (
        _as_levels(values, has_opening, per_year) if is_positive else (False, False, 0)
    )
    is_anchored = has_opening and values[0, 0] > 0
    is_levels = (
        can_levels and grows and evidence > (_DECISIVE if can_gross and not is_anchored else -_DECISIVE)
    )
    is_gross = can_gross and not is_levels and (factor == middle or evidence < -_DECISIVE)
    is_undecided = is_gross and grows and abs(evidence) < _DECISIVE and values.shape[1] > 1
    is_clearly_levels = is_levels and (
        is_anchored or evidence > 0.7 * len(figures) or _near_base(values[:, 0]) == 1
    )
    possible = {
        "decimal": can_decimal,
        "percent": can_percent,
        "gross": can_gross,
        "levels": can_levels and not (can_gross and evidence < -_DECISIVE),
    }
    likely = {
        "decimal": can_decimal and size <= 0.4 + 0.5 * slack * (falls > 0),
        "percent": can_percent and size > 0.4 and not (is_gross or is_clearly_levels),
        "gross": is_gross,
        "levels": is_levels or (is_undecided and evidence > 0),
    }
    return Fit(
        frozenset(unit for unit in UNITS if possible[unit]),
        frozenset(unit for unit in UNITS if likely[unit] and possible[unit]),
        loses_over_one,
        _accumulates(values),
    )


def choose(series: Sequence[Series], fits: Sequence[Fit], *, is_clean: bool) -> str:
    """The one plausible unit of most of the series."""
    hints = hinted(series)
    votes = {unit: sum(unit in each.likely for each in fits) for unit in UNITS}
    shared = [unit for unit in UNITS if all(unit in each.possible for each in fits)]
    rivals = [unit for unit in shared if votes[unit]]
    leader = max(UNITS, key=votes.__getitem__)
    if "log" in hints and leader in ("decimal", "percent"):
        raise _question(series, ["log", leader])
    if leader != "levels" and sum(each.accumulates for each in fits) > len(fits) / 2:
        raise _question(series, ["cumulative", leader])
    if (
        rivals
        and votes[leader] > max(votes[unit] for unit in rivals)
        and not any(each.loses_over_one for each in fits)
    ):
        rivals = [leader, *rivals]
    elif rivals:
        rivals = [unit for unit in rivals if votes[unit] == max(votes[rival] for rival in rivals)]
    else:
        rivals = [leader] if votes[leader] else shared or list(UNITS)
    if "decimal" in rivals and "percent" in shared and "percent" in hints and series[0].table.sheet is None:
        # In a workbook the heading may say % over cells that are only shown so, and hold decimals.
        raise _question(series, ["percent", "decimal"])
    if is_clean and "decimal" in shared and (votes["decimal"] or "decimal" in rivals):
        return "decimal"
    rivals = [unit for unit in rivals if unit in hints] or rivals
    if len(rivals) > 1:
        raise _question(series, rivals)
    return rivals[0]


def hinted(series: Sequence[Series]) -> set[str]:
    text = " | ".join([series[0].table.words(slice(0, min(series[0].rows.max(), 6))), series[0].heading])
    return {unit for unit, pattern in _HINTS.items() if re.search(pattern, text, re.I)}


def as_returns(series: Series, values: Floats, units: str) -> Floats:
    """Decimal returns, or for levels and cumulative returns, levels."""
    if units == "percent":
        return np.where(series.signed[:, -values.shape[1] :], values, values / 100)
    if units == "gross":
        return values / (100 if np.nanmedian(values) > 50 else 1) - 1
    if units in ("log", "cumulative"):
        steps = np.diff(values, prepend=0) if units == "cumulative" else values
        decimals = values / (
            100 if np.nanmin(values) < -1 - 2 * (units == "log") or np.nanmedian(np.abs(steps)) > 0.6 else 1
        )
        return np.expm1(decimals) if units == "log" else 1 + decimals
    return values


def implied_base(first: Floats) -> float | None:
    """The 1 or 100 that levels grew from, if their first figures are a period's move away from it."""
    base = _near_base(first)
    return base if base and not (first == base).all() else None


def _near_base(first: Floats) -> float | None:
    first = first[first > 0]
    if not len(first):
        return None
    middle = float(np.median(first))
    base = 10.0 ** round(np.log10(middle))
    return base if base >= 1 and abs(np.log(middle / base)) < 0.15 + 0.5 * len(first) ** -0.5 else None


def _is_opening(first: Floats) -> bool:
    """The same in every scenario, as a starting point is. A lone scenario's must be a round one."""
    if len(first) == 1:
        return first[0] in (0, 1, 10, 100, 1000, 10_000) or bool(np.isnan(first[0]))
    return bool(np.mean(first == first[0]) > 0.9 or np.isnan(first).all())


def _as_levels(values: Floats, has_opening: bool, per_year: float) -> tuple[bool, bool, float]:
    """Whether they could be levels; whether they would then move as an asset does; and the evidence that
    each figure builds on the last, as a log-likelihood ratio against fresh draws."""
    logs = np.log(np.where(values > 0, values, np.nan))
    moves = np.diff(logs)
    moves = moves[np.isfinite(moves)]
    if not len(moves):
        return _near_base(values[:, 0]) is not None, False, 0.0
    growth, spread = float(moves.mean()) * per_year, float(moves.std()) * per_year**0.5
    start = values[np.arange(len(values)), np.argmax(values > 0, axis=1)]
    is_possible = np.nanmedian(start) > 0.45 and np.median(np.abs(moves)) * per_year**0.5 < 1
    slack = spread * (per_year / len(moves)) ** 0.5
    moves_well = (
        -0.15 - slack < growth < 0.3 + slack and spread < 0.9 and (abs(growth) > 0.004 or spread > 0.03)
    )
    evidence = len(moves) / 2 * np.log((np.nanvar(logs[:, has_opening:]) + 1e-14) / (moves.var() + 1e-14))
    return bool(is_possible), moves_well, float(evidence)


def _accumulates(values: Floats) -> bool:
    """Returns since the start: they begin near 0, and then wander ever further from it."""
    if values.shape[1] < 6 or not np.isfinite(values[:, 1:]).all() or not np.abs(values[:, 0]).max() < 60:
        return False
    steps = np.abs(np.diff(values))
    late, early = np.median(np.abs(values[:, -1])), np.median(np.abs(values[:, :2]).max(axis=1))
    return bool(late > 0.25 and late > 4 * early and late > 4 * np.median(steps) and values.size >= 30)


def _question(series: Sequence[Series], choices: Sequence[str]) -> AmbiguousError:
    figures = series[0].values[np.isfinite(series[0].values)][:3]
    examples = [_EXAMPLES[unit] for unit in choices]
    return AmbiguousError(
        f"{series[0].table.title}: the figures of '{series[0].name}' ({', '.join(f'{each:g}' for each in figures)}, …) "
        f"could be {', '.join(examples[:-1])} or {examples[-1]}. Choose the units.",
        "units",
        choices,
    )
