"""Z of Q_σμ for many instances, by integrating equation 12 at a cost that hardly grows with p."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import logsumexp, softplus
from jax.typing import ArrayLike
from numpy.typing import NDArray
from scipy.special import logit

_STEP = 0.25
_LOG_ODDS = np.arange(-26, 22, _STEP)
_STENCIL = np.arange(-2, 4)
_REACH = 8.0  # standard deviations beyond each end
_LARGEST_MU = 40.0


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
    def of(w: NDArray[np.float64], mu: float = 0.0) -> Quadrature:
        """The rule has enough points for any μ up to 40, or up to ``mu`` if that is larger."""
        slot = np.nonzero(w > 0)[1]
        place = (np.clip(logit(w[w > 0]), _LOG_ODDS[2], _LOG_ODDS[-4]) - _LOG_ODDS[0]) / _STEP
        cell = np.floor(place).astype(int)
        weights = np.zeros(w.shape[1] * len(_LOG_ODDS))
        for shift in _STENCIL:
            others = _STENCIL[shift != _STENCIL]
            share = math.prod((place - cell - other) / (shift - other) for other in others)
            weights += np.bincount(slot * len(_LOG_ODDS) + cell + shift, share, len(weights))
        span = math.sqrt(2 * max(mu, _LARGEST_MU) * len(w)) + 2 * _REACH
        points = np.linspace(0, 1, 4 ** math.ceil(math.log(span, 4)))
        return Quadrature(weights.reshape(w.shape[1], -1), float(len(w)), points)

    def log_z(self, sigma: ArrayLike, mu: ArrayLike) -> Array:
        """log Z of each slot."""
        width = jnp.sqrt(2 * mu / self.p + 1e-14)  # the addition keeps the root smooth at μ = 0
        t = (self.p * width + 2 * _REACH) * self.points - _REACH
        field = width * t + sigma - mu
        g = softplus(_LOG_ODDS[:, None] + field) - softplus(_LOG_ODDS[:, None])
        return logsumexp(self.weights @ g - t**2 / 2, axis=1) - logsumexp(-(t**2) / 2)
