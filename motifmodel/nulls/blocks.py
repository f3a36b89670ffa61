"""The null for modules, layers, cell types and other groups of nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from motifmodel.errors import InputError
from motifmodel.network.graph import Network
from motifmodel.network.partition import infer_blocks
from motifmodel.network.probabilities import LinkProbabilities, block_probabilities
from motifmodel.network.sides import split_by_side
from motifmodel.network.stubs import shuffle
from motifmodel.nulls.base import digest
from motifmodel.nulls.degrees import DEFAULT, Degrees, Rewired

_MOST_BLOCKS = 2_000  # a table of all their pairs then takes 32 MB


def moved(network: Network, copy: Network) -> float:
    """The share of the links between distinct nodes that the copy lacks."""
    real, new = (x.source.astype(np.int64) << 32 | x.target for x in (network, copy))
    return np.count_nonzero(~np.isin(real, new)) / max(network.link_count, 1)


@dataclass(frozen=True, eq=False, repr=False)
class Blocks(Rewired):
    """Uniform among the networks that also have the real number of links between any two blocks.

    Attributes:
        block: A number from 0 for each node.
        inferred: Whether the blocks come from the network itself.
        degrees: Says whether signs and strengths are kept.
    """

    name = "blocks"
    block: NDArray[np.int64]
    _: KW_ONLY
    inferred: bool = False
    degrees: Degrees = DEFAULT

    @classmethod
    def infer(
        cls, network: Network, rng: np.random.Generator, degrees: Degrees = DEFAULT
    ) -> Blocks:
        """With the blocks that describe the network most briefly. There may be only one."""
        return cls(infer_blocks(network, rng), inferred=True, degrees=degrees)

    @property
    def count(self) -> int:
        return len(np.unique(self.block))

    def keeps(self, network: Network) -> str:
        if self.count == 1:
            why = "no blocks were found" if self.inferred else "all nodes are in one block"
            return f"{self.degrees.keeps(network)} ({why})"
        blocks = f"the {self.count:,} blocks given"
        if self.inferred:
            blocks = f"{self.count} inferred blocks (groups of nodes such as modules or layers)"
        return self.degrees.keeps(network, f"the number of links within and between {blocks}")

    def rewire(self, network: Network, rng: np.random.Generator) -> Network:
        return shuffle(self.degrees.stubs(network, self.block), rng).copy()

    def link_probabilities(self, network: Network, model: str = "auto") -> LinkProbabilities:
        if self.count > _MOST_BLOCKS:
            raise InputError(
                f"w is fitted to each pair of blocks, of which {self.count:,} are too many: merge "
                f"them into {_MOST_BLOCKS:,} at most, or drop --null to keep them as a control."
            )
        return block_probabilities(network, split_by_side(network, self.block), model)

    def closeness(self, network: Network, copies: Sequence[Network]) -> str:
        share = np.mean([moved(network, copy) for copy in copies])
        return f"These blocks leave little room: only {share:.0%} of the links move." * bool(
            share < 0.5
        )

    def __repr__(self) -> str:
        return f"Blocks({digest(self.block)}, inferred={self.inferred}, degrees={self.degrees})"
