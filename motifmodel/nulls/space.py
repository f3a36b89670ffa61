"""The null for networks whose nodes have positions."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.graph import Network
from motifmodel.network.lengths import shuffle_in_space
from motifmodel.network.probabilities import LinkProbabilities, length_probabilities
from motifmodel.nulls.base import digest
from motifmodel.nulls.degrees import DEFAULT, Degrees, Rewired


@dataclass(frozen=True, eq=False, repr=False)
class Space(Rewired):
    """Networks that also have the real distribution of link lengths.

    Attributes:
        position: A row of 2 or 3 coordinates for each node.
        degrees: Says whether signs and strengths are kept.
    """

    name = "space"
    position: NDArray[np.float64]
    _: KW_ONLY
    degrees: Degrees = DEFAULT

    def keeps(self, network: Network) -> str:
        return self.degrees.keeps(network, "the distribution of link lengths")

    def rewire(self, network: Network, rng: np.random.Generator) -> Network:
        return shuffle_in_space(self.degrees.stubs(network), self.position, rng).copy()

    def link_probabilities(self, network: Network, model: str = "auto") -> LinkProbabilities:
        degrees = self.degrees.link_probabilities(network, model)
        return length_probabilities(network, degrees, self.position)

    def __repr__(self) -> str:
        return f"Space({digest(self.position)}, degrees={self.degrees})"
