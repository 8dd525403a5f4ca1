"""Numba's decorator, with the options that every kernel shares."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. Full fastmath would also assume that nothing is infinite.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def kernel(function: F) -> F:
    """Compile on first use, and keep the machine code on disk."""
    return _compiled(function)


def inlined_kernel(function: F) -> F:
    """For a short kernel in an inner loop, where passing it arrays would cost as much as its work."""
    return _compiled(function, inline="always")


def threaded_kernel(function: F) -> F:
    """A kernel whose `numba.prange` loops run on several threads."""
    return _compiled(function, parallel=True)


def _compiled(function: F, **options: Any) -> F:
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:
        # Neither the package's folder nor the home can be written to, so each process compiles for itself.
        return cast(F, numba.njit(**_OPTIONS, **options)(function))


def any_is_kept() -> bool:
    """Numba keeps machine code beside the source, or else in a cache folder."""
    folders = (numba.config.CACHE_DIR,) if numba.config.CACHE_DIR else (Path(__file__).parents[1], "~/.cache/numba")
    return any(next(Path(folder).expanduser().rglob("*.nbi"), None) for folder in folders)
