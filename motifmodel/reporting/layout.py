"""Where the roles of a pattern go on the page.

A point is a complex number, in units of the distance between neighbours, with y downwards.
"""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from motifmodel.records import Matrix

FAINTEST = 0.1
"""Links rarer than this are not drawn, as in the paper's figure 4."""

_USUAL = 0.5
_CLEARANCE = 0.3
_MOST_TO_UNTANGLE = 16
_SHIFTS = (0.0, 0.7, -0.7, 1.3, -1.3)

_Weights = NDArray[np.float64]
_Rows = list[list[int]]


@lru_cache(maxsize=64)
def place_roles(matrix: Matrix, directed: bool) -> tuple[complex, ...]:
    """Layers with inputs on top where the usual links have a flow, otherwise a ring."""
    weights = np.array(matrix, dtype=float)
    np.fill_diagonal(weights, 0)
    weights[weights < FAINTEST] = 0
    graph = _backbone(weights, directed)
    rows = _layers(graph) if directed else _two_sides(graph.to_undirected())
    cost = _untidiness(weights)
    if rows is None:
        (ring,) = _untangle([list(range(len(weights)))], lambda order: cost(_ring(order[0])))
        return tuple(_ring(ring[ring.index(0) :] + ring[: ring.index(0)]))

    shifts = [0.0] * len(rows)

    def grid_cost(order: _Rows) -> float:
        return cost(_grid(order, shifts))

    for _ in range(2):
        rows = _untangle(rows, grid_cost)
        if len(rows) > 2:
            shifts = _stagger(rows, shifts, cost)
    side = -1 if rows[0][0] > rows[0][-1] else 1
    return tuple(complex(side * place.real, place.imag) for place in _grid(rows, shifts))


def _backbone(weights: _Weights, directed: bool) -> nx.DiGraph:
    """The usual links, and the likeliest link of each role that has no usual one."""
    either = np.maximum(weights, weights.T)
    best = either.max(axis=1)
    keep = (weights >= _USUAL) | (weights == best[:, None]) | (weights == best[None, :])
    keep &= weights > 0
    return nx.from_numpy_array(keep if directed else keep | keep.T, create_using=nx.DiGraph)


def _layers(graph: nx.DiGraph) -> _Rows | None:
    outputs = [role for role in graph if not graph.out_degree(role)]
    inputs = [role for role in graph if graph.out_degree(role)]
    if not inputs:
        return None
    # Regulators of the same outputs share a layer even if one regulates another.
    if len(outputs) >= max(2, len(inputs) - 1) and all(
        2 * len(set(graph[role]) & set(outputs)) > len(outputs) for role in inputs
    ):
        return [inputs, outputs]
    groups = nx.condensation(graph)
    members = nx.get_node_attributes(groups, "members")
    largest = max(map(len, members.values()))
    if len(groups) == 1 or (largest > 2 and 2 * largest > len(graph)):
        return None
    return [
        sorted(role for group in generation for role in members[group])
        for generation in nx.topological_generations(groups)
    ]


def _two_sides(graph: nx.Graph) -> _Rows | None:
    has_hub = max(degree for _, degree in graph.degree) > 2
    if has_hub and nx.is_connected(graph) and nx.is_bipartite(graph):
        return sorted((sorted(side) for side in nx.bipartite.sets(graph)), key=len)
    return None


def _ring(order: Sequence[int]) -> list[complex]:
    """A regular polygon that stands on a side."""
    size = len(order)
    radius = max(0.75, 0.53 / np.sin(np.pi / max(size, 2)))
    start = -np.pi / 2 - (0 if size % 2 else np.pi / size)
    return [
        cmath.rect(radius, start + 2 * np.pi * order.index(role) / size) for role in range(size)
    ]


def _grid(rows: _Rows, shifts: Sequence[float]) -> list[complex]:
    widest = max(map(len, rows))
    gap = max(1.2, 0.3 + 0.35 * widest) if len(rows) == 2 else max(0.8, 0.3 * widest + 0.25)
    places = {}
    for depth, (row, shift) in enumerate(zip(rows, shifts, strict=True)):
        step = 1.2 if len(row) == 2 else 1.0
        for column, role in enumerate(row):
            places[role] = complex(step * (column - (len(row) - 1) / 2) + shift, depth * gap)
    return [places[role] for role in sorted(places)]


def _untidiness(weights: _Weights) -> Callable[[list[complex]], float]:
    """A cost for links that cross, run through a node, or are long."""
    either = np.maximum(weights, weights.T)
    i, j = np.nonzero(np.triu(either))
    weight = either[i, j]
    roles = np.arange(len(weights))
    bystander = (roles != i[:, None]) & (roles != j[:, None])

    def cost(points: list[complex]) -> float:
        places = np.array(points)
        span = places[j] - places[i]
        # Each node as seen from each link, which then runs from 0 to 1 on the real axis.
        seen = (places - places[i, None]) / span[:, None]
        distance = np.abs(seen - seen.real.clip(0, 1)) * np.abs(span)[:, None]
        hits = (bystander & (distance < _CLEARANCE)).sum(axis=1)
        straddles = seen.imag[:, i] * seen.imag[:, j] < -1e-9
        crossings = weight @ (straddles & straddles.T) @ weight / 2
        return float(crossings + weight @ (3 * hits + 0.1 * np.abs(span) ** 2))

    return cost


def _untangle(rows: _Rows, cost: Callable[[_Rows], float]) -> _Rows:
    """Reorder the rows' roles for as long as that is worth leaving alphabetical order."""

    def total(rows: _Rows) -> float:
        return round(cost(rows) + 0.12 * sum(a > b for r in rows for a, b in combinations(r, 2)), 6)

    def reorderings(rows: _Rows) -> Iterator[_Rows]:
        for row in rows:
            for a, b in combinations(row, 2):
                yield [[{a: b, b: a}.get(role, role) for role in each] for each in rows]

    while sum(map(len, rows)) <= _MOST_TO_UNTANGLE:
        best = min(reorderings(rows), key=total, default=rows)
        if total(best) >= total(rows):
            break
        rows = best
    return rows


def _stagger(
    rows: _Rows, shifts: list[float], cost: Callable[[list[complex]], float]
) -> list[float]:
    """Move inner layers sideways, out of the way of links that skip them."""
    for depth, upper, lower in product(range(1, len(rows) - 1), _SHIFTS, _SHIFTS):
        trial = [*shifts[:depth], upper, lower, *shifts[depth + 2 :]]
        costs = [cost(_grid(rows, each)) + 0.5 * sum(map(abs, each)) for each in (trial, shifts)]
        if costs[0] < costs[1] - 1e-6:
            shifts = trial
    return shifts
