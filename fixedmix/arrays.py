"""Short names for the array types in signatures, and the arithmetic that arrays share with the kernels.

A function written with + − × ÷ and the functions below works on numbers, on arrays and on a kernel's lanes.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Amounts = Any
"""A number, an array, or a kernel's lanes."""


def maximum(left: Amounts, right: Amounts) -> Amounts:
    return np.maximum(left, right)


def minimum(left: Amounts, right: Amounts) -> Amounts:
    return np.minimum(left, right)


def positive(amount: Amounts) -> Amounts:
    """x⁺: the amount or 0, whichever is greater."""
    return np.maximum(amount, 0.0)


def if_positive(test: Amounts, then: Amounts, otherwise: Amounts) -> Amounts:
    """In each scenario, `then` if `test` > 0, else `otherwise`."""
    chosen: Amounts = np.where(np.greater(test, 0), then, otherwise)
    return chosen[()]


def any_positive(test: Amounts) -> bool:
    return bool(np.greater(test, 0).any())
