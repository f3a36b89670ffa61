"""The network with directions and self-links ignored, in the form that walks over it need."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.graph import Network


class Neighbours(NamedTuple):
    """Nodes are numbered by *rank*: by falling total degree, then by index."""

    node: NDArray[np.int32]
    """The node index of each rank."""
    starts: NDArray[np.int64]
    lists: NDArray[np.int32]
    """``lists[starts[v]:starts[v + 1]]`` holds the neighbours of v, highest rank first."""


_KNOWN: WeakKeyDictionary[Network, Neighbours] = WeakKeyDictionary()


def neighbours(network: Network) -> Neighbours:
    known = _KNOWN.get(network)
    if known is None:
        count = network.node_count
        out, into = network.degrees()
        node = np.argsort(-(out + into), kind="stable")
        rank = np.empty(count, np.int64)
        rank[node] = np.arange(count)
        proper = network.source != network.target
        a, b = rank[network.source[proper]], rank[network.target[proper]]
        keys = np.sort(np.concatenate([(a << 32) + (count - b), (b << 32) + (count - a)]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        starts = np.searchsorted(keys, np.arange(count + 1) << 32)
        lists = (count - (keys & 0xFFFFFFFF)).astype(np.int32)
        known = _KNOWN[network] = Neighbours(node.astype(np.int32), starts, lists)
    return known
