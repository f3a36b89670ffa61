"""Subgraphs as arrays, and alignments of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from motifmodel.model.likelihood import Model

Parameters = dict[str, Any]
"""By name: ``sigma``, ``mu``, any others of the ensemble, and each term's penalty."""


@dataclass(frozen=True, eq=False)
class Subgraphs:
    """Subgraphs with their nodes in some order: candidates, or the instances of an alignment."""

    ids: NDArray[np.int64]  # (N,): the candidate's number
    nodes: NDArray[np.int32]  # (N, n), with -1 for an empty role
    links: NDArray[np.uint8]  # (N, slots)
    w: NDArray[np.floating]  # (N, slots)
    levels: tuple[NDArray[np.int16], ...] = ()  # for each term (N, positions), with -1 for none
    handicap: NDArray[np.float32] | None = None  # (N,): in a union of networks, taken off a merit

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, rows: Any) -> Subgraphs:
        levels = tuple(level[rows] for level in self.levels)
        arrays = self.ids[rows], self.nodes[rows], self.links[rows], self.w[rows]
        return Subgraphs(*arrays, levels, None if self.handicap is None else self.handicap[rows])

    @staticmethod
    def join(parts: Sequence[Subgraphs]) -> Subgraphs:
        fields = zip(*((s.ids, s.nodes, s.links, s.w, *s.levels) for s in parts), strict=True)
        ids, nodes, links, w, *levels = (np.concatenate(field) for field in fields)
        handicaps = [s.handicap for s in parts if s.handicap is not None]
        handicap = np.concatenate(handicaps) if len(handicaps) == len(parts) else None
        return Subgraphs(ids, nodes, links, w, tuple(levels), handicap)

    def reorder(self, model: Model, orders: NDArray[Any]) -> Subgraphs:
        """Put node ``orders[α, i]`` of each subgraph α in role i. One order may serve for all."""
        slots, *positions = model.movements(orders)
        row = np.arange(len(self))[:, None]
        levels = tuple(x[row, moved] for x, moved in zip(self.levels, positions, strict=True))
        arrays = self.nodes[row, orders], self.links[row, slots], self.w[row, slots]
        return Subgraphs(self.ids, *arrays, levels, self.handicap)

    def levelled(self, scores: NDArray[Any]) -> NDArray[Any]:
        """Log-likelihood ratios, made comparable between networks of different sizes."""
        return scores if self.handicap is None else scores - self.handicap

    @cached_property
    def consensus(self) -> NDArray[np.float64]:
        """Equation 2."""
        return self.links.sum(axis=0) / max(len(self), 1)

    @property
    def fuzziness(self) -> float:
        return float(2 * self.consensus @ (1 - self.consensus))

    @property
    def surprise(self) -> NDArray[np.floating]:
        """−log w, summed over each subgraph's links."""
        return -np.log(np.where(self.links, self.w, 1)).sum(axis=1)

    def level_counts(self, model: Model) -> tuple[NDArray[np.float64], ...]:
        """For each term, how many subgraphs have each level at each position."""
        return tuple(
            np.array([np.bincount(x + 1, minlength=len(base) + 1)[1:] for x in levels.T], float)
            for levels, base in zip(self.levels, model.bases, strict=True)
        )


class Group(NamedTuple):
    """An alignment with its parameters."""

    members: Subgraphs
    parameters: Parameters
    score: float = -np.inf
    converged: bool = False
