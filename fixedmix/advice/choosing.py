"""Which points should nobody choose, and which should be shown first?"""

from collections.abc import Sequence

from ..results import Point

_NEARLY_AS_SAFE = 0.02
"""How far above the lowest chance of running out a preselected mix's may be."""


def worse_off(points: Sequence[Point]) -> list[bool]:
    """For each point, whether it is both poorer and likelier to run out than another."""
    return [any(p.mean < other.mean and p.run_out > other.run_out for other in points) for p in points]


def preselect(points: Sequence[Point]) -> int:
    """The index of the middle point by risk, among those least likely to run out and not worse off."""
    safe = min(point.run_out for point in points) + _NEARLY_AS_SAFE + 1e-12
    # Keyed by risk, so that a mix which is best at several betas counts once.
    by_risk = {
        point.risk: index
        for index, (point, worse) in enumerate(zip(points, worse_off(points), strict=True))
        if point.run_out <= safe and not worse
    }
    return by_risk[sorted(by_risk)[(len(by_risk) - 1) // 2]]
