"""The random numbers behind generated scenarios: pseudo-random, or scrambled Sobol points.

A scenario is one Sobol point, so a set covers the possible futures more evenly than chance does, and
figures taken from it depend less on the seed. Each scenario on its own is distributed as a random one is.
"""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np

from ..arrays import Floats
from ..errors import InputError

Draws = Literal["random", "sobol"]

_SOBOL_COORDINATES = 64
"""Among a few hundred points, some pairs of later coordinates are strongly correlated."""


def seeded(seed: int, draws: Draws = "random") -> np.random.Generator:
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number of 0 or more.", ("seed",))
    if draws not in get_args(Draws):
        raise InputError(f"The draws must be 'random' or 'sobol', not {draws!r}.", ("draws",))
    return np.random.default_rng(seed)


def recipe_options(draws: Draws) -> dict[str, str]:
    """A recipe that names no draws has random ones."""
    return {} if draws == "random" else {"draws": draws}


def seed_in_words(seed: int, draws: Draws) -> str:
    return f"(seed {seed})" if draws == "random" else f"(Sobol draws, seed {seed})"


def sobol_uniforms(count: int, width: int, random: np.random.Generator) -> Floats:
    """Shaped (count, width), strictly between 0 and 1. The first columns are the most evenly spread.

    The first are the start of a Sobol sequence, which is most even where `count` is a power of two and
    unbiased for any. The rest are a Latin hypercube: each even by itself, and unrelated to the others.
    """
    # Importing scipy.stats takes longer than most commands do.
    from scipy.stats import qmc

    first = min(width, _SOBOL_COORDINATES)
    points = qmc.Sobol(first, rng=random).random_base2((count - 1).bit_length())[:count]
    strata = random.permuted(np.tile(np.arange(count), (width - first, 1)), axis=1).T
    return np.hstack([points, (strata + random.random(strata.shape)) / count]).clip(2.0**-31, 1 - 2.0**-31)


def sobol_normals(
    count: int, years: int, weights: Sequence[float] | Floats, random: np.random.Generator
) -> Floats:
    """Independent standard normals shaped (count, years, factors), where `weights` are the factors' sizes.

    A plan depends on the sum of many years' shocks far more than on any one year's. So the coordinates are
    the principal components of each factor's running sum, and the best go to those with most variance.
    """
    from scipy.special import ndtri

    sizes, components = _principal_paths(years)
    importance = np.outer(sizes, weights)
    rank = np.argsort(-importance, axis=None, kind="stable").argsort()
    normals = ndtri(sobol_uniforms(count, importance.size, random))[:, rank]
    return components @ normals.reshape(count, *importance.shape)


def _principal_paths(years: int) -> tuple[Floats, Floats]:
    """A random walk's principal components: their sizes, and an orthogonal matrix of their steps."""
    halves = np.arange(years) + 0.5
    angles = halves * np.pi / (years + 0.5)
    return 0.5 / np.sin(angles / 2), np.cos(np.outer(halves, angles)) * np.sqrt(2 / (years + 0.5))
