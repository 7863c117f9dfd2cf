"""Are the scenarios overlapping windows of one history? They are then far fewer than they seem."""

import numpy as np

from .scenario_set import Scenarios

_LOOKED_AT = 200


def overlapping(scenarios: Scenarios) -> bool:
    """Whether most scenarios go on as the one before did, a year or a period later.

    It looks at the returns, which survive a CSV file as a recipe does not.
    """
    returns = scenarios.returns[:_LOOKED_AT]
    for shift in {1, scenarios.periods_per_year}:
        if len(returns) > 1 and returns.shape[1] > shift:
            later, earlier = returns[1:, :-shift], returns[:-1, shift:]
            # Steady returns match at any shift, and are no windows.
            follows = (later == earlier).all(axis=(1, 2)) & (returns[1:] != returns[:-1]).any(axis=(1, 2))
            if np.mean(follows) > 0.5:
                return True
    return False
