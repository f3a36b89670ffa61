"""Candidate subgraphs: the node sets that a motif's instances are chosen from.

A candidate is connected when direction is ignored, and each of its nodes has at least two
distinct other neighbours inside it.
"""

from __future__ import annotations

import os

import numpy as np
from numpy.typing import NDArray

from motifmodel.errors import InputError
from motifmodel.network.graph import Network
from motifmodel.network.sampling import estimate_candidates
from motifmodel.network.walk import walk

_UNCHECKED_BYTES = 1 << 29


def enumerate_candidates(network: Network, size: int) -> NDArray[np.int32]:
    """Every candidate once, as a row of node indices sorted by falling total degree, then index."""

    def check_memory(stored: int) -> None:
        if stored > _UNCHECKED_BYTES and hasattr(os, "sysconf"):
            total = estimate_candidates(network, size)
            if 4 * size * total > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
                raise InputError(
                    f"the network has about {total:.2g} candidates of {size} nodes, more than "
                    "this machine's memory holds: choose a smaller size, or keep fewer links"
                )

    return walk(network, size, store=True, before_growing=check_memory).rows


def count_candidates(network: Network, size: int) -> int:
    """The number of candidates, without storing them."""
    return walk(network, size).leaves
