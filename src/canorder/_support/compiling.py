"""Compile a function with numba, and keep the code for next time wherever that is possible."""

from collections.abc import Callable
from functools import partial
from typing import Any

from numba import njit


def compiled(function: Callable | None = None, **options: Any) -> Any:
    """Use as `@compiled`, or with numba's options as `@compiled(fastmath=True)`.

    The cache notices edits only to the function's own file, so call no compiled code of another.
    """
    if function is None:
        return partial(compiled, **options)
    try:
        return njit(function, cache=True, **options)
    except RuntimeError:  # both the install and the home are read-only
        return njit(function, **options)
