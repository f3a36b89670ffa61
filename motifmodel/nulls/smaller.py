"""The null for motifs of 4 nodes or more, which may be by-products of smaller ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.graph import Network
from motifmodel.network.probabilities import LinkProbabilities
from motifmodel.network.stubs import shuffle, stubs_of
from motifmodel.network.triangles import count_triangles, steer_triangles
from motifmodel.nulls.base import Null, digest
from motifmodel.nulls.degrees import DEFAULT, Degrees, Rewired

_SHUFFLE_MOVES = 10  # for each link: enough to forget the real network, and steering adds more


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Smaller(Rewired):
    """Networks that are randomised, then steered to the real count of each kind of triangle.

    Attributes:
        degrees: Says whether signs and strengths are kept.
        held: Marks the links that stay in place. A mutual pair stays if either link is marked.
    """

    name = "smaller"
    degrees: Degrees = DEFAULT
    held: NDArray[np.bool_] | None = None

    @classmethod
    def beside(cls, chosen: Null, *, held: NDArray[np.bool_] | None = None) -> Smaller:
        """The control that keeps signs and strengths if ``chosen`` does."""
        return cls(degrees=degrees_of(chosen), held=held)

    def keeps(self, network: Network) -> str:
        more = [f"the number of {'each kind of triangle' if network.directed else 'triangles'}"]
        if self.held is not None and self.held.any():
            more.insert(0, "the links of the smaller motifs")
        return self.degrees.keeps(network, *more)

    def rewire(self, network: Network, rng: np.random.Generator) -> Network:
        if self.held is not None and self.held.shape != network.source.shape:
            raise ValueError(f"held has shape {self.held.shape}: give one entry for each link")
        stubs = self.degrees.stubs(network, held=self.held)
        wanted = count_triangles(stubs)
        steer_triangles(shuffle(stubs, rng, _SHUFFLE_MOVES), wanted, rng)
        return stubs.copy()

    def link_probabilities(self, network: Network, model: str = "auto") -> LinkProbabilities:
        return self.degrees.link_probabilities(network, model)

    def closeness(self, network: Network, copies: Sequence[Network]) -> str:
        if not copies:
            return ""
        real, *counts = (count_triangles(stubs_of(each)) for each in (network, *copies))
        errors = np.abs(np.array(counts) - real).sum(1)
        if not errors.any():
            return f"The first {len(copies)} met the triangle counts exactly."
        return (
            f"The first {len(copies)} missed the triangle counts by {errors.mean():,.1f} on "
            f"average and {errors.max():,} at most, out of {real.sum():,}."
        )

    def __repr__(self) -> str:
        held = None if self.held is None else digest(self.held)
        return f"Smaller(degrees={self.degrees}, held={held})"


def degrees_of(null: Null) -> Degrees:
    """The default null, with signs and strengths if ``null`` keeps them."""
    degrees = getattr(null, "degrees", null)
    return replace(degrees, structure=True) if isinstance(degrees, Degrees) else DEFAULT
