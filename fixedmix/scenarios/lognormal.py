"""Scenarios drawn from assumptions, with the stated means, volatilities and correlations."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .assumptions import Assumptions
from .checks import check_size
from .draws import Draws, recipe_options, seed_in_words, seeded, sobol_normals
from .inflation import draw_inflation
from .matrices import nearest_correlations, power
from .scenario_set import Scenarios

_INFLATION_SIZE = 0.05
"""About what a year's surprise in inflation does to final real wealth. It ranks its Sobol coordinates."""


def from_assumptions(
    assumptions: Assumptions,
    count: int = 1000,
    years: int = 30,
    seed: int = 0,
    tail_degrees: float | None = None,
    *,
    draws: Draws = "random",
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
    random = seeded(seed, draws)
    growth = np.tile(1 + assumptions.arithmetic_means, (count * years, 1))
    notes = [note] if (note := assumptions.repair_note()) else []
    variance_scale = _variance_scale(len(growth), tail_degrees, random)
    risky = assumptions.volatilities > 1e-9
    spreads = (assumptions.volatilities / growth[0])[risky]
    correlations = assumptions.repaired_correlations[np.ix_(risky, risky)]
    shocks, inflation_shocks = _shocks(spreads, correlations, (count, years), random, draws)
    if risky.any():
        factors, matched = _match(_lognormal(spreads, shocks, variance_scale), spreads, correlations)
        growth[:, risky] *= factors
        if not matched:
            notes.append(
                "The draws miss the stated volatilities or correlations: they are too few, or no returns "
                "above −100% can have them. Check the statistics, or draw more scenarios."
            )
    returns = growth.reshape(count, years, -1) - 1
    inflation = None
    if assumptions.inflation:
        scale = variance_scale.reshape(count, years)
        inflation, remarks = draw_inflation(assumptions, returns, scale, inflation_shocks)
        notes += remarks
    if assumptions.means_are == "compound":
        notes.append("The means were taken as compound, and raised to the arithmetic means that give them.")
    tails = f", fat tails with {tail_degrees:g} degrees of freedom" if tail_degrees else ""
    return Scenarios(
        returns,
        assumptions.assets,
        source=f"drawn from stated {assumptions.means_are} means, volatilities and correlations"
        f"{tails} {seed_in_words(seed, draws)}",
        recipe={
            "builder": "assumptions",
            "inputs": assumptions.to_dict(),
            "options": {"tail_degrees": tail_degrees, **recipe_options(draws)},
            "notes": notes,
        },
        inflation=inflation,
    )


def _variance_scale(count: int, degrees: float | None, random: np.random.Generator) -> Floats:
    """Each year's multiple of the stated variance, shaped (count, 1). It averages 1."""
    if degrees is None:
        return np.ones((count, 1))
    return (degrees - 2) / random.chisquare(degrees, (count, 1))


def _shocks(
    spreads: Floats, correlations: Floats, shape: tuple[int, int], random: np.random.Generator, draws: Draws
) -> tuple[Floats, Floats]:
    """Standard normals: the assets', correlated and shaped (draws, assets), and inflation's, in `shape`.

    Inflation's are always drawn, so that a seed gives the same returns with inflation as without.
    """
    covariance = np.log1p(np.maximum(correlations * np.outer(spreads, spreads), -0.99))
    scale = np.sqrt(np.diag(covariance))
    of_logs = np.clip(covariance / np.outer(scale, scale), -1, 1)
    root = power(nearest_correlations(of_logs), 0.5) if len(spreads) else of_logs
    size = shape[0] * shape[1], len(spreads)
    if draws == "random":
        return random.standard_normal(size) @ root, random.standard_normal(shape)
    # The factors are the assets' principal components, of which the first is the market.
    rotation, sizes, _ = np.linalg.svd(root * scale)
    largest = np.take_along_axis(rotation, np.abs(rotation).argsort(axis=0)[-1:], axis=0)
    normals = sobol_normals(*shape, [*sizes, _INFLATION_SIZE], random)
    # A component's sign is the linear algebra library's choice, and must not change what a seed gives.
    return normals[..., :-1].reshape(size) @ (rotation * np.sign(largest)).T @ root, normals[..., -1]


def _lognormal(spreads: Floats, shocks: Floats, variance_scale: Floats) -> Floats:
    """Factors with a mean of 1 and standard deviations `spreads`, shaped like the `shocks`.

    Fat tails scale the variance of the factor, not of its logarithm: exp of Student's t has no mean.
    """
    variance = np.log1p(variance_scale * spreads**2)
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
