"""A network's subgraphs under a model: from the list of its candidates, or grown in the graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifmodel.arguments import LARGEST_LISTED
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.network.candidates import enumerate_candidates
from motifmodel.network.copies import Copies, find_copies
from motifmodel.network.graph import Network
from motifmodel.network.patterns import (
    dangling_roles,
    distinct_sets,
    link_indices,
    link_vectors,
    set_ids,
)
from motifmodel.network.probabilities import LinkProbabilities
from motifmodel.network.sampling import estimate_candidates, sample_candidates, sampling_seconds
from motifmodel.network.union import Union
from motifmodel.runtime.caching import lazy
from motifmodel.search.grown import Grower, Wanted
from motifmodel.search.matching import Table, bounded
from motifmodel.terms import EmptyRoles

PART_ROWS = 400_000  # candidates in one table: about 250 MB at n = 5
_TYPICAL_ROWS = 50_000  # enough for their mean link number, and to show the common families
_SAMPLING_SECONDS = 30.0  # as planned in steps, so the choice does not vary by machine
_BLOCK_ENTRIES = 1 << 17  # of w, built at once: the temporary arrays then stay in the cache


def candidate_sizes(model: Model) -> list[int]:
    """An instance with an empty role is a candidate of one node fewer."""
    return [model.slots.size, model.slots.size - 1][: 1 + (EmptyRoles() in model.terms)]


def typical_share(network: Network, size: int) -> float:
    return min(1.0, _TYPICAL_ROWS / max(estimate_candidates(network, size), 1))


class Recipe:
    """Pickles without what it has cached: another process builds that faster than it is sent."""

    def __getstate__(self: Any) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True, eq=False)
class Space(Recipe):
    """It stores the nodes of all candidates, or if it is ``grown`` of a *pool* of surprising ones.

    A search starts among those. The `proposals` for a template come from the whole network.
    """

    network: Network
    probabilities: LinkProbabilities
    model: Model
    grown: bool = False

    @lazy
    def grower(self) -> Grower:
        return Grower(self.network, self.probabilities, self.model)

    @lazy
    def stored(self) -> list[NDArray[np.int32]]:
        """The rows with every role filled, and then any with an empty one."""
        find = self.grower.pool if self.grown else partial(enumerate_candidates, self.network)
        full, *short = map(find, candidate_sizes(self.model))
        return [full, *(np.pad(rows, ((0, 0), (0, 1)), constant_values=-1) for rows in short)]

    @lazy
    def nodes(self) -> NDArray[np.int32]:
        return np.concatenate(self.stored) if len(self.stored) > 1 else self.stored[0]

    @property
    def can_be_sampled(self) -> bool:
        network, size = self.network, self.model.slots.size
        return not self.grown or (
            size <= LARGEST_LISTED
            and sampling_seconds(network, size, typical_share(network, size)) < _SAMPLING_SECONDS
        )

    @lazy
    def typical(self) -> NDArray[np.int32]:
        """An even sample of the candidates with no empty role, if they `can_be_sampled`."""
        network, size = self.network, self.model.slots.size
        if not self.grown:
            return self.stored[0][:: 1 + len(self) // _TYPICAL_ROWS]
        if not self.can_be_sampled:
            return np.empty((0, size), np.int32)
        return sample_candidates(network, size, typical_share(network, size), 0)

    @lazy
    def starts(self) -> Table:
        """Where a fit starts. Its best family need not be surprising, so a pool is not enough."""
        if not self.grown:
            return self.part(0)
        pool = self.nodes[:: 1 + len(self) // _TYPICAL_ROWS]
        return self.table(distinct_sets(np.concatenate([pool, self.typical])))

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def parts(self) -> int:
        return max(1, -(-len(self) // PART_ROWS))

    def part(self, index: int) -> Table:
        """Every ``parts``-th stored row, so that each part covers the whole network."""
        return self.table(self.nodes[index :: self.parts]) if index else self._first_part

    @lazy
    def _first_part(self) -> Table:
        return self.table(self.nodes[:: self.parts])

    def table(self, nodes: NDArray[np.int32]) -> Table:
        return Table(self.model, self.subgraphs(nodes, np.float32))

    def proposals(self, wanted: Sequence[Wanted], *, by_gain: bool = False) -> Iterator[Table]:
        """The subgraphs that may match these templates, a table at a time and each once."""
        if not self.grown:
            yield from map(self.part, range(self.parts))
        if self.grown or any(each.dangling < np.inf for each in wanted):
            yield self.table(self.unlisted(wanted, by_gain=by_gain))

    def proposed(self, wanted: Sequence[Wanted], stride: int = 1) -> Subgraphs:
        """The `proposals` together, but only every ``stride``-th of a list."""
        listed = [] if self.grown else [self.nodes[::stride]]
        return self.subgraphs(np.concatenate([*listed, self.unlisted(wanted)]), np.float32)

    def unlisted(self, wanted: Sequence[Wanted], **options: Any) -> NDArray[np.int32]:
        """The matches that are grown: beside a list, those with a dangling node."""
        size = self.model.slots.size
        if not wanted or not (self.grown or any(each.dangling < np.inf for each in wanted)):
            return np.empty((0, size), np.int32)
        if not self.grown:
            # A candidate is of use here only if it can keep such a match from its nodes.
            lowest = min(each.dangling for each in wanted)
            nodes = self.grower.matches([each._replace(floor=lowest) for each in wanted], **options)
            return nodes[dangling_roles(self.model.slots.matrix(self.links(nodes))).any(axis=1)]
        empty = [None, *range(size * (len(candidate_sizes(self.model)) - 1))]
        nodes = np.concatenate(
            [self.grower.matches(wanted, without_role=x, **options) for x in empty]
        )
        return distinct_sets(nodes) if len(empty) > 1 else nodes

    def around(self, groups: Sequence[Group], **options: Any) -> Table:
        """The members of some groups, and the candidates that are grown to gain in their fields."""
        wanted = [Wanted(self.model.field(bounded(group)), floor=0.0) for group in groups]
        grown = self.unlisted(wanted, by_gain=True, **options)
        members = [group.members.nodes for group in groups]
        return self.table(distinct_sets(np.concatenate([*members, grown])))

    def copies(self, shape: NDArray[np.bool_], keep: int, steps: float = np.inf) -> Copies:
        """The subgraphs with just these links, self-links aside. Without a list, thinned."""
        matrix = self.model.slots.matrix(shape)
        return find_copies(self.grower.graph, matrix, keep, steps, thin=self.grown)

    def are_copies(self, nodes: NDArray[np.int32], shape: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which rows have just these links in their present order, self-links aside."""
        apart = self.model.slots.rows != self.model.slots.columns
        return (self.links(nodes)[:, apart] == shape[apart]).all(axis=1)

    @lazy
    def _levels(self) -> list[NDArray[np.int16]]:
        """Each term's levels, with one more entry for index -1: no link, or an empty role."""
        terms = self.model.terms
        return [np.append(t.read(self.network)[1], t.absent).astype(np.int16) for t in terms]

    def links(self, nodes: NDArray[np.int32]) -> NDArray[np.uint8]:
        slots = self.model.slots
        return link_vectors(self.network, nodes, slots.matrix(np.arange(slots.count), -1))

    def subgraphs(self, nodes: NDArray[np.int32], dtype: type = np.float64) -> Subgraphs:
        """The arrays of these node tuples, in the order given."""
        slots, terms = self.model.slots, self.model.terms
        w: NDArray[np.floating] = np.empty((len(nodes), slots.count), dtype)
        entries, step = slots.rows * slots.size + slots.columns, _BLOCK_ENTRIES // slots.size**2
        for start in range(0, len(nodes), step):
            rows = nodes[start : start + step]
            block = self.probabilities.between(rows).reshape(len(rows), -1)
            w[start : start + step] = block if slots.count == slots.size**2 else block[:, entries]
        np.minimum(w, 1 - np.finfo(w.dtype).epsneg, out=w)  # rounding must not make a link certain
        where = {"nodes": nodes}
        if any(term.on == "links" for term in terms):
            where["links"] = slots.vector(link_indices(self.network, nodes))
        levels = tuple(x[where[term.on]] for term, x in zip(terms, self._levels, strict=True))
        handicap = self.network.handicap(nodes) if isinstance(self.network, Union) else None
        return Subgraphs(set_ids(nodes), nodes, self.links(nodes), w, levels, handicap)
