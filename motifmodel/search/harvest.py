"""The disjoint matches of fixed templates, packed greedily, best first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.packing import pack
from motifmodel.search.matching import Profile
from motifmodel.search.space import Space


class Harvest(NamedTuple):
    """Candidates that do not overlap, best first."""

    ids: NDArray[np.int64]
    gain: NDArray[np.float64]


def disjoint(space: Space, ids: NDArray[np.int64], gain: NDArray[np.floating]) -> Harvest:
    order = np.argsort(-gain, kind="stable")
    order = order[pack(space.nodes, ids[order])[ids[order]]]
    return Harvest(ids[order], gain[order].astype(float))


def harvest(space: Space, profiles: Sequence[Profile]) -> list[Harvest]:
    """For each template, its matches of positive gain. Parts are merged in one at a time."""
    found = [Harvest(np.empty(0, np.int64), np.empty(0))] * len(profiles)
    for part in range(space.parts if len(space) and profiles else 0):
        table = space.part(part)
        for index, profile in enumerate(profiles):
            gain = table.match(profile).gain
            rows = np.flatnonzero(gain > 0)
            ids = np.append(found[index].ids, table.subgraphs.ids[rows])
            found[index] = disjoint(space, ids, np.append(found[index].gain, gain[rows]))
    return found
