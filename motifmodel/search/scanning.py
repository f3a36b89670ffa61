"""Scoring candidates under Q_t, summed over their alignments with a template.

This is `QTemplate` for many subgraphs at once: the sums over slots become matrix products.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.nn import logsumexp
from numpy.typing import NDArray

from motifmodel.ensembles.independent import log_tilt
from motifmodel.search.matching import Profile, term_gains
from motifmodel.search.orders import role_positions
from motifmodel.search.space import Space
from motifmodel.search.subgraphs import Layout, Model, Subgraphs, padded, size_class

_BLOCK_ENTRIES = 1 << 17
_TIE = 1e-5
_ROUNDING = 1e-8


class Template(NamedTuple):
    """A pattern to look for, with its parameters: σ, μ, then each term's penalty."""

    links: NDArray[np.float64]  # (slots,), in [0, 1]
    shares: tuple[NDArray[np.float64], ...]  # for each term (positions, levels)
    parameters: NDArray[np.float64]
    copies_match: bool = False
    """Whether an exact copy, self-links aside, is a match whatever its score."""
    demanded: tuple[int, ...] = ()
    """The terms whose levels the template prescribes. They must not speak against a match."""

    def differences(self, model: Model, aligned: Subgraphs) -> tuple[Any, Any]:
        """Missing and extra links, by slot. A link of another type than prescribed is both."""
        wanted, present = self.links >= 0.5, aligned.links > 0
        other = np.zeros_like(present)
        for index in self.demanded:
            if model.terms[index].on == "links":
                other |= self._other_levels(index, aligned) & present
        return (wanted & ~present) | other, (present & ~wanted) | other

    def is_copied_by(self, model: Model, aligned: Subgraphs) -> NDArray[np.bool_]:
        """Which subgraphs are exact copies, self-links aside."""
        differing = np.logical_or(*self.differences(model, aligned))
        exact = ~differing[:, model.slots.rows != model.slots.columns].any(axis=1)
        for index in self.demanded:
            if model.terms[index].on == "nodes":
                exact &= ~self._other_levels(index, aligned).any(axis=1)
        return exact

    def _other_levels(self, index: int, aligned: Subgraphs) -> NDArray[np.bool_]:
        shares = self.shares[index]
        return shares.any(axis=1) & (aligned.levels[index] != shares.argmax(axis=1))

    def profile(self, model: Model) -> Profile:
        sigma, mu, *penalties = self.parameters
        each = zip(model.terms, self.shares, penalties, model.bases, strict=True)
        gains = tuple(np.asarray(term_gains(*arguments, 1.0)) for arguments in each)
        return Profile(sigma + mu * (self.links - 0.5), gains)


class Arrays(NamedTuple):
    """A template and its null, as the kernel takes them."""

    values: Any  # the distinct entries of the template
    which: Any  # (alignments, slots): the entry that each of a subgraph's slots meets
    preference: Any  # (alignments, slots): settles ties, so that like subgraphs align alike
    places: tuple[Any, ...]  # for each term (alignments, positions)
    shares: tuple[Any, ...]
    bases: tuple[Any, ...]
    sigma0: Any

    @staticmethod
    def of(model: Model, template: Template) -> Arrays:
        values, index = np.unique(template.links, return_inverse=True)
        slots, *places = role_positions(model.layout)
        values = padded(values, size_class(len(values), 2))
        preference = (_TIE * np.linspace(1, 0.1, model.slots.count) ** 4)[slots]
        null = model.bases, float(model.sigma0)
        return Arrays(values, index[slots], preference, tuple(places), template.shares, *null)


def log_ratios(
    layout: Layout, arrays: Arrays, parameters: Array, links: Array, w: Array, levels: Any
) -> tuple[Array, Array]:
    """log(Q_t(G, A) / P_σ₀(G)) for each subgraph and alignment, and the terms' parts in that."""
    fields = parameters[0] + parameters[1] * (jnp.asarray(arrays.values) - 0.5)

    def add_value(log_z: Array, index: Array) -> tuple[Array, None]:
        return log_z + log_tilt(w, fields[index]) @ (arrays.which == index).T.astype(w.dtype), None

    def add_position(total: Array, position: tuple[Array, Array]) -> tuple[Array, None]:
        gains, level = position  # (levels + 1, alignments), with a last row for none
        return total + gains[level], None

    nothing = jnp.zeros((len(w), len(arrays.which)))
    log_z = logsumexp(lax.scan(add_value, nothing, jnp.arange(len(fields)))[0], axis=1)
    null = arrays.sigma0 * links.sum(axis=1) - log_tilt(w, arrays.sigma0).sum(axis=1)
    parts = [links @ fields[arrays.which].T - (log_z + null)[:, None]]
    for index, term in enumerate(layout.terms):
        gains = term.fields(arrays.shares[index], parameters[2 + index], arrays.bases[index], 1.0)
        gains = jnp.pad(gains, ((0, 0), (0, 1)))[arrays.places[index]].transpose(1, 2, 0)
        parts.append(lax.scan(add_position, nothing, (gains, levels[index].T))[0])
    return sum(parts, nothing), jnp.stack(parts)[1:]


@jax.jit(static_argnums=0)
def _best(
    layout: Layout, arrays: Arrays, parameters: Array, links: Array, *rest: Any
) -> tuple[Array, ...]:
    ratios, terms = log_ratios(layout, arrays, parameters, links, *rest)
    total, order = logsumexp(ratios, axis=1), (ratios + links @ arrays.preference.T).argmax(axis=1)
    row = jnp.arange(len(ratios))
    return total, order, jnp.minimum(jnp.exp(ratios[row, order] - total), 1), terms[:, row, order].T


class Hits(NamedTuple):
    """Scored candidates."""

    ids: NDArray[np.int64]
    score: NDArray[np.float64]
    order: NDArray[np.intp]
    """The number of the best alignment."""
    probability: NDArray[np.float64]
    """That alignment's share of the likelihood."""
    terms: NDArray[np.float64]
    """Each term's part of the score, in that alignment."""
    exact: NDArray[np.bool_]

    def take(self, rows: Any) -> Hits:
        return Hits(*(field[rows] for field in self))

    def aligned(self, space: Space) -> Subgraphs:
        orders = space.model.slots.orders[self.order]
        return space.subgraphs(self.ids, np.take_along_axis(space.nodes[self.ids], orders, axis=1))


def kernel_rows(subgraphs: Subgraphs, rows: int) -> tuple[Any, ...]:
    levels = tuple(padded(x, rows, -1) for x in subgraphs.levels)
    return padded(subgraphs.links.astype(float), rows), padded(subgraphs.w, rows), levels


def matches(space: Space, template: Template, parts: int | None = None) -> Hits:
    """The candidates that are likelier under the template than under the null, best first.

    Q_t cannot miss a link where w = 0, so at any μ a gene that regulates nothing would pass as a
    regulator. To be a match, a candidate must also pay for such links as for any other mismatch.
    """
    model = space.model
    alignments = len(model.slots.orders)
    rows = min(size_class(_BLOCK_ENTRIES // alignments, 8), 1024)
    none = np.empty(0, int)
    found = [Hits(none, np.empty(0), none, np.empty(0), np.empty((0, len(model.terms))), none > 0)]
    with jax.enable_x64(True):
        arrays, profile = jax.device_put(Arrays.of(model, template)), template.profile(model)
        for part in range((parts or space.parts) if len(space) else 0):
            table = space.part(part)
            # The sum over alignments is at most n! times the best of them.
            hopeful = table.match(profile, thorough=True).gain > -math.log(alignments) - 0.01
            if template.copies_match:
                hopeful |= table.copies(template.links >= 0.5)
            ids = table.subgraphs.ids[hopeful]
            for start in range(0, len(ids), rows):
                found.append(_scored(space, template, arrays, ids[start : start + rows], rows))
    hits = Hits(*map(np.concatenate, zip(*found, strict=True)))
    return hits.take(np.lexsort((hits.ids, -hits.score)))


def _scored(space: Space, template: Template, arrays: Arrays, ids: Any, rows: int) -> Hits:
    """The matches among one block of candidates."""
    model, block = space.model, space.subgraphs(ids, space.nodes[ids])
    scored = _best(model.layout, arrays, template.parameters, *kernel_rows(block, rows))
    score, order, probability, terms = (np.asarray(x)[: len(ids)] for x in scored)
    block = block.reorder(model.layout, model.slots.orders[order])
    exact = template.is_copied_by(model, block)
    likely = score > _charge(model, template, block) - _ROUNDING
    likely &= (terms[:, list(template.demanded)] > -_ROUNDING).all(axis=1)
    hits = Hits(ids, score, order, probability, terms, exact)
    return hits.take(likely | (exact & template.copies_match))


def _charge(model: Model, template: Template, aligned: Subgraphs) -> NDArray[np.float64]:
    filled = aligned.nodes >= 0
    impossible = (aligned.w == 0) & filled[:, model.slots.rows] & filled[:, model.slots.columns]
    return template.parameters[1] / 2 * (impossible @ np.maximum(2 * template.links - 1, 0))
