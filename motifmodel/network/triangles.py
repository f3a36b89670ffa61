"""Counts of each kind of triangle, and swaps that steer a network to given counts."""

from __future__ import annotations

from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.draws import Seed, new_state, uniform
from motifmodel.network.randomise import chain_length
from motifmodel.network.stubs import (
    BOTH,
    BY_PEERS,
    FAR,
    FIRST,
    IN,
    MATE,
    NODE,
    OUT,
    WAY,
    Stubs,
    any_peer,
    any_stub,
    swap,
)
from motifmodel.runtime.kernels import kernel

MOVES_PER_LINK = 40  # at most: the search stops when the counts are met
_PATIENCE = 0.15  # or when this share of those moves has passed with no gain
_MOST_PATIENCE = (
    100_000  # or this many: an aimed swap gains about as often in a network of any size
)
_BLIND = 1_000  # moves with no gain, after which walks aim at the rare kinds that are left
_CLOSING = 0.8  # the share of swaps that aim to close a triangle, while some are lacking
_TRIES = 12  # draws for such a swap: most do not find peers, and a draw costs little
_SOFTENING = 10  # added to a count that scales an error, so that rare kinds do not block all swaps
_ANY = 0  # in place of a way

_step = kernel(_nrt=False, forceinline=True)


def _kinds() -> NDArray[np.int64]:
    """A triangle's kind, from the ways of a to b, of a to c and of b to c."""
    codes = np.zeros((BOTH + 1,) * 3, np.int64)
    for ways in product((OUT, IN, BOTH), repeat=3):
        links = np.zeros((3, 3), np.int64)
        for (i, j), way in zip(((0, 1), (0, 2), (1, 2)), ways, strict=True):
            links[i, j], links[j, i] = way != IN, way != OUT
        orders = (links[np.ix_(order, order)].ravel() for order in permutations(range(3)))
        codes[ways] = min(order @ (1 << np.arange(9)) for order in orders)
    return np.unique(codes, return_inverse=True)[1].reshape(codes.shape) - 1


_KIND = _kinds()
KINDS = int(_KIND.max()) + 1


def count_triangles(stubs: Stubs) -> NDArray[np.int64]:
    """The number of each of the 7 kinds. An undirected network has only one of them."""
    counts = np.zeros(KINDS, np.int64)
    _count(stubs.table, stubs.starts, _KIND, np.zeros(len(stubs.starts), np.int8), counts)
    return counts // 3


def steer_triangles(
    stubs: Stubs, wanted: NDArray[np.int64], seed: Seed, moves_per_link: float = MOVES_PER_LINK
) -> NDArray[np.int64]:
    """Swap peers in place, never away from the wanted counts. Returns the counts reached."""
    excess = count_triangles(stubs) - wanted
    if stubs.free:
        table, free = stubs.table, stubs.table[BY_PEERS, : stubs.free].astype(np.int64)
        runs = np.bincount(BOTH * table[NODE] + table[WAY], minlength=BOTH * len(stubs.starts))
        ways = table[WAY, free].astype(np.int8)
        _steer(
            table,
            stubs.starts,
            np.cumsum(runs, dtype=np.int32),
            free[np.argsort(ways, kind="stable")],
            np.cumsum(np.bincount(ways + 1, minlength=BOTH + 2)),
            _KIND,
            np.zeros(len(stubs.starts), np.int8),
            excess,
            np.zeros(KINDS, np.int64),
            1 / (wanted + _SOFTENING),
            chain_length(stubs.free // 2, moves_per_link),
            new_state(seed),
        )
    return wanted + excess


@_step
def _mark(
    table: NDArray[np.int32], starts: NDArray[np.int64], marks: NDArray[np.int8], node: int, on: int
) -> None:
    for stub in range(starts[node], starts[node + 1]):
        marks[table[FAR, stub]] = table[WAY, stub] * on


@_step
def _tally(
    table: NDArray[np.int32],
    starts: NDArray[np.int64],
    kind: NDArray[np.int64],
    marks: NDArray[np.int8],
    way: int,
    far: int,
    counts: NDArray[np.int64],
    change: int,
) -> None:
    """Add the triangles of a link to ``far`` from the node whose neighbours are marked."""
    for stub in range(starts[far], starts[far + 1]):
        mark = marks[table[FAR, stub]]
        if mark:
            counts[kind[way, mark, table[WAY, stub]]] += change


@kernel(_nrt=False)
def _count(
    table: NDArray[np.int32],
    starts: NDArray[np.int64],
    kind: NDArray[np.int64],
    marks: NDArray[np.int8],
    counts: NDArray[np.int64],
) -> None:
    one = np.int64(1)
    for node in range(len(starts) - 1):
        _mark(table, starts, marks, node, one)
        for stub in range(starts[node], starts[node + 1]):
            far = table[FAR, stub]
            # Each link once, from its end of higher degree, so that hubs are seldom scanned.
            if (starts[far + 1] - starts[far], far) < (starts[node + 1] - starts[node], node):
                _tally(table, starts, kind, marks, table[WAY, stub], far, counts, one)
        _mark(table, starts, marks, node, one - 1)


@_step
def _stub_of(runs: NDArray[np.int32], node: int, way: int, state: NDArray[np.uint64]) -> int:
    """Any of a node's stubs of one way, or of ``_ANY``. -1 if it has none."""
    first = runs[BOTH * node + (0 if way == _ANY else way - 1)]
    count = runs[BOTH * node + (BOTH if way == _ANY else way)] - first
    return first + int(uniform(state) * count) if count else -1


@_step
def _closing(
    table: NDArray[np.int32],
    runs: NDArray[np.int32],
    kind: NDArray[np.int64],
    excess: NDArray[np.int64],
    s: int,
    ways: tuple[int, int, int],
    state: NDArray[np.uint64],
) -> int:
    """Walk two links from the node of ``s``, to take over an end of the node reached.

    Returns the peer with which a swap would close a triangle that is lacking, or else -1.
    """
    first = _stub_of(runs, table[NODE, s], ways[0], state)
    if first < 0 or first == s:
        return -1
    second = _stub_of(runs, table[FAR, first], ways[1], state)
    if second < 0 or excess[kind[table[WAY, first], table[WAY, s], table[WAY, second]]] >= 0:
        return -1
    third = _stub_of(runs, table[FAR, second], ways[2], state)
    if third < 0:
        return -1
    t = np.int64(table[MATE, third])
    return t if t != second and table[FIRST, t] == table[FIRST, s] else -1  # type: ignore


@_step
def _aim(
    kind: NDArray[np.int64], excess: NDArray[np.int64], way: int, state: NDArray[np.uint64]
) -> tuple[int, int, int]:
    """The ways of a walk by which a stub of ``way`` could close a lacking triangle, if any can."""
    ways, found = (_ANY, _ANY, _ANY), 0
    for first in range(OUT, BOTH + 1):
        for second in range(OUT, BOTH + 1):
            if excess[kind[first, way, second]] < 0:
                found += 1
                if uniform(state) * found < 1:
                    ways = first, second, BOTH if way == BOTH else OUT + IN - way
    return ways


@kernel(_nrt=False)
def _steer(
    table: NDArray[np.int32],
    starts: NDArray[np.int64],
    runs: NDArray[np.int32],
    by_way: NDArray[np.int64],
    way_starts: NDArray[np.int64],
    kind: NDArray[np.int64],
    marks: NDArray[np.int8],
    excess: NDArray[np.int64],
    change: NDArray[np.int64],
    weight: NDArray[np.float64],
    moves: int,
    state: NDArray[np.uint64],
) -> None:
    """``runs`` is where each node's stubs of each way start. ``by_way`` lists the free stubs."""
    one, gained, free, aimed = np.int64(1), 0, len(by_way), False
    for move in range(moves):
        lacking = wrong = False
        for k in range(len(excess)):
            lacking |= excess[k] < 0
            wrong |= excess[k] != 0
            change[k] = 0
        if not wrong or move - gained > min(_PATIENCE * moves, _MOST_PATIENCE):
            return
        aimed |= move - gained > _BLIND
        t = -1
        for _ in range(_TRIES if lacking and uniform(state) < _CLOSING else 0):
            if not aimed:
                s, ways = any_stub(table, free, state), (_ANY, _ANY, _ANY)
            else:
                way = OUT + int(uniform(state) * BOTH)
                count = way_starts[way + 1] - way_starts[way]
                ways = _aim(kind, excess, way, state)
                if not count or ways[0] == _ANY:
                    continue
                s = by_way[way_starts[way] + int(uniform(state) * count)]
            t = _closing(table, runs, kind, excess, s, ways, state)
            if t >= 0:
                break
        if t < 0:
            s = any_stub(table, free, state)
            t = any_peer(table, s, state)
        a, b, c, d = table[NODE, s], table[FAR, s], table[NODE, t], table[FAR, t]
        valid = a != c and a != d and b != c and b != d
        for node, old, new, other in ((a, b, d, c), (c, d, b, a)):
            if valid:
                _mark(table, starts, marks, np.int64(node), one)
                valid = marks[new] == 0
                # No triangle holds both old links, or both new ones, or one of each.
                marks[old] = marks[other] = 0
                if valid:
                    _tally(table, starts, kind, marks, table[WAY, s], old, change, -one)
                    _tally(table, starts, kind, marks, table[WAY, s], new, change, one)
                _mark(table, starts, marks, np.int64(node), one - 1)
        cost = 0.0
        for k in range(len(excess)):
            cost += weight[k] * change[k] * (2 * excess[k] + change[k])
        if valid and cost <= 0:
            swap(table, s, t)
            gained = move if cost < 0 else gained
            for k in range(len(excess)):
                excess[k] += change[k]
