"""Scenarios drawn from assumptions, with the stated means, volatilities and correlations."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .assumptions import Assumptions
from .checks import check_size, seeded
from .inflation import draw_inflation
from .matrices import nearest_correlations, power
from .scenario_set import Scenarios


def from_assumptions(
    assumptions: Assumptions,
    count: int = 1000,
    years: int = 30,
    seed: int = 0,
    tail_degrees: float | None = None,
) -> Scenarios:
    """Independent lognormal years, adjusted so that the set as a whole has the stated moments.

    `tail_degrees` mixes calm and wild years as Student's t does: 5 is usual, and fewer is fatter.
    """
    check_size(count, years, len(assumptions.assets))
    if tail_degrees is not None and not 3 <= tail_degrees <= 1000:
        raise InputError(
            f"Fat tails take between 3 and 1,000 degrees of freedom, not {tail_degrees:g}. Try 5.",
            ("tail_degrees",),
        )
    random = seeded(seed)
    growth = np.tile(1 + assumptions.arithmetic_means, (count * years, 1))
    notes = [note] if (note := assumptions.repair_note()) else []
    turbulence = _turbulence(len(growth), tail_degrees, random)
    if (risky := assumptions.volatilities > 1e-9).any():
        spreads = (assumptions.volatilities / growth[0])[risky]
        correlations = assumptions.repaired_correlations[np.ix_(risky, risky)]
        factors, matched = _match(_draw(spreads, correlations, turbulence, random), spreads, correlations)
        growth[:, risky] *= factors
        if not matched:
            notes.append(
                "The draws miss the stated volatilities or correlations: they are too few, or no returns "
                "above −100% can have them. Check the statistics, or draw more scenarios."
            )
    returns = growth.reshape(count, years, -1) - 1
    inflation = None
    if assumptions.inflation:
        # Drawn last, so that a seed gives the same returns with inflation as without.
        inflation, remarks = draw_inflation(assumptions, returns, turbulence.reshape(count, years), random)
        notes += remarks
    if assumptions.means_are == "compound":
        notes.append("The means were taken as compound, and raised to the arithmetic means that give them.")
    tails = f", fat tails with {tail_degrees:g} degrees of freedom" if tail_degrees else ""
    return Scenarios(
        returns,
        assumptions.assets,
        source=f"drawn from stated {assumptions.means_are} means, volatilities and correlations"
        f"{tails} (seed {seed})",
        recipe={
            "builder": "assumptions",
            "inputs": assumptions.to_dict(),
            "options": {"tail_degrees": tail_degrees},
            "notes": notes,
        },
        inflation=inflation,
    )


def _turbulence(draws: int, degrees: float | None, random: np.random.Generator) -> Floats:
    """Each year's multiple of the stated variance, shaped (draws, 1). It averages 1."""
    if degrees is None:
        return np.ones((draws, 1))
    return (degrees - 2) / random.chisquare(degrees, (draws, 1))


def _draw(spreads: Floats, correlations: Floats, turbulence: Floats, random: np.random.Generator) -> Floats:
    """Lognormal factors with a mean of 1 and standard deviations `spreads`, shaped (draws, assets).

    Turbulence scales the variance of the factor, not of its logarithm: exp of Student's t has no mean.
    """
    covariance = np.log1p(np.maximum(correlations * np.outer(spreads, spreads), -0.99))
    scale = np.sqrt(np.diag(covariance))
    root = power(nearest_correlations(np.clip(covariance / np.outer(scale, scale), -1, 1)), 0.5)
    shocks = random.standard_normal((len(turbulence), len(spreads))) @ root
    variance = np.log1p(turbulence * spreads**2)
    return np.exp(shocks * np.sqrt(variance) - variance / 2)


def _match(factors: Floats, spreads: Floats, correlations: Floats) -> tuple[Floats, bool]:
    """The factors moved slightly to have the target moments exactly, and whether that could be done."""
    if len(factors) <= 2 * len(spreads):
        return factors, False
    # A linear correction knows nothing of −100%, and must not invent a near-total loss.
    floor = factors.min(axis=0) / 2
    root = power(correlations, 0.5) * spreads
    for _ in range(50):
        standard = (factors - factors.mean(axis=0)) / factors.std(axis=0)
        factors = 1 + standard @ (power(standard.T @ standard / len(standard), -0.5) @ root)
        shortfall = (floor - factors).max()
        np.maximum(factors, floor, out=factors)
        if shortfall < 1e-9:
            break
    covariance = np.atleast_2d(np.cov(factors, rowvar=False, ddof=0))
    return factors, bool(np.abs(covariance / np.outer(spreads, spreads) - correlations).max() < 0.005)
