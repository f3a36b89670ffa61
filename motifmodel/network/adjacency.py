"""The network as growth needs it: lists of neighbours, and a quick look-up of any pair."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.graph import Network
from motifmodel.runtime.kernels import kernel

lean = partial(kernel, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
"""For kernels that allocate nothing. Counting references would cost more than their work."""
inner = partial(lean, no_cpython_wrapper=True)
"""For those that only kernels call. An entry from Python would double the time to compile."""

OUT, IN, EITHER = range(3)
KIND_BITS = 16
BACK = (1 << KIND_BITS) - 1

# Records travel between kernels as one pointer, and a node's facts share a line of the cache.
NODE = np.dtype(
    [
        ("x", "f8"),  # the chance of a link goes with the x of its source and the y of its target
        ("y", "f8"),
        ("home", "i8"),  # where its part of the cells begins
        ("last", "i4"),  # the length of that part, a power of two, less 1
        ("loop", "i4"),  # the kind of its self-link
        ("kind", "i4"),  # such as its label
        ("begin", "i4", 3),  # of its OUT, IN and EITHER lists
        ("length", "i4", 3),
    ],
    align=True,
)


class Adjacency(NamedTuple):
    """A link has a *kind* from 1, such as its sign, and 0 stands for no link."""

    nodes: NDArray[Any]
    lists: NDArray[np.int32]
    """Those with few links come first, as a link to them is the greater surprise. But a node with
    one neighbour comes last, since it closes no cycle."""
    cells: NDArray[np.int64]  # hash tables of neighbour << 32 | tie, and -1 for none
    directed: bool


def adjacency(network: Network, kinds: NDArray[np.int64] | None = None) -> Adjacency:
    """``kinds`` has one entry for each link, and is 1 by default. The caller sets x, y and kind."""
    count, apart = network.node_count, network.source != network.target
    kinds = np.ones(len(apart), np.int64) if kinds is None else kinds
    nodes = np.zeros(count, NODE)
    nodes["loop"][network.source[~apart]] = kinds[~apart]
    source, target = (ends[apart].astype(np.int64) for ends in (network.source, network.target))
    out, into = np.bincount(source, minlength=count), np.bincount(target, minlength=count)
    room = 1 << np.frexp(3 * (out + into))[1].astype(np.int64)
    nodes["home"], nodes["last"] = np.cumsum(room) - room, room - 1
    cells, degree = np.full(room.sum(), -1), np.zeros(count, np.int64)
    _enter(nodes, cells, degree, source, target, kinds[apart], bool(network.directed))

    both = np.append(source, target), np.append(target, source), degree
    ways = [(source, target, into), (target, source, out)] if network.directed else []
    lists: list[NDArray[np.int32]] = []
    for way, (owner, other, links) in enumerate([*ways, both]):
        node = np.lexsort((links, degree < 2))
        keys = np.sort(owner << 32 | np.argsort(node)[other])
        keys = keys[np.diff(keys, prepend=-1) > 0]
        starts = np.searchsorted(keys, np.arange(count + 1) << 32)[:, None]
        nodes["begin"][:, way:] = sum(map(len, lists)) + starts[:-1]
        nodes["length"][:, way:] = np.diff(starts, axis=0)
        lists.append(node[keys & 0xFFFFFFFF].astype(np.int32))
    return Adjacency(nodes, np.concatenate(lists), cells, bool(network.directed))


@inner(forceinline=True)
def _cell(cells: NDArray[np.int64], node: Any, v: int) -> int:
    at = (v * 0x2545F4914F6CDD1D >> 32) & node.last
    while cells[node.home + at] >= 0 and cells[node.home + at] >> 32 != v:
        at = (at + 1) & node.last
    return node.home + at


@inner(forceinline=True)
def tie(cells: NDArray[np.int64], node: Any, v: int) -> int:
    """The kind of node → v above `KIND_BITS`, and below them that of v → node if directed."""
    return max(cells[_cell(cells, node, v)], 0) & 0xFFFFFFFF


@lean
def _enter(
    nodes: NDArray[Any],
    cells: NDArray[np.int64],
    degree: NDArray[np.int64],
    source: NDArray[np.int64],
    target: NDArray[np.int64],
    kinds: NDArray[np.int64],
    directed: bool,
) -> None:
    for link in range(len(source)):
        for back in range(2):
            u, v = (target[link], source[link]) if back else (source[link], target[link])
            at = _cell(cells, nodes[u], v)
            degree[u] += cells[at] < 0
            shift = 0 if back and directed else KIND_BITS
            cells[at] = max(cells[at], 0) | v << 32 | kinds[link] << shift
