"""Correlation matrices: the nearest valid one, and powers of one."""

import numpy as np

from ..arrays import Floats

ROUNDING = 1e-10


def nearest_correlations(matrix: Floats) -> Floats:
    """The closest positive semi-definite matrix with a unit diagonal, by Higham's alternating projections."""
    if np.linalg.eigvalsh(matrix)[0] > -ROUNDING:
        return matrix
    current, correction = matrix, np.zeros_like(matrix)
    for _ in range(1000):
        shifted = current - correction
        valid = power(shifted, 1)
        correction = valid - shifted
        current = valid.copy()
        np.fill_diagonal(current, 1)
        if np.abs(current - valid).max() < ROUNDING:
            break
    # Scaling the last projection keeps it semi-definite even if the loop ran out.
    spread = np.sqrt(np.diag(valid))
    return np.clip((valid + valid.T) / 2 / np.outer(spread, spread), -1, 1)


def power(matrix: Floats, exponent: float) -> Floats:
    """A symmetric matrix to a power, leaving out directions whose eigenvalue is not positive."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > ROUNDING
    return vectors[:, kept] * values[kept] ** exponent @ vectors[:, kept].T
