"""The ensemble Q_σμ of mutually similar subgraphs (equation 8) and the score (equation 10)."""

from __future__ import annotations

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from motifmodel.ensembles.independent import P0, PSigma, tilt
from motifmodel.ensembles.partition import (
    Strings,
    exact_log_z,
    mean_field,
    saddle_log_z,
    string_exponent,
)
from motifmodel.ensembles.template import mismatch


def fuzziness(c: ArrayLike) -> Array:
    """The mean mismatch over all pairs of the aligned patterns ``c`` (p, slots)."""
    consensus = jnp.mean(jnp.asarray(c, float), axis=0)
    return mismatch(consensus, consensus)


class QSigmaMu(NamedTuple):
    """Q_σμ(c¹…cᵖ) = Π P_0(cᵅ) · exp(σ Σ L(cᵅ) − μ/2p · Σ M(cᵅ, cᵝ)) / Z, in one alignment.

    ``w`` has shape (p, slots), in aligned order. With ``exact=False`` the methods use the
    saddle point for Z, which costs O(p) in place of O(p²) and is not exactly normalised.
    """

    w: Array
    sigma: ArrayLike
    mu: ArrayLike

    def log_z(self, *, exact: bool = True) -> Array:
        """log Z_σμ."""
        per_slot = exact_log_z if exact else saddle_log_z
        return per_slot(self.w, len(self.w), self.sigma, self.mu).sum()

    def log_ratio(self, c: ArrayLike, *, exact: bool = True) -> Array:
        """log(Q_σμ / Π P_0) of the patterns ``c`` (p, slots)."""
        k = jnp.sum(jnp.asarray(c, float), axis=0)
        return string_exponent(k, len(self.w), self.sigma, self.mu).sum() - self.log_z(exact=exact)

    def log_likelihood(self, c: ArrayLike, *, exact: bool = True) -> Array:
        """log Q_σμ of the patterns ``c`` (p, slots)."""
        return P0(self.w).log_likelihood(c).sum() + self.log_ratio(c, exact=exact)

    def expected_links(self, *, exact: bool = True) -> Array:
        """The probability of each link, shape (p, slots). The exact form takes O(p²) memory."""
        w = jnp.asarray(self.w, float)
        slope = jax.grad(lambda w: self._replace(w=w).log_z(exact=exact))(w)
        return w + w * (1 - w) * slope

    def sample(self, key: Array) -> Array:
        """An exact draw of all p patterns, for μ ≥ 0.

        It draws each slot's k, then the Hubbard-Stratonovich field given k. In that field the
        links are independent.
        """
        p = len(self.w)
        count, noise, links = jax.random.split(key, 3)
        weights = Strings.of(self.w, p).log_weights(self.sigma, self.mu)
        k = jax.random.categorical(count, weights, axis=0)
        spread = jnp.sqrt(2 * self.mu / p) * jax.random.normal(noise, k.shape)
        return P0(tilt(self.w, mean_field(self.sigma, self.mu, k / p) + spread)).sample(links)


def score(
    c: ArrayLike,
    w: Array,
    sigma: ArrayLike,
    mu: ArrayLike,
    sigma0: ArrayLike,
    *,
    exact: bool = True,
) -> Array:
    """S = log(Q_σμ / P_σ₀) of the aligned patterns ``c`` (p, slots).

    S measures how alike and how dense the instances are. It is no evidence that they are more
    frequent than chance.
    """
    return QSigmaMu(w, sigma, mu).log_ratio(c, exact=exact) - PSigma(w, sigma0).log_ratio(c).sum()
