"""How the project's inner loops are compiled."""

import sys
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache

# No `parallel`: a process forked after a parallel loop has run dies. Callers use threads instead.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_INLINED: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_UNCOUNTED: dict[str, Any] = {"_nrt": False}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep the machine code on disk for the next run."""
    compiled = njit(**_OPTIONS)(function)
    # With no folder to write to, neither the package's nor the user's cache, each run compiles afresh.
    with suppress(RuntimeError):
        compiled._cache = _Cache(function)
    return compiled


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function into the kernels that call it."""
    return njit(**_OPTIONS, **_INLINED)(function)


def uncounted(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `inlined`, for a function in a hot loop that neither makes nor returns an array.

    It skips counting references to its arguments, which can take as long as its arithmetic.
    """
    return njit(**_OPTIONS, **_INLINED, **_UNCOUNTED)(function)


class _Cache(FunctionCache):
    """Numba's cache watches only the kernel's own file, and so runs old code when another changes."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._sources = _fingerprint(function.__module__)

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return *super()._index_key(signature, codegen), self._sources

    def save_overload(self, signature: Any, data: Any) -> None:
        # A full disk costs the next run a compilation, not this one its result.
        with suppress(OSError):
            super().save_overload(signature, data)


def _fingerprint(module: str) -> str:
    """A hash of a module's source, and of each module from which it takes compiled code."""
    imported = sys.modules[module]
    others = {
        value.__wrapped__.__module__
        for value in vars(imported).values()
        if type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__")
    }
    fingerprints = "".join(_fingerprint(other) for other in sorted(others - {module}))
    return sha256(Path(str(imported.__file__)).read_bytes() + fingerprints.encode()).hexdigest()
