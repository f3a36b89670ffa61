"""Whether larger motifs account for a smaller one."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.excess import excess_of, reaching
from motifmodel.network.packing import overlapping
from motifmodel.network.patterns import dangling_roles
from motifmodel.network.symmetry import differing, embeddings
from motifmodel.search.bundles import MOST_BUNDLED
from motifmodel.search.matching import Matched

NETWORKS = 5
"""About as many randomised networks as guide a search, so that its thresholds apply."""
_MISSED = 0.15  # for each copy found, at a noise of 0.1 to 0.15 in the planted benchmark
_MOST_TRIED = 500  # places of a small shape in a large one: more are symmetric images of these


class Presence(NamedTuple):
    """All matches of a motif in the real network, and then in each randomised one."""

    matches: Sequence[Matched]
    shape: NDArray[np.bool_]
    """As a matrix."""
    thresholds: tuple[float, float]
    """The excess that its disjoint matches need, and that all its matches need."""


def _holds(large: NDArray[np.bool_], small: NDArray[np.bool_]) -> bool:
    """Whether some roles of the large shape are a candidate, within two links of the small one."""
    places = itertools.islice(embeddings(differing(small, large), 2), _MOST_TRIED)
    return any(not dangling_roles(large[np.ix_(roles, roles)]).any() for roles in places)


class Containment:
    """In each network, which matches of a motif overlap each larger one that holds its shape."""

    def __init__(self, small: Presence, larger: dict[int, Presence]) -> None:
        self._small = small
        self._inside = {
            index: [
                overlapping(a.nodes, b.nodes[:MOST_BUNDLED])
                for a, b in zip(small.matches, large.matches, strict=True)
            ]
            for index, large in larger.items()
            if _holds(large.shape, small.shape)
        }

    def owner(self, eligible: Sequence[int]) -> int | None:
        """The motif that holds most of its matches, if those ``eligible`` together account for it.

        What they leave must be under half its surplus, and must not be significant. They must
        also leave most of its chance matches: motifs that hold any such subgraph, by chance or
        not, are only this one with something added.
        """
        inside = {index: self._inside[index] for index in eligible if index in self._inside}
        if not inside:
            return None
        held = [np.any(masks, axis=0) for masks in zip(*inside.values(), strict=True)]
        real, *null = (x.take(~mask) for x, mask in zip(self._small.matches, held, strict=True))
        left, chance_left = real.weight.sum(), np.mean([each.weight.sum() for each in null])
        taken, *chance = (
            x.weight @ mask for x, mask in zip(self._small.matches, held, strict=True)
        )
        chance_taken = np.mean(chance)
        # The larger motifs miss some of their own copies, and the parts of those are left too.
        disjoint, merits = real.disjoint().merit, [each.disjoint().merit for each in null]
        missed = _MISSED * max(len(self._small.matches[0].disjoint().ids) - len(disjoint), 0)
        reached = reaching(disjoint, np.concatenate(merits)) / len(null) + missed
        excess = (
            excess_of(np.arange(1, len(disjoint) + 1), reached).max(initial=0),
            excess_of(left, chance_left + _MISSED * max(taken - chance_taken, 0)),
        )
        if (
            np.any(np.greater(excess, self._small.thresholds))
            or 2 * left > taken + left - chance_taken - chance_left
            or chance_taken > chance_left + 1
        ):
            return None
        return max(inside, key=lambda index: self._small.matches[0].weight @ inside[index][0])
