"""Subgraphs as arrays, and the model under which they are scored."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.ensembles import Slots
from motifmodel.terms import Term


@dataclass(frozen=True)
class Layout:
    """The part of a model that fixes array shapes: a static argument of the kernels."""

    slots: Slots
    terms: tuple[Term, ...] = ()

    def movements(self, orders: NDArray[Any]) -> list[NDArray[Any]]:
        """How node orders move the link slots, and then the positions of each term."""
        links = self.slots.permutation(orders)
        return [links, *(links if term.on == "links" else orders for term in self.terms)]


class Model(NamedTuple):
    """A layout with its null: σ₀ and each term's base weights."""

    layout: Layout
    sigma0: float
    bases: tuple[NDArray[np.float64], ...] = ()

    @property
    def slots(self) -> Slots:
        return self.layout.slots

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.layout.terms


@dataclass(frozen=True, eq=False)
class Subgraphs:
    """Subgraphs with their nodes in some order: candidates, or the instances of an alignment."""

    ids: NDArray[np.int64]  # (N,): the candidate's number
    nodes: NDArray[np.int32]  # (N, n), with -1 for an empty role
    links: NDArray[np.uint8]  # (N, slots)
    w: NDArray[np.floating]  # (N, slots)
    levels: tuple[NDArray[np.int16], ...] = ()  # for each term (N, positions), with -1 for none

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, rows: Any) -> Subgraphs:
        levels = tuple(level[rows] for level in self.levels)
        return Subgraphs(self.ids[rows], self.nodes[rows], self.links[rows], self.w[rows], levels)

    @staticmethod
    def join(parts: Sequence[Subgraphs]) -> Subgraphs:
        fields = zip(*((s.ids, s.nodes, s.links, s.w, *s.levels) for s in parts), strict=True)
        ids, nodes, links, w, *levels = (np.concatenate(field) for field in fields)
        return Subgraphs(ids, nodes, links, w, tuple(levels))

    def reorder(self, layout: Layout, orders: NDArray[Any]) -> Subgraphs:
        """Put node ``orders[α, i]`` of each subgraph α in role i. One order may serve for all."""
        slots, *positions = layout.movements(orders)
        row = np.arange(len(self))[:, None]
        levels = tuple(x[row, moved] for x, moved in zip(self.levels, positions, strict=True))
        nodes = self.nodes[row, orders]
        return Subgraphs(self.ids, nodes, self.links[row, slots], self.w[row, slots], levels)

    @cached_property
    def consensus(self) -> NDArray[np.float64]:
        """Equation 2."""
        return self.links.sum(axis=0) / max(len(self), 1)

    def level_counts(self, model: Model) -> tuple[NDArray[np.float64], ...]:
        """For each term, how many subgraphs have each level at each position."""
        return tuple(
            np.array([np.bincount(x + 1, minlength=len(base) + 1)[1:] for x in levels.T], float)
            for levels, base in zip(self.levels, model.bases, strict=True)
        )


class Group(NamedTuple):
    """An alignment with its parameters: σ, μ, then each term's penalty."""

    members: Subgraphs
    parameters: NDArray[np.float64]
    score: float = -np.inf
    converged: bool = False


def size_class(count: int, smallest: int = 64) -> int:
    """The padded length for ``count`` rows. Few classes mean few compilations."""
    return max(smallest, 1 << max(count - 1, 0).bit_length())


def padded(array: NDArray[Any], length: int, fill: int = 0) -> NDArray[Any]:
    """``array`` with rows of ``fill`` added, to ``length`` rows."""
    out = np.full((length, *array.shape[1:]), fill, array.dtype)
    out[: len(array)] = array
    return out
