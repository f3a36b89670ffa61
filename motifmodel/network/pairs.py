"""A hash table of node pairs, for compiled code.

The table is an array of keys, a power of two long, probed linearly. Callers keep any values in
arrays of the same length and never let the table fill.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motifmodel.runtime.kernels import kernel

EMPTY = -1


def empty_table(entries: int) -> NDArray[np.int64]:
    """A table that ``entries`` keys fill to a quarter at most."""
    keys = np.empty(4 << max(entries, 1).bit_length(), np.int64)
    keys.fill(EMPTY)
    return keys


def as_rows(nodes: ArrayLike) -> NDArray[np.int32]:
    """Rows of node indices in the one array type that the kernels are compiled for."""
    rows = np.ascontiguousarray(nodes, np.int32)
    if rows.ndim != 2:
        raise ValueError(f"expected one row of node indices per subgraph, got shape {rows.shape}")
    return rows if rows.flags.writeable else rows.copy()


@kernel
def ordered_key(a: int, b: int) -> int:
    return (a << 32) | b


@kernel
def pair_key(a: int, b: int) -> int:
    return (a << 32) | b if a < b else (b << 32) | a


@kernel
def first_cell(key: int) -> int:
    return ((key ^ (key >> 29)) * 0x2545F4914F6CDD1D) >> 32


@kernel
def find(keys: NDArray[np.int64], key: int) -> int:
    """The position that holds ``key``, or else the empty one where it belongs."""
    last = len(keys) - 1
    at = first_cell(key) & last
    while keys[at] != key and keys[at] != EMPTY:
        at = (at + 1) & last
    return at


@kernel
def remove(keys: NDArray[np.int64], key: int) -> None:
    """Delete ``key``, and close the gap so that later keys are still found."""
    last = len(keys) - 1
    gap = find(keys, key)
    at = (gap + 1) & last
    while keys[at] != EMPTY:
        if (at - first_cell(keys[at])) & last >= (at - gap) & last:
            keys[gap] = keys[at]
            gap = at
        at = (at + 1) & last
    keys[gap] = EMPTY
