"""Checks of the numbers and lists that public functions take.

A list, tuple, array, Series or generator is read by position, and a Series' index is ignored.
Anything whose order or meaning is in doubt is refused.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

HIGHEST_LEVEL = 2**53  # floats tell no larger whole numbers apart
_NUMBERS = (float, int, Real)  # Real covers the others, but is much slower to test
_MOST_ENTRIES = 1_000_000  # so that an endless generator is refused too


def _is_finite(value: Any) -> bool:
    """Whether `value` is a finite number. True and False do not count as numbers."""
    if isinstance(value, bool) or not isinstance(value, _NUMBERS):
        return False
    try:
        return math.isfinite(value)
    except OverflowError:  # an int beyond the range of floats
        return False


def amount(name: str, value: Any, *, positive: bool = False) -> float:
    """`value` as a float, or a ValueError that names it if it is negative or not finite."""
    if not _is_finite(value) or value < 0 or (positive and value == 0):
        bound = "above 0" if positive else "of 0 or more"
        raise ValueError(f"{name} must be a finite number {bound}, got {value!r}")
    return float(value)


def whole_number(name: str, value: Any, *, least: int | None = None) -> int:
    """`value` as an int, or a ValueError that names it."""
    is_whole = _is_finite(value) and value == int(value)
    if is_whole and (least is None or value >= least):
        return int(value)
    bound = "" if least is None else f" of {least} or more"
    raise ValueError(f"{name} must be a whole number{bound}, got {value!r}")


whole = whole_number  # its name in earlier releases


def level(name: str, value: Any) -> int:
    """`value` as a level of stock, or a ValueError that names it."""
    number = whole_number(name, value)
    if abs(number) > HIGHEST_LEVEL:
        raise ValueError(f"{name} is too large, got {value!r}: count in bigger units")
    return number


def entries(name: str, values: Any, kind: str, count: int | None = None) -> list[Any]:
    """`values` as a list that is not empty, with one entry for each of `count` items if given.

    `kind` says in the plural what the entries should be, for the error message.
    """
    one_too_many = (count or _MOST_ENTRIES) + 1
    found = list(islice(_in_order(name, values, kind), one_too_many))
    if count is not None and len(found) != count:
        raise ValueError(f"{name} must have one entry for each of the {count} items")
    if not found:
        raise ValueError(f"{name} is empty: give a list of {kind}")
    if len(found) > _MOST_ENTRIES:
        raise ValueError(f"{name} must have at most {_MOST_ENTRIES:,} entries")
    return found


def _in_order(name: str, values: Any, kind: str) -> Iterator[Any]:
    """An iterator over `values`, or a ValueError if they are not one row in a definite order."""
    wanted = f"{name} must be a list, tuple, array, Series or generator of {kind}"
    if isinstance(values, Mapping):
        raise ValueError(f"{wanted}, not a mapping: pass its values, in order")
    if isinstance(values, set | frozenset):
        raise ValueError(f"{wanted}, not a set, which has no order")
    if getattr(values, "ndim", 1) > 1:
        raise ValueError(f"{wanted}, not a table: pass one row or column of it")
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise ValueError(f"{wanted}, got {values!r}; even a single one goes in a list")
    return iter(values)


def floor_list(must_order: Iterable[int], count: int) -> list[int]:
    """The must-order level s of each of `count` items."""
    found = entries("must_order", must_order, "whole numbers", count)
    return [level("every level in must_order", s) for s in found]


def eta_list(etas: Iterable[float] | float) -> list[float]:
    """The values of η as they were written. Their order is immaterial, so a set will do."""
    if isinstance(etas, set | frozenset):
        etas = list(etas)
    several = [etas] if isinstance(etas, Real) else etas
    found = entries("etas", several, "numbers")
    for eta in found:
        amount("every value in etas", eta)
    return found


def number_array(name: str, values: Any) -> np.ndarray:
    """One number, a list of them or a table of them, as 64-bit integers or floats."""
    unpacked = _unpack(name, values)
    try:
        array = np.asarray(unpacked)
    except ValueError:
        raise ValueError(f"the rows of {name} must all have the same length") from None

    holds_integers = array.dtype.kind in "iu"  # signed or unsigned
    holds_floats = array.dtype.kind == "f"
    if not (holds_integers or holds_floats) or not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite numbers, with nothing missing")
    highest = int(array.max(initial=0))
    lowest = int(array.min(initial=0))
    if max(highest, -lowest) > HIGHEST_LEVEL:
        raise ValueError(f"{name} is too large: count in bigger units")

    if holds_integers:
        return array.astype(np.int64, copy=False)
    if array.itemsize < np.dtype(np.float64).itemsize:
        array = array.astype(str)  # so that a short float's 0.7 becomes 0.7, and not 0.69999999
    return array.astype(np.float64, copy=False)


def _unpack(name: str, part: Any) -> Any:
    """`part` with every generator or Series in it turned into something that NumPy can stack."""
    if isinstance(part, Real | str | bytes) or not isinstance(part, Iterable):
        return part
    if np.ma.is_masked(part):
        return None  # which is then refused as missing
    if hasattr(part, "__array__"):
        array = np.asarray(part)
        if array.dtype == object:  # as from a table of pandas' nullable numbers
            return _unpack(name, array.tolist())
        return array
    if not isinstance(part, list | tuple):
        part = entries(name, part, "numbers")
    if set(map(type, part)) <= {int, float}:  # the usual row, which needs no closer look
        return part
    return [_unpack(name, each) for each in part]
