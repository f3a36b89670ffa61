"""Telling patterns and their roles apart, with no trial of the n! orders.

Each pair of roles has a *colour*, which is refined by the colours of all two-step paths between
them (the two-dimensional Weisfeiler-Leman test). The smallest patterns that defeat it have 14
nodes, so here pairs of one colour are mapped to each other by a symmetry.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.patterns import hashed
from motifmodel.runtime.kernels import kernel


def pair_colours(patterns: NDArray[Any]) -> NDArray[np.uint64]:
    """For matrices (..., n, n) of small whole numbers, in the same shape."""
    size = patterns.shape[-1]
    first = patterns.astype(np.int64).reshape(-1, size, size)
    colours = (first << 17 | first.transpose(0, 2, 1) << 1 | np.eye(size, dtype=int)).copy()
    # Each round doubles the length of the paths that are seen, and one more tells the nodes.
    _refine(colours, np.empty((2, size, size), np.int64), (size - 1).bit_length() + 1)
    return colours.view(np.uint64).reshape(patterns.shape)


def pattern_codes(patterns: NDArray[Any]) -> NDArray[np.uint64]:
    """The same number for matrices that differ only in the order of their roles."""
    return hashed(pair_colours(patterns)).sum(axis=(-2, -1))


def tiers_of(shape: NDArray[Any]) -> NDArray[np.intp]:
    """For each role the first that has just the same links, such as another target of a bi-fan."""
    both = np.hstack([shape, shape.T])
    return (both[:, None] == both).all(axis=2).argmax(axis=1)


def precedences(pattern: NDArray[Any], order: Sequence[int]) -> NDArray[np.bool_]:
    """Entry [i, j] asks role i for a lower node than role j: of a copy's orders, one obeys all.

    Each role in ``order`` precedes those that the symmetries still left can exchange it with
    (Grochow and Kellis, RECOMB 2007).
    """
    marked, before = pattern.astype(np.int64), np.zeros(pattern.shape, bool)
    for step, role in enumerate(order):
        colours = pair_colours(marked).diagonal()
        before[role], before[role, role] = colours == colours[role], False
        marked[role, role] = -1 - step
    return before


def symmetry_count(pattern: NDArray[Any]) -> int:
    """The orders that leave the pattern as it is."""
    return int(np.prod(1 + precedences(pattern, range(len(pattern))).sum(axis=1)))


def embeddings(cost: NDArray[Any], limit: int) -> Iterator[NDArray[np.intp]]:
    """The ways to give m roles distinct places among n that cost no more than ``limit``.

    Roles i and j in places a and b cost ``cost[i, j, a, b]``.
    """
    both = cost.astype(float) + cost.transpose(1, 0, 3, 2)

    def extend(places: NDArray[np.intp], due: NDArray[Any], left: float) -> Iterator[Any]:
        waiting = np.flatnonzero(places < 0)
        if not len(waiting):
            yield places
            return
        least = due[waiting].min(axis=1)
        possible = due[waiting] - least[:, None] <= left - least.sum()
        role = waiting[hardest := possible.sum(axis=1).argmin()]
        for place in np.flatnonzero(possible[hardest]):
            later = due + both[role, :, place]
            later[:, place] = np.inf
            chosen = np.where(np.arange(len(places)) == role, place, places)
            yield from extend(chosen, later, left - due[role, place])

    return extend(np.full(len(cost), -1), np.einsum("iiaa->ia", cost).astype(float), limit)


def differing(small: NDArray[Any], large: NDArray[Any]) -> NDArray[np.bool_]:
    """The cost for `embeddings` that counts the entries in which two matrices differ."""
    return small[:, :, None, None] != large


@kernel
def _mixed(x: int) -> int:
    x = (x ^ x >> 31) * 0x2545F4914F6CDD1D + 0x632BE59BD9B4E019
    return (x ^ x >> 29) * 0x369DEA0F31A53F85


@kernel
def _refine(colours: NDArray[np.int64], spare: NDArray[np.int64], rounds: int) -> None:
    size = colours.shape[1]
    for row in range(len(colours)):
        for _ in range(rounds):
            for i in range(size):
                for j in range(size):
                    spare[0, i, j] = _mixed(colours[row, i, j]) | 1
                    spare[1, j, i] = _mixed(spare[0, i, j]) | 1
            for i in range(size):
                for j in range(size):
                    paths = _mixed(spare[1, j, i])
                    for k in range(size):
                        paths += spare[0, i, k] * spare[1, j, k]
                    colours[row, i, j] = paths
