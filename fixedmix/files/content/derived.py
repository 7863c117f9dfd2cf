"""Columns of one history that show what they are only beside the others: payouts, ratios and differences."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...arrays import Floats
from ..finding import Series
from ..labels.words import plain
from .reasons import DIFFERENCE, DIVIDENDS, INFLATION, NO_INVESTMENT, PAYOUT, RATIO, REAL


def derived(known: dict[Series, str]) -> dict[Series, str]:
    """The `known` reasons against one table's series, with those that their arithmetic adds."""
    why = known | _payouts([each for each in known if not known[each]])
    why |= {each: own for each, own in _ratios(list(why)).items() if not why[each]}
    prices = [each for each in why if why[each] == INFLATION]
    return why | _differences([each for each in why if not why[each]], prices)


def _payouts(series: Sequence[Series]) -> dict[Series, str]:
    """Dividends and earnings beside a price: by their initials, or being far smaller and smoother."""
    by_name = {plain(each.name): each for each in series}
    logs = {each: np.log(each.values[0, each.values[0] > 0]) for each in series}
    if any((each.values < 0).mean() > 0.05 for each in series) and "p" not in by_name:
        return {}
    prices = [own for own in logs.values() if len(own) > 24 and np.std(np.diff(own)) < 0.5 * np.std(own)]
    largest = max((np.median(own) for own in prices if _persistence(np.diff(own)) < 0.4), default=-np.inf)
    found: dict[Series, str] = {}
    for each, own in logs.items():
        if (
            len(own) > 24
            and np.median(own) < largest - 2
            and np.ptp(own) > 0.3
            and 20 < each.periods.days_apart < 100
        ):
            moves = np.diff(own)
            is_sticky = np.mean(moves == 0) > 0.3 or (_persistence(moves) > 0.6 and np.mean(moves < 0) > 0.1)
            found |= {each: PAYOUT} if is_sticky else {}
    if {"p", "d"} <= set(by_name) and np.nanmin(by_name["p"].values) > np.nanmin(by_name["d"].values) >= 0:
        found |= {
            by_name[name]: why for name, why in (("d", DIVIDENDS), ("e", NO_INVESTMENT)) if name in by_name
        }
    return found


def _ratios(series: Sequence[Series]) -> dict[Series, str]:
    """A column that is a price over a far smoother column to its left, or the reverse, shows up them both."""
    logs = {each: np.log(each.values[0, -60:]) for each in series if (each.values[0, -60:] > 0).all()}
    if not 2 < len(logs) <= 30 or len(series[0].periods) < 24:
        return {}
    smooth = [each for each, own in logs.items() if np.ptp(own) and _persistence(np.diff(own)) > 0.4]
    smooth += [each for each, own in logs.items() if 0.3 < np.mean(np.diff(own) == 0) < 1]
    found: dict[Series, str] = {}
    for price, payout, ratio in combinations(logs, 3):
        own = logs[price] - logs[payout]
        misfit = min(np.abs(logs[ratio] - each).max() for each in (own, -own, np.log(100) - own))
        if payout in smooth and own.min() > 1 and misfit < 0.02:
            found |= {payout: PAYOUT, ratio: RATIO}
    return found


def _persistence(moves: Floats) -> float:
    return float(np.nan_to_num(np.corrcoef(moves[1:], moves[:-1])[0, 1]))


def _differences(series: Sequence[Series], inflation: Sequence[Series]) -> dict[Series, str]:
    """The columns that are one to their left less another, or less the inflation."""
    if not 1 < len(series) <= 100:
        return {}
    values = np.stack([each.values[0] for each in series])
    found = {}
    for at, own in enumerate(values[1:], 1):
        if (known := np.flatnonzero(np.isfinite(own))[-40:]).size < 6 or not own[known].std():
            continue
        own, earlier = own[known], values[:at, known]
        slack = 0.01 * own.std()
        varies = earlier.std(axis=1) > 5 * slack
        differences = earlier[:, None] - earlier[None, varies]
        prices = [each.values[0, known] for each in inflation]
        real = [(one + earlier) / (1 + each / one) - one for each in prices for one in (1, 100)]
        real += [earlier / each * np.median(own * each / earlier, axis=1, keepdims=True) for each in prices]
        if (np.abs(differences - own).max(axis=2) < slack).any():
            found[series[at]] = DIFFERENCE
        elif any((np.abs(each - own).max(axis=1) < slack).any() for each in real):
            found[series[at]] = REAL
    return found
