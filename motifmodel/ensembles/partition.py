"""The normaliser Z of Q_σμ: exact, and by the saddle point of equation 12.

Z is a product over slots, the paper's strings. With k of p instances carrying a slot's link, its
exponent is σk − μ·k(p − k)/p. As in the paper's supporting text, the alignment is held fixed.
Rows of ``w`` beyond the first ``p`` may be zeros, which lets callers pad to a fixed shape.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.nn import logsumexp
from jax.typing import ArrayLike

from motifmodel.ensembles.independent import log_tilt, tilt
from motifmodel.ensembles.template import template_field

_CELLS = 16
_BISECTIONS = 12
_NEWTON_STEPS = 3


def string_exponent(k: ArrayLike, p: ArrayLike, sigma: ArrayLike, mu: ArrayLike) -> Array:
    """The exponent of equation 8 for one slot."""
    k = jnp.asarray(k)
    return k * sigma + k * (k - p) * mu / jnp.maximum(p, 1)


def _floor(dtype: np.dtype) -> float:
    """Stands in for a probability ratio of zero. Its inverse square must not overflow."""
    return 1e-100 if dtype == np.float64 else 1e-17


class Strings(NamedTuple):
    """The distribution of k in each slot under P_0. It does not depend on σ or μ."""

    k: Array  # (values, 1); or (values, slots), once some are left out
    log_probability: Array  # (values, slots)
    possible: Array  # (slots,): how many instances have w > 0
    p: ArrayLike

    @staticmethod
    def of(w: Array, p: ArrayLike, *, differentiable: bool = True) -> Strings:
        """The Poisson-binomial distribution, in O(p²) for each slot.

        The recursion is on the ratios P(k) / P(k − 1). They need no logarithm, involve no
        subtraction, and stay in range where P(k) itself underflows. Starting them at a tiny
        value, not at zero, keeps the derivative with respect to w right at w = 0. Where that
        derivative is not needed, the recursion can stop before the padding.
        """
        w = jnp.asarray(w, float)

        def add(ratio: Array, odds: Array) -> Array:
            below = jnp.concatenate([jnp.zeros_like(ratio[:1]), odds / ratio[:-1]])
            return (ratio + odds) / (1 + below)

        ratio, odds = jnp.full_like(w, _floor(w.dtype)), w / (1 - w)
        if differentiable:
            ratio, _ = lax.scan(lambda x, row: (add(x, row), None), ratio, odds)
        else:
            ratio = lax.fori_loop(0, jnp.asarray(p, int), lambda i, x: add(x, odds[i]), ratio)
        steps = jnp.concatenate([jnp.log1p(-w).sum(0, keepdims=True), jnp.log(ratio)])
        k = jnp.arange(len(steps), dtype=w.dtype)[:, None]
        return Strings(k, jnp.cumsum(steps, axis=0), jnp.sum(w > 0, axis=0), p)

    def log_weights(self, sigma: ArrayLike, mu: ArrayLike) -> Array:
        """The unnormalised log-probability of each k under Q_σμ."""
        k, dtype = self.k, self.log_probability.dtype
        # A field this strong would lift the floor into view, so rule those k out.
        strong = sigma + mu > -0.6 * np.log(_floor(dtype))
        allowed = k <= jnp.where(strong, self.possible, self.p)
        weights = self.log_probability + string_exponent(k, self.p, sigma, mu)
        return jnp.where(allowed, weights, -jnp.inf)

    def log_z(self, sigma: ArrayLike, mu: ArrayLike) -> Array:
        """The exact log Z of each slot."""
        return logsumexp(self.log_weights(sigma, mu), axis=0)


def mean_field(sigma: Any, mu: Any, m: Any) -> Any:
    """The field on a link whose slot is filled in a share ``m`` of the instances."""
    return template_field(m, sigma, 2 * mu)


def saddle_exponent(w: Array, p: ArrayLike, sigma: ArrayLike, mu: ArrayLike, m: Array) -> Array:
    """The exponent of equation 12 in each slot, with t = √(2μ)·m to keep it smooth at μ = 0."""
    return log_tilt(w, mean_field(sigma, mu, m)).sum(0) - p * mu * m**2


def saddle_point(w: Array, p: ArrayLike, sigma: ArrayLike, mu: ArrayLike) -> Array:
    """The m in [0, 1] that maximises each slot's exponent, differentiable in all arguments.

    Above μ ≈ 2 there can be several maxima, so every cell of a grid is searched. The closing
    Newton steps differentiate m implicitly, which the Hessian needs.
    """

    def bisect(_: int, bounds: tuple[Array, Array]) -> tuple[Array, Array]:
        low, high = bounds
        middle = (low + high) / 2
        rising = tilt(w, mean_field(sigma, mu, middle[:, None])).sum(1) > p * middle
        return jnp.where(rising, middle, low), jnp.where(rising, high, middle)

    low = jnp.arange(_CELLS)[:, None] / _CELLS + jnp.zeros_like(w[0], float)
    peaks, _ = lax.fori_loop(0, _BISECTIONS, bisect, (low, low + 1 / _CELLS))
    heights = jax.vmap(lambda m: saddle_exponent(w, p, sigma, mu, m))(peaks)
    m = lax.stop_gradient(jnp.take_along_axis(peaks, heights.argmax(0)[None], axis=0)[0])

    def newton(_: int, m: Array) -> Array:
        q = tilt(w, mean_field(sigma, mu, m))
        stiffness = p - 2 * mu * jnp.sum(q * (1 - q), axis=0)
        return m + (q.sum(0) - p * m) / jnp.maximum(stiffness, 1e-6 * p)

    return lax.fori_loop(0, _NEWTON_STEPS, newton, m)


def quick_saddle_point(w: Array, p: ArrayLike, sigma: ArrayLike, mu: ArrayLike) -> Array:
    """`saddle_point` for a search: a few iterations from both ends, and the higher of the two."""

    def from_end(end: Array) -> tuple[Array, Array]:
        def iterate(_: int, m: Array) -> Array:
            return tilt(w, mean_field(sigma, mu, m)).sum(axis=0) / p

        m = lax.fori_loop(0, 6, iterate, jnp.full(w.shape[1], end))
        return m, saddle_exponent(w, p, sigma, mu, m)

    m, height = jax.vmap(from_end)(jnp.array([0.0, 1.0]))
    return jnp.where(height[0] > height[1], m[0], m[1])


def saddle_shares(w: Array, sigma: ArrayLike, mu: ArrayLike, m: Array) -> Array:
    """Each instance's part of the exponent at ``m``."""
    return log_tilt(w, mean_field(sigma, mu, m)).sum(axis=1) - jnp.sum(mu * m**2)


@jax.jit
def saddle_log_z(w: Array, p: ArrayLike, sigma: ArrayLike, mu: ArrayLike) -> Array:
    """The saddle-point log Z of each slot."""
    return saddle_parts(w, p, sigma, mu)[0]


@jax.jit
def saddle_parts(w: Array, p: ArrayLike, sigma: ArrayLike, mu: ArrayLike) -> tuple[Array, Array]:
    """The saddle-point log Z, by slot and by instance."""
    m = saddle_point(w, p, sigma, mu)
    return saddle_exponent(w, p, sigma, mu, m), saddle_shares(w, sigma, mu, m)


@jax.jit
def exact_log_z(w: Array, p: ArrayLike, sigma: ArrayLike, mu: ArrayLike) -> Array:
    """The exact log Z of each slot."""
    return Strings.of(w, p).log_z(sigma, mu)
