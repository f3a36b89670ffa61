"""Larger patterns behind the small ones, as in the paper's supporting text.

Starting from the candidates, each round adds one node that has at least two neighbours in the
set. The paper ranks a grown set by how often it turns up. Here it is ranked by the number of
candidates inside it, which is the same after one round and does not depend on the route after more.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.extension import extend_sets
from motifmodel.network.graph import Network
from motifmodel.network.patterns import link_indices, link_vectors
from motifmodel.network.sampling import estimate_candidates, sample_candidates
from motifmodel.records import GrownPattern

LARGEST = 24  # nodes: the subsets to count grow steeply with them
_STEPS_PER_ROUND = 2e9  # about ten seconds


class Growth(NamedTuple):
    patterns: list[GrownPattern]
    """Best first."""
    cut: bool
    """Whether any set was left out on the way, so that a better pattern may exist."""


def grow_patterns(
    network: Network,
    size: int,
    to: int,
    *,
    top: int = 20,
    beam: int = 200_000,
    max_candidates: int = 4_000_000,
    seed: int = 0,
) -> Growth:
    """The ``top`` sets of ``to`` nodes that hold the most candidates of ``size`` nodes.

    Memory and time are bounded: growth starts from a sample of about ``max_candidates`` if there
    are more, keeps the best ``beam`` sets after each round, and extends the best sets first for a
    fixed number of steps. The counts that it reports are exact either way.
    """
    share = max_candidates / max(estimate_candidates(network, size), max_candidates)
    sets = sample_candidates(network, size, share, seed)
    sets = sets[np.argsort(-_linked_pairs(network, sets), kind="stable")]
    counts = np.ones(len(sets), np.int64)
    cut = share < 1
    for members in range(size + 1, to + 1):
        last = members == to
        sets, counts, all_extended, all_kept = extend_sets(
            network, sets, counts, size, width=top if last else beam, steps=_STEPS_PER_ROUND
        )
        cut |= not all_extended or not (all_kept or last)
    ranked = zip(sets, counts.tolist(), strict=True)
    return Growth([_describe(network, nodes, count) for nodes, count in ranked], cut)


def _linked_pairs(network: Network, sets: NDArray[np.int32]) -> NDArray[np.int8]:
    slot, pairs = np.array([[-1, 0], [1, -1]]), np.zeros(len(sets), np.int8)
    for ends in combinations(range(sets.shape[1]), 2):
        pairs += link_vectors(network, sets[:, ends], slot).any(axis=1)
    return pairs


def _describe(network: Network, nodes: NDArray[np.int32], count: int) -> GrownPattern:
    """Inputs come first; in an undirected network, the nodes with most links inside."""
    links = link_indices(network, nodes[None])[0] >= 0
    names = [network.names[node] for node in nodes]
    lead = links.sum(1) - (links.sum(0) if network.directed else links.diagonal())
    order = sorted(range(len(nodes)), key=lambda role: (-lead[role], names[role]))
    return GrownPattern(
        nodes=tuple(names[role] for role in order),
        subgraphs=count,
        pattern=tuple(tuple(int(links[i, j]) for j in order) for i in order),
    )
