"""Merging matches that share roles: these two regulators, these twelve targets.

Roles with the same links form a *tier*, such as the targets of a bi-fan. Matches that differ in
one tier alone merge into a bundle, and then bundles that differ in one tier alone merge again.
A node that lacks a link of its role joins no tier: its match stays alone.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import gammaln

from motifmodel.ensembles import Slots
from motifmodel.network.covering import cover
from motifmodel.network.patterns import hashed
from motifmodel.network.symmetry import pair_colours, tiers_of
from motifmodel.network.union import Union
from motifmodel.search.matching import Matched
from motifmodel.search.space import Space

MOST_BUNDLED = 200_000
"""Only so many of the best matches are bundled, which bounds the time and memory."""
# Every bundle must add a link to the better ones. A match that lacks a link must add this share of
# its own, by surprise, or it is mostly a better bundle with one doubtful node.
_OWN = 0.4


class Bundles(NamedTuple):
    """Best first. Rows of the sparse arrays are bundles."""

    score: NDArray[np.float64]
    """Minus the log of how many such bundles to expect, among nodes with degrees like these."""
    matches: Any  # columns: the matches
    places: Any  # columns: tier × nodes + node
    tiers: NDArray[np.intp]
    """The tier of each role, as its first role."""
    gaps: NDArray[np.intp]
    """A row for each link that a match lacks: the match, the source and the target."""

    def missing(self, index: int) -> list[list[int]]:
        own = self.matches.indices[self.matches.indptr[index] : self.matches.indptr[index + 1]]
        return np.unique(self.gaps[np.isin(self.gaps[:, 0], own), 1:], axis=0).tolist()

    def roles(self, index: int) -> list[NDArray[np.intp]]:
        """The nodes of each role. A tier with no more nodes than roles deals them out."""
        places = self.places.indices[self.places.indptr[index] : self.places.indptr[index + 1]]
        tier, nodes = np.divmod(np.sort(places), self.places.shape[1] // len(self.tiers))
        found = []
        for role, own in enumerate(self.tiers):
            here, rank = nodes[tier == own], np.count_nonzero(self.tiers[:role] == own)
            found.append(here if len(here) > np.sum(self.tiers == own) else here[rank : rank + 1])
        return found

    def best_of_each_match(self, count: int) -> NDArray[np.float64]:
        """For each of ``count`` matches the score of its best bundle; −∞ if it has none."""
        best, pairs = np.full(count, -np.inf), self.matches.tocoo()
        np.maximum.at(best, pairs.col, self.score[pairs.row])
        return best


@lru_cache(maxsize=256)
def _symmetries(slots: Slots, links: bytes) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """Each role's tier, and a number for each pair of tiers that symmetries of the shape keep."""
    vector = np.frombuffer(links, bool) & (slots.rows != slots.columns)
    shape = slots.matrix(vector)
    return tiers_of(shape), np.unique(pair_colours(shape), return_inverse=True)[1].reshape(
        shape.shape
    )


def _ones(rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape)


def _merged(matches: Any, places: Any, lacking: Any, tiers: Any, relations: Any) -> tuple[Any, Any]:
    """One round. Of the groups that differ in one tier, keep each that is some item's largest.

    ``lacking`` (matches, roles) marks the nodes that lack a link.
    """
    (items, width), size, kinds = places.shape, len(tiers), np.unique(tiers)
    entries = places.tocoo()
    item, (tier, node) = entries.row, np.divmod(entries.col, width // size)
    held = np.zeros((items, size), np.uint64)
    np.add.at(held, (item, tier), hashed(node))
    # A key says which nodes stand in which relation to the tier that varies.
    others = (relations * (width + 1) + relations.diagonal()[:, None]).astype(np.uint64)
    sums = [hashed(held[:, kinds[kinds != t]] + others[t, kinds[kinds != t]]).sum(1) for t in kinds]
    alone = matches @ (lacking @ (tiers[:, None] == kinds)) > 0
    keys = np.transpose(sums) + alone * hashed(np.arange(alone.size)).reshape(alone.shape)
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    group = group.reshape(items, len(kinds))
    sizes = np.bincount(group.ravel(), np.repeat(np.diff(matches.indptr), len(kinds)))
    kept = np.unique(group[np.arange(items), sizes[group].argmax(axis=1)])
    number = np.full(len(first), -1)
    number[kept] = np.arange(len(kept))
    group, (leader, varying) = number[group], np.divmod(first[kept], len(kinds))

    # A bundle has the nodes of its first item, and those of all its items in the varying tier.
    home, led = group[item, np.searchsorted(kinds, tier)], places[leader].tocoo()
    joining = home >= 0
    columns = kinds[varying[home[joining]]] * (width // size) + node[joining]
    places = _ones(np.r_[led.row, home[joining]], np.r_[led.col, columns], (len(kept), width))
    members = _ones(group[group >= 0], np.nonzero(group >= 0)[0], (len(kept), items))
    return members @ matches, places


def bundle(space: Space, every: Matched, shape: NDArray[np.bool_]) -> Bundles:
    """``shape`` holds the motif's likely links, by slot."""
    slots, count = space.model.slots, space.network.node_count
    tiers, relations = _symmetries(slots, np.asarray(shape, bool).tobytes())
    found = space.subgraphs(every.nodes[:MOST_BUNDLED], np.float32)
    row, role = np.nonzero(found.nodes >= 0)
    places = _ones(
        row, tiers[role] * count + found.nodes[row, role], (len(found), slots.size * count)
    )
    matches = _ones(np.arange(len(found)), np.arange(len(found)), (len(found), len(found)))
    row, slot = np.nonzero(shape > found.links)
    gaps = np.c_[row, found.nodes[row, slots.rows[slot]], found.nodes[row, slots.columns[slot]]]
    gaps = gaps[(gaps >= 0).all(axis=1)]
    if not len(found):
        return Bundles(np.empty(0), matches, places, tiers, gaps)
    roles = np.arange(slots.size)
    touching = (slots.rows[:, None] == roles) | (slots.columns[:, None] == roles)
    lacking = (shape > found.links) @ touching
    for _ in range(2):
        matches, places = _merged(matches, places, lacking, tiers, relations)

    # Each link counts once. A node costs its choice among all, less the orders of its tier.
    row, slot = np.nonzero(found.links & (slots.rows != slots.columns))
    ends = found.nodes[row, slots.rows[slot]], found.nodes[row, slots.columns[slot]]
    source, target = ends if slots.directed else np.sort(ends, axis=0)
    _, first, link = np.unique(source.astype(np.int64) << 32 | target, True, True)
    links = matches @ _ones(row, link, (len(found), len(first)))
    entries, surprise = places.tocoo(), -np.log(found.w[row, slot][first].astype(float))
    nodes = np.bincount(
        entries.row * slots.size + entries.col // count, None, places.shape[0] * slots.size
    )
    cost = (nodes * np.log(count) - gammaln(nodes + 1)).reshape(-1, slots.size).sum(axis=1)
    if isinstance(union := space.network, Union):  # the choice is among its own network's nodes
        sizes = union.sizes[union.home(entries.col[:, None] % count)]
        cost += np.bincount(entries.row, np.log(sizes / count), len(cost))
    score = cover(
        links.indptr.astype(np.int64),
        links.indices.astype(np.int64),
        surprise,
        cost,
        _OWN * (matches @ lacking.any(axis=1)),
    )
    score = np.where(np.isfinite(score), links @ surprise - cost, score)
    order = np.argsort(-score, kind="stable")[: np.isfinite(score).sum()]
    return Bundles(score[order], matches[order], places[order], tiers, gaps)
