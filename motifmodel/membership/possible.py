"""The copies that could be observed, as an importance sample with their chance under the null.

Where degrees are kept exactly, a node cannot give one of its links twice. So the chance of a set of
links goes with falling factorials of the degrees, which in a sparse network is several times less
than the product of their w.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb, gammaln, logsumexp, softmax

from motifmodel.ensembles import Slots
from motifmodel.ensembles.copies import Placements, is_observed
from motifmodel.network.graph import Network
from motifmodel.network.patterns import link_indices
from motifmodel.network.probabilities import LinkProbabilities

_DRAWS, _ENTRIES = 120_000, 4_000_000  # copies, and their slots in all
# Nodes are proposed as chance takes them (0), whatever their degree (1), and beyond both: with
# each pair of these discounts, for the out- and the in-degree.
_DISCOUNTS = np.array(list(itertools.product([-0.6, 0, 0.5, 1, 1.7], repeat=2)))
_EXTRA_DECAY = 1.3  # e further links are proposed with weight (1 + e) to minus this
_TRIALS = 32  # nodes for each role, where blocks or positions make most pairs unlikely
_LIKELIEST = 0.99  # of w: products of degrees can pass 1
_ROUNDS, _BROAD = 2, 0.25  # of aiming the proposals, and the share of them that stays broad


class _Shares(NamedTuple):
    """How often each number of missing links, of further links, and each discount is proposed."""

    missing: NDArray[np.float64]
    extra: NDArray[np.float64]
    discount: NDArray[np.float64]


def mutual_degrees(network: Network) -> NDArray[np.int64]:
    """Of a directed network without self-links."""
    both = link_indices(network, np.c_[network.source, network.target])[:, 1, 0] >= 0
    return np.bincount(network.source[both], minlength=network.node_count)


@dataclass(frozen=True, eq=False)
class Background:
    """A network without its self-links, and what chance keeps of it."""

    network: Network
    probabilities: LinkProbabilities
    keeps_mutual: bool

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        """For each node its out-degree, its in-degree, and the mutual pairs that chance keeps."""
        kept = mutual_degrees(self.network) if self.keeps_mutual else 0
        return np.stack(np.broadcast_arrays(*self.network.degrees(), kept), axis=-1)

    def slots(self, template: NDArray[Any]) -> Slots:
        return Slots(len(template), self.network.directed, self_links=False)

    @property
    def link_probabilities(self) -> NDArray[np.float64]:
        return self.probabilities.between(np.c_[self.network.source, self.network.target])[:, 0, 1]

    def placed(self, template: NDArray[np.bool_], nodes: NDArray[np.int32], c: Any) -> Placements:
        """With w as a copy meets it, where degrees are kept.

        A node counts as having the links that its role needs, or a gene that regulates nothing
        would lack a regulator's links at no cost. Other links can use only what is then left.
        """
        slots = self.slots(template)
        needs = template.sum(axis=1), template.sum(axis=0)
        total, _, returned = self.degrees.sum(axis=0)
        real = self.degrees[nodes, 0], self.degrees[nodes, 1]
        out, into = map(np.maximum, real, needs)

        def product(sources: NDArray[Any], targets: NDArray[Any]) -> NDArray[np.float64]:
            return sources[:, slots.rows] * targets[:, slots.columns] / total

        w, plain = slots.vector(self.probabilities.between(nodes)), product(*real)
        beyond_degrees = np.divide(w, plain, out=np.ones_like(w), where=plain > 0)
        spare = product(out - needs[0], into - needs[1])
        w = beyond_degrees * np.where(slots.vector(template), product(out, into), spare)
        if self.keeps_mutual:  # each node's own share would be 0 or near 1, and trap the chains
            w[:, slots.vector(template.T & ~template)] = returned / total
        hubs = np.c_[np.log1p(out) @ needs[0], slots.directed * np.log1p(into) @ needs[1]]
        return Placements(nodes, c, w.clip(max=_LIKELIEST), hubs)

    def possible(
        self, template: NDArray[np.bool_], most_missing: int, rng: np.random.Generator
    ) -> tuple[Placements, NDArray[np.float64]]:
        """A broad sample, with the ``log_chance`` of `QCopies`."""
        return self._drawn(template, self._broad(template, most_missing), rng)[:2]

    def aimed(
        self,
        template: NDArray[np.bool_],
        most_missing: int,
        rng: np.random.Generator,
        log_gain: Callable[[Placements], NDArray[np.float64]],
    ) -> Iterator[tuple[Placements, NDArray[np.float64]]]:
        """Any number of such samples, from proposals that are first fitted to this gain."""
        links = self.slots(template).vector(template)
        shares = broad = self._broad(template, most_missing)
        for _ in range(_ROUNDS):
            copies, log_chance, discounts = self._drawn(template, shares, rng)
            weights, changed = softmax(log_chance + log_gain(copies)), copies.c != links
            wanted = (
                np.bincount(changed[:, links].sum(axis=1), weights, len(broad.missing)),
                np.bincount(changed[:, ~links].sum(axis=1), weights, len(broad.extra)),
                weights @ discounts,
            )
            each = zip(broad, wanted, strict=True)
            shares = _Shares(*(_BROAD * x + (1 - _BROAD) * y for x, y in each))
        while True:
            yield self._drawn(template, shares, rng)[:2]

    def _broad(self, template: NDArray[np.bool_], most_missing: int) -> _Shares:
        others = self.slots(template).vector(~template)
        extra = (1.0 + np.arange(1 + others.sum())) ** -_EXTRA_DECAY
        each = np.ones(most_missing + 1), extra, np.ones(len(_DISCOUNTS))
        return _Shares(*(x / x.sum() for x in each))

    def _drawn(
        self, template: NDArray[np.bool_], shares: _Shares, rng: np.random.Generator
    ) -> tuple[Placements, NDArray[np.float64], NDArray[np.float64]]:
        """Last comes, for each copy, the probability that each discount proposed it."""
        slots = self.slots(template)
        c, log_chance = _patterns(slots, slots.vector(template), shares, rng)
        links = slots.matrix(c)
        mutual = links & links.transpose(0, 2, 1) & self.keeps_mutual
        single = links & ~mutual
        stubs = np.stack([single.sum(2), single.sum(1) * slots.directed, mutual.sum(2)], axis=-1)
        totals = np.log(self.degrees.sum(axis=0).clip(1))
        log_chance -= c.sum(axis=1) * totals[0] + mutual.sum((1, 2)) * (totals[2] / 2 - totals[0])

        proposal = _NodeProposal(self.degrees, stubs.reshape(-1, 3), rng)
        kinds, power = proposal.kinds.reshape(len(c), -1), single + mutual / 2  # a pair is one draw
        discounts = rng.choice(len(_DISCOUNTS), len(c), p=shares.discount)
        nodes = np.zeros(kinds.shape, np.int32)
        trials = 1 if type(self.probabilities) is LinkProbabilities else _TRIALS
        for role in (order := _connected_order(template)):
            earlier = order[: order.index(role)]
            tried = proposal.draw(kinds[:, role], discounts, trials)
            fit = self._beyond_degrees(
                tried, nodes[:, earlier], power[:, role, earlier], power[:, earlier, role]
            )
            best = (fit / rng.exponential(size=fit.shape)).argmax(axis=1)
            nodes[:, role] = tried[np.arange(len(c)), best]
            with np.errstate(divide="ignore"):
                log_chance += np.log(fit.mean(axis=1))  # Rosenbluth's weight
        proposed = proposal.log_proposal(kinds, nodes) + np.log(shares.discount)
        can = np.isfinite(log_chance) & proposal.can[kinds].all(axis=1)
        log_chance -= logsumexp(proposed, axis=1)
        return self.placed(template, nodes[can], c[can]), log_chance[can], softmax(proposed, 1)[can]

    def _beyond_degrees(self, tried: Any, placed: Any, sends: Any, receives: Any) -> Any:
        """For each tried node, w over the product of degrees on its links to those placed."""
        out, into, _ = self.degrees.T
        fit = (tried[:, :, None] != placed[:, None, :]).all(axis=2).astype(float)
        for power, way in ((sends, 1), (receives, -1))[: 1 + self.network.directed]:
            for other in range(placed.shape[1]):
                rows = power[:, other] > 0
                ends = np.broadcast_arrays(tried[rows], placed[rows, other, None])[::way]
                w = self.probabilities.between(np.stack(ends, axis=-1))[..., 0, 1]
                product = (out[ends[0]] * into[ends[1]]).clip(1) / out.sum()
                fit[rows] *= (w / product) ** power[rows, other, None]
        return fit


def _connected_order(template: NDArray[np.bool_]) -> list[int]:
    linked, order = (template | template.T).astype(int), [0]
    while len(order) < len(template):
        rank = linked[:, order].sum(axis=1)
        rank[order] = -1
        order.append(int(rank.argmax()))
    return order


def _patterns(
    slots: Slots, template: NDArray[np.bool_], shares: _Shares, rng: np.random.Generator
) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
    """Observed patterns, and the log of how many each stands for."""
    draws = min(_DRAWS, _ENTRIES // slots.count)
    c, log_weight = np.tile(template, (draws, 1)), np.full(draws, -np.log(draws))
    for where, weights in ((template, shares.missing), (~template, shares.extra)):
        count = rng.choice(len(weights), draws, p=weights)
        c[:, where] ^= rng.permuted(np.arange(where.sum()) < count[:, None], axis=1)
        log_weight += np.log(comb(where.sum(), np.arange(len(weights))) / weights)[count]
    seen = is_observed(slots, c, template, len(shares.missing) - 1)
    return c[seen], log_weight[seen]


class _NodeProposal:
    """Nodes for roles that need so many out-, in- and mutual links, at each discount for degree."""

    def __init__(
        self, degrees: NDArray[Any], stubs: NDArray[Any], rng: np.random.Generator
    ) -> None:
        self.rng = rng
        classes, self.class_of, self.sizes = _distinct(degrees)
        self.members, self.starts = np.argsort(self.class_of), self.sizes.cumsum() - self.sizes
        needs, self.kinds, _ = _distinct(stubs)
        spent = needs[:, 2:] * [1, 1, 0]  # a mutual pair takes a link in each direction too
        free = classes - spent[:, None]
        left = free - needs[:, None]
        ways = (gammaln(free.clip(0) + 1) - gammaln(left.clip(0) + 1)).sum(axis=2)
        able = (left >= 0).all(axis=2)
        self.can = able.any(axis=1)
        self.load = ((needs + spent)[:, None] * np.log1p(classes))[..., :2]  # (kinds, classes, 2)
        self.log_ways = np.where(able | ~self.can[:, None], ways, -np.inf) + np.log(self.sizes)
        tilted = self.log_ways[:, None] - _DISCOUNTS @ self.load.transpose(0, 2, 1)
        self.log_totals = logsumexp(tilted, axis=2)  # (kinds, discounts)
        # Each row's cumulative shares follow those of the row before, so one search serves all.
        self.ladder = softmax(tilted, axis=2).cumsum()

    def draw(self, kinds: NDArray[Any], discounts: NDArray[Any], trials: int) -> NDArray[np.intp]:
        row = (kinds * len(_DISCOUNTS) + discounts)[:, None]
        rung = np.searchsorted(self.ladder, row + self.rng.random((len(row), trials)))
        chosen = (rung - row * len(self.sizes)).clip(0, len(self.sizes) - 1)
        return self.members[self.starts[chosen] + self.rng.integers(self.sizes[chosen])]

    def log_proposal(self, kinds: NDArray[Any], nodes: NDArray[Any]) -> NDArray[np.float64]:
        """At each discount, the nodes' probability over the ways to choose their links' ends."""
        load = self.load[kinds, self.class_of[nodes]].sum(axis=1)
        return -load @ _DISCOUNTS.T - self.log_totals[kinds].sum(axis=1)


def _distinct(rows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp], NDArray[np.intp]]:
    """As `np.unique` by rows, which is many times slower."""
    keys = np.ravel_multi_index(tuple(rows.T), rows.max(axis=0) + 1)
    _, first, inverse, counts = np.unique(keys, True, True, True)
    return rows[first], inverse, counts
