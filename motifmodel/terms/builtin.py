"""Link types, link strengths, node labels and empty roles, each as a `Term`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.nn import logsumexp
from jax.scipy.special import gammaln
from jax.typing import ArrayLike
from numpy.typing import NDArray

from motifmodel.errors import InputError
from motifmodel.network.graph import SIGNS, Network
from motifmodel.terms.base import MAX_PENALTY, Term

_STRENGTH_LEVELS = 8
_MAX_LABELS = 1000
_LEAST_COUPLING = 1e-7


@dataclass(frozen=True)
class Categories(Term):
    """Unordered levels: two instances mismatch where their levels differ.

    A subclass need only give ``name``, ``on`` and ``read``.
    """

    def statistic(self, counts: Array, p: ArrayLike) -> Array:
        """1/2p times the number of ordered pairs of instances that differ, as in equation 8."""
        return (counts.sum() ** 2 - jnp.sum(counts**2)) / (2 * jnp.maximum(p, 1))

    def log_normaliser(
        self, penalty: ArrayLike, base: Array, total: Array, p: ArrayLike, limit: int
    ) -> Array:
        """The multinomial sum, as a convolution over the levels: O(levels · limit²)."""
        k = jnp.arange(limit + 1)
        coupling = penalty / (2 * jnp.maximum(p, 1))
        series = k * jnp.log(base)[:, None] - gammaln(k + 1.0) + coupling * k**2

        def convolve(so_far: Array, level: Array) -> tuple[Array, None]:
            @jax.checkpoint
            def entry(m: Array) -> Array:
                return logsumexp(jnp.where(k <= m, so_far + level[jnp.abs(m - k)], -jnp.inf))

            return lax.map(entry, k, batch_size=min(limit + 1, 257)), None

        product, _ = lax.scan(convolve, series[0], series[1:])
        return (product + gammaln(k + 1.0) - coupling * k**2)[jnp.round(total).astype(int)]


@dataclass(frozen=True)
class Signs(Categories):
    """Activation, repression and dual. Unknown is a type of its own."""

    name = "signs"
    on = "links"

    def read(self, network: Network) -> tuple[tuple[str, ...], NDArray[Any]]:
        if network.signs is None:
            raise InputError(
                "The network has no link signs. Name their column with --sign, or drop --signed."
            )
        present, levels = np.unique(network.signs, return_inverse=True)
        return tuple(SIGNS[code] for code in present), levels


@dataclass(frozen=True)
class Labels(Categories):
    """Node labels, such as a gene's function. An unlabelled node neither matches nor differs."""

    name = "labels"
    on = "nodes"

    def read(self, network: Network) -> tuple[tuple[str, ...], NDArray[Any]]:
        labels = network.labels or ()
        names = sorted({label for label in labels if label is not None})
        if not names:
            raise InputError("The network has no node labels. Give them with --node-labels.")
        if len(names) > _MAX_LABELS:
            raise InputError(
                f"There are {len(names):,} different node labels, and the limit is "
                f"{_MAX_LABELS:,}. Group them into broader classes."
            )
        index: dict[str | None, int] = {name: level for level, name in enumerate(names)}
        return tuple(names), np.array([index.get(label, -1) for label in labels])


@dataclass(frozen=True)
class Strengths(Term):
    """Link weights in up to 8 quantile levels, evenly spaced.

    The mismatch is the squared distance between levels. Quantiles make it independent of the
    weights' unit and of their outliers.
    """

    name = "strengths"
    on = "links"

    def read(self, network: Network) -> tuple[tuple[str, ...], NDArray[Any]]:
        if network.weights is None:
            raise InputError(
                "The network has no link weights. Name their column with --weight, "
                "or drop --weighted."
            )
        known = np.isfinite(network.weights)
        weights = network.weights[known]
        kinds, bins = np.unique(_quantiles(weights), return_inverse=True)
        groups = [np.unique(weights[bins == level]) for level in range(len(kinds))]
        names = tuple(
            f"{g[0]:.4g}" if len(g) == 1 else f"{g[0]:.4g} to {g[-1]:.4g}" for g in groups
        )
        levels = np.full(len(known), -1)
        levels[known] = bins
        return names, levels

    def statistic(self, counts: Array, p: ArrayLike) -> Array:
        """1/2p times the sum of squared distances over ordered pairs of instances."""
        x = _spacing(len(counts))
        return (counts.sum() * (counts @ x**2) - (counts @ x) ** 2) / jnp.maximum(p, 1)

    def log_normaliser(
        self, penalty: ArrayLike, base: Array, total: Array, p: ArrayLike, limit: int
    ) -> Array:
        """A Hubbard-Stratonovich integral, by a trapezoid rule that is exact to rounding."""
        if len(base) == 1:
            return jnp.zeros(())
        x = _spacing(len(base))
        wanted = penalty / jnp.maximum(p, 1)
        # The root below is not smooth at zero. Very near it, take the derivatives a little way
        # off, and scale the value down, since it is linear there.
        coupling = wanted + lax.stop_gradient(jnp.maximum(_LEAST_COUPLING - wanted, 0))
        # The integrand is a mixture of unit normals, so a step of 0.7 errs by 1e-17.
        step, reach = 0.7, math.sqrt(2 * MAX_PENALTY * limit) * x[-1] + 9
        t = step * jnp.arange(-math.ceil(reach / step), math.ceil(reach / step) + 1)
        pull = jnp.sqrt(2 * coupling) * t[:, None] * x
        one = logsumexp(jnp.log(base) - coupling * total * x**2 + pull, axis=1)
        log_z = logsumexp(total * one - t**2 / 2) - logsumexp(-(t**2) / 2)
        return log_z - lax.stop_gradient(log_z * (1 - wanted / coupling))


def _quantiles(weights: NDArray[np.float64]) -> NDArray[np.int64]:
    """Each weight's quantile level from 0. Equal weights share one."""
    _, which, ties = np.unique(weights, return_inverse=True, return_counts=True)
    if len(ties) <= _STRENGTH_LEVELS:
        return which
    return ((np.cumsum(ties) - ties / 2) / ties.sum() * _STRENGTH_LEVELS).astype(np.int64)[which]


def _spacing(levels: int) -> NDArray[np.float64]:
    """Centred, with variance ½, so that two levels drawn at random have a mean mismatch of 1."""
    return (np.arange(levels) - (levels - 1) / 2) * math.sqrt(6 / max(levels**2 - 1, 1))


@dataclass(frozen=True)
class EmptyRoles(Term):
    """An instance may leave one role empty, at a cost: the log-odds against an empty role.

    Being empty is a state of the alignment, like a gap in a sequence, and the null has no such
    state. So the base weights are 1, and with no empty role the score is that of the plain model.
    An instance of n roles has n + 1 states, so its normaliser is 1 + n·e^(−ν).
    """

    name = "empty"
    on = "nodes"
    absent = 1

    def read(self, network: Network) -> tuple[tuple[str, ...], NDArray[Any]]:
        return ("filled", "empty"), np.zeros(network.node_count, int)

    def base(self, levels: NDArray[Any], count: int) -> NDArray[np.float64]:
        return np.ones(2)

    def statistic(self, counts: Array, p: ArrayLike) -> Array:
        return counts[1]

    def log_normaliser(
        self, penalty: ArrayLike, base: Array, total: Array, p: ArrayLike, limit: int
    ) -> Array:
        """For an instance of one role. With more, they share one normaliser."""
        return total * jax.nn.softplus(-jnp.asarray(penalty))

    def log_ratio(
        self, counts: Array, penalty: ArrayLike, base: Array, p: ArrayLike, limit: int
    ) -> Array:
        return jnp.sum(counts * self.fields(counts, penalty, base, p))

    def fields(self, counts: Array, penalty: ArrayLike, base: Array, p: ArrayLike) -> Array:
        roles = len(counts)
        log_z = jax.nn.softplus(math.log(roles) - jnp.asarray(penalty))
        return jnp.tile(jnp.array([0, -1]) * penalty - log_z / roles, (roles, 1))
