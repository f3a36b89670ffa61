"""A network as chance plus noisy copies of a template, with membership and node orders latent."""

from __future__ import annotations

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import logsumexp
from jax.typing import ArrayLike

from motifmodel.ensembles.independent import PSigma
from motifmodel.ensembles.partition import mean_field
from motifmodel.ensembles.slots import Slots


class Placements(NamedTuple):
    """Copies of a template, each on its nodes.

    Attributes:
        nodes: The node in each role, shape (copies, roles).
        c: The links that the copy itself brings, shape (copies, slots).
        w: The null probability of each slot, which the field tilts.
        hubs: Shape (copies, 2): log(1 + out-degree) summed over the sources of the template's
            links, and log(1 + in-degree) over their targets. With no direction, the first takes
            both ends and the second is 0.
    """

    nodes: Any
    c: Any
    w: Any
    hubs: Any

    def take(self, rows: Any) -> Placements:
        """Those of these indices."""
        return Placements(*(column[rows] for column in self))


def log_gain(copies: Placements, field: ArrayLike, gamma: ArrayLike) -> Array:
    """The log of how much more often the copies are drawn than chance makes their links."""
    absent = jnp.sum(jnp.where(copies.c, 0, jnp.log1p(-copies.w)), axis=-1)
    return PSigma(copies.w, field).log_ratio(copies.c) + absent + (gamma * copies.hubs).sum(-1)


def is_observed(slots: Slots, c: Any, template: Any, most_missing: Any) -> Any:
    """The rule for being observed, on NumPy or JAX rows of booleans.

    A copy is a candidate, the template's links in it connect it, and few of them are missing.
    """
    eye = np.eye(slots.size, dtype=np.float32)
    pair = eye[slots.rows, :, None] * eye[slots.columns, None, :]
    pair = (pair + pair.transpose(0, 2, 1)).reshape(slots.count, -1)
    every, kept = (x.astype(np.float32) @ pair > 0 for x in (c, c & template))
    every, kept = (x.reshape(-1, slots.size, slots.size) for x in (every, kept))
    reached = kept[:, 0] | (eye[0] > 0)
    for _ in range(slots.size - 2):
        reached |= (reached[:, :, None] & kept).any(axis=1)
    few = (template & ~c).sum(axis=1) <= most_missing
    return few & reached.all(axis=1) & (every.sum(axis=2) >= 2).all(axis=1)


class QCopies(NamedTuple):
    """A network is the union of one drawn by chance and a Poisson number of observed copies.

    A copy takes nodes with weight e^(γ·hubs), draws its links from P_σ in the field
    σ − μ + 2μ·template, and is kept if it meets a rule such as being a candidate. The rule enters
    through ``possible``, so the likelihood is normalised over what can be seen.

    Attributes:
        possible: Every copy that the rule admits, or an importance sample of them.
        log_chance: For each, the log probability that chance makes its links, plus the log of
            the number of copies that it stands for.
        template: Shape (slots,).
        sigma: The reward for a link.
        mu: The penalty for a mismatch, on the scale of `QSigmaMu`.
        gamma: The preference for nodes with many links: a number, or one for each of ``hubs``.
        rate: The expected number of copies that are kept.
    """

    possible: Placements
    log_chance: Array
    template: Array
    sigma: ArrayLike
    mu: ArrayLike
    gamma: ArrayLike
    rate: ArrayLike

    def _log_gain(self, copies: Placements) -> Array:
        field = mean_field(self.sigma, self.mu, jnp.asarray(self.template, float))
        return log_gain(copies, field, jnp.asarray(self.gamma))

    def _log_weights(self) -> Array:
        return self.log_chance + self._log_gain(self.possible)

    def log_odds(self, copies: Placements) -> Array:
        """The log odds of each copy against chance, where no other copy shares its links."""
        return jnp.log(self.rate) + self._log_gain(copies) - logsumexp(self._log_weights())

    def log_likelihood(self, copies: Placements, links: ArrayLike, w: ArrayLike) -> Array:
        """log P(network, copies) − log P_0(network), for distinct copies that are observed.

        ``links`` (copies, slots) numbers the network's links from 0, and ``w`` is the null
        probability of each. A link that several copies bring is spared its chance only once.
        """
        ids = jnp.sort(jnp.where(copies.c, jnp.asarray(links), -1).ravel())
        again = (jnp.diff(ids, prepend=-1) == 0) & (ids >= 0)
        shared = jnp.log(jnp.where(again, jnp.asarray(w)[ids], 1)).sum()
        return self.log_odds(copies).sum() + shared - self.rate

    def expected_links(self) -> Array:
        """The probability that an observed copy brings each link."""
        return jax.nn.softmax(self._log_weights()) @ jnp.asarray(self.possible.c, float)

    def sample(self, key: Array, copies: int = 1) -> Placements:
        """So many independent copies, from among the ``possible`` ones."""
        shares = jax.nn.softmax(self._log_weights())
        rows = jax.random.choice(key, len(shares), (copies,), p=shares)
        return jax.tree.map(jnp.asarray, self.possible).take(rows)
