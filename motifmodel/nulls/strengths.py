"""Keeping each node's strength: a weight is what its two nodes give it, and a rest of its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.graph import Network

_DAMPING = 0.01  # only makes the solution of the least squares unique


class _Split(NamedTuple):
    parts: NDArray[np.float64]
    """What each node gives as a source, and then as a target."""
    rest: NDArray[np.float64]


_KNOWN: WeakKeyDictionary[Network, _Split] = WeakKeyDictionary()


def with_strengths(network: Network, draw: Callable[[Network], Network], signs: bool) -> Network:
    """A copy from ``draw``, in which each link takes its rest along to its new nodes.

    The real weights are then dealt out by rank, with ``signs`` among the links of each sign.
    """
    if network.weights is None or not (known := np.isfinite(network.weights)).any():
        return draw(network)
    if network not in _KNOWN:
        _KNOWN[network] = _split(network, network.weights[known], known)
    parts, rest = _KNOWN[network]
    copy = draw(replace(network, weights=rest))
    score, dealt = parts[_columns(copy)].sum(1) + copy.weights, np.full(len(known), np.nan)
    old, new = (x.signs if signs and x.signs is not None else 0 * known for x in (network, copy))
    for sign in np.unique(old):
        links = np.flatnonzero((new == sign) & np.isfinite(score))
        dealt[links[np.argsort(score[links])]] = np.sort(network.weights[(old == sign) & known])
    return replace(copy, weights=dealt)


def _columns(network: Network) -> NDArray[np.int32]:
    """Each link's two entries of the parts."""
    return np.stack([network.source, network.target + network.node_count * network.directed], 1)


def _split(network: Network, weights: NDArray[np.float64], known: NDArray[np.bool_]) -> _Split:
    """The parts add up as logarithms, or as normal scores if a weight is not positive."""
    from scipy import sparse, special  # slow to import
    from scipy.sparse.linalg import lsqr

    if (weights > 0).all():
        scale = np.log(weights)
    else:
        _, which, ties = np.unique(weights, return_inverse=True, return_counts=True)
        scale = special.ndtri((np.cumsum(ties) - (ties - 1) / 2)[which] / (len(weights) + 1))
    columns = _columns(network)[known].ravel()
    entries = np.ones(len(columns)), (np.arange(len(columns)) // 2, columns)
    ends = sparse.csr_array(entries, (len(weights), 2 * network.node_count))
    parts, rest = lsqr(ends, scale - scale.mean(), damp=_DAMPING)[0], np.full(len(known), np.nan)
    rest[known] = scale - ends @ parts
    return _Split(parts, rest)
