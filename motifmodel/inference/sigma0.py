"""The reward for a link under the null."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import expit, logit

from motifmodel.model.likelihood import SIGMA_RANGE
from motifmodel.network.graph import Network
from motifmodel.network.sampling import (
    connected_sets,
    sample_candidates,
    sampling_seconds,
)
from motifmodel.search.space import Space, typical_share

_NETWORKS = 20  # one gives σ₀ to about 0.15 on a small network, and far closer on a large one
_SECONDS = 1.0  # as planned in steps, so the number of networks does not vary by machine
_CONNECTED_SETS = 5_000  # they are drawn independently, so fewer do


def fit_sigma0(real: Space, copy: Callable[[int], Network], *, loose: bool = False) -> float:
    """The σ at which the real candidates expect as many links as randomised candidates have.

    Random connected sets stand in for them where they cannot be sampled, or if matches are
    ``loose`` and need not be candidates.
    """
    slots, size = real.model.slots, real.model.slots.size
    loose = loose or not real.can_be_sampled
    nodes = connected_sets(real.network, size, _CONNECTED_SETS, 0) if loose else real.typical
    if not len(nodes):
        return 0.0
    links = found = seconds = 0.0
    for index, null in enumerate(map(copy, range(_NETWORKS))):
        seconds += 4e-6 * len(null.source)
        if loose:
            share, rows = 1.0, connected_sets(null, size, _CONNECTED_SETS, index)
        else:
            rows = sample_candidates(null, size, share := typical_share(null, size), index)
            seconds += sampling_seconds(null, size, share)
        links += replace(real, network=null).links(rows).sum(dtype=float) / share
        found += len(rows) / share
        if index and seconds > _SECONDS:
            break
    # With no randomised candidate to go by, take the fewest links that a candidate can have.
    wanted = links / found if found else size
    return solve_sigma(slots.vector(real.probabilities.between(nodes)), wanted)


def solve_sigma(w: NDArray[np.float64], links: float) -> float:
    """The σ at which subgraphs (rows of ``w``) expect this many links, on average, under P_σ."""
    odds = logit(w[w > 0])
    # Where every possible link is wanted the root is infinite: stop just short of it.
    links = min(links, 0.98 * len(odds) / len(w))

    def excess(sigma: float) -> float:
        return float(expit(odds + sigma).sum()) / len(w) - links

    low, high = SIGMA_RANGE
    if excess(low) * excess(high) >= 0:
        return low if excess(low) >= 0 else high
    return float(brentq(excess, low, high, xtol=1e-9))
