"""The extension point: one more normalised factor of the likelihood."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import logsumexp
from jax.typing import ArrayLike
from numpy.typing import NDArray

from motifmodel.network.graph import Network


@dataclass(frozen=True)
class Term(ABC):
    """A feature of links or nodes, with a fitted penalty ν ≥ 0.

    The feature takes one of a few *levels*. At each position of an alignment (a link slot or a
    role), the instances that have a level there draw their levels x with probability

        Π base[x] · exp(−ν · statistic(counts, p)) / Z,

    given the links. The null draws them from ``base`` alone. A subclass says how to read the
    levels, and gives the statistic and log Z in JAX. It is a static argument of jitted code, so
    keep it a frozen dataclass of hashable fields.
    """

    name: ClassVar[str]
    on: ClassVar[Literal["links", "nodes"]]
    absent: ClassVar[int] = -1
    """The level of a missing link or an empty role. By default it has none."""

    @abstractmethod
    def read(self, network: Network) -> tuple[tuple[str, ...], NDArray[Any]]:
        """The names of the levels, and the level of each link or node (−1 for none).

        It is also called on randomised copies, and must give them the same names.
        """

    @abstractmethod
    def statistic(self, counts: Array, p: ArrayLike) -> Array:
        """What is penalised at one position, where ``counts`` of ``p`` instances have each level.

        It must be smooth in ``counts``: the search follows its gradient.
        """

    @abstractmethod
    def log_normaliser(
        self, penalty: ArrayLike, base: Array, total: Array, p: ArrayLike, limit: int
    ) -> Array:
        """log Z at a position where ``total`` instances have a level.

        ``limit`` is a Python integer no smaller than ``p``, for sizing arrays.
        """

    def base(self, levels: NDArray[Any], count: int) -> NDArray[np.float64]:
        """The null weight of each of ``count`` levels: its frequency in the network."""
        seen = np.bincount(levels[levels >= 0], minlength=count)
        return seen / max(seen.sum(), 1)

    def log_ratio(
        self, counts: Array, penalty: ArrayLike, base: Array, p: ArrayLike, limit: int
    ) -> Array:
        """The term's part of the score, from ``counts`` of shape (positions, levels)."""

        def position(here: Array) -> Array:
            log_z = self.log_normaliser(penalty, base, here.sum(), p, limit)
            return -self.statistic(here, p) * penalty - log_z

        return jax.vmap(position)(counts).sum()

    def fields(self, counts: Array, penalty: ArrayLike, base: Array, p: ArrayLike) -> Array:
        """The gain (positions, levels) of one more instance, with the others as its template."""
        slope = -jax.vmap(jax.grad(self.statistic), (0, None))(counts, p) * penalty
        return slope - logsumexp(slope + jnp.log(base), axis=-1, keepdims=True)
