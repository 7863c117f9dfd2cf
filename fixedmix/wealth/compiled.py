"""How the project's inner loops are compiled."""

from collections.abc import Callable
from typing import Any

from numba import njit

# No `parallel`: a process forked after a parallel loop has run dies. Callers use threads instead.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep the machine code on disk for the next run.

    Numba notices a change to the kernel's own file only. After editing an `inlined` function that
    another file uses, delete the `__pycache__` folders.
    """
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        # Neither the package's folder nor the user's cache can be written to.
        return njit(**_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function into the kernels that call it."""
    return njit(forceinline=True, **_OPTIONS, **_NO_WRAPPERS)(function)
