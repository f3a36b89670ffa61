"""Turning rows of links into a network."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from motifmodel.network.graph import Network


def build_network(
    names: Sequence[str],
    source: ArrayLike,
    target: ArrayLike,
    *,
    directed: bool = True,
    signs: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> Network:
    """A network with sorted links and repeated ones merged. Nodes keep their order."""
    first, second = np.asarray(source, np.int64), np.asarray(target, np.int64)
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    keys, link = np.unique(first * len(names) + second, return_inverse=True)
    merged_signs = merged_weights = None
    if signs is not None:
        merged_signs = np.zeros(len(keys), np.int8)
        np.bitwise_or.at(merged_signs, link, np.asarray(signs, np.int8))
    if weights is not None:
        merged_weights = np.full(len(keys), np.nan)
        np.fmax.at(merged_weights, link, np.asarray(weights, float))
    first, second = np.divmod(keys, max(len(names), 1))
    return Network(
        tuple(names),
        first.astype(np.int32),
        second.astype(np.int32),
        directed,
        merged_signs,
        merged_weights,
    )
