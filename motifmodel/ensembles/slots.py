"""Link slots: one layout for directed and undirected patterns, with or without self-links."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Slots:
    """The places where a pattern of ``size`` nodes can have a link.

    >>> slots = Slots(3, directed=False, self_links=False)
    >>> slots.vector(np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]]))
    array([1, 0, 1])
    """

    size: int
    directed: bool = True
    self_links: bool = True

    @property
    def rows(self) -> NDArray[np.intp]:
        """The source role of each slot."""
        return _ends(self)[0]

    @property
    def columns(self) -> NDArray[np.intp]:
        """The target role of each slot."""
        return _ends(self)[1]

    @property
    def reverse(self) -> NDArray[np.intp]:
        """The slot of the opposite link: the slot itself for a self-link, or with no direction."""
        return self.vector(self.matrix(np.arange(self.count)).T)

    @property
    def names(self) -> list[str]:
        """Such as ``A->B``, or ``A--B`` with no direction."""
        roles = zip(self.rows + ord("A"), self.columns + ord("A"), strict=True)
        return [f"{i:c}{'->' if self.directed else '--'}{j:c}" for i, j in roles]

    @property
    def count(self) -> int:
        """The length of a pattern's vector."""
        return len(self.rows)

    @property
    def orders(self) -> NDArray[np.int32]:
        """All n! node orders, shape (n!, n). Role ``i`` takes node ``order[i]``."""
        return _orders(self.size)

    @property
    def permutations(self) -> NDArray[np.int32]:
        """Shape (n!, slots): ``c[permutations[a]]`` is the pattern under ``orders[a]``."""
        return _permutations(self)

    def permutation(self, order: NDArray[Any]) -> NDArray[np.int32]:
        """How node orders of shape (..., n) move the slots."""
        index = self.matrix(np.arange(self.count, dtype=np.int32))
        return index[order[..., self.rows], order[..., self.columns]]

    def vector(self, matrix: Any) -> Any:
        """Matrices (..., n, n) as vectors (..., slots). Takes NumPy or JAX arrays."""
        return matrix[..., self.rows, self.columns]

    def matrix(self, vector: Any, fill: float = 0) -> NDArray[Any]:
        """Vectors (..., slots) as NumPy matrices (..., n, n), with ``fill`` where no slot is."""
        vector = np.asarray(vector)
        matrix = np.full((*vector.shape[:-1], self.size, self.size), fill, vector.dtype)
        if not self.directed:
            matrix[..., self.columns, self.rows] = vector
        matrix[..., self.rows, self.columns] = vector
        return matrix


@cache
def _ends(slots: Slots) -> tuple[NDArray[np.intp], ...]:
    i, j = np.indices((slots.size, slots.size))
    return np.nonzero((slots.directed | (i <= j)) & (slots.self_links | (i != j)))


@cache
def _orders(size: int) -> NDArray[np.int32]:
    return np.array(list(itertools.permutations(range(size))), dtype=np.int32)


@cache
def _permutations(slots: Slots) -> NDArray[np.int32]:
    return slots.permutation(slots.orders)
