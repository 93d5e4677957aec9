"""Compiling a loop with Numba. The code holds no interpreter lock, and is cached on disk where that is possible."""

from collections.abc import Callable

import numba


def compiled(function: Callable) -> Callable:
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # there is no writable folder for the cache
        return numba.njit(function, nogil=True, error_model="numpy")
