"""Every place where a network has a template's links but for a few, whatever else it has there."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.adjacency import IN, KIND_BITS, OUT, Adjacency, inner, lean, tie
from motifmodel.network.patterns import is_connected
from motifmodel.network.symmetry import precedences

_STEPS = 200_000_000  # a few seconds
_MOST_GAPS = 3_000  # sets of missing links: each is a search of its own
_NODE, _NEXT, _END = range(3)


def embeddings_within(
    graph: Adjacency, template: NDArray[Any], room: int, most_missing: float = np.inf
) -> tuple[NDArray[np.int32], int]:
    """Candidates by role, and the most links that they lack: -1 if not even exact ones fit.

    One more link may be missing for as long as all such places fit the ``room`` and a budget of
    steps. The links that are left must connect the roles. Of the orders that a symmetry of the
    ``template`` exchanges, one is given; its entries may tell kinds of links and roles apart.
    """
    size = len(template)
    links, before = (template > 0) & ~np.eye(size, dtype=bool), precedences(template, range(size))
    ends = np.argwhere(links if graph.directed else np.triu(links))
    rows, filled, steps = np.empty((room, size), np.int32), 0, _STEPS
    complete = 0, -1
    for missing in range(int(min(most_missing, len(ends) - size + 1)) + 1):
        if math.comb(len(ends), missing) > _MOST_GAPS:
            break
        for chosen in itertools.combinations(range(len(ends)), missing):
            gaps = np.zeros_like(links)
            gaps[tuple(ends[list(chosen)].T)] = True
            gaps = gaps if graph.directed else gaps | gaps.T
            if not is_connected(left := links & ~gaps):
                continue
            order = _tightest_first(left)
            plan = (np.ascontiguousarray(x[order][:, order]) for x in (left, gaps, before))
            levels = np.zeros((3, size), np.int64)
            filled, steps = _search(graph, *plan, order, levels, rows, filled, steps)
            if steps < 0:
                return rows[: complete[0]], complete[1]
        complete = filled, missing
    return rows[: complete[0]], complete[1]


def _tightest_first(links: NDArray[np.bool_]) -> NDArray[np.intp]:
    linked, order = (links | links.T).astype(int), list[int]()
    for _ in links:
        rank = linked[:, order].sum(axis=1) * len(links) + linked.sum(axis=1)
        rank[order] = -1
        order.append(int(rank.argmax()))
    return np.array(order)


@inner(forceinline=True)
def _has(graph: Adjacency, u: int, v: int) -> bool:
    return tie(graph.cells, graph.nodes[u], v) >> KIND_BITS != 0


@inner
def _dangles(graph: Adjacency, nodes: NDArray[np.int64]) -> bool:
    for u in nodes:
        neighbours = 0
        for v in nodes:
            neighbours += u != v and tie(graph.cells, graph.nodes[u], v) != 0
        if neighbours < 2:
            return True
    return False


@lean
def _search(
    graph: Adjacency,
    links: NDArray[np.bool_],
    gaps: NDArray[np.bool_],
    before: NDArray[np.bool_],
    order: NDArray[np.intp],
    levels: NDArray[np.int64],
    rows: NDArray[np.int32],
    filled: int,
    steps: int,
) -> tuple[int, int]:
    """Returns the rows now filled and the steps left, which are negative if either ran out."""
    size, d, nodes = len(links), 0, levels[_NODE]
    levels[_END, 0] = len(graph.nodes)
    while d >= 0 and steps >= 0:
        if levels[_NEXT, d] == levels[_END, d]:
            d -= 1
            continue
        v = nodes[d] = np.int64(graph.lists[levels[_NEXT, d]]) if d else levels[_NEXT, d]
        levels[_NEXT, d] += 1
        steps -= 1
        fits = True
        for k in range(d):
            u = nodes[k]
            fits = u < v if before[k, d] else u > v if before[d, k] else u != v
            if fits and (links[k, d] or gaps[k, d]):
                fits = _has(graph, u, v) == links[k, d]
            if fits and (links[d, k] or gaps[d, k]):
                fits = _has(graph, v, u) == links[d, k]
            if not fits:
                break
        if fits and d < size - 1:
            d, begin, length = d + 1, 0, len(graph.lists) + 1
            for k in range(d):
                node = graph.nodes[nodes[k]]
                for way in (OUT, IN):
                    if (links[k, d] if way == OUT else links[d, k]) and node.length[way] < length:
                        begin, length = node.begin[way], node.length[way]
            levels[_NEXT, d], levels[_END, d] = begin, begin + length
        elif fits:
            steps -= size
            if not _dangles(graph, nodes):
                if filled == len(rows):
                    return filled, -1
                for k in range(size):
                    rows[filled, order[k]] = nodes[k]
                filled += 1
    return filled, steps
