"""Growing matches from many links, and packing them.

An *anchor* is a link of the network in one slot of one template: a row of the template, two roles
and two nodes. Each grows its best match. The matches are then taken best first, and an anchor whose
match overlaps a taken one grows again around what is taken.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.adjacency import Adjacency, inner, lean
from motifmodel.network.beam import Beam, Templates, grow_from, read
from motifmodel.network.pairs import EMPTY, as_rows, empty_table, find, pair_key

_ANCHORS_PER_CALL = 1 << 15  # under a second, so that Ctrl-C gets through


class Grown(NamedTuple):
    nodes: NDArray[np.int32]  # by role
    score: NDArray[np.float64]


def priority(score: Any, cut: Any) -> Any:
    """Of matches that pass their template's cut the best is packed first. The rest come after."""
    return score - cut * (score < cut)


_priority = inner(priority)


def best_matches(
    graph: Adjacency,
    plan: Templates,
    anchors: NDArray[np.int32],
    taken: NDArray[np.int32],
    keep: int,
) -> tuple[Grown, NDArray[np.intp]]:
    """Up to ``keep`` matches of each anchor that overlap no ``taken`` row, and whose they are."""
    size, beam, parts = plan.own.shape[1], _beam(graph, taken, 0), []
    for start in range(0, len(anchors) + 1, _ANCHORS_PER_CALL):
        some = anchors[start : start + _ANCHORS_PER_CALL]
        nodes, score = np.empty((len(some) * keep, size), np.int32), np.empty(len(some) * keep)
        _grow_each(graph, plan, beam, some, nodes, score)
        rows = np.flatnonzero(score > -np.inf)
        parts.append((nodes[rows], score[rows], start + rows // keep))
    nodes, score, owners = map(np.concatenate, zip(*parts, strict=True))
    return Grown(nodes, score), owners


def packed_matches(
    graph: Adjacency,
    plan: Templates,
    anchors: NDArray[np.int32],
    taken: NDArray[np.int32],
    cuts: NDArray[np.float64],
    regrowths: int,
) -> Grown:
    """Each anchor's best match, and those that a packing by `priority` adds to them."""
    first, owners = best_matches(graph, plan, anchors, taken, 1)
    anchors, nodes, score = anchors[owners], first.nodes.copy(), first.score.copy()
    heap = np.argsort(-priority(score, cuts[anchors[:, 0]]), kind="stable")
    # Disjoint matches have n - 1 linked pairs each, and none in common.
    beam = _beam(graph, taken, min(len(heap), len(graph.lists) // (2 * nodes.shape[1] - 2)))
    tries, left = np.full(len(heap), regrowths), len(heap)
    while left:
        left = _pack(graph, plan, beam, anchors, nodes, score, cuts, tries, heap, left)
    again = (tries < regrowths) & (score > -np.inf)
    return Grown(np.concatenate([first.nodes, nodes[again]]), np.append(first.score, score[again]))


def _beam(graph: Adjacency, taken: NDArray[np.int32], more: int) -> Beam:
    pairs = (len(taken) + more) * taken.shape[1] * (taken.shape[1] - 1) // 2
    beam = Beam.of(empty_table(pairs // 2), len(graph.nodes))
    _hold(beam.held, beam.used, as_rows(taken))
    return beam


@lean
def _hold(held: NDArray[np.int64], used: NDArray[np.bool_], rows: NDArray[np.int32]) -> None:
    for row in range(len(rows)):
        for i in range(rows.shape[1]):
            for j in range(i):
                a, b = np.int64(rows[row, i]), np.int64(rows[row, j])
                if min(a, b) >= 0:
                    held[find(held, pair_key(a, b))] = pair_key(a, b)
                    used[a] = used[b] = True


@lean
def _grow_each(
    graph: Adjacency,
    plan: Templates,
    beam: Beam,
    anchors: NDArray[np.int32],
    nodes: NDArray[np.int32],
    score: NDArray[np.float64],
) -> None:
    for anchor in range(len(anchors)):
        found, keep = grow_from(graph, plan, beam, anchors[anchor]), len(score) // len(anchors)
        for rank in range(keep):
            row = anchor * keep + rank
            score[row] = read(beam, rank, nodes[row]) if rank < found else -np.inf


@lean
def _pack(
    graph: Adjacency,
    plan: Templates,
    beam: Beam,
    anchors: NDArray[np.int32],
    nodes: NDArray[np.int32],
    score: NDArray[np.float64],
    cuts: NDArray[np.float64],
    tries: NDArray[np.int64],
    heap: NDArray[np.int64],
    left: int,
) -> int:
    """Work on a heap of ``left`` anchors for a while, and return how many are then left.

    An anchor that runs out of matches, or of ``tries``, ends with a score of −∞.
    """
    for _ in range(_ANCHORS_PER_CALL):
        if not left:
            break
        top, free = heap[0], True
        for i in range(nodes.shape[1]):
            for j in range(i if free and beam.used[nodes[top, i]] else 0):
                key = pair_key(np.int64(nodes[top, i]), np.int64(nodes[top, j]))
                free &= beam.held[find(beam.held, key)] == EMPTY
        if free:
            _hold(beam.held, beam.used, nodes[top : top + 1])
        else:
            found = tries[top] > 0 and grow_from(graph, plan, beam, anchors[top]) > 0
            score[top] = read(beam, np.int64(0), nodes[top]) if found else -np.inf
            tries[top] -= 1
        if free or score[top] == -np.inf:
            left -= 1
            top = heap[left]
        at = 0
        while True:
            best, most = at, _priority(score[top], cuts[anchors[top, 0]])
            for child in range(2 * at + 1, min(2 * at + 3, left)):
                claim = _priority(score[heap[child]], cuts[anchors[heap[child], 0]])
                if claim > most:
                    best, most = child, claim
            if best == at:
                break
            heap[at], at = heap[best], best
        heap[at] = top
    return left
