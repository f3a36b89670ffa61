"""Moments and draws of Q_σμ in NumPy, so that checking a new alignment compiles nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit, logsumexp, softmax

_NEGLIGIBLE = 30.0  # in log weight
_MARGIN = 8
_SADDLE_ZOOMS = 5


class SlotField(NamedTuple):
    """The distribution of one slot's Hubbard-Stratonovich field, in which links are independent."""

    values: NDArray[np.float64]
    weights: NDArray[np.float64]
    log_z: float

    def chances(self, w: NDArray[np.float64]) -> NDArray[np.float64]:
        """The probability of each link (columns) in each value of the field (rows)."""
        return expit(logit(w) + self.values[:, None])

    def draw(
        self, w: NDArray[np.float64], draws: int, rng: np.random.Generator
    ) -> NDArray[np.bool_]:
        """The links (draws, len(w)) of any of the slot's instances."""
        chosen = rng.choice(len(self.weights), draws, p=self.weights)
        return rng.random((draws, len(w))) < self.chances(w)[chosen]


class _Integrand:
    """The exponent of equation 12, in z = √p·t."""

    def __init__(self, w: NDArray[np.float64], sigma: float, mu: float) -> None:
        distinct, self._repeats = np.unique(w[w > 0], return_counts=True)
        self._odds, self._empty = logit(distinct), np.log1p(-w).sum()
        self._least, self._scale = sigma - mu, np.sqrt(2 * mu / len(w))
        self.last_peak = self._scale * self._repeats.sum()

    def field(self, z: NDArray[np.float64]) -> NDArray[np.float64]:
        return self._least + self._scale * z

    def __call__(self, z: NDArray[np.float64]) -> NDArray[np.float64]:
        tilts = np.logaddexp(0, self._odds + self.field(z)[:, None])
        return tilts @ self._repeats + self._empty - z**2 / 2

    def nodes(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The whole numbers z that carry weight, with the exponent there.

        Its curvature is at least −1, so within a step of a node it rises little above the
        higher end. Halving only the steps that can matter finds every peak, for any μ and p.
        """
        step = 2.0 ** max(0, np.ceil(np.log2((self.last_peak + 2 * _MARGIN) / 32)))
        z = np.arange(-_MARGIN, self.last_peak + _MARGIN + step, step)
        height = self(z)
        while step > 1:
            near = z[height + step**2 / 8 > height.max() - _NEGLIGIBLE]
            step /= 2
            new = np.union1d(near - step, near + step)
            z, height = np.append(z, new), np.append(height, self(new))
        kept = height > height.max() - _NEGLIGIBLE
        return z[kept], height[kept]


def slot_field(w: NDArray[np.float64], sigma: float, mu: float) -> SlotField:
    """Equation 12 as a sum. The integrand is a mixture of Gaussians of unit width, for which
    unit steps are exact to 1e-8."""
    integrand = _Integrand(w, sigma, mu)
    z, height = integrand.nodes()
    log_z = float(logsumexp(height) - np.log(2 * np.pi) / 2)
    return SlotField(integrand.field(z), softmax(height), log_z)


def saddle_log_z(w: NDArray[np.float64], sigma: float, mu: float) -> float:
    """The highest value of the exponent of equation 12 in one slot."""
    integrand = _Integrand(w, sigma, mu)
    z, height = integrand.nodes()
    for step in 4.0 ** -np.arange(_SADDLE_ZOOMS):
        near = z[height + step**2 / 8 >= height.max()]
        z = np.unique(near[:, None] + step * np.arange(-2, 3) / 4)
        height = integrand(z)
    return float(height.max())


def draw_links(
    fields: Sequence[SlotField], w: NDArray[np.float64], draws: int, rng: np.random.Generator
) -> NDArray[np.bool_]:
    """Exact draws (draws, rows, slots) of the instances that have these rows of w."""
    return np.stack([f.draw(x, draws, rng) for f, x in zip(fields, w.T, strict=True)], axis=-1)


def draw_given_counts(
    w: NDArray[np.float64], counts: NDArray[np.int_], draws: int, rng: np.random.Generator
) -> NDArray[np.bool_]:
    """Exact draws (draws, p, slots) that have ``counts`` links in each slot.

    The counts are sufficient for σ and μ, so these draws hold for all values of both.
    """
    (p, slots), odds = w.shape, logit(w)
    # ways[i, slot, 1 + k] is the log weight of all ways to give k links to the instances from i on.
    ways = np.full((p + 1, slots, counts.max(initial=0) + 2), -np.inf)
    ways[:, :, 1] = 0
    for i in reversed(range(p)):
        ways[i, :, 1:] = np.logaddexp(ways[i + 1, :, 1:], odds[i, :, None] + ways[i + 1, :, :-1])
    links, left, slot = np.empty((draws, p, slots), bool), np.tile(counts, (draws, 1)), range(slots)
    for i in range(p):
        chance = np.exp(odds[i] + ways[i + 1, slot, left] - ways[i, slot, left + 1])
        links[:, i] = rng.random(left.shape) < chance
        left -= links[:, i]
    return links
