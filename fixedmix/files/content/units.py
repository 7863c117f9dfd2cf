"""One unit for all the series, or a question; and figures in that unit into decimal returns."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import AmbiguousError
from ..finding import Series
from .fit import UNITS, Fit, is_persistent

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


def choose(series: Sequence[Series], fits: Sequence[Fit], *, is_clean: bool) -> str:
    """The one plausible unit of most of the series."""
    hints = _hinted(series)
    votes = {unit: sum(unit in each.likely for each in fits) for unit in UNITS}
    shared = [unit for unit in UNITS if all(unit in each.possible for each in fits)]
    rivals = [unit for unit in shared if votes[unit]]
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
        raise _question(series, list(dict.fromkeys(rivals + shared)))
    return rivals[0]


def _are_prices_among_paths(series: Sequence[Series], fits: Sequence[Fit]) -> bool:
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
