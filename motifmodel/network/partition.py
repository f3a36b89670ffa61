"""Inferring blocks: a search for the partition with the shortest description.

Under each model of ``description_length``, the search starts from many random blocks. It then
alternates Gibbs sweeps, which move single nodes, with the cheapest merges, down to one block.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.description_length import AnyBlocks, Modules, Tally
from motifmodel.network.draws import Seed, new_state, uniform
from motifmodel.network.graph import Network
from motifmodel.network.sides import split_by_side, two_sides
from motifmodel.runtime.kernels import kernel

SMALLEST_BLOCK = 10
"""Fewer nodes could be one instance of a motif, which a block would then explain away."""
_MOST_MODULES, _MOST_BLOCKS = 80, 24  # a sweep's time grows with them, and faster for the second
_SHRINK = 0.75  # the share of the blocks that is left by the merges between two runs of sweeps
_SWEEPS = 24  # in a run. The first run has three times as many, to leave the random start.
_FIRST_INSIDE = 0.8  # the share of links that the first run expects inside modules
_DOUBT = 0.2  # nats a node: about the most by which the soft length is the shorter
_NEGLIGIBLE = 12.0  # a block this many nats worse than the best is not drawn

_index = np.uint64  # an index that cannot be negative is not checked for counting from the end
_step = kernel(_nrt=False, fastmath=True, forceinline=True)


class _Counts(NamedTuple):
    """What a sweep keeps up to date. Blocks are numbered in bytes, so there are under 128."""

    sizes: NDArray[np.int64]
    log_sizes: NDArray[np.float64]
    """Of each size plus 1."""
    links: NDArray[np.int64]
    ends: NDArray[np.int64]
    """The links that leave each block, and those that enter it."""
    near: NDArray[np.int64]
    """One node's links to block r at 2r, and from it at 2r + 1."""
    met: NDArray[np.uint8]
    """Starts with the entries of ``near`` that are not 0."""


class Ends(NamedTuple):
    """Links sorted by source, and by target. Undirected, each is there both ways."""

    source: NDArray[np.int64]
    target: NDArray[np.int64]
    starts: NDArray[np.int64]
    """Node i's targets are ``far`` from ``starts[2i]``, and its sources from ``starts[2i + 1]``."""
    far: NDArray[np.uint32]

    def tally(self, block: NDArray[np.int64]) -> Tally:
        sizes = np.bincount(block)
        pairs = block[self.source] * len(sizes) + block[self.target]
        return Tally(sizes, np.bincount(pairs, minlength=len(sizes) ** 2).reshape(len(sizes), -1))


def ends_of(source: NDArray[np.int64], target: NDArray[np.int64], directed: bool) -> Ends:
    """For nodes that are numbered from 0 and all have links."""
    if not directed:
        source, target = np.append(source, target), np.append(target, source)
    rows = np.append(2 * source, 2 * target + 1)
    order = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[order], np.arange(rows.max() // 2 * 2 + 3))
    return Ends(source, target, starts, np.append(target, source)[order].astype(np.uint32))


def infer_blocks(network: Network, seed: Seed) -> NDArray[np.int64]:
    """Each node's block, from 0. All are 0 if no partition describes the network more briefly."""
    rng = np.random.default_rng(seed)
    # The default null keeps mutual pairs and sides, so neither may count as evidence: a pair is one
    # link, either way round, and links between two sides all lead one way.
    links = rng.permutation(np.stack([network.source, network.target], 1).astype(np.int64))
    links = links[links[:, 0] != links[:, 1]]
    links = links[np.unique(links.min(1) * network.node_count + links.max(1), True)[1]]
    if (side := two_sides(network)) is not None:
        links = np.where(side[links[:, :1]], links[:, ::-1], links)
    directed = network.directed or side is not None
    linked, ends = np.unique(links.ravel(), return_inverse=True)
    best, shortest = np.zeros(len(linked), np.int64), 0.0
    if len(linked) >= 2 * SMALLEST_BLOCK:
        graph = ends_of(ends[::2], ends[1::2], directed)
        shape, doubt = (len(linked), len(links), directed), _DOUBT * len(linked)
        for model, most in ((Modules(*shape), _MOST_MODULES), (AnyBlocks(*shape), _MOST_BLOCKS)):
            for block, tally in _descend(graph, model, most, rng):
                if tally.sizes.min() < SMALLEST_BLOCK:
                    continue
                length = model.length(tally)
                if isinstance(model, Modules) and length and -doubt < length < shortest + doubt:
                    length = model.soft_length(graph.source, graph.target, block)
                if length < shortest:
                    best, shortest = block, length
    block = np.full(network.node_count, np.bincount(best, minlength=1).argmax())
    block[linked] = best
    return split_by_side(network, block)


def _descend(
    graph: Ends, model: AnyBlocks | Modules, most: int, rng: np.random.Generator
) -> Iterator[tuple[NDArray[np.int64], Tally]]:
    """Partitions with ever fewer blocks."""
    count = min(most, model.nodes // SMALLEST_BLOCK)
    block, first = rng.permutation(model.nodes) % count, True
    while count > 1:
        block = sweep(graph, model, block, new_state(rng), first)[0]
        tally, first = graph.tally(block), False
        yield block, tally
        count = max(int(_SHRINK * len(tally.sizes)), 1)
        while len(tally.sizes) > count:
            costs = model.merging(tally)
            np.fill_diagonal(costs, np.inf)
            if tally.sizes.min() < SMALLEST_BLOCK:
                costs[np.arange(len(costs)) != tally.sizes.argmin()] = np.inf
            keep, drop = sorted(divmod(int(costs.argmin()), len(costs)))
            block = np.where(block == drop, keep, block - (block > drop))
            tally = tally.merged(keep, drop)
            yield block, tally


def sweep(
    graph: Ends,
    model: AnyBlocks | Modules,
    block: NDArray[np.int64],
    state: NDArray[np.uint64],
    first: bool = False,
) -> tuple[NDArray[np.int64], Tally]:
    """A run of sweeps that ends cold. The new blocks, and the tally with any emptied ones."""
    tally, block = graph.tally(block), block.astype(np.uint8)
    count, f = len(tally.sizes), model.log_factorial
    reward = crowding = 0.0
    if isinstance(model, Modules):
        inside, between = model.densities(tally.links)
        if first or inside <= between:
            inside, between = _FIRST_INSIDE * count, 1 - _FIRST_INSIDE
        reward, crowding = math.log(inside / between), (inside - between) / len(graph.source)
    sweeps = _SWEEPS * (3 if first else 1)
    counts = _Counts(
        tally.sizes,
        np.log(tally.sizes + 1),
        tally.links,
        np.stack([tally.links.sum(1), tally.links.sum(0)]),
        np.zeros(2 * count, np.int64),
        np.zeros(2 * count + 1, np.uint8),
    )
    for coldness in np.append(np.ones(sweeps - 6), [1.3, 1.7, 2.5, 4, 1e3, 1e3]):
        _sweep(
            graph.starts,
            graph.far,
            block,
            counts,
            f,
            model.inside if isinstance(model, AnyBlocks) else f,
            reward,
            crowding,
            model.share,
            coldness,
            np.zeros(count),
            state,
        )
    return (np.cumsum(tally.sizes > 0) - 1)[block], tally


@_step
def _look_around(
    starts: NDArray[np.int64],
    far: NDArray[np.uint32],
    block: NDArray[np.uint8],
    counts: _Counts,
    node: int,
) -> int:
    """Fill in ``near`` and ``met``, and return the number of entries that were met."""
    found, middle = 0, starts[2 * node + 1]
    for at in range(starts[2 * node], starts[2 * node + 2]):
        entry = _index(2 * block[far[_index(at)]] + (at >= middle))
        counts.met[_index(found)] = entry
        found += counts.near[entry] == 0
        counts.near[entry] += 1
    return found


@_step
def _count_node(
    counts: _Counts, f: NDArray[np.float64], found: int, own: int, out: int, into: int, change: int
) -> None:
    """Add a node to the block ``own``, or take it out."""
    counts.sizes[own] += change
    counts.log_sizes[own] = f[counts.sizes[own] + 1] - f[counts.sizes[own]]
    counts.ends[0, own] += change * out
    counts.ends[1, own] += change * into
    for i in range(found):
        entry = counts.met[i]
        source, target = (entry >> 1, own) if entry & 1 else (own, entry >> 1)
        counts.links[_index(source), _index(target)] += change * counts.near[entry]


@_step
def _rise(f: NDArray[np.float64], count: int, more: int) -> float:
    return f[_index(count + more)] - f[_index(count)]


@_step
def _score_any_blocks(
    counts: _Counts,
    f: NDArray[np.float64],
    inside: NDArray[np.float64],
    found: int,
    out: int,
    into: int,
    score: NDArray[np.float64],
) -> None:
    links, near = counts.links, counts.near
    for r in range(len(score)):
        own, ahead, behind = links[r, r], near[2 * r], near[2 * r + 1]
        # The loop below takes the links inside r for links between blocks.
        score[r] = _rise(inside, own, ahead + behind) - _rise(f, own, ahead) - _rise(f, own, behind)
        score[r] -= _rise(f, counts.ends[0, r], out) + _rise(f, counts.ends[1, r], into)
    cells = links.flat
    for i in range(found):
        entry = counts.met[i]
        first, step = ((entry >> 1) * len(score), 1) if entry & 1 else (entry >> 1, len(score))
        more = near[entry]
        for r in range(len(score)):
            score[r] += _rise(f, cells[_index(first + r * step)], more)


@_step
def _draw(score: NDArray[np.float64], state: NDArray[np.uint64]) -> int:
    """An index, with odds of exp(score)."""
    best = score[0]
    for r in range(len(score)):
        best = max(best, score[r])
    total = 0.0
    for r in range(len(score)):
        # exp(256 x) by its series and eight squarings, which unlike a call run on many x at once.
        x = (score[r] - best) / 256
        odds = 1 + x * (1 + x * (1 / 2 + x * (1 / 6))) if x > -_NEGLIGIBLE / 256 else 0.0
        for _ in range(8):
            odds *= odds
        score[r] = odds
        total += odds
    own, left = 0, uniform(state) * total
    while own < len(score) - 1 and left >= score[_index(own)]:
        left -= score[_index(own)]
        own += 1
    return own


@kernel(_nrt=False, fastmath=True)
def _sweep(
    starts: NDArray[np.int64],
    far: NDArray[np.uint32],
    block: NDArray[np.uint8],
    counts: _Counts,
    f: NDArray[np.float64],
    inside: NDArray[np.float64],
    reward: float,
    crowding: float,
    share: float,
    coldness: float,
    score: NDArray[np.float64],
    state: NDArray[np.uint64],
) -> None:
    """Draw each node's block anew: under ``Modules`` if a link inside has a reward."""
    one, near, ends = np.int64(1), counts.near, counts.ends
    for node in range(len(block)):
        out = starts[2 * node + 1] - starts[2 * node]
        into = starts[2 * node + 2] - starts[2 * node + 1]
        found = _look_around(starts, far, block, counts, node)
        _count_node(counts, f, found, np.int64(block[node]), out, into, -one)
        if reward:
            for r in range(len(score)):
                crowd = out * ends[1, r] + into * ends[0, r]
                score[r] = reward * (near[2 * r] + near[2 * r + 1]) - crowding * crowd
        else:
            _score_any_blocks(counts, f, inside, found, out, into, score)
        for r in range(len(score)):
            score[r] = coldness * (share * score[r] + counts.log_sizes[r])
        block[node] = own = _draw(score, state)
        _count_node(counts, f, found, own, out, into, one)
        for r in range(len(near)):
            near[r] = 0
