"""Array types and helpers that every layer shares.

A user's policy may rely on `Array` and `expand_ranges`.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Record = Any  # one element of a structured array; compiled code reads its fields as attributes

# Casts for compiled code. An unsigned index spares it the test for one that counts from the end.
signed: Callable[[Any], Any] = np.int64
unsigned: Callable[[Any], Any] = np.uint32


def expand_ranges(first: Array, stop: Array) -> tuple[Array, Array]:
    """Every integer of every range [first, stop): the index of its range, and its value."""
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    shift = (first - (np.cumsum(counts) - counts)).astype(np.int32)
    return owner, np.arange(len(owner), dtype=np.int32) + shift[owner]


def starts_of(keys: Array, key_count: int) -> Array:
    """Where each key's run begins once `keys` is sorted, with the total as the last entry."""
    counts = np.bincount(keys, minlength=key_count)
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def names_of(things: Iterable[Any]) -> Array:
    """Names by index, with None for -1."""
    return np.array([*(thing.name for thing in things), None], object)


def as_bytes(records: Array) -> Array:
    """A view for copying records whole. NumPy otherwise goes field by field, which is slow."""
    return records.view(f"V{records.itemsize}")
