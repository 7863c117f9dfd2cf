"""Inflation for returns that are already drawn, with its stated mean, volatility and correlations."""

import numpy as np

from ..arrays import Floats
from .assumptions import Assumptions
from .matrices import ROUNDING, power

LEAST_INFLATION = -0.5
"""Only wild assumptions reach it. It keeps the price level above 0."""
PERSISTENCE = 0.6
"""Inflation comes in runs. Independent years would halve the long-run risk to a client's spending."""


def draw_inflation(
    assumptions: Assumptions, returns: Floats, variance_scale: Floats, innovations: Floats
) -> tuple[Floats, list[str]]:
    """Rates shaped (scenarios, years), like `variance_scale`, and notes on where they miss the assumptions.

    Each is the part that its year's returns explain, plus a part of its own that persists from year to year.
    """
    table = assumptions.inflation_as_last_row()
    mean, volatility = table.arithmetic_means[-1], table.volatilities[-1]
    if volatility < 1e-9:
        steady = f"Inflation is {mean:.2%} in every year, as it has no volatility. Its risk is left out."
        return np.full(variance_scale.shape, mean), [steady]
    own = (_persistent(innovations) * np.sqrt(variance_scale)).ravel()
    risky = assumptions.volatilities > 1e-9
    stated = table.correlations[-1, :-1][risky]
    draws = returns.reshape(len(own), -1)[:, risky]
    shocks = _correlated(own, draws, stated) if len(own) > 2 * len(stated) + 2 else None
    rates = np.maximum(mean + volatility * (own if shocks is None else shocks), LEAST_INFLATION)
    if shocks is None or abs(rates.std() / volatility - 1) > 0.005:
        notes = ["The draws of inflation miss its stated figures: they are too few, or it is too volatile."]
    else:
        notes = _repairs(np.array(assumptions.assets)[risky], stated, shocks @ _standard(draws) / len(own))
    return rates.reshape(variance_scale.shape), notes


def _persistent(innovations: Floats) -> Floats:
    """Standard normal years, each correlated with the one before."""
    shocks = innovations.copy()
    for year in range(1, shocks.shape[1]):
        shocks[:, year] = PERSISTENCE * shocks[:, year - 1] + np.sqrt(1 - PERSISTENCE**2) * shocks[:, year]
    return shocks


def _correlated(own: Floats, draws: Floats, stated: Floats) -> Floats:
    """A series with mean 0, variance 1 and, as nearly as can be, the stated correlations with `draws`."""
    if not len(stated):
        return _standard(own)
    assets = _standard(draws)
    matrix = assets.T @ assets / len(own)
    inverse = power(matrix, -1)
    unexplained = _standard(own - assets @ (inverse @ (own @ assets) / len(own)))
    explained = assets @ (inverse @ _nearest_possible(stated, matrix))
    return explained + np.sqrt(max(1 - explained.var(), 0)) * unexplained


def _nearest_possible(stated: Floats, matrix: Floats) -> Floats:
    """The correlations nearest to `stated` that one more series can have with assets of this `matrix`.

    Those form the ellipsoid c' matrix⁻¹ c ≤ 1, whose nearest point is matrix (matrix + λ)⁻¹ stated.
    """
    values, vectors = np.linalg.eigh(matrix)
    values, vectors = values[values > ROUNDING], vectors[:, values > ROUNDING]
    along = stated @ vectors
    low, high = 0.0, float(len(stated))
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if values @ (along / (values + middle)) ** 2 > 1 else (low, middle)
    return vectors @ (along * values / (values + high))


def _repairs(assets: np.ndarray, stated: Floats, drawn: Floats) -> list[str]:
    change = np.abs(drawn - stated)
    if change.max(initial=0) < 0.005:
        return []
    most = change.argmax()
    return [
        "Inflation's correlations cannot all hold beside those of the assets, so it has the nearest that "
        f"can. The largest change is with '{assets[most]}' ({stated[most]:.3f} to {drawn[most]:.3f})."
    ]


def _standard(values: Floats) -> Floats:
    return (values - values.mean(axis=0)) / values.std(axis=0)
