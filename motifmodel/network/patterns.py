"""The links inside subgraphs. A subgraph is a row of node indices; -1 is an empty role."""

from __future__ import annotations

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motifmodel.network.graph import Network
from motifmodel.network.pairs import as_rows, empty_table, find, pair_key
from motifmodel.runtime.kernels import kernel

_Lookup = tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.int32]]
_LOOKUPS: WeakKeyDictionary[Network, _Lookup] = WeakKeyDictionary()


def link_vectors(network: Network, nodes: ArrayLike, slot: NDArray[np.intp]) -> NDArray[np.uint8]:
    """For each row of nodes, 1 at ``slot[i, j]`` if node i links to node j. -1 is no slot."""
    rows = as_rows(nodes)
    links = np.zeros((len(rows), slot.max() + 1), np.uint8)
    _read_vectors(*_lookup(network), rows, np.ascontiguousarray(slot, np.int64), links)
    return links


def set_ids(nodes: NDArray[np.int32]) -> NDArray[np.int64]:
    """A number for each row that does not depend on the order of its nodes."""
    return hashed(nodes).sum(axis=1).view(np.int64)


def distinct_sets(nodes: NDArray[np.int32]) -> NDArray[np.int32]:
    """The first row of each set of nodes."""
    return nodes[np.sort(np.unique(set_ids(nodes), return_index=True)[1])]


def dangling_roles(patterns: NDArray[Any]) -> NDArray[np.bool_]:
    """For matrices (..., n, n), the roles with fewer than two neighbours."""
    links = patterns.astype(bool) & ~np.eye(patterns.shape[-1], dtype=bool)
    return np.count_nonzero(links | np.swapaxes(links, -1, -2), axis=-1) < 2


def is_connected(pattern: NDArray[Any]) -> bool:
    """Whether one matrix is, when direction is ignored."""
    steps = (pattern + pattern.T > 0) | np.eye(len(pattern), dtype=bool)
    return bool(np.linalg.matrix_power(steps, len(pattern)).all())


def is_candidate(pattern: NDArray[Any]) -> bool:
    return is_connected(pattern) and not dangling_roles(pattern).any()


def hashed(values: NDArray[Any]) -> NDArray[np.uint64]:
    """Whole numbers, scrambled so that sums of them hardly ever agree by chance."""
    x = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
    return x ^ x >> np.uint64(29)


def link_indices(network: Network, nodes: ArrayLike) -> NDArray[np.int32]:
    """Entry ``[row, i, j]`` is the position of link i → j in ``network.source``, or -1."""
    rows = as_rows(nodes)
    indices = np.empty((*rows.shape, rows.shape[1]), np.int32)
    _read_indices(*_lookup(network), rows, indices)
    return indices


def _lookup(network: Network) -> _Lookup:
    """Pair table, each pair's links (upward in index, downward), and each node's self-link."""
    lookup = _LOOKUPS.get(network)
    if lookup is None:
        keys = empty_table(len(network.source))
        links = np.full((len(keys), 2), -1, np.int32)
        loops = np.full(network.node_count, -1, np.int32)
        ends = as_rows(np.stack([network.source, network.target]))
        _index_links(keys, links, loops, ends, bool(network.directed))
        lookup = _LOOKUPS[network] = keys, links, loops
    return lookup


@kernel
def _index_links(
    keys: NDArray[np.int64],
    links: NDArray[np.int32],
    loops: NDArray[np.int32],
    ends: NDArray[np.int32],
    directed: bool,
) -> None:
    for link in range(ends.shape[1]):
        a, b = ends[0, link], ends[1, link]
        if a == b:
            loops[a] = link
            continue
        at = find(keys, pair_key(a, b))
        keys[at] = pair_key(a, b)
        if a < b or not directed:
            links[at, 0] = link
        if a > b or not directed:
            links[at, 1] = link


@kernel
def _read_vectors(
    keys: NDArray[np.int64],
    links: NDArray[np.int32],
    loops: NDArray[np.int32],
    rows: NDArray[np.int32],
    slot: NDArray[np.int64],
    vectors: NDArray[np.uint8],
) -> None:
    for row in range(len(rows)):
        for i in range(rows.shape[1]):
            a = rows[row, i]
            if a < 0:
                continue
            if a >= len(loops):
                raise IndexError("a node index lies outside the network")
            if slot[i, i] >= 0:
                vectors[row, slot[i, i]] = loops[a] >= 0
            for j in range(i):
                b = rows[row, j]
                if b >= 0:
                    at = find(keys, pair_key(a, b))
                    way = 1 if a > b else 0
                    vectors[row, slot[i, j]] = links[at, way] >= 0
                    vectors[row, slot[j, i]] = links[at, 1 - way] >= 0


@kernel
def _read_indices(
    keys: NDArray[np.int64],
    links: NDArray[np.int32],
    loops: NDArray[np.int32],
    rows: NDArray[np.int32],
    indices: NDArray[np.int32],
) -> None:
    for row in range(len(rows)):
        for i in range(rows.shape[1]):
            a = rows[row, i]
            if a >= len(loops):
                raise IndexError("a node index lies outside the network")
            indices[row, i, i] = loops[a] if a >= 0 else -1
            for j in range(i):
                b = rows[row, j]
                at = find(keys, pair_key(a, b))  # a pair with an empty role is never in the table
                way = 1 if a > b else 0
                indices[row, i, j] = links[at, way]
                indices[row, j, i] = links[at, 1 - way]
