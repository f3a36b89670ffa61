"""Z of Q_σμ as the integral of equation 12, over a field in which the links are independent.

`Quadrature` is exact, at a cost that hardly grows with p. `coarse_log_z` is the annealer's form.
"""

from __future__ import annotations

import math
from functools import reduce
from operator import mul
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import logsumexp, softplus
from jax.typing import ArrayLike
from numpy.typing import NDArray
from scipy.special import expit, logit

from motifmodel.ensembles.independent import MAX_FIELD

_STEP = 0.25
_LOG_ODDS = np.arange(-26, 22, _STEP)
_REACH = 8.0  # standard deviations beyond each end
_LARGEST_MU = 40.0
_COARSE_POINTS = 16


class Quadrature(NamedTuple):
    """The counterpart of `Strings`, which it matches to about 1e-7 for each instance.

    Σ g(t) is smooth in each instance's log-odds, so the instances are spread over a fixed grid of
    log-odds by Lagrange interpolation. The integrand is a mixture of unit normals in √p·t, for
    which the trapezoid rule is exact to rounding.
    """

    weights: Any  # (slots, grid)
    p: Any
    points: Any  # evenly spaced on [0, 1]

    @staticmethod
    def of(w: NDArray[np.float64], mu: float = 0.0, near: int = 3) -> Quadrature:
        """The rule has enough points for any μ up to 40, or up to ``mu`` if that is larger.

        An instance is spread over ``near`` grid points on each side.
        """
        stencil = np.arange(1 - near, 1 + near)
        slot = np.nonzero(w > 0)[1]
        place = (
            np.clip(logit(w[w > 0]), _LOG_ODDS[near], _LOG_ODDS[-1 - near]) - _LOG_ODDS[0]
        ) / _STEP
        cell = np.floor(place).astype(int)
        weights = np.zeros(w.shape[1] * len(_LOG_ODDS))
        for shift in stencil:
            others = stencil[shift != stencil]
            share = math.prod((place - cell - other) / (shift - other) for other in others)
            weights += np.bincount(slot * len(_LOG_ODDS) + cell + shift, share, len(weights))
        span = math.sqrt(2 * max(mu, _LARGEST_MU) * len(w)) + 2 * _REACH
        points = np.linspace(0, 1, 4 ** math.ceil(math.log(span, 4)))
        return Quadrature(weights.reshape(w.shape[1], -1), float(len(w)), points)

    def integrand(self, sigma: ArrayLike, mu: ArrayLike) -> tuple[Array, Array]:
        """The field at each point, and the log of its part of Z, shape (slots, points)."""
        sigma, mu = (x[..., None] for x in jnp.broadcast_arrays(sigma, mu))
        width = jnp.sqrt(2 * mu / self.p + 1e-14)  # the addition keeps the root smooth at μ = 0
        t = (self.p * width + 2 * _REACH) * self.points - _REACH
        field = width * t + sigma - mu
        g = softplus(_LOG_ODDS[:, None] + field[..., None, :]) - softplus(_LOG_ODDS[:, None])
        tilts = self.weights @ g if g.ndim == 2 else jnp.einsum("sg,sgt->st", self.weights, g)
        return jnp.broadcast_to(field, tilts.shape), tilts + jax.nn.log_softmax(-(t**2) / 2)

    def log_z(self, sigma: ArrayLike, mu: ArrayLike) -> Array:
        """log Z of each slot."""
        return logsumexp(self.integrand(sigma, mu)[1], axis=1)


_integrand = jax.jit(Quadrature.integrand)


class SlotField(NamedTuple):
    """The distribution of one slot's field, for moments and draws in NumPy."""

    values: NDArray[np.float64]
    weights: NDArray[np.float64]
    log_z: float

    def chances(self, w: NDArray[np.float64]) -> NDArray[np.float64]:
        """The probability of each link (columns) in each value of the field (rows)."""
        return expit(logit(w) + self.values[:, None])

    def draw(
        self, w: NDArray[np.float64], draws: int, rng: np.random.Generator
    ) -> NDArray[np.bool_]:
        """Exact draws (draws, len(w)) of the links of any of the slot's instances."""
        chosen = rng.choice(len(self.weights), draws, p=self.weights)
        return rng.random((draws, len(w))) < self.chances(w)[chosen]


def slot_fields(w: NDArray[np.float64], sigma: Any, mu: Any) -> list[SlotField]:
    """One for each column of ``w``, without the values that have no weight."""
    with jax.enable_x64(True):
        values, heights = jax.device_get(_integrand(Quadrature.of(w, np.max(mu), 5), sigma, mu))
    log_z = np.logaddexp.reduce(heights, axis=1)
    # Unit steps in √p·t are exact to 1e-8, so finer ones are thinned out.
    stride = max(1, int((values.shape[1] - 1) / (math.sqrt(2 * np.max(mu) * len(w)) + 2 * _REACH)))
    weights = np.exp(heights - log_z[:, None])
    each = zip(values[:, ::stride], weights[:, ::stride], log_z, strict=True)
    return [SlotField(x[q > 1e-13], q[q > 1e-13] / q.sum(), z) for x, q, z in each]


def folded_log_z(w: Array, field: Array) -> Array:
    """`log_tilt` summed over a short first axis, at one logarithm for four entries.

    Each factor of a strong field is scaled down, so that four of them fit single precision. The
    sum is written out because XLA's CPU backend runs the reduction five times slower.
    """
    excess = jnp.maximum(field - MAX_FIELD / 2, 0)
    scale = jnp.exp(-excess)
    boost = jnp.broadcast_to(jnp.expm1(field) * scale, (len(w), *field.shape[1:]))
    scale = jnp.broadcast_to(scale, boost.shape)
    factors = [a + x * b for a, x, b in zip(scale, w, boost, strict=True)]
    logs = (jnp.log(reduce(mul, factors[i : i + 4])) for i in range(0, len(w), 4))
    return sum(logs, jnp.broadcast_to(excess, boost.shape).sum(axis=0))


def coarse_log_z(w: Array, p: Array, sigma: Array, mu: Array) -> tuple[Array, Array, Array]:
    """log Z, its saddle-point part, and each slot's mean field, for μ > 0 and 16·i rows of w.

    A few points see both maxima, and weigh them smoothly where they compete. When the peak is
    narrower than their spacing, it is widened by a factor that cancels for a Gaussian peak.
    """
    sigma, mu = sigma[..., None], mu[..., None]
    width = jnp.sqrt(2 * mu / p)
    step = (2 * mu + 8 * width) / (_COARSE_POINTS - 1)
    shift = step * jnp.arange(_COARSE_POINTS) - 4 * width
    field = jnp.clip(sigma - mu + shift, -MAX_FIELD, MAX_FIELD)
    exponent = folded_log_z(w.reshape(16, -1, w.shape[1], 1), field[None]).sum(axis=0)
    exponent -= (shift / width) ** 2 / 2
    widening = jnp.maximum(1, (step / (1.3 * width)) ** 2)
    total = logsumexp(exponent / widening, axis=-1, keepdims=True)
    weight = jnp.exp(exponent / widening - total)
    log_z = widening * (total + jnp.log(step / (width * jnp.sqrt(2 * jnp.pi * widening))))
    peak = jnp.sum(weight * exponent, axis=-1, keepdims=True) + widening / 2
    return log_z.sum(), peak.sum(), jnp.sum(weight * field, axis=-1)
