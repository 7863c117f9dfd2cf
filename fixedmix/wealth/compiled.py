"""How the project's inner loops are compiled. Each is compiled when it is first called."""

import logging
import shutil
import sys
from collections.abc import Callable
from hashlib import sha256
from inspect import isfunction
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba import config, njit
from numba.core import caching, event
from numba.extending import register_jitable

from ..errors import COMPILING

# No `parallel`: a process forked after a parallel loop has run dies. Callers use threads instead.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_INLINED: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_UNCOUNTED: dict[str, Any] = {"_nrt": False}
_ROOM_FOR_KERNELS = 20_000_000
_kernels: set[Any] = set()
_watched: set[str] = set()

log = logging.getLogger(COMPILING)
log.setLevel(logging.INFO)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep the machine code on disk for the next run."""
    settings: Any = config
    if settings.DISABLE_JIT:
        # A kernel divides in every lane, and then keeps the lanes in which that makes sense.
        return np.errstate(all="ignore")(function)
    watch(function.__module__)
    # The setting is the whole process's, and other libraries' kernels are none of our business.
    theirs, settings.CACHE_LOCATOR_CLASSES = settings.CACHE_LOCATOR_CLASSES, _LOCATORS
    try:
        compiled = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        # With no folder that has room, neither the package's nor the user's cache, each run compiles afresh.
        compiled = njit(**_OPTIONS)(function)
    finally:
        settings.CACHE_LOCATOR_CLASSES = theirs
    _kernels.add(compiled)
    return compiled


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function into the kernels that call it."""
    watch(function.__module__)
    return njit(**_OPTIONS, **_INLINED)(function)


def uncounted(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `inlined`, for a function in a hot loop that neither makes nor returns an array.

    It skips counting references to its arguments, which can take as long as its arithmetic.
    """
    watch(function.__module__)
    return njit(**_OPTIONS, **_INLINED, **_UNCOUNTED)(function)


def share(module: ModuleType) -> None:
    """Let kernels call a module's plain functions, as if each were `uncounted`. Python's calls stay plain."""
    watch(module.__name__)
    for function in vars(module).values():
        if isfunction(function) and function.__module__ == module.__name__:
            register_jitable(error_model="numpy", forceinline=True, **_UNCOUNTED)(function)


def watch(module: str) -> None:
    """Compile a kernel again when this module changes, if the kernel's module imports from it."""
    _watched.add(module)


class _WatchingImports:
    """Numba's own locators watch only the kernel's file, and so run old code when another changes."""

    module: str

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Any:
        locator = super().from_function(function, file)  # type: ignore[misc]
        if locator is None or shutil.disk_usage(locator.get_cache_path()).free < _ROOM_FOR_KERNELS:
            return None
        locator.module = function.__module__
        return locator

    def get_source_stamp(self) -> str:
        return _fingerprint(self.module)


class _InGivenFolder(_WatchingImports, caching.UserProvidedCacheLocator):
    """Files a kernel under its source's hash, not its path, so checkouts and installs share the folder."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        settings: Any = config
        self.folder = Path(
            settings.CACHE_DIR, f"{function.__module__}-{_fingerprint(function.__module__)[:16]}"
        )

    def get_cache_path(self) -> str:
        return str(self.folder)


class _BesideSource(_WatchingImports, caching.InTreeCacheLocator): ...


class _InUsersCache(_WatchingImports, caching.UserWideCacheLocator): ...


_LOCATORS = ",".join(f"{__name__}.{each.__name__}" for each in (_InGivenFolder, _BesideSource, _InUsersCache))


class _Announcer(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"] in _kernels:
            log.info("Compiling for this computer, which is needed only once and can take half a minute.")

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def _fingerprint(module: str) -> str:
    """A hash of a module's source, and of each module from which it takes compiled code."""
    imported = sys.modules[module]
    others = _watched & {
        getattr(value, "__module__", "") for value in vars(imported).values() if callable(value)
    }
    fingerprints = "".join(_fingerprint(other) for other in sorted(others - {module}))
    return sha256(Path(str(imported.__file__)).read_bytes() + fingerprints.encode()).hexdigest()
