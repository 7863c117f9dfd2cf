"""How long a period is, where the labels do not say: judged by their number and the size of the returns."""

import re

import numpy as np

from ...arrays import Floats
from ...errors import AmbiguousError
from ...plan import PERIODS_PER_YEAR
from ...sizes import MAX_YEARS

NAMES = {count: name for name, count in PERIODS_PER_YEAR.items()}
_HINTS = {1: r"annual(?!i)|yearly|jährlich", 4: r"quarterly", 12: r"monthly|monatlich|mensuel"}


def infer(returns: Floats, title: str, words: str, *, is_clean: bool) -> int:
    """Periods a year for `returns` (scenarios, periods, assets). `words` are the file's name and titles."""
    periods = returns.shape[1]
    possible = [count for count in NAMES if count <= periods <= MAX_YEARS * count] or [12]
    likely = plausible(returns)
    hints = [count for count in possible if re.search(_HINTS[count], words, re.I)]
    if len(hints) == 1 and (hints[0] in likely or not (likely or is_clean)):
        return hints[0]
    if len(possible) == 1 or (is_clean and 1 in possible):
        return possible[0]
    if len(likely) == 1:
        return likely[0]
    spans = [f"{NAMES[count]} ({periods / count:.3g} years)" for count in possible]
    limit = f", and as years they would pass the limit of {MAX_YEARS}" if 1 not in possible else ""
    raise AmbiguousError(
        f"{title} has {periods:,} periods and does not say how long each is{limit}. They could be "
        f"{' or '.join(spans)}. Choose the frequency.",
        "frequency",
        [NAMES[count] for count in possible],
    )


def plausible(returns: Floats) -> list[int]:
    """The steps at which the returns fill whole years and look like a market's."""
    periods = returns.shape[1]
    pooled = returns[:2000].reshape(-1, returns.shape[2])
    means, spreads = pooled.mean(axis=0), pooled.std(axis=0)
    error = pooled.mean(axis=1).std() / len(pooled) ** 0.5

    def reward(count: int) -> float:
        """The mean as a share of what markets pay for such risk: about 2.8% plus 0.3 of the volatility."""
        return float(means.mean() * count / (0.028 + 0.3 * spreads.mean() * count**0.5))

    finer = [count for count in (4, 12) if periods % count == 0 and periods <= MAX_YEARS * count]
    finer = [count for count in finer if spreads.max() * count**0.5 < 0.45]
    if 12 in finer and periods > 240 and reward(12) < 1.8:
        # As quarters they would run past sixty years.
        return [12]
    is_yearly = periods <= MAX_YEARS and (means.mean() + 2 * error > 0.0125 or spreads.max() > 0.1)
    # Returns too poor for any step say nothing in favour of years.
    least = -np.inf if is_yearly and spreads.max() < 0.14 else 0.55
    return [1] * bool(is_yearly) + [count for count in finer if least < reward(count) < 1.8]
