"""Finding the node order in which a subgraph best fits a template."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from motifmodel.arguments import LARGEST_LISTED
from motifmodel.model.alignments import alignments
from motifmodel.model.likelihood import Field, Model
from motifmodel.model.subgraphs import Subgraphs
from motifmodel.network.assignment import TIE, assign

LARGEST_TRIED = 6  # nodes: up to here, a matrix product over all n! orders beats branch and bound
_BLOCK = 1024  # kinds in one product, which then stays in the processor's cache


def row_keys(links: NDArray[Any], *levels: NDArray[np.int16]) -> NDArray[Any]:
    """One value for each row, which is the same for equal rows and can be sorted."""
    bits = np.zeros((len(links), -(-links.shape[1] // 64) * 8), np.uint8)
    bits[:, : -(-links.shape[1] // 8)] = np.packbits(links, axis=1)
    rows = np.ascontiguousarray(np.concatenate([bits.view(np.int16), *levels], axis=1))
    return rows.view(np.uint64 if rows.shape[1] == 4 else f"V{2 * rows.shape[1]}").ravel()


class Kinds:
    """Subgraphs by their links and levels, which alone decide the best order.

    Beyond 8 nodes that is the best of those near the present one, since growth has aligned them.
    """

    def __init__(self, model: Model, subgraphs: Subgraphs) -> None:
        distinct, self.of_row = np.unique(row_keys(subgraphs.links, *subgraphs.levels), False, True)
        first = np.empty(len(distinct), np.intp)
        first[self.of_row] = np.arange(len(subgraphs))
        self._model = model
        self.links = subgraphs.links[first]
        self._levels = [self.links.astype(np.int16) - 1]
        self._levels += [levels[first] for levels in subgraphs.levels]
        branching = LARGEST_TRIED < model.slots.size <= LARGEST_LISTED
        self._blocks = None if branching else self._one_hot()

    def __len__(self) -> int:
        return len(self._levels[0])

    def _one_hot(self) -> list[Any]:
        if len(self) <= 64 and not self._model.terms:  # a sparse array takes longer to build
            return [self._levels[0].astype(np.float32) + 1]
        parts = []
        for levels, count in zip(self._levels, [1, *map(len, self._model.bases)], strict=True):
            row, position = np.nonzero(levels >= 0)
            entries = np.ones(len(row), np.float32), position * count + levels[row, position]
            starts = np.searchsorted(row, np.arange(len(self) + 1))
            parts.append(sparse.csr_array((*entries, starts), (len(self), levels.shape[1] * count)))
        features = sparse.hstack(parts, format="csr") if len(parts) > 1 else parts[0]
        if len(self) <= _BLOCK:
            return [features]
        return [features[start : start + _BLOCK] for start in range(0, len(self), _BLOCK)]

    def best(
        self, reward: Field, needed: NDArray[np.intp] | None = None
    ) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.float32]]:
        """For each kind: its best order, the template's slot at each of its own, and its reward.

        Kinds that are not ``needed`` may get any.
        """
        model, slots = self._model, self._model.slots
        gains = [x.astype(np.float32) for x in (reward.links[:, None], *reward.levels)]
        if self._blocks is None:
            orders, best = self._assigned(
                gains, np.arange(len(self)) if needed is None else np.unique(needed)
            )
            return orders, slots.permutation(np.argsort(orders, axis=1)), best
        moved = (gain[places] for gain, places in zip(gains, model.places, strict=True))
        weights = np.concatenate([x.reshape(len(x), -1) for x in moved], axis=1).T.copy()
        found = []
        for block in self._blocks:
            total = block @ weights
            total[:, 0] += TIE
            where = total.argmax(axis=1)
            found.append((where, total[np.arange(len(total)), where]))
        where, best = map(np.concatenate, zip(*found, strict=True))
        return alignments(slots).orders[where], model.places[0][where], best

    def _assigned(
        self, gains: list[NDArray[np.float32]], kinds: NDArray[np.intp]
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        slots, roles = self._model.slots, np.arange(self._model.slots.size)
        ends, levels = [], []
        tables: list[Any] = []
        for gain, own, on in zip(gains, self._levels, self._model.ons, strict=True):
            ends.append(np.c_[slots.rows, slots.columns] if on == "links" else np.c_[roles, roles])
            levels.append(np.where(own < 0, own, own + len(tables)))
            tables += list(slots.matrix(gain.T) if on == "links" else map(np.diag, gain.T))
        orders = np.tile(roles.astype(np.int8), (len(self), 1))
        some, best, reached = (
            orders[kinds],
            np.zeros(len(self), np.float32),
            np.empty(len(kinds), np.float32),
        )
        assign(
            np.concatenate(ends),
            np.concatenate(levels, axis=1)[kinds],
            np.array(tables),
            some,
            reached,
        )
        orders[kinds], best[kinds] = some, reached
        return orders, best
