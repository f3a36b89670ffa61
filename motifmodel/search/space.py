"""A network's candidates, turned into arrays a part at a time."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.graph import Network
from motifmodel.network.patterns import link_codes, link_indices
from motifmodel.network.probabilities import LinkProbabilities
from motifmodel.search.matching import Table
from motifmodel.search.subgraphs import Model, Subgraphs

PART_ROWS = 400_000
_BLOCK_ROWS = 16_384


@dataclass(frozen=True, eq=False)
class Space:
    """The candidates of one network. Only their nodes are held for all of them at once."""

    network: Network
    probabilities: LinkProbabilities
    model: Model
    nodes: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def parts(self) -> int:
        return max(1, -(-len(self) // PART_ROWS))

    def part(self, index: int) -> Table:
        """Every ``parts``-th candidate, so that each part covers the whole network."""
        return self._first_part if index == 0 else self._table(index, self.parts)

    def tour(self, visits: int, *, ahead: bool = False) -> Iterator[Table]:
        """The parts in turn from the second on. With ``ahead``, a thread prepares the next one."""
        indices = [(step + 1) % self.parts for step in range(visits)]
        if not ahead or self.parts == 1:
            yield from map(self.part, indices)
            return
        with ThreadPoolExecutor(1) as thread:
            coming = thread.submit(self.part, indices[0])
            for index in indices[1:]:
                table, coming = coming.result(), thread.submit(self.part, index)
                yield table
            yield coming.result()

    @cached_property
    def whole(self) -> Table:
        return self._first_part if self.parts == 1 else self._table(0, 1)

    @cached_property
    def _first_part(self) -> Table:
        return self._table(0, self.parts)

    def _table(self, start: int, stride: int) -> Table:
        return Table(self.model, self.every(stride, start))

    def every(self, stride: int, start: int = 0) -> Subgraphs:
        """Every ``stride``-th candidate, with w in single precision."""
        ids = np.arange(start, len(self), stride)
        blocks = np.array_split(ids, 1 + len(ids) // _BLOCK_ROWS)
        parts = [self.subgraphs(block, self.nodes[block], np.float32) for block in blocks]
        return Subgraphs.join(parts)

    @cached_property
    def _levels(self) -> list[NDArray[np.int16]]:
        """Each term's levels, with one more entry for index -1: no link, or an empty role."""
        levels = []
        for term in self.model.terms:
            levels.append(np.append(term.read(self.network)[1], term.absent).astype(np.int16))
        return levels

    def subgraphs(
        self, ids: NDArray[np.int64], nodes: NDArray[np.int32], dtype: type = np.float64
    ) -> Subgraphs:
        """The arrays of these node tuples, in the order given."""
        slots, terms = self.model.slots, self.model.terms
        codes = link_codes(self.network, nodes).astype("<u8").view(np.uint8).reshape(-1, 8)
        bits = np.unpackbits(codes, axis=1, bitorder="little")
        links = bits.take(slots.rows * slots.size + slots.columns, axis=1)
        w: NDArray[np.floating] = np.ascontiguousarray(
            slots.vector(self.probabilities.between(nodes)), dtype
        )
        np.minimum(w, 1 - np.finfo(w.dtype).epsneg, out=w)  # rounding must not make a link certain
        where = {"nodes": nodes}
        if any(term.on == "links" for term in terms):
            where["links"] = slots.vector(link_indices(self.network, nodes))
        levels = tuple(x[where[term.on]] for term, x in zip(terms, self._levels, strict=True))
        return Subgraphs(ids, nodes, links, w, levels)
