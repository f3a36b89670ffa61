"""Where the search for enriched templates finds their matches, quickly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from motifmodel.model.subgraphs import Subgraphs
from motifmodel.network.packing import overlapping
from motifmodel.search.grown import Wanted
from motifmodel.search.matching import Table
from motifmodel.search.orders import LARGEST_TRIED
from motifmodel.search.space import Space

SEARCHED_ROWS = 60_000
"""Of a pool, the most surprising. The search of one network then takes about a second."""
_PROMISING_LINKS = 800  # room for the links of some thirty large instances


def side_by_side(parts: Sequence[Subgraphs], node_count: int) -> Subgraphs:
    """Subgraphs of several networks, numbered so that those have no node in common."""
    return Subgraphs.join(
        [
            replace(x, nodes=np.where(x.nodes < 0, -1, x.nodes + np.int32(index * node_count)))
            for index, x in enumerate(parts)
        ]
    )


@dataclass(frozen=True, eq=False)
class Proposer:
    """The list or the pool of one network, or of several `side_by_side`.

    Where it `needs_growth`, a pool gives only the seeds, and the links that matches grow from.
    """

    table: Table
    networks: int
    taken: NDArray[np.int32]
    growing: tuple[tuple[Space, NDArray[np.int32]], ...] = ()

    @staticmethod
    def of(spaces: Sequence[Space]) -> Proposer:
        first, model = spaces[0], spaces[0].model
        most = SEARCHED_ROWS if first.grown else None
        rows = [np.concatenate([nodes[:most] for nodes in space.stored]) for space in spaces]
        parts = [space.subgraphs(x, np.float32) for space, x in zip(spaces, rows, strict=True)]
        table = Table.by_ceiling(model, side_by_side(parts, first.network.node_count))
        growing = tuple((x, promising_links(x)) for x in spaces if needs_growth(x))
        return Proposer(table, len(spaces), np.empty((0, model.slots.size), np.int32), growing)

    def propose(self, wanted: Sequence[Wanted]) -> Table:
        if not self.growing:
            return self.table
        parts, count = [], self.growing[0][0].network.node_count
        home = self.taken.max(axis=1) // count
        for index, (space, links) in enumerate(self.growing):
            taken = np.maximum(self.taken[home == index] - index * count, -1)
            nodes = space.unlisted(wanted, links=links, taken=taken)
            parts.append(space.subgraphs(nodes, np.float32))
        return Table(self.table.model, side_by_side(parts, count))

    def without(self, taken: NDArray[np.int32]) -> Proposer:
        """For subgraphs that overlap none of these rows of nodes either."""
        free = self.table.subgraphs[~overlapping(self.table.subgraphs.nodes, taken)]
        return replace(
            self, table=Table(self.table.model, free), taken=np.vstack([self.taken, taken])
        )


def needs_growth(space: Space) -> bool:
    """A pool of large subgraphs holds few of a template's matches, and is slow to align."""
    return space.grown and space.model.slots.size > LARGEST_TRIED


def promising_links(space: Space) -> NDArray[np.int32]:
    """Those in the most surprising subgraphs of the pool."""
    slots, nodes = space.model.slots, space.stored[0][: 4 * _PROMISING_LINKS]
    row, slot = np.nonzero(space.links(nodes) & (slots.rows != slots.columns))
    ends = np.c_[nodes[row, slots.rows[slot]], nodes[row, slots.columns[slot]]]
    ends = ends if slots.directed else np.sort(ends, axis=1)
    first = np.unique(ends[:, 0].astype(np.int64) << 32 | ends[:, 1], return_index=True)[1]
    return ends[np.sort(first)[:_PROMISING_LINKS]]
