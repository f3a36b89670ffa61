"""Finding the node order in which a subgraph best fits a template."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from motifmodel.search.subgraphs import Layout, Model, Subgraphs

_KEEP_ORDER = 1e-4  # an order that ties with the present one, up to rounding, does not replace it
_ORDER_BLOCK = 840
_ROW_BLOCK = 1024
_FEW = 64
_FIRST_STRIDE = 53
_CLIMBS = 4

Rewards = list[NDArray[Any]]
"""The gain (positions, levels) of a link, and then of each term's levels."""


@cache
def role_positions(layout: Layout) -> list[NDArray[Any]]:
    """For each order, where each of a subgraph's own slots and positions ends up."""
    return layout.movements(np.argsort(layout.slots.orders, axis=1))


class Kinds:
    """Subgraphs that differ in their links or levels, which alone decide the best order."""

    def __init__(self, model: Model, examples: Subgraphs) -> None:
        self._model = model
        self._examples = replace(examples, w=examples.w.astype(np.float32))
        if len(examples) <= _FEW and not examples.levels:
            # Building a sparse array would take longer than using this one.
            self._blocks: list[Any] = [examples.links.astype(np.float32)]
            return
        parts = [sparse.csr_array(examples.links, dtype=np.float32)]
        for levels, base in zip(examples.levels, model.bases, strict=True):
            row, position = np.nonzero(levels >= 0)
            column = position * len(base) + levels[row, position]
            shape = len(examples), levels.shape[1] * len(base)
            parts.append(sparse.csr_array((np.ones(len(row), np.float32), (row, column)), shape))
        features = sparse.hstack(parts, format="csr") if len(parts) > 1 else parts[0]
        starts = range(0, len(examples), _ROW_BLOCK)
        self._blocks = [features[start : start + _ROW_BLOCK] for start in starts]

    @staticmethod
    def of(model: Model, subgraphs: Subgraphs) -> tuple[Kinds, NDArray[np.intp]]:
        """The kinds among some subgraphs, and each one's kind."""
        bits = np.zeros((len(subgraphs), 8), np.uint8)
        packed = np.packbits(subgraphs.links, axis=1)
        bits[:, : packed.shape[1]] = packed
        keys = bits.view(np.uint64)
        if subgraphs.levels:
            rows = np.concatenate([bits.view(np.int16), *subgraphs.levels], axis=1)
            keys = np.ascontiguousarray(rows).view(f"V{2 * rows.shape[1]}")
        distinct, kind = np.unique(keys.ravel(), return_inverse=True)
        first = np.empty(len(distinct), np.intp)
        first[kind] = np.arange(len(kind))
        return Kinds(model, subgraphs[first]), kind

    def best(self, rewards: Rewards, among: Any = slice(None)) -> tuple[NDArray[Any], NDArray[Any]]:
        """Each kind's best order, as an index into those tried, and its reward."""
        roles = [role[among] for role in role_positions(self._model.layout)]
        order = np.zeros(len(self._examples), np.int32)
        best = np.full(len(order), -np.inf, np.float32)
        for first in range(0, len(roles[0]), _ORDER_BLOCK):
            moved = [
                reward.astype(np.float32)[role[first : first + _ORDER_BLOCK]]
                for reward, role in zip(rewards, roles, strict=True)
            ]
            weights = np.concatenate([x.reshape(len(x), -1) for x in moved], axis=1).T.copy()
            for index, block in enumerate(self._blocks):
                rows = slice(index * _ROW_BLOCK, (index + 1) * _ROW_BLOCK)
                total = block @ weights
                total[:, 0] += _KEEP_ORDER * (first == 0)
                where = total.argmax(axis=1)
                value = total[np.arange(len(total)), where]
                order[rows] = np.where(value > best[rows], first + where, order[rows])
                best[rows] = np.maximum(value, best[rows])
        return order, best

    def climb(self, rewards: Rewards) -> tuple[NDArray[Any], NDArray[Any]]:
        """As `best`, from the best of a spread of orders, by moving up to four nodes at a time."""
        model, orders = self._model, self._model.slots.orders
        tried = np.arange(0, len(orders), _FIRST_STRIDE)
        choice, reward = self.best(rewards, tried)
        order, rows = orders[tried[choice]], np.arange(len(choice))
        near = _near(model.layout)
        for _ in range(_CLIMBS):
            moved = Kinds(model, self._examples[rows].reorder(model.layout, order[rows]))
            choice, reward[rows] = moved.best(rewards, near)
            order[rows] = np.take_along_axis(order[rows], orders[near[choice]], axis=1)
            rows = rows[choice > 0]
        return _numbers(order), reward


@cache
def _near(layout: Layout) -> NDArray[np.intp]:
    orders = layout.slots.orders
    return np.flatnonzero(np.count_nonzero(orders != orders[0], axis=1) <= 4)


def _numbers(orders: NDArray[Any]) -> NDArray[np.int32]:
    """Each order's place in `Slots.orders`, which is lexicographic."""
    size = orders.shape[1]
    number = np.zeros(len(orders), np.int32)
    for role in range(size - 1):
        smaller = np.count_nonzero(orders[:, role + 1 :] < orders[:, [role]], axis=1)
        number += smaller * math.factorial(size - 1 - role)
    return number
